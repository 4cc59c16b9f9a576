//! The flow of a level, while its factors are still there to take further loads.

use super::bodies::{Balanced, Bodies, Drive};
use super::discretization::Discretization;
use super::load::Load;
use super::method::SolverOptions;
use super::norm::Representative;
use super::problem::Problem;
use super::solver::system::System;
use super::solver::{Accuracy, Phase, Start, Stopwatch, with_system};
use crate::control::Control;
use crate::error::Result;
use crate::fem::field::Value;

pub(crate) struct Solved<'a> {
    pub(super) system: System<'a>,
    pub(super) load: Load,
    /// E x, with its pressure measured from the load's datum.
    pub(super) flow: Vec<Value>,
    pub(super) e: Representative,
    pub(super) bodies: Bodies,
    /// How much of each of their modes the load has, and the best that is known of those amounts.
    pub(super) amounts: Vec<f64>,
    pub(super) corrected: Vec<f64>,
    /// The problem, with the motions of its free bodies in their conditions.
    pub(super) moving_problem: Problem,
    pub(super) iterations: usize,
    pub(super) stopwatch: Stopwatch,
}

pub(crate) fn solve<'a>(
    d: &'a Discretization,
    options: SolverOptions,
    start: Option<&Start>,
    control: &'a Control,
) -> Result<Solved<'a>> {
    let mut stopwatch = Stopwatch::start();
    let accuracy = if options.is_rough {
        Accuracy::Rough
    } else {
        Accuracy::Full
    };
    let work = |system: &mut System, load: Load| {
        let mut bodies = Bodies::new(system)?;
        let pushes = bodies.pushes(|body| [body.force, body.torque]);
        let balanced = bodies.solve(
            system,
            Drive {
                problem: d.problem,
                load,
                pushes,
            },
            start,
            accuracy,
        )?;
        Ok((bodies, balanced))
    };
    let (system, (bodies, balanced)) = with_system(d, options, control, &mut stopwatch, work)?;
    let Balanced {
        iterate,
        load,
        amounts,
        corrected,
    } = balanced;

    control.begin_phase(Phase::Estimating.name())?;
    let mut flow = system.trial().embed(&iterate.x);
    remove_mean_pressure(d, &mut flow);
    Ok(Solved {
        system,
        load,
        flow,
        e: iterate.e,
        moving_problem: bodies.in_motion(d.mesh, d.problem, &amounts),
        bodies,
        amounts,
        corrected,
        iterations: iterate.iterations,
        stopwatch,
    })
}

fn remove_mean_pressure(d: &Discretization, flow: &mut [Value]) {
    let means = d.enclosed_means(|node, integral| flow[node].w * integral);
    for (cell, enclosure) in d.enclosures.cells() {
        flow[d.space.layout.nodes(cell)]
            .iter_mut()
            .for_each(|value| value.w -= means[enclosure]);
    }
}
