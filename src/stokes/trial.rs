//! The trial space, and its embedding E in the test space.

use super::discretization::Discretization;
use super::enclosures::ZeroMean;
use super::mean_motion::MeanMotion;
use crate::fem::field::{Value, combination};
use crate::fem::reference::tabulate;
use crate::fem::space::Space;
use crate::geometry::Point;
use crate::linalg::krylov::{combine, dot};
use crate::linalg::small::Small;
use crate::linalg::sparse::{ROWS_A_TASK, Sparse, row_times};
use rayon::prelude::*;
use std::sync::Arc;

/// A scalar space with its embedding.
pub(super) struct Component {
    pub space: Space,
    /// Takes a cell's nodal values to those of the test space.
    pub local: Small,
    embedding: Sparse,
}

/// A vector of unknowns holds the velocity node by node, then the pressure.
pub(super) struct Trial {
    pub dim: usize,
    pub velocity: Arc<Component>,
    pub pressure: Arc<Component>,
    pub zero_mean: ZeroMean,
    /// The shape and the weight of each free motion.
    motions: Vec<[Vec<f64>; 2]>,
}

impl Trial {
    pub fn new(d: &Discretization) -> Self {
        let mesh = d.mesh;
        let element = d.method.element;
        let component = |degree: usize| {
            let space = if element.is_discontinuous() {
                Space::broken(mesh, degree)
            } else {
                Space::continuous(mesh, degree)
            };
            let mut local = tabulate(&space.reference.basis, d.reference.basis.positions());
            local.round_whole_entries();
            let embedding = space.embedding(&local);
            Arc::new(Component {
                embedding,
                local,
                space,
            })
        };
        let velocity = component(element.velocity_order());
        let same = element.pressure_order() == element.velocity_order();
        let pressure = if same {
            velocity.clone()
        } else {
            component(element.pressure_order())
        };
        let mut trial = Self {
            dim: mesh.dim,
            velocity,
            pressure,
            zero_mean: ZeroMean::default(),
            motions: Vec::new(),
        };
        let on_trial = |motion: &MeanMotion| {
            [
                trial.interpolate(d, &motion.shape),
                trial.restrict(&motion.weight),
            ]
        };
        trial.motions = d.motions.iter().map(on_trial).collect();
        if d.enclosures.count > 0 {
            let space = &trial.pressure.space;
            let integrals = trial.sum_on_pressure(d, |i| space.reference.means[i]);
            trial.zero_mean = ZeroMean::new(&d.enclosures, &integrals, |cell| space.nodes(cell));
        }
        trial
    }

    /// Assembles a vector on the pressure's nodes, to which each cell gives its volume times `local`.
    pub fn sum_on_pressure(&self, d: &Discretization, local: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.pressure.space.size];
        for (number, cell) in d.cells.iter().enumerate() {
            let nodes = self.pressure.space.nodes(number).iter().enumerate();
            nodes.for_each(|(i, &node)| sums[node as usize] += cell.volume * local(i));
        }
        sums
    }

    pub fn first_pressure(&self) -> usize {
        self.dim * self.velocity.space.size
    }

    pub fn dofs(&self) -> usize {
        self.first_pressure() + self.pressure.space.size
    }

    #[inline(always)]
    pub fn velocity_at(&self, x: &[f64], node: usize) -> Point {
        let u = &x[node * self.dim..];
        Point::new(u[0], u[1], if self.dim == 3 { u[2] } else { 0.0 })
    }

    /// E x
    pub fn embed(&self, x: &[f64]) -> Vec<Value> {
        let p = &x[self.first_pressure()..];
        let nodes = self.velocity.embedding.indices();
        let nodes = nodes.par_iter().with_min_len(ROWS_A_TASK);
        if Arc::ptr_eq(&self.velocity, &self.pressure) {
            return nodes
                .map(|&node| self.velocity_at(x, node as usize).extend(p[node as usize]))
                .collect();
        }
        let pressure = |row| row_times(&self.pressure.embedding, row, |node| p[node]);
        nodes
            .enumerate()
            .map(|(row, &node)| self.velocity_at(x, node as usize).extend(pressure(row)))
            .collect()
    }

    /// A row of E: the unknowns that make up one of `DGk`, each with its weight.
    pub fn embedding_row(&self, unknown: usize) -> impl Iterator<Item = (usize, f64)> {
        let (embedding, node, stride, first) =
            match unknown.checked_sub(self.dim * self.velocity.embedding.rows()) {
                None => (
                    &self.velocity.embedding,
                    unknown / self.dim,
                    self.dim,
                    unknown % self.dim,
                ),
                Some(node) => (&self.pressure.embedding, node, 1, self.first_pressure()),
            };
        let entries = embedding.indptr().outer_inds_sz(node);
        entries.map(move |i| {
            (
                first + stride * embedding.indices()[i] as usize,
                embedding.data()[i],
            )
        })
    }

    /// Eᵀ y. One thread that streams through y beats several that gather from it.
    pub fn restrict(&self, y: &[Value]) -> Vec<f64> {
        let mut x = vec![0.0; self.dofs()];
        let (u, p) = x.split_at_mut(self.first_pressure());
        let same = Arc::ptr_eq(&self.velocity, &self.pressure);
        for (&node, y) in self.velocity.embedding.indices().iter().zip(y) {
            let u = &mut u[node as usize * self.dim..];
            u[0] += y.x;
            u[1] += y.y;
            if self.dim == 3 {
                u[2] += y.z;
            }
            if same {
                p[node as usize] += y.w;
            }
        }
        if !same {
            for (row, y) in self.pressure.embedding.outer_iterator().zip(y) {
                row.iter().for_each(|(node, entry)| p[node] += entry * y.w);
            }
        }
        x
    }

    /// The trial function that agrees with a test function at its own nodes.
    pub fn interpolate(&self, d: &Discretization, y: &[Value]) -> Vec<f64> {
        let at_pressure_nodes = tabulate(
            &d.reference.basis,
            self.pressure.space.reference.basis.positions(),
        );
        let mut x = vec![0.0; self.dofs()];
        let (u, p) = x.split_at_mut(self.first_pressure());
        for (cell, y) in y.chunks(d.reference.len()).enumerate() {
            for (&node, y) in self.velocity.space.nodes(cell).iter().zip(y) {
                u[node as usize * self.dim..][..self.dim]
                    .iter_mut()
                    .zip(y.to_array())
                    .for_each(|(u, y)| *u = y);
            }
            for (i, &node) in self.pressure.space.nodes(cell).iter().enumerate() {
                p[node as usize] = combination(y, at_pressure_nodes.row(i).iter().copied()).w;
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
