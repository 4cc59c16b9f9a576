//! The part of G⁻¹ that acts on jumps, approximated where they happen.
//!
//! A cluster is the nodes of the test space that lie at one point, one from each cell there. Equal values on a cluster
//! make a continuous function, and all others make jumps.

use crate::fem::field::Value;
use crate::fem::space::Space;
use crate::linalg::small::Small;
use crate::linalg::sparse::Lists;
use crate::stokes::discretization::{CELLS_A_TASK, Discretization};
use crate::stokes::forms::fast_matrices::{Block, GramMatrix, jump_weight};
use rayon::prelude::*;

const BLOCKS: [Block; 2] = [Block::Velocity, Block::Pressure];

pub(super) struct Clusters {
    /// For each continuous node, those of the test space.
    members: Lists,
    /// For each node of the test space, its cluster and the start of its row in `inverses`.
    rows: Vec<(u32, u32)>,
    /// The inverse of G on each cluster's jumps: the velocity's entry and the pressure's.
    inverses: Vec<[f32; 2]>,
}

impl Clusters {
    pub fn new(d: &Discretization, continuous: &Space) -> Self {
        let cells = 0..d.cells.len();
        let clusters = cells.flat_map(|cell| continuous.nodes(cell));
        let members = Lists::group(continuous.size, clusters.map(|&c| c as usize).zip(0..));
        let diagonals = BLOCKS.map(|block| diagonal_in_cells(d, block));
        let of_cluster = |cluster: usize| {
            let [velocity, pressure] = [0, 1].map(|b| {
                inverse_on_jumps(block_of(d, BLOCKS[b], &diagonals[b], &members[cluster]))
            });
            let pairs = velocity.entries.into_iter().zip(pressure.entries);
            pairs.map(|(u, p)| [u as f32, p as f32])
        };
        let clusters = (0..members.len()).into_par_iter();
        let inverses = clusters.flat_map_iter(of_cluster).collect();

        let mut rows = vec![(0, 0); d.nodes()];
        let mut start = 0;
        for cluster in 0..members.len() {
            for &node in &members[cluster] {
                rows[node as usize] = (cluster as u32, start);
                start += members[cluster].len() as u32;
            }
        }
        Self {
            members,
            rows,
            inverses,
        }
    }

    /// A residual on one continuous function.
    #[inline]
    pub fn sum(&self, cluster: usize, residual: &[Value]) -> Value {
        let members = self.members[cluster].iter();
        members.map(|&node| residual[node as usize]).sum()
    }

    #[inline]
    pub fn of(&self, node: usize) -> usize {
        self.rows[node].0 as usize
    }

    /// The value at a node of the jumps that answer a residual.
    #[inline]
    pub fn relaxed(&self, node: usize, residual: &[Value]) -> Value {
        let row = &self.inverses[self.rows[node].1 as usize..];
        let term = |(&other, &[u, p]): (&u32, &[f32; 2])| {
            residual[other as usize] * Value::splat(u.into()).with_w(p.into())
        };
        self.members[self.of(node)].iter().zip(row).map(term).sum()
    }
}

/// The diagonal of a block of G, without the interior faces.
fn diagonal_in_cells(d: &Discretization, block: Block) -> Vec<f64> {
    let gram = GramMatrix {
        d,
        rank: &vec![0; d.cells.len()],
    };
    let mut diagonal = vec![0.0; d.nodes()];
    let cells = diagonal.par_chunks_mut(d.reference.len()).enumerate();
    cells
        .with_min_len(CELLS_A_TASK)
        .for_each_init(Small::default, |matrix, (cell, diagonal)| {
            gram.of_cell(block, cell, matrix);
            for (i, entry) in diagonal.iter_mut().enumerate() {
                *entry = matrix[(i, i)];
            }
        });
    diagonal
}

/// The entries of G among a cluster's members, which are in rising order.
fn block_of(d: &Discretization, block: Block, diagonal: &[f64], members: &[u32]) -> Small {
    let reference = d.reference;
    let mut matrix = Small::zeros(members.len());
    for (row, &node) in members.iter().enumerate() {
        let cell = node as usize / reference.len();
        let local = node as usize % reference.len();
        matrix[(row, row)] = diagonal[node as usize];
        for (face, nodes) in reference.face_nodes.iter().enumerate() {
            let on_face = nodes.iter().position(|&i| i == local);
            if let (Some(i), Some((other, _))) = (on_face, d.mesh.neighbour(cell, face)) {
                let column = members.partition_point(|&m| (m as usize) < other * reference.len());
                let weight = jump_weight(block, &d.cells[cell].faces[face]);
                matrix[(row, row)] += weight * reference.face_mass[(i, i)];
                matrix[(row, column)] -= weight * reference.face_mass[(i, i)];
            }
        }
    }
    matrix
}

/// A⁻¹ − 1 (1ᵀA1)⁻¹ 1ᵀ, which leaves the continuous function to the coarse solve.
fn inverse_on_jumps(matrix: Small) -> Small {
    let of_continuous: f64 = matrix.entries.iter().sum();
    let mut inverse = matrix.definite_inverse();
    for entry in &mut inverse.entries {
        *entry -= 1.0 / of_continuous;
    }
    inverse
}
