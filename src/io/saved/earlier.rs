//! The numbers that earlier releases did not store, worked out from those that they did.

use crate::adapt::Level;
use crate::control::Control;
use crate::error::Result;
use crate::stokes::{Discretization, Method, Problem, Target, complete_results, mass_balance};

/// Format 1 has no mass defect, and its runs are the ones that may have lost fluid unnoticed.
pub(super) fn add_mass_balances(levels: &mut [Level], problem: &Problem) {
    let mut slenderness = None;
    for level in levels {
        if level.solution.balance.is_none() {
            let method = Method {
                slenderness,
                ..level.settings.method(level.mesh.dim)
            };
            let balance = Discretization::new(&level.mesh, problem, method, &Control::default())
                .and_then(|d| mass_balance(&d, &level.solution.flow, level.solution.exact));
            // A level too large for this machine still opens.
            level.solution.balance = balance.ok();
        }
        slenderness = level.slenderness();
    }
}

/// For a level whose forces are those of ν ∂u/∂n − p n. In format 1 it has no pressures and torques either.
pub(super) fn add_full_stress(level: &mut Level, problem: &Problem) -> Result<()> {
    let d =
        Discretization::for_measuring(&level.mesh, problem, level.settings.method(level.mesh.dim));
    let solution = &mut level.solution;
    let before = solution.boundaries.clone();
    complete_results(&d, &solution.flow, &mut solution.boundaries)?;
    if let Some(stored) = &mut solution.goal
        && let Ok(target) = Target::named(&stored.goal.name, &level.mesh)
    {
        stored.goal.value += target.of(&solution.boundaries) - target.of(&before);
    }
    Ok(())
}
