//! What is kept of one solve once its factors are gone.

use super::element::Norm;
use super::estimator::Estimate;
use super::forms::fast_apply::residual;
use super::goal::{GoalSolution, Second};
use super::measure::forces::{BoundaryResult, boundary_results};
use super::measure::mass::MassBalance;
use super::solver::{PHASES, Phase, Solved};
use crate::fem::field::Field;

/// In the user's units.
#[derive(Clone)]
pub(crate) struct Solution {
    pub flow: Field,
    /// Of the residual: e.
    pub representative: Field,
    /// E_K², as the velocity's part and the pressure's.
    pub indicators: Vec<[f64; 2]>,
    pub boundaries: Vec<BoundaryResult>,
    pub goal: Option<GoalSolution>,
    pub trial_dofs: usize,
    pub iterations: usize,
    pub exact: bool,
    /// The one that was used; never `Auto`.
    pub norm: Norm,
    /// None only for a stored level that lacks it.
    pub balance: Option<MassBalance>,
    pub seconds: [f64; PHASES.len()],
}

impl Solution {
    /// What marks cells: `indicators`, or with a goal their mean with the second problem's.
    pub fn marking_indicators(&self) -> &[[f64; 2]] {
        self.goal
            .as_ref()
            .map_or(&self.indicators, |goal| &goal.indicators)
    }

    pub fn new(solved: Solved, estimate: Estimate, second: Option<Second>) -> Self {
        let Solved {
            system,
            load,
            flow,
            e,
            iterations,
            mut stopwatch,
        } = solved;
        let d = system.d;
        // A fluid at rest has only round-off to compare its losses with.
        let balanced = estimate.exact || d.method.element.is_discontinuous();
        let balance = MassBalance {
            slenderness: system.norm.slenderness,
            defect: if balanced {
                0.0
            } else {
                system
                    .norm
                    .mass_defect(&residual(d, &load.values, &flow), &flow)
            },
        };
        let boundaries = boundary_results(d, &flow, &load);
        let flow = d.in_users_units(flow, load.datum);
        let representative = d.in_users_units(e.values, 0.0);
        stopwatch.lap(Phase::Estimating);
        Self {
            flow,
            representative,
            indicators: estimate.indicators,
            goal: second.map(|second| second.finish(&boundaries)),
            boundaries,
            trial_dofs: system.trial().dofs(),
            iterations,
            exact: estimate.exact,
            norm: system.norm.kind,
            balance: Some(balance),
            seconds: stopwatch.seconds,
        }
    }
}
