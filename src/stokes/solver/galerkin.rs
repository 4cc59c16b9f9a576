//! Plain Galerkin: Eᵀ N x = Eᵀ L, less ε times a product of the pressures.

use super::preconditioner::{Preconditioner, StokesInverse};
use super::stabilization::GALERKIN_EPSILON;
use super::system::{Iterate, System};
use crate::error::{Fault, Kind, Result};
use crate::fem::field::combination;
use crate::linalg::krylov::combine;
use crate::stokes::load::Load;
use crate::stokes::norm::SlowPressure;
use rayon::prelude::*;

/// The factor lacks the seams between caps. An unstable pair amplifies even their small terms by 1/ε, so it is solved
/// without them.
pub(super) fn solve(system: &System, load: &Load) -> Result<Iterate> {
    match refine(system, load, true) {
        Err(fault)
            if fault.kind == Kind::Precision && !system.d.operator.walls.seams.is_empty() =>
        {
            refine(system, load, false)
        }
        outcome => outcome,
    }
}

/// Refines iteratively, since the factor has pivots as small as ε.
fn refine(system: &System, load: &Load, with_seams: bool) -> Result<Iterate> {
    const MOST_ITERATIONS: usize = 60;
    /// Changes relative to the solution: one that is round-off, and the largest that may be left.
    const ROUND_OFF: f64 = 1e-14;
    const ACCEPTABLE: f64 = 1e-3;
    /// A change above this fraction of the last shows that no more is gained.
    const CONTRACTION: f64 = 0.7;
    let Preconditioner::Stokes {
        inverse: StokesInverse::Factor(factor),
        slow: Some(slow),
    } = &system.preconditioner
    else {
        unreachable!("plain Galerkin factors C")
    };
    let trial = system.trial();
    let mut x = vec![0.0; trial.dofs()];
    trial.set_motions(&mut x, load.amounts.iter().copied());
    let mut last_step = f64::INFINITY;
    for iterations in 1..=MOST_ITERATIONS {
        system.control.check()?;
        let change = factor.solve(trial, residual(system, slow, load, &x, with_seams));
        combine(1.0, &mut x, 1.0, &change);
        let step = system.d.operator.norm(&trial.embed(&change));
        let size = system.d.operator.norm(&trial.embed(&x));
        let gaining = step > ROUND_OFF * size && step < CONTRACTION * last_step;
        if gaining && iterations < MOST_ITERATIONS {
            last_step = step;
        } else if step <= ACCEPTABLE * size {
            let (e, _) = system.representative(load, &x)?;
            return Ok(Iterate { x, e, iterations });
        } else {
            break;
        }
    }
    Err(Fault::precision(
        "the solve did not converge: plain Galerkin is too close to singular on this mesh",
    ))
}

/// The term in ε spares slow pressures. They are large in a long channel, and ε times them would be a leak.
fn residual(
    system: &System,
    slow: &SlowPressure,
    load: &Load,
    x: &[f64],
    with_seams: bool,
) -> Vec<f64> {
    let d = system.d;
    let trial = system.trial();

    let flow = trial.embed(x);
    let mut residual = system.residual(load, x);
    if !with_seams {
        d.operator.walls.add_seams(&flow, &mut residual);
    }
    let spared = slow.of(&d.space, &flow);
    d.space
        .layout
        .par_cells(&mut residual)
        .for_each(|(cell, rows)| {
            let mass = &d.space.layout.reference(cell).mass;
            for (i, row) in rows.iter_mut().enumerate() {
                let moment =
                    combination(d.space.layout.on(cell, &flow), mass.row(i).iter().copied());
                row.w += GALERKIN_EPSILON * d.space.cells[cell].compliance() * moment.w;
            }
            slow.add_moments(&d.space, cell, -GALERKIN_EPSILON, &spared, rows);
        });
    trial.restrict(&residual)
}
