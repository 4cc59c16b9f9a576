//! Solving one level: minimize the residual in the dual norm.

// Each imports only from those above it.
pub(super) mod strategy;

mod wall_penalty;

mod stabilization;

mod stokes_matrix;

pub(super) mod stokes_factor;

mod carrying;

mod stokes_blocks;

mod stokes_iteration;

pub(super) mod saddle;

mod preconditioner;

mod analysis;

pub(super) mod memory;

pub(super) mod system;

mod stopping;

mod descent;

mod minimize;

mod galerkin;

mod stopwatch;

pub(crate) use minimize::Start;
pub(super) use stopping::Accuracy;
pub(crate) use stopwatch::PHASES;
pub(super) use stopwatch::{Phase, Stopwatch};
#[cfg(test)]
pub(super) use {stabilization::Stabilization, stokes_matrix::StokesMatrix};

use super::discretization::Discretization;
use super::load::Load;
use super::method::SolverOptions;

use crate::control::Control;
use crate::error::{Fault, Kind, Result};
use crate::fem::field::Value;
use analysis::Analysis;
use preconditioner::Preconditioner;
use std::sync::Arc;
use strategy::choose;
use system::{Iterate, System};

/// Factors the system, and gives it to `work` with the problem's load. If that fails for want of digits, it does so
/// once more with all of them.
pub(super) fn with_system<'a, T>(
    d: &'a Discretization,
    options: SolverOptions,
    control: &'a Control,
    stopwatch: &mut Stopwatch,
    work: impl Fn(&mut System, Load) -> Result<T>,
) -> Result<(System<'a>, T)> {
    control.begin_phase(Phase::Analysing.name())?;
    let (analysis, load) = rayon::join(|| Analysis::new(d, options, control), || d.load());
    let analysis = Arc::new(analysis?);
    let load = load?;
    stopwatch.lap(Phase::Analysing);

    let mut attempt = |strategy, load| {
        control.begin_phase(Phase::Factoring.name())?;
        let system = System::new(d, analysis.clone(), strategy, control);
        stopwatch.lap(Phase::Factoring);
        let mut system = system?;

        control.begin_phase(Phase::Iterating.name())?;
        let outcome = work(&mut system, load);
        stopwatch.lap(Phase::Iterating);
        Ok((system, outcome?))
    };
    let strategy = choose(&analysis.facts);
    let safest = analysis.facts.safest();
    match attempt(strategy, load) {
        Err::<_, Fault>(fault) if fault.kind == Kind::Precision && strategy != safest => {
            attempt(safest, d.load()?)
        }
        outcome => outcome,
    }
}

/// One right-hand side, on factors that stay for the next.
pub(super) fn solve_for(
    system: &mut System,
    load: &Load,
    start: Option<&Start>,
    accuracy: Accuracy,
) -> Result<Iterate> {
    if system.d.method.galerkin {
        galerkin::solve(system, load)
    } else {
        minimize::minimize(system, load, start, accuracy)
    }
}

/// A flow for a load at the least cost: that of `start`, or else Galerkin's.
pub(super) fn guess(system: &mut System, load: &Load, start: Option<&Start>) -> Result<Vec<Value>> {
    let x = match system.preconditioner {
        Preconditioner::Stokes { .. } if !system.d.method.galerkin => {
            minimize::first_guess(system, load, start)
        }
        _ => solve_for(system, load, start, Accuracy::Rough)?.x,
    };
    Ok(system.trial().embed(&x))
}
