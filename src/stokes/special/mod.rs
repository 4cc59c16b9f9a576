//! Cells at a wall that is curved or slips. The fast kernel gives the terms of the straight cell and of its plain faces; what the cap
//! and the wall add is a matrix from quadrature of `terms`.
//!
//! The norm need only be equivalent to the true one, so it keeps the straight cells and takes only the wall's penalty.

mod jets;
mod rules;

mod matrices;
mod seams;

pub use jets::Jets;
#[cfg(test)]
pub use jets::PRESSURE;
pub use matrices::SlipNorm;
pub use rules::WallRules;

use super::cell::{CellGeometry, FaceKind};
use super::frame::Frame;
use super::problem::Problem;
use crate::control::Control;
use crate::error::Result;
use crate::fem::basis::Basis;
use crate::fem::field::Value;
use crate::fem::reference::Reference;
use crate::mesh::Mesh;
use matrices::SpecialCell;
use rayon::prelude::*;
use seams::{Seam, seams};

#[derive(Default)]
pub struct Specials {
    /// In rising order.
    cells: Vec<SpecialCell>,
    seams: Vec<Seam>,
}

impl Specials {
    pub(super) fn new(
        mesh: &Mesh,
        problem: &Problem,
        reference: &Reference,
        cells: &[CellGeometry],
        frame: Frame,
        control: &Control,
    ) -> Result<Self> {
        let is_special = |&cell: &usize| {
            cells[cell]
                .faces
                .iter()
                .any(|face| face.kind == FaceKind::Special)
        };
        let numbers: Vec<usize> = (0..cells.len()).filter(is_special).collect();
        if numbers.is_empty() {
            return Ok(Self::default());
        }
        let rules = WallRules::new(mesh, reference.basis.degree, frame);
        let special = |cell: usize| {
            control.check()?;
            Ok(SpecialCell::new(
                mesh,
                problem,
                reference,
                &rules,
                cell,
                &cells[cell],
            ))
        };
        Ok(Self {
            cells: numbers
                .into_par_iter()
                .map(special)
                .collect::<Result<_>>()?,
            seams: seams(mesh, &reference.basis, cells, &rules, control)?,
        })
    }

    /// About what a special face takes: its cell's matrices, and in space its share of the seams.
    pub fn bytes_a_face(reference: &Reference) -> f64 {
        let Basis { dim, degree, .. } = reference.basis;
        let matrices = ((dim + 1) * reference.len()).pow(2) + reference.len().pow(2);
        let sites = (dim - 2) * (degree + 4) * (degree + 1);
        (size_of::<f64>() * (matrices + 6 * sites * (reference.len() + 3))) as f64
    }

    pub fn of(&self, cell: usize) -> Option<&SpecialCell> {
        let place = self
            .cells
            .binary_search_by_key(&cell, |special| special.cell);
        place.ok().map(|place| &self.cells[place])
    }

    /// y += c(x, ·)
    pub fn add_stokes(&self, x: &[Value], y: &mut [Value]) {
        self.add_cells(SpecialCell::stokes_times, x, y);
        self.add_seams(1.0, x, y);
    }

    /// y += G x
    pub fn add_gram(&self, x: &[Value], y: &mut [Value]) {
        self.add_cells(SpecialCell::gram_times, x, y);
    }

    pub fn slip_norms(&self) -> impl Iterator<Item = &SlipNorm> {
        self.cells
            .iter()
            .filter_map(|special| special.slip.as_ref())
    }

    pub fn has_seams(&self) -> bool {
        !self.seams.is_empty()
    }

    /// Adds `factor` times the seams' part of c(x, ·).
    pub fn add_seams(&self, factor: f64, x: &[Value], y: &mut [Value]) {
        let nodes = self.cells.first().map_or(0, SpecialCell::nodes);
        let rows = |seam: &Seam| {
            seam.cells
                .into_iter()
                .flat_map(move |cell| cell * nodes..(cell + 1) * nodes)
        };
        let image = |seam: &Seam| seam.stokes(&rows(seam).map(|row| x[row]).collect::<Vec<_>>());
        let images: Vec<Vec<Value>> = self
            .seams
            .par_iter()
            .with_min_len(CELLS_A_TASK)
            .map(image)
            .collect();
        for (seam, image) in self.seams.iter().zip(images) {
            rows(seam)
                .zip(image)
                .for_each(|(row, value)| y[row] += factor * value);
        }
    }

    fn add_cells(
        &self,
        times: fn(&SpecialCell, &[Value]) -> Vec<Value>,
        x: &[Value],
        y: &mut [Value],
    ) {
        let rows = |special: &SpecialCell| {
            special.cell * special.nodes()..(special.cell + 1) * special.nodes()
        };
        let image = |special| times(special, &x[rows(special)]);
        let images: Vec<Vec<Value>> = self
            .cells
            .par_iter()
            .with_min_len(CELLS_A_TASK)
            .map(image)
            .collect();
        for (special, image) in self.cells.iter().zip(images) {
            rows(special)
                .zip(image)
                .for_each(|(row, value)| y[row] += value);
        }
    }
}

const CELLS_A_TASK: usize = 64;
