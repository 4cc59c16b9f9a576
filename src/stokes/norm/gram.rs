//! G⁻¹ in the paper's norm. Its blocks have one structure, and as a rule the velocity's components have one factor.

use super::gram_matrix::GramMatrix;
use super::velocity_factor::VelocityFactor;
use crate::control::Control;
use crate::error::Result;
use crate::fem::field::Value;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::multifrontal::{Dissection, Factor, Plan, Precision};
use crate::linalg::sparse::ROWS_A_TASK;
use crate::stokes::discretization::Discretization;
use crate::stokes::point::PRESSURE;
use rayon::prelude::*;

pub struct GramFactor {
    velocity: VelocityFactor,
    pressure: Factor,
    /// The torsion function φ, which solves −Δφ = 1 in the norm of one component of the velocity.
    pub torsion: Vec<f64>,
}

impl GramFactor {
    pub fn plan(d: &Discretization, dissection: &Dissection) -> Plan {
        Self::plan_for(1, d, dissection)
    }

    fn plan_for(components: usize, d: &Discretization, dissection: &Dissection) -> Plan {
        let layout = &d.space.layout;
        let tree = dissection.tree((components * layout.highest().face_mass.rows) as f64);
        let unknowns = GramMatrix {
            d,
            rank: &tree.rank,
        }
        .unknowns(components);
        Plan::new(tree, &unknowns, components * layout.len())
    }

    /// The precisions are the velocity's and the pressure's. It advances the progress by `fraction`.
    pub fn new(
        d: &Discretization,
        plan: &Plan,
        dissection: &Dissection,
        [precision, of_pressure]: [Precision; 2],
        control: &Control,
        fraction: f64,
    ) -> Result<Self> {
        let factor = |plan: &Plan, components: &[usize], precision, fraction| {
            let gram = GramMatrix {
                d,
                rank: &plan.tree.rank,
            };
            let of_cell = |cell, matrix: &mut _| gram.of_cell(components, cell, matrix);
            Factor::new(&plan.fronts, &of_cell, precision, control, fraction)
        };
        let half = fraction / 2.0;
        let of_velocity = |components: &[usize], part| match components.len() {
            1 => factor(plan, components, precision, part * half),
            all => {
                let plan = Self::plan_for(all, d, dissection);
                factor(&plan, components, precision, part * half)
            }
        };
        // Near its root, one tree alone would leave a thread idle.
        let (velocity, pressure) = rayon::join(
            || VelocityFactor::new(d, of_velocity),
            || factor(plan, &[PRESSURE], of_pressure, half),
        );
        let velocity = velocity?;
        let torsion = match velocity.first() {
            Some(factor) if !d.space.slips() => torsion(d, factor),
            _ => torsion(d, &torsion_factor(d, plan, control)?),
        };
        Ok(Self {
            velocity,
            pressure: pressure?,
            torsion,
        })
    }

    pub fn solve(&self, rhs: &[Value]) -> Vec<Value> {
        let (u, p) = rayon::join(
            || self.velocity.solve(|node| rhs[node].truncate()),
            || self.pressure.solve(|node| [rhs[node].w]),
        );
        let nodes = (0..rhs.len()).into_par_iter().with_min_len(ROWS_A_TASK);
        nodes.map(|node| u(node).extend(p.get(node)[0])).collect()
    }
}

fn torsion_factor(d: &Discretization, plan: &Plan, control: &Control) -> Result<Factor> {
    let gram = GramMatrix {
        d,
        rank: &plan.tree.rank,
    };
    let dragged = dragged_pieces(d);
    let of_cell = |cell, matrix: &mut DenseMatrix| {
        gram.for_torsion(cell, matrix);
        // Where nothing holds φ this makes it 1/ν, as if the domain were wide open.
        if !dragged[d.mesh.pieces().of(cell)] {
            d.space
                .add_mass(cell, d.space.cells[cell].mean.viscosity, 0, matrix);
        }
    };
    Factor::new(&plan.fronts, &of_cell, Precision::Double, control, 0.0)
}

fn torsion(d: &Discretization, factor: &Factor) -> Vec<f64> {
    let load: Vec<f64> = d.space.straight_integrals().collect();
    let solved = factor.solve(|node| [load[node]]);
    (0..load.len()).map(|node| solved.get(node)[0]).collect()
}

/// For each piece of the mesh, whether a wall or a porous medium resists a flow along it.
pub fn dragged_pieces(d: &Discretization) -> Vec<bool> {
    let pieces = d.mesh.pieces();
    let mut dragged = vec![false; pieces.count()];
    for (cell, _, patch) in d.mesh.boundary_faces() {
        dragged[pieces.of(cell)] |= d.problem.conditions[patch].drags();
    }
    for (cell, geometry) in d.space.cells.iter().enumerate() {
        dragged[pieces.of(cell)] |= geometry.mean.drag > 0.0;
    }
    dragged
}
