//! The vertices of a periodic mesh, each of which is one with its images across the periods.

use super::tag::Tag;
use super::topology::Mesh;
use super::twins::copies;
use crate::geometry::Point;
use crate::linalg::sparse::Lists;

impl Mesh {
    /// A number that a vertex shares with its images across the periods. With no period it is the vertex's own.
    #[inline]
    pub fn shared(&self, vertex: u32) -> u32 {
        self.twins()
            .shared
            .get(vertex as usize)
            .copied()
            .unwrap_or(vertex)
    }

    /// Those numbers of a cell's vertices, padded with `NONE`.
    #[inline]
    pub fn shared_vertices(&self, cell: usize) -> [u32; 4] {
        self.cells[cell].vertices.map(|vertex| self.shared(vertex))
    }

    /// A ridge by those numbers.
    pub fn shared_ridge(&self, ridge: [u32; 3]) -> [u32; 3] {
        let mut shared = ridge.map(|vertex| self.shared(vertex));
        shared.sort_unstable();
        shared
    }

    /// A point for each of those numbers.
    pub fn shared_points(&self) -> &[Point] {
        if self.is_periodic() {
            &self.twins().shared_points
        } else {
            &self.points
        }
    }

    /// For each cell, those numbers of its vertices.
    pub fn shared_corners(&self) -> Lists {
        Lists::build(self.cells.len(), |cell, list| {
            list.extend(&self.shared_vertices(cell)[..=self.dim])
        })
    }

    /// A vertex and its images.
    pub fn copies_of(&self, vertex: u32) -> Vec<u32> {
        let found = copies(&self.twins().images, vertex);
        if found.is_empty() {
            vec![vertex]
        } else {
            found
        }
    }

    /// In a periodic solid, fresh marks for bisection, with which twins split alike.
    pub fn with_marks_alike(mut self) -> Self {
        if self.dim == 3 && self.is_periodic() {
            for cell in &mut self.cells {
                cell.tag = Tag::by_direction(cell.vertices, &self.points, self.bounds.extent());
            }
        }
        self
    }
}
