//! All that can be known of a level's matrices before any entry is: their unknowns and their fill.

use super::stokes_factor::StokesFactor;
use super::strategy::{Cost, Facts};
use crate::control::Control;
use crate::error::Result;
use crate::linalg::multifrontal::{Dissection, Plan};
use crate::stokes::discretization::Discretization;
use crate::stokes::method::{Solver, SolverOptions};
use crate::stokes::norm::{GramFactor, dragged_pieces};
use crate::stokes::test_space::is_flat;
use crate::stokes::trial::Trial;

pub struct Analysis {
    pub trial: Trial,
    pub dissection: Dissection,
    /// The plans for the factors of G and of C. The paper's solver has no C.
    pub gram: Plan,
    pub stokes: Option<Plan>,
    pub facts: Facts,
}

impl Analysis {
    pub fn new(d: &Discretization, options: SolverOptions, control: &Control) -> Result<Self> {
        let (dissection, trial) = rayon::join(|| d.mesh.dissect(), || Trial::new(d));
        let dissection = dissection?;
        control.check()?;
        let needs_stokes = options.solver == Solver::Auto || d.method.galerkin;
        let (gram, stokes) = rayon::join(
            || GramFactor::plan(d, &dissection),
            || needs_stokes.then(|| StokesFactor::plan(d, &trial, &dissection)),
        );
        let cells = &d.space.cells;
        let volumes = || cells.iter().map(|cell| cell.volume);
        let flat = d
            .space
            .map_cells(|cell| f64::from(d.mesh.dim == 3 && is_flat(&d.mesh.simplex(cell))));
        let facts = Facts {
            dim: d.mesh.dim,
            method: d.method,
            options,
            components: d.operator.components,
            nodes: d.space.layout.len(),
            is_uniform: d.space.layout.is_uniform(),
            is_dragged: !dragged_pieces(d).contains(&false),
            contrast: d.space.contrast(),
            has_free_motions: !d.motions.is_empty(),
            smallest_volume: volumes().fold(f64::MAX, f64::min),
            flat_cells: flat.iter().sum::<f64>() / cells.len() as f64,
            gram: Cost::of(&gram),
            stokes: stokes.as_ref().map(Cost::of).unwrap_or_default(),
            needs_all_digits: false,
        };
        Ok(Self {
            trial,
            dissection,
            gram,
            stokes,
            facts,
        })
    }
}
