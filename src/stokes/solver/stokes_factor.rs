//! C⁻¹, by a factor.

use super::stabilization::Stabilization;
use super::stokes_matrix::StokesMatrix;
use crate::control::Control;
use crate::error::Result;
use crate::linalg::multifrontal::{Dissection, Factor, Plan, Precision};
use crate::linalg::sparse::ROWS_A_TASK;
use crate::stokes::discretization::Discretization;
use crate::stokes::trial::Trial;
use rayon::prelude::*;

pub struct StokesFactor {
    factor: Factor,
    pub(super) stabilization: Stabilization,
}

impl StokesFactor {
    pub fn plan(d: &Discretization, trial: &Trial, dissection: &Dissection) -> Plan {
        let tree = dissection.tree(unknowns_a_face(d));
        let unknowns = StokesMatrix {
            d,
            trial,
            rank: &tree.rank,
            stabilization: &Stabilization::for_planning(d),
        }
        .unknowns();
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
        let stabilization = Stabilization::new(d);
        let stokes = StokesMatrix {
            d,
            trial,
            rank: &plan.tree.rank,
            stabilization: &stabilization,
        };
        let of_cell = |cell, matrix: &mut _| stokes.of_cell(cell, matrix);
        let factor = Factor::new(&plan.fronts, &of_cell, precision, control, fraction)?;
        Ok(Self {
            factor,
            stabilization,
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

/// About how many unknowns there are for each face of a cut through the mesh.
fn unknowns_a_face(d: &Discretization) -> f64 {
    let dim = d.mesh.dim;
    let element = d.method.element;
    if element.is_discontinuous() {
        return ((dim + 1) * d.space.layout.highest().len()) as f64;
    }
    let nodes = |degree: usize| (degree as f64).powi(dim as i32 - 1) / (dim - 1) as f64;
    let order = d.space.layout.highest().basis.degree;
    dim as f64 * nodes(order)
        + nodes((order + element.pressure_order() - element.velocity_order()).max(1))
}
