//! What the pressure's block of G loses in the slender norm.

use super::gram_matrix::GramMatrix;
use super::lubrication::{HeldFactor, Lubrication};
use crate::control::Control;
use crate::error::Result;
use crate::fem::field::Value;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::stokes::discretization::Discretization;
use crate::stokes::point::PRESSURE;
use crate::stokes::test_space::TestSpace;
use rustc_hash::FxHashMap;

/// M F (K + FᵀMF)⁻¹ FᵀM. It is the mass matrix M for pressures that change slowly along a channel,
/// and next to nothing for the others.
pub struct SlowPressure {
    factor: HeldFactor,
    moments: Moments,
}

/// FᵀM. It must have the very M that the result is taken from, or the difference could be negative.
struct Moments {
    /// That of each cell whose caps count.
    capped: FxHashMap<usize, DenseMatrix>,
}

impl Moments {
    fn new(d: &Discretization) -> Self {
        let layout = &d.space.layout;
        let of_cell = |cell: usize| {
            let mut mass = DenseMatrix::default();
            GramMatrix::continuous(d).of_cell(&[PRESSURE], cell, &mut mass);
            let embedding = layout.of_order(1).transfer(layout.reference(cell));
            (cell, embedding.transposed().times(&mass))
        };
        // Plain Galerkin's term in ε has only the straight cells.
        let is_capped = |&cell: &usize| !d.method.galerkin && d.space.has_caps_in_norm(cell);
        Self {
            capped: (0..layout.cells()).filter(is_capped).map(of_cell).collect(),
        }
    }

    /// A cell's matrix, as a factor and a table with a row for each vertex.
    fn of(&self, space: &TestSpace, cell: usize) -> (f64, &DenseMatrix) {
        match self.capped.get(&cell) {
            Some(table) => (1.0, table),
            None => (
                space.cells[cell].compliance(),
                &space.layout.reference(cell).linear_moments,
            ),
        }
    }
}

impl SlowPressure {
    pub fn new(d: &Discretization, lubrication: &Lubrication, control: &Control) -> Result<Self> {
        let layout = &d.space.layout;
        let moments = Moments::new(d);
        let mass = |cell: usize, i: usize, j: usize| {
            let (scale, table) = moments.of(&d.space, cell);
            let embedding = layout.of_order(1).transfer(layout.reference(cell));
            let terms = table.row(i).iter().enumerate();
            scale
                * terms
                    .map(|(node, moment)| moment * embedding[(node, j)])
                    .sum::<f64>()
        };
        Ok(Self {
            factor: lubrication.factor_with_mass(&mass, control)?,
            moments,
        })
    }

    /// (K + FᵀMF)⁻¹ FᵀM p, for the pressure of a test function.
    pub fn of(&self, space: &TestSpace, x: &[Value]) -> Vec<f64> {
        let mut moments = vec![0.0; space.mesh.shared_points().len()];
        for cell in 0..space.cells.len() {
            let (scale, table) = self.moments.of(space, cell);
            for (corner, &vertex) in space.mesh.vertices(cell).iter().enumerate() {
                let terms = space.layout.on(cell, x).iter().zip(table.row(corner));
                moments[space.mesh.shared(vertex) as usize] +=
                    scale * terms.map(|(x, moment)| x.w * moment).sum::<f64>();
            }
        }
        self.factor.solve(&moments)
    }

    /// Adds `factor` times M F z to the pressure's rows of one cell.
    pub fn add_moments(
        &self,
        space: &TestSpace,
        cell: usize,
        factor: f64,
        z: &[f64],
        rows: &mut [Value],
    ) {
        let (scale, table) = self.moments.of(space, cell);
        for (corner, &vertex) in space.mesh.vertices(cell).iter().enumerate() {
            let value = factor * scale * z[space.mesh.shared(vertex) as usize];
            rows.iter_mut()
                .zip(table.row(corner))
                .for_each(|(row, moment)| row.w += moment * value);
        }
    }
}
