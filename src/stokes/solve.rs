//! Solving one level: minimize the residual in the dual norm, and split what is left among the cells.

use super::factors::{GramFactor, StokesFactor};
use super::forces::BoundaryResult;
use super::system::{Iterate, Start, System};
use super::trial::Trial;
use super::{Discretization, Solver};
use crate::control::{Control, reserve_memory};
use crate::error::{Error, Result};
use crate::fem::field::{Field, Value};
use crate::linalg::factor::Precision;
use std::time::Instant;

/// The parts of a level's work that are timed.
pub(crate) const PHASES: [&str; 4] = ["analysing", "factoring", "iterating", "estimating"];

/// In the user's units.
pub(crate) struct Solution {
    pub flow: Field,
    /// The residual's representative e.
    pub residual: Field,
    /// E_K², as the velocity's part and the pressure's.
    pub indicators: Vec<[f64; 2]>,
    pub boundaries: Vec<BoundaryResult>,
    pub trial_dofs: usize,
    pub iterations: usize,
    /// Whether the estimator is at round-off.
    pub exact: bool,
    pub seconds: [f64; PHASES.len()],
}

impl Discretization<'_> {
    pub fn solve(&self, start: Option<&Start>, control: &Control) -> Result<Solution> {
        let mut seconds = [0.0; PHASES.len()];
        let mut clock = Instant::now();
        let mut lap =
            |phase: usize| seconds[phase] += std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64();

        control.begin_phase(PHASES[0])?;
        let (dissection, (trial, load)) = rayon::join(|| self.mesh.dissect(), || (Trial::new(self), self.load()));
        let (dissection, load) = (dissection?, load?);
        control.check()?;
        let factored = self.method.solver == Solver::Auto || self.method.galerkin;
        let (gram, stokes) = rayon::join(
            || GramFactor::plan(self, &dissection),
            || factored.then(|| StokesFactor::plan(self, &trial, &dissection)),
        );
        lap(0);

        let mut precision = stokes.as_ref().map_or(Precision::Double, |plan| self.precision(plan));
        let Iterate { x, e, iterations } = loop {
            reserve_memory(self.memory(&gram, stokes.as_ref(), precision), self.method.memory_limit)?;
            control.begin_phase(PHASES[1])?;
            let system = System::new(self, &trial, &load.values, (&gram, stokes.as_ref()), precision, control);
            lap(1);
            control.begin_phase(PHASES[2])?;
            let iterate =
                system.and_then(|s| if self.method.galerkin { s.galerkin() } else { s.minimize(start, &dissection) });
            lap(2);
            match iterate {
                Err(Error::Failure(_)) if precision == Precision::Single => precision = Precision::Double,
                outcome => break outcome?,
            }
        };

        control.begin_phase(PHASES[3])?;
        let mut flow = trial.embed(&x);
        self.remove_mean_pressure(&mut flow);
        let parts =
            |share: &Value| [share.truncate().element_sum(), share.w].map(|part| part.max(0.0) * self.unit_of_energy());
        let indicators: Vec<[f64; 2]> = self.shares(&e).iter().map(parts).collect();
        let square = indicators.as_flattened().iter().sum::<f64>() / self.unit_of_energy();
        // A single cell has no test function beyond the trial space, and so no residual whatever its error.
        let overdetermined = trial.dofs() < (self.mesh.dim + 1) * self.nodes();
        let exact = overdetermined
            && square.sqrt() <= 100.0 * self.round_off(&flow) * (self.mesh.bounds.reach() / self.length).max(1.0);
        let in_units = |mut values: Vec<Value>| {
            values.iter_mut().for_each(|value| *value *= self.unit());
            Field { reference: self.reference, values }
        };
        let (flow, residual) = (in_units(flow), in_units(e));
        let boundaries = self.boundary_results(&flow, &load);
        lap(3);
        Ok(Solution { flow, residual, indicators, boundaries, trial_dofs: trial.dofs(), iterations, exact, seconds })
    }
}
