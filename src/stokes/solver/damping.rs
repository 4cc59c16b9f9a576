//! S: the term h² (∇p, ∇q), which stands in C for what the discontinuous test functions add.
//!
//! h and ∇ are taken as if the cell were regular. On bisected tetrahedra this needs a third of the iterations that the
//! longest edge and the true gradient do.

use crate::fem::reference::Reference;
use crate::geometry::{Point, Simplex, edges};
use crate::linalg::small::Small;
use crate::stokes::discretization::Discretization;
use crate::stokes::trial::Trial;
use glam::DMat3;

pub(super) struct Damping {
    pressure: &'static Reference,
    weight: f64,
    /// On a cell of unit volume that is not flat.
    regular: Small,
}

impl Damping {
    pub fn new(trial: &Trial, weight: f64) -> Self {
        let pressure = trial.pressure.space.reference;
        let mut regular = Small::zeros(pressure.len());
        // The regular simplex with unit edges has ∇λ_a · ∇λ_b = 2 δ_ab − 2 / (d + 1).
        let metric = |a, b| 2.0 * f64::from(a == b) - 2.0 / (trial.dim + 1) as f64;
        pressure.add_stiffness(&mut regular, 0, |a, b| weight * metric(a, b));
        Self {
            pressure,
            weight,
            regular,
        }
    }

    /// Its matrix over the cell's volume. That of a flat cell is written to `room`.
    pub fn on<'a>(&'a self, d: &Discretization, cell: usize, room: &'a mut Small) -> &'a Small {
        let geometry = &d.cells[cell];
        if !geometry.flat || self.weight == 0.0 {
            return &self.regular;
        }
        let reach = reach_in_flat_cell(&d.mesh.simplex(cell)) * d.length.powi(-2);
        let gradients = &geometry.gradients[1..];
        let metric = |a: usize, b: usize| self.weight * gradients[a].dot(reach * gradients[b]);
        room.reset(self.pressure.len());
        self.pressure.add_stiffness(room, 0, metric);
        room
    }

    /// S p, on the pressures of the trial space.
    pub fn times(&self, d: &Discretization, trial: &Trial, pressure: &[f64]) -> Vec<f64> {
        let mut image = vec![0.0; pressure.len()];
        let mut room = Small::default();
        for (cell, geometry) in d.cells.iter().enumerate() {
            let matrix = self.on(d, cell, &mut room);
            let nodes = trial.pressure.space.nodes(cell);
            for (i, &row) in nodes.iter().enumerate() {
                let terms = nodes.iter().zip(matrix.row(i));
                let terms = terms.map(|(&node, entry)| entry * pressure[node as usize]);
                image[row as usize] += geometry.volume * terms.sum::<f64>();
            }
        }
        image
    }
}

/// What stands for h² in each direction. Along a flat cell it is bounded by the height, since the test functions that
/// C lacks are held back by the near sides.
fn reach_in_flat_cell(cell: &Simplex) -> DMat3 {
    /// In heights; tuned for few iterations.
    const MOST: f64 = 5.0;
    let height = (0..=cell.dim)
        .map(|face| cell.height_over(face))
        .fold(f64::MAX, f64::min);
    // For a regular cell this is h² times the identity.
    let mut spread =
        DMat3::from_diagonal(Point::Z * if cell.dim == 2 { height * height } else { 0.0 });
    for &(i, j) in edges(cell.dim) {
        let edge = cell.corners[i] - cell.corners[j];
        spread += DMat3::from_cols(edge * edge.x, edge * edge.y, edge * edge.z)
            * (2.0 / (cell.dim + 1) as f64);
    }
    (spread.inverse() + DMat3::IDENTITY * (MOST * height).powi(-2)).inverse()
}
