//! A factor of the whole saddle-point matrix [G N; Nᵀ 0], which inverts Nᵀ G⁻¹ N outright.
//!
//! It costs many times what the factors of G and C do, except in thin domains. Those are also where
//! C can precondition badly, since it knows nothing of the residual that only the discontinuous test
//! functions see.
//!
//! The unknowns are the test space's, then Z's in the slender norm, then the trial space's. A cell
//! lists every trial unknown of the cells that it reaches. So a trial function is eliminated after
//! all test functions on its support, and no pivot is zero.

use super::stabilization::pinned_cells;
use crate::control::{Control, reserve_memory};
use crate::error::Result;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::multifrontal::{Dissection, Factor, Plan, Precision};
use crate::linalg::sparse::Lists;
use crate::stokes::discretization::Discretization;
use crate::stokes::norm::{GramMatrix, Lubrication};
use crate::stokes::point::PRESSURE;
use crate::stokes::trial::Trial;

pub struct SaddleMatrix<'a> {
    d: &'a Discretization<'a>,
    trial: &'a Trial,
    /// The slender norm's part, if that is in use.
    lubrication: Option<&'a Lubrication<'a>>,
    first_trial: usize,
    pub plan: Plan,
    /// The unknowns of each cell, in rising order.
    unknowns: Lists,
}

pub struct SaddleFactor {
    factor: Factor,
    first_trial: usize,
}

/// The unknown of a component, at a node of the test space.
fn of_test(d: &Discretization, node: usize, component: usize) -> usize {
    let count = d.space.components().len();
    node * count + component.min(count - 1)
}

/// The unknown of Z at a vertex.
fn of_vertex(d: &Discretization, vertex: usize) -> usize {
    of_test(d, d.space.layout.len(), 0) + vertex
}

impl<'a> SaddleMatrix<'a> {
    /// Fails if there is no memory even for the analysis.
    pub fn new(
        d: &'a Discretization<'a>,
        trial: &'a Trial,
        lubrication: Option<&'a Lubrication<'a>>,
        dissection: &Dissection,
        memory_limit: Option<f64>,
    ) -> Result<Self> {
        const BYTES_A_NODE: f64 = 1000.0;
        let layout = &d.space.layout;
        reserve_memory(BYTES_A_NODE * layout.len() as f64, memory_limit)?;
        let tree = dissection.tree(((d.mesh.dim + 2) * layout.highest().len()) as f64);
        let first_trial = of_vertex(d, lubrication.map_or(0, |_| d.mesh.shared_points().len()));
        let unknowns = Lists::build(layout.cells(), |cell, list| {
            let mut all = Vec::new();
            for (node, component) in d.operator.stokes_unknowns(cell, &tree.rank) {
                let of_trial =
                    [component, PRESSURE].map(|component| trial.embedding_row(node, component));
                all.extend(
                    of_trial
                        .into_iter()
                        .flatten()
                        .map(|(unknown, _)| first_trial + unknown),
                );
                all.push(of_test(d, node, component));
            }
            if lubrication.is_some() {
                all.extend(
                    d.mesh
                        .vertices(cell)
                        .iter()
                        .map(|&vertex| of_vertex(d, d.mesh.shared(vertex) as usize)),
                );
            }
            all.sort_unstable();
            all.dedup();
            list.extend(all.into_iter().map(|unknown| unknown as u32));
        });
        let plan = Plan::new(tree, &unknowns, first_trial + trial.dofs());
        Ok(Self {
            d,
            trial,
            lubrication,
            first_trial,
            plan,
            unknowns,
        })
    }

    pub fn factor(&self, control: &Control) -> Result<SaddleFactor> {
        let pinned = pinned_cells(self.d);
        let of_cell = |cell: usize, matrix: &mut DenseMatrix| {
            matrix.reset(self.unknowns[cell].len());
            self.add_norm(cell, matrix);
            self.add_stokes(cell, matrix);
            self.regularize(cell, pinned.binary_search(&cell).is_ok(), matrix);
        };
        let factor = Factor::new(&self.plan.fronts, &of_cell, Precision::Double, control, 0.0)?;
        Ok(SaddleFactor {
            factor,
            first_trial: self.first_trial,
        })
    }

    /// The row of an unknown in a cell's matrix.
    fn row(&self, cell: usize, unknown: usize) -> usize {
        self.unknowns[cell].partition_point(|&other| (other as usize) < unknown)
    }

    /// G, and K in the slender norm.
    fn add_norm(&self, cell: usize, matrix: &mut DenseMatrix) {
        let (d, rank) = (self.d, &self.plan.tree.rank);
        let mut part = DenseMatrix::default();
        GramMatrix { d, rank }.of_cell(d.space.components(), cell, &mut part);
        let of_component = |&component| {
            d.operator
                .norm_nodes(cell, rank)
                .map(move |node| of_test(d, node, component))
        };
        let unknowns = d.space.components().iter().flat_map(of_component);
        matrix.add_block_at(unknowns.map(|unknown| Some(self.row(cell, unknown))), &part);
        if let Some(lubrication) = self.lubrication {
            lubrication.of_cell(cell, &mut part);
            let unknowns = d
                .mesh
                .vertices(cell)
                .iter()
                .map(|&vertex| of_vertex(d, d.mesh.shared(vertex) as usize));
            matrix.add_block_at(unknowns.map(|unknown| Some(self.row(cell, unknown))), &part);
        }
    }

    /// N and Nᵀ. N is the matrix of c without s, times the embedding.
    fn add_stokes(&self, cell: usize, matrix: &mut DenseMatrix) {
        let (d, rank) = (self.d, &self.plan.tree.rank);
        let unknowns = d.operator.stokes_unknowns(cell, rank);
        // Each row that a test function adds to, with its weight. A function of Z is a sum of test pressures.
        let mut rows = Vec::new();
        for (i, &(node, component)) in unknowns.iter().enumerate() {
            rows.push((self.row(cell, of_test(d, node, component)), i, 1.0));
            if let Some(lubrication) = self.lubrication.filter(|_| component == PRESSURE) {
                let of_z = lubrication.embedding_row(node);
                rows.extend(
                    of_z.map(|(vertex, weight)| (self.row(cell, of_vertex(d, vertex)), i, weight)),
                );
            }
        }
        let mut broken = DenseMatrix::default();
        d.operator.stokes_matrix(cell, rank, false, &mut broken);
        for (j, &(node, component)) in unknowns.iter().enumerate() {
            for (of_trial, column_weight) in self.trial.embedding_row(node, component) {
                let column = self.row(cell, self.first_trial + of_trial);
                for &(row, i, row_weight) in &rows {
                    matrix.add_both(row, column, column_weight * row_weight * broken[(j, i)]);
                }
            }
        }
    }

    fn regularize(&self, cell: usize, pinned: bool, matrix: &mut DenseMatrix) {
        /// This much of the pressure's mass keeps round-off from changing the sign of a pivot.
        const OF_PRESSURE: f64 = 1e-14;
        /// This much of the velocity's mass is for a free motion, which would leave a pivot of zero.
        const OF_MOTIONS: f64 = 1e-7;
        let space = &self.d.space;
        for &component in space.components() {
            let own = &self.trial.of(component).space;
            for (i, &node) in own.nodes(cell).iter().enumerate() {
                let mass = space.layout.reference(cell).mass[(i, i)];
                let weight = match component {
                    PRESSURE if pinned && i == 0 => 1.0,
                    PRESSURE => OF_PRESSURE * mass,
                    _ => OF_MOTIONS * mass * f64::from(self.d.is_loose(cell)),
                };
                let row = self.row(cell, self.first_trial + self.trial.unknown(component, node));
                matrix[(row, row)] -= weight
                    * if component == PRESSURE {
                        space.cells[cell].compliance()
                    } else {
                        space.cells[cell].volume
                    };
            }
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
