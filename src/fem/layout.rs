//! The layout of a discontinuous space: each cell's order, and where its nodal values lie in a vector.

use super::field::{Field, Value, combination};
use super::reference::Reference;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::mesh::{Location, Mesh};
use rayon::prelude::*;
use std::ops::Range;

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    dim: usize,
    orders: Vec<u8>,
    /// The first node of each cell, and then the number of all nodes.
    starts: Vec<usize>,
    /// The lowest order and the highest.
    range: [u8; 2],
}

impl Layout {
    pub fn new(dim: usize, orders: Vec<u8>) -> Self {
        let mut starts = vec![0];
        for (cell, &order) in orders.iter().enumerate() {
            starts.push(starts[cell] + Reference::well_spaced(dim, order.into()).len());
        }
        let range = [orders.iter().min(), orders.iter().max()].map(|order| *order.unwrap_or(&1));
        Self {
            dim,
            orders,
            starts,
            range,
        }
    }

    /// One order for all cells.
    pub fn uniform(mesh: &Mesh, order: usize) -> Self {
        Self::new(mesh.dim, vec![order as u8; mesh.cells.len()])
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.starts[self.orders.len()]
    }

    pub fn cells(&self) -> usize {
        self.orders.len()
    }

    pub fn is_uniform(&self) -> bool {
        self.range[0] == self.range[1]
    }

    #[inline]
    pub fn order(&self, cell: usize) -> usize {
        self.orders[cell].into()
    }

    #[inline]
    pub fn reference(&self, cell: usize) -> &'static Reference {
        self.of_order(self.order(cell))
    }

    #[inline]
    pub fn of_order(&self, order: usize) -> &'static Reference {
        Reference::well_spaced(self.dim, order)
    }

    /// The reference cell of the highest order.
    pub fn highest(&self) -> &'static Reference {
        self.of_order(self.range[1].into())
    }

    #[inline]
    pub fn nodes(&self, cell: usize) -> Range<usize> {
        self.starts[cell]..self.starts[cell + 1]
    }

    /// The cell of a node, and its number there.
    pub fn locate(&self, node: usize) -> (usize, usize) {
        let cell = self.starts.partition_point(|&start| start <= node) - 1;
        (cell, node - self.starts[cell])
    }

    /// A cell's part of a vector.
    #[inline]
    pub fn on<'v, T>(&self, cell: usize, values: &'v [T]) -> &'v [T] {
        &values[self.nodes(cell)]
    }

    /// The cells in batches that are each worth a task, with their parts of a vector.
    pub fn batches<'v, T>(&self, mut values: &'v mut [T]) -> Vec<(Range<usize>, &'v mut [T])> {
        // The work at a node grows with the order.
        let nodes_a_task = if self.range[1] > 4 { 128 } else { 512 };
        let mut batches = Vec::new();
        let mut first = 0;
        while first < self.orders.len() {
            let end = self
                .starts
                .partition_point(|&start| start < self.starts[first] + nodes_a_task);
            let end = end.min(self.orders.len());
            let batch;
            (batch, values) = values.split_at_mut(self.starts[end] - self.starts[first]);
            batches.push((first..end, batch));
            first = end;
        }
        batches
    }

    /// Each cell with its part of a vector, for work in parallel.
    pub fn par_cells<'v, T: Send>(
        &'v self,
        values: &'v mut [T],
    ) -> impl ParallelIterator<Item = (usize, &'v mut [T])> {
        // Cells of high order lie together, so halves of the mesh would be unequal tasks.
        self.batches(values)
            .into_par_iter()
            .with_max_len(1)
            .flat_map_iter(move |(cells, mut rest)| {
                cells.filter_map(move |cell| {
                    Some((cell, rest.split_off_mut(..self.nodes(cell).len())?))
                })
            })
    }

    pub fn value(&self, values: &[Value], location: &Location) -> Value {
        let basis = &self.reference(location.cell).basis;
        combination(
            self.on(location.cell, values),
            basis.tabulate([location.at]).entries,
        )
    }

    pub fn orders(&self) -> &[u8] {
        &self.orders
    }

    /// Whether every cell has this basis.
    fn is_like(&self, reference: &Reference) -> bool {
        self.is_uniform() && self.highest().basis.number() == reference.basis.number()
    }

    /// The same polynomials as a field, in which every cell has the highest order.
    pub fn field(&self, values: Vec<Value>) -> Field {
        let reference = Reference::get(self.dim, self.range[1].into());
        if self.is_like(reference) {
            return Field { reference, values };
        }
        let on_cell = |cell| {
            transferred(
                self.on(cell, &values),
                self.reference(cell).transfer(reference),
            )
        };
        Field {
            reference,
            values: (0..self.orders.len()).flat_map(on_cell).collect(),
        }
    }

    /// The values of a field at the nodes.
    pub fn interpolate(&self, field: &Field) -> Vec<Value> {
        if self.is_like(field.reference) {
            return field.values.clone();
        }
        let on_cell = |cell| {
            transferred(
                field.on(cell),
                field.reference.transfer(self.reference(cell)),
            )
        };
        (0..self.orders.len()).flat_map(on_cell).collect()
    }
}

fn transferred(nodal: &[Value], table: &DenseMatrix) -> impl Iterator<Item = Value> {
    (0..table.rows).map(|row| combination(nodal, table.row(row).iter().copied()))
}
