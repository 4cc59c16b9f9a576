//! C⁻¹, and the stabilization that C gets for each method.

use super::damping::Damping;
use super::stokes_matrix::{Stabilization, StokesMatrix};
use crate::control::Control;
use crate::error::Result;
use crate::linalg::multifrontal::{Dissection, Factor, Plan, Precision};
use crate::linalg::sparse::ROWS_A_TASK;
use crate::stokes::discretization::Discretization;
use crate::stokes::element::Method;
use crate::stokes::trial::Trial;
use rayon::prelude::*;

/// ε, with which unstable pairs still give an answer to look at.
pub(super) const GALERKIN_EPSILON: f64 = 1e-9;

pub struct StokesFactor {
    factor: Factor,
    /// The S that is in it.
    pub(super) damping: Damping,
}

impl StokesFactor {
    pub fn plan(d: &Discretization, trial: &Trial, dissection: &Dissection) -> Plan {
        let tree = dissection.tree(unknowns_a_face(d));
        let unknowns = StokesMatrix::new(d, trial, &tree.rank, stabilization(d)).unknowns();
        Plan::new(tree, &unknowns, trial.dofs())
    }

    /// It advances the progress by `fraction`.
    pub fn new(
        d: &Discretization,
        trial: &Trial,
        plan: &Plan,
        precision: Precision,
        control: &Control,
        fraction: f64,
    ) -> Result<Self> {
        let stokes = StokesMatrix::new(d, trial, &plan.tree.rank, stabilization(d));
        let of_cell = |cell, matrix: &mut _| stokes.of_cell(cell, matrix);
        let factor = Factor::new(&plan.fronts, &of_cell, precision, control, fraction)?;
        Ok(Self {
            factor,
            damping: stokes.damping,
        })
    }

    /// Where the pressure's constant is free, it is removed before and after.
    pub fn solve(&self, trial: &Trial, mut x: Vec<f64>) -> Vec<f64> {
        trial.balance(&mut x);
        let solved = self.factor.solve(|i| [x[i]]);
        let rows = x.par_iter_mut().enumerate().with_min_len(ROWS_A_TASK);
        rows.for_each(|(i, x)| *x = solved.get(i)[0]);
        trial.centre(&mut x);
        x
    }
}

/// The largest cell of each enclosure. One pressure is held there, since the boundary leaves its constant free.
pub(super) fn pinned_cells(d: &Discretization) -> Vec<usize> {
    // Rounding makes cells that are equal but for round-off tie, in any unit of length.
    d.enclosures
        .best_cells(|cell| f64::from(d.cells[cell].volume as f32))
}

/// For plain Galerkin, the term that defines the method. Otherwise a stand-in for what the
/// discontinuous test functions add.
pub(super) fn stabilization(d: &Discretization) -> Stabilization {
    // All tuned for few iterations.
    const OF_GRADIENTS: [f64; 4] = [0.06, 0.15, 0.26, 0.36];
    const OF_JUMPS: f64 = 0.15;
    const STIFFNESS_OF_SUPER_PENALTY: f64 = 10.0;
    /// `DGk` is stable as it is, and needs only to have no zero pivot.
    const FOR_DG: f64 = 5e-6;
    /// Far above round-off, and far below the viscous terms.
    const INERTIA: f64 = 1e-5;
    let Method {
        element,
        galerkin,
        penalty,
        beta,
        ..
    } = d.method;
    let order = element.velocity_order();
    // The stiffer the jumps, the less they add.
    let stiffness = if beta > 1.0 {
        STIFFNESS_OF_SUPER_PENALTY
    } else {
        (penalty / Method::default_penalty(order, d.mesh.dim))
            .max(1.0)
            .sqrt()
    };
    let gradients = OF_GRADIENTS[order - 1] / (order as f64).powi(4) / stiffness;
    let regular = Stabilization {
        inertia: INERTIA,
        ..Default::default()
    };
    let pinned = Stabilization {
        pinned: pinned_cells(d),
        ..regular.clone()
    };
    if element.is_discontinuous() {
        Stabilization {
            gradients: FOR_DG * gradients,
            with_s: true,
            ..pinned
        }
    } else if galerkin {
        // ε holds the constant pressure, unless the missing seams take it out of the null space.
        let base = if d.specials.has_seams() {
            pinned
        } else {
            regular
        };
        Stabilization {
            mass: GALERKIN_EPSILON,
            ..base
        }
    } else if element.pressure_order() == 0 {
        Stabilization {
            jumps: OF_JUMPS / stiffness,
            ..pinned
        }
    } else {
        Stabilization {
            gradients,
            ..pinned
        }
    }
}

/// About how many unknowns there are for each face of a cut through the mesh.
fn unknowns_a_face(d: &Discretization) -> f64 {
    let dim = d.mesh.dim;
    let element = d.method.element;
    if element.is_discontinuous() {
        return ((dim + 1) * d.reference.len()) as f64;
    }
    let nodes = |degree: usize| (degree as f64).powi(dim as i32 - 1) / (dim - 1) as f64;
    dim as f64 * nodes(element.velocity_order()) + nodes(element.pressure_order().max(1))
}
