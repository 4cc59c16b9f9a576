//! The error that a goal takes from the quadrature of the data, as at a kink or a jump inside a cell.
//!
//! It is of the first order in the error of the load, so no product of two estimators bounds it.

use crate::error::Result;
use crate::fem::field::Value;
use crate::stokes::adjoint::AdjointProblem;
use crate::stokes::discretization::Discretization;
use crate::stokes::load::Load;
use crate::stokes::problem::Condition;

/// For each cell, a bound in the discretization's units. The influence is `z`.
pub(super) fn errors(
    d: &Discretization,
    adjoint: &AdjointProblem,
    z: &[Value],
) -> Result<Vec<f64>> {
    /// The errors of two rules may well be alike.
    const SAFETY: f64 = 5.0;
    let given = d.problem.conditions.iter().filter_map(Condition::data);
    let mut all = given.chain(&d.problem.forces);
    if all.all(|data| data.program.is_constant()) {
        return Ok(vec![0.0; d.mesh.cells.len()]);
    }
    let mut change = Load::by_other_rules(&d.space, d.problem)?;
    change.add(-1.0, &Load::new(&d.space, d.problem)?);
    let of_cell = |cell: usize| {
        let nodes = d.space.layout.nodes(cell);
        nodes.map(|node| change.values[node].dot(z[node])).sum()
    };
    let mut errors: Vec<f64> = d.space.map_cells(of_cell);

    // The force on a wall has the terms of its own velocity too, and their errors cancel.
    let drift = adjoint.motion.at(d.mesh.bounds.centre());
    let spin = adjoint.motion.spin * d.space.units.length;
    for ((cell, _, patch), given) in d.mesh.boundary_faces().zip(&change.given) {
        if adjoint.target.covers(d.mesh, patch) {
            errors[cell] -= given.force.dot(drift) + given.moment.dot(spin);
        }
    }
    Ok(errors
        .into_iter()
        .map(|error| SAFETY * error.abs())
        .collect())
}
