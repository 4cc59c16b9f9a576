//! Solving one level: minimize the residual in the dual norm.

// Each imports only from those above it.
mod damping;

mod stokes_matrix;

pub(super) mod stokes_factor;

mod stokes_blocks;

mod stokes_iteration;

pub(super) mod saddle;

mod preconditioner;

mod analysis;

pub(super) mod budget;

pub(super) mod system;

mod stopping;

mod descent;

mod minimize;

mod galerkin;

mod stopwatch;

pub(crate) use minimize::Start;
#[cfg(test)]
pub(super) use stokes_iteration::StokesIteration;
#[cfg(test)]
pub(super) use stokes_matrix::{Stabilization, StokesMatrix};
pub(super) use stopping::Accuracy;
pub(crate) use stopwatch::PHASES;
pub(super) use stopwatch::Phase;

use super::discretization::Discretization;
use super::forms::load::Load;
use super::norm::Representative;
use crate::control::Control;
use crate::error::{Kind, Result};
use crate::fem::field::Value;
use analysis::Analysis;
use std::sync::Arc;
use stopwatch::Stopwatch;
use system::{Iterate, System};

/// A flow, with the factored system that gave it and that can take further loads.
pub(crate) struct Solved<'a> {
    pub(super) system: System<'a>,
    pub(super) load: Load,
    /// E x, with its pressure measured from the load's datum.
    pub(super) flow: Vec<Value>,
    pub(super) e: Representative,
    pub(super) iterations: usize,
    pub(super) stopwatch: Stopwatch,
}

pub(crate) fn solve<'a>(
    d: &'a Discretization,
    start: Option<&Start>,
    control: &'a Control,
) -> Result<Solved<'a>> {
    let mut stopwatch = Stopwatch::start();
    control.begin_phase(Phase::Analysing.name())?;
    let (analysis, load) = rayon::join(|| Analysis::new(d, control), || Load::new(d));
    let analysis = Arc::new(analysis?);
    let load = load?;
    stopwatch.lap(Phase::Analysing);

    let mut attempt = |precision| -> Result<(System, Iterate)> {
        control.begin_phase(Phase::Factoring.name())?;
        let system = System::new(d, analysis.clone(), precision, control);
        stopwatch.lap(Phase::Factoring);
        let mut system = system?;
        control.begin_phase(Phase::Iterating.name())?;
        let iterate = solve_for(&mut system, &load, start, Accuracy::Full);
        stopwatch.lap(Phase::Iterating);
        Ok((system, iterate?))
    };
    let mut precision = budget::precision_of_stokes(d, &analysis);
    let (system, Iterate { x, e, iterations }) = loop {
        match (attempt(precision), precision.finer()) {
            (Err(fault), Some(finer)) if fault.kind == Kind::Precision => precision = finer,
            (outcome, _) => break outcome?,
        }
    };

    control.begin_phase(Phase::Estimating.name())?;
    let mut flow = system.trial().embed(&x);
    remove_mean_pressure(d, &mut flow);
    Ok(Solved {
        system,
        load,
        flow,
        e,
        iterations,
        stopwatch,
    })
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

fn remove_mean_pressure(d: &Discretization, flow: &mut [Value]) {
    let means = d.enclosures.means(|cell| {
        let nodes = d.on(cell, flow).iter().zip(d.integrals(cell));
        nodes.fold([0.0; 2], |[sum, measure], (value, integral)| {
            [sum + value.w * integral, measure + integral]
        })
    });
    for (cell, enclosure) in d.enclosures.cells() {
        for value in &mut flow[cell * d.reference.len()..][..d.reference.len()] {
            value.w -= means[enclosure];
        }
    }
}
