//! The trial space, and its embedding E in the test space.

use super::discretization::Discretization;
use super::enclosures::ZeroMean;
use super::mean_motion::MeanMotion;
use super::point::PRESSURE;
use super::test_space::TestSpace;
use crate::fem::field::{Value, combination};
use crate::fem::layout::Layout;
use crate::fem::space::{CellEmbedding, Node, Space};
use crate::geometry::Point;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::krylov::{combine, dot};
use crate::linalg::sparse::{ROWS_A_TASK, Sparse};
use rayon::prelude::*;
use std::sync::Arc;

/// A scalar space with its embedding.
pub(super) struct Component {
    pub space: Space,
    embedding: Sparse,
    /// Whether each row of the embedding copies one node, as is the rule.
    copies: bool,
}

impl Component {
    /// Calls `take` with each node and weight in a row of the embedding.
    #[inline(always)]
    fn in_row(&self, row: usize, mut take: impl FnMut(usize, f64)) {
        let Self { embedding, .. } = self;
        if self.copies {
            return take(embedding.indices()[row] as usize, 1.0);
        }
        for i in embedding.indptr().outer_inds_sz(row) {
            take(embedding.indices()[i] as usize, embedding.data()[i]);
        }
    }
}

/// A vector of unknowns holds the velocity node by node, then the pressure.
pub(super) struct Trial {
    /// Those of the velocity.
    pub components: usize,
    pub velocity: Arc<Component>,
    pub pressure: Arc<Component>,
    pub zero_mean: ZeroMean,
    /// The shape and the weight of each free motion.
    motions: Vec<[Vec<f64>; 2]>,
}

impl Trial {
    pub fn new(d: &Discretization) -> Self {
        let layout = &d.space.layout;
        let element = d.method.element;
        let component = |lower_by: usize| {
            // The velocity jumps between regions too. A polynomial that is continuous on the chord of a curved interface
            // cannot follow a flow that has a kink on the curve.
            let group = |cell| {
                if element.is_discontinuous() {
                    cell
                } else {
                    d.mesh.region(cell)
                }
            };
            let space = Space::new(d.mesh, layout, |cell| layout.order(cell) - lower_by, group);
            let embedding = space.embedding();
            Arc::new(Component {
                copies: embedding.nnz() == embedding.rows(),
                embedding,
                space,
            })
        };
        let velocity = component(0);
        let pressure = match element.velocity_order() - element.pressure_order() {
            0 => velocity.clone(),
            lower_by => component(lower_by),
        };
        let mut trial = Self {
            components: d.space.velocities().len(),
            velocity,
            pressure,
            zero_mean: ZeroMean::default(),
            motions: Vec::new(),
        };
        let on_trial = |motion: &MeanMotion| {
            [
                trial.interpolate(layout, &motion.shape),
                trial.restrict(&motion.weight),
            ]
        };
        trial.motions = d.motions.iter().map(on_trial).collect();
        if d.enclosures.count > 0 {
            let integrals = trial.restrict_pressure(d.space.straight_integrals());
            trial.zero_mean = ZeroMean::new(&d.enclosures, &integrals, |cell| {
                trial.pressure.space.nodes(cell)
            });
        }
        trial
    }

    pub fn first_pressure(&self) -> usize {
        self.components * self.velocity.space.size
    }

    pub fn dofs(&self) -> usize {
        self.first_pressure() + self.pressure.space.size
    }

    /// The scalar space of a component of the flow.
    pub fn of(&self, component: usize) -> &Component {
        if component == PRESSURE {
            &self.pressure
        } else {
            &self.velocity
        }
    }

    /// The unknown of a component, at one of its nodes.
    #[inline]
    pub fn unknown(&self, component: usize, node: u32) -> usize {
        match component {
            PRESSURE => self.first_pressure() + node as usize,
            _ => node as usize * self.components + component,
        }
    }

    /// The component and the node of an unknown.
    pub fn locate(&self, unknown: usize) -> (usize, u32) {
        match unknown.checked_sub(self.first_pressure()) {
            Some(node) => (PRESSURE, node as u32),
            None => (
                unknown % self.components,
                (unknown / self.components) as u32,
            ),
        }
    }

    #[inline(always)]
    pub fn velocity_at(&self, x: &[f64], node: usize) -> Point {
        let u = &x[node * self.components..];
        Point::new(u[0], u[1], if self.components == 3 { u[2] } else { 0.0 })
    }

    /// E x
    pub fn embed(&self, x: &[f64]) -> Vec<Value> {
        let p = &x[self.first_pressure()..];
        let at_node = |row| {
            let (mut velocity, mut pressure) = (Point::ZERO, 0.0);
            self.velocity.in_row(row, |node, weight| {
                velocity += weight * self.velocity_at(x, node)
            });
            self.pressure
                .in_row(row, |node, weight| pressure += weight * p[node]);
            velocity.extend(pressure)
        };
        let rows = (0..self.velocity.embedding.rows()).into_par_iter();
        rows.with_min_len(ROWS_A_TASK).map(at_node).collect()
    }

    /// A row of E: the unknowns that make up a component at a node of the test space, each with its weight.
    pub fn embedding_row(
        &self,
        node: usize,
        component: usize,
    ) -> impl Iterator<Item = (usize, f64)> {
        let embedding = &self.of(component).embedding;
        let entries = embedding.indptr().outer_inds_sz(node);
        entries.map(move |i| {
            (
                self.unknown(component, embedding.indices()[i]),
                embedding.data()[i],
            )
        })
    }

    /// Eᵀ y. One thread that streams through y beats several that gather from it.
    pub fn restrict(&self, y: &[Value]) -> Vec<f64> {
        let mut x = vec![0.0; self.dofs()];
        let (u, p) = x.split_at_mut(self.first_pressure());
        for (row, y) in y.iter().enumerate() {
            self.velocity.in_row(row, |node, weight| {
                let u = &mut u[node * self.components..];
                u[0] += weight * y.x;
                u[1] += weight * y.y;
                if self.components == 3 {
                    u[2] += weight * y.z;
                }
            });
            self.pressure
                .in_row(row, |node, weight| p[node] += weight * y.w);
        }
        x
    }

    /// The pressure's part of Eᵀ y.
    pub fn restrict_pressure(&self, y: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut p = vec![0.0; self.pressure.space.size];
        for (row, y) in y.into_iter().enumerate() {
            self.pressure
                .in_row(row, |node, weight| p[node] += weight * y);
        }
        p
    }

    /// Makes a cell's symmetric matrix M into Eᵀ M E. It has a block of rows for each of these components.
    pub fn restrict_matrix(&self, components: &[usize], cell: usize, matrix: &mut DenseMatrix) {
        self.restrict_blocks(components, &[cell], matrix);
    }

    /// The same for a matrix that has those blocks for each of several cells in turn.
    pub fn restrict_blocks(&self, components: &[usize], cells: &[usize], matrix: &mut DenseMatrix) {
        let of_cell = |&cell: &usize| {
            components
                .iter()
                .map(move |&component| self.of(component).space.in_cell(cell))
        };
        let embeddings = || cells.iter().flat_map(of_cell);
        if embeddings().all(CellEmbedding::is_identity) {
            return;
        }
        let restrict_rows = |matrix: &DenseMatrix| {
            let rows = embeddings().map(|embedding| embedding.nodes.len()).sum();
            let mut product = DenseMatrix::from_fn(rows, matrix.columns, |_, _| 0.0);
            let mut first = 0;
            let mut source = 0;
            for embedding in embeddings() {
                for &(i, j, weight) in &embedding.entries {
                    product.add_to_row(first + j, weight, matrix.row(source + i));
                }
                first += embedding.nodes.len();
                source += embedding.entries.last().map_or(0, |entry| entry.0 + 1);
            }
            product
        };
        *matrix = restrict_rows(&restrict_rows(matrix).transposed());
    }

    /// The pressure's mass matrix on a straight cell.
    pub fn pressure_mass(&self, space: &TestSpace, cell: usize, matrix: &mut DenseMatrix) {
        matrix.reset(space.layout.reference(cell).len());
        space.add_mass(cell, space.cells[cell].mean.viscosity.recip(), 0, matrix);
        self.restrict_matrix(&[PRESSURE], cell, matrix);
    }

    /// The trial function that agrees with a test function at its own nodes.
    pub fn interpolate(&self, layout: &Layout, y: &[Value]) -> Vec<f64> {
        let mut x = vec![0.0; self.dofs()];
        for cell in 0..layout.cells() {
            let nodal = layout.on(cell, y);
            let values = |component: usize| {
                let space = &self.of(component).space;
                let value = move |node: &Node| {
                    if node.order == layout.order(cell) {
                        return nodal[node.number];
                    }
                    let table = layout.reference(cell).transfer(layout.of_order(node.order));
                    combination(nodal, table.row(node.number).iter().copied())
                };
                space
                    .nodes(cell)
                    .iter()
                    .zip(space.in_cell(cell).nodes.iter().map(value))
            };
            for (&node, value) in values(0) {
                (0..self.components)
                    .for_each(|component| x[self.unknown(component, node)] = value[component]);
            }
            for (&node, value) in values(PRESSURE) {
                x[self.unknown(PRESSURE, node)] = value.w;
            }
        }
        x
    }

    /// Makes a right-hand side blind to a constant pressure and to rigid motions, where they are free.
    pub fn balance(&self, rhs: &mut [f64]) {
        self.zero_mean.balance(&mut rhs[self.first_pressure()..]);
        for [shape, weight] in &self.motions {
            let work = dot(shape, rhs);
            combine(1.0, rhs, -work, weight);
        }
    }

    /// The transpose of `balance`: leaves no mean pressure and no mean motion.
    pub fn centre(&self, x: &mut [f64]) {
        self.zero_mean.centre(&mut x[self.first_pressure()..]);
        self.set_motions(x, std::iter::repeat(0.0));
    }

    /// Gives a flow these amounts of the free motions.
    pub fn set_motions(&self, x: &mut [f64], amounts: impl IntoIterator<Item = f64>) {
        for ([shape, weight], amount) in self.motions.iter().zip(amounts) {
            let missing = amount - dot(weight, x);
            combine(1.0, x, missing, shape);
        }
    }
}
