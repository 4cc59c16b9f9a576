//! G⁻¹ with no factor of G, for large meshes in space.
//!
//! A cut through the test space has three times the nodes of one through its continuous functions, so its factor has
//! nine times the entries. The penalty keeps the two kinds of function nearly orthogonal. So conjugate gradients need
//! few steps, on any mesh, with a factor for the continuous ones and a local inverse for the jumps.

use super::clusters::Clusters;
use crate::control::Control;
use crate::error::{Fault, Result};
use crate::fem::field::Value;
use crate::fem::space::Space;
use crate::linalg::multifrontal::{Dissection, Factor, Plan, Precision};
use crate::linalg::sparse::{Lists, ROWS_A_TASK};
use crate::stokes::discretization::Discretization;
use crate::stokes::forms::fast_apply;
use crate::stokes::forms::fast_matrices::{Block, GramMatrix};
use rayon::prelude::*;

/// The continuous functions of the test space, with the analysis of G on them.
pub struct Continuous {
    space: Space,
    pub plan: Plan,
}

impl Continuous {
    pub fn new(d: &Discretization, dissection: &Dissection) -> Self {
        let space = Space::continuous(d.mesh, d.reference.basis.degree);
        let plan = scalar_plan(d, &space, dissection);
        Self { space, plan }
    }
}

/// For a matrix with one unknown at each node of a continuous space on tetrahedra.
pub fn scalar_plan(d: &Discretization, space: &Space, dissection: &Dissection) -> Plan {
    let nodes = Lists::build(d.cells.len(), |cell, list| list.extend(space.nodes(cell)));
    let nodes_a_face = space.reference.basis.degree.pow(2) as f64 / 2.0;
    Plan::new(dissection.tree(nodes_a_face), &nodes, space.size)
}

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
    /// Of G on the continuous functions.
    velocity: Factor,
    pressure: Factor,
}

impl<'a> GramIteration<'a> {
    /// It advances the progress by `fraction`.
    pub fn new(
        d: &'a Discretization,
        Continuous { space, plan }: &Continuous,
        control: &'a Control,
        fraction: f64,
    ) -> Result<Self> {
        let gram = GramMatrix::continuous(d);
        let factor = |block| {
            let of_cell = |cell, matrix: &mut _| gram.of_cell(block, cell, matrix);
            Factor::new(
                &plan.fronts,
                &of_cell,
                Precision::Single,
                control,
                fraction / 2.0,
            )
        };
        let (velocity, pressure) =
            rayon::join(|| factor(Block::Velocity), || factor(Block::Pressure));
        Ok(Self {
            d,
            control,
            clusters: Clusters::new(d, space),
            velocity: velocity?,
            pressure: pressure?,
        })
    }

    /// The preconditioner.
    pub fn roughly(&self, residual: &[Value]) -> Vec<Value> {
        let residual = self.clusters.gathered(residual);
        let sums = self.clusters.sums(&residual);
        let (u, p) = rayon::join(
            || self.velocity.solve(|c| sums[c].truncate().to_array()),
            || self.pressure.solve(|c| [sums[c].w]),
        );
        self.clusters.relaxed(&residual, |cluster| {
            let ([x, y, z], [w]) = (u.get(cluster), p.get(cluster));
            Value::new(x, y, z, w)
        })
    }

    /// The four components are systems of their own, so each takes its own steps.
    pub fn solve(&self, rhs: &[Value], leeway: Leeway) -> Result<Vec<Value>> {
        const MOST_STEPS: usize = 100;
        let size = |square: Value| square.abs().element_sum().sqrt();
        let mut x = vec![Value::ZERO; rhs.len()];
        let mut residual = rhs.to_vec();
        let mut direction = self.roughly(&residual);
        let mut square = dots(&residual, &direction);
        let goal = leeway.absolute.min(leeway.relative * size(square));
        for _ in 0..MOST_STEPS {
            if size(square) <= goal {
                return Ok(x);
            }
            self.control.check()?;
            let image = fast_apply::gram(self.d, &direction);
            let length = ratios(square, dots(&direction, &image));
            combine(Value::ONE, &mut x, length, &direction);
            combine(Value::ONE, &mut residual, -length, &image);
            let preconditioned = self.roughly(&residual);
            let before = std::mem::replace(&mut square, dots(&residual, &preconditioned));
            combine(
                ratios(square, before),
                &mut direction,
                Value::ONE,
                &preconditioned,
            );
        }
        Err(Fault::precision(
            "the iteration for the test norm did not converge",
        ))
    }
}

/// Zero for a component that has no residual.
fn ratios(a: Value, b: Value) -> Value {
    Value::select(b.cmpeq(Value::ZERO), Value::ZERO, a / b)
}

/// One for each component, summed in an order that does not depend on the threads.
fn dots(a: &[Value], b: &[Value]) -> Value {
    let chunks = a.par_chunks(ROWS_A_TASK).zip(b.par_chunks(ROWS_A_TASK));
    let of_chunk = |(a, b): (&[Value], &[Value])| a.iter().zip(b).map(|(a, b)| *a * *b).sum();
    chunks.map(of_chunk).collect::<Vec<Value>>().iter().sum()
}

/// y ← a y + b x
fn combine(a: Value, y: &mut [Value], b: Value, x: &[Value]) {
    let nodes = y.par_iter_mut().zip(x).with_min_len(ROWS_A_TASK);
    nodes.for_each(|(y, x)| *y = a * *y + b * *x);
}
