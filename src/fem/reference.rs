//! Matrices of the reference cell. Cells are affine, so these and a few geometric numbers give every form.

use super::basis::{BASES, Basis, MAX_DEGREE};
use super::quadrature::Rule;
use crate::linalg::dense_matrix::DenseMatrix;
use std::sync::OnceLock;

/// A table for each dimension and each pair of bases.
pub(super) type Pairs<T> = [[[OnceLock<T>; BASES]; BASES]; 2];

/// Integrals are mean values: multiply by the measure of the cell or face.
/// "Along a" is along the edge from vertex 0 to vertex a + 1.
#[derive(Debug)]
pub(crate) struct Reference {
    pub basis: Basis,
    pub mass: DenseMatrix,
    /// Takes nodal values to those of the derivative along a.
    pub derivative: Vec<DenseMatrix>,
    /// For a ≤ b, the integrals of products of derivatives along a and b, made symmetric.
    stiffness: Vec<(usize, usize, DenseMatrix)>,
    /// The mean of φ_i ∂φ_j/∂ξ_a, for each a.
    pub slope_moments: Vec<DenseMatrix>,
    /// The mean of λ_i φ_j, with λ the barycentric coordinates.
    pub linear_moments: DenseMatrix,
    /// The mean of each basis function.
    pub means: Vec<f64>,
    /// The nodes on each face, in the order of the face's own basis.
    pub face_nodes: Vec<Vec<usize>>,
    pub face_mass: DenseMatrix,
}

impl Reference {
    /// The reference cell of fields, with equally spaced nodes.
    pub fn get(dim: usize, degree: usize) -> &'static Self {
        static ALL: [[OnceLock<Reference>; MAX_DEGREE + 1]; 2] =
            [const { [const { OnceLock::new() }; _] }; 2];
        ALL[dim - 2][degree].get_or_init(|| Self::new(Basis::new(dim, degree)))
    }

    /// The reference cell of the solver.
    pub fn well_spaced(dim: usize, degree: usize) -> &'static Self {
        static ALL: [[OnceLock<Reference>; MAX_DEGREE + 1]; 2] =
            [const { [const { OnceLock::new() }; _] }; 2];
        ALL[dim - 2][degree].get_or_init(|| Self::new(Basis::well_spaced(dim, degree)))
    }

    fn new(basis: Basis) -> Self {
        let dim = basis.dim;
        let n = basis.len();
        let mass = products(&basis, &basis);
        let along = |a: usize| {
            let slopes = basis
                .positions()
                .flat_map(|at| basis.slopes(&at).map(move |slopes| slopes[a]));
            basis.table_of(slopes.collect())
        };
        let derivative: Vec<DenseMatrix> = (0..dim).map(along).collect();
        let pair = |a: usize, b: usize| {
            let product = derivative[a]
                .transposed()
                .times(&mass)
                .times(&derivative[b]);
            (
                a,
                b,
                DenseMatrix::from_fn(n, n, |i, j| {
                    product[(i, j)] + if a == b { 0.0 } else { product[(j, i)] }
                }),
            )
        };
        Self {
            stiffness: (0..dim)
                .flat_map(|a| (a..dim).map(move |b| (a, b)))
                .map(|(a, b)| pair(a, b))
                .collect(),
            slope_moments: derivative.iter().map(|slope| mass.times(slope)).collect(),
            linear_moments: Basis::new(dim, 1)
                .tabulate(basis.positions())
                .transposed()
                .times(&mass),
            means: (0..n).map(|i| mass.row(i).iter().sum()).collect(),
            face_nodes: (0..=dim)
                .map(|face| (0..n).filter(|&i| basis.nodes[i][face] == 0).collect())
                .collect(),
            face_mass: products(&basis.on_face(), &basis.on_face()),
            basis,
            mass,
            derivative,
        }
    }

    pub fn len(&self) -> usize {
        self.basis.len()
    }

    /// The matrix that takes the nodal values of a polynomial in this basis to its values at the nodes of another.
    pub fn transfer(&self, to: &Self) -> &'static DenseMatrix {
        static ALL: Pairs<DenseMatrix> =
            [const { [const { [const { OnceLock::new() }; _] }; _] }; _];
        ALL[self.basis.dim - 2][self.basis.number()][to.basis.number()].get_or_init(|| {
            let mut table = self.basis.tabulate(to.basis.positions());
            table.round_whole_entries();
            table
        })
    }

    /// The means over a face of this basis's functions on it, times those of another.
    pub fn face_products(&self, other: &Self) -> &'static DenseMatrix {
        static ALL: Pairs<DenseMatrix> =
            [const { [const { [const { OnceLock::new() }; _] }; _] }; _];
        let dim = self.basis.dim;

        ALL[dim - 2][self.basis.number()][other.basis.number()]
            .get_or_init(|| products(&self.basis.on_face(), &other.basis.on_face()))
    }

    /// The matrix that projects a polynomial on a face, in L², from the nodes of another basis to those of this one.
    pub fn face_projection(&self, from: &Self) -> &'static DenseMatrix {
        static ALL: Pairs<DenseMatrix> =
            [const { [const { [const { OnceLock::new() }; _] }; _] }; _];
        ALL[self.basis.dim - 2][self.basis.number()][from.basis.number()]
            .get_or_init(|| self.face_mass.inverse().times(self.face_products(from)))
    }

    /// Adds Σ metric(a, b) ∂φ_i/∂ξ_a ∂φ_j/∂ξ_b, averaged, from row and column `first` on.
    #[inline(always)]
    pub fn add_stiffness(
        &self,
        matrix: &mut DenseMatrix,
        first: usize,
        metric: impl Fn(usize, usize) -> f64,
    ) {
        for (a, b, table) in &self.stiffness {
            matrix.add_block(first, first, metric(*a, *b), table);
        }
    }
}

/// The mean of each function of one basis times each of another.
fn products(rows: &Basis, columns: &Basis) -> DenseMatrix {
    let rule = Rule::get(rows.dim, rows.degree + columns.degree);
    let [a, b] = [rows, columns].map(|basis| basis.tabulate(rule.points.iter().copied()));
    let weighted = DenseMatrix::from_fn(rows.len(), a.rows, |i, q| rule.weights[q] * a[(q, i)]);
    let mut products = weighted.times(&b);
    if rows.number() == columns.number() {
        products.mirror();
    }
    products
}
