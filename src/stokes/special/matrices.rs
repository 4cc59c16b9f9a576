//! What its caps and its special faces add to the matrices of one cell.

use super::jets::{Jets, PRESSURE};
use super::rules::WallRules;
use crate::fem::field::{Value, combination};
use crate::fem::reference::Reference;
use crate::fem::sites::Site;
use crate::linalg::small::Small;
use crate::mesh::{Mesh, Wall};
use crate::stokes::cell::{CellGeometry, Face, FaceKind};
use crate::stokes::point::{Flow, Trace};
use crate::stokes::problem::{Condition, Problem};
use crate::stokes::terms::{
    c_in_cell, c_on_slip_face, c_on_velocity_face, norm_on_slip_face, norm_on_velocity_face,
};

pub struct SpecialCell {
    pub(super) cell: usize,
    /// The velocity's, and then the pressure.
    components: &'static [usize],
    /// Of c, with a block of rows for each component.
    pub stokes: Small,
    /// Of G: what is the same for each component of the velocity.
    pub gram: Small,
    pub slip: Option<SlipNorm>,
    /// The integral of each basis function over the caps.
    pub integrals: Vec<f64>,
}

/// What walls that slip add to G.
pub struct SlipNorm {
    /// With a block of rows for each component of the velocity.
    pub velocity: Small,
    /// Whether it joins different components, as it does unless the wall is square to an axis.
    pub couples: bool,
    /// ∫ φ ψ / b, for the torsion function.
    pub torsion: Small,
}

impl SpecialCell {
    pub(super) fn new(
        mesh: &Mesh,
        problem: &Problem,
        reference: &Reference,
        rules: &WallRules,
        cell: usize,
        geometry: &CellGeometry,
    ) -> Self {
        let nodes = reference.len();
        let components: &[usize] = if mesh.dim == 2 {
            &[0, 1, PRESSURE]
        } else {
            &[0, 1, 2, PRESSURE]
        };
        let mut special = Self {
            cell,
            components,
            stokes: Small::zeros(components.len() * nodes),
            gram: Small::zeros(nodes),
            slip: None,
            integrals: vec![0.0; nodes],
        };
        let jets = |site: &Site| Jets::new(&reference.basis, &site.at, &geometry.gradients);
        for (number, patch) in mesh.boundary_of(cell) {
            let face = &geometry.faces[number];
            if face.kind != FaceKind::Special {
                continue;
            }
            let wall = mesh.wall(cell, number);
            for site in rules.in_cap(&wall) {
                special.add_cap(&site, &jets(&site).with_hoop(rules.frame.hoop(site.point)));
            }
            match problem.conditions[patch] {
                Condition::Velocity(_) | Condition::Inflow { .. } => {
                    special.add_velocity_wall(rules, &wall, face, jets)
                }
                Condition::Slip { length } => {
                    special.add_slip_wall(rules, &wall, face, length, jets)
                }
                Condition::Traction(_) | Condition::Pressure(_) | Condition::Axis => {}
            }
        }
        special.stokes.mirror();
        special
    }

    fn add_cap(&mut self, site: &Site, jets: &Jets) {
        jets.add_to_matrix(
            self.components,
            |x, y| site.weight * c_in_cell(x, y),
            &mut self.stokes,
        );
        for (integral, value) in self.integrals.iter_mut().zip(jets.values()) {
            *integral += site.weight * value;
        }
    }

    fn add_velocity_wall(
        &mut self,
        rules: &WallRules,
        wall: &Wall,
        face: &Face,
        jets: impl Fn(&Site) -> Jets,
    ) {
        for site in rules.on_wall(wall) {
            let jets = jets(&site);
            let face = face.facing(site.normal);
            let trace = |flow: &Flow| Trace::on_boundary(flow, site.normal);
            let c =
                |x: &Flow, y: &Flow| site.weight * c_on_velocity_face(&face, &trace(x), &trace(y));
            let norm = |x: &Flow, y: &Flow| {
                site.weight * norm_on_velocity_face(&face, &trace(x), &trace(y)).x
            };
            jets.add_to_matrix(self.components, c, &mut self.stokes);
            jets.add_to_matrix(&[0], norm, &mut self.gram);
        }
    }

    fn add_slip_wall(
        &mut self,
        rules: &WallRules,
        wall: &Wall,
        face: &Face,
        length: f64,
        jets: impl Fn(&Site) -> Jets,
    ) {
        /// A normal with other components below this is along an axis.
        const ROUND_OFF: f64 = 1e-13;
        let nodes = self.nodes();
        let velocity = &self.components[..wall.cell.dim];
        let of_slip = self.slip.get_or_insert_with(|| SlipNorm {
            velocity: Small::zeros(velocity.len() * nodes),
            couples: false,
            torsion: Small::zeros(nodes),
        });
        for (site, slip) in rules.on_slip_wall(wall, length) {
            let jets = jets(&site);
            let face = face.facing(site.normal);
            let trace = |flow: &Flow| Trace::on_boundary(flow, site.normal);
            let c = |x: &Flow, y: &Flow| {
                site.weight * c_on_slip_face(&face, &slip, &trace(x), &trace(y))
            };
            let norm = |x: &Flow, y: &Flow| {
                site.weight * norm_on_slip_face(&face, &slip, &trace(x), &trace(y)).x
            };
            let drag =
                |x: &Flow, y: &Flow| site.weight * slip.friction * x.velocity.dot(y.velocity);
            jets.add_to_matrix(self.components, c, &mut self.stokes);
            jets.add_to_matrix(velocity, norm, &mut of_slip.velocity);
            jets.add_to_matrix(&[0], drag, &mut of_slip.torsion);
            of_slip.couples |= site.normal.abs().element_sum() > 1.0 + ROUND_OFF;
        }
        of_slip.velocity.mirror();
    }

    pub(super) fn nodes(&self) -> usize {
        self.integrals.len()
    }

    pub(super) fn stokes_times(&self, x: &[Value]) -> Vec<Value> {
        let mut y = vec![Value::ZERO; x.len()];
        add_product(&self.stokes, self.components, x, &mut y);
        y
    }

    pub fn gram_times(&self, x: &[Value]) -> Vec<Value> {
        let row = |node| combination(x, self.gram.row(node).iter().copied()).with_w(0.0);
        let mut y: Vec<Value> = (0..x.len()).map(row).collect();
        if let Some(slip) = &self.slip {
            add_product(
                &slip.velocity,
                &self.components[..self.components.len() - 1],
                x,
                &mut y,
            );
        }
        y
    }
}

/// Of a matrix with a block of rows for each of these components.
fn add_product(matrix: &Small, components: &[usize], x: &[Value], y: &mut [Value]) {
    let by_component: Vec<f64> = components
        .iter()
        .flat_map(|&component| x.iter().map(move |x| x[component]))
        .collect();
    for (block, &component) in components.iter().enumerate() {
        for (node, y) in y.iter_mut().enumerate() {
            let row = matrix.row(block * x.len() + node);
            y[component] += row
                .iter()
                .zip(&by_component)
                .map(|(entry, x)| entry * x)
                .sum::<f64>();
        }
    }
}
