//! S: the term h² (∇p, ∇q), which stands in C for what the discontinuous test functions add.
//!
//! h and ∇ are taken as if the cell were regular. On bisected tetrahedra this needs a third of the iterations that the
//! longest edge and the true gradient do.

use crate::geometry::{Point, Simplex, edges};
use crate::linalg::small::Small;
use crate::stokes::discretization::Discretization;
use crate::stokes::trial::Trial;
use glam::DMat3;
use rustc_hash::FxHashMap;

pub(super) struct Damping {
    /// Its matrix on a cell of unit volume that is not flat.
    regular: Small,
    /// The same for each flat cell.
    flat: FxHashMap<usize, Small>,
}

impl Damping {
    pub fn new(d: &Discretization, trial: &Trial, weight: f64) -> Self {
        let pressure = trial.pressure.space.reference;
        let matrix = |metric: &dyn Fn(usize, usize) -> f64| {
            let mut matrix = Small::zeros(pressure.len());
            pressure.add_stiffness(&mut matrix, 0, |a, b| weight * metric(a, b));
            matrix
        };
        let of_flat_cell = |cell: usize| {
            let reach = reach_in_flat_cell(&d.mesh.simplex(cell)) * d.length.powi(-2);
            let gradients = &d.cells[cell].gradients[1..];
            (cell, matrix(&|a, b| gradients[a].dot(reach * gradients[b])))
        };
        let flat_cells = (0..d.cells.len()).filter(|&cell| d.cells[cell].flat && weight > 0.0);
        Self {
            // The regular simplex with unit edges has ∇λ_a · ∇λ_b = 2 δ_ab − 2 / (d + 1).
            regular: matrix(&|a, b| 2.0 * f64::from(a == b) - 2.0 / (trial.dim + 1) as f64),
            flat: flat_cells.map(of_flat_cell).collect(),
        }
    }

    /// Its matrix over the cell's volume.
    pub fn on(&self, cell: usize) -> &Small {
        self.flat.get(&cell).unwrap_or(&self.regular)
    }

    /// S p, on the pressures of the trial space.
    pub fn times(&self, d: &Discretization, trial: &Trial, pressure: &[f64]) -> Vec<f64> {
        let mut image = vec![0.0; pressure.len()];
        for (cell, geometry) in d.cells.iter().enumerate() {
            let matrix = self.on(cell);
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
