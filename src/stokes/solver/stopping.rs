//! When conjugate gradients have done enough, must start afresh, or are too slow to go on with.
//!
//! Their residual r is measured as √(r·Pr), with P the preconditioner.

use super::preconditioner::Preconditioner;
use crate::linalg::multifrontal::Precision;
use crate::stokes::norm::Leeway;

#[derive(Clone, Copy)]
pub(crate) enum Accuracy {
    Full,
    /// For a goal's second solution, whose error counts only times that of the flow.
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

/// What a preconditioner can be trusted with.
pub(super) struct Trust {
    /// The residual to reach, as a fraction of the estimator. The weaker the preconditioner, the more
    /// the residual understates the error.
    pub of_estimator: f64,
    pub most_iterations: usize,
}

impl Trust {
    /// After `done` iterations with another.
    pub fn of(preconditioner: &Preconditioner, precision: Precision, done: usize) -> Self {
        /// It leaves the errors within half of the 1 % that is promised.
        const WITH_STOKES: f64 = 4e-3;
        let (of_estimator, most_iterations) = match (preconditioner, precision) {
            (Preconditioner::Saddle(_), _) => (1e-3, done + 50),
            (Preconditioner::Stokes { .. }, Precision::Double) => (WITH_STOKES, 3_000),
            // Early enough to try again with more digits.
            (Preconditioner::Stokes { .. }, _) => (WITH_STOKES, 150),
            (Preconditioner::Blocks(_) | Preconditioner::Gram, _) => (2e-5, 30_000),
        };
        Self {
            of_estimator,
            most_iterations,
        }
    }
}

/// Where an iteration stands.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub iterations: usize,
    pub residual: f64,
    pub squared_estimator: f64,
}

/// The rule for one stretch of steps, from one true residual to the next.
pub(super) struct Stretch {
    pub first: Standing,
    /// The user's, if there is one. Otherwise the goal follows the estimator.
    pub fixed_goal: Option<f64>,
    pub of_estimator: f64,
    /// The most that the estimator counts for.
    pub ceiling: f64,
    /// The residual that round-off leaves.
    pub floor: f64,
    /// Whether G⁻¹ is an iteration, whose errors add up in e.
    pub inexact: bool,
    pub precision: Precision,
}

impl Stretch {
    /// The residual to reach.
    pub fn goal(&self, now: Standing) -> f64 {
        let estimator = now.squared_estimator.max(0.0).sqrt().min(self.ceiling);
        self.fixed_goal
            .unwrap_or(self.of_estimator * estimator)
            .max(self.floor)
    }

    /// For the response to a step. The steps shrink, and so do the digits that each needs.
    pub fn leeway(&self, now: Standing) -> Leeway {
        /// More would spoil the directions.
        const RELATIVE: f64 = 0.1;
        const OF_GOAL: f64 = 0.1;
        Leeway {
            relative: RELATIVE,
            absolute: OF_GOAL * self.goal(now),
        }
    }

    /// The running values are differences, so they must be computed afresh before they lose their digits.
    pub fn is_stale(&self, now: Standing) -> bool {
        const SAFE_FALL_IF_INEXACT: f64 = 0.04;
        const SAFE_FALL_IN_SINGLE: f64 = 1e-5;
        const SAFE_FALL_IN_DOUBLE: f64 = 1e-10;
        let squared = self.first.squared_estimator;
        match (self.fixed_goal, self.precision) {
            (Some(_), _) => now.residual < SAFE_FALL_IN_DOUBLE * self.first.residual,
            _ if self.inexact => now.squared_estimator < SAFE_FALL_IF_INEXACT * squared,
            (None, Precision::Double) => now.squared_estimator < SAFE_FALL_IN_DOUBLE * squared,
            (None, _) => now.squared_estimator < SAFE_FALL_IN_SINGLE * squared,
        }
    }

    /// Whether the e that the steps have carried along is as good as one computed afresh.
    pub fn has_kept_its_digits(&self, now: Standing) -> bool {
        const SAFE_FALL: f64 = 1e-3;
        let near_round_off = self.goal(now) <= self.floor;
        self.fixed_goal.is_none()
            && !near_round_off
            && !self.is_stale(now)
            && now.squared_estimator > SAFE_FALL * self.first.squared_estimator
    }

    fn digits_gained(&self, now: Standing) -> f64 {
        (self.first.residual / now.residual).log10()
    }

    /// From 0 to 1.
    pub fn progress(&self, now: Standing) -> f64 {
        self.digits_gained(now) / (self.first.residual / self.goal(now)).log10()
    }

    /// If convergence is slow, how many more steps it is likely to need.
    pub fn slow_steps_to_go(&self, now: Standing) -> Option<f64> {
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
