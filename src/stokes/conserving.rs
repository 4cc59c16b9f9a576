//! A flow that conserves mass, for streamlines.

use super::Discretization;
use super::factors::StokesFactor;
use super::trial::Trial;
use crate::control::{Control, reserve_memory};
use crate::error::Result;
use crate::fem::field::{Field, Value};
use crate::linalg::multifrontal::Precision;

impl Discretization<'_> {
    /// The flow nearby that meets the trial space's own equations, its balance of mass among them.
    /// In the paper's norm the minimizer spreads a faint divergence over the domain, which drowns the weakest eddies.
    pub fn conserving(&self, flow: &Field, control: &Control) -> Result<Field> {
        let trial = Trial::new(self);
        let plan = StokesFactor::plan(self, &trial, &self.mesh.dissect()?);
        reserve_memory(16.0 * plan.fronts.entries() as f64, None)?;
        let factor = StokesFactor::new(self, &trial, &plan, Precision::Double, control, 1.0)?;
        let load = self.load()?;
        let datum = Value::W * load.datum;
        let x: Vec<Value> = flow
            .values
            .iter()
            .map(|&value| (value - datum) / self.unit())
            .collect();
        let residual: Vec<Value> = load
            .values
            .into_iter()
            .zip(self.stokes(&x))
            .map(|(load, image)| load - image)
            .collect();
        // Once only: repeating it would undo the stabilization, and roughen the weakest eddies.
        let change = trial.embed(&factor.solve(&trial, trial.restrict(&residual)));
        let values = x
            .into_iter()
            .zip(change)
            .map(|(x, change)| (x + change) * self.unit() + datum)
            .collect();
        Ok(Field {
            reference: self.reference,
            values,
        })
    }
}
