//! The pieces of the domain that have no traction boundary. In each, the pressure is fixed by its mean.

use super::problem::Problem;
use crate::mesh::Mesh;

#[derive(Clone)]
pub(crate) struct Enclosures<'a> {
    mesh: &'a Mesh,
    /// For each piece of the mesh, its number among the enclosures.
    of_piece: Vec<Option<usize>>,
    pub count: usize,
}

impl<'a> Enclosures<'a> {
    pub fn new(mesh: &'a Mesh, problem: &Problem) -> Self {
        let pieces = mesh.pieces();
        let mut is_open = vec![false; pieces.count()];
        for (cell, _, patch) in mesh.boundary_faces() {
            is_open[pieces.of(cell)] |= problem.conditions[patch].is_open();
        }
        let mut count = 0;
        let mut of_piece = Vec::new();
        for is_open in is_open {
            of_piece.push((!is_open).then_some(count));
            count += usize::from(!is_open);
        }
        Self {
            mesh,
            of_piece,
            count,
        }
    }

    pub fn of(&self, cell: usize) -> Option<usize> {
        self.of_piece[self.mesh.pieces().of(cell)]
    }

    /// Each enclosed cell, with its enclosure.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> {
        let cells = if self.count > 0 {
            self.mesh.cells.len()
        } else {
            0
        };
        (0..cells).filter_map(|cell| Some((cell, self.of(cell)?)))
    }

    /// In each enclosure, the cell with the highest score; of equals, the last. They are in rising order.
    pub fn best_cells(&self, score: impl Fn(usize) -> f64) -> Vec<usize> {
        let mut best = vec![(f64::NEG_INFINITY, 0); self.count];
        for (cell, enclosure) in self.cells() {
            if score(cell) >= best[enclosure].0 {
                best[enclosure] = (score(cell), cell);
            }
        }
        let mut cells: Vec<usize> = best.into_iter().map(|(_, cell)| cell).collect();
        cells.sort_unstable();
        cells
    }

    /// For each enclosure, a function's mean. `integrals` gives its integral over a cell, and the cell's measure.
    pub fn means(&self, integrals: impl Fn(usize) -> [f64; 2]) -> Vec<f64> {
        let mut sums = vec![[0.0; 2]; self.count];
        for (cell, enclosure) in self.cells() {
            let [integral, measure] = integrals(cell);
            sums[enclosure][0] += integral;
            sums[enclosure][1] += measure;
        }
        sums.into_iter()
            .map(|[integral, measure]| integral / measure)
            .collect()
    }
}

/// The condition that a pressure has a mean of zero in each enclosure.
#[derive(Default)]
pub(super) struct ZeroMean {
    /// For each enclosure its nodes, each with its weight in the mean.
    weights: Vec<Vec<(usize, f64)>>,
}

impl ZeroMean {
    /// `integrals` holds the integral of each node's basis function.
    pub fn new<'n>(
        enclosures: &Enclosures,
        integrals: &[f64],
        nodes: impl Fn(usize) -> &'n [u32],
    ) -> Self {
        let mut of_node = vec![None; integrals.len()];
        for (cell, enclosure) in enclosures.cells() {
            for &node in nodes(cell) {
                of_node[node as usize] = Some(enclosure);
            }
        }
        let mut weights = vec![Vec::new(); enclosures.count];
        for (node, enclosure) in of_node.into_iter().enumerate() {
            if let Some(enclosure) = enclosure {
                weights[enclosure].push((node, integrals[node]));
            }
        }
        for nodes in &mut weights {
            let measure: f64 = nodes.iter().map(|(_, integral)| integral).sum();
            nodes.iter_mut().for_each(|(_, weight)| *weight /= measure);
        }
        Self { weights }
    }

    /// Makes a right-hand side blind to constants.
    pub fn balance(&self, rhs: &mut [f64]) {
        for nodes in &self.weights {
            let total: f64 = nodes.iter().map(|&(node, _)| rhs[node]).sum();
            for &(node, weight) in nodes {
                rhs[node] -= total * weight;
            }
        }
    }

    /// The transpose of `balance`: takes the means away.
    pub fn centre(&self, values: &mut [f64]) {
        for nodes in &self.weights {
            let mean: f64 = nodes
                .iter()
                .map(|&(node, weight)| values[node] * weight)
                .sum();
            for &(node, _) in nodes {
                values[node] -= mean;
            }
        }
    }
}
