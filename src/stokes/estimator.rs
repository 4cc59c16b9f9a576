//! The estimator |||e|||, and each cell's share E_K² of its square.
//!
//! e is the representative of the residual: the test function with G e = L − N x.

use super::discretization::{CELLS_A_TASK, Discretization};
use super::forms::fast_apply;
use super::forms::revolved::Ring;
use super::forms::shares::SquaredNorm;
use super::norm::{Representative, TestNorm, round_off};
use super::solver::Solved;
use super::solver::system::System;
use super::terms::Parts;
use crate::fem::field::Value;
use rayon::prelude::*;

pub(crate) struct Estimate {
    /// E_K² in the user's units, as the velocity's part and the pressure's.
    pub indicators: Vec<[f64; 2]>,
    pub exact: bool,
}

impl Estimate {
    pub fn squared(&self) -> f64 {
        self.indicators.as_flattened().iter().sum()
    }
}

pub(crate) fn estimate(solved: &Solved) -> Estimate {
    estimate_of(&solved.system, &solved.flow, &solved.e)
}

pub(super) fn estimate_of(system: &System, flow: &[Value], e: &Representative) -> Estimate {
    let d = system.d;
    let integrator = SquaredNorm::new(d, 2 * d.reference.basis.degree);
    let of_cell = |cell| cell_share(d, &integrator, &system.norm, e, cell);
    let cells = (0..d.cells.len()).into_par_iter();
    let shares: Vec<Parts> = cells.with_min_len(CELLS_A_TASK).map(of_cell).collect();
    let estimator = shares.iter().sum::<Parts>().element_sum().sqrt();
    Estimate {
        indicators: shares
            .iter()
            .map(|&share| (share * d.unit_of_energy()).to_array())
            .collect(),
        exact: is_exact(d, flow, system.trial().dofs(), estimator),
    }
}

/// E_K²: the cell's volume terms, half of each interior face, and the whole of each face on Γ_D.
fn cell_share(
    d: &Discretization,
    integrator: &SquaredNorm,
    norm: &TestNorm,
    e: &Representative,
    cell: usize,
) -> Parts {
    let mut share = integrator.in_cell(cell, &e.values);
    for (number, face) in d.cells[cell].faces[..=d.mesh.dim].iter().enumerate() {
        let jumps = integrator.jumps(cell, number, &e.values);
        share += face.weight() * integrator.on_face(face, jumps);
    }
    if let Some(special) = d.specials.of(cell) {
        let e = d.on(cell, &e.values);
        let on_walls: f64 = special
            .gram_times(e)
            .iter()
            .zip(e)
            .map(|(image, e)| image.dot(*e))
            .sum();
        share.x += on_walls.max(0.0);
    }
    if d.problem.axisymmetric {
        share.x += Ring::new(d, cell).add_hoop(d.on(cell, &e.values), &mut []);
    }
    // In the slender norm, ∫ κ |∇e_z|² is part of the pressure's share.
    share + Parts::new(0.0, norm.carrying(e, cell))
}

/// Whether the estimator is at round-off, and for a good reason. It is not if the flow is merely so
/// weak that the round-off of a large pressure hides its error.
fn is_exact(d: &Discretization, flow: &[Value], trial_dofs: usize, estimator: f64) -> bool {
    /// The roundings that a solve may gather in each value.
    const ROUNDINGS: f64 = 100.0;
    /// An exact velocity has at least this many times the norm of its error.
    const CLEAR: f64 = 1e7;
    let far_from_origin = (d.mesh.bounds.reach() / d.length).max(1.0);
    let noise = ROUNDINGS * far_from_origin * round_off(d, flow);
    // A single cell has no test function beyond the trial space, and so no residual whatever its error.
    let overdetermined = trial_dofs < (d.mesh.dim + 1) * d.nodes();
    if !overdetermined || estimator > noise {
        return false;
    }
    let velocity: Vec<Value> = flow.iter().map(|value| value.with_w(0.0)).collect();
    let velocity = fast_apply::norm(d, &velocity);
    let mut given =
        (0..d.problem.conditions.len()).filter_map(|patch| d.problem.velocity_on(patch));
    let at_rest = velocity <= noise && given.all(|g| g.program.is_zero());
    at_rest || velocity >= CLEAR * estimator
}
