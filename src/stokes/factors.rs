//! The factors of G and of C: their structure, the memory that they will take, and solves with them.

use super::matrices::{Block, GramMatrix, Stabilization, StokesMatrix};
use super::trial::Trial;
use super::{Discretization, Method};
use crate::control::Control;
use crate::error::Result;
use crate::fem::field::Value;
use crate::linalg::multifrontal::Fronts;
use crate::linalg::multifrontal::{Dissection, Tree};
use crate::linalg::multifrontal::{Factor, Precision};
use crate::linalg::sparse::ROWS_A_TASK;
use rayon::prelude::*;
use std::sync::Arc;

/// The symbolic analysis of one matrix.
pub(super) struct Plan {
    pub tree: Tree,
    pub fronts: Arc<Fronts>,
}

/// About how many nodes of a continuous space of this degree there are for each face of a cut through the mesh.
fn nodes_a_face(dim: usize, degree: usize) -> f64 {
    (degree as f64).powi(dim as i32 - 1) / (dim - 1) as f64
}

/// G⁻¹. The velocity's components share one factor, and both blocks share one structure.
pub(super) struct GramFactor {
    dim: usize,
    nodes: usize,
    velocity: Factor,
    pressure: Factor,
}

impl GramFactor {
    pub fn plan(discretization: &Discretization, dissection: &Dissection) -> Plan {
        let tree = dissection.tree(discretization.reference.face_mass.rows as f64);
        let unknowns = GramMatrix {
            discretization,
            rank: &tree.rank,
        }
        .unknowns();
        Plan {
            fronts: Arc::new(Fronts::new(&tree, &unknowns, discretization.nodes())),
            tree,
        }
    }

    /// Of the velocity's block and the pressure's, if C has this precision. Single precision keeps five digits
    /// of the estimator, which is enough unless the user sets a tolerance.
    pub fn precisions(d: &Discretization, plan: &Plan, of_stokes: Precision) -> [Precision; 2] {
        match (d.mesh.dim, plan.fronts.entries()) {
            _ if d.method.tolerance.is_some() => [Precision::Double; 2],
            (3, 2_000_000..) => [of_stokes; 2],
            // In the plane the pressure's factor would decay into slow subnormal numbers, and the condition of the
            // velocity's block grows faster with its size.
            (2, 1_000_000..60_000_000) => [of_stokes, Precision::Double],
            _ => [Precision::Double; 2],
        }
    }

    pub fn new(
        discretization: &Discretization,
        plan: &Plan,
        precisions: [Precision; 2],
        control: &Control,
        share: f64,
    ) -> Result<Self> {
        let matrix = GramMatrix {
            discretization,
            rank: &plan.tree.rank,
        };
        let factor = |block: Block| {
            Factor::new(
                &plan.fronts,
                &|cell, m| matrix.element(block, cell, m),
                precisions[block as usize],
                control,
                share / 2.0,
            )
        };
        let (velocity, pressure) = (factor(Block::Velocity)?, factor(Block::Pressure)?);
        Ok(Self {
            dim: discretization.mesh.dim,
            nodes: discretization.nodes(),
            velocity,
            pressure,
        })
    }

    pub fn solve(&self, rhs: &[Value]) -> Vec<Value> {
        if self.dim == 2 {
            self.solve_in::<2>(rhs)
        } else {
            self.solve_in::<3>(rhs)
        }
    }

    /// With the block of one component of the velocity.
    pub fn solve_component(&self, rhs: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        let solved = self.velocity.solve(|node| [rhs(node)]);
        (0..self.nodes).map(|node| solved.get(node)[0]).collect()
    }

    fn solve_in<const D: usize>(&self, rhs: &[Value]) -> Vec<Value> {
        let (u, p) = rayon::join(
            || {
                self.velocity
                    .solve::<D>(|node| std::array::from_fn(|c| rhs[node][c]))
            },
            || self.pressure.solve(|node| [rhs[node].w]),
        );
        let value = |node: usize| {
            let u = u.get(node);
            Value::new(u[0], u[1], u.get(2).copied().unwrap_or(0.0), p.get(node)[0])
        };
        (0..rhs.len())
            .into_par_iter()
            .with_min_len(ROWS_A_TASK)
            .map(value)
            .collect()
    }
}

/// C⁻¹.
pub(super) struct StokesFactor(Factor);

impl StokesFactor {
    /// For plain Galerkin, the term that defines the method. Otherwise a stand-in for what the
    /// discontinuous test functions add, tuned for few iterations.
    pub fn stabilization(d: &Discretization) -> Stabilization {
        let Method {
            element,
            galerkin,
            penalty,
            beta,
            ..
        } = d.method;
        let (order, none) = (element.velocity_order(), Stabilization::default());
        let largest =
            (0..d.cells.len()).max_by_key(|&cell| (d.cells[cell].volume as f32).to_bits());
        let pinned = largest.filter(|_| d.problem.is_enclosed());
        // The stiffer the jumps, the less they add.
        let stiffness = if beta > 1.0 {
            10.0
        } else {
            (penalty / Method::default_penalty(order, d.mesh.dim))
                .max(1.0)
                .sqrt()
        };
        let delta = [0.03, 0.08, 0.13, 0.18][order - 1] / (order as f64).powi(4) / stiffness;
        match element.pressure_order() {
            _ if element.is_discontinuous() => Stabilization {
                gradients: 1e-5 * delta,
                jumps: 1.0,
                pinned,
                ..none
            },
            _ if galerkin => Stabilization { mass: 1e-9, ..none },
            0 => Stabilization {
                jumps: 0.15 / stiffness,
                pinned,
                ..none
            },
            _ => Stabilization {
                gradients: delta,
                pinned,
                ..none
            },
        }
    }

    pub fn plan(d: &Discretization, trial: &Trial, dissection: &Dissection) -> Plan {
        let (dim, element) = (d.mesh.dim, d.method.element);
        let tree = dissection.tree(match element.is_discontinuous() {
            true => ((dim + 1) * d.reference.len()) as f64,
            false => {
                dim as f64 * nodes_a_face(dim, element.velocity_order())
                    + nodes_a_face(dim, element.pressure_order().max(1))
            }
        });
        let unknowns = StokesMatrix::new(d, trial, &tree.rank, Self::stabilization(d)).unknowns();
        Plan {
            fronts: Arc::new(Fronts::new(&tree, &unknowns, trial.dofs())),
            tree,
        }
    }

    pub fn new(
        d: &Discretization,
        trial: &Trial,
        plan: &Plan,
        precision: Precision,
        control: &Control,
        share: f64,
    ) -> Result<Self> {
        let matrix = StokesMatrix::new(d, trial, &plan.tree.rank, Self::stabilization(d));
        Factor::new(
            &plan.fronts,
            &|cell, m| matrix.element(cell, m),
            precision,
            control,
            share,
        )
        .map(Self)
    }

    /// Where the pressure's constant is free, it is removed before and after.
    pub fn solve(&self, trial: &Trial, mut x: Vec<f64>) -> Vec<f64> {
        trial.balance(&mut x);
        let solved = self.0.solve(|i| [x[i]]);
        x.par_iter_mut()
            .enumerate()
            .with_min_len(ROWS_A_TASK)
            .for_each(|(i, x)| [*x] = solved.get(i));
        trial.centre(&mut x);
        x
    }
}
