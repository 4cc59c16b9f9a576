//! Cells at a curved wall. The fast kernel gives the terms of the straight cell and of its plain faces; what the cap
//! and the wall add is a matrix from quadrature of `terms`.
//!
//! The norm need only be equivalent to the true one, so it keeps the straight cells and takes only the wall's penalty.

mod jets;
mod rules;
mod seams;

pub use jets::{Jets, PRESSURE};
pub use rules::WallRules;

use super::cell::{CellGeometry, Face, FaceKind};
use super::point::{Flow, Trace};
use super::problem::{Condition, Problem};
use super::terms::{c_in_cell, c_on_velocity_face, norm_on_velocity_face};
use crate::fem::field::{Value, combination};
use crate::fem::reference::Reference;
use crate::linalg::small::Small;
use crate::mesh::Mesh;
use rayon::prelude::*;
use seams::{Seam, seams};

#[derive(Default)]
pub struct Specials {
    /// In rising order.
    cells: Vec<SpecialCell>,
    seams: Vec<Seam>,
}

pub struct SpecialCell {
    cell: usize,
    dim: usize,
    /// Of c. The rows are the velocity's, by component, and then the pressure's.
    pub stokes: Small,
    /// Of G, for one component of the velocity.
    pub gram: Small,
    /// The integral of each basis function over the caps.
    pub integrals: Vec<f64>,
}

impl Specials {
    pub(super) fn new(
        mesh: &Mesh,
        problem: &Problem,
        reference: &Reference,
        cells: &[CellGeometry],
        length: f64,
    ) -> Self {
        let is_special = |&cell: &usize| {
            cells[cell]
                .faces
                .iter()
                .any(|face| face.kind == FaceKind::Special)
        };
        let numbers: Vec<usize> = (0..cells.len()).filter(is_special).collect();
        if numbers.is_empty() {
            return Self::default();
        }
        let rules = WallRules::new(mesh, reference.basis.degree, length);
        let special =
            |cell: usize| SpecialCell::new(mesh, problem, reference, &rules, cell, &cells[cell]);
        Self {
            cells: numbers.into_par_iter().map(special).collect(),
            seams: seams(mesh, &reference.basis, cells, &rules),
        }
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

fn components(dim: usize) -> impl Iterator<Item = usize> {
    (0..dim).chain([PRESSURE])
}

impl SpecialCell {
    fn new(
        mesh: &Mesh,
        problem: &Problem,
        reference: &Reference,
        rules: &WallRules,
        cell: usize,
        geometry: &CellGeometry,
    ) -> Self {
        let nodes = reference.len();
        let all: Vec<usize> = components(mesh.dim).collect();
        let mut stokes = Small::default();
        let mut gram = Small::default();
        stokes.reset(all.len() * nodes);
        gram.reset(nodes);
        let mut integrals = vec![0.0; nodes];
        let jets_at = |at| Jets::new(&reference.basis, &at, &geometry.gradients);

        for (face, patch) in mesh
            .boundary_of(cell)
            .filter(|&(face, _)| geometry.faces[face].kind == FaceKind::Special)
        {
            let wall = mesh.wall(cell, face);
            for site in rules.in_cap(&wall) {
                let jets = jets_at(site.at);
                jets.add_to_matrix(&all, |x, y| site.weight * c_in_cell(x, y), &mut stokes);
                for (integral, value) in integrals.iter_mut().zip(jets.values()) {
                    *integral += site.weight * value;
                }
            }
            let Condition::Velocity(_) = problem.conditions[patch] else {
                continue;
            };
            for site in rules.on_wall(&wall) {
                let jets = jets_at(site.at);
                let face = Face {
                    normal: site.normal,
                    ..geometry.faces[face]
                };
                let trace = |flow: &Flow| Trace::on_boundary(flow, site.normal);
                let c = |x: &Flow, y: &Flow| {
                    site.weight * c_on_velocity_face(&face, &trace(x), &trace(y))
                };
                let norm = |x: &Flow, y: &Flow| {
                    site.weight * norm_on_velocity_face(&face, &trace(x), &trace(y)).x
                };
                jets.add_to_matrix(&all, c, &mut stokes);
                jets.add_to_matrix(&[0], norm, &mut gram);
            }
        }
        stokes.mirror();
        Self {
            cell,
            dim: mesh.dim,
            stokes,
            gram,
            integrals,
        }
    }

    fn nodes(&self) -> usize {
        self.integrals.len()
    }

    fn stokes_times(&self, x: &[Value]) -> Vec<Value> {
        let by_component: Vec<f64> = components(self.dim)
            .flat_map(|component| x.iter().map(move |x| x[component]))
            .collect();
        let mut y = vec![Value::ZERO; x.len()];
        for (block, component) in components(self.dim).enumerate() {
            for (node, y) in y.iter_mut().enumerate() {
                let row = self.stokes.row(block * x.len() + node);
                y[component] = row
                    .iter()
                    .zip(&by_component)
                    .map(|(entry, x)| entry * x)
                    .sum();
            }
        }
        y
    }

    pub fn gram_times(&self, x: &[Value]) -> Vec<Value> {
        let row = |node| combination(x, self.gram.row(node).iter().copied()).with_w(0.0);
        (0..x.len()).map(row).collect()
    }
}
