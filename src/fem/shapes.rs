//! A basis with its slopes, tabulated at some points of the reference cell.

use super::basis::{BASES, Basis};
use super::field::Value;
use super::quadrature::{MOST_GAUSS_POINTS, Rule};
use super::reference::Reference;
use crate::geometry::{Barycentric, from_face};
use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::lanes::Product;
use std::sync::OnceLock;

/// The table has a column for each function. For each point it has a row of values,
/// and then a row of slopes along each edge from vertex 0.
#[derive(Clone)]
pub(crate) struct Shapes {
    pub table: DenseMatrix,
}

/// Points that are the same in every cell: inside it, or on the face with this number.
#[derive(Clone, Copy)]
pub(crate) enum Standard {
    /// The points of the rule that is exact to this degree.
    Gauss { face: Option<usize>, degree: usize },
    /// The nodes of the basis itself.
    Nodes { face: Option<usize> },
}

impl Shapes {
    pub fn new(basis: &Basis, points: impl IntoIterator<Item = Barycentric>) -> Self {
        let mut entries = Vec::new();
        for at in points {
            basis.append_jets(&at, &mut entries);
        }
        Self {
            table: basis.table_of(entries),
        }
    }

    /// The table of standard points is made only once.
    pub fn get(reference: &Reference, points: Standard) -> &'static Self {
        type ByRule = [OnceLock<Shapes>; MOST_GAUSS_POINTS + 1];
        static ALL: [[[ByRule; 5]; BASES]; 2] =
            [const { [const { [const { [const { OnceLock::new() }; _] }; _] }; _] }; _];
        let basis = &reference.basis;
        let (face, rule) = match points {
            Standard::Gauss { face, degree } => (face, 1 + degree / 2),
            Standard::Nodes { face } => (face, 0),
        };
        ALL[basis.dim - 2][basis.number()][face.unwrap_or(4)][rule].get_or_init(|| match points {
            Standard::Gauss { face, degree } => {
                let rule = Rule::get(basis.dim - usize::from(face.is_some()), degree);
                let in_cell = |at: &Barycentric| face.map_or(*at, |face| from_face(at, face));
                Self::new(basis, rule.points.iter().map(in_cell))
            }
            Standard::Nodes { face } => {
                let is_wanted = |at: &Barycentric| face.is_none_or(|face| at[face] == 0.0);
                Self::new(basis, basis.positions().filter(is_wanted))
            }
        })
    }

    /// The values and the slopes of a function, in the order of the table's rows.
    pub fn evaluate(&self, nodal: &[Value], dim: usize) -> Vec<Value> {
        // In a tiny cell the round-off of the values would drown their changes.
        let changes: Vec<Value> = nodal.iter().map(|value| value - nodal[0]).collect();
        let mut jets = vec![Value::ZERO; self.table.rows];
        jets.iter_mut()
            .step_by(1 + dim)
            .for_each(|value| *value = nodal[0]);
        Product {
            matrix: &self.table,
            transposed: false,
            x: &changes,
            y: &mut jets,
        }
        .add();
        jets
    }

    /// The transpose of `evaluate`: adds to each function's row its values and slopes, times these factors.
    pub fn test(&self, factors: &[Value], rows: &mut [Value]) {
        Product {
            matrix: &self.table,
            transposed: true,
            x: factors,
            y: rows,
        }
        .add();
    }
}
