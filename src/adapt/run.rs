//! The loop: solve, estimate, mark, refine.

use super::marking::Marking;
use super::{Level, Settings};
use crate::control::{Control, reserve_memory, thread_pool};
use crate::error::{Error, Kind, Result};
use crate::mesh::Mesh;
use crate::mesh::bisect::Refinement;
use crate::stokes::system::Start;
use crate::stokes::{Discretization, Method, Norm, Problem};
use std::sync::Arc;

enum Next {
    /// Solve on this mesh, as the level with this number.
    Solve(Arc<Mesh>, usize),
    /// Refine this level, unless it is the last.
    Refine(Arc<Level>),
    Nothing,
}

/// The levels of a run, each computed when it is asked for. An error is the last item.
pub struct Run {
    problem: Arc<Problem>,
    settings: Settings,
    control: Arc<Control>,
    pool: rayon::ThreadPool,
    next: Next,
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
        let (problem, pool, next) = (
            problem.clone(),
            thread_pool(settings.threads)?,
            Next::Solve(mesh.clone(), number),
        );
        Ok(Self {
            problem,
            settings: settings.clone(),
            control: Arc::default(),
            pool,
            next,
        })
    }

    /// Goes on after a finished level.
    pub(crate) fn after(
        problem: &Arc<Problem>,
        level: &Arc<Level>,
        settings: &Settings,
    ) -> Result<Self> {
        Ok(Self {
            next: Next::Refine(level.clone()),
            ..Self::new(problem, &level.mesh, 0, settings)?
        })
    }

    /// Lets someone else watch the run and cancel it.
    pub(crate) fn controlled_by(self, control: Arc<Control>) -> Self {
        Self { control, ..self }
    }

    /// Solve and estimate.
    fn solve(
        &self,
        mesh: &Arc<Mesh>,
        number: usize,
        start: Option<Start>,
        slenderness: Option<f64>,
    ) -> Result<Level> {
        self.reserve(mesh.dim, mesh.cells.len())?;
        let method = Method {
            slenderness,
            ..self.settings.method(mesh.dim)
        };
        let discretization = Discretization::new(mesh, &self.problem, method);
        let solution = discretization.solve(start.as_ref(), &self.control)?;
        if discretization.has_flat_cells() && solution.norm == Norm::Paper {
            // The first level has shown that the paper's norm will do, and that has the paper's penalty too.
            return self.solve(
                mesh,
                number,
                start,
                solution.balance.map(|balance| balance.slenderness),
            );
        }
        Level::new(
            number,
            &self.settings,
            mesh,
            &discretization,
            solution,
            &self.control,
        )
    }

    /// Mark and refine, then solve from the last solution.
    fn advance(&self, last: &Level) -> Result<Level> {
        let (mesh, settings) = (&last.mesh, &self.settings);
        let mut reducible = 1.0;
        let Refinement {
            mesh: finer,
            parents,
        } = if settings.is_adaptive() && last.estimator().is_some() {
            let remade = (last.settings != *settings)
                .then(|| Marking::new(mesh, &last.solution.indicators, settings));
            let marking = remade.as_ref().unwrap_or(&last.marking);
            reducible = marking.reducible.sqrt();
            mesh.bisect(marking.marked(settings.theta))?
        } else {
            self.reserve(mesh.dim, mesh.cells.len() << mesh.dim)?;
            mesh.refine_uniformly()?
        };
        let same_order =
            last.settings.element.velocity_order() == settings.element.velocity_order();
        let start = same_order.then(|| Start {
            flow: last.solution.flow.prolong(mesh, &finer, &parents),
            reducible,
        });
        self.solve(&Arc::new(finer), last.number + 1, start, last.slenderness())
    }

    /// Asks for the memory to analyse a mesh. The analysis then tells what the factors need.
    fn reserve(&self, dim: usize, cells: usize) -> Result<()> {
        let nodes =
            crate::fem::reference::Reference::get(dim, self.settings.element.velocity_order())
                .len();
        let reach = if self.settings.element.is_discontinuous() {
            3
        } else {
            1
        };
        reserve_memory(
            (cells * (1000 + 400 * reach * nodes)) as f64,
            self.settings.method(dim).memory_limit,
        )
    }
}

impl Iterator for Run {
    type Item = Result<Arc<Level>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next_level()?.map_err(Error::from))
    }
}

impl Run {
    /// As iterating over the run itself, with the crate's own errors.
    pub(crate) fn levels(mut self) -> impl Iterator<Item = Result<Arc<Level>>> {
        std::iter::from_fn(move || self.next_level())
    }

    fn next_level(&mut self) -> Option<Result<Arc<Level>>> {
        let next = std::mem::replace(&mut self.next, Next::Nothing);
        let (number, work): (_, &(dyn Fn() -> Result<Level> + Sync)) = match &next {
            Next::Solve(mesh, number) => (*number, &|| self.solve(mesh, *number, None, None)),
            Next::Refine(last) if last.ending(&self.settings).is_none() => {
                (last.number + 1, &|| self.advance(last))
            }
            Next::Refine(_) | Next::Nothing => return None,
        };
        self.control.begin_level(number);
        let level = self.pool.install(work).map(Arc::new);
        if let Ok(level) = &level {
            self.next = Next::Refine(level.clone());
        }
        Some(level.map_err(|error| {
            if error.kind != Kind::Input {
                error.at(format!("level {number}"))
            } else {
                error
            }
        }))
    }
}

impl std::fmt::Debug for Run {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Run")
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}
