//! The parts of a mesh that no fluid can pass between, such as a pore that grains close off.

use super::tag::NONE;
use super::topology::{Across, Mesh};
use crate::error::Result;
use crate::geometry::Point;

#[derive(Clone, Debug)]
pub(crate) struct Pieces {
    pub of_cell: Vec<u32>,
    /// The lowest cell of each piece.
    pub first_cells: Vec<usize>,
}

impl Pieces {
    fn new(mesh: &Mesh) -> Self {
        let mut of_cell = vec![NONE; mesh.cells.len()];
        let mut first_cells = Vec::new();
        let mut reached = Vec::new();
        for first in 0..mesh.cells.len() {
            if of_cell[first] != NONE {
                continue;
            }
            reached.push(first);
            while let Some(cell) = reached.pop() {
                if of_cell[cell] == NONE {
                    of_cell[cell] = first_cells.len() as u32;
                    let across = (0..=mesh.dim).filter_map(|face| mesh.neighbour(cell, face));
                    reached.extend(across.map(|(other, _)| other));
                }
            }
            first_cells.push(first);
        }
        Self {
            of_cell,
            first_cells,
        }
    }

    pub fn count(&self) -> usize {
        self.first_cells.len()
    }

    pub fn of(&self, cell: usize) -> usize {
        self.of_cell[cell] as usize
    }
}

impl Mesh {
    pub fn pieces(&self) -> &Pieces {
        self.pieces.get_or_init(|| Pieces::new(self))
    }

    /// Gives each piece vertices of its own. Where two meet in a point, their pressures must be free to differ.
    pub fn with_pieces_apart(self) -> Result<Self> {
        let pieces = self.pieces();
        if pieces.count() == 1 {
            return Ok(self);
        }
        // In rising order, so that each cell lists its vertices as it did.
        let cells = 0..self.cells.len();
        let of_cell = |cell| {
            self.vertices(cell)
                .iter()
                .map(move |&vertex| (vertex, pieces.of_cell[cell]))
        };
        let mut copies: Vec<(u32, u32)> = cells.flat_map(of_cell).collect();
        copies.sort_unstable();
        copies.dedup();
        let originals: Vec<u32> = copies.iter().map(|&(vertex, _)| vertex).collect();
        let copy = |piece: u32, vertex: u32| {
            copies
                .binary_search(&(vertex, piece))
                .map_or(NONE, |copy| copy as u32)
        };
        let mut tags = Vec::new();
        for (cell, &piece) in self.cells.iter().zip(&pieces.of_cell) {
            let mut tag = cell.tag;
            tag.vertices = tag.vertices.map(|vertex| copy(piece, vertex));
            tag.apexes = tag.apexes.map(|vertex| copy(piece, vertex));
            tags.push(tag);
        }
        let patch_of = |cell: usize, opposite: u32| {
            let is_it =
                |&face: &usize| self.cells[cell].vertices[face] == originals[opposite as usize];
            match (0..=self.dim)
                .find(is_it)
                .map(|face| self.cells[cell].across[face])
            {
                Some(Across::Boundary { patch }) => patch,
                _ => NONE,
            }
        };
        let points = originals.iter().map(|&vertex| self.points[vertex as usize]);
        Self::connect(
            self.dim,
            points.collect(),
            tags,
            self.boundaries.clone(),
            patch_of,
        )
    }

    /// A point where two pieces lie face to face or overlap, so that they were surely meant to be one.
    /// Only the faces of `suspect` patches count.
    pub fn unmerged_pieces(&self, suspect: impl Fn(usize) -> bool) -> Option<Point> {
        /// How far past a face to look, in its diameters.
        const JUST_PAST: f64 = 1e-6;
        let pieces = self.pieces();
        if pieces.count() == 1 {
            return None;
        }
        let mut faces = self
            .boundary_faces()
            .filter(|&(_, _, patch)| suspect(patch));
        faces.find_map(|(cell, face, _)| {
            let side = self.simplex(cell).face(face);
            let step = self.simplex(cell).normal(face) * JUST_PAST * side.diameter();
            let mut meets = false;
            for point in [side.centre() + step, side.centre() - step] {
                self.locator().near(point, 0.0, |other| {
                    let inside = self
                        .simplex(other)
                        .barycentric(point)
                        .iter()
                        .all(|&at| at >= 0.0);
                    meets |= inside && pieces.of(other) != pieces.of(cell);
                });
            }
            meets.then(|| side.centre())
        })
    }
}
