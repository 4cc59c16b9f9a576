//! An orthonormal basis ψ of the polynomials of one degree less, which is where gradients lie.
//! It has far fewer functions than the cell has nodes, and needs no mass matrix.

use super::basis::{Basis, MAX_DEGREE};
use super::reference::{Reference, tabulate};
use crate::linalg::small::Small;
use std::sync::OnceLock;

/// Mean values, with a row for each ψ and a column for each nodal function φ.
pub(crate) struct Modes {
    /// Of ψ φ over the cell.
    pub values: Small,
    /// Of ψ ∂φ/∂ξ_a over the cell.
    pub slopes: Vec<Small>,
    /// Of ψ φ over each face, for the nodes on it.
    pub traces: Vec<Small>,
}

impl Modes {
    pub fn get(dim: usize, degree: usize) -> &'static Self {
        static ALL: [[OnceLock<Modes>; MAX_DEGREE + 1]; 2] =
            [const { [const { OnceLock::new() }; _] }; 2];
        ALL[dim - 2][degree].get_or_init(|| Self::new(Reference::get(dim, degree)))
    }

    fn new(reference: &Reference) -> Self {
        let Reference { basis, mass, .. } = reference;
        let mut psi =
            tabulate(&Basis::new(basis.dim, basis.degree - 1), basis.positions()).transposed();
        let n = basis.len();
        let product = |psi: &Small, a: usize, b: usize| -> f64 {
            (0..n)
                .map(|i| psi[(a, i)] * (0..n).map(|j| mass[(i, j)] * psi[(b, j)]).sum::<f64>())
                .sum()
        };
        // Gram and Schmidt, twice over to reach round-off.
        for row in (0..psi.rows).flat_map(|row| [row; 2]) {
            for earlier in 0..row {
                let overlap = product(&psi, row, earlier);
                (0..n).for_each(|i| psi[(row, i)] -= overlap * psi[(earlier, i)]);
            }
            let norm = product(&psi, row, row).sqrt();
            (0..n).for_each(|i| psi[(row, i)] /= norm);
        }
        let values = psi.times(mass);
        let trace = |nodes: &Vec<usize>| {
            Small::from_fn(psi.rows, nodes.len(), |m, i| psi[(m, nodes[i])])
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
