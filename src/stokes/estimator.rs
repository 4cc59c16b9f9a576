//! The estimator |||e|||, and each cell's share E_K² of its square.
//!
//! e is the representative of the residual: the test function with G e = L − N x.

use super::discretization::Discretization;
use super::norm::Representative;
use super::problem::Problem;
use super::solved::Solved;
use super::solver::system::System;
use super::terms::Parts;
use super::unresolved;
use crate::fem::field::Value;
use crate::fem::top_modes::top_modes;

pub(crate) struct Estimate {
    /// E_K² in the user's units, as the velocity's part and the pressure's.
    pub indicators: Vec<[f64; 2]>,
    /// For `hp`, the squared norm of the flow's highest modes in each cell, in the same units. Otherwise it is empty.
    pub top_modes: Vec<f64>,
    pub exact: bool,
}

impl Estimate {
    pub fn squared(&self) -> f64 {
        self.indicators.as_flattened().iter().sum()
    }
}

pub(crate) fn estimate(solved: &Solved) -> Estimate {
    estimate_of(
        &solved.system,
        &solved.moving_problem,
        &solved.flow,
        &solved.e,
    )
}

/// The conditions of the `problem` must have the motions of its free bodies.
pub(super) fn estimate_of(
    system: &System,
    problem: &Problem,
    flow: &[Value],
    e: &Representative,
) -> Estimate {
    let d = system.d;
    let of_norm = d.operator.shares(&e.values);
    let share = |cell: usize| {
        // In the slender norm, ∫ κ |∇e_z|² is part of the pressure's share.
        let carrying = system.norm.carrying(e, cell);
        let unresolved = unresolved::share(&d.space, problem, flow, cell);
        of_norm[cell] + Parts::new(unresolved, carrying)
    };
    let shares = d.space.map_cells(share);
    let estimator = shares.iter().sum::<Parts>().element_sum().sqrt();
    let of_top_modes = |cell: usize| {
        let (layout, geometry) = (&d.space.layout, &d.space.cells[cell]);
        // A face has the lower order of its two cells, and that is what limits the error.
        let neighbours = (0..=d.mesh.dim).filter_map(|face| d.mesh.neighbour(cell, face));
        let order = neighbours
            .map(|(other, _)| layout.order(other))
            .fold(layout.order(cell), usize::min);
        d.space.unit_of_energy()
            * top_modes(
                layout.reference(cell),
                order,
                layout.on(cell, flow),
                |a, b| geometry.mean.viscosity * geometry.metric(a, b),
            )
    };
    Estimate {
        top_modes: if d.method.element.is_hp() {
            d.space.map_cells(of_top_modes)
        } else {
            Vec::new()
        },
        indicators: shares
            .iter()
            .map(|&share| (share * d.space.unit_of_energy()).to_array())
            .collect(),
        exact: is_exact(d, flow, system.trial().dofs(), estimator),
    }
}

/// Whether the estimator is at round-off, and for a good reason. It is not if the flow is merely so
/// weak that the round-off of a large pressure hides its error.
fn is_exact(d: &Discretization, flow: &[Value], trial_dofs: usize, estimator: f64) -> bool {
    /// The roundings that a solve may gather in each value.
    const ROUNDINGS: f64 = 100.0;
    /// An exact velocity has at least this many times the norm of its error.
    const CLEAR: f64 = 1e7;
    let noise = ROUNDINGS * d.far_from_origin() * d.space.round_off(flow);
    // A single cell has no test function beyond the trial space, and so no residual whatever its error.
    let overdetermined = trial_dofs < d.space.components().len() * d.space.layout.len();
    if !overdetermined || estimator > noise {
        return false;
    }
    let velocity: Vec<Value> = flow.iter().map(|value| value.with_w(0.0)).collect();
    let velocity = d.operator.norm(&velocity);
    let mut given = (0..d.problem.conditions.len())
        .filter_map(|patch| d.problem.conditions[patch].own_velocity());
    let at_rest = velocity <= noise && given.all(|g| g.is_zero());
    at_rest || velocity >= CLEAR * estimator
}
