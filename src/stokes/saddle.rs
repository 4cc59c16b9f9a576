//! A factor of the whole saddle-point matrix [G N; Nᵀ 0], which inverts Nᵀ G⁻¹ N outright.
//!
//! It costs many times what the factors of G and C do, except in thin domains. Those are also where C
//! preconditions badly: it knows nothing of the residual that the discontinuous test functions see, and in a
//! long channel that outweighs the rest for every slow wave of the pressure.

use super::factors::{Plan, StokesFactor};
use super::lubrication::Lubrication;
use super::matrices::{Block, GramMatrix, Stabilization, StokesMatrix};
use super::trial::Trial;
use super::{Discretization, Element, Method};
use crate::control::{Control, reserve_memory};
use crate::error::Result;
use crate::linalg::multifrontal::Dissection;
use crate::linalg::multifrontal::Fronts;
use crate::linalg::multifrontal::{Factor, Precision};
use crate::linalg::small::Small;
use crate::linalg::sparse::Lists;
use std::sync::Arc;

/// An element lists every trial unknown of the cells that it reaches, after the test space's. So a trial function
/// is eliminated after all test functions on its support, and no pivot is zero.
pub(super) struct SaddleMatrix<'a> {
    d: &'a Discretization<'a>,
    trial: &'a Trial,
    /// `DGk` on the same mesh: N is its matrix times the embedding.
    broken: Discretization<'a>,
    test: Trial,
    /// In the slender norm, whose unknowns stand between the test space's and the trial space's.
    lubrication: Option<&'a Lubrication<'a>>,
    first_trial: usize,
    pub plan: Plan,
    /// Of each element: those of `DGk` in their own order, and all of them sorted.
    test_unknowns: Lists,
    unknowns: Lists,
}

pub(super) struct SaddleFactor {
    factor: Factor,
    first_trial: usize,
}

impl<'a> SaddleMatrix<'a> {
    /// Fails if there is no memory even for the analysis.
    pub fn new(
        d: &'a Discretization<'a>,
        trial: &'a Trial,
        lubrication: Option<&'a Lubrication<'a>>,
        dissection: &Dissection,
    ) -> Result<Self> {
        reserve_memory(1000.0 * d.nodes() as f64, d.method.memory_limit)?;
        let method = Method {
            element: Element::broken(d.reference.basis.degree),
            ..d.method
        };
        let broken = Discretization::new(d.mesh, d.problem, method);
        let (test, tree) = (
            Trial::new(&broken),
            dissection.tree(((d.mesh.dim + 2) * d.reference.len()) as f64),
        );
        let test_unknowns =
            StokesMatrix::new(&broken, &test, &tree.rank, Stabilization::default()).unknowns();
        let first_trial = test.dofs() + lubrication.map_or(0, |_| d.mesh.points.len());
        let unknowns = Lists::build(d.cells.len(), |cell, list| {
            let velocities = test_unknowns[cell]
                .iter()
                .map(|&i| i as usize)
                .filter(|&i| i < test.first_pressure());
            let whole_cells = velocities.flat_map(|i| [i, test.first_pressure() + i / d.mesh.dim]);
            let parts = whole_cells.flat_map(|unknown| trial.embedding_row(unknown));
            let mut all: Vec<u32> = parts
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
        let plan = Plan {
            fronts: Arc::new(Fronts::new(&tree, &unknowns, first_trial + trial.dofs())),
            tree,
        };
        Ok(Self {
            d,
            trial,
            broken,
            test,
            lubrication,
            first_trial,
            plan,
            test_unknowns,
            unknowns,
        })
    }

    pub fn factor(&self, control: &Control) -> Result<SaddleFactor> {
        /// Times the pressure's mass matrix; it keeps round-off from changing the sign of a pivot.
        const REGULARIZATION: f64 = 1e-14;
        let Self {
            d,
            trial,
            broken,
            test,
            lubrication,
            first_trial,
            plan,
            ..
        } = self;
        let (dim, rank, pinned) = (
            d.mesh.dim,
            &plan.tree.rank,
            StokesFactor::stabilization(d).pinned,
        );
        let (stokes, gram) = (
            StokesMatrix::new(broken, test, rank, Stabilization::default()),
            GramMatrix {
                discretization: d,
                rank,
            },
        );
        let gram_nodes = gram.unknowns();
        let element = |cell: usize, matrix: &mut Small| {
            let (unknowns, mut part) = (&self.unknowns[cell], Small::default());
            let row =
                |unknown: usize| unknowns.partition_point(|&other| (other as usize) < unknown);
            matrix.reset(unknowns.len());

            for component in 0..=dim {
                let block = if component < dim {
                    Block::Velocity
                } else {
                    Block::Pressure
                };
                let unknown = |node: usize| {
                    if component < dim {
                        node * dim + component
                    } else {
                        test.first_pressure() + node
                    }
                };
                gram.element(block, cell, &mut part);
                matrix.add_block_at(
                    gram_nodes[cell]
                        .iter()
                        .map(|&node| row(unknown(node as usize))),
                    &part,
                );
            }

            let rows: Vec<usize> = self.test_unknowns[cell]
                .iter()
                .map(|&unknown| row(unknown as usize))
                .collect();
            // Each test function of Z is a sum of test pressures: its row, and one of theirs with its weight.
            let mut slender_rows = Vec::new();
            if let Some(lubrication) = lubrication {
                lubrication.element(cell, &mut part);
                matrix.add_block_at(
                    d.mesh
                        .vertices(cell)
                        .iter()
                        .map(|&v| row(test.dofs() + v as usize)),
                    &part,
                );
                for (i, &unknown) in self.test_unknowns[cell].iter().enumerate() {
                    if let Some(node) = (unknown as usize).checked_sub(test.first_pressure()) {
                        let parts = lubrication.embedding_row(node);
                        slender_rows.extend(
                            parts.map(|(vertex, weight)| (row(test.dofs() + vertex), i, weight)),
                        );
                    }
                }
            }
            stokes.element(cell, &mut part);
            for (j, &unknown) in self.test_unknowns[cell].iter().enumerate() {
                for (unknown, weight) in trial.embedding_row(unknown as usize) {
                    let column = row(first_trial + unknown);
                    for &(r, i, part_of_z) in &slender_rows {
                        matrix.add_both(r, column, weight * part_of_z * part[(j, i)]);
                    }
                    rows.iter()
                        .zip(part.row(j))
                        .for_each(|(&r, entry)| matrix.add_both(r, column, weight * entry));
                }
            }

            for (i, &node) in trial.pressure.space.nodes(cell).iter().enumerate() {
                let q = row(first_trial + trial.first_pressure() + node as usize);
                let mass = REGULARIZATION * trial.pressure.space.reference.mass[(i, i)];
                matrix[(q, q)] -= d.cells[cell].volume
                    * if i == 0 && pinned == Some(cell) {
                        1.0
                    } else {
                        mass
                    };
            }
        };
        let factor = Factor::new(&plan.fronts, &element, Precision::Double, control, 0.0)?;
        Ok(SaddleFactor {
            factor,
            first_trial: *first_trial,
        })
    }
}

impl SaddleFactor {
    /// (Nᵀ G⁻¹ N)⁻¹ r
    pub fn solve(&self, residual: &[f64]) -> Vec<f64> {
        let solved = self.factor.solve(|i| {
            [i.checked_sub(self.first_trial)
                .map_or(0.0, |i| -residual[i])]
        });
        (0..residual.len())
            .map(|i| solved.get(self.first_trial + i)[0])
            .collect()
    }
}
