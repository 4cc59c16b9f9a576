//! The blocks of C = [A Bᵀ; B −S] that meet the pressure, as sparse matrices.

use super::stokes_matrix::StokesMatrix;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::sparse::{Lists, ROWS_A_TASK};
use crate::stokes::point::PRESSURE;
use glam::{Vec3A, Vec4};
use rayon::prelude::*;
use std::ops::{Add, AddAssign};

/// Stored by rows. Single precision is enough to precondition.
type Matrix<T> = sprs::CsMatI<T, u32>;

pub(super) struct PressureBlocks {
    /// [B −S]. An entry has the velocity at the node of its column's number, and the pressure at the node of that number.
    rows: Matrix<Vec4>,
    columns: Matrix<Vec4>,
    /// It stands for the inverse of the mass matrix plus S.
    inverse_mass: Matrix<f32>,
}

/// A small matrix by rows, with the numbers of its rows and columns in a large one.
struct Block<T> {
    rows: Vec<u32>,
    columns: Vec<u32>,
    entries: Vec<T>,
}

impl PressureBlocks {
    pub fn new(stokes: &StokesMatrix) -> Self {
        let StokesMatrix { d, trial, .. } = *stokes;
        let [velocities, pressures] =
            [&trial.velocity, &trial.pressure].map(|part| part.space.size);
        let blocks = d.space.map_cells(|cell| pressure_rows(stokes, cell));
        let rows = assemble([pressures, velocities.max(pressures)], &blocks);
        drop(blocks);
        let (columns, inverse_mass) =
            rayon::join(|| rows.transpose_view().to_csr(), || inverse_mass(stokes));
        Self {
            rows,
            columns,
            inverse_mass,
        }
    }

    /// B u
    pub fn divergence(&self, u: &[Vec3A]) -> Vec<f64> {
        let term = |entry: Vec4, node: usize| {
            Vec3A::from_vec4(entry) * *u.get(node).unwrap_or(&Vec3A::ZERO)
        };
        times(&self.rows, term, |sum: Vec3A| sum.element_sum().into())
    }

    /// Bᵀ p and −S p, node by node.
    pub fn gradient(&self, p: &[f64]) -> Vec<Vec4> {
        let p: Vec<f32> = p.iter().map(|&p| p as f32).collect();
        times(
            &self.columns,
            |entry, node| entry * p[node],
            |sum: Vec4| sum,
        )
    }

    /// About (M + S)⁻¹ r
    pub fn over_mass(&self, r: &[f64]) -> Vec<f64> {
        times(
            &self.inverse_mass,
            |entry, node| f64::from(entry) * r[node],
            |sum: f64| sum,
        )
    }
}

/// The rows of the pressure in a cell's matrix.
fn pressure_rows(stokes: &StokesMatrix, cell: usize) -> Block<Vec4> {
    let trial = stokes.trial;
    let mut matrix = DenseMatrix::default();
    stokes.of_cell(cell, &mut matrix);
    let unknowns: Vec<(usize, u32)> = stokes
        .unknowns_of(cell)
        .into_iter()
        .map(|unknown| trial.locate(unknown as usize))
        .collect();
    let mut columns: Vec<u32> = unknowns.iter().map(|&(_, node)| node).collect();
    columns.sort_unstable();
    columns.dedup();
    let places: Vec<usize> = unknowns
        .iter()
        .map(|(_, node)| columns.partition_point(|column| column < node))
        .collect();
    let mut block = Block {
        rows: Vec::new(),
        entries: Vec::new(),
        columns,
    };
    for (row, &(component, node)) in unknowns.iter().enumerate() {
        if component == PRESSURE {
            let first = block.entries.len();
            block.rows.push(node);
            block
                .entries
                .resize(first + block.columns.len(), Vec4::ZERO);
            for ((&(component, _), place), &entry) in
                unknowns.iter().zip(&places).zip(matrix.row(row))
            {
                block.entries[first + place][component] += entry as f32;
            }
        }
    }
    block
}

/// Each cell inverts its own matrix, and a node takes the mean of its cells, weighted by their masses.
fn inverse_mass(stokes: &StokesMatrix) -> Matrix<f32> {
    let StokesMatrix {
        d,
        trial,
        stabilization,
        ..
    } = *stokes;
    let space = &trial.pressure.space;
    let masses = d.space.map_cells(|cell| {
        let mut matrix = stabilization.with_mass(&d.space, cell);
        trial.restrict_matrix(&[PRESSURE], cell, &mut matrix);
        matrix
    });
    let mut totals = vec![0.0; space.size];
    for (cell, mass) in masses.iter().enumerate() {
        for (i, &node) in space.nodes(cell).iter().enumerate() {
            totals[node as usize] += mass[(i, i)];
        }
    }
    let of_cell = |(cell, mass): (usize, DenseMatrix)| {
        let nodes = space.nodes(cell);
        let weights: Vec<f64> = nodes
            .iter()
            .enumerate()
            .map(|(i, &node)| mass[(i, i)] / totals[node as usize])
            .collect();
        let inverse = mass.definite_inverse();
        let weighted = DenseMatrix::from_fn(nodes.len(), nodes.len(), |i, j| {
            weights[i] * inverse[(i, j)] * weights[j]
        });
        Block {
            rows: nodes.to_vec(),
            columns: nodes.to_vec(),
            entries: weighted.entries.iter().map(|&entry| entry as f32).collect(),
        }
    };
    let blocks: Vec<_> = masses.into_par_iter().enumerate().map(of_cell).collect();
    assemble([space.size; 2], &blocks)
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
    rows.with_min_len(ROWS_A_TASK / 4).map(of_row).collect()
}

/// The sum of some blocks.
fn assemble<T: Copy + Default + AddAssign>(
    [height, width]: [usize; 2],
    blocks: &[Block<T>],
) -> Matrix<T> {
    let rows_of_blocks: Vec<(&Block<T>, usize)> = blocks
        .iter()
        .flat_map(|block| (0..block.rows.len()).map(move |i| (block, i)))
        .collect();
    let sources = Lists::group(
        height,
        rows_of_blocks
            .iter()
            .map(|&(block, i)| block.rows[i] as usize)
            .zip(0..),
    );
    let mut starts = vec![0];
    let mut indices = Vec::new();
    let mut entries = Vec::new();
    let mut sums: Vec<Option<T>> = vec![None; width];
    for row in 0..height {
        let start = indices.len();
        for &source in &sources[row] {
            let (block, i) = rows_of_blocks[source as usize];
            for (&column, &entry) in block
                .columns
                .iter()
                .zip(&block.entries[i * block.columns.len()..])
            {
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
    Matrix::new((height, width), starts, indices, entries)
}
