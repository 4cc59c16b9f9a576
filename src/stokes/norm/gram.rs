//! G⁻¹ in the paper's norm. The velocity's components have one factor, and both blocks one structure.

use crate::control::Control;
use crate::error::Result;
use crate::fem::field::Value;
use crate::linalg::multifrontal::{Dissection, Factor, Plan, Precision};
use crate::linalg::sparse::ROWS_A_TASK;
use crate::stokes::discretization::Discretization;
use crate::stokes::forms::fast_matrices::{Block, GramMatrix};
use rayon::prelude::*;

pub struct GramFactor {
    dim: usize,
    nodes: usize,
    velocity: Factor,
    pressure: Factor,
}

impl GramFactor {
    pub fn plan(d: &Discretization, dissection: &Dissection) -> Plan {
        let tree = dissection.tree(d.reference.face_mass.rows as f64);
        let unknowns = GramMatrix {
            d,
            rank: &tree.rank,
        }
        .unknowns();
        Plan::new(tree, &unknowns, d.nodes())
    }

    /// With a precision for each [`Block`]. It advances the progress by `fraction`.
    pub fn new(
        d: &Discretization,
        plan: &Plan,
        precisions: [Precision; 2],
        control: &Control,
        fraction: f64,
    ) -> Result<Self> {
        let gram = GramMatrix {
            d,
            rank: &plan.tree.rank,
        };
        let factor = |block: Block| {
            let of_cell = |cell, matrix: &mut _| gram.of_cell(block, cell, matrix);
            Factor::new(
                &plan.fronts,
                &of_cell,
                precisions[block as usize],
                control,
                fraction / 2.0,
            )
        };
        Ok(Self {
            dim: d.mesh.dim,
            nodes: d.nodes(),
            velocity: factor(Block::Velocity)?,
            pressure: factor(Block::Pressure)?,
        })
    }

    pub fn solve(&self, rhs: &[Value]) -> Vec<Value> {
        match self.dim {
            2 => self.solve_in::<2>(rhs),
            _ => self.solve_in::<3>(rhs),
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
        let nodes = (0..rhs.len()).into_par_iter();
        nodes.with_min_len(ROWS_A_TASK).map(value).collect()
    }
}
