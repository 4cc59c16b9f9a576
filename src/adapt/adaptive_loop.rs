//! The adaptive loop: solve, estimate, mark, refine.

use super::level::Level;
use super::marking::Marking;
use super::settings::{Settings, Walls};
use crate::control::{Control, reserve_memory};
use crate::error::Result;
use crate::fem::field::Field;
use crate::fem::layout::Layout;
use crate::fem::reference::Reference;
use crate::mesh::Mesh;
use crate::mesh::refine::bisect::Refinement;
use crate::stokes::{
    self, Discretization, GoalEstimator, Norm, Problem, Solution, Solved, Start, error_norms,
};
use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::Arc;

pub(super) struct AdaptiveLoop {
    pub problem: Arc<Problem>,
    pub goal: Option<GoalEstimator>,
    pub settings: Settings,
    pub control: Arc<Control>,
}

/// A mesh that is still to be solved on, and what the level before hands on to it.
pub(super) struct NextLevel {
    pub number: usize,
    mesh: Arc<Mesh>,
    layout: Layout,
    before: Option<Arc<Level>>,
    /// First guesses of the flow and of the adjoint solution.
    start: Option<Start>,
    adjoint_start: Option<Start>,
}

impl AdaptiveLoop {
    /// Hands each level to `deliver` until the run ends. If that asks for a pause, this returns the mesh to go on with.
    pub fn run(
        &self,
        mut next: NextLevel,
        mut deliver: impl FnMut(&Arc<Level>) -> ControlFlow<()>,
    ) -> Result<Option<NextLevel>> {
        loop {
            self.control.begin_level(next.number);
            let level = {
                let d = self.discretize(&next)?;
                let solved = stokes::solve(
                    &d,
                    self.settings.solver_options(),
                    next.start.as_ref(),
                    &self.control,
                )?;
                self.estimate(&d, solved, &next)?
            };
            let wanted = deliver(&level);
            if level.ending(&self.settings).is_some() {
                return Ok(None);
            }
            let marked = self.mark(&level);
            next = self.refine(&level, marked)?;
            if wanted.is_break() {
                return Ok(Some(next));
            }
        }
    }

    /// A mesh to solve on as it is.
    pub fn first(&self, mesh: &Arc<Mesh>, number: usize) -> NextLevel {
        NextLevel {
            number,
            mesh: self.with_its_walls(mesh.clone()),
            layout: Layout::uniform(mesh, self.settings.element.velocity_order()),
            before: None,
            start: None,
            adjoint_start: None,
        }
    }

    fn discretize<'a>(&'a self, next: &'a NextLevel) -> Result<Discretization<'a>> {
        let mesh = &next.mesh;
        self.reserve(mesh.cells.len(), next.layout.len())?;
        let with = |slenderness| {
            self.settings.discretize(
                mesh,
                next.layout.clone(),
                &self.problem,
                slenderness,
                &self.control,
            )
        };
        let slenderness = next.before.as_ref().and_then(|before| before.slenderness());
        let d = with(slenderness)?;
        // Beside flat cells the penalty depends on the norm, so there the norm must be chosen first.
        if self.settings.norm == Norm::Auto && slenderness.is_none() && d.space.has_flat_cells() {
            let slenderness = stokes::slenderness(&d, &self.control)?;
            drop(d);
            return with(Some(slenderness));
        }
        Ok(d)
    }

    /// Estimates the error of the flow and of the goal, and measures the true error if the case knows it.
    fn estimate(
        &self,
        d: &Discretization,
        mut solved: Solved,
        next: &NextLevel,
    ) -> Result<Arc<Level>> {
        let mut estimate = stokes::estimate(&solved);
        let of_goal = |goal: &GoalEstimator| {
            goal.solve(&mut solved, &mut estimate, next.adjoint_start.as_ref())
        };
        let mut goal = self.goal.as_ref().map(of_goal).transpose()?;
        if let (Some(goal), Some(level)) = (&mut goal, &next.before)
            && let Some(before) = &level.solution.goal
            && before.goal.name == goal.goal.name
        {
            goal.follow(before, level.number);
        }
        let solution = Solution::new(solved, estimate, goal);
        self.control.begin_phase("measuring")?;
        let errors = |exact| error_norms(d, exact, &solution.flow, &self.control);
        let errors = self.problem.exact.as_ref().map(errors).transpose()?;
        Ok(Arc::new(Level::new(
            next.number,
            &self.settings,
            &next.mesh,
            &self.problem,
            solution,
            errors,
        )))
    }

    /// None means every cell.
    pub fn mark<'l>(&self, level: &'l Level) -> Option<Cow<'l, Marking>> {
        if !self.settings.is_adaptive() || level.estimator().is_none() {
            return None;
        }
        // The level has ranked its cells already, unless the settings have changed since.
        Some(match level.settings == self.settings {
            true => Cow::Borrowed(&level.marking),
            false => Cow::Owned(Marking::new(
                &level.mesh,
                &level.solution,
                &self.settings,
                level.number,
                &level.picked(),
            )),
        })
    }

    pub fn refine(&self, level: &Arc<Level>, marking: Option<Cow<Marking>>) -> Result<NextLevel> {
        self.control.begin_level(level.number + 1);
        let coarse = &level.mesh;
        let (Refinement { mesh, parents }, orders) = match &marking {
            Some(marking) => marking.refine(coarse, &self.settings, self.settings.theta)?,
            None => {
                let nodes =
                    Reference::get(coarse.dim, self.settings.element.velocity_order()).len();
                let cells = coarse.cells.len() << coarse.dim;
                self.reserve(cells, cells * nodes)?;
                (self.settings.refine.split_all(coarse)?, None)
            }
        };
        let inherited = |&parent: &u32| match self.settings.element {
            element if element.is_hp() => level
                .order_of(parent as usize)
                .max(element.velocity_order()) as u8,
            element => element.velocity_order() as u8,
        };
        let layout = Layout::new(
            mesh.dim,
            orders.unwrap_or_else(|| parents.iter().map(inherited).collect()),
        );
        let reducible = marking.map_or(1.0, |marking| marking.reducible.sqrt());
        mesh.check_walls()?;
        let from = |field: &Field, amounts: &[f64]| Start {
            amounts: amounts.to_vec(),
            flow: field.prolong(coarse, &mesh, &parents),
            reducible,
        };
        let goal = level
            .solution
            .goal
            .as_ref()
            .filter(|_| level.settings.goal == self.settings.goal);
        Ok(NextLevel {
            number: level.number + 1,
            before: Some(level.clone()),
            layout,
            start: Some(from(&level.solution.flow, &level.solution.amounts)),
            adjoint_start: goal.map(|goal| from(&goal.influence, &goal.amounts)),
            mesh: self.with_its_walls(Arc::new(mesh)),
        })
    }

    fn with_its_walls(&self, mesh: Arc<Mesh>) -> Arc<Mesh> {
        let straight = self.settings.walls == Walls::Straight;
        if mesh.has_straight_walls() == straight {
            return mesh;
        }
        Arc::new(Arc::unwrap_or_clone(mesh).with_straight_walls(straight))
    }

    /// Asks for the memory to analyse a mesh of so many cells and nodes. The analysis then tells what the factors need.
    fn reserve(&self, cells: usize, nodes: usize) -> Result<()> {
        const BYTES_A_CELL: usize = 1000;
        const BYTES_A_NODE: usize = 400;

        // A cell of `DGk` also lists the nodes of about two neighbours.
        let reach = if self.settings.element.is_discontinuous() {
            3
        } else {
            1
        };
        let bytes = cells * BYTES_A_CELL + nodes * BYTES_A_NODE * reach;
        reserve_memory(bytes as f64, self.settings.solver_options().memory_limit)
    }
}
