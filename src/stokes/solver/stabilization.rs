//! What is subtracted from the pressure block of EᵀN to make C quasi-definite.
//!
//! Its main term is S = h² (∇p, ∇q), which stands for what the discontinuous test functions add. There h and ∇ are taken
//! as if the cell were regular. On bisected tetrahedra this needs a third of the iterations that the true ones do.

use super::wall_penalty::stiffen_walls;
use crate::fem::field::Value;
use crate::geometry::{Point, Simplex, edges};
use crate::linalg::dense_matrix::DenseMatrix;
use crate::stokes::discretization::Discretization;
use crate::stokes::method::{MAX_ORDER, Method};
use crate::stokes::point::{Flow, PointData};
use crate::stokes::test_space::{CellGeometry, TestSpace, least_height};
use glam::DMat3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// The ε of plain Galerkin, with which unstable pairs still give an answer to look at.
pub(super) const GALERKIN_EPSILON: f64 = 1e-9;

#[derive(Default)]
pub struct Stabilization {
    /// S on a regular cell of unit volume, for each order. It is empty if there is no such term.
    regular: Vec<DenseMatrix>,
    /// The same for each cell that is flat, that is near an axis, or whose caps count.
    irregular: FxHashMap<usize, DenseMatrix>,
    /// For each cell, the factor of its matrix.
    scales: Vec<f64>,
    /// The factor of s(p, q), for a constant pressure beside a continuous velocity.
    pub jumps: f64,
    /// The factor of (p, q).
    mass: f64,
    /// The factor of (u, v), which is added where the fluid is free to drift or turn.
    inertia: f64,
    /// Whether walls get more penalty where theirs is too weak.
    stiffens_walls: bool,
    /// The cells, in rising order, in which one pressure is held. That removes the constants from the null space.
    pub pinned: Vec<usize>,
}

impl Stabilization {
    /// One that has only what decides which unknowns meet in C.
    pub fn for_planning(d: &Discretization) -> Self {
        let has_jumps = !d.method.galerkin && d.method.element.pressure_order() == 0;
        Self {
            jumps: f64::from(has_jumps),
            ..Self::default()
        }
    }

    pub fn new(d: &Discretization) -> Self {
        // These three are tuned for few iterations.
        const OF_GRADIENTS: [f64; MAX_ORDER + 1] =
            [0.0, 0.06, 0.15, 0.26, 0.36, 0.46, 0.56, 0.66, 0.76];
        const OF_JUMPS: f64 = 0.15;
        const STIFFNESS_OF_SUPER_PENALTY: f64 = 10.0;
        /// `DGk` is stable as it is, and needs only to have no zero pivot.
        const FOR_DG: f64 = 5e-6;
        /// This is far above round-off, and far below the viscous terms.
        const INERTIA: f64 = 1e-5;
        let Method {
            element,
            galerkin,
            beta,
            ..
        } = d.method;
        let mut terms = Self {
            inertia: INERTIA,
            pinned: pinned_cells(d),
            stiffens_walls: !galerkin && !element.is_discontinuous(),
            ..Self::default()
        };
        // The stiffer the jumps, the less they add.
        let stiffness = if beta > 1.0 {
            STIFFNESS_OF_SUPER_PENALTY
        } else {
            d.method.relative_penalty(d.mesh.dim).max(1.0).sqrt()
        };
        if galerkin {
            terms.mass = GALERKIN_EPSILON;
            // ε holds the constant pressure, unless the missing seams take it out of the null space.
            terms.pinned.retain(|_| !d.operator.walls.seams.is_empty());
        } else if element.pressure_order() == 0 {
            terms.jumps = OF_JUMPS / stiffness;
        } else {
            let factor = if element.is_discontinuous() {
                FOR_DG
            } else {
                1.0
            } / stiffness;
            terms.set_gradients(&d.space, |order| {
                factor * OF_GRADIENTS[order] / (order.max(1) as f64).powi(4)
            });
        }
        terms
    }

    fn set_gradients(&mut self, space: &TestSpace, weight: impl Fn(usize) -> f64 + Sync) {
        let matrix = |order: usize, metric: &dyn Fn(usize, usize) -> f64| {
            let reference = space.layout.of_order(order);
            let mut matrix = DenseMatrix::zeros(reference.len());
            reference.add_stiffness(&mut matrix, 0, |a, b| weight(order) * metric(a, b));
            matrix
        };
        // The regular simplex with unit edges has ∇λ_a · ∇λ_b = 2 δ_ab − 2 / (d + 1).
        let regular = |a, b| 2.0 * f64::from(a == b) - 2.0 / (space.mesh.dim + 1) as f64;
        self.regular = (0..=space.layout.highest().basis.degree)
            .map(|order| matrix(order, &regular))
            .collect();
        // In a porous medium it is the drag that holds those test functions back.
        self.scales = space.map_cells(|cell| {
            let CellGeometry {
                volume,
                mean,
                gradients,
                ..
            } = &space.cells[cell];
            let reach = weight(space.layout.order(cell)) * least_height(gradients).powi(2);
            volume / (mean.viscosity + mean.drag * reach)
        });
        let irregular = |cell: usize| {
            let geometry = &space.cells[cell];
            let simplex = space.mesh.simplex(cell);
            let radius = simplex.centre().y;
            let is_near_axis = space.units.revolved
                && simplex
                    .vertices()
                    .iter()
                    .any(|corner| corner.y < radius / 2.0);
            if !geometry.flat && !space.has_caps_in_norm(cell) && !is_near_axis {
                return None;
            }
            let order = space.layout.order(cell);
            let reach = reach(&simplex, geometry.flat) * space.units.length.powi(-2);
            // The first component of the velocity stands for the pressure, whose gradient the terms do not see.
            let term = |at: &PointData, p: &Flow, q: &Flow| {
                // Round an axis, c has the weight r twice where the norm has its mean once.
                let lean = if space.units.revolved {
                    at.position.y / radius
                } else {
                    1.0
                };
                lean * p.gradient.row(0).dot(reach * q.gradient.row(0))
            };
            let mut sum = DenseMatrix::zeros(space.layout.reference(cell).len());
            let caps = space.has_caps_in_norm(cell).then(|| space.in_caps(cell));
            for part in caps.into_iter().flatten().chain([space.in_cell(cell, 2)]) {
                sum.add_block(
                    0,
                    0,
                    weight(order) / geometry.volume,
                    &part.matrix(&[0], term),
                );
            }
            Some((cell, sum))
        };
        self.irregular = (0..space.cells.len())
            .into_par_iter()
            .filter_map(irregular)
            .collect();
    }

    /// S over the cell's scale.
    fn gradients(&self, space: &TestSpace, cell: usize) -> Option<&DenseMatrix> {
        self.irregular
            .get(&cell)
            .or(self.regular.get(space.layout.order(cell)))
    }

    /// Adds the terms inside a cell to its matrix of c, in the basis of the test space.
    pub fn add_to(&self, d: &Discretization, cell: usize, matrix: &mut DenseMatrix) {
        let space = &d.space;
        let nodes = space.layout.reference(cell).len();
        let first = space.velocities().len() * nodes;
        let viscosity = space.cells[cell].mean.viscosity;
        if let Some(gradients) = self.gradients(space, cell) {
            matrix.add_block(first, first, -self.scales[cell], gradients);
        }
        if self.mass > 0.0 {
            space.add_mass(cell, -self.mass / viscosity, first, matrix);
        }
        if self.stiffens_walls {
            stiffen_walls(space, cell, matrix);
        }
        if d.is_loose(cell) {
            (0..first)
                .step_by(nodes)
                .for_each(|first| space.add_mass(cell, self.inertia * viscosity, first, matrix));
        }
    }

    /// S plus the pressure's mass matrix, on one cell.
    pub fn with_mass(&self, space: &TestSpace, cell: usize) -> DenseMatrix {
        let reference = space.layout.reference(cell);
        let mut matrix = DenseMatrix::zeros(reference.len());
        let scale = self
            .scales
            .get(cell)
            .copied()
            .unwrap_or(space.cells[cell].compliance());
        matrix.add_block(0, 0, scale, &reference.mass);
        if let Some(gradients) = self.gradients(space, cell) {
            matrix.add_block(0, 0, scale, gradients);
        }
        matrix
    }

    /// Adds `factor` times S x to the pressure's rows of one cell.
    pub fn add_product(
        &self,
        space: &TestSpace,
        cell: usize,
        factor: f64,
        x: &[Value],
        rows: &mut [Value],
    ) {
        let Some(matrix) = self.gradients(space, cell) else {
            return;
        };
        for (i, row) in rows.iter_mut().enumerate() {
            let terms = space.layout.on(cell, x).iter().zip(matrix.row(i));
            row.w += factor * self.scales[cell] * terms.map(|(x, entry)| x.w * entry).sum::<f64>();
        }
    }
}

/// The largest cell of each enclosure. One pressure is held there, since the boundary leaves its constant free.
pub(super) fn pinned_cells(d: &Discretization) -> Vec<usize> {
    // Rounding makes cells that are equal but for round-off tie, in any unit of length.
    d.enclosures
        .best_cells(|cell| f64::from(d.space.cells[cell].volume as f32))
}

/// What stands for h² in each direction. Along a flat cell it is bounded by the height, since the test functions that
/// C lacks are held back by the near sides.
fn reach(cell: &Simplex, is_flat: bool) -> DMat3 {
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
    if !is_flat {
        return spread;
    }
    (spread.inverse() + DMat3::IDENTITY * (MOST * height).powi(-2)).inverse()
}
