//! Solving Nᵀ G⁻¹ N x = Nᵀ G⁻¹ L: where to start, and when to switch to the exact inverse.

use super::descent::Descent;
use super::memory::bytes_of_factor;
use super::preconditioner::{Preconditioner, StokesInverse};
use super::saddle::SaddleMatrix;
use super::stopping::Accuracy;
use super::strategy::{Cost, Preconditioning};
use super::system::{Iterate, System};
use crate::control::reserve_memory;
use crate::error::{Fault, Result};
use crate::fem::field::{Field, Value};
use crate::stokes::load::Load;
use crate::stokes::method::Solver;
use crate::stokes::norm::Representative;
use std::cell::LazyCell;

/// What the level before hands on.
pub(crate) struct Start {
    pub flow: Field,
    /// The fraction of its estimator that refinement can still reduce; the solve must resolve that part.
    pub reducible: f64,
    /// How much of each mode of the free bodies that flow has, if that is known.
    pub amounts: Vec<f64>,
}

pub(super) fn minimize(
    system: &mut System,
    load: &Load,
    start: Option<&Start>,
    accuracy: Accuracy,
) -> Result<Iterate> {
    let x = first_guess(system, load, start);
    let mut descent = Descent {
        system,
        load,
        x,
        iterations: 0,
        reducible: start.map_or(1.0, |start| start.reducible),
        accuracy,
    };
    let (e, exact_inverse) = converge_or_switch(&mut descent)?;
    let iterate = Iterate {
        x: descent.x,
        e,
        iterations: descent.iterations,
    };
    if let Some(exact_inverse) = exact_inverse {
        system.preconditioner = exact_inverse;
        system.strategy.preconditioner = Preconditioning::SaddleFactor;
    }
    Ok(iterate)
}

pub(super) fn first_guess(system: &System, load: &Load, start: Option<&Start>) -> Vec<f64> {
    let trial = system.trial();
    let driven = load.values.iter().any(|&value| value != Value::ZERO);
    let mut x = match (start, &system.preconditioner) {
        (Some(start), _) if driven => trial.interpolate(
            &system.d.space.layout,
            &system.d.space.scaled(&start.flow, load.datum),
        ),
        (_, Preconditioner::Stokes { inverse, .. }) => galerkins_flow(system, inverse, load),
        _ => vec![0.0; trial.dofs()],
    };
    // No step of the iteration changes these amounts.
    trial.set_motions(&mut x, load.amounts.iter().copied());
    x
}

/// C⁻¹ Eᵀ L
fn galerkins_flow(system: &System, inverse: &StokesInverse, load: &Load) -> Vec<f64> {
    /// High orders can resolve so much, and here digits cost least.
    const ERROR: f64 = 1e-4;
    let trial = system.trial();
    let rhs = trial.restrict(&load.values);
    match inverse {
        StokesInverse::Iteration(iteration) => {
            iteration.solve(trial, &system.norm.lubrication, &rhs, ERROR)
        }
        StokesInverse::Factor(factor) => factor.solve(trial, rhs),
    }
}

/// If the iteration is slow and the exact inverse is the cheaper way, finishes with that and returns it.
fn converge_or_switch(descent: &mut Descent) -> Result<(Representative, Option<Preconditioner>)> {
    let system = descent.system;
    let System {
        d,
        analysis,
        norm,
        preconditioner,
        ..
    } = system;
    let limit = system.options().memory_limit;
    let own = (system.strategy.preconditioner, preconditioner);
    let may_switch = system.options().solver == Solver::Auto
        && !d.method.element.is_discontinuous()
        && !matches!(preconditioner, Preconditioner::Saddle(_));
    let saddle = LazyCell::new(|| {
        SaddleMatrix::new(
            d,
            &analysis.trial,
            norm.slender_part(),
            &analysis.dissection,
            limit,
        )
    });
    let pays = |steps| {
        // The other factors stay, so this one may take only half of the memory.
        let fits =
            |plan| reserve_memory(bytes_of_factor(plan), limit.map(|limit| limit / 2.0)).is_ok();
        may_switch
            && saddle.as_ref().is_ok_and(|saddle| {
                analysis.facts.saddle_pays(Cost::of(&saddle.plan), steps) && fits(&saddle.plan)
            })
    };
    if let Some(e) = descent.converge(own, &pays)? {
        return Ok((e, None));
    }

    let so_far = descent.x.clone();
    let switched = saddle.as_ref().map_err(Fault::clone).and_then(|saddle| {
        let exact_inverse = Preconditioner::Saddle(saddle.factor(system.control)?);
        Ok((
            converge(descent, (Preconditioning::SaddleFactor, &exact_inverse))?,
            Some(exact_inverse),
        ))
    });
    match switched {
        Err(fault) if !fault.is_cancelled() => {
            descent.x = so_far;
            Ok((converge(descent, own)?, None))
        }
        outcome => outcome,
    }
}

/// However slowly.
fn converge(
    descent: &mut Descent,
    preconditioner: (Preconditioning, &Preconditioner),
) -> Result<Representative> {
    let e = descent.converge(preconditioner, &|_| false)?;
    e.ok_or_else(|| Fault::precision("the solve did not converge"))
}
