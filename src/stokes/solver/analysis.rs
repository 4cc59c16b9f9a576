//! All that can be known of a level's matrices before any entry is: their unknowns and their fill.

use super::stokes_factor::StokesFactor;
use crate::control::Control;
use crate::error::Result;
use crate::linalg::multifrontal::{Dissection, Plan};
use crate::stokes::discretization::Discretization;
use crate::stokes::element::Solver;
use crate::stokes::norm::GramFactor;
use crate::stokes::trial::Trial;

pub struct Analysis {
    pub trial: Trial,
    pub dissection: Dissection,
    /// Of G.
    pub gram: Plan,
    /// Of C. The paper's solver has none.
    pub stokes: Option<Plan>,
}

impl Analysis {
    pub fn new(d: &Discretization, control: &Control) -> Result<Self> {
        let (dissection, trial) = rayon::join(|| d.mesh.dissect(), || Trial::new(d));
        let dissection = dissection?;
        control.check()?;
        let needs_stokes = d.method.solver == Solver::Auto || d.method.galerkin;
        let (gram, stokes) = rayon::join(
            || GramFactor::plan(d, &dissection),
            || needs_stokes.then(|| StokesFactor::plan(d, &trial, &dissection)),
        );
        Ok(Self {
            trial,
            dissection,
            gram,
            stokes,
        })
    }
}
