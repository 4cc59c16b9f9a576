//! C as its blocks [A Bᵀ; B −S], where the velocity's components are alike and the pressure is continuous.

use super::stokes_matrix::StokesMatrix;
use crate::fem::space::Space;
use crate::geometry::Point;
use crate::linalg::small::Small;
use crate::linalg::sparse::{Lists, ROWS_A_TASK};
use crate::stokes::discretization::{CELLS_A_TASK, Discretization};
use crate::stokes::trial::Trial;
use glam::Vec3;
use rayon::prelude::*;
use std::ops::{Add, AddAssign, Range};

/// Stored by rows. Single precision is enough to precondition.
type Matrix<T> = sprs::CsMatI<T, u32>;

/// The parts of one cell's matrix, each by rows.
pub(super) struct CellBlocks {
    /// For one component.
    a: Vec<f32>,
    b: Vec<Vec3>,
    s: Vec<f32>,
}

impl CellBlocks {
    pub fn of_all(d: &Discretization, trial: &Trial, stokes: &StokesMatrix) -> Vec<Self> {
        let n = d.reference.len();
        let velocities = 0..n;
        let pressures = 3 * n..3 * n + trial.pressure.space.reference.len();
        let pairs = |rows: &Range<usize>, columns: &Range<usize>| {
            let columns = columns.clone();
            rows.clone()
                .flat_map(move |i| columns.clone().map(move |j| (i, j)))
        };
        let of_cell = |c: &mut Small, cell: usize| {
            stokes.of_cell(cell, c);
            let a = |at| c[at] as f32;
            let b = |(q, v)| Point::new(c[(q, v)], c[(q, n + v)], c[(q, 2 * n + v)]).as_vec3();
            let s = |at| -c[at] as f32;
            Self {
                a: pairs(&velocities, &velocities).map(a).collect(),
                b: pairs(&pressures, &velocities).map(b).collect(),
                s: pairs(&pressures, &pressures).map(s).collect(),
            }
        };
        let cells = (0..d.cells.len()).into_par_iter();
        cells
            .with_min_len(CELLS_A_TASK)
            .map_init(Small::default, of_cell)
            .collect()
    }

    pub fn write_a(&self, matrix: &mut Small) {
        matrix.reset(self.a.len().isqrt());
        for (wide, &entry) in matrix.entries.iter_mut().zip(&self.a) {
            *wide = entry.into();
        }
    }
}

/// The blocks that meet the pressure.
pub(super) struct Couplings {
    b: Matrix<Vec3>,
    b_transposed: Matrix<Vec3>,
    s: Matrix<f32>,
}

impl Couplings {
    pub fn new(trial: &Trial, cells: &[CellBlocks]) -> Self {
        let [velocity, pressure] = [&trial.velocity.space, &trial.pressure.space];
        let ((b, b_transposed), s) = rayon::join(
            || {
                let b = assemble(pressure, velocity, cells, |cell| &cell.b);
                let b_transposed = b.transpose_view().to_csr();
                (b, b_transposed)
            },
            || assemble(pressure, pressure, cells, |cell| &cell.s),
        );
        Self { b, b_transposed, s }
    }

    /// B u
    pub fn divergence(&self, u: &[Vec3]) -> Vec<f64> {
        let sum = |sum: Vec3| sum.element_sum().into();
        times(&self.b, |entry, node| entry * u[node], sum)
    }

    /// Bᵀ p
    pub fn gradient(&self, p: &[f64]) -> Vec<Vec3> {
        let term = |entry, node: usize| entry * p[node] as f32;
        times(&self.b_transposed, term, |sum: Vec3| sum)
    }

    /// S p
    pub fn damping(&self, p: &[f64]) -> Vec<f64> {
        let term = |entry, node: usize| f64::from(entry) * p[node];
        times(&self.s, term, |sum: f64| sum)
    }
}

/// For each row, what `finish` makes of the sum of its terms.
fn times<T: Copy + Sync, S: Default + Add<Output = S>, R: Send>(
    matrix: &Matrix<T>,
    term: impl Fn(T, usize) -> S + Sync,
    finish: impl Fn(S) -> R + Sync,
) -> Vec<R> {
    let of_row = |row: usize| {
        let range = matrix.indptr().outer_inds_sz(row);
        let columns = &matrix.indices()[range.clone()];
        let entries = matrix.data()[range].iter().zip(columns);
        let terms = entries.map(|(&entry, &column)| term(entry, column as usize));
        finish(terms.fold(S::default(), S::add))
    };
    let rows = (0..matrix.rows()).into_par_iter();
    rows.with_min_len(ROWS_A_TASK).map(of_row).collect()
}

/// The sum of one block of each cell.
fn assemble<T: Copy + Default + AddAssign>(
    rows: &Space,
    columns: &Space,
    cells: &[CellBlocks],
    block: impl Fn(&CellBlocks) -> &[T],
) -> Matrix<T> {
    let [height, width] = [rows.reference.len(), columns.reference.len()];
    let nodes = (0..cells.len()).flat_map(|cell| rows.nodes(cell));
    // For each row, the rows of cells that add to it.
    let sources = Lists::group(rows.size, nodes.map(|&node| node as usize).zip(0..));
    let mut starts = vec![0];
    let mut indices = Vec::new();
    let mut entries = Vec::new();
    let mut sums: Vec<Option<T>> = vec![None; columns.size];
    for row in 0..rows.size {
        let start = indices.len();
        for &source in &sources[row] {
            let (cell, i) = (source as usize / height, source as usize % height);
            let of_cell = &block(&cells[cell])[i * width..];
            for (&column, &entry) in columns.nodes(cell).iter().zip(of_cell) {
                *sums[column as usize].get_or_insert_with(|| {
                    indices.push(column);
                    T::default()
                }) += entry;
            }
        }
        indices[start..].sort_unstable();
        let in_row = indices[start..].iter();
        entries.extend(in_row.filter_map(|&column| sums[column as usize].take()));
        starts.push(indices.len() as u32);
    }
    Matrix::new((rows.size, columns.size), starts, indices, entries)
}
