//! The numbers that earlier releases did not store, worked out from those that they did.

use crate::adapt::Level;
use crate::control::Control;
use crate::error::Result;
use crate::fem::layout::Layout;
use crate::stokes::{Target, TestSpace, complete_results, mass_balance};
use std::sync::Arc;

/// Format 1 has no mass defect, and its runs are the ones that may have lost fluid unnoticed.
pub(super) fn add_mass_balance(level: &mut Level, before: Option<&Arc<Level>>) {
    if level.solution.balance.is_none() {
        let slenderness = before.and_then(|before| before.slenderness());
        let d = level.settings.discretize(
            &level.mesh,
            level.layout(),
            &level.problem,
            slenderness,
            &Control::default(),
        );
        // A level too large for this machine still opens.
        level.solution.balance = d
            .and_then(|d| mass_balance(&d, &level.solution.flow, level.solution.exact))
            .ok();
    }
}

/// For a level whose forces are those of ν ∂u/∂n − p n. In format 1 it has no pressures and torques either.
pub(super) fn add_full_stress(level: &mut Level) -> Result<()> {
    let Level {
        mesh,
        problem,
        settings,
        solution,
        ..
    } = level;
    let layout = Layout::uniform(mesh, settings.element.velocity_order());
    let space = TestSpace::new(mesh, problem, &settings.method(mesh.dim), layout);

    let before = solution.boundaries.clone();
    complete_results(&space, problem, &solution.flow, &mut solution.boundaries)?;
    if let Some(stored) = &mut solution.goal
        && let Ok(target) = Target::named(&stored.goal.name, mesh)
    {
        stored.goal.value += target.of(&solution.boundaries) - target.of(&before);
    }
    Ok(())
}
