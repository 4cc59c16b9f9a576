//! The norm of the test space: the paper's, or the slender one, which adds a copy of Z to the test space.
//!
//! The paper's norm measures the divergence in L². There it is cheaper to let fluid vanish along a channel than to
//! push it through, so the slender norm also charges what it would cost to carry the lost fluid.

mod gram;
mod lubrication;
mod slow_pressure;

pub use gram::GramFactor;
pub use lubrication::Lubrication;
pub use slow_pressure::SlowPressure;

use super::discretization::Discretization;
use super::element::Norm;
use crate::control::Control;
use crate::error::Result;
use crate::fem::field::Value;
use crate::linalg::multifrontal::Dissection;

pub struct TestNorm<'a> {
    gram: GramFactor,
    /// The paper's norm has it too, to tell how much fluid is lost.
    pub lubrication: Lubrication<'a>,
    pub slenderness: f64,
    /// Never `Auto`.
    pub kind: Norm,
}

/// The test function that stands for a residual r: its inner product with any other is r on that one.
pub struct Representative {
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
        // With no drag anywhere, carrying fluid costs nothing.
        let asked = if gram.is_dragged {
            d.method.norm
        } else {
            Norm::Paper
        };
        Ok(Self {
            gram,
            lubrication,
            slenderness,
            kind: asked.for_slenderness(slenderness),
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

    /// Of the flow whose residual e stands for.
    pub fn mass_defect(&self, e: &Representative, flow: &[Value]) -> f64 {
        self.lubrication.mass_defect(&e.head, flow)
    }
}

/// The norm of an error of one rounding in each nodal value.
pub fn round_off(d: &Discretization, x: &[Value]) -> f64 {
    let nodes = d.reference.len();
    let mut square = 0.0;
    for (x, cell) in x.chunks(nodes).zip(&d.cells) {
        let squares = x.iter().map(|&x| x * x).sum::<Value>() / nodes as f64;
        let stiffness: f64 = cell.faces.iter().map(|face| face.penalty * face.area).sum();
        square +=
            stiffness * squares.truncate().element_sum() + nodes as f64 * cell.volume * squares.w;
    }
    f64::EPSILON * square.sqrt()
}
