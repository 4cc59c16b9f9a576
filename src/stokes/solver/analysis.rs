//! All that can be known of a level's matrices before any entry is: their unknowns and their fill.

use super::stokes_factor::StokesFactor;
use crate::control::Control;
use crate::error::Result;
use crate::linalg::multifrontal::{Dissection, Plan};
use crate::stokes::cell::is_flat;
use crate::stokes::discretization::Discretization;
use crate::stokes::element::{Method, Solver};
use crate::stokes::forms::fast_matrices::Components;
use crate::stokes::norm::{Continuous, GramFactor};
use crate::stokes::trial::Trial;

pub struct Analysis {
    pub trial: Trial,
    pub dissection: Dissection,
    pub is_bulky: bool,
    /// Of G.
    pub gram: Plan,
    /// Of G on continuous functions, where an iteration with that beats a factor of the whole.
    pub continuous: Option<Continuous>,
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
        let is_bulky = is_bulky(d, &gram);
        let continuous =
            (is_bulky && iteration_pays(d, &gram)).then(|| Continuous::new(d, &dissection));
        Ok(Self {
            trial,
            dissection,
            is_bulky,
            gram,
            continuous,
            stokes,
        })
    }
}

/// Whether the mesh is in space, with many cells across and few that are flat. There factors cost most.
fn is_bulky(d: &Discretization, gram: &Plan) -> bool {
    const FLOPS_A_NODE: f64 = 2e4;
    const FLAT_FRACTION: f64 = 0.01;
    let cells = 0..d.cells.len();
    let flat_cells = || cells.filter(|&cell| is_flat(&d.mesh.simplex(cell))).count();
    d.mesh.dim == 3
        && gram.fronts.flops() > FLOPS_A_NODE * d.nodes() as f64
        && flat_cells() as f64 <= FLAT_FRACTION * d.cells.len() as f64
}

/// Whether, on a bulky mesh, iterating for G⁻¹ is likely to take less time than a factor of G.
fn iteration_pays(d: &Discretization, gram: &Plan) -> bool {
    /// About where the two take the same time.
    const FLOPS_A_NODE: f64 = 1.5e5;
    let method = d.method;
    // A weak penalty makes jumps cheap, and the iteration slow.
    let usual_penalty = Method::default_penalty(d.reference.basis.degree, 3);
    gram.fronts.flops() > FLOPS_A_NODE * d.nodes() as f64
        && method.solver == Solver::Auto
        && method.tolerance.is_none()
        && method.penalty >= usual_penalty
        && Components::of(d) == Components::Alike
}
