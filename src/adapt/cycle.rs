//! One turn of the loop: mark, refine, solve, estimate.

use super::marking::Marking;
use super::{Level, Settings, Walls};
use crate::control::{Control, reserve_memory};
use crate::error::Result;
use crate::fem::field::Field;
use crate::fem::reference::Reference;
use crate::mesh::Mesh;
use crate::mesh::bisect::Refinement;
use crate::stokes::{
    self, Aim, Discretization, Method, Norm, Problem, Solution, Start, estimate, solve,
};
use std::sync::Arc;

/// Where a turn begins.
pub(super) enum Origin {
    /// A mesh to solve on as it is, as the level with this number.
    Mesh(Arc<Mesh>, usize),
    Level(Arc<Level>),
}

impl Origin {
    /// Of the level that the turn makes.
    pub fn number(&self) -> usize {
        match self {
            Self::Mesh(_, number) => *number,
            Self::Level(last) => last.number + 1,
        }
    }
}

pub(super) struct Cycle<'a> {
    pub problem: &'a Problem,
    pub aim: Option<&'a Aim>,
    pub settings: &'a Settings,
    pub control: &'a Control,
}

enum Marked {
    All,
    /// With the fraction of the estimator that is in cells large enough to split.
    Cells {
        cells: Vec<u32>,
        reducible: f64,
    },
}

/// A mesh to solve on, and what the level before hands on.
struct Ground {
    mesh: Arc<Mesh>,
    start: Option<Start>,
    second_start: Option<Start>,
    slenderness: Option<f64>,
}

impl Cycle<'_> {
    pub fn turn(&self, origin: &Origin) -> Result<Level> {
        let ground = match origin {
            Origin::Mesh(mesh, _) => Ground {
                mesh: self.with_its_walls(mesh.clone()),
                start: None,
                second_start: None,
                slenderness: None,
            },
            Origin::Level(last) => {
                let marked = self.mark(last);
                self.refine(last, marked)?
            }
        };
        let d = self.discretize(&ground)?;
        let mut solved = solve(&d, ground.start.as_ref(), self.control)?;
        let estimate = estimate(&solved);
        let second = |aim: &Aim| aim.solve(&mut solved, &estimate, ground.second_start.as_ref());
        let second = self.aim.map(second).transpose()?;

        let mut solution = Solution::new(solved, estimate, second);
        if let (Origin::Level(last), Some(goal)) = (origin, &mut solution.goal)
            && let Some(before) = &last.solution.goal
            && before.goal.name == goal.goal.name
        {
            goal.follow(before, last.number);
        }
        Level::new(
            origin.number(),
            self.settings,
            &ground.mesh,
            &d,
            solution,
            self.control,
        )
    }

    fn mark(&self, last: &Level) -> Marked {
        if !self.settings.is_adaptive() || last.estimator().is_none() {
            return Marked::All;
        }
        // The level has ranked its cells already, unless the settings have changed since.
        let changed = last.settings != *self.settings;
        let remade = changed.then(|| {
            Marking::new(
                &last.mesh,
                last.solution.marking_indicators(),
                self.settings,
                &last.picked(),
            )
        });
        let marking = remade.as_ref().unwrap_or(&last.marking);
        Marked::Cells {
            cells: marking.marked(self.settings.theta).to_vec(),
            reducible: marking.reducible.sqrt(),
        }
    }

    fn refine(&self, last: &Level, marked: Marked) -> Result<Ground> {
        let coarse = &last.mesh;
        let (Refinement { mesh, parents }, reducible) = match marked {
            Marked::Cells { cells, reducible } => (coarse.bisect(&cells)?, reducible),
            Marked::All => {
                self.reserve(coarse, coarse.cells.len() << coarse.dim)?;
                (self.settings.refine.split_all(coarse)?, 1.0)
            }
        };
        mesh.check_walls()?;
        let same_order =
            last.settings.element.velocity_order() == self.settings.element.velocity_order();
        let from = |field: &Field| Start {
            flow: field.prolong(coarse, &mesh, &parents),
            reducible,
        };
        let start = same_order.then(|| from(&last.solution.flow));
        let same_goal = same_order && last.settings.goal == self.settings.goal;
        let goal = last.solution.goal.as_ref().filter(|_| same_goal);
        let second_start = goal.map(|goal| from(&goal.influence));
        Ok(Ground {
            mesh: self.with_its_walls(Arc::new(mesh)),
            start,
            second_start,
            slenderness: last.slenderness(),
        })
    }

    fn with_its_walls(&self, mesh: Arc<Mesh>) -> Arc<Mesh> {
        let straight = self.settings.walls == Walls::Straight;
        if mesh.has_straight_walls() == straight {
            return mesh;
        }
        Arc::new(Arc::unwrap_or_clone(mesh).with_straight_walls(straight))
    }

    fn discretize<'g>(&'g self, ground: &'g Ground) -> Result<Discretization<'g>> {
        let mesh = &ground.mesh;
        self.reserve(mesh, mesh.cells.len())?;
        let with = |slenderness| {
            let method = Method {
                slenderness,
                ..self.settings.method(mesh.dim)
            };
            Discretization::new(mesh, self.problem, method, self.control)
        };
        let d = with(ground.slenderness)?;
        // Beside flat cells the penalty depends on the norm, so there the norm must be chosen first.
        if self.settings.norm == Norm::Auto && ground.slenderness.is_none() && d.has_flat_cells() {
            let slenderness = stokes::slenderness(&d, self.control)?;
            drop(d);
            return with(Some(slenderness));
        }
        Ok(d)
    }

    /// Asks for the memory to analyse a mesh with its walls and so many cells. The analysis then tells what the factors need.
    fn reserve(&self, mesh: &Mesh, cells: usize) -> Result<()> {
        const BYTES_A_CELL: usize = 1000;
        const BYTES_A_NODE: usize = 400;
        let element = self.settings.element;
        let nodes = Reference::get(mesh.dim, element.velocity_order()).len();
        // A cell of `DGk` also lists the nodes of about two neighbours.
        let reach = if element.is_discontinuous() { 3 } else { 1 };
        let bytes = cells * (BYTES_A_CELL + BYTES_A_NODE * reach * nodes);
        let method = self.settings.method(mesh.dim);
        let at_walls = Discretization::bytes_at_walls(mesh, self.problem, method);
        reserve_memory(bytes as f64 + at_walls, method.memory_limit)
    }
}
