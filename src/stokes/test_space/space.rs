//! The test space, and what it answers about its cells, faces and functions.

use super::cell::{CellGeometry, FaceKind};
use crate::fem::field::{Field, Value};
use crate::fem::layout::Layout;
use crate::geometry::Point;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::mesh::Mesh;
use crate::stokes::medium::{Material, Medium};
use crate::stokes::point::PRESSURE;
use crate::stokes::units::Units;
use rayon::prelude::*;
use std::sync::Arc;

/// The least number of cells worth a task of their own.
pub const CELLS_A_TASK: usize = 256;

pub(crate) struct TestSpace<'a> {
    pub mesh: &'a Mesh,
    pub units: Units,
    pub layout: Layout,
    /// Whether a body of revolution has a velocity round its axis.
    pub swirls: bool,
    /// None for one open fluid, whose viscosity is 1 in these units.
    pub medium: Option<Arc<Medium>>,
    pub cells: Vec<CellGeometry>,
    /// What each patch of the boundary holds.
    pub holds: Vec<Hold>,
    /// The degree that curved walls add to a rule. The integrand's is far higher, but its coefficients fall fast.
    pub wall_degree: usize,
}

/// The part of the velocity that a boundary holds. The forms need to know no more of its condition.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hold {
    Velocity,
    /// The normal part is held, and the rest slips with this length, in the user's units.
    Normal {
        slip_length: f64,
    },
    /// The part along the boundary is held.
    Tangential,
    Nothing,
}

impl TestSpace<'_> {
    pub fn is_stress_form(&self) -> bool {
        self.medium
            .as_ref()
            .is_some_and(|medium| medium.is_stress_form)
    }

    /// The cell's material, if that changes from point to point.
    pub fn varying(&self, cell: usize) -> Option<&Material> {
        Some(&self.medium.as_ref()?.materials[self.mesh.region(cell)])
            .filter(|material| material.varies())
    }

    /// Works something out for each cell, in parallel.
    pub fn map_cells<T: Send>(&self, of_cell: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
        let nodes = self.layout.highest().len();
        let cells = (0..self.mesh.cells.len()).into_par_iter();
        let least = CELLS_A_TASK.div_ceil(nodes);
        cells
            .with_min_len(least)
            .with_max_len(2 * least)
            .map(of_cell)
            .collect()
    }

    /// The weight 2πr would all but cancel the penalty on a thin wall, though such a wall still holds the fluid.
    /// So there h is at most a few times r.
    pub(super) fn limit_near_the_axis(&self, cell: usize, face: usize) -> Option<f64> {
        /// The faces at the poles of a smooth body stay below this.
        const RADII: f64 = 4.0;
        if !self.units.revolved || self.mesh.joined(cell, face).is_some() {
            return None;
        }
        let wall = self.mesh.wall(cell, face);
        let radius = wall.over(wall.flat.centre()).y;
        (radius > 0.0).then_some(RADII * radius)
    }

    /// None for an interior face, and for one on a period.
    pub fn hold(&self, cell: usize, face: usize) -> Option<Hold> {
        let patch = self
            .mesh
            .patch(cell, face)
            .filter(|_| self.mesh.twin(cell, face).is_none())?;
        Some(self.holds[patch])
    }

    /// Whether no table has the integrals over a face between two cells. All of both cells' nodes then count on it.
    pub fn is_irregular(&self, cell: usize, face: usize) -> bool {
        self.mesh.is_curved(cell, face) || self.mesh.twin(cell, face).is_some()
    }

    /// The faces of a cell that have a cap.
    pub fn curved_faces(&self, cell: usize) -> impl Iterator<Item = usize> {
        (0..=self.mesh.dim).filter(move |&face| self.mesh.is_curved(cell, face))
    }

    /// Each joint once, as a cell and its face.
    pub fn joints(&self) -> impl Iterator<Item = (usize, usize)> {
        let faces = self
            .mesh
            .joined_faces()
            .map(|(cell, face, ..)| (cell, face));
        faces.filter(|&(cell, face)| self.cells[cell].faces[face].is_joint)
    }

    /// The higher order of the cells at a face.
    pub fn order_on(&self, cell: usize, face: usize) -> usize {
        let other = self
            .mesh
            .joined(cell, face)
            .map_or(cell, |(other, _)| other);
        self.layout.order(cell).max(self.layout.order(other))
    }

    /// The faces of a cell that are of one kind.
    pub fn faces(&self, cell: usize, kind: FaceKind) -> impl Iterator<Item = usize> {
        (0..=self.mesh.dim).filter(move |&face| self.cells[cell].faces[face].kind == kind)
    }

    /// The components that a flow has: those of the velocity, and then the pressure.
    pub fn components(&self) -> &'static [usize] {
        if self.mesh.dim == 2 && !self.swirls {
            &[0, 1, PRESSURE]
        } else {
            &[0, 1, 2, PRESSURE]
        }
    }

    pub fn velocities(&self) -> &'static [usize] {
        &self.components()[..self.components().len() - 1]
    }

    /// For each node in turn, the mean of its function over the straight cell, times the cell's volume.
    pub fn straight_integrals(&self) -> impl Iterator<Item = f64> {
        let of_cell = move |cell: usize| {
            self.layout
                .reference(cell)
                .means
                .iter()
                .map(move |mean| mean * self.cells[cell].volume)
        };
        (0..self.cells.len()).flat_map(of_cell)
    }

    /// Adds a multiple of a straight cell's mass matrix, from row and column `first` on.
    pub fn add_mass(&self, cell: usize, factor: f64, first: usize, matrix: &mut DenseMatrix) {
        matrix.add_block(
            first,
            first,
            factor * self.cells[cell].volume,
            &self.layout.reference(cell).mass,
        );
    }

    /// Whether any boundary holds only a part of the velocity.
    pub fn slips(&self) -> bool {
        self.mesh.boundary_faces().any(|(_, _, patch)| {
            matches!(self.holds[patch], Hold::Normal { .. } | Hold::Tangential)
        })
    }

    /// Whether a wall that holds the fluid is far closer to the axis than it is long.
    pub fn has_thin_walls(&self) -> bool {
        self.mesh.boundary_faces().any(|(cell, face, patch)| {
            let length = self.mesh.simplex(cell).face(face).diameter();
            self.holds[patch] != Hold::Nothing
                && self
                    .limit_near_the_axis(cell, face)
                    .is_some_and(|limit| limit < length)
        })
    }

    /// The greatest ratio of two cells' viscosities.
    pub fn contrast(&self) -> f64 {
        let viscosities = || self.cells.iter().map(|cell| cell.mean.viscosity);
        viscosities().fold(0.0, f64::max) / viscosities().fold(f64::MAX, f64::min)
    }

    pub fn has_flat_cells(&self) -> bool {
        self.cells.iter().any(|cell| cell.flat)
    }

    /// The vector from the middle of the domain to a point.
    pub fn arm(&self, point: Point) -> Point {
        (point - self.mesh.bounds.centre()) / self.units.length
    }

    /// What a volume of 1 is in the user's units.
    pub fn unit_of_volume(&self) -> f64 {
        self.units
            .length
            .powi(self.mesh.dim as i32 + i32::from(self.units.revolved))
    }

    /// What a squared test norm of 1 is in the user's units.
    pub fn unit_of_energy(&self) -> f64 {
        self.units.stress() * self.unit_of_volume() / self.units.length
    }

    /// A flow that is given in the user's units, with its pressure measured from `datum`.
    pub fn scaled(&self, flow: &Field, datum: f64) -> Vec<Value> {
        let values = self.layout.interpolate(flow).into_iter();
        values
            .map(|value| (value - Value::W * datum) / self.units.flow())
            .collect()
    }

    pub fn in_users_units(&self, values: Vec<Value>, datum: f64) -> Field {
        let mut field = self.layout.field(values);
        for value in &mut field.values {
            *value = *value * self.units.flow() + Value::W * datum;
        }
        field
    }

    /// The norm of an error of one rounding in each nodal value.
    pub fn round_off(&self, x: &[Value]) -> f64 {
        let mut square = 0.0;
        for (cell, geometry) in self.cells.iter().enumerate() {
            let x = self.layout.on(cell, x);
            let squares: Value = x.iter().map(|&x| x * x).sum();
            let stiffness: f64 = geometry
                .faces
                .iter()
                .map(|face| face.viscosity * face.penalty * face.area)
                .sum();
            square += stiffness * squares.truncate().element_sum() / x.len() as f64
                + geometry.compliance() * squares.w;
        }
        f64::EPSILON * square.sqrt()
    }
}
