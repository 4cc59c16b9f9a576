//! The part of a function's gradient that has the highest degree in a cell. It shows how fast its modes fall.

use super::field::Value;
use super::reference::{Pairs, Reference};
use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::lanes::Product;
use std::sync::OnceLock;

/// ∫ |∇u − Π∇u|², where Π projects onto the degree `order` − 2.
/// `metric` gives |K| ∇ξ_a · ∇ξ_b.
pub(crate) fn top_modes(
    reference: &Reference,
    order: usize,
    nodal: &[Value],
    metric: impl Fn(usize, usize) -> f64,
) -> f64 {
    let changes: Vec<Value> = nodal
        .iter()
        .map(|value| (value - nodal[0]).with_w(0.0))
        .collect();
    let times = |matrix: &DenseMatrix, x: &[Value]| {
        let mut y = vec![Value::ZERO; matrix.rows];
        Product {
            matrix,
            transposed: false,
            x,
            y: &mut y,
        }
        .add();
        y
    };
    let slopes: Vec<Vec<Value>> = tables(reference, order)
        .iter()
        .map(|table| times(table, &changes))
        .collect();
    let mut square = 0.0;
    for (a, of_a) in slopes.iter().enumerate() {
        let moments = times(&reference.mass, of_a);
        for (b, of_b) in slopes.iter().enumerate() {
            square += metric(a, b)
                * moments
                    .iter()
                    .zip(of_b)
                    .map(|(x, y)| x.dot(*y))
                    .sum::<f64>();
        }
    }
    square.max(0.0)
}

/// For each edge from vertex 0, the matrix that takes nodal values to those of the top modes of the slope along it.
fn tables(reference: &Reference, order: usize) -> &'static [DenseMatrix] {
    static ALL: Pairs<Vec<DenseMatrix>> =
        [const { [const { [const { OnceLock::new() }; _] }; _] }; _];
    let dim = reference.basis.dim;
    ALL[dim - 2][reference.basis.number()][order].get_or_init(|| {
        let lower = Reference::well_spaced(dim, order.saturating_sub(2));
        let embedding = lower.transfer(reference);
        let moments = embedding.transposed().times(&reference.mass);
        let projection = embedding.times(&lower.mass.inverse()).times(&moments);
        let rest = DenseMatrix::from_fn(reference.len(), reference.len(), |i, j| {
            f64::from(i == j) - projection[(i, j)]
        });
        reference
            .derivative
            .iter()
            .map(|slope| rest.times(slope))
            .collect()
    })
}
