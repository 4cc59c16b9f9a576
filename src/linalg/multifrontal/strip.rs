//! The lower triangle of a dense front, stored as strips of columns that each start at the diagonal.

use super::precision::{LANES, Real};
use faer::MatMut;
use rayon::prelude::*;
use std::ops::Range;

/// The columns that are factored at a time, and that a thread updates at a time.
pub(super) const WIDTH: usize = 192;

pub(super) struct Strip<T> {
    /// The front's number for its first row and column.
    pub first: usize,
    pub width: usize,
    pub height: usize,
    /// Zeros fill each column up to whole vectors.
    pub stride: usize,
    pub entries: Vec<T>,
}

impl<T: Real> Strip<T> {
    /// Zeros for some columns of a front of this order.
    pub fn cut(columns: Range<usize>, order: usize) -> impl Iterator<Item = Self> {
        columns.clone().step_by(WIDTH).map(move |first| {
            let width = WIDTH.min(columns.end - first);
            let height = order - first;
            let stride = height.next_multiple_of(LANES);
            Self {
                first,
                width,
                height,
                stride,
                entries: vec![T::default(); stride * width],
            }
        })
    }

    pub fn matrix(&mut self) -> MatMut<'_, T> {
        MatMut::from_column_major_slice_mut(&mut self.entries, self.stride, self.width)
            .subrows_mut(0, self.height)
    }

    /// By the front's number. It starts at row `first`.
    #[inline]
    pub fn column(&mut self, column: usize) -> &mut [T] {
        &mut self.entries[(column - self.first) * self.stride..][..self.height]
    }
}

/// About how many entries the strips of a triangle of this order have.
pub(super) fn entries(order: usize) -> usize {
    order * (order + order.min(WIDTH)) / 2
}

/// Adds a child's Schur complement to its parent, in which it has these `rows`.
pub(super) fn extend_add<T: Real>(parent: &mut [Strip<T>], rows: &[u32], child: &[Strip<T>]) {
    // Unknowns of one node or face stay together, so the rows come in runs that are added as vectors.
    let mut run_ends = vec![rows.len(); rows.len()];
    for i in (1..rows.len()).rev() {
        let follows = rows[i] == rows[i - 1] + 1;
        run_ends[i - 1] = if follows { run_ends[i] } else { i };
    }
    let place = |column: usize| rows.partition_point(|&row| (row as usize) < column);
    let add = |strip: &mut Strip<T>| {
        let first = strip.first;
        for j in place(first)..place(first + strip.width) {
            let target = strip.column(rows[j] as usize);
            let source = &child[j / WIDTH];
            let from_diagonal = &source.entries[j % WIDTH * (source.stride + 1)..];
            let mut i = j;
            while let Some(&run_end) = run_ends.get(i) {
                let sums = &mut target[rows[i] as usize - first..];
                for (sum, &value) in sums.iter_mut().zip(&from_diagonal[i - j..run_end - j]) {
                    *sum += value;
                }
                i = run_end;
            }
        }
    };
    if child.len() > 2 {
        parent.par_iter_mut().with_max_len(1).for_each(add);
    } else {
        parent.iter_mut().for_each(add);
    }
}
