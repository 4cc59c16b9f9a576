//! A factor of the whole saddle-point matrix [G N; Nᵀ 0], which inverts Nᵀ G⁻¹ N outright.
//!
//! It costs many times what the factors of G and C do, except in thin domains. Those are also where
//! C can precondition badly, since it knows nothing of the residual that only the discontinuous test
//! functions see.
//!
//! The unknowns are the test space's, then Z's in the slender norm, then the trial space's. A cell
//! lists every trial unknown of the cells that it reaches. So a trial function is eliminated after
//! all test functions on its support, and no pivot is zero.

use super::stokes_factor::pinned_cells;
use super::stokes_matrix::{Stabilization, StokesMatrix};
use crate::control::{Control, reserve_memory};
use crate::error::Result;
use crate::linalg::multifrontal::{Dissection, Factor, Plan, Precision};
use crate::linalg::small::Small;
use crate::linalg::sparse::Lists;
use crate::stokes::discretization::Discretization;
use crate::stokes::element::{Element, Method};
use crate::stokes::forms::fast_matrices::{Block, GramMatrix};
use crate::stokes::norm::Lubrication;
use crate::stokes::trial::Trial;

pub struct SaddleMatrix<'a> {
    d: &'a Discretization<'a>,
    trial: &'a Trial,
    /// `DGk` on the same mesh: N is its matrix without s, times the embedding.
    test: Trial,
    /// In the slender norm.
    lubrication: Option<&'a Lubrication<'a>>,
    first_trial: usize,
    pub plan: Plan,
    /// Of each cell: those of `DGk` in their own order, and all of them sorted.
    test_unknowns: Lists,
    unknowns: Lists,
}

pub struct SaddleFactor {
    factor: Factor,
    first_trial: usize,
}

/// With the same faces, so with the same penalties.
fn broken<'a>(d: &Discretization<'a>) -> Discretization<'a> {
    let element = Element::broken(d.reference.basis.degree);
    Discretization {
        method: Method {
            element,
            ..d.method
        },
        ..d.clone()
    }
}

impl<'a> SaddleMatrix<'a> {
    /// Fails if there is no memory even for the analysis.
    pub fn new(
        d: &'a Discretization<'a>,
        trial: &'a Trial,
        lubrication: Option<&'a Lubrication<'a>>,
        dissection: &Dissection,
    ) -> Result<Self> {
        const BYTES_A_NODE: f64 = 1000.0;
        reserve_memory(BYTES_A_NODE * d.nodes() as f64, d.method.memory_limit)?;
        let broken = broken(d);
        let test = Trial::new(&broken);
        let tree = dissection.tree(((d.mesh.dim + 2) * d.reference.len()) as f64);
        let test_unknowns =
            StokesMatrix::new(&broken, &test, &tree.rank, Stabilization::default()).unknowns();
        let first_trial = test.dofs() + lubrication.map_or(0, |_| d.mesh.points.len());
        let unknowns = Lists::build(d.cells.len(), |cell, list| {
            let of_test = test_unknowns[cell].iter().map(|&unknown| unknown as usize);
            let velocities = of_test.filter(|&unknown| unknown < test.first_pressure());
            let whole_cells = velocities.flat_map(|u| [u, test.first_pressure() + u / d.mesh.dim]);
            let of_trial = whole_cells.flat_map(|unknown| trial.embedding_row(unknown));
            let mut all: Vec<u32> = of_trial
                .map(|(unknown, _)| (first_trial + unknown) as u32)
                .collect();
            if lubrication.is_some() {
                all.extend(
                    d.mesh
                        .vertices(cell)
                        .iter()
                        .map(|vertex| test.dofs() as u32 + vertex),
                );
            }
            all.extend(&test_unknowns[cell]);
            all.sort_unstable();
            all.dedup();
            list.extend(all);
        });
        let plan = Plan::new(tree, &unknowns, first_trial + trial.dofs());
        Ok(Self {
            d,
            trial,
            test,
            lubrication,
            first_trial,
            plan,
            test_unknowns,
            unknowns,
        })
    }

    pub fn factor(&self, control: &Control) -> Result<SaddleFactor> {
        let rank = &self.plan.tree.rank;
        let broken = broken(self.d);
        let stokes = StokesMatrix::new(&broken, &self.test, rank, Stabilization::default());
        let gram = GramMatrix { d: self.d, rank };
        let gram_nodes = gram.unknowns();
        let pinned = pinned_cells(self.d);
        let of_cell = |cell: usize, matrix: &mut Small| {
            matrix.reset(self.unknowns[cell].len());
            self.add_norm(&gram, &gram_nodes[cell], cell, matrix);
            self.add_stokes(&stokes, cell, matrix);
            self.regularize(cell, pinned.binary_search(&cell).is_ok(), matrix);
        };
        let factor = Factor::new(&self.plan.fronts, &of_cell, Precision::Double, control, 0.0)?;
        Ok(SaddleFactor {
            factor,
            first_trial: self.first_trial,
        })
    }

    /// Of an unknown, in a cell's matrix.
    fn row(&self, cell: usize, unknown: usize) -> usize {
        self.unknowns[cell].partition_point(|&other| (other as usize) < unknown)
    }

    /// G, and K in the slender norm.
    fn add_norm(&self, gram: &GramMatrix, nodes: &[u32], cell: usize, matrix: &mut Small) {
        let dim = self.d.mesh.dim;
        let nodes = || nodes.iter().map(|&node| node as usize);
        let mut part = Small::default();
        gram.of_velocity(cell, &mut part);
        let velocities =
            (0..dim).flat_map(|component| nodes().map(move |node| node * dim + component));
        matrix.add_block_at(velocities.map(|unknown| self.row(cell, unknown)), &part);
        gram.of_cell(Block::Pressure, cell, &mut part);
        matrix.add_block_at(
            nodes().map(|node| self.row(cell, self.test.first_pressure() + node)),
            &part,
        );
        if let Some(lubrication) = self.lubrication {
            lubrication.of_cell(cell, &mut part);
            let vertices = self
                .d
                .mesh
                .vertices(cell)
                .iter()
                .map(|&vertex| vertex as usize);
            matrix.add_block_at(
                vertices.map(|vertex| self.row(cell, self.test.dofs() + vertex)),
                &part,
            );
        }
    }

    /// N and Nᵀ.
    fn add_stokes(&self, stokes: &StokesMatrix, cell: usize, matrix: &mut Small) {
        let unknowns = || {
            self.test_unknowns[cell]
                .iter()
                .map(|&unknown| unknown as usize)
                .enumerate()
        };
        // Each row that one of `DGk` adds to, with its weight. A function of Z is a sum of test pressures.
        let mut rows = Vec::new();
        for (i, unknown) in unknowns() {
            rows.push((self.row(cell, unknown), i, 1.0));
            let node = unknown.checked_sub(self.test.first_pressure());
            if let Some((lubrication, node)) = self.lubrication.zip(node) {
                for (vertex, weight) in lubrication.embedding_row(node) {
                    rows.push((self.row(cell, self.test.dofs() + vertex), i, weight));
                }
            }
        }
        let mut broken = Small::default();
        stokes.of_cell(cell, &mut broken);
        for (j, unknown) in unknowns() {
            for (of_trial, column_weight) in self.trial.embedding_row(unknown) {
                let column = self.row(cell, self.first_trial + of_trial);
                for &(row, i, row_weight) in &rows {
                    matrix.add_both(row, column, column_weight * row_weight * broken[(j, i)]);
                }
            }
        }
    }

    fn regularize(&self, cell: usize, pinned: bool, matrix: &mut Small) {
        /// Times the pressure's mass matrix; it keeps round-off from changing the sign of a pivot.
        const REGULARIZATION: f64 = 1e-14;
        /// Times the velocity's, where a free motion would leave a pivot of zero.
        const OF_MOTIONS: f64 = 1e-7;
        if self.d.is_loose(cell) {
            let dim = self.trial.dim;
            for (i, &node) in self.trial.velocity.space.nodes(cell).iter().enumerate() {
                let weight = OF_MOTIONS * self.d.cells[cell].volume * self.d.reference.mass[(i, i)];
                for component in 0..dim {
                    let v = self.row(cell, self.first_trial + node as usize * dim + component);
                    matrix[(v, v)] -= weight;
                }
            }
        }
        let space = &self.trial.pressure.space;
        for (i, &node) in space.nodes(cell).iter().enumerate() {
            let q = self.row(
                cell,
                self.first_trial + self.trial.first_pressure() + node as usize,
            );
            let weight = if pinned && i == 0 {
                1.0
            } else {
                REGULARIZATION * space.reference.mass[(i, i)]
            };
            matrix[(q, q)] -= self.d.cells[cell].volume * weight;
        }
    }
}

impl SaddleFactor {
    /// (Nᵀ G⁻¹ N)⁻¹ r
    pub fn solve(&self, residual: &[f64]) -> Vec<f64> {
        let rhs = |unknown: usize| {
            [unknown
                .checked_sub(self.first_trial)
                .map_or(0.0, |i| -residual[i])]
        };
        let solved = self.factor.solve(rhs);
        (0..residual.len())
            .map(|i| solved.get(self.first_trial + i)[0])
            .collect()
    }
}
