//! The part of G⁻¹ that acts on jumps, approximated where they happen.
//!
//! A cluster is the nodes of the test space that lie at one point, one from each cell there. Equal values on a cluster
//! make a continuous function, and all others make jumps.

use crate::fem::field::Value;
use crate::fem::space::Space;
use crate::linalg::small::Small;
use crate::linalg::sparse::{Lists, ROWS_A_TASK};
use crate::stokes::discretization::{CELLS_A_TASK, Discretization};
use crate::stokes::forms::fast_matrices::{Block, GramMatrix, jump_weight};
use rayon::prelude::*;

const BLOCKS: [Block; 2] = [Block::Velocity, Block::Pressure];

pub(super) struct Clusters {
    /// For each continuous node, those of the test space.
    members: Lists,
    /// For each node of the test space, its place among all `members`.
    places: Vec<u32>,
    /// For each such place, its cluster and the start of its row in `inverses`.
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

        let mut places = vec![0; d.nodes()];
        let mut rows = Vec::with_capacity(d.nodes());
        let mut start = 0;
        for cluster in 0..members.len() {
            for &node in &members[cluster] {
                places[node as usize] = rows.len() as u32;
                rows.push((cluster as u32, start));
                start += members[cluster].len() as u32;
            }
        }
        Self {
            members,
            places,
            rows,
            inverses,
        }
    }

    /// A vector of the test space, cluster by cluster. The other methods then read memory in one stream.
    pub fn gathered(&self, values: &[Value]) -> Vec<Value> {
        picked(values, self.members.items())
    }

    fn within<'v>(&self, cluster: usize, gathered: &'v [Value]) -> &'v [Value] {
        let starts = self.members.starts();
        &gathered[starts[cluster]..starts[cluster + 1]]
    }

    /// A gathered residual on each continuous function.
    pub fn sums(&self, residual: &[Value]) -> Vec<Value> {
        let clusters = (0..self.members.len()).into_par_iter();
        let sum = |cluster| self.within(cluster, residual).iter().sum();
        clusters.with_min_len(ROWS_A_TASK).map(sum).collect()
    }

    /// The jumps that answer a gathered residual, on top of a continuous function.
    pub fn relaxed(
        &self,
        residual: &[Value],
        continuous: impl Fn(usize) -> Value + Sync,
    ) -> Vec<Value> {
        let term = |(&r, &[u, p]): (&Value, &[f32; 2])| r * Value::splat(u.into()).with_w(p.into());
        let at_place = |&(cluster, start): &(u32, u32)| {
            let row = &self.inverses[start as usize..];
            let terms = self.within(cluster as usize, residual).iter().zip(row);
            continuous(cluster as usize) + terms.map(term).sum::<Value>()
        };
        let rows = self.rows.par_iter().with_min_len(ROWS_A_TASK);
        picked(&rows.map(at_place).collect::<Vec<_>>(), &self.places)
    }
}

fn picked(values: &[Value], places: &[u32]) -> Vec<Value> {
    let places = places.par_iter().with_min_len(ROWS_A_TASK);
    places.map(|&place| values[place as usize]).collect()
}

/// The diagonal of a block of G, without the interior faces.
fn diagonal_in_cells(d: &Discretization, block: Block) -> Vec<f64> {
    let gram = GramMatrix::continuous(d);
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
