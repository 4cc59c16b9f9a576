//! The normal equations with their factors, and the iterations that solve them.

use super::factors::{GramFactor, Plan, StokesFactor};
use super::load::Load;
use super::norm::{Representative, SlowPressure, TestNorm};
use super::preconditioner::Preconditioner;
use super::saddle::SaddleMatrix;
use super::trial::Trial;
use super::{Discretization, Norm, Solver};
use crate::control::Control;
use crate::error::{Fault, Result};
use crate::fem::field::{Field, Value};
use crate::linalg::krylov::{ConjugateGradients, combine, dot};
use crate::linalg::multifrontal::Dissection;
use crate::linalg::multifrontal::Precision;
use rayon::prelude::*;
use std::cell::LazyCell;

/// Conjugate gradients usually reach the default tolerance in about this many steps, and gain 0.3 digits in each.
/// They are slow if they need twice as many, or gain half as much.
const PATIENCE: f64 = 12.0;
const SLOW: f64 = 0.15;

/// What the level before hands on.
pub(crate) struct Start {
    pub flow: Field,
    /// The share of its estimator that refinement can still reduce; the solve must resolve that part.
    pub reducible: f64,
}

pub(super) struct System<'a> {
    d: &'a Discretization<'a>,
    trial: &'a Trial,
    load: &'a [Value],
    datum: f64,
    pub norm: TestNorm<'a>,
    dissection: &'a Dissection,
    preconditioner: Preconditioner,
    precision: Precision,
    /// Of the factors, as often as one step reads them.
    entries_a_step: f64,
    control: &'a Control,
}

/// Unknowns, with the representative of their residual.
pub(super) struct Iterate {
    pub x: Vec<f64>,
    pub e: Representative,
    pub iterations: usize,
}

impl<'a> System<'a> {
    pub fn new(
        d: &'a Discretization,
        trial: &'a Trial,
        load: &'a Load,
        dissection: &'a Dissection,
        (gram, stokes): (&Plan, Option<&Plan>),
        precision: Precision,
        control: &'a Control,
    ) -> Result<Self> {
        let (of_gram, flops) = (
            GramFactor::precisions(d, gram, precision),
            stokes.map_or(0.0, |plan| plan.fronts.flops()),
        );
        let share = flops / (flops + 2.0 * gram.fronts.flops());
        let preconditioner = || match stokes {
            Some(plan) => StokesFactor::new(d, trial, plan, precision, control, share)
                .map(|c| Preconditioner::Stokes(c, None)),
            None => Preconditioner::of_the_paper(d, trial),
        };
        let entries_a_step =
            4.0 * (gram.fronts.entries() + stokes.map_or(0, |plan| plan.fronts.entries())) as f64;
        let factor_gram = || {
            TestNorm::new(
                d,
                GramFactor::new(d, gram, of_gram, control, 1.0 - share)?,
                dissection,
                control,
            )
        };
        // Small trees leave threads idle, so they go side by side; large ones take turns with the work space.
        let (preconditioner, norm) = if d.memory(gram, stokes, precision) < 1.5e8 {
            rayon::join(preconditioner, factor_gram)
        } else {
            (preconditioner(), factor_gram())
        };
        let (norm, mut preconditioner) = (norm?, preconditioner?);
        if let Preconditioner::Stokes(_, slow) = &mut preconditioner
            && (norm.kind == Norm::Slender || d.method.galerkin)
        {
            *slow = Some(SlowPressure::new(&norm.lubrication, control)?);
        }
        let (load, datum) = (&load.values, load.datum);
        Ok(Self {
            d,
            trial,
            load,
            datum,
            norm,
            dissection,
            preconditioner,
            precision,
            entries_a_step,
            control,
        })
    }

    /// L − N x
    fn residual(&self, x: &[f64]) -> Vec<Value> {
        let mut residual = self.d.stokes(&self.trial.embed(x));
        residual
            .par_iter_mut()
            .zip(self.load)
            .with_min_len(8192)
            .for_each(|(r, load)| *r = *load - *r);
        residual
    }

    /// e = G⁻¹ (L − N x), and |||e|||².
    fn representative(&self, x: &[f64]) -> Result<(Representative, f64)> {
        let residual = self.residual(x);
        let e = self.norm.representative(&residual);
        let square = e
            .values
            .iter()
            .zip(&residual)
            .map(|(e, r)| *e * *r)
            .sum::<Value>()
            .element_sum();
        if square < 0.0 {
            return Err(Fault::precision(
                "the test norm is singular to working precision; lower the penalty or β",
            ));
        }
        let square = square
            + (0..self.d.cells.len())
                .map(|cell| self.norm.carrying(&e, cell))
                .sum::<f64>();
        Ok((e, square))
    }

    /// Nᵀ e
    fn transposed(&self, e: &[Value]) -> Vec<f64> {
        self.d.stokes_transposed(self.trial, e)
    }

    /// Solves Nᵀ G⁻¹ N x = Nᵀ G⁻¹ L. If that goes slowly, and the exact inverse is the cheaper way, takes that.
    pub fn minimize(&self, start: Option<&Start>) -> Result<Iterate> {
        let (d, trial, reducible) = (
            self.d,
            self.trial,
            start.map_or(1.0, |start| start.reducible),
        );
        let mut x = match (
            start.filter(|_| self.load.iter().any(|&load| load != Value::ZERO)),
            &self.preconditioner,
        ) {
            (Some(start), _) => trial.interpolate(
                d,
                &start
                    .flow
                    .values
                    .iter()
                    .map(|&v| (v - Value::W * self.datum) / d.unit())
                    .collect::<Vec<_>>(),
            ),
            (None, Preconditioner::Stokes(factor, _)) => {
                factor.solve(trial, trial.restrict(self.load))
            }
            (None, _) => vec![0.0; trial.dofs()],
        };
        let (saddle, mut iterations) = (
            LazyCell::new(|| {
                SaddleMatrix::new(d, trial, self.norm.slender_part(), self.dissection)
            }),
            0,
        );
        let mut may_switch =
            d.method.solver == Solver::Auto && !d.method.element.is_discontinuous();
        loop {
            let pays = |saddle: &SaddleMatrix, steps: f64| {
                d.can_afford(&saddle.plan, steps * self.entries_a_step)
            };
            let give_up =
                |steps: f64| may_switch && saddle.as_ref().is_ok_and(|saddle| pays(saddle, steps));
            if let Some(e) = self.iterate(
                &self.preconditioner,
                &mut x,
                &mut iterations,
                reducible,
                give_up,
            )? {
                return Ok(Iterate { x, e, iterations });
            }
            let mut finished = x.clone();
            let outcome = saddle.as_ref().map_err(Fault::clone).and_then(|saddle| {
                let exact = Preconditioner::Saddle(saddle.factor(self.control)?);
                self.iterate(&exact, &mut finished, &mut iterations, reducible, |_| false)
            });
            match outcome {
                Ok(Some(e)) => {
                    return Ok(Iterate {
                        x: finished,
                        e,
                        iterations,
                    });
                }
                Err(fault) if fault.is_cancelled() => return Err(fault),
                _ => may_switch = false,
            }
        }
    }

    /// Conjugate gradients from `x`, which return the representative of the last residual. While they converge
    /// slowly, `give_up` is told how many more steps they are likely to need, and may end them with None.
    fn iterate(
        &self,
        preconditioner: &Preconditioner,
        x: &mut [f64],
        iterations: &mut usize,
        reducible: f64,
        give_up: impl Fn(f64) -> bool,
    ) -> Result<Option<Representative>> {
        let (d, trial, method) = (self.d, self.trial, self.d.method);
        let normal = |x: &[f64]| self.transposed(&self.norm.inverse(&d.stokes(&trial.embed(x))));
        let precondition = |r: &[f64]| preconditioner.apply(d, trial, &self.norm, r);
        // The weaker the preconditioner, the more the residual understates the error.
        let (share_of_estimator, most_iterations) = match (preconditioner, self.precision) {
            (Preconditioner::Saddle(_), _) => (1e-3, *iterations + 50),
            (Preconditioner::Stokes(..), Precision::Single) => (1e-3, 150),
            (Preconditioner::Stokes(..), Precision::Double) => (1e-3, 3_000),
            _ => (2e-5, 30_000),
        };
        // DGk leaves no residual to compare with.
        let tolerance = method
            .tolerance
            .or(method.element.is_discontinuous().then_some(1e-13));
        let fixed_goal = tolerance.map(|tolerance| {
            let rhs = || {
                ConjugateGradients::new(
                    &normal,
                    &precondition,
                    self.transposed(&self.norm.inverse(self.load)),
                )
            };
            if tolerance > 0.0 {
                tolerance * rhs().residual_norm()
            } else {
                0.0
            }
        });
        let (mut e, mut square) = self.representative(x)?;
        loop {
            let (first_square, floor) = (square, 0.01 * d.round_off(&trial.embed(x)));
            // A large penalty on data that jump can make the estimator far larger than the flow itself.
            let fastest = x[..trial.first_pressure()]
                .iter()
                .fold(0.0, |most: f64, u| most.max(u.abs()));
            let ceiling = if fastest > 0.0 && method.beta > 1.0 {
                fastest
            } else {
                f64::INFINITY
            };
            let following =
                |square: f64| share_of_estimator * reducible * square.max(0.0).sqrt().min(ceiling);
            let goal = |square: f64| fixed_goal.unwrap_or(following(square)).max(floor);
            let mut cg = ConjugateGradients::new(
                &normal,
                &precondition,
                self.transposed(&self.norm.joined(e)),
            );
            let (first_norm, first_iteration, mut progress) =
                (cg.residual_norm(), *iterations, 0.0);
            // The running estimator is a difference, so start again from the true one before it loses its digits.
            let stale = |square: f64, norm: f64| match fixed_goal {
                None => {
                    square
                        < first_square
                            * if self.precision == Precision::Single {
                                1e-5
                            } else {
                                1e-10
                            }
                }
                Some(_) => norm < 1e-10 * first_norm,
            };
            while cg.residual_norm() > goal(square)
                && !stale(square, cg.residual_norm())
                && *iterations < most_iterations
            {
                self.control.check()?;
                let (steps, digits) = (
                    (*iterations - first_iteration) as f64,
                    (first_norm / cg.residual_norm()).log10(),
                );
                let slow = steps >= PATIENCE
                    && (digits < SLOW * steps || (fixed_goal.is_none() && steps >= 2.0 * PATIENCE));
                if slow
                    && give_up(
                        steps * (cg.residual_norm() / goal(square)).log10() / digits.max(0.1),
                    )
                {
                    return Ok(None);
                }
                let reached = digits / (first_norm / goal(square)).log10();
                self.control.advance(reached - progress);
                progress = reached.max(progress);
                square -= cg.step(x);
                *iterations += 1;
            }
            (e, square) = self.representative(x)?;
            if cg.residual_norm() <= 1.01 * goal(square) && square.is_finite() {
                return Ok(Some(e));
            }
            if *iterations >= most_iterations || !(cg.residual_norm() + square).is_finite() {
                return Err(Fault::precision(format!(
                    "the solve did not converge: after {iterations} iterations the residual is {:.1e} times its goal. \
                     Very flat cells or an extreme penalty can cause this",
                    cg.residual_norm() / goal(square)
                )));
            }
        }
    }

    /// Solves the trial space's own rows, refining iteratively since the factor has pivots as small as ε.
    /// The term in ε spares slow pressures. They are large in a long channel, and ε times them would be a leak.
    pub fn galerkin(&self) -> Result<Iterate> {
        let (d, trial) = (self.d, self.trial);
        let Preconditioner::Stokes(factor, Some(slow)) = &self.preconditioner else {
            unreachable!("plain Galerkin factors C")
        };
        let (epsilon, mass) = (StokesFactor::stabilization(d).mass, &d.reference.mass);
        let (mut x, mut last) = (vec![0.0; trial.dofs()], f64::INFINITY);
        for iterations in 1.. {
            self.control.check()?;
            let (mut residual, flow) = (self.residual(&x), trial.embed(&x));
            for ((residual, flow), cell) in residual
                .chunks_mut(mass.rows)
                .zip(flow.chunks(mass.rows))
                .zip(&d.cells)
            {
                let p: Vec<f64> = flow.iter().map(|value| value.w).collect();
                residual
                    .iter_mut()
                    .enumerate()
                    .for_each(|(i, r)| r.w += epsilon * cell.volume * dot(mass.row(i), &p));
            }
            let mut residual = trial.restrict(&residual);
            let spared = slow.times(d, trial, &x[trial.first_pressure()..]);
            combine(
                1.0,
                &mut residual[trial.first_pressure()..],
                -epsilon,
                &spared,
            );
            let change = factor.solve(trial, residual);
            combine(1.0, &mut x, 1.0, &change);
            let (step, size) = (d.norm(&trial.embed(&change)), d.norm(&trial.embed(&x)));
            if step > 1e-14 * size && step < 0.7 * last && iterations < 60 {
                last = step;
            } else if step <= 1e-3 * size {
                return Ok(Iterate {
                    e: self.representative(&x)?.0,
                    x,
                    iterations,
                });
            } else {
                break;
            }
        }
        Err(Fault::precision(
            "the solve did not converge: plain Galerkin is too close to singular on this mesh",
        ))
    }
}
