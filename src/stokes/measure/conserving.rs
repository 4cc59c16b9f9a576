//! A flow that conserves mass, for streamlines.

use crate::control::{Control, reserve_memory};
use crate::error::Result;
use crate::fem::field::Field;
use crate::linalg::multifrontal::Precision;
use crate::stokes::discretization::Discretization;
use crate::stokes::solver::stokes_factor::StokesFactor;
use crate::stokes::trial::Trial;

/// The flow nearby that meets the trial space's own equations, its balance of mass among them. In the
/// paper's norm the minimizer spreads a faint divergence over the domain, which drowns the weakest eddies.
pub(crate) fn conserving(d: &Discretization, flow: &Field, control: &Control) -> Result<Field> {
    let trial = Trial::new(d);
    let plan = StokesFactor::plan(d, &trial, &d.mesh.dissect()?);
    // The factor, and as much again for the work of making it.
    reserve_memory(
        2.0 * Precision::Double.bytes() * plan.fronts.entries() as f64,
        None,
    )?;
    let factor = StokesFactor::new(d, &trial, &plan, Precision::Double, control, 1.0)?;
    let load = d.load()?;
    let mut flow = d.space.scaled(flow, load.datum);
    let residual = trial.restrict(&d.operator.residual(&load.values, &flow));
    // Once only: repeating it would undo the stabilization, and roughen the weakest eddies.
    let change = trial.embed(&factor.solve(&trial, residual));
    for (value, change) in flow.iter_mut().zip(change) {
        *value += change;
    }
    Ok(d.space.in_users_units(flow, load.datum))
}
