//! The matrix of any term, from sites that no table knows.
//!
//! A term sees a basis function only through its value and its gradient. So it is tried on each pair of such parts,
//! which are few, and the matrix is a sum of outer products.

use crate::fem::basis::Basis;
use crate::fem::field::Value;
use crate::geometry::{Barycentric, Point};
use crate::linalg::small::Small;
use crate::stokes::point::Flow;

/// The number of the pressure among a flow's components.
pub const PRESSURE: usize = 3;
/// In a tetrahedron of the highest order.
const MOST_NODES: usize = 35;

/// The values of a cell's basis at a point, then their derivatives along x, y and z.
pub struct Jets {
    dim: usize,
    nodes: usize,
    parts: [[f64; MOST_NODES]; 4],
    /// 1/r in a body of revolution.
    hoop: f64,
}

impl Jets {
    pub fn new(basis: &Basis, at: &Barycentric, gradients: &[Point; 4]) -> Self {
        let mut parts = [[0.0; MOST_NODES]; 4];
        for (node, (value, slopes)) in basis.values(at).zip(basis.slopes(at)).enumerate() {
            let gradient: Point = (0..basis.dim).map(|a| gradients[a + 1] * slopes[a]).sum();
            for (part, entry) in parts
                .iter_mut()
                .zip([value, gradient.x, gradient.y, gradient.z])
            {
                part[node] = entry;
            }
        }
        Self {
            dim: basis.dim,
            nodes: basis.len(),
            parts,
            hoop: 0.0,
        }
    }

    pub fn with_hoop(mut self, hoop: f64) -> Self {
        self.hoop = hoop;
        self
    }

    pub fn values(&self) -> &[f64] {
        &self.parts[0][..self.nodes]
    }

    pub fn gradient(&self, node: usize) -> Point {
        Point::new(
            self.parts[1][node],
            self.parts[2][node],
            self.parts[3][node],
        )
    }

    /// The flow with these nodal values.
    pub fn flow(&self, nodal: &[Value]) -> Flow {
        let sum = |part: usize, less: Value| -> Value {
            nodal
                .iter()
                .zip(&self.parts[part])
                .map(|(&value, &weight)| (value - less) * weight)
                .sum()
        };
        // In a tiny cell the round-off of the values would drown their changes.
        Flow::new(
            sum(0, Value::ZERO),
            [1, 2, 3].map(|part| sum(part, nodal[0])),
        )
    }

    /// The parts that a flow has of one component, each with the flow in which that part alone is 1.
    fn units(&self, component: usize) -> impl Iterator<Item = (&[f64], Flow)> {
        let count = if component == PRESSURE {
            1
        } else {
            1 + self.dim
        };
        (0..count).map(move |part| {
            let entry = |which: usize| {
                if which == part {
                    Value::AXES[component]
                } else {
                    Value::ZERO
                }
            };
            (
                &self.parts[part][..self.nodes],
                Flow::new(entry(0), [1, 2, 3].map(entry)).with_hoop(self.hoop),
            )
        })
    }

    /// Adds a linear term, on each basis function.
    pub fn add_to_rows(&self, term: impl Fn(&Flow) -> f64, rows: &mut [Value]) {
        for component in (0..self.dim).chain([PRESSURE]) {
            for (part, unit) in self.units(component) {
                let coefficient = term(&unit);
                for (row, entry) in rows.iter_mut().zip(part) {
                    row[component] += coefficient * entry;
                }
            }
        }
    }

    /// Adds a symmetric term to the blocks on and above the diagonal. There is a block of rows for each of `components`.
    pub fn add_to_matrix(
        &self,
        components: &[usize],
        term: impl Fn(&Flow, &Flow) -> f64,
        matrix: &mut Small,
    ) {
        for (block_row, &of_test) in components.iter().enumerate() {
            for (block_column, &of_trial) in components.iter().enumerate().skip(block_row) {
                for (test_part, y) in self.units(of_test) {
                    let mut row = None;
                    for (trial_part, x) in self.units(of_trial) {
                        let coefficient = term(&x, &y);
                        if coefficient != 0.0 {
                            let row = row.get_or_insert([0.0; MOST_NODES]);
                            row.iter_mut()
                                .zip(trial_part)
                                .for_each(|(sum, entry)| *sum += coefficient * entry);
                        }
                    }
                    if let Some(row) = &row {
                        let corner = [block_row, block_column].map(|block| block * self.nodes);
                        matrix.add_outer_product(corner, test_part, &row[..self.nodes]);
                    }
                }
            }
        }
    }
}
