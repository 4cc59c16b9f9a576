//! The operators of the normal equations Nᵀ G⁻¹ N x = Nᵀ G⁻¹ L, with their factors.
//! A system knows no load, so it serves any number of them.

use super::analysis::Analysis;
use super::budget::{self, Footprint};
use super::preconditioner::{Preconditioner, StokesInverse};
use super::stokes_factor::StokesFactor;
use super::stokes_iteration::StokesIteration;
use crate::control::{Control, reserve_memory};
use crate::error::{Fault, Result};
use crate::fem::field::Value;
use crate::linalg::multifrontal::Precision;
use crate::stokes::discretization::Discretization;
use crate::stokes::element::Norm;
use crate::stokes::forms::fast_apply;
use crate::stokes::forms::load::Load;
use crate::stokes::norm::{
    GramFactor, GramInverse, GramIteration, Leeway, Representative, SlowPressure, TestNorm,
};
use crate::stokes::trial::Trial;
use std::sync::Arc;

pub struct System<'a> {
    pub d: &'a Discretization<'a>,
    pub norm: TestNorm<'a>,
    pub(super) analysis: Arc<Analysis>,
    pub(super) preconditioner: Preconditioner,
    /// Of C.
    pub(super) precision: Precision,
    pub(super) control: &'a Control,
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
        precision: Precision,
        control: &'a Control,
    ) -> Result<Self> {
        /// Small trees leave threads idle, so they go side by side. From this many bytes on they take
        /// turns with the work space.
        const LARGE: f64 = 1.5e8;
        let Analysis {
            trial,
            dissection,
            gram,
            continuous,
            stokes,
            ..
        } = &*analysis;
        // Double precision is for the hard cases, and for a second try.
        let continuous = continuous
            .as_ref()
            .filter(|_| precision != Precision::Double);
        let gram = continuous.map_or(gram, |continuous| &continuous.plan);
        let reserve = |footprint| {
            let bytes = budget::memory(d, gram, footprint, precision);
            reserve_memory(bytes, d.method.memory_limit).map(|()| bytes)
        };
        let steps = stokes
            .as_ref()
            .and_then(|plan| budget::steps_for_stokes(d, plan, precision));
        let bytes = reserve(match (stokes, steps) {
            (Some(plan), Some(_)) => Footprint::of_iteration(d, plan),
            (Some(plan), None) => Footprint::of_factor(plan, precision),
            (None, _) => Footprint::of_multigrid(d),
        })?;

        let flops = stokes.as_ref().map_or(0.0, |plan| plan.fronts.flops());
        let fraction = flops / (flops + 2.0 * gram.fronts.flops());
        let invert_stokes = |plan| {
            if let Some(steps) = steps {
                if let Some(iteration) = StokesIteration::new(d, trial, dissection, steps, control)?
                {
                    control.advance(fraction);
                    return Ok(StokesInverse::Iteration(Box::new(iteration)));
                }
                reserve(Footprint::of_factor(plan, precision))?;
            }
            StokesFactor::new(d, trial, plan, precision, control, fraction)
                .map(StokesInverse::Factor)
        };
        let factor_stokes = || match stokes {
            Some(plan) => invert_stokes(plan).map(|inverse| Preconditioner::Stokes {
                inverse,
                slow: None,
            }),
            None => Preconditioner::of_the_paper(d, trial),
        };
        let factor_norm = || {
            let rest = 1.0 - fraction;
            let inverse = match continuous {
                Some(continuous) => {
                    GramInverse::Iteration(GramIteration::new(d, continuous, control, rest)?)
                }
                None => {
                    let precision = budget::precision_of_gram(d, gram, precision);
                    GramInverse::Factor(GramFactor::new(
                        d, gram, dissection, precision, control, rest,
                    )?)
                }
            };
            TestNorm::new(d, inverse, dissection, control)
        };
        let (preconditioner, norm) = if bytes < LARGE {
            rayon::join(factor_stokes, factor_norm)
        } else {
            (factor_stokes(), factor_norm())
        };
        let norm = norm?;
        let mut preconditioner = preconditioner?;
        if let Preconditioner::Stokes { slow, .. } = &mut preconditioner
            && (norm.kind == Norm::Slender || d.method.galerkin)
        {
            *slow = Some(SlowPressure::new(d, trial, &norm.lubrication, control)?);
        }
        Ok(Self {
            d,
            norm,
            analysis,
            preconditioner,
            precision,
            control,
        })
    }

    pub fn trial(&self) -> &Trial {
        &self.analysis.trial
    }

    #[cfg(test)]
    pub fn iterates_for_stokes(&self) -> bool {
        matches!(
            self.preconditioner,
            Preconditioner::Stokes {
                inverse: StokesInverse::Iteration(_),
                ..
            }
        )
    }

    /// L − N x
    pub(super) fn residual(&self, load: &Load, x: &[f64]) -> Vec<Value> {
        fast_apply::residual(self.d, &load.values, &self.trial().embed(x))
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
        let carrying: f64 = (0..self.d.cells.len())
            .map(|cell| self.norm.carrying(&e, cell))
            .sum();
        Ok((e, square + carrying))
    }

    /// Nᵀ e
    pub fn transposed(&self, e: &Representative) -> Vec<f64> {
        fast_apply::stokes_transposed(self.d, self.trial(), &self.norm.joined(e))
    }

    /// G⁻¹ N x
    pub fn response(&self, x: &[f64], leeway: Leeway) -> Result<Representative> {
        let image = fast_apply::stokes(self.d, &self.trial().embed(x));
        self.norm.representative(&image, leeway)
    }
}
