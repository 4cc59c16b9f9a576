//! A run: the turns of the loop, each taken when its level is asked for.

use super::adaptive_loop::{AdaptiveLoop, NextLevel};
use super::{Level, Settings, Walls};
use crate::control::{Control, Pool};
use crate::error::{Error, Fault, Kind, Result, refuse};
use crate::mesh::Mesh;
use crate::stokes::{GoalEstimator, Motion, Norm, Problem, Solver};
use std::ops::ControlFlow;
use std::sync::Arc;

/// The levels of a run, each computed when it is asked for. An error is the last item.
pub struct Run {
    adaptive_loop: AdaptiveLoop,
    pool: Pool,
    next: Next,
}

enum Next {
    Solve(NextLevel),
    Refine(Arc<Level>),
    /// The last level was delivered, and the mesh after it could not be made.
    Fail(Fault),
    End,
}

impl Run {
    /// Solves on `mesh` as level `number`, and goes on from there.
    pub(crate) fn new(
        problem: &Arc<Problem>,
        mesh: &Arc<Mesh>,
        number: usize,
        settings: &Settings,
    ) -> Result<Self> {
        settings.check(mesh.dim)?;
        let slips_on_a_curve = |(cell, face, patch): (usize, usize, usize)| {
            problem.conditions[patch].slips() && mesh.bulges().contains_key(&(cell, face))
        };
        if settings.walls == Walls::Straight && mesh.boundary_faces().any(slips_on_a_curve) {
            refuse!(
                "a curved wall that slips needs curved cells: along a polygon the flow does not tend to that \
                 along the curve. Set walls to curved"
            );
        }
        if !problem.medium.is_plain()
            && (settings.norm == Norm::Paper || settings.solver == Solver::Paper)
        {
            refuse!(
                "the paper's norm and its solver are for one open fluid. With regions, a viscosity that varies, a permeability or a `stress`, leave both at auto"
            );
        }
        if settings.solver == Solver::Paper && (mesh.is_periodic() || problem.swirls) {
            refuse!("the paper's solver knows no period and no swirl. Leave the solver at auto");
        }
        // A level's problem has the motions that were found on it, and a run finds its own.
        let problem = &match problem.bodies.is_empty() {
            true => problem.clone(),
            false => {
                Arc::new(problem.carried(mesh, |_, carrier| carrier.motion = Motion::default()))
            }
        };
        let goal = settings
            .goal
            .as_ref()
            .map(|name| GoalEstimator::new(name, mesh, problem));
        let adaptive_loop = AdaptiveLoop {
            problem: problem.clone(),
            goal: goal.transpose()?,
            settings: settings.clone(),
            control: Arc::default(),
        };
        Ok(Self {
            next: Next::Solve(adaptive_loop.first(mesh, number)),
            adaptive_loop,
            pool: Pool::new(settings.threads)?,
        })
    }

    /// Goes on after a finished level.
    pub(crate) fn after(level: &Arc<Level>, settings: &Settings) -> Result<Self> {
        let run = Self::new(&level.problem, &level.mesh, level.number, settings)?;
        let next = level
            .ending(settings)
            .map_or(Next::Refine(level.clone()), |_| Next::End);
        Ok(Self { next, ..run })
    }

    /// Lets someone else watch the run and cancel it.
    pub(crate) fn controlled_by(mut self, control: Arc<Control>) -> Self {
        self.adaptive_loop.control = control;
        self
    }

    /// As iterating over the run itself, with the crate's own errors.
    pub(crate) fn levels(mut self) -> impl Iterator<Item = Result<Arc<Level>>> {
        std::iter::from_fn(move || self.next_level())
    }

    /// Takes one turn of the loop.
    fn next_level(&mut self) -> Option<Result<Arc<Level>>> {
        let Self {
            adaptive_loop,
            pool,
            ..
        } = self;
        let mut solved = None;
        let pause = |level: &Arc<Level>| {
            solved = Some(level.clone());
            ControlFlow::Break(())
        };
        let outcome = match std::mem::replace(&mut self.next, Next::End) {
            Next::End => return None,
            Next::Fail(fault) => return Some(Err(fault)),
            Next::Solve(next) => pool.install(|| adaptive_loop.run(next, pause)),
            Next::Refine(level) => pool.install(|| {
                adaptive_loop.run(
                    adaptive_loop.refine(&level, adaptive_loop.mark(&level))?,
                    pause,
                )
            }),
        };
        self.next = match outcome {
            Ok(next) => next.map_or(Next::End, Next::Solve),
            Err(fault) if fault.kind == Kind::Input => Next::Fail(fault),
            Err(fault) => {
                Next::Fail(fault.at(format!("level {}", adaptive_loop.control.progress().level)))
            }
        };
        solved.map(Ok).or_else(|| self.next_level())
    }
}

impl Iterator for Run {
    type Item = Result<Arc<Level>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next_level()?.map_err(Error::from))
    }
}

impl std::fmt::Debug for Run {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Run")
            .field("settings", &self.adaptive_loop.settings)
            .finish_non_exhaustive()
    }
}
