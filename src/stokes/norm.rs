//! The norm of the test space: the paper's, or the slender one, which adds a copy of Z to the test space.
//!
//! The paper's norm measures the divergence in L². There it is cheaper to let fluid vanish along a channel than to
//! push it through, so the slender norm also charges what it would cost to carry the lost fluid.

use super::factors::GramFactor;
use super::lubrication::{HeldFactor, Lubrication};
use super::trial::Trial;
use super::{Discretization, Norm};
use crate::control::Control;
use crate::error::Result;
use crate::fem::field::Value;
use crate::fem::reference::{Reference, tabulate};
use crate::linalg::multifrontal::Dissection;

pub(super) struct TestNorm<'a> {
    d: &'a Discretization<'a>,
    gram: GramFactor,
    /// The paper's norm has it too, to tell how much fluid is lost.
    pub lubrication: Lubrication<'a>,
    pub slenderness: f64,
    /// Never `Auto`.
    pub kind: Norm,
}

/// The test function that stands for a residual r: its inner product with any other is r on that one.
pub(super) struct Representative {
    /// e_u and e_p
    pub values: Vec<Value>,
    /// K⁻¹ Fᵀ r_p, which in the slender norm is e_z.
    head: Vec<f64>,
}

impl<'a> TestNorm<'a> {
    pub fn new(
        d: &'a Discretization,
        gram: GramFactor,
        dissection: &Dissection,
        control: &Control,
    ) -> Result<Self> {
        let lubrication = Lubrication::new(d, &gram, dissection, control)?;
        let slenderness = d
            .method
            .slenderness
            .unwrap_or_else(|| lubrication.slenderness());
        Ok(Self {
            d,
            gram,
            lubrication,
            slenderness,
            kind: d.method.norm.for_slenderness(slenderness),
        })
    }

    /// Z and its norm, if they are part of the test space.
    pub fn slender_part(&self) -> Option<&Lubrication<'a>> {
        (self.kind == Norm::Slender).then_some(&self.lubrication)
    }

    pub fn representative(&self, residual: &[Value]) -> Representative {
        let (values, head) = rayon::join(
            || self.gram.solve(residual),
            || self.lubrication.head(residual),
        );
        Representative { values, head }
    }

    /// The function that the equations are tested with: e_z joins e_p, since both test the balance of mass.
    pub fn joined(&self, Representative { mut values, head }: Representative) -> Vec<Value> {
        if let Some(lubrication) = self.slender_part() {
            lubrication.add_embedded(&head, &mut values);
        }
        values
    }

    /// G⁻¹ r. In the slender norm the pressure's block of G⁻¹ gains F K⁻¹ Fᵀ.
    pub fn inverse(&self, residual: &[Value]) -> Vec<Value> {
        match self.kind {
            Norm::Slender => self.joined(self.representative(residual)),
            _ => self.gram.solve(residual),
        }
    }

    /// ∫ κ |∇e_z|² over a cell, in the slender norm.
    pub fn carrying(&self, e: &Representative, cell: usize) -> f64 {
        self.slender_part()
            .map_or(0.0, |lubrication| lubrication.energy(&e.head, cell))
    }

    /// Each cell's share of |||e|||², as the velocity's part and the pressure's.
    pub fn shares(&self, e: &Representative) -> Vec<[f64; 2]> {
        let parts = |(cell, share): (usize, Value)| {
            [
                share.truncate().element_sum().max(0.0),
                share.w.max(0.0) + self.carrying(e, cell),
            ]
        };
        self.d
            .shares(&e.values)
            .into_iter()
            .enumerate()
            .map(parts)
            .collect()
    }

    /// Of the flow whose residual e stands for.
    pub fn mass_defect(&self, e: &Representative, flow: &[Value]) -> f64 {
        self.lubrication.mass_defect(&e.head, flow)
    }
}

/// M F (K + FᵀMF)⁻¹ FᵀM, which the pressure's block of G loses in the slender norm. It is the mass matrix M for
/// pressures that change slowly along a channel, and next to nothing for the others.
pub(super) struct SlowPressure {
    factor: HeldFactor,
}

impl SlowPressure {
    pub fn new(lubrication: &Lubrication, control: &Control) -> Result<Self> {
        Ok(Self {
            factor: lubrication.factor_with_mass(control)?,
        })
    }

    /// On the pressures of the trial space.
    pub fn times(&self, d: &Discretization, trial: &Trial, pressure: &[f64]) -> Vec<f64> {
        let linear = tabulate(
            &Reference::get(d.mesh.dim, 1).basis,
            d.reference.basis.positions(),
        );
        let products = linear
            .transposed()
            .times(&d.reference.mass)
            .times(&trial.pressure.local);
        let nodes = |cell: usize| {
            trial
                .pressure
                .space
                .nodes(cell)
                .iter()
                .map(|&node| node as usize)
        };
        let mut moments = vec![0.0; d.mesh.points.len()];
        for (cell, geometry) in d.cells.iter().enumerate() {
            for (corner, &vertex) in d.mesh.vertices(cell).iter().enumerate() {
                let terms = nodes(cell)
                    .zip(products.row(corner))
                    .map(|(node, product)| product * pressure[node]);
                moments[vertex as usize] += geometry.volume * terms.sum::<f64>();
            }
        }
        let slow = self.factor.solve(&moments);
        let mut image = vec![0.0; pressure.len()];
        for (cell, geometry) in d.cells.iter().enumerate() {
            for (corner, &vertex) in d.mesh.vertices(cell).iter().enumerate() {
                let value = geometry.volume * slow[vertex as usize];
                nodes(cell)
                    .zip(products.row(corner))
                    .for_each(|(node, product)| image[node] += product * value);
            }
        }
        image
    }
}
