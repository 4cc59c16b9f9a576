//! What the pressure's block of G loses in the slender norm.

use super::lubrication::{HeldFactor, Lubrication};
use crate::control::Control;
use crate::error::Result;
use crate::fem::reference::{Reference, tabulate};
use crate::linalg::small::Small;
use crate::stokes::discretization::Discretization;
use crate::stokes::trial::Trial;

/// M F (K + FᵀMF)⁻¹ FᵀM. It is the mass matrix M for pressures that change slowly along a channel,
/// and next to nothing for the others.
pub struct SlowPressure {
    factor: HeldFactor,
    /// The mean over a cell of each linear function times each trial pressure.
    products: Small,
}

impl SlowPressure {
    pub fn new(
        d: &Discretization,
        trial: &Trial,
        lubrication: &Lubrication,
        control: &Control,
    ) -> Result<Self> {
        let linear = tabulate(
            &Reference::get(d.mesh.dim, 1).basis,
            d.reference.basis.positions(),
        );
        Ok(Self {
            factor: lubrication.factor_with_mass(control)?,
            products: linear
                .transposed()
                .times(&d.reference.mass)
                .times(&trial.pressure.local),
        })
    }

    /// On the pressures of the trial space.
    pub fn times(&self, d: &Discretization, trial: &Trial, pressure: &[f64]) -> Vec<f64> {
        let products = |cell: usize, corner: usize| {
            let nodes = trial
                .pressure
                .space
                .nodes(cell)
                .iter()
                .map(|&node| node as usize);
            nodes.zip(self.products.row(corner))
        };
        let mut moments = vec![0.0; d.mesh.points.len()];
        for (cell, geometry) in d.cells.iter().enumerate() {
            for (corner, &vertex) in d.mesh.vertices(cell).iter().enumerate() {
                let terms = products(cell, corner).map(|(node, product)| product * pressure[node]);
                moments[vertex as usize] += geometry.volume * terms.sum::<f64>();
            }
        }
        let slow = self.factor.solve(&moments);
        let mut image = vec![0.0; pressure.len()];
        for (cell, geometry) in d.cells.iter().enumerate() {
            for (corner, &vertex) in d.mesh.vertices(cell).iter().enumerate() {
                let value = geometry.volume * slow[vertex as usize];
                for (node, product) in products(cell, corner) {
                    image[node] += product * value;
                }
            }
        }
        image
    }
}
