//! The walk up the tree that factors each front.

use super::dense;
use super::fronts::{Front, TILES_A_TASK};
use super::panel::{Packer, Tile};
use super::precision::Real;
use super::strip::{Strip, WIDTH, extend_add};
use crate::control::Control;
use crate::error::Result;
use crate::linalg::dense_matrix::DenseMatrix;
use rayon::prelude::*;

/// Writes the matrix of one cell, in the order of its unknowns.
pub(crate) type CellMatrix<'a> = &'a (dyn Fn(usize, &mut DenseMatrix) + Sync);

pub(super) struct Elimination<'a> {
    pub matrix: CellMatrix<'a>,
    pub control: &'a Control,
    pub progress_a_flop: f64,
}

impl Elimination<'_> {
    /// Factors a subtree into its tiles, and returns the Schur complement on its rim. `room` is for a cell's matrix.
    pub fn subtree<T: Real>(
        &self,
        front: &Front,
        tiles: &mut [Tile<T>],
        room: &mut DenseMatrix,
    ) -> Result<Vec<Strip<T>>> {
        let is_large = front.total_tiles > TILES_A_TASK;
        let (mut below, panel) = tiles.split_at_mut(front.tiles_below());
        let children = front
            .children
            .iter()
            .filter_map(|child| Some((child, below.split_off_mut(..child.total_tiles)?)));
        let complements: Vec<_> = if is_large {
            let task =
                |(child, tiles)| self.subtree::<T>(child, tiles, &mut DenseMatrix::default());
            let children = children.collect::<Vec<_>>().into_par_iter();
            children.with_max_len(1).map(task).collect::<Result<_>>()?
        } else {
            let task = |(child, tiles)| self.subtree::<T>(child, tiles, room);
            children.map(task).collect::<Result<_>>()?
        };

        let pivots = front.pivots.len();
        let order = front.order();
        let mut strips: Vec<_> = Strip::cut(0..pivots, order)
            .chain(Strip::cut(pivots..order, order))
            .collect();
        self.add_cells(front, &mut strips, room);
        for (child, complement) in front.children.iter().zip(complements) {
            extend_add(&mut strips, &child.rim, &complement);
        }
        let mut packer = Packer::new(panel, pivots);
        for _ in 0..pivots.div_ceil(WIDTH) {
            self.control.check()?;
            let mut strip = strips.remove(0);
            dense::eliminate(&mut strip, &mut strips)?;
            packer.pack(strip);
        }
        if is_large {
            self.control.advance(front.flops() * self.progress_a_flop);
        }
        Ok(strips)
    }

    fn add_cells<T: Real>(&self, front: &Front, strips: &mut [Strip<T>], matrix: &mut DenseMatrix) {
        let pivots = front.pivots.len();
        let strip_of = |column: usize| match column.checked_sub(pivots) {
            None => column / WIDTH,
            Some(in_rim) => pivots.div_ceil(WIDTH) + in_rim / WIDTH,
        };
        let mut rows = front.cell_rows.as_slice();
        for &(cell, size) in &front.cells {
            (self.matrix)(cell as usize, matrix);
            let (own, rest) = rows.split_at(size as usize);
            for (i, &(column, local)) in own.iter().enumerate() {
                let strip = &mut strips[strip_of(column as usize)];
                let first = strip.first;
                let target = strip.column(column as usize);
                let source = matrix.row(local as usize);
                for &(row, local) in &own[i..] {
                    target[row as usize - first] += T::narrow(source[local as usize]);
                }
            }
            rows = rest;
        }
    }
}
