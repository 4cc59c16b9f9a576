//! G⁻¹ with no factor of G, for large meshes in space.
//!
//! A cut through the test space has three times the nodes of one through its continuous functions, so its factor has
//! nine times the entries. The penalty keeps the two kinds of function nearly orthogonal. So conjugate gradients need
//! few steps, on any mesh, with a factor for the continuous ones and a local inverse for the jumps.

use super::clusters::Clusters;
use super::gram_matrix::GramMatrix;
use super::nodal_plan::NodalPlan;
use super::velocity_factor::VelocityFactor;
use crate::control::Control;
use crate::error::{Fault, Result};
use crate::fem::field::Value;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::krylov::{ConjugateGradients, LinearMap};
use crate::linalg::multifrontal::{Factor, Precision};
use crate::stokes::discretization::Discretization;
use crate::stokes::point::PRESSURE;
use crate::stokes::trial::Trial;
use std::sync::Arc;

/// The error that may be left in G⁻¹ r, in the norm.
#[derive(Clone, Copy)]
pub struct Leeway {
    /// The most, as a fraction of the result.
    pub relative: f64,
    pub absolute: f64,
}

impl Leeway {
    /// Within the 0.1 % that is promised of the estimator.
    pub const USUAL: Self = Self {
        relative: 5e-4,
        absolute: f64::INFINITY,
    };
}

pub struct GramIteration<'a> {
    d: &'a Discretization<'a>,
    control: &'a Control,
    clusters: Clusters,
    /// The form a on the continuous functions is so near to G there that its factor serves for both.
    velocity: Arc<VelocityFactor>,
    /// This is a factor of G itself on the continuous functions.
    pressure: Factor,
    /// The torsion function φ, which solves −Δφ = 1 in the norm of one component of the velocity.
    pub torsion: Vec<f64>,
}

impl<'a> GramIteration<'a> {
    /// It advances the progress by `fraction`.
    pub fn new(
        d: &'a Discretization,
        (trial, plan): (&Trial, &NodalPlan),
        velocity: Arc<VelocityFactor>,
        precision: Precision,
        control: &'a Control,
        fraction: f64,
    ) -> Result<Self> {
        let factor = |of_cell: &(dyn Fn(GramMatrix, usize, &mut DenseMatrix) + Sync), fraction| {
            let on_nodes = |cell, matrix: &mut DenseMatrix| {
                let rank = plan.rank_at_joints(d, cell);
                of_cell(GramMatrix { d, rank }, cell, matrix);
                let nodes = d.operator.norm_nodes(cell, rank);
                let unknowns = nodes.flat_map(|node| trial.embedding_row(node, 0));
                unknowns.map(|(unknown, _)| unknown).collect()
            };
            plan.factor(&[0], &on_nodes, precision, control, fraction)
        };
        let (clusters, pressure) = rayon::join(
            || Clusters::new(d, &trial.velocity.space),
            || {
                factor(
                    &|gram, cell, matrix| gram.of_cell(&[PRESSURE], cell, matrix),
                    fraction,
                )
            },
        );
        let mut iteration = Self {
            d,
            control,
            clusters,
            velocity,
            pressure: pressure?,
            torsion: Vec::new(),
        };
        iteration.torsion = match iteration.velocity.first() {
            Some(factor) if !d.space.slips() => iteration.solve_torsion(factor)?,
            _ => iteration.solve_torsion(&factor(
                &|gram, cell, matrix| gram.for_torsion(cell, matrix),
                0.0,
            )?)?,
        };
        Ok(iteration)
    }

    fn solve_torsion(&self, continuous: &Factor) -> Result<Vec<f64>> {
        /// The narrowest place has little of its norm, but decides K.
        const ERROR: f64 = 2e-4;
        // Likewise the thickest fluid has little of it.
        let leeway = Leeway {
            relative: ERROR / self.d.space.contrast().sqrt(),
            ..Leeway::USUAL
        };
        let roughly = |residual: &[Value]| {
            self.clusters.solve(residual, |sums| {
                let solved = continuous.solve(|cluster| [sums[cluster].x]);
                move |cluster| Value::X * solved.get(cluster)[0]
            })
        };
        let integrals = self.d.space.straight_integrals();
        let load = integrals.map(|integral| Value::X * integral).collect();
        let solved = self.iterate(&|x| self.d.operator.torsion(x), &roughly, load, leeway)?;
        Ok(solved.iter().map(|value| value.x).collect())
    }

    /// The preconditioner.
    pub fn roughly(&self, residual: &[Value]) -> Vec<Value> {
        self.clusters.solve(residual, |sums| {
            let (u, p) = rayon::join(
                || self.velocity.solve(|cluster| sums[cluster].truncate()),
                || self.pressure.solve(|cluster| [sums[cluster].w]),
            );
            move |cluster| u(cluster).extend(p.get(cluster)[0])
        })
    }

    pub fn solve(&self, rhs: &[Value], leeway: Leeway) -> Result<Vec<Value>> {
        self.iterate(
            &|x| self.d.operator.gram(x),
            &|r| self.roughly(r),
            rhs.to_vec(),
            leeway,
        )
    }

    fn iterate(
        &self,
        operator: LinearMap<Value>,
        preconditioner: LinearMap<Value>,
        rhs: Vec<Value>,
        leeway: Leeway,
    ) -> Result<Vec<Value>> {
        const MOST_STEPS: usize = 100;
        /// A step on a large mesh takes long, so each shows in the progress.
        const A_STEP: f64 = 0.003;
        let size = |square: Value| square.abs().element_sum().sqrt();
        let mut x = vec![Value::ZERO; rhs.len()];
        let mut cg = ConjugateGradients::new(preconditioner, rhs);
        let goal = leeway.absolute.min(leeway.relative * size(cg.square));
        // What a step leaves of the residual.
        let mut rate: f64 = 1.0;
        for _ in 0..MOST_STEPS {
            let residual = size(cg.square);
            if residual <= goal {
                return Ok(x);
            }
            self.control.check()?;
            self.control.approach(A_STEP);
            let image = operator(&cg.direction);
            let length = cg.step(&mut x, &image);
            // To measure the last residual would cost more than the step did.
            if rate * residual <= goal {
                return Ok(x);
            }
            cg.turn(length, &image);
            rate = size(cg.square) / residual;
        }
        Err(Fault::precision(
            "the iteration for the test norm did not converge",
        ))
    }
}
