//! When conjugate gradients have done enough, must start afresh, or are too slow to go on with.
//!
//! Their residual r is measured as √(r·Pr), with P the preconditioner.

use super::strategy::{NormInversion, Preconditioning, Strategy};
use crate::linalg::multifrontal::Precision;
use crate::stokes::norm::Leeway;

#[derive(Clone, Copy)]
pub(crate) enum Accuracy {
    Full,
    /// This is for a goal, in which the flow's error counts only times that of the adjoint solution.
    Rough,
}

impl Accuracy {
    /// How many times the usual residual may be left.
    pub(super) fn slack(self) -> f64 {
        match self {
            Self::Full => 1.0,
            Self::Rough => 20.0,
        }
    }
}

impl Preconditioning {
    /// The residual to reach, as a fraction of the estimator. The weaker the preconditioner, the more the residual
    /// understates the error. These leave the errors within half of the 1 % that is promised.
    pub(super) fn tolerance(self) -> f64 {
        match self {
            Self::SaddleFactor => 1e-3,
            Self::Multigrid | Self::Norm => 2e-5,
            Self::SchurIteration => 2.5e-3,
            Self::DoubleFactor | Self::SingleFactor => 4e-3,
        }
    }

    pub(super) fn most_iterations(self) -> usize {
        match self {
            Self::SaddleFactor => 50,
            // This is early enough to try again with more digits.
            Self::SingleFactor => 150,
            // Factors would cost far more here. An exact flow needs this many, since it is solved to round-off.
            Self::SchurIteration => 400,
            Self::DoubleFactor => 3_000,
            Self::Multigrid | Self::Norm => 30_000,
        }
    }
}

/// Where an iteration stands.
#[derive(Clone, Copy)]
pub(super) struct IterationState {
    pub iterations: usize,
    pub residual: f64,
    pub squared_estimator: f64,
}

/// The rule for the steps from one restart to the next.
pub(super) struct StoppingRule {
    pub first: IterationState,
    /// The user's, if there is one. Otherwise the goal follows the estimator.
    pub fixed_goal: Option<f64>,
    pub of_estimator: f64,
    /// The most that the estimator counts for.
    pub ceiling: f64,
    /// The residual that round-off leaves.
    pub floor: f64,
    pub strategy: Strategy,
}

impl StoppingRule {
    /// The residual to reach.
    pub fn goal(&self, now: IterationState) -> f64 {
        let estimator = now.squared_estimator.max(0.0).sqrt().min(self.ceiling);
        self.fixed_goal
            .unwrap_or(self.of_estimator * estimator)
            .max(self.floor)
    }

    /// For the response to a step. The steps shrink, and so do the digits that each needs.
    /// `length` is about what the response will be multiplied by.
    pub fn leeway(&self, now: IterationState, length: f64) -> Leeway {
        /// More would spoil the directions.
        const RELATIVE: f64 = 0.1;
        const OF_GOAL: f64 = 0.2;
        Leeway {
            relative: RELATIVE,
            absolute: OF_GOAL * self.goal(now) / length,
        }
    }

    /// The running values are differences, so they must be computed afresh before they lose their digits.
    pub fn is_stale(&self, now: IterationState) -> bool {
        const SAFE_FALL_IF_INEXACT: f64 = 0.04;
        const SAFE_FALL_IN_SINGLE: f64 = 1e-5;
        const SAFE_FALL_IN_DOUBLE: f64 = 1e-10;
        let squared = self.first.squared_estimator;
        match (self.fixed_goal, self.strategy.preconditioner.precision()) {
            (Some(_), _) => now.residual < SAFE_FALL_IN_DOUBLE * self.first.residual,
            // The errors of an iteration for G⁻¹ add up in e.
            _ if self.strategy.norm == NormInversion::Iteration => {
                now.squared_estimator < SAFE_FALL_IF_INEXACT * squared
            }
            (None, Precision::Double) => now.squared_estimator < SAFE_FALL_IN_DOUBLE * squared,
            (None, _) => now.squared_estimator < SAFE_FALL_IN_SINGLE * squared,
        }
    }

    /// Whether the e that the steps have carried along is as good as one computed afresh.
    pub fn has_kept_its_digits(&self, now: IterationState) -> bool {
        const SAFE_FALL: f64 = 1e-3;
        let near_round_off = self.goal(now) <= self.floor;
        self.fixed_goal.is_none()
            && !near_round_off
            && !self.is_stale(now)
            && now.squared_estimator > SAFE_FALL * self.first.squared_estimator
    }

    fn digits_gained(&self, now: IterationState) -> f64 {
        (self.first.residual / now.residual).log10()
    }

    /// At the rate so far, or at first at the usual rate.
    pub fn steps_to_go(&self, now: IterationState) -> f64 {
        /// The forecast counts in so many steps that gain so many digits each.
        const STEPS: f64 = 3.0;
        const USUAL: f64 = 0.2;
        let steps = STEPS + (now.iterations - self.first.iterations) as f64;
        let digits = STEPS * USUAL + self.digits_gained(now).max(0.0);
        (now.residual / self.goal(now)).log10().max(0.0) * steps / digits
    }

    /// If convergence is slow, how many more steps it is likely to need.
    pub fn slow_steps_to_go(&self, now: IterationState) -> Option<f64> {
        /// A solve usually takes about this many steps, and gains 0.3 digits in each.
        /// It is slow if it needs twice as many, or gains half as much.
        const PATIENCE: f64 = 12.0;
        const SLOW: f64 = 0.15;
        /// Keeps the forecast finite where nothing has been gained.
        const LEAST_DIGITS: f64 = 0.1;
        let steps = (now.iterations - self.first.iterations) as f64;
        let digits = self.digits_gained(now);
        let overdue = self.fixed_goal.is_none() && steps >= 2.0 * PATIENCE;
        let slow = steps >= PATIENCE && (digits < SLOW * steps || overdue);
        let digits_to_go = (now.residual / self.goal(now)).log10();
        slow.then_some(steps * digits_to_go / digits.max(LEAST_DIGITS))
    }
}
