//! The parts of a mesh that no fluid can pass between, such as a pore that grains close off.

use super::tag::NONE;

#[derive(Clone, Debug)]
pub(crate) struct Pieces {
    pub of_cell: Vec<u32>,
    /// The lowest cell of each piece.
    pub first_cells: Vec<usize>,
}

impl Pieces {
    pub(super) fn new<I: Iterator<Item = usize>>(
        cells: usize,
        neighbours: impl Fn(usize) -> I,
    ) -> Self {
        let mut of_cell = vec![NONE; cells];
        let mut first_cells = Vec::new();
        let mut reached = Vec::new();
        for first in 0..cells {
            if of_cell[first] != NONE {
                continue;
            }
            reached.push(first);
            while let Some(cell) = reached.pop() {
                if of_cell[cell] == NONE {
                    of_cell[cell] = first_cells.len() as u32;
                    reached.extend(neighbours(cell));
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
