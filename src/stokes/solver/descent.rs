//! Conjugate gradients on the normal equations, with one preconditioner.

use super::preconditioner::Preconditioner;
use super::stopping::{Accuracy, Standing, Stretch, Trust};
use super::system::System;
use crate::error::{Fault, Result};
use crate::linalg::krylov::{ConjugateGradients, Operator};
use crate::stokes::forms::load::Load;
use crate::stokes::norm::{Leeway, Representative, round_off};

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
        preconditioner: &Preconditioner,
        give_up: GiveUp,
    ) -> Result<Option<Representative>> {
        /// The true estimator moves the goal a little, which is not worth another stretch.
        const LEEWAY: f64 = 1.01;
        let system = self.system;
        let precondition =
            |r: &[f64]| preconditioner.apply(system.d, system.trial(), &system.norm, r);
        let trust = Trust::of(preconditioner, system.precision, self.iterations);
        let fixed_goal = self.fixed_goal(&precondition)?;

        let (mut e, mut square) = system.representative(self.load, &self.x)?;
        loop {
            system.control.check()?;
            let mut cg = ConjugateGradients::new(&precondition, system.transposed(&e));
            let stretch = self.stretch(self.standing(&cg, square), fixed_goal, &trust);
            let Some(mut now) = self.step_through(&stretch, &trust, &mut cg, &mut e, give_up)?
            else {
                return Ok(None);
            };
            if !stretch.has_kept_its_digits(now) {
                (e, square) = system.representative(self.load, &self.x)?;
                now.squared_estimator = square;
            }
            square = now.squared_estimator;
            if now.residual <= LEEWAY * stretch.goal(now) && square.is_finite() {
                return Ok(Some(e));
            }
            if now.iterations >= trust.most_iterations || !(now.residual + square).is_finite() {
                return Err(Fault::precision(format!(
                    "the solve did not converge: after {} iterations the residual is {:.1e} times its goal. \
                     Very flat cells or an extreme penalty can cause this",
                    now.iterations,
                    now.residual / stretch.goal(now)
                )));
            }
        }
    }

    /// Takes the steps of one stretch, and e along with them. None if it gave up.
    fn step_through(
        &mut self,
        stretch: &Stretch,
        trust: &Trust,
        cg: &mut ConjugateGradients,
        e: &mut Representative,
        give_up: GiveUp,
    ) -> Result<Option<Standing>> {
        let system = self.system;
        let mut now = stretch.first;
        let mut reported = 0.0;
        while now.residual > stretch.floor
            && !stretch.is_stale(now)
            && now.iterations < trust.most_iterations
        {
            system.control.check()?;
            // Measuring the residual has also found a direction, so one more step is cheap.
            let is_last = now.residual <= stretch.goal(now);
            if !is_last && stretch.slow_steps_to_go(now).is_some_and(give_up) {
                return Ok(None);
            }
            system.control.advance(stretch.progress(now) - reported);
            reported = stretch.progress(now).max(reported);

            let response = system.response(cg.direction(), stretch.leeway(now))?;
            let image = system.transposed(&response);
            let step = cg.step(&mut self.x, &image);
            e.subtract(step.length, &response);
            self.iterations += 1;
            if !is_last {
                cg.turn(step, &image);
            }
            now = self.standing(cg, now.squared_estimator - step.gain);
            if is_last {
                break;
            }
        }
        Ok(Some(now))
    }

    fn standing(&self, cg: &ConjugateGradients, squared_estimator: f64) -> Standing {
        Standing {
            iterations: self.iterations,
            residual: cg.residual_norm(),
            squared_estimator,
        }
    }

    /// The residual that a tolerance relative to the right-hand side asks for.
    fn fixed_goal(&self, precondition: Operator) -> Result<Option<f64>> {
        /// `DGk` leaves no estimator to compare with.
        const FOR_DG: f64 = 1e-13;
        let method = self.system.d.method;
        let tolerance = method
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

    fn stretch(&self, first: Standing, fixed_goal: Option<f64>, trust: &Trust) -> Stretch {
        /// Weak eddies have their own, smaller round-off, so the iteration goes on below that of the whole.
        const OF_ROUND_OFF: f64 = 0.01;
        let System { d, precision, .. } = *self.system;
        let trial = self.system.trial();
        // A large penalty on data that jump can make the estimator far larger than the flow itself.
        let velocities = &self.x[..trial.first_pressure()];
        let fastest = velocities.iter().map(|u| u.abs()).fold(0.0, f64::max);
        Stretch {
            first,
            fixed_goal,
            of_estimator: trust.of_estimator * self.reducible * self.accuracy.slack(),
            ceiling: if fastest > 0.0 && d.method.beta > 1.0 {
                fastest
            } else {
                f64::INFINITY
            },
            floor: OF_ROUND_OFF * round_off(d, &trial.embed(&self.x)),
            inexact: self.system.norm.iterates(),
            precision,
        }
    }
}
