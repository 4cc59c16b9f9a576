//! A basis with its slopes, tabulated at some points of the reference cell.

use super::basis::Basis;
use crate::geometry::{Barycentric, from_face};

/// One basis function at one point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub value: f64,
    /// Along the edges from vertex 0 to vertices 1, 2 and 3.
    pub slopes: [f64; 3],
}

pub(crate) struct Shapes {
    functions: usize,
    table: Vec<Shape>,
}

impl Shapes {
    pub fn new(basis: &Basis, points: impl IntoIterator<Item = Barycentric>) -> Self {
        let at_point = |at| {
            let shapes = basis.values(&at).zip(basis.slopes(&at));
            shapes.map(|(value, slopes)| Shape { value, slopes })
        };
        Self {
            functions: basis.len(),
            table: points.into_iter().flat_map(at_point).collect(),
        }
    }

    /// For each face of the cell, at the points that have these coordinates on the face.
    pub fn on_faces(basis: &Basis, points: &[Barycentric]) -> Vec<Self> {
        let on_face = |face| Self::new(basis, points.iter().map(|at| from_face(at, face)));
        (0..=basis.dim).map(on_face).collect()
    }

    /// Every function at one of the points.
    #[inline(always)]
    pub fn at(&self, point: usize) -> &[Shape] {
        &self.table[point * self.functions..][..self.functions]
    }
}
