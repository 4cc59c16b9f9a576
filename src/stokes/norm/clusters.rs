//! The part of G⁻¹ that acts on jumps, approximated where they happen.
//!
//! A cluster is the nodes of the test space that lie at one point, one from each cell there. Equal values on a cluster
//! make a continuous function, and all others make jumps.

use super::gram_matrix::GramMatrix;
use crate::fem::field::Value;
use crate::fem::space::Space;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::sparse::{Lists, ROWS_A_TASK};
use crate::stokes::discretization::Discretization;
use crate::stokes::operator::jump_weight;
use crate::stokes::point::PRESSURE;
use crate::stokes::test_space::CELLS_A_TASK;
use glam::Vec4;
use rayon::prelude::*;
use std::ops::Range;

/// The penalty outweighs all that tells the components of the velocity apart, so the first stands for all.
const BLOCKS: [usize; 2] = [0, PRESSURE];

/// So many clusters make a task.
const BATCH: usize = 512;

pub(super) struct Clusters {
    /// For each continuous node, those of the test space.
    members: Lists,
    /// For each node of the test space, its cluster and its place among all `members`.
    places: Vec<[u32; 2]>,
    /// For each batch, the inverse of G on each cluster's jumps: the velocity's entries and the pressure's.
    inverses: Vec<Vec<[f32; 2]>>,
}

impl Clusters {
    pub fn new(d: &Discretization, continuous: &Space) -> Self {
        let cells = 0..d.space.cells.len();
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
        let of_batch = |batch: Range<usize>| batch.flat_map(of_cluster).collect();
        let inverses = batches(members.len()).map(of_batch).collect();

        let mut places = vec![[0; 2]; d.space.layout.len()];
        for cluster in 0..members.len() {
            for (place, &node) in (members.starts()[cluster]..).zip(&members[cluster]) {
                places[node as usize] = [cluster as u32, place as u32];
            }
        }
        Self {
            members,
            places,
            inverses,
        }
    }

    /// The jumps that answer a residual, on top of the continuous function that does.
    /// `continuous` is given the residual on each continuous function.
    pub fn solve<F: Fn(usize) -> Value + Sync>(
        &self,
        residual: &[Value],
        continuous: impl FnOnce(&[Value]) -> F,
    ) -> Vec<Value> {
        let of_batch = |(clusters, inverses): (Range<usize>, &Vec<_>)| {
            self.relax(clusters, inverses, residual)
        };
        let batches: Vec<_> = batches(self.members.len())
            .zip(&self.inverses)
            .map(of_batch)
            .collect();
        let sums: Vec<Value> = batches
            .iter()
            .flat_map(|batch| &batch.sums)
            .copied()
            .collect();
        let continuous = continuous(&sums);
        let clusters = (0..sums.len()).into_par_iter().with_min_len(ROWS_A_TASK);
        let continuous: Vec<Value> = clusters.map(&continuous).collect();

        let at_node = |&[cluster, place]: &[u32; 2]| {
            let (cluster, place) = (cluster as usize, place as usize);
            let first = self.members.starts()[cluster / BATCH * BATCH];
            continuous[cluster] + batches[cluster / BATCH].jumps[place - first]
        };
        self.places
            .par_iter()
            .with_min_len(ROWS_A_TASK)
            .map(at_node)
            .collect()
    }

    fn relax(
        &self,
        clusters: Range<usize>,
        mut inverses: &[[f32; 2]],
        residual: &[Value],
    ) -> Relaxed {
        let starts = self.members.starts();
        let nodes = &self.members.items()[starts[clusters.start]..starts[clusters.end]];
        // One short loop lets the cache misses overlap.
        let mut jumps: Vec<Value> = nodes.iter().map(|&node| residual[node as usize]).collect();
        // Single precision is twice as fast, but has a narrow range.
        let scale = jumps
            .iter()
            .fold(Value::splat(f64::MIN_POSITIVE), |most, r| most.max(r.abs()));
        let over_scale = scale.recip();
        let narrow: Vec<Vec4> = jumps.iter().map(|r| (r * over_scale).as_vec4()).collect();
        let mut sums = Vec::with_capacity(clusters.len());
        let mut first = 0;
        for cluster in clusters {
            let own = first..first + self.members[cluster].len();
            sums.push(jumps[own.clone()].iter().sum());
            for jump in &mut jumps[own.clone()] {
                let row;
                (row, inverses) = inverses.split_at(own.len());
                let terms = narrow[own.clone()].iter().zip(row);
                let sum: Vec4 = terms.map(|(r, &[u, p])| r * Vec4::new(u, u, u, p)).sum();
                *jump = scale * sum.as_dvec4();
            }
            first = own.end;
        }
        Relaxed { sums, jumps }
    }
}

/// What a batch makes of a residual: its sum on each cluster, and the jumps on their members.
struct Relaxed {
    sums: Vec<Value>,
    jumps: Vec<Value>,
}

fn batches(clusters: usize) -> impl IndexedParallelIterator<Item = Range<usize>> {
    let firsts = (0..clusters).into_par_iter().step_by(BATCH);
    firsts.map(move |first| first..clusters.min(first + BATCH))
}

/// The diagonal of a block of G, without the interior faces.
fn diagonal_in_cells(d: &Discretization, component: usize) -> Vec<f64> {
    let gram = GramMatrix::continuous(d);
    let mut diagonal = vec![0.0; d.space.layout.len()];
    let cells = diagonal
        .par_chunks_mut(d.space.layout.highest().len())
        .enumerate();
    cells.with_min_len(CELLS_A_TASK).for_each_init(
        DenseMatrix::default,
        |matrix, (cell, diagonal)| {
            gram.of_cell(&[component], cell, matrix);
            for (i, entry) in diagonal.iter_mut().enumerate() {
                *entry = matrix[(i, i)];
            }
        },
    );
    diagonal
}

/// The entries of G among a cluster's members, which are in rising order.
fn block_of(
    d: &Discretization,
    component: usize,
    diagonal: &[f64],
    members: &[u32],
) -> DenseMatrix {
    let reference = d.space.layout.highest();
    let mut matrix = DenseMatrix::zeros(members.len());
    for (row, &node) in members.iter().enumerate() {
        let cell = node as usize / reference.len();
        let local = node as usize % reference.len();
        matrix[(row, row)] = diagonal[node as usize];
        for (face, nodes) in reference.face_nodes.iter().enumerate() {
            let on_face = nodes.iter().position(|&i| i == local);
            let (Some(i), Some((other, _))) = (on_face, d.mesh.joined(cell, face)) else {
                continue;
            };
            let face = &d.space.cells[cell].faces[face];
            let entry = jump_weight(&d.space, face, [component; 2]) * reference.face_mass[(i, i)];
            matrix[(row, row)] += entry;
            // The node across a joint is in another cluster.
            if !face.is_joint {
                let column = members.partition_point(|&m| (m as usize) < other * reference.len());
                matrix[(row, column)] -= entry;
            }
        }
    }
    matrix
}

/// A⁻¹ − 1 (1ᵀA1)⁻¹ 1ᵀ, which leaves the continuous function to the coarse solve.
fn inverse_on_jumps(matrix: DenseMatrix) -> DenseMatrix {
    let of_continuous: f64 = matrix.entries.iter().sum();
    let mut inverse = matrix.definite_inverse();
    for entry in &mut inverse.entries {
        *entry -= 1.0 / of_continuous;
    }
    inverse
}
