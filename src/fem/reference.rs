//! Matrices of the reference cell. Cells are affine, so these and a few geometric numbers give every form.

use super::basis::{Basis, MAX_DEGREE};
use super::quadrature::Rule;
use crate::geometry::Barycentric;
use crate::linalg::small::Small;
use std::sync::OnceLock;

/// Integrals are mean values: multiply by the measure of the cell or face.
/// "Along a" is along the edge from vertex 0 to vertex a + 1.
#[derive(Debug)]
pub(crate) struct Reference {
    pub basis: Basis,
    pub mass: Small,
    /// Takes nodal values to those of the derivative along a.
    pub derivative: Vec<Small>,
    /// For a ≤ b, the integrals of products of derivatives along a and b, made symmetric.
    stiffness: Vec<(usize, usize, Small)>,
    /// The mean of each basis function.
    pub means: Vec<f64>,
    /// The nodes on each face, in the order of the face's own basis.
    pub face_nodes: Vec<Vec<usize>>,
    pub face_mass: Small,
}

impl Reference {
    pub fn get(dim: usize, degree: usize) -> &'static Self {
        static ALL: [[OnceLock<Reference>; MAX_DEGREE + 1]; 2] =
            [const { [const { OnceLock::new() }; _] }; 2];
        ALL[dim - 2][degree].get_or_init(|| Self::new(dim, degree))
    }

    fn new(dim: usize, degree: usize) -> Self {
        let basis = Basis::new(dim, degree);
        let n = basis.len();
        let mass = mass(&basis);
        let slopes: Vec<Vec<[f64; 3]>> = basis
            .positions()
            .map(|at| basis.slopes(&at).collect())
            .collect();
        let derivative: Vec<Small> = (0..dim)
            .map(|a| Small::from_fn(n, n, |i, j| slopes[i][j][a]))
            .collect();
        let pair = |a: usize, b: usize| {
            let product = derivative[a]
                .transposed()
                .times(&mass)
                .times(&derivative[b]);
            (
                a,
                b,
                Small::from_fn(n, n, |i, j| {
                    product[(i, j)] + if a == b { 0.0 } else { product[(j, i)] }
                }),
            )
        };
        Self {
            stiffness: (0..dim)
                .flat_map(|a| (a..dim).map(move |b| (a, b)))
                .map(|(a, b)| pair(a, b))
                .collect(),
            means: (0..n).map(|i| mass.row(i).iter().sum()).collect(),
            face_nodes: (0..=dim)
                .map(|face| (0..n).filter(|&i| basis.nodes[i][face] == 0).collect())
                .collect(),
            face_mass: self::mass(&Basis::new(dim - 1, degree)),
            basis,
            mass,
            derivative,
        }
    }

    pub fn len(&self) -> usize {
        self.basis.len()
    }

    /// Adds Σ metric(a, b) ∂φ_i/∂ξ_a ∂φ_j/∂ξ_b, averaged, from row and column `first` on.
    #[inline(always)]
    pub fn add_stiffness(
        &self,
        matrix: &mut Small,
        first: usize,
        metric: impl Fn(usize, usize) -> f64,
    ) {
        for (a, b, table) in &self.stiffness {
            matrix.add_block(first, first, metric(*a, *b), table);
        }
    }
}

/// The values of a basis, with a row for each point.
pub(crate) fn tabulate(basis: &Basis, points: impl IntoIterator<Item = Barycentric>) -> Small {
    let entries: Vec<f64> = points
        .into_iter()
        .flat_map(|at| basis.values(&at))
        .collect();
    Small {
        rows: entries.len() / basis.len(),
        columns: basis.len(),
        entries,
    }
}

fn mass(basis: &Basis) -> Small {
    let rule = Rule::new(basis.dim, 2 * basis.degree);
    let values = tabulate(basis, rule.points.iter().copied());
    let integral = |i, j| {
        rule.weights
            .iter()
            .enumerate()
            .map(|(q, w)| w * (values[(q, i)] * values[(q, j)]))
            .sum()
    };
    Small::from_fn(basis.len(), basis.len(), integral)
}
