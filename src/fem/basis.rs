//! The Lagrange basis on a simplex, with equally spaced nodes.

use crate::geometry::Barycentric;

/// One more than the highest order of the velocity, for its stream function.
pub(crate) const MAX_DEGREE: usize = 5;

#[derive(Clone, Debug)]
pub(crate) struct Basis {
    pub dim: usize,
    pub degree: usize,
    /// Each node's barycentric coordinates times the degree, ordered by the last, then by the one before.
    /// Leaving out a coordinate that is zero keeps this order, so it is also that of a face's own basis.
    pub nodes: Vec<[usize; 4]>,
}

impl Basis {
    pub fn new(dim: usize, degree: usize) -> Self {
        let up_to = |axis: usize, most: usize| 0..=if axis <= dim { most } else { 0 };
        let mut nodes = Vec::new();
        for c in up_to(3, degree) {
            for b in up_to(2, degree - c) {
                nodes.extend(up_to(1, degree - c - b).map(|a| [degree - a - b - c, a, b, c]));
            }
        }
        Self { dim, degree, nodes }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Where the nodes lie; the one node of degree 0 is at the centre.
    pub fn positions(&self) -> impl Iterator<Item = Barycentric> {
        self.nodes.iter().map(|node| match self.degree {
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

    #[inline]
    pub fn values(&self, at: &Barycentric) -> impl Iterator<Item = f64> + use<'_> {
        let f = self.factors(at);
        self.nodes
            .iter()
            .map(move |n| f[0][n[0]].0 * f[1][n[1]].0 * f[2][n[2]].0 * f[3][n[3]].0)
    }

    /// Derivatives along the edges from vertex 0 to vertices 1, 2 and 3.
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
