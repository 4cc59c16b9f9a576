//! One level of a run: a mesh, the flow on it, and what is known of its error.

use super::marking::{Marking, Picks};
use super::{Indicator, Settings};
use crate::digits::round_step;
use crate::fem::layout::Layout;
use crate::fem::reference::Reference;
use crate::mesh::{Domain, Mesh};
use crate::stokes::wall_stress::Gauge;
use crate::stokes::{
    Body, BoundaryResult, Errors, Goal, Motion, Norm, PHASES, Problem, Solution, Target, TestSpace,
    VelocityGradient, dissipation,
};
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    pub value: f64,
    pub bar: Option<f64>,
}

/// A solved mesh. It never changes.
#[derive(Clone)]
pub struct Level {
    pub(crate) number: usize,
    pub(crate) settings: Settings,
    pub(crate) mesh: Arc<Mesh>,
    /// The surfaces of its free bodies have the motions that were found.
    pub(crate) problem: Arc<Problem>,
    pub(crate) solution: Solution,
    /// Empty for `DGk`.
    pub(crate) marking: Marking,
    pub(crate) errors: Option<Errors>,
    /// Each cell's share of the squared `errors.dg`.
    pub(crate) error_shares: Vec<f64>,
    /// The squared estimator's two parts.
    squares: [f64; 2],
    /// Of the smallest and the largest cell.
    pub(crate) diameters: [f64; 2],
    /// The greatest speed at a node.
    pub(crate) fastest: f64,
    pub(super) kept: Kept,
}

/// What is worked out when it is first asked for, so that no frame of the window does it again.
#[derive(Clone, Default)]
pub(super) struct Kept {
    gradient_norm: OnceLock<f64>,
    dissipation: OnceLock<f64>,
    pub doubt: OnceLock<Option<String>>,
    pub likeliest_boundary: OnceLock<Option<usize>>,
}

impl Level {
    /// Ranks the cells of a solved mesh for marking. The errors come with each cell's share.
    pub(crate) fn new(
        number: usize,
        settings: &Settings,
        mesh: &Arc<Mesh>,
        problem: &Arc<Problem>,
        solution: Solution,
        errors: Option<(Errors, Vec<f64>)>,
    ) -> Self {
        let broken = settings.element.is_discontinuous();
        let marking = if broken {
            Marking::default()
        } else {
            Marking::new(mesh, &solution, settings, number, &Picks::default())
        };
        let squares = [0, 1].map(|part| solution.indicators.iter().map(|parts| parts[part]).sum());
        let sizes = (0..mesh.cells.len()).map(|cell| mesh.simplex(cell).diameter());
        let diameters = sizes.fold([f64::MAX, 0.0], |[least, most], h| {
            [least.min(h), most.max(h)]
        });
        let (errors, error_shares) = errors.map_or((None, Vec::new()), |(errors, shares)| {
            (Some(errors), shares)
        });
        let squared_speeds = solution
            .flow
            .values
            .iter()
            .map(|value| value.truncate().length_squared());
        let fastest = squared_speeds.fold(0.0, f64::max).sqrt();
        let found = |body: usize| {
            solution.boundaries[problem.bodies[body].boundary]
                .motion
                .as_ref()
                .map(|motion| motion.rigid(problem.axisymmetric))
        };
        let problem = match problem.bodies.is_empty() {
            true => problem.clone(),
            false => Arc::new(problem.carried(mesh, |body, carrier| {
                carrier.motion = found(body).unwrap_or_default()
            })),
        };
        let settings = settings.clone();
        let mesh = mesh.clone();
        Self {
            number,
            settings,
            mesh,
            problem,
            solution,
            marking,
            errors,
            error_shares,
            squares,
            diameters,
            fastest,
            kept: Kept::default(),
        }
    }

    /// ‖∇u‖
    pub(crate) fn gradient_norm(&self) -> f64 {
        let norm = || VelocityGradient::norm(self.domain(), &self.solution.flow);
        *self.kept.gradient_norm.get_or_init(norm)
    }

    /// The area of a section of this width.
    pub(crate) fn section(&self, width: f64) -> f64 {
        if self.problem.axisymmetric {
            std::f64::consts::TAU * self.mesh.bounds.max.y * width
        } else {
            width.powi(self.mesh.dim as i32 - 1)
        }
    }

    /// The first mesh is level 0.
    pub fn number(&self) -> usize {
        self.number
    }

    /// The number of triangles or tetrahedra.
    pub fn cells(&self) -> usize {
        self.mesh.cells.len()
    }

    /// The number of unknowns of the solution.
    pub fn trial_dofs(&self) -> usize {
        self.solution.trial_dofs
    }

    /// The dimension of the discontinuous test space.
    pub fn test_dofs(&self) -> usize {
        let nodes =
            |(order, cells): (usize, usize)| cells * Reference::get(self.mesh.dim, order).len();
        (self.problem.components(&self.mesh) + 1)
            * self.orders().into_iter().map(nodes).sum::<usize>()
    }

    /// For each order of the velocity, how many cells have it. There are several only with `hp`.
    pub fn orders(&self) -> BTreeMap<usize, usize> {
        let mut counts = BTreeMap::new();
        for cell in 0..self.cells() {
            *counts.entry(self.order_of(cell)).or_default() += 1;
        }
        counts
    }

    pub(crate) fn order_of(&self, cell: usize) -> usize {
        let own = self.solution.orders.get(cell);
        own.map_or(self.settings.element.velocity_order(), |&order| {
            order.into()
        })
    }

    pub(crate) fn layout(&self) -> Layout {
        Layout::new(
            self.mesh.dim,
            (0..self.cells())
                .map(|cell| self.order_of(cell) as u8)
                .collect(),
        )
    }

    /// The number of outer Krylov steps.
    pub fn iterations(&self) -> usize {
        self.solution.iterations
    }

    /// The time that this level's assembly, solve and estimate took.
    pub fn seconds(&self) -> f64 {
        self.solution.seconds.iter().sum()
    }

    /// The parts of [`seconds`](Self::seconds), for benchmarks. Their names and number may change.
    pub fn phase_seconds(&self) -> impl Iterator<Item = (&str, f64)> {
        PHASES.into_iter().zip(self.solution.seconds)
    }

    /// The dual norm of the residual. `DGk` has none.
    pub fn estimator(&self) -> Option<f64> {
        self.estimator_part(Indicator::Both)
    }

    pub(crate) fn estimator_part(&self, part: Indicator) -> Option<f64> {
        (!self.settings.element.is_discontinuous()).then(|| part.of(self.squares).sqrt())
    }

    /// The norm that this level was solved in: the paper's or the slender one.
    pub fn norm(&self) -> Norm {
        self.solution.norm
    }

    /// The figure that [`Norm::Auto`] goes by, as found on the run's first level.
    /// Like the mass defect, it is missing only where an old saved run is too large to work it out.
    pub fn slenderness(&self) -> Option<f64> {
        self.solution.balance.map(|balance| balance.slenderness)
    }

    /// How much fluid is lost or gained inside the domain, from 0 to 1.
    pub fn mass_defect(&self) -> Option<f64> {
        self.solution.balance.map(|balance| balance.defect)
    }

    /// The power that the flow turns into heat: ∫ 2ν D:D + α |u|², with α the viscosity over the permeability.
    pub fn dissipation(&self) -> f64 {
        *self.kept.dissipation.get_or_init(|| {
            let space = TestSpace::new(
                &self.mesh,
                &self.problem,
                &self.settings.method(self.mesh.dim),
                self.layout(),
            );
            dissipation(&space, &self.solution.flow)
        })
    }

    /// The true errors, if the case has an exact solution.
    pub fn errors(&self) -> Option<Errors> {
        self.errors
    }

    /// The force, flux, pressure and torque of each named boundary.
    pub fn boundaries(&self) -> &[BoundaryResult] {
        &self.solution.boundaries
    }

    /// Those of the boundary with this name, spelt as the mesh spells it.
    ///
    /// ```
    /// let case = stokescope::Case::load("viscometer")?;
    /// let level = case.run(&case.settings())?.next().expect("a run has a level")?;
    /// let bob = level.boundary("bob").expect("the case names it");
    /// assert!((bob.torque[0] + 22.6).abs() < 0.1);
    /// # Ok::<(), stokescope::Error>(())
    /// ```
    pub fn boundary(&self, name: &str) -> Option<&BoundaryResult> {
        self.boundaries().iter().find(|result| result.name == name)
    }

    /// The number that the run adapts for, if it has one.
    pub fn goal(&self) -> Option<&Goal> {
        self.solution.goal.as_ref().map(|solution| &solution.goal)
    }

    pub(crate) fn motion_of(&self, body: &Body) -> Motion {
        let motion = self.boundaries()[body.boundary].motion.as_ref();
        motion.map_or_else(Motion::default, |motion| {
            motion.rigid(self.problem.axisymmetric)
        })
    }

    /// The time in which the fastest fluid crosses about a fortieth of the domain, rounded. It is 1 if nothing moves.
    pub(crate) fn tick(&self) -> f64 {
        if self.fastest > 0.0 {
            round_step(self.mesh.bounds.extent() / self.fastest / 28.0)
        } else {
            1.0
        }
    }

    /// The numbers that its boundaries have.
    pub(crate) fn targets(&self) -> impl Iterator<Item = Target> {
        Target::all(&self.mesh, |boundary| {
            self.boundaries()[boundary].motion.is_some()
        })
    }

    /// A boundary's number. If it is the goal, it is the corrected one, and may have an error bar.
    pub(crate) fn reading(&self, target: Target) -> Reading {
        match self.goal() {
            Some(goal) if goal.name == target.name(&self.mesh) => Reading {
                value: goal.value,
                bar: goal.error,
            },
            _ => Reading {
                value: target.of(self.boundaries()),
                bar: None,
            },
        }
    }

    /// What reads the stress on the boundaries.
    pub(crate) fn gauge(&self) -> Gauge<'_> {
        Gauge {
            mesh: &self.mesh,
            problem: &self.problem,
            flow: &self.solution.flow,
        }
    }

    pub(crate) fn domain(&self) -> Domain<'_> {
        Domain {
            mesh: &self.mesh,
            axisymmetric: self.problem.axisymmetric,
        }
    }

    /// The cells that are marked by hand.
    pub(crate) fn picked(&self) -> Picks {
        let marked = self.marked().filter(|_| self.settings.is_by_hand());
        let mut cells = marked.unwrap_or_default().to_vec();
        cells.sort_unstable();
        let raised = cells
            .iter()
            .copied()
            .filter(|&cell| self.marking.raises(cell as usize))
            .collect();
        Picks { cells, raised }
    }

    /// The same level with these cells marked by hand.
    pub(crate) fn with_picked(self, mut picks: Picks) -> Self {
        picks.cells.sort_unstable();
        picks.raised.sort_unstable();
        Self {
            marking: Marking::new(
                &self.mesh,
                &self.solution,
                &self.settings,
                self.number,
                &picks,
            ),
            ..self
        }
    }

    /// None on a uniform run.
    pub(crate) fn marked(&self) -> Option<&[u32]> {
        self.settings
            .is_adaptive()
            .then(|| self.marking.marked(self.settings.theta))
    }
}

impl std::fmt::Debug for Level {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Level")
            .field("number", &self.number)
            .field("cells", &self.cells())
            .finish_non_exhaustive()
    }
}
