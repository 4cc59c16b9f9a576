//! An orthonormal basis ψ of the polynomials of one degree less, which is where gradients lie.
//! It has far fewer functions than the cell has nodes, and needs no mass matrix.

use super::basis::BASES;
use super::reference::Reference;
use crate::linalg::dense_matrix::DenseMatrix;
use std::sync::OnceLock;

/// Mean values, with a row for each ψ and a column for each nodal function φ.
pub(crate) struct Modes {
    /// Of ψ φ over the cell.
    pub values: DenseMatrix,
    /// Of ψ ∂φ/∂ξ_a over the cell.
    pub slopes: Vec<DenseMatrix>,
    /// Of ψ φ over each face, for the nodes on it.
    pub traces: Vec<DenseMatrix>,
}

impl Modes {
    /// For a reference cell of the solver.
    pub fn get(reference: &Reference) -> &'static Self {
        static ALL: [[OnceLock<Modes>; BASES]; 2] = [const { [const { OnceLock::new() }; _] }; 2];
        ALL[reference.basis.dim - 2][reference.basis.number()].get_or_init(|| Self::new(reference))
    }

    fn new(reference: &Reference) -> Self {
        let lower = Reference::well_spaced(reference.basis.dim, reference.basis.degree - 1);
        // With the mass matrix L Lᵀ of that degree's nodal functions φ, the functions L⁻¹ φ are orthonormal.
        let factor = lower
            .mass
            .view()
            .llt(faer::Side::Lower)
            .expect("a mass matrix is definite");
        let factor = DenseMatrix::from_fn(lower.len(), lower.len(), |i, j| factor.L()[(i, j)]);
        let psi = factor
            .inverse()
            .times(&lower.transfer(reference).transposed());
        let values = psi.times(&reference.mass);
        let trace = |nodes: &Vec<usize>| {
            DenseMatrix::from_fn(psi.rows, nodes.len(), |m, i| psi[(m, nodes[i])])
                .times(&reference.face_mass)
        };
        Self {
            slopes: reference
                .derivative
                .iter()
                .map(|derivative| values.times(derivative))
                .collect(),
            traces: reference.face_nodes.iter().map(trace).collect(),
            values,
        }
    }
}
