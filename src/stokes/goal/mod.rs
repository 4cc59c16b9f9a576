//! One number with an error bar, from one more solve with the same factors.
//!
//! With z the adjoint solution, goal = J(x) + (L − N x)·E z. What is left of its error is c(u − x, z* − E z), with z*
//! the true influence, and the product of the two estimators bounds that.
//! Free bodies are free in the adjoint problem too. If the goal is a body's velocity, a unit force pushes it there.

mod bars;
mod floor;
mod quadrature;

pub(crate) use bars::Bars;

use super::adjoint::AdjointProblem;
use super::bodies::{Balanced, Drive};
use super::checks;
use super::discretization::Discretization;
use super::estimator::{Estimate, estimate_of};
use super::measure::forces::boundary_results;
use super::measure::target::{Quantity, Target};
use super::method::Norm;
use super::problem::Body;
use super::problem::Problem;
use super::solved::Solved;
use super::solver::{Accuracy, Start};
use crate::digits::{short, with_bar};
use crate::error::{Kind, Result};
use crate::fem::field::Field;
use crate::geometry::{Point, describe};
use crate::linalg::krylov::dot;
use crate::mesh::Mesh;
use std::fmt::{self, Display, Formatter};

/// The number that a run adapts for, on one level.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Goal {
    /// Such as `force_cylinder_x`.
    pub name: String,
    /// Corrected by the adjoint solution, and so far nearer the truth than the boundary's own number.
    pub value: f64,
    /// The absolute error bar. None where it cannot be trusted.
    pub error: Option<f64>,
    /// Why there is no error bar.
    pub caveat: Option<String>,
    /// Why the bar has been widened: a level of this run has left an earlier bar.
    pub warning: Option<String>,
}

/// With only the digits that the bar supports.
impl Display for Goal {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Some(bar) = self.error else {
            let caveat = self.caveat.as_deref().unwrap_or_default();
            return write!(
                f,
                "{} = {}, with no error bar: {caveat}",
                self.name,
                short(self.value, 7)
            );
        };
        let [value, bar] = with_bar(self.value, bar);
        write!(f, "{} = {value} ± {bar}", self.name)
    }
}

/// What a level keeps of its adjoint solve, in the user's units.
#[derive(Clone)]
pub(crate) struct GoalSolution {
    pub goal: Goal,
    pub bars: Bars,
    /// z: how much the goal changes with a force or a source at each point.
    pub influence: Field,
    /// How much of each mode of the free bodies z has.
    pub amounts: Vec<f64>,
    /// What marks cells: E_K² / estimator² + E*_K² / est*², scaled so that it adds up to estimator².
    pub indicators: Vec<[f64; 2]>,
}

/// A goal, ready for every level of a run.
pub(crate) struct GoalEstimator {
    name: String,
    adjoint: AdjointProblem,
    /// Why no level can have an error bar.
    caveat: Option<String>,
    /// Whether est* can converge, and so can mark cells.
    converges: bool,
}

impl GoalEstimator {
    /// Refuses a name that is no goal of this problem, and says why.
    pub fn target(name: &str, mesh: &Mesh, problem: &Problem) -> Result<Target> {
        let target = Target::named(name, mesh).map_err(|fault| fault.at("the goal"))?;
        let refused = format!("`{}` cannot be a goal", target.name(mesh));
        target
            .check(mesh, problem)
            .map_err(|fault| fault.at(refused))?;
        Ok(target)
    }

    pub fn new(name: &str, mesh: &Mesh, problem: &Problem) -> Result<Self> {
        let target = Self::target(name, mesh, problem)?;
        let name = target.name(mesh);
        let adjoint = AdjointProblem::new(target, mesh, problem)?;
        let touches = adjoint.jump(mesh).map(|place| {
            format!("the boundary meets another at {place}, and the share of each in the stress there has no error bound")
        });
        let jumps = || {
            checks::jump(mesh, problem).map(|point| {
                format!(
                    "the boundary velocity jumps at {}",
                    describe(point, mesh.dim)
                )
            })
        };
        let is_faceted = problem.is_faceted || checks::slipping_polygon(mesh, problem).is_some();
        let polygon =
            is_faceted.then(|| "the mesh's flat faces seem to stand for a curved wall".into());
        Ok(Self {
            converges: touches.is_none(),
            caveat: polygon.or_else(jumps).or(touches),
            name,
            adjoint,
        })
    }

    /// The force and the torque on a body in the adjoint problem.
    fn push_on(&self, body: &Body, problem: &Problem) -> [Point; 2] {
        match self.adjoint.target.quantity {
            _ if self.adjoint.target.boundary != body.boundary => [Point::ZERO; 2],
            Quantity::Velocity(axis) => [Point::AXES[axis], Point::ZERO],
            Quantity::Spin(axis) => [
                Point::ZERO,
                Point::AXES[if problem.axisymmetric { 0 } else { axis }],
            ],
            _ => [Point::ZERO; 2],
        }
    }

    /// `primal` is the estimate of the flow that `solved` holds.
    /// If the adjoint solution marks cells too, its top modes join those of that estimate.
    pub fn solve(
        &self,
        solved: &mut Solved,
        primal: &mut Estimate,
        start: Option<&Start>,
    ) -> Result<GoalSolution> {
        /// Sums over a mesh are no better than this.
        const LEAST_BAR: f64 = 1e-11;
        let d = solved.system.d;
        solved.system.control.begin_phase("solving for the goal")?;
        let pushes = solved.bodies.pushes(|body| self.push_on(body, d.problem));
        let of_motion = dot(&pushes, &solved.amounts);
        let attempt = |solved: &mut Solved| {
            let drive = Drive {
                problem: &self.adjoint.problem,
                load: self.adjoint.load(d)?,
                pushes: pushes.clone(),
            };
            solved
                .bodies
                .solve(&mut solved.system, drive, start, Accuracy::Rough)
        };
        let Balanced {
            iterate,
            load,
            amounts,
            corrected,
        } = match attempt(solved) {
            Err(fault) if fault.kind == Kind::Precision => {
                solved.system = solved.system.with_all_digits().ok_or(fault)??;
                attempt(solved)
            }
            outcome => outcome,
        }?;
        let moving = solved
            .bodies
            .in_motion(d.mesh, &self.adjoint.problem, &amounts);
        let mut z = solved.system.trial().embed(&iterate.x);
        let adjoint = estimate_of(&solved.system, &moving, &z, &iterate.e);
        z.iter_mut()
            .for_each(|value| value.w += load.datum / d.space.units.stress());

        let unit = d.space.unit_of_energy();
        let residual = d.operator.residual(&solved.load.values, &solved.flow);
        let results = boundary_results(&d.space, d.problem, &solved.flow, &solved.load);
        let given = solved.bodies.pushes(|body| [body.force, body.torque]);
        let of_imbalance = dot(&amounts, &given) + dot(&amounts, &solved.bodies.forces(&results));
        let value = self.adjoint.target.of(&results)
            + of_motion
            + of_imbalance
            + unit * dot(&residual, &z).element_sum();

        let flows = [&solved.flow[..], &z];
        let floor = floor::round_off(d, [&solved.load, &load], flows)
            + floor::of_walls(d, &self.adjoint, flows)
            + floor::of_interfaces(d, flows)
            + floor::of_sliding(d, [&solved.moving_problem, &moving]);
        let floor = unit * floor + LEAST_BAR * value.abs();
        let product = (primal.squared() * adjoint.squared()).sqrt();
        let caveat = self.caveat.clone().or_else(|| doubt(solved));
        let of_data = quadrature::errors(d, &self.adjoint, &z)?;
        let of_estimators = safety(d) * product;
        let of_mesh = of_estimators + unit * of_data.iter().sum::<f64>();
        let error = caveat.is_none().then_some(of_mesh + floor);

        // A force at a point has an estimator that does not fall either.
        let converges = self.converges && self.adjoint.forces_on_the_rim(&d.space).is_empty();
        let marks = converges && !adjoint.exact && product > 0.0;
        if marks {
            let scale = primal.squared() / adjoint.squared();
            for (own, other) in primal.top_modes.iter_mut().zip(&adjoint.top_modes) {
                *own = own.midpoint(scale * other);
            }
        }
        let mut indicators = match marks {
            true => joined(primal, &adjoint),
            false => primal.indicators.clone(),
        };
        let squared = primal.squared();
        // Each cell's part of the marks is its part of the bar.
        for (parts, of_data) in indicators.iter_mut().zip(of_data).filter(|_| of_mesh > 0.0) {
            *parts = parts.map(|part| part * (of_estimators / of_mesh));
            parts[0] += squared * unit * of_data / of_mesh;
        }
        Ok(GoalSolution {
            goal: Goal {
                name: self.name.clone(),
                value,
                error,
                caveat,
                warning: None,
            },
            bars: Bars::first(floor),
            influence: d.space.in_users_units(z, 0.0),
            amounts: corrected,
            indicators,
        })
    }
}

/// The error bar over the product of the estimators.
fn safety(d: &Discretization) -> f64 {
    /// Problems with known answers need up to about 7.
    const AT_DEFAULT_PENALTY: f64 = 10.0;
    /// The flat cells along a needle have a stiff penalty too.
    const FOR_LAYERS: f64 = 3.0;
    /// The penalty grows with the order, and the estimator falls further below the error.
    const FOR_HIGH_ORDERS: f64 = 2.0;
    // A stiffer penalty shrinks each estimator by up to its square root, and leaves the error as it is.
    let for_penalty = d.method.relative_penalty(d.mesh.dim).max(1.0);
    let has_layers = d.problem.axisymmetric && d.space.has_flat_cells();
    let is_high = d.method.element.is_hp() || d.method.element.velocity_order() > 4;
    let factor = |applies: bool, factor: f64| if applies { factor } else { 1.0 };
    // At the tip of a needle, a high order takes more from the estimator than from the error.
    let for_tips = (d.space.layout.highest().basis.degree as f64 / 4.0)
        .powi(2)
        .max(1.0);
    AT_DEFAULT_PENALTY
        * for_penalty
        * factor(has_layers, FOR_LAYERS)
        * factor(is_high, FOR_HIGH_ORDERS)
        * factor(d.space.has_thin_walls(), for_tips)
}

impl GoalSolution {
    /// Holds this level against the bars of those before it, the last of which has this number.
    pub fn follow(&mut self, before: &Self, number: usize) {
        self.goal.warning.clone_from(&before.goal.warning);
        self.bars
            .take_over(&before.bars, before.goal.value, before.goal.error, number);
        let Some(bar) = self.goal.error else { return };
        if let Some(left) = self.bars.widen_to_hold(self.goal.value, bar) {
            self.goal.warning = Some(format!(
                "Level {} left the error bar of level {left}, so the bars from there on are {} times as wide",
                number + 1,
                short(self.bars.widening, 2)
            ));
        }
        self.goal.error = Some(self.bars.widening * bar);
    }
}

/// A setting with which the estimators do not bound the error.
fn doubt(solved: &Solved) -> Option<String> {
    /// Of the default. The bars held at a twenty-fourth, and failed at a two-thousandth.
    const WEAKEST_PENALTY: f64 = 0.04;
    /// The norm has only the mean viscosity of each cell.
    const MOST_CONTRAST: f64 = 100.0;
    let d = solved.system.d;
    let norm = &solved.system.norm;
    let reason = if d.method.element.is_discontinuous() {
        "DGk has no estimator"
    } else if d.method.galerkin {
        "plain Galerkin's error is not bounded by its estimator"
    } else if d.method.beta > 1.0 {
        "with β above 1, the estimator falls faster than the error"
    } else if d.method.relative_penalty(d.mesh.dim) < WEAKEST_PENALTY {
        "with so weak a penalty, the estimator hides much of the error"
    } else if d.mesh.has_straight_walls() && !d.mesh.bulges().is_empty() {
        "straight cells stand for a curved wall"
    } else if d.problem.medium.jump.is_some() {
        "the viscosity or the permeability jumps where no region ends"
    } else if d.problem.medium.pinch.is_some() {
        "very unlike regions meet in a mere point"
    } else if d
        .space
        .cells
        .iter()
        .any(|cell| cell.contrast > MOST_CONTRAST)
    {
        "the viscosity changes more than a hundredfold inside a cell"
    } else if norm.kind != Norm::Slender
        && Norm::Auto.for_slenderness(norm.slenderness) == Norm::Slender
    {
        "in a domain this slender, the paper's norm hides most of the error"
    } else {
        return None;
    };
    Some(reason.into())
}

fn joined(primal: &Estimate, adjoint: &Estimate) -> Vec<[f64; 2]> {
    let scale = primal.squared() / adjoint.squared();
    let mean = |(primal, adjoint): (&[f64; 2], &[f64; 2])| {
        [0, 1].map(|part| (primal[part] + scale * adjoint[part]) / 2.0)
    };
    primal
        .indicators
        .iter()
        .zip(&adjoint.indicators)
        .map(mean)
        .collect()
}
