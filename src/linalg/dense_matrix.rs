//! Small dense matrices: reference tables and the matrices of cells.

use faer::linalg::matmul::matmul;
use faer::linalg::solvers::DenseSolveCore;
use faer::{Accum, MatMut, MatRef, Par};
use std::ops::{Index, IndexMut};

/// Stored by rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct DenseMatrix {
    pub rows: usize,
    pub columns: usize,
    pub entries: Vec<f64>,
}

impl DenseMatrix {
    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut entries = Vec::with_capacity(rows * columns);
        for i in 0..rows {
            entries.extend((0..columns).map(|j| entry(i, j)));
        }
        Self {
            rows,
            columns,
            entries,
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
        let mut product = Self::from_fn(self.rows, other.columns, |_, _| 0.0);
        product.add_product([0, 0], self.view(), other.view());
        product
    }

    pub fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice(&self.entries, self.rows, self.columns)
    }

    /// Adds the product of two matrices, with its first entry at a corner.
    pub fn add_product(&mut self, [row, column]: [usize; 2], a: MatRef<f64>, b: MatRef<f64>) {
        let whole = MatMut::from_row_major_slice_mut(&mut self.entries, self.rows, self.columns);
        let block = whole.submatrix_mut(row, column, a.nrows(), b.ncols());
        // The transposes are stored by columns, which `faer` is fastest with.
        matmul(
            block.transpose_mut(),
            Accum::Add,
            b.transpose(),
            a.transpose(),
            1.0,
            Par::Seq,
        );
    }

    pub fn inverse(&self) -> Self {
        let inverse = self.view().partial_piv_lu().inverse();
        Self::from_fn(self.rows, self.rows, |i, j| inverse[(i, j)])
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

    /// Adds `factor * source` to a row, from its first column on.
    #[inline]
    pub fn add_to_row(&mut self, row: usize, factor: f64, source: &[f64]) {
        let target = &mut self.entries[row * self.columns..];
        for (entry, other) in target.iter_mut().zip(source) {
            *entry += factor * other;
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

    /// Adds a square block whose rows, and columns, go to these places. Those with no place are left out.
    pub fn add_block_at(&mut self, places: impl Iterator<Item = Option<usize>>, block: &Self) {
        let places = places
            .enumerate()
            .filter_map(|(i, place)| Some((i, place?)));
        let places: Vec<(usize, usize)> = places.collect();
        for &(i, row) in &places {
            for &(j, column) in &places {
                self[(row, column)] += block[(i, j)];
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

impl Index<(usize, usize)> for DenseMatrix {
    type Output = f64;
    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.entries[i * self.columns + j]
    }
}

impl IndexMut<(usize, usize)> for DenseMatrix {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.entries[i * self.columns + j]
    }
}
