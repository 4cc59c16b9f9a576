//! What a run does, and when it stops.

use crate::control::Control;
use crate::digits::short;
use crate::error::{Result, refuse};
use crate::fem::layout::Layout;
use crate::mesh::Mesh;
use crate::mesh::refine::bisect::Refinement;
use crate::stokes::{
    Discretization, Element, Kernel, Method, Norm, Problem, Solver, SolverOptions,
};

/// Which cells are split from one level to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refine {
    /// Those that are marked.
    #[default]
    Adaptive,
    /// All of them, halving every edge.
    Uniform,
    /// All of them, as in textbooks: a triangle into four similar ones, a tetrahedron into eight.
    Regular,
}

impl Refine {
    /// Splits every cell: by bisection, unless this is `Regular`.
    pub(crate) fn split_all(self, mesh: &Mesh) -> Result<Refinement> {
        match self {
            Self::Regular => mesh.refine_regularly(),
            Self::Adaptive | Self::Uniform => mesh.refine_uniformly(),
        }
    }
}

/// How an adaptive run chooses the cells to split.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MarkingRule {
    /// The fewest cells that hold the fraction θ of the squared estimator.
    #[default]
    Dorfler,
    /// Those whose estimate is at least θ times the largest.
    Maximum,
    /// Those that the user picks in the window. The run ends at a level with no marks.
    Hand,
}

/// The shape that cells have at a curved wall.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Walls {
    /// The true one.
    #[default]
    Curved,
    /// A polygon with its corners on the wall. Whatever the element, the order is then at most 1.5.
    Straight,
}

/// The part of the estimator that marks cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Indicator {
    /// The whole.
    #[default]
    Both,
    /// The velocity's part.
    Velocity,
    /// The pressure's part.
    Pressure,
}

impl Indicator {
    pub(crate) fn of(self, [velocity, pressure]: [f64; 2]) -> f64 {
        match self {
            Self::Both => velocity + pressure,
            Self::Velocity => velocity,
            Self::Pressure => pressure,
        }
    }
}

/// A point to refine towards. Cells are marked ring by ring around it, down to the radius.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Focus {
    /// With a coordinate for each dimension.
    pub point: Vec<f64>,
    /// Of the innermost ring.
    pub radius: f64,
}

impl Focus {
    /// A focus on `point`, down to `radius`.
    pub fn new(point: &[f64], radius: f64) -> Self {
        Self {
            point: point.to_vec(),
            radius,
        }
    }
}

/// The options of a run. Start from [`Case::settings`](crate::Case::settings) or the default, and change fields.
///
/// A run stops after the first level that meets any of `levels`, `max_dofs`, `tolerance` and `goal_tolerance`.
/// With none of them, it stops at 50,000 unknowns or level 100.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The trial space. `hp` is the fastest way to a tolerance.
    pub element: Element,
    /// Plain Galerkin in place of residual minimization.
    pub galerkin: bool,
    /// `DGk` has no estimator, so for it `Adaptive` means `Uniform`.
    pub refine: Refine,
    /// The rule that marks cells.
    pub marking: MarkingRule,
    /// That rule's fraction, above 0 and at most 1.
    pub theta: f64,
    /// The part of the estimator that marks cells.
    pub indicator: Indicator,
    /// A point to refine towards.
    pub focus: Option<Focus>,
    /// The number to adapt for: `force_B_x`, `torque_B` (`torque_B_z` in 3D), `flux_B` or `pressure_B`, with B a boundary.
    pub goal: Option<String>,
    /// The last level; the first mesh is level 0.
    pub levels: Option<usize>,
    /// Stop at this many trial unknowns or more.
    pub max_dofs: Option<usize>,
    /// Stop at an estimator of this or less.
    pub tolerance: Option<f64>,
    /// Stop when the goal's error bar is this times its value, or less.
    pub goal_tolerance: Option<f64>,
    /// η; by default 2 (k + 1)(k + d).
    pub penalty: Option<f64>,
    /// The exponent β of the penalty η / h^β.
    pub beta: f64,
    /// The norm of the test space.
    pub norm: Norm,
    /// The shape that cells have at a curved wall.
    pub walls: Walls,
    /// How the weak form is integrated.
    pub kernel: Kernel,
    /// The preconditioner.
    pub solver: Solver,
    /// The residual to solve to, relative to the right-hand side. By default it follows the estimator.
    pub solver_tolerance: Option<f64>,
    /// All cores by default.
    pub threads: Option<usize>,
    /// The gigabytes that solving one level may take; by default, what is free.
    pub max_memory: Option<f64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            element: Element::continuous(2, 2),
            galerkin: false,
            refine: Refine::default(),
            marking: MarkingRule::default(),
            theta: 0.3,
            indicator: Indicator::default(),
            focus: None,
            goal: None,
            levels: None,
            max_dofs: None,
            tolerance: None,
            goal_tolerance: None,
            penalty: None,
            beta: 1.0,
            norm: Norm::default(),
            walls: Walls::default(),
            kernel: Kernel::default(),
            solver: Solver::default(),
            solver_tolerance: None,
            threads: None,
            max_memory: None,
        }
    }
}

impl Settings {
    pub(crate) fn is_adaptive(&self) -> bool {
        self.refine == Refine::Adaptive && !self.element.is_discontinuous()
    }

    pub(crate) fn is_by_hand(&self) -> bool {
        self.is_adaptive() && self.marking == MarkingRule::Hand
    }

    /// Whether the way to a tolerance decides how far each level goes, in place of θ.
    pub(crate) fn strides(&self) -> bool {
        let has_tolerance = self.tolerance.or(self.goal_tolerance).is_some();
        self.element.is_hp()
            && self.is_adaptive()
            && self.marking == MarkingRule::Dorfler
            && self.focus.is_none()
            && has_tolerance
    }

    /// The refinement that is in force, as `--refine` names it.
    pub(crate) fn refinement_name(&self) -> &'static str {
        match self.refine {
            Refine::Regular => "regular",
            _ if self.is_adaptive() => "adaptive",
            _ => "uniform",
        }
    }

    /// The limits on the level and on the unknowns that are in force.
    pub(crate) fn limits(&self) -> (Option<usize>, Option<usize>) {
        match (self.levels, self.max_dofs, self.tolerance) {
            // A goal whose true value is zero never meets a relative tolerance.
            (None, None, None) if self.goal_tolerance.is_some() => (Some(200), Some(500_000)),
            (None, None, None) => (Some(100), Some(50_000)),
            (levels, dofs, _) => (levels, dofs),
        }
    }

    /// Checks each value by itself.
    pub(crate) fn check_ranges(&self) -> Result<()> {
        let within = |name: &str, value: Option<f64>, low: f64, high: f64, range: &str| match value
        {
            Some(value) if !(low..=high).contains(&value) => {
                refuse!("{name} must be {range}, not {}", short(value, 6))
            }
            _ => Ok(()),
        };
        let tiny = f64::MIN_POSITIVE;
        let huge = f64::MAX;
        within(
            "theta",
            Some(self.theta),
            tiny,
            1.0,
            "above 0 and at most 1",
        )?;
        within("the tolerance", self.tolerance, 0.0, huge, "0 or more")?;
        within(
            "the goal's tolerance",
            self.goal_tolerance,
            0.0,
            huge,
            "0 or more",
        )?;
        within("the penalty", self.penalty, 1e-6, 1e12, "from 1e-6 to 1e12")?;
        within("beta", Some(self.beta), 0.0, 6.0, "from 0 to 6")?;
        within(
            "the solver's tolerance",
            self.solver_tolerance,
            0.0,
            1.0,
            "from 0 to 1",
        )?;
        within(
            "the number of threads",
            self.threads.map(|n| n as f64),
            1.0,
            1024.0,
            "from 1 to 1024",
        )?;
        within("the memory limit", self.max_memory, tiny, huge, "above 0")?;
        within(
            "the radius of the focus",
            self.focus.as_ref().map(|focus| focus.radius),
            tiny,
            huge,
            "above 0",
        )
    }

    /// Checks that the values also fit each other and the dimension.
    pub(crate) fn check(&self, dim: usize) -> Result<()> {
        self.check_ranges()?;
        if self
            .focus
            .as_ref()
            .is_some_and(|f| f.point.len() != dim || !f.point.iter().all(|c| c.is_finite()))
        {
            refuse!(
                "the focus of a {dim}D case is {},r",
                ["x,y", "x,y,z"][dim - 2]
            );
        }
        if self.goal_tolerance.is_some() && self.goal.is_none() {
            refuse!("a goal's tolerance needs a goal, such as force_B_x with B a boundary");
        }
        if self.element.is_hp() && self.galerkin {
            refuse!(
                "hp has equal orders, with which plain Galerkin is unstable; name an element such as P2P1"
            );
        }
        let unbounded =
            self.levels.is_none() && self.max_dofs.is_none() && self.tolerance.is_some();
        if self.element.is_discontinuous() && unbounded {
            refuse!(
                "{} has no estimator to hold to a tolerance; limit the levels or the unknowns",
                self.element
            );
        }
        Ok(())
    }

    pub(crate) fn method(&self, dim: usize) -> Method {
        Method {
            element: self.element,
            galerkin: self.is_galerkin(),
            penalty: self
                .penalty
                .unwrap_or(Method::default_penalty(self.element.velocity_order(), dim)),
            beta: self.beta,
            norm: self.norm,
            slenderness: None,
            kernel: self.kernel,
        }
    }

    /// `slenderness` is the domain's, if it is known yet.
    pub(crate) fn discretize<'a>(
        &self,
        mesh: &'a Mesh,
        layout: Layout,
        problem: &'a Problem,
        slenderness: Option<f64>,
        control: &Control,
    ) -> Result<Discretization<'a>> {
        // The paper's norm lets a thin drop lose its volume, and a porous medium leak.
        let norm = if problem.medium.is_plain() {
            self.norm
        } else {
            Norm::Slender
        };
        let method = Method {
            slenderness,
            norm,
            ..self.method(mesh.dim)
        };

        Discretization::new(
            mesh,
            layout,
            problem,
            method,
            self.solver_options().memory_limit,
            control,
        )
    }

    pub(crate) fn solver_options(&self) -> SolverOptions {
        SolverOptions {
            solver: self.solver,
            // A focus looks for flow far weaker than the estimator.
            tolerance: self.solver_tolerance.or(self.focus.as_ref().map(|_| 0.0)),
            is_rough: self.strides() && self.goal_tolerance.is_some(),
            memory_limit: self.max_memory.map(|gigabytes| gigabytes * 1e9),
        }
    }

    /// For DGk the two methods are one.
    pub(crate) fn is_galerkin(&self) -> bool {
        self.galerkin && !self.element.is_discontinuous()
    }

    /// Whether the method is residual minimization.
    #[cfg(feature = "window")]
    pub(crate) fn minimizes(&self) -> bool {
        !self.galerkin && !self.element.is_discontinuous()
    }

    /// The [`label`](Self::label) for the window, which spells out the goal.
    #[cfg(feature = "window")]
    pub(crate) fn title(&self) -> String {
        match &self.goal {
            Some(goal) => self.label().replace(goal, &crate::stokes::in_words(goal)),
            None => self.label(),
        }
    }

    /// What tells this run from others in a legend.
    pub(crate) fn label(&self) -> String {
        let adaptive = self.is_adaptive();
        let parts = [
            Some(format!(
                "{}{}",
                self.element,
                if self.is_galerkin() { " Galerkin" } else { "" }
            )),
            Some(match self.marking {
                _ if !adaptive => self.refinement_name().into(),
                _ if self.strides() => "large steps".into(),
                MarkingRule::Dorfler => format!("θ = {}", short(self.theta, 6)),
                MarkingRule::Maximum => format!("maximum rule, θ = {}", short(self.theta, 6)),
                MarkingRule::Hand => "by hand".into(),
            }),
            (adaptive && self.indicator == Indicator::Velocity).then(|| "by velocity".into()),
            (adaptive && self.indicator == Indicator::Pressure).then(|| "by pressure".into()),
            (adaptive && self.focus.is_some()).then(|| "focused".into()),
            self.goal.as_ref().map(|goal| format!("for {goal}")),
            self.penalty
                .map(|penalty| format!("η = {}", short(penalty, 4))),
            (self.beta != 1.0).then(|| format!("β = {}", short(self.beta, 4))),
            (self.norm == Norm::Paper).then(|| "paper's norm".into()),
            (self.norm == Norm::Slender).then(|| "slender norm".into()),
            (self.walls == Walls::Straight).then(|| "straight cells".into()),
            (self.solver == Solver::Paper).then(|| "paper's solver".into()),
        ];
        parts
            .into_iter()
            .flatten()
            .collect::<Vec<String>>()
            .join(", ")
    }
}
