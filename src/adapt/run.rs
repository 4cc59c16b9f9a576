//! A run: the turns of the loop, each taken when its level is asked for.

use super::cycle::{Cycle, Origin};
use super::{Level, Settings, Walls};
use crate::control::{Control, Pool};
use crate::error::{Error, Kind, Result, refuse};
use crate::mesh::Mesh;
use crate::stokes::{Aim, Problem};
use std::sync::Arc;

/// The levels of a run, each computed when it is asked for. An error is the last item.
pub struct Run {
    problem: Arc<Problem>,
    aim: Option<Aim>,
    settings: Settings,
    control: Arc<Control>,
    pool: Pool,
    /// None once the run is over.
    next: Option<Origin>,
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
        let aim = settings
            .goal
            .as_ref()
            .map(|name| Aim::new(name, mesh, problem));
        Ok(Self {
            problem: problem.clone(),
            aim: aim.transpose()?,
            settings: settings.clone(),
            control: Arc::default(),
            pool: Pool::new(settings.threads)?,
            next: Some(Origin::Mesh(mesh.clone(), number)),
        })
    }

    /// Goes on after a finished level.
    pub(crate) fn after(
        problem: &Arc<Problem>,
        level: &Arc<Level>,
        settings: &Settings,
    ) -> Result<Self> {
        let mut run = Self::new(problem, &level.mesh, level.number, settings)?;
        run.go_on_after(level);
        Ok(run)
    }

    /// Lets someone else watch the run and cancel it.
    pub(crate) fn controlled_by(self, control: Arc<Control>) -> Self {
        Self { control, ..self }
    }

    /// As iterating over the run itself, with the crate's own errors.
    pub(crate) fn levels(mut self) -> impl Iterator<Item = Result<Arc<Level>>> {
        std::iter::from_fn(move || self.next_level())
    }

    fn go_on_after(&mut self, level: &Arc<Level>) {
        self.next = level
            .ending(&self.settings)
            .is_none()
            .then(|| Origin::Level(level.clone()));
    }

    fn next_level(&mut self) -> Option<Result<Arc<Level>>> {
        let origin = self.next.take()?;
        self.control.begin_level(origin.number());
        let cycle = Cycle {
            problem: &self.problem,
            aim: self.aim.as_ref(),
            settings: &self.settings,
            control: &self.control,
        };
        Some(match self.pool.install(|| cycle.turn(&origin)) {
            Ok(level) => {
                let level = Arc::new(level);
                self.go_on_after(&level);
                Ok(level)
            }
            Err(fault) if fault.kind == Kind::Input => Err(fault),
            Err(fault) => Err(fault.at(format!("level {}", origin.number()))),
        })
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
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}
