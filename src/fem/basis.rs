//! Lagrange bases on a simplex.
//!
//! Fields have equally spaced nodes, whose functions are cheap to evaluate. At high orders that basis is ill
//! conditioned, so the solver's has its nodes drawn towards the boundary.

use super::quadrature::lobatto_points;
use crate::geometry::Barycentric;
use crate::linalg::dense_matrix::DenseMatrix;
use std::sync::Arc;

/// One more than the highest order of the velocity, for its stream function.
pub(crate) const MAX_DEGREE: usize = 9;

/// Up to this degree, equally spaced nodes are as good as any.
const WELL_CONDITIONED: usize = 4;

/// The number of different bases in each dimension.
pub(super) const BASES: usize = 2 * (MAX_DEGREE + 1);

#[derive(Clone, Debug)]
pub(crate) struct Basis {
    pub dim: usize,
    pub degree: usize,
    /// Each node's barycentric coordinates times the degree, ordered by the last, then by the one before.
    /// Leaving out a coordinate that is zero keeps this order, so it is also that of a face's own basis.
    pub nodes: Vec<[usize; 4]>,
    /// None if the nodes are equally spaced.
    moved: Option<Arc<MovedNodes>>,
}

#[derive(Debug)]
struct MovedNodes {
    positions: Vec<Barycentric>,
    /// Each column holds one function's values at the equally spaced nodes.
    on_lattice: DenseMatrix,
}

impl Basis {
    /// The basis with equally spaced nodes.
    pub fn new(dim: usize, degree: usize) -> Self {
        let up_to = |axis: usize, most: usize| 0..=if axis <= dim { most } else { 0 };
        let mut nodes = Vec::new();
        for c in up_to(3, degree) {
            for b in up_to(2, degree - c) {
                nodes.extend(up_to(1, degree - c - b).map(|a| [degree - a - b - c, a, b, c]));
            }
        }
        Self {
            dim,
            degree,
            nodes,
            moved: None,
        }
    }

    /// A basis that is well conditioned at every degree.
    pub fn well_spaced(dim: usize, degree: usize) -> Self {
        let lattice = Self::new(dim, degree);
        if degree <= WELL_CONDITIONED {
            return lattice;
        }
        let lobatto: Vec<Vec<f64>> = (0..=degree).map(lobatto_points).collect();
        let position = |node: &[usize; 4]| {
            let at = recursive_position(&node[..=dim], &lobatto);
            std::array::from_fn(|i| at.get(i).copied().unwrap_or(0.0))
        };
        let positions: Vec<Barycentric> = lattice.nodes.iter().map(position).collect();
        let on_lattice = lattice.tabulate(positions.iter().copied()).inverse();
        Self {
            moved: Some(Arc::new(MovedNodes {
                positions,
                on_lattice,
            })),
            ..lattice
        }
    }

    /// A number below `BASES` that tells it from the other bases of its dimension.
    pub(super) fn number(&self) -> usize {
        2 * self.degree + usize::from(self.moved.is_some())
    }

    /// The values, with a row for each point.
    pub fn tabulate(&self, points: impl IntoIterator<Item = Barycentric>) -> DenseMatrix {
        let mut entries = Vec::new();
        for at in points {
            entries.extend(self.values(&at));
        }
        self.table_of(entries)
    }

    /// From rows that hold something linear of each function with equally spaced nodes, the same for this basis.
    pub(super) fn table_of(&self, entries: Vec<f64>) -> DenseMatrix {
        let table = DenseMatrix {
            rows: entries.len() / self.len(),
            columns: self.len(),
            entries,
        };
        match &self.moved {
            Some(moved) => table.times(&moved.on_lattice),
            None => table,
        }
    }

    /// The basis that this one's functions make on a face.
    pub fn on_face(&self) -> Self {
        match self.moved {
            Some(_) => Self::well_spaced(self.dim - 1, self.degree),
            None => Self::new(self.dim - 1, self.degree),
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The vertices of the smallest part of the cell that holds a node, as bits.
    pub fn entity(&self, node: usize) -> usize {
        let touches = |&vertex: &usize| self.degree == 0 || self.nodes[node][vertex] > 0;
        (0..=self.dim)
            .filter(touches)
            .map(|vertex| 1 << vertex)
            .sum()
    }

    /// Where the nodes lie; the one node of degree 0 is at the centre.
    pub fn positions(&self) -> impl Iterator<Item = Barycentric> {
        self.nodes
            .iter()
            .enumerate()
            .map(|(number, node)| match self.degree {
                _ if let Some(moved) = &self.moved => moved.positions[number],
                0 => std::array::from_fn(|i| {
                    if i <= self.dim {
                        1.0 / (self.dim + 1) as f64
                    } else {
                        0.0
                    }
                }),
                degree => node.map(|steps| steps as f64 / degree as f64),
            })
    }

    /// A basis function is a product of one factor for each coordinate. This gives them, and their slopes.
    #[inline]
    fn factors(&self, at: &Barycentric) -> [[(f64, f64); MAX_DEGREE + 1]; 4] {
        let degree = self.degree as f64;
        at.map(|coordinate| {
            let mut factors = [(1.0, 0.0); MAX_DEGREE + 1];
            for j in 0..self.degree {
                let (value, slope) = factors[j];
                let next = degree * coordinate - j as f64;
                factors[j + 1] = (
                    value * next / (j + 1) as f64,
                    (slope * next + value * degree) / (j + 1) as f64,
                );
            }
            factors
        })
    }

    /// The values of the functions with equally spaced nodes. For any other basis, see [`Self::tabulate`].
    #[inline]
    pub fn values(&self, at: &Barycentric) -> impl Iterator<Item = f64> + use<'_> {
        let f = self.factors(at);
        self.nodes
            .iter()
            .map(move |n| f[0][n[0]].0 * f[1][n[1]].0 * f[2][n[2]].0 * f[3][n[3]].0)
    }

    /// Appends a row of their values, and then a row of their derivatives along each edge.
    pub(super) fn append_jets(&self, at: &Barycentric, rows: &mut Vec<f64>) {
        rows.extend(self.values(at));
        let first = rows.len();
        rows.resize(first + self.dim * self.len(), 0.0);
        self.slopes(at).enumerate().for_each(|(function, slopes)| {
            (0..self.dim)
                .for_each(|edge| rows[first + edge * self.len() + function] = slopes[edge]);
        });
    }

    /// Their derivatives along the edges from vertex 0 to vertices 1, 2 and 3.
    #[inline]
    pub fn slopes(&self, at: &Barycentric) -> impl Iterator<Item = [f64; 3]> + use<'_> {
        let f = self.factors(at);
        self.nodes.iter().map(move |n| {
            let [a, b, c, d] = [f[0][n[0]], f[1][n[1]], f[2][n[2]], f[3][n[3]]];
            let first = a.1 * b.0 * c.0 * d.0;
            [
                a.0 * b.1 * c.0 * d.0 - first,
                a.0 * b.0 * c.1 * d.0 - first,
                a.0 * b.0 * c.0 * d.1 - first,
            ]
        })
    }
}

/// Isaac's rule: a node is a weighted mean of its projections onto the faces, which are nodes of a lower degree there.
/// So a face has the nodes of its own basis, and an edge has Lobatto's points.
fn recursive_position(steps: &[usize], lobatto: &[Vec<f64>]) -> Vec<f64> {
    if steps.len() == 1 {
        return vec![1.0];
    }
    let degree: usize = steps.iter().sum();
    let mut sum = vec![0.0; steps.len()];
    for face in (0..steps.len()).filter(|&face| steps[face] < degree) {
        let weight = lobatto[degree][degree - steps[face]];
        let mut on_face =
            recursive_position(&[&steps[..face], &steps[face + 1..]].concat(), lobatto);
        on_face.insert(face, 0.0);
        sum.iter_mut()
            .zip(on_face)
            .for_each(|(sum, at)| *sum += weight * at);
    }
    let total: f64 = sum.iter().sum();
    sum.into_iter()
        .map(|coordinate| coordinate / total)
        .collect()
}
