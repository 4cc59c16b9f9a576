//! Small dense matrices: reference tables and the matrices of cells.

use std::ops::{Index, IndexMut};

/// Stored by rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Small {
    pub rows: usize,
    pub columns: usize,
    pub entries: Vec<f64>,
}

impl Small {
    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self {
            rows,
            columns,
            entries: (0..rows * columns)
                .map(|i| entry(i / columns, i % columns))
                .collect(),
        }
    }

    pub fn zeros(order: usize) -> Self {
        let mut matrix = Self::default();
        matrix.reset(order);
        matrix
    }

    /// Makes this the zero matrix of a given order, keeping its memory.
    pub fn reset(&mut self, order: usize) {
        self.rows = order;
        self.columns = order;
        self.entries.clear();
        self.entries.resize(order * order, 0.0);
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> &[f64] {
        &self.entries[i * self.columns..][..self.columns]
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |i, j| self[(j, i)])
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::from_fn(self.rows, other.columns, |i, j| {
            (0..self.columns)
                .map(|l| self[(i, l)] * other[(l, j)])
                .sum()
        })
    }

    /// By Gauss and Jordan's elimination, which for a definite matrix needs no pivoting.
    pub fn definite_inverse(mut self) -> Self {
        let mut pivot_row = Vec::new();
        for k in 0..self.rows {
            let pivot = std::mem::replace(&mut self[(k, k)], 1.0);
            pivot_row.clear();
            pivot_row.extend(self.row(k).iter().map(|entry| entry / pivot));
            for (i, row) in self.entries.chunks_mut(self.columns).enumerate() {
                if i == k {
                    row.copy_from_slice(&pivot_row);
                    continue;
                }
                let factor = std::mem::take(&mut row[k]);
                for (entry, of_pivot) in row.iter_mut().zip(&pivot_row) {
                    *entry -= factor * of_pivot;
                }
            }
        }
        self
    }

    /// Adds `factor * block` with its first entry at (`row`, `column`).
    #[inline(always)]
    pub fn add_block(&mut self, row: usize, column: usize, factor: f64, block: &Self) {
        for i in 0..block.rows {
            let target = &mut self.entries[(row + i) * self.columns + column..][..block.columns];
            target
                .iter_mut()
                .zip(block.row(i))
                .for_each(|(a, b)| *a += factor * b);
        }
    }

    /// Adds `column` times `row`, with the first entry at `corner`.
    #[inline]
    pub fn add_outer_product(&mut self, corner: [usize; 2], column: &[f64], row: &[f64]) {
        for (i, factor) in column.iter().enumerate() {
            let target = &mut self.entries[(corner[0] + i) * self.columns + corner[1]..];
            target
                .iter_mut()
                .zip(row)
                .for_each(|(a, b)| *a += factor * b);
        }
    }

    /// Makes it symmetric, from the entries above the diagonal.
    pub fn mirror(&mut self) {
        for i in 0..self.rows {
            for j in 0..i {
                self[(i, j)] = self[(j, i)];
            }
        }
    }

    /// Thirds are not exact, and leave round-off in a table where it has zeros and ones.
    pub fn round_whole_entries(&mut self) {
        const ROUND_OFF: f64 = 1e-12;
        for entry in &mut self.entries {
            if (*entry - entry.round()).abs() < ROUND_OFF {
                *entry = entry.round();
            }
        }
    }

    /// Adds a square block whose rows, and columns, go to these places.
    pub fn add_block_at(&mut self, places: impl Iterator<Item = usize>, block: &Self) {
        let places: Vec<usize> = places.collect();
        for (i, &row) in places.iter().enumerate() {
            for (&column, entry) in places.iter().zip(block.row(i)) {
                self[(row, column)] += entry;
            }
        }
    }

    /// Adds to an entry and to its mirror image.
    #[inline(always)]
    pub fn add_both(&mut self, i: usize, j: usize, value: f64) {
        self[(i, j)] += value;
        self[(j, i)] += value;
    }
}

impl Index<(usize, usize)> for Small {
    type Output = f64;
    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.entries[i * self.columns + j]
    }
}

impl IndexMut<(usize, usize)> for Small {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.entries[i * self.columns + j]
    }
}
