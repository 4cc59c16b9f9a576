//! Regions: sets of cells that may hold a material of their own. An *interface* is a face between two of them.

use super::topology::Mesh;
use std::sync::Arc;

pub(crate) const MAX_REGIONS: usize = 2_000;

impl Mesh {
    /// Gives each cell its region: 0, or one more than its place in `names`. This must come before any bulge.
    pub fn with_regions(mut self, names: Vec<String>, of_cell: impl Fn(usize) -> u16) -> Self {
        if names != self.boundaries.regions {
            Arc::make_mut(&mut self.boundaries).regions = names;
        }
        for (number, cell) in self.cells.iter_mut().enumerate() {
            cell.region = of_cell(number);
        }
        self
    }

    /// Gives each cell the region of the cell of another mesh that it came from.
    pub fn with_regions_of(self, other: &Self, parent: impl Fn(usize) -> usize) -> Self {
        self.with_regions(other.boundaries.regions.clone(), |cell| {
            other.cells[parent(cell)].region
        })
    }

    pub fn has_regions(&self) -> bool {
        !self.boundaries.regions.is_empty()
    }

    #[inline]
    pub fn region(&self, cell: usize) -> usize {
        self.cells[cell].region.into()
    }

    pub fn is_interface(&self, cell: usize, face: usize) -> bool {
        self.neighbour(cell, face)
            .is_some_and(|(other, _)| self.has_regions() && self.region(other) != self.region(cell))
    }

    /// Whether a face is on the boundary or is an interface. Only those have a shape to keep.
    pub fn is_border(&self, cell: usize, face: usize) -> bool {
        self.neighbour(cell, face)
            .is_none_or(|(other, _)| self.has_regions() && self.region(other) != self.region(cell))
    }

    /// The faces on the boundary, and each interface from both sides.
    pub fn borders(&self) -> impl Iterator<Item = (usize, usize)> {
        let faces =
            (0..self.cells.len()).flat_map(|cell| (0..=self.dim).map(move |face| (cell, face)));
        faces.filter(|&(cell, face)| self.is_border(cell, face))
    }

    /// Each interface once, as the cell of the lower region sees it.
    pub fn interfaces(&self) -> impl Iterator<Item = (usize, usize)> {
        self.borders().filter(|&(cell, face)| {
            self.neighbour(cell, face)
                .is_some_and(|(other, _)| self.region(cell) < self.region(other))
        })
    }
}
