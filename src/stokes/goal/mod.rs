//! One number with an error bar, from one more solve with the same factors.
//!
//! With z the second solution, goal = J(x) + (L − N x)·E z. What is left of its error is c(u − x, z* − E z), with z*
//! the true influence, and the product of the two estimators bounds that.

mod bars;
mod floor;
mod second_problem;

pub(crate) use bars::Bars;

use super::checks;
use super::discretization::Discretization;
use super::element::{Method, Norm};
use super::estimator::{Estimate, estimate_of};
use super::forms::fast_apply::residual;
use super::measure::forces::BoundaryResult;
use super::measure::target::Target;
use super::problem::Problem;
use super::solver::{Accuracy, Solved, Start, solve_for};
use crate::digits::{short, with_bar};
use crate::error::Result;
use crate::fem::field::Field;
use crate::geometry::describe;
use crate::mesh::Mesh;
use second_problem::SecondProblem;
use std::fmt::{self, Display, Formatter};

/// The number that a run adapts for, on one level.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Goal {
    /// Such as `force_cylinder_x`.
    pub name: String,
    /// Corrected by the second solution, and so far nearer the truth than the boundary's own number.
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

/// What a level keeps of its second solve, in the user's units.
#[derive(Clone)]
pub(crate) struct GoalSolution {
    pub goal: Goal,
    pub bars: Bars,
    /// z: how much the goal changes with a force or a source at each point.
    pub influence: Field,
    /// What marks cells: E_K² / estimator² + E*_K² / est*², scaled so that it adds up to estimator².
    pub indicators: Vec<[f64; 2]>,
}

/// A goal, ready for every level of a run.
pub(crate) struct Aim {
    name: String,
    second: SecondProblem,
    /// Why no level can have an error bar.
    caveat: Option<String>,
    /// Whether est* can converge, and so can mark cells.
    converges: bool,
}

/// The second solution, before the boundaries have been measured.
pub(crate) struct Second {
    name: String,
    target: Target,
    correction: f64,
    /// Or why there is none.
    bar: Result<f64, String>,
    /// The part of the bar that no finer mesh takes away.
    floor: f64,
    influence: Field,
    indicators: Vec<[f64; 2]>,
}

impl Aim {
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
        let second = SecondProblem::new(target, mesh, problem)?;
        let touches = second.jump(mesh).map(|place| {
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
            second,
        })
    }

    /// `first` is the estimate of the flow that `solved` holds.
    pub fn solve(
        &self,
        solved: &mut Solved,
        first: &Estimate,
        start: Option<&Start>,
    ) -> Result<Second> {
        let d = solved.system.d;
        let adjoint = d.with_problem(&self.second.problem);
        let load = self.second.load(&adjoint)?;
        let iterate = solve_for(&mut solved.system, &load, start, Accuracy::Rough)?;
        let z = solved.system.trial().embed(&iterate.x);
        let second = estimate_of(&solved.system, &z, &iterate.e);
        let influence = d.in_users_units(z, load.datum);

        let residual = residual(d, &solved.load.values, &solved.flow);
        let z = d.scaled(&influence, 0.0);
        let correction: f64 = residual.iter().zip(&z).map(|(r, z)| r.dot(*z)).sum();
        let product = (first.squared() * second.squared()).sqrt();
        let floor = floor::round_off(d, [&solved.load, &load], [&solved.flow, &z])
            + floor::of_walls(d, &self.second, [&solved.flow, &z]);
        let floor = d.unit_of_energy() * floor;
        let bar = safety(d) * product + floor;
        // A force at a point has an estimator that does not fall either.
        let converges = self.converges && self.second.forces_on_the_rim(&adjoint).is_empty();
        let marks = converges && !second.exact && product > 0.0;
        Ok(Second {
            name: self.name.clone(),
            target: self.second.target,
            correction: d.unit_of_energy() * correction,
            floor,
            bar: self
                .caveat
                .clone()
                .or_else(|| doubt(solved))
                .map_or(Ok(bar), Err),
            influence,
            indicators: if marks {
                joined(first, &second)
            } else {
                first.indicators.clone()
            },
        })
    }
}

impl Second {
    pub(super) fn finish(self, boundaries: &[BoundaryResult]) -> GoalSolution {
        /// Sums over a mesh are no better than this.
        const LEAST_BAR: f64 = 1e-11;
        let value = self.target.of(boundaries) + self.correction;
        GoalSolution {
            bars: Bars::first(self.floor + LEAST_BAR * value.abs()),
            goal: Goal {
                name: self.name,
                value,
                error: self
                    .bar
                    .as_ref()
                    .ok()
                    .map(|bar| bar + LEAST_BAR * value.abs()),
                caveat: self.bar.err(),
                warning: None,
            },
            influence: self.influence,
            indicators: self.indicators,
        }
    }
}

/// The error bar over the product of the estimators.
fn safety(d: &Discretization) -> f64 {
    /// Problems with known answers need up to about 7.
    const AT_DEFAULT_PENALTY: f64 = 10.0;
    /// The flat cells along a needle have a stiff penalty too.
    const FOR_LAYERS: f64 = 3.0;
    // A stiffer penalty shrinks each estimator by up to its square root, and leaves the error as it is.
    let for_penalty = relative_penalty(d).max(1.0);
    let has_layers = d.problem.axisymmetric && d.has_flat_cells();
    AT_DEFAULT_PENALTY * for_penalty * if has_layers { FOR_LAYERS } else { 1.0 }
}

fn relative_penalty(d: &Discretization) -> f64 {
    d.method.penalty / Method::default_penalty(d.method.element.velocity_order(), d.mesh.dim)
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
    let d = solved.system.d;
    let norm = &solved.system.norm;
    let reason = if d.method.element.is_discontinuous() {
        "DGk has no estimator"
    } else if d.method.galerkin {
        "plain Galerkin's error is not bounded by its estimator"
    } else if d.method.beta > 1.0 {
        "with β above 1, the estimator falls faster than the error"
    } else if relative_penalty(d) < WEAKEST_PENALTY {
        "with so weak a penalty, the estimator hides much of the error"
    } else if d.mesh.has_straight_walls() && !d.mesh.bulges().is_empty() {
        "straight cells stand for a curved wall"
    } else if norm.kind != Norm::Slender
        && Norm::Auto.for_slenderness(norm.slenderness) == Norm::Slender
    {
        "in a domain this slender, the paper's norm hides most of the error"
    } else {
        return None;
    };
    Some(reason.into())
}

fn joined(first: &Estimate, second: &Estimate) -> Vec<[f64; 2]> {
    let scale = first.squared() / second.squared();
    let mean = |(first, second): (&[f64; 2], &[f64; 2])| {
        [0, 1].map(|part| (first[part] + scale * second[part]) / 2.0)
    };
    first
        .indicators
        .iter()
        .zip(&second.indicators)
        .map(mean)
        .collect()
}
