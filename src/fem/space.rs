//! A scalar subspace of a discontinuous space: the numbering of its nodes, and its embedding.
//!
//! The *entities* of a cell are its vertices, its edges, its faces and the cell itself. Each is known by the set of
//! its vertices, as bits. An entity that cells share takes the lowest of their orders, which keeps functions continuous.

use super::layout::Layout;
use super::reference::Reference;
use crate::linalg::sparse::{Lists, Sparse};
use crate::mesh::{Mesh, NONE};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The order of each entity of a cell.
type Orders = [u8; 16];

#[derive(Clone, Debug)]
pub(crate) struct Space {
    /// The reference cell of a field of the highest order. Its nodes are numbered as those of the layout are.
    pub reference: &'static Reference,
    /// The number of nodes.
    pub size: usize,
    nodes: Lists,
    cells: Vec<Arc<CellEmbedding>>,
}

/// How a cell's nodal values in the subspace give those in the discontinuous space.
#[derive(Debug, Default)]
pub(crate) struct CellEmbedding {
    /// Each is a row, a column and a weight. The rows rise.
    pub entries: Vec<(usize, usize, f64)>,
    pub nodes: Vec<Node>,
}

/// A node of the subspace, in one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Node {
    /// The order of a basis, and the node's number in that basis.
    pub order: usize,
    pub number: usize,
    entity: usize,
    /// Its place among the nodes inside its entity, and how many those are.
    rank: [u32; 2],
}

impl Space {
    /// The continuous functions of one degree. A cell lists its nodes in the order of its basis.
    pub fn continuous(mesh: &Mesh, degree: usize) -> Self {
        Self::new(mesh, &Layout::uniform(mesh, degree), |_| degree, |_| 0)
    }

    /// The functions of at most `order` in each cell that are continuous among the cells of each `group`.
    /// Order 0 has one constant in each cell.
    pub fn new(
        mesh: &Mesh,
        layout: &Layout,
        order: impl Fn(usize) -> usize,
        group: impl Fn(usize) -> usize,
    ) -> Self {
        let cells = 0..mesh.cells.len();
        let highest = cells.clone().map(&order).max().unwrap_or(0);
        let whole = (2 << mesh.dim) - 1;
        let can_be_shared = |entity: &usize| entity.count_ones() as usize <= highest;
        let shared: Vec<usize> = (1..whole).filter(can_be_shared).collect();

        // Each entity gets a number, and the lowest order of its cells.
        let mut numbers = FxHashMap::default();
        let mut lowest: Vec<u8> = Vec::new();
        let entities = Lists::build(cells.len(), |cell, list| {
            for &entity in &shared {
                let key = (group(cell) as u32, vertices_of(mesh, cell, entity));
                let number = *numbers.entry(key).or_insert_with(|| {
                    lowest.push(if entity.is_power_of_two() { 1 } else { u8::MAX });
                    lowest.len() - 1
                });
                lowest[number] = lowest[number].min(order(cell) as u8);
                list.push(number as u32);
            }
        });

        let mut known: FxHashMap<(usize, Orders), Arc<CellEmbedding>> = FxHashMap::default();
        let mut embeddings = Vec::with_capacity(cells.len());
        // The first node of each shared entity. The one more at the end is for the inside of the cell in hand.
        let mut firsts = vec![NONE; lowest.len() + 1];
        let mut size = 0;
        let nodes = Lists::build(cells.len(), |cell, list| {
            let mut orders = [order(cell) as u8; 16];
            let mut numbers = [lowest.len(); 16];
            for (&entity, &number) in shared.iter().zip(&entities[cell]) {
                orders[entity] = lowest[number as usize];
                numbers[entity] = number as usize;
            }
            firsts[lowest.len()] = NONE;
            let new = || Arc::new(CellEmbedding::new(layout, layout.order(cell), &orders));
            let embedding = known
                .entry((layout.order(cell), orders))
                .or_insert_with(new);
            for &Node {
                entity,
                rank: [rank, count],
                ..
            } in &embedding.nodes
            {
                let first = &mut firsts[numbers[entity]];
                if *first == NONE {
                    *first = size;
                    size += count;
                }
                list.push(*first + rank);
            }
            embeddings.push(embedding.clone());
        });
        Self {
            reference: Reference::get(mesh.dim, highest),
            size: size as usize,
            nodes,
            cells: embeddings,
        }
    }

    #[inline(always)]
    pub fn nodes(&self, cell: usize) -> &[u32] {
        &self.nodes[cell]
    }

    pub fn in_cell(&self, cell: usize) -> &CellEmbedding {
        &self.cells[cell]
    }

    /// The matrix that takes nodal values to those of the discontinuous space.
    pub fn embedding(&self) -> Sparse {
        let mut starts = vec![0];
        let mut columns = Vec::new();
        let mut weights = Vec::new();
        let mut row = Vec::new();
        for (cell, embedding) in self.cells.iter().enumerate() {
            for entries in embedding.entries.chunk_by(|a, b| a.0 == b.0) {
                row.extend(
                    entries
                        .iter()
                        .map(|&(_, j, weight)| (self.nodes(cell)[j], weight)),
                );
                row.sort_unstable_by_key(|entry| entry.0);
                for (column, weight) in row.drain(..) {
                    columns.push(column);
                    weights.push(weight);
                }
                starts.push(columns.len() as u32);
            }
        }
        Sparse::new((starts.len() - 1, self.size), starts, columns, weights)
    }
}

/// An entity's vertices in the mesh, padded with `NONE`.
fn vertices_of(mesh: &Mesh, cell: usize, entity: usize) -> [u32; 3] {
    let corners = mesh.vertices(cell).iter().enumerate();
    let mut own = corners.filter(|(corner, _)| entity >> corner & 1 == 1);
    std::array::from_fn(|_| own.next().map_or(NONE, |(_, &vertex)| vertex))
}

impl CellEmbedding {
    fn new(layout: &Layout, order: usize, orders: &Orders) -> Self {
        let mut embedding = Self::default();
        for row in 0..layout.of_order(order).len() {
            embedding.add(layout, orders, row, (order, row), 1.0);
        }
        embedding
    }

    /// Adds to a row the value at a node of some basis. If its entity has a lower order, that is a sum of other values.
    fn add(
        &mut self,
        layout: &Layout,
        orders: &Orders,
        row: usize,
        (order, number): (usize, usize),
        weight: f64,
    ) {
        let reference = layout.of_order(order);
        let entity = reference.basis.entity(number);
        let own_order = usize::from(orders[entity]);
        if own_order < order {
            let table = layout.of_order(own_order).transfer(reference);
            for (other, &share) in table
                .row(number)
                .iter()
                .enumerate()
                .filter(|entry| *entry.1 != 0.0)
            {
                self.add(layout, orders, row, (own_order, other), weight * share);
            }
            return;
        }
        let known = self
            .nodes
            .iter()
            .position(|node| (node.order, node.number) == (order, number));
        let column = known.unwrap_or_else(|| {
            let inside = |end| {
                (0..end)
                    .filter(|&i| reference.basis.entity(i) == entity)
                    .count() as u32
            };
            let rank = [number, reference.len()].map(inside);
            self.nodes.push(Node {
                order,
                number,
                entity,
                rank,
            });
            self.nodes.len() - 1
        });
        let mut in_row = self
            .entries
            .iter_mut()
            .rev()
            .take_while(|entry| entry.0 == row);
        match in_row.find(|entry| entry.1 == column) {
            Some(entry) => entry.2 += weight,
            None => self.entries.push((row, column, weight)),
        }
    }

    pub fn is_identity(&self) -> bool {
        self.entries.len() == self.nodes.len()
    }
}
