//! Solving one level: minimize the residual in the dual norm, and split what is left among the cells.

use super::factors::{GramFactor, StokesFactor};
use super::forces::BoundaryResult;
use super::lubrication::Lubrication;
use super::system::{Iterate, Start, System};
use super::trial::Trial;
use super::{Discretization, Norm, Solver};
use crate::control::{Control, reserve_memory};
use crate::error::{Kind, Result};
use crate::fem::field::{Field, Value};
use crate::linalg::multifrontal::Precision;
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
    pub exact: bool,
    /// The one that was used; never `Auto`.
    pub norm: Norm,
    /// None only for a stored level that lacks it.
    pub balance: Option<MassBalance>,
    pub seconds: [f64; PHASES.len()],
}

/// How easily a domain loses fluid, and how much of it a flow has lost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MassBalance {
    pub slenderness: f64,
    /// From 0 to 1.
    pub defect: f64,
}

impl Discretization<'_> {
    /// For a flow that was stored without it. It costs a factor of G.
    pub fn mass_balance(&self, solution: &Solution) -> Result<MassBalance> {
        let (flow, control) = (&solution.flow, &Control::default());
        let dissection = self.mesh.dissect()?;
        let plan = GramFactor::plan(self, &dissection);
        reserve_memory(
            self.memory(&plan, None, Precision::Double),
            self.method.memory_limit,
        )?;
        let gram = GramFactor::new(self, &plan, [Precision::Double; 2], control, 1.0)?;
        let lubrication = Lubrication::new(self, &gram, &dissection, control)?;
        let load = self.load()?;
        let x: Vec<Value> = flow
            .values
            .iter()
            .map(|&value| (value - Value::W * load.datum) / self.unit())
            .collect();
        let residual: Vec<Value> = load
            .values
            .into_iter()
            .zip(self.stokes(&x))
            .map(|(load, image)| load - image)
            .collect();
        Ok(MassBalance {
            slenderness: self
                .method
                .slenderness
                .unwrap_or_else(|| lubrication.slenderness()),
            defect: if solution.exact {
                0.0
            } else {
                lubrication.mass_defect(&lubrication.head(&residual), &x)
            },
        })
    }

    /// Whether the estimator is at round-off, and that is for a good reason. It is not if the flow is merely so weak
    /// that the round-off of a large pressure hides its error.
    fn is_exact(&self, trial: &Trial, flow: &[Value], estimator: f64) -> bool {
        /// An exact velocity has at least this many times the norm of its error.
        const CLEAR: f64 = 1e7;
        let round_off =
            100.0 * self.round_off(flow) * (self.mesh.bounds.reach() / self.length).max(1.0);
        // A single cell has no test function beyond the trial space, and so no residual whatever its error.
        let overdetermined = trial.dofs() < (self.mesh.dim + 1) * self.nodes();
        if !overdetermined || estimator > round_off {
            return false;
        }
        let velocity = self.norm(
            &flow
                .iter()
                .map(|value| value.with_w(0.0))
                .collect::<Vec<_>>(),
        );
        let mut given =
            (0..self.problem.conditions.len()).filter_map(|patch| self.problem.velocity_on(patch));
        let at_rest = velocity <= round_off && given.all(|velocity| velocity.program.is_zero());
        at_rest || velocity >= CLEAR * estimator
    }

    pub fn solve(&self, start: Option<&Start>, control: &Control) -> Result<Solution> {
        let mut seconds = [0.0; PHASES.len()];
        let mut clock = Instant::now();
        let mut lap = |phase: usize| {
            seconds[phase] += std::mem::replace(&mut clock, Instant::now())
                .elapsed()
                .as_secs_f64()
        };

        control.begin_phase(PHASES[0])?;
        let (dissection, (trial, load)) =
            rayon::join(|| self.mesh.dissect(), || (Trial::new(self), self.load()));
        let (dissection, load) = (dissection?, load?);
        control.check()?;
        let factored = self.method.solver == Solver::Auto || self.method.galerkin;
        let (gram, stokes) = rayon::join(
            || GramFactor::plan(self, &dissection),
            || factored.then(|| StokesFactor::plan(self, &trial, &dissection)),
        );
        lap(0);

        let mut precision = stokes
            .as_ref()
            .map_or(Precision::Double, |plan| self.precision(plan));
        let (system, Iterate { x, e, iterations }) = loop {
            reserve_memory(
                self.memory(&gram, stokes.as_ref(), precision),
                self.method.memory_limit,
            )?;
            control.begin_phase(PHASES[1])?;
            let system = System::new(
                self,
                &trial,
                &load,
                &dissection,
                (&gram, stokes.as_ref()),
                precision,
                control,
            );
            lap(1);
            control.begin_phase(PHASES[2])?;
            let iterate = system.and_then(|system| {
                let iterate = if self.method.galerkin {
                    system.galerkin()
                } else {
                    system.minimize(start)
                }?;
                Ok((system, iterate))
            });
            lap(2);
            match iterate {
                Err(fault) if fault.kind == Kind::Precision && precision == Precision::Single => {
                    precision = Precision::Double
                }
                outcome => break outcome?,
            }
        };

        control.begin_phase(PHASES[3])?;
        let mut flow = trial.embed(&x);
        self.remove_mean_pressure(&mut flow);
        let norm = &system.norm;
        let mut indicators = norm.shares(&e);
        let exact = self.is_exact(
            &trial,
            &flow,
            indicators.as_flattened().iter().sum::<f64>().sqrt(),
        );
        indicators
            .as_flattened_mut()
            .iter_mut()
            .for_each(|part| *part *= self.unit_of_energy());
        // A fluid at rest has only round-off to compare its losses with.
        let balanced = exact || self.method.element.is_discontinuous();
        let defect = if balanced {
            0.0
        } else {
            norm.mass_defect(&e, &flow)
        };
        let (norm, balance) = (
            norm.kind,
            Some(MassBalance {
                slenderness: norm.slenderness,
                defect,
            }),
        );
        drop(system);
        let in_units = |mut values: Vec<Value>| {
            values.iter_mut().for_each(|value| *value *= self.unit());
            Field {
                reference: self.reference,
                values,
            }
        };
        let (mut flow, residual) = (in_units(flow), in_units(e.values));
        let boundaries = self.boundary_results(&flow, &load);
        flow.values
            .iter_mut()
            .for_each(|value| value.w += load.datum);
        lap(3);
        Ok(Solution {
            flow,
            residual,
            indicators,
            boundaries,
            trial_dofs: trial.dofs(),
            iterations,
            exact,
            norm,
            balance,
            seconds,
        })
    }
}
