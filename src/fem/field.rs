//! Piecewise polynomials with the components of a flow.

use super::reference::Reference;
use crate::geometry::{Barycentric, Point};
use crate::mesh::{Location, Mesh};
use rayon::prelude::*;

/// A velocity in `x`, `y` and `z`, and a pressure in `w`: one vector register.
pub(crate) type Value = glam::DVec4;

/// Nodal values, cell by cell; nothing ties neighbours together.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub reference: &'static Reference,
    pub values: Vec<Value>,
}

/// The sum of nodal values times the values of their basis functions.
#[inline(always)]
pub(crate) fn combination(values: &[Value], weights: impl IntoIterator<Item = f64>) -> Value {
    values
        .iter()
        .zip(weights)
        .fold(Value::ZERO, |sum, (&value, weight)| sum + value * weight)
}

/// Derivatives along x, y and z, from those along the edges of a cell with these barycentric gradients.
#[inline(always)]
pub(crate) fn gradient(slopes: [Value; 3], gradients: &[Point; 4]) -> [Value; 3] {
    std::array::from_fn(|c| {
        slopes[0] * gradients[1][c] + slopes[1] * gradients[2][c] + slopes[2] * gradients[3][c]
    })
}

impl Field {
    #[inline]
    pub fn on(&self, cell: usize) -> &[Value] {
        &self.values[cell * self.reference.len()..][..self.reference.len()]
    }

    #[inline]
    pub fn value(&self, location: &Location) -> Value {
        combination(
            self.on(location.cell),
            self.reference.basis.values(&location.at),
        )
    }

    /// Derivatives along x, y and z, in a cell with these barycentric gradients.
    pub fn gradient(&self, cell: usize, at: &Barycentric, gradients: &[Point; 4]) -> [Value; 3] {
        let values = self.on(cell);
        let mut slopes = [Value::ZERO; 3];
        for (&value, basis) in values.iter().zip(self.reference.basis.slopes(at)) {
            slopes
                .iter_mut()
                .zip(basis)
                .for_each(|(slope, basis)| *slope += (value - values[0]) * basis);
        }
        gradient(slopes, gradients)
    }

    /// The same polynomials on a refinement of their mesh.
    pub fn prolong(&self, coarse: &Mesh, fine: &Mesh, parents: &[u32]) -> Self {
        const CELLS_A_TASK: usize = 256;
        let n = self.reference.len();
        let mut values = vec![Value::ZERO; parents.len() * self.reference.len()];
        values
            .par_chunks_mut(n)
            .with_min_len(CELLS_A_TASK)
            .enumerate()
            .for_each(|(cell, values)| {
                let parent = parents[cell] as usize;
                if fine.vertices(cell) == coarse.vertices(parent) {
                    return values.copy_from_slice(self.on(parent));
                }
                let corners = fine
                    .simplex(cell)
                    .corners
                    .map(|corner| Value::from(coarse.simplex(parent).barycentric(corner)));
                for (value, at) in values.iter_mut().zip(self.reference.basis.positions()) {
                    *value = self.value(&Location {
                        cell: parent,
                        at: combination(&corners, at).to_array(),
                    });
                }
            });
        Self {
            reference: self.reference,
            values,
        }
    }
}
