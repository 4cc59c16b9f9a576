//! The operators of the normal equations Nᵀ G⁻¹ N x = Nᵀ G⁻¹ L, with their factors.
//! A system knows no load, so it serves any number of them.

use super::analysis::Analysis;
use super::memory::{Plans, bytes_to_solve};
use super::preconditioner::{Blocks, Preconditioner, StokesInverse};
use super::stokes_factor::StokesFactor;
use super::stokes_iteration::StokesIteration;
use super::strategy::{NormInversion, Preconditioning, Strategy, choose};
use crate::control::{Control, reserve_memory};
use crate::error::{Fault, Result};
use crate::fem::field::Value;
use crate::stokes::discretization::Discretization;
use crate::stokes::load::Load;
use crate::stokes::method::{Norm, SolverOptions};
use crate::stokes::norm::{
    GramFactor, GramInverse, GramIteration, Leeway, NodalPlan, Representative, SlowPressure,
    TestNorm,
};
use crate::stokes::trial::Trial;
use std::sync::Arc;

pub struct System<'a> {
    pub d: &'a Discretization<'a>,
    pub norm: TestNorm<'a>,
    pub(super) analysis: Arc<Analysis>,
    pub(super) preconditioner: Preconditioner,
    /// What was chosen, or what has since taken its place.
    pub strategy: Strategy,
    pub control: &'a Control,
}

/// Unknowns, with the representative of their residual.
pub struct Iterate {
    pub x: Vec<f64>,
    pub e: Representative,
    pub iterations: usize,
}

impl<'a> System<'a> {
    pub(super) fn new(
        d: &'a Discretization,
        analysis: Arc<Analysis>,
        strategy: Strategy,
        control: &'a Control,
    ) -> Result<Self> {
        let Analysis {
            trial,
            dissection,
            facts,
            ..
        } = &*analysis;
        let iterates = strategy.preconditioner == Preconditioning::SchurIteration;
        let nodal = iterates.then(|| NodalPlan::new(d, trial, dissection));
        let plans = Plans {
            gram: &analysis.gram,
            stokes: analysis.stokes.as_ref(),
            nodal: nodal
                .as_ref()
                .map(|nodal| (&nodal.scalar, facts.precision())),
        };
        reserve_memory(
            bytes_to_solve(d, plans, strategy),
            facts.options.memory_limit,
        )?;
        // The parts of the progress that are the preconditioner's and the norm's.
        let fraction = facts.stokes.flops / (facts.stokes.flops + 2.0 * facts.gram.flops);
        let rest = 1.0 - fraction;

        let precision = facts.precision();
        let stokes_iteration =
            |plan| StokesIteration::new(d, trial, plan, precision, control, fraction).map(Box::new);
        let stokes_inverse = || match (&nodal, plans.stokes) {
            (Some(plan), _) => Some(stokes_iteration(plan).map(StokesInverse::Iteration)),
            (None, Some(plan)) => {
                let precision = strategy.preconditioner.precision();
                let factor = StokesFactor::new(d, trial, plan, precision, control, fraction);
                Some(factor.map(Box::new).map(StokesInverse::Factor))
            }
            (None, None) => None,
        };
        let (inverse, gram) = match (strategy.norm, &nodal) {
            (NormInversion::Iteration, Some(plan)) => {
                let stokes = stokes_iteration(plan)?;
                let velocity = stokes.velocity.clone();
                let gram =
                    GramIteration::new(d, (trial, plan), velocity, precision, control, rest)?;
                (
                    Some(StokesInverse::Iteration(stokes)),
                    GramInverse::Iteration(gram),
                )
            }
            // The tree of a small or a long mesh is nearly a chain, and alone it would leave a thread idle.
            (norm, _) => {
                let (inverse, gram) = rayon::join(stokes_inverse, || {
                    GramFactor::new(d, plans.gram, dissection, norm.precisions(), control, rest)
                });
                (inverse.transpose()?, GramInverse::Factor(gram?))
            }
        };
        let norm = TestNorm::new(d, gram, dissection, control)?;

        let preconditioner = match inverse {
            Some(inverse) => {
                let has_slow_part = norm.kind == Norm::Slender || d.method.galerkin;
                let slow = has_slow_part.then(|| SlowPressure::new(d, &norm.lubrication, control));
                Preconditioner::Stokes {
                    inverse,
                    slow: slow.transpose()?,
                }
            }
            None if strategy.preconditioner == Preconditioning::Norm => Preconditioner::Gram,
            None => Preconditioner::Blocks(Box::new(Blocks::new(d, trial)?)),
        };
        Ok(Self {
            d,
            norm,
            analysis,
            preconditioner,
            strategy,
            control,
        })
    }

    /// The same with no reduced precision, for when a solve has failed. None if this one has all its digits.
    pub fn with_all_digits(&self) -> Option<Result<Self>> {
        let safest = self.analysis.facts.safest();
        (choose(&self.analysis.facts) != safest && self.strategy != safest)
            .then(|| Self::new(self.d, self.analysis.clone(), safest, self.control))
    }

    pub(super) fn options(&self) -> SolverOptions {
        self.analysis.facts.options
    }

    pub fn trial(&self) -> &Trial {
        &self.analysis.trial
    }

    /// L − N x
    pub(super) fn residual(&self, load: &Load, x: &[f64]) -> Vec<Value> {
        self.d
            .operator
            .residual(&load.values, &self.trial().embed(x))
    }

    /// e = G⁻¹ (L − N x), and |||e|||².
    pub(super) fn representative(&self, load: &Load, x: &[f64]) -> Result<(Representative, f64)> {
        let residual = self.residual(load, x);
        let e = self.norm.representative(&residual, Leeway::USUAL)?;
        let products = e.values.iter().zip(&residual).map(|(e, r)| *e * *r);
        let square = products.sum::<Value>().element_sum();
        if square < 0.0 {
            return Err(Fault::precision(
                "the test norm is singular to working precision; lower the penalty or β",
            ));
        }
        let carrying: f64 = (0..self.d.space.cells.len())
            .map(|cell| self.norm.carrying(&e, cell))
            .sum();
        Ok((e, square + carrying))
    }

    /// Nᵀ e
    pub fn transposed(&self, e: &Representative) -> Vec<f64> {
        self.trial()
            .restrict(&self.d.operator.stokes_transposed(&self.norm.joined(e)))
    }

    /// G⁻¹ N x
    pub fn response(&self, x: &[f64], leeway: Leeway) -> Result<Representative> {
        let image = self.d.operator.stokes(&self.trial().embed(x));
        self.norm.representative(&image, leeway)
    }
}
