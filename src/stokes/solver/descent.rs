//! Conjugate gradients on the normal equations, with one preconditioner.

use super::preconditioner::Preconditioner;
use super::stopping::{Accuracy, IterationState, StoppingRule};
use super::strategy::Preconditioning;
use super::system::System;
use crate::error::{Fault, Result};
use crate::linalg::krylov::{ConjugateGradients, LinearMap};
use crate::stokes::load::Load;
use crate::stokes::norm::{Leeway, Representative};

/// Is told how many more steps a slow iteration is likely to need, and says whether to abandon it.
pub(super) type GiveUp<'a> = &'a dyn Fn(f64) -> bool;

pub(super) struct Descent<'a> {
    pub system: &'a System<'a>,
    pub load: &'a Load,
    pub x: Vec<f64>,
    pub iterations: usize,
    /// The fraction of the estimator that refinement can still reduce.
    pub reducible: f64,
    pub accuracy: Accuracy,
}

impl Descent<'_> {
    /// Improves x until the goal is met, and returns its residual's representative. None if it gave up.
    pub fn converge(
        &mut self,
        (kind, preconditioner): (Preconditioning, &Preconditioner),
        give_up: GiveUp,
    ) -> Result<Option<Representative>> {
        /// The true estimator moves the goal a little, which is not worth a restart.
        const LEEWAY: f64 = 1.01;
        /// Its part of the progress.
        const OF_FIRST_GUESS: f64 = 0.05;
        let system = self.system;
        let precondition =
            |r: &[f64]| preconditioner.apply(system.d, system.trial(), &system.norm, r);
        let most_iterations = self.iterations + kind.most_iterations();
        let fixed_goal = self.fixed_goal(&precondition)?;

        system.control.approach(OF_FIRST_GUESS);
        let (mut e, mut square) = system.representative(self.load, &self.x)?;
        loop {
            system.control.check()?;
            let mut cg = ConjugateGradients::new(&precondition, system.transposed(&e));
            let rule = self.rule(self.state(&cg, square), fixed_goal, kind);
            let Some(mut now) =
                self.step_through(&rule, most_iterations, &mut cg, &mut e, give_up)?
            else {
                return Ok(None);
            };
            if !rule.has_kept_its_digits(now) {
                (e, square) = system.representative(self.load, &self.x)?;
                now.squared_estimator = square;
            }
            square = now.squared_estimator;
            if now.residual <= LEEWAY * rule.goal(now) && square.is_finite() {
                return Ok(Some(e));
            }
            if now.iterations >= most_iterations || !(now.residual + square).is_finite() {
                return Err(Fault::precision(format!(
                    "the solve did not converge: after {} iterations the residual is {:.1e} times its goal. \
                     Very flat cells, an extreme penalty or extreme materials can cause this",
                    now.iterations,
                    now.residual / rule.goal(now)
                )));
            }
        }
    }

    /// Takes the steps up to the next restart, and e along with them. None if it gave up.
    fn step_through(
        &mut self,
        rule: &StoppingRule,
        most_iterations: usize,
        cg: &mut ConjugateGradients,
        e: &mut Representative,
        give_up: GiveUp,
    ) -> Result<Option<IterationState>> {
        let system = self.system;
        let mut now = rule.first;
        let mut length = 1.0;
        while now.residual > rule.floor && !rule.is_stale(now) && now.iterations < most_iterations {
            system.control.check()?;
            // Measuring the residual has also found a direction, so one more step is cheap.
            let is_last = now.residual <= rule.goal(now);
            if !is_last && rule.slow_steps_to_go(now).is_some_and(give_up) {
                return Ok(None);
            }
            system.control.approach(1.0 / (2.0 + rule.steps_to_go(now)));

            let response = system.response(&cg.direction, rule.leeway(now, length))?;
            let image = system.transposed(&response);
            length = cg.step(&mut self.x, &image);
            let gain = length * cg.square;
            e.subtract(length, &response);
            self.iterations += 1;
            if !is_last {
                cg.turn(length, &image);
            }
            now = self.state(cg, now.squared_estimator - gain);
            if is_last {
                break;
            }
        }
        Ok(Some(now))
    }

    fn state(&self, cg: &ConjugateGradients, squared_estimator: f64) -> IterationState {
        IterationState {
            iterations: self.iterations,
            residual: cg.residual_norm(),
            squared_estimator,
        }
    }

    /// The residual that a tolerance relative to the right-hand side asks for.
    fn fixed_goal(&self, precondition: LinearMap) -> Result<Option<f64>> {
        /// `DGk` leaves no estimator to compare with.
        const FOR_DG: f64 = 1e-13;
        let method = self.system.d.method;
        let tolerance = self
            .system
            .options()
            .tolerance
            .or(method.element.is_discontinuous().then_some(FOR_DG));
        let Some(tolerance) = tolerance.filter(|&tolerance| tolerance > 0.0) else {
            return Ok(tolerance);
        };
        let of_load = self
            .system
            .norm
            .representative(&self.load.values, Leeway::USUAL)?;
        let rhs = self.system.transposed(&of_load);
        Ok(Some(
            tolerance * ConjugateGradients::new(precondition, rhs).residual_norm(),
        ))
    }

    fn rule(
        &self,
        first: IterationState,
        fixed_goal: Option<f64>,
        kind: Preconditioning,
    ) -> StoppingRule {
        /// Weak eddies have their own, smaller round-off, so the iteration goes on below that of the whole.
        const OF_ROUND_OFF: f64 = 0.01;
        let System { d, strategy, .. } = *self.system;
        let trial = self.system.trial();
        // A large penalty on data that jump can make the estimator far larger than the flow itself.
        let velocities = &self.x[..trial.first_pressure()];
        let fastest = velocities.iter().map(|u| u.abs()).fold(0.0, f64::max);
        StoppingRule {
            first,
            fixed_goal,
            of_estimator: kind.tolerance() * self.reducible * self.accuracy.slack(),
            ceiling: if fastest > 0.0 && d.method.beta > 1.0 {
                fastest
            } else {
                f64::INFINITY
            },
            floor: OF_ROUND_OFF * d.space.round_off(&trial.embed(&self.x)),
            strategy,
        }
    }
}
