//! The norm of the test space: the paper's, or the slender one, which adds a copy of Z to the test space.
//!
//! The paper's norm measures the divergence in L². There it is cheaper to let fluid vanish along a channel than to
//! push it through, so the slender norm also charges what it would cost to carry the lost fluid.

mod gram_matrix;
mod nodal_plan;
mod velocity_factor;

mod clusters;
mod gram;
mod gram_iteration;
mod lubrication;
mod slow_pressure;

pub use gram::{GramFactor, dragged_pieces};
pub use gram_iteration::{GramIteration, Leeway};
pub use gram_matrix::GramMatrix;
pub use lubrication::Lubrication;
pub use nodal_plan::NodalPlan;
pub use slow_pressure::SlowPressure;
pub use velocity_factor::VelocityFactor;

use super::discretization::Discretization;
use super::method::Norm;
use crate::control::Control;
use crate::error::Result;
use crate::fem::field::Value;
use crate::linalg::krylov::combine;
use crate::linalg::multifrontal::Dissection;
use std::borrow::Cow;

/// G⁻¹ in the paper's norm.
pub enum GramInverse<'a> {
    Factor(GramFactor),
    Iteration(GramIteration<'a>),
}

impl GramInverse<'_> {
    fn solve(&self, residual: &[Value], leeway: Leeway) -> Result<Vec<Value>> {
        match self {
            Self::Factor(factor) => Ok(factor.solve(residual)),
            Self::Iteration(iteration) => iteration.solve(residual, leeway),
        }
    }

    fn torsion(&self) -> &[f64] {
        match self {
            Self::Factor(factor) => &factor.torsion,
            Self::Iteration(iteration) => &iteration.torsion,
        }
    }
}

pub struct TestNorm<'a> {
    gram: GramInverse<'a>,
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
    /// e_z = K⁻¹ Fᵀ r_p. It is empty in the paper's norm.
    head: Vec<f64>,
}

impl Representative {
    pub fn subtract(&mut self, factor: f64, other: &Self) {
        combine(
            Value::ONE,
            &mut self.values,
            Value::splat(-factor),
            &other.values,
        );
        combine(1.0, &mut self.head, -factor, &other.head);
    }
}

impl<'a> TestNorm<'a> {
    pub fn new(
        d: &'a Discretization,
        gram: GramInverse<'a>,
        dissection: &Dissection,
        control: &Control,
    ) -> Result<Self> {
        let lubrication = Lubrication::new(d, gram.torsion(), dissection, control)?;
        let slenderness = d
            .method
            .slenderness
            .unwrap_or_else(|| lubrication.slenderness());
        // With no drag anywhere, carrying fluid costs nothing.
        let asked = if d.space.medium.is_some() || dragged_pieces(d).contains(&true) {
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

    pub fn representative(&self, residual: &[Value], leeway: Leeway) -> Result<Representative> {
        let (values, head) =
            rayon::join(|| self.gram.solve(residual, leeway), || self.head(residual));
        Ok(Representative {
            values: values?,
            head,
        })
    }

    fn head(&self, residual: &[Value]) -> Vec<f64> {
        let head = self.slender_part().map(|slender| slender.head(residual));
        head.unwrap_or_default()
    }

    /// The function that the equations are tested with: e_z joins e_p, since both test the balance of mass.
    pub fn joined<'e>(&self, e: &'e Representative) -> Cow<'e, [Value]> {
        let mut values = Cow::from(&e.values);
        if let Some(lubrication) = self.slender_part() {
            lubrication.add_embedded(&e.head, values.to_mut());
        }
        values
    }

    /// G⁻¹ r, well enough to precondition. In the slender norm the pressure's block gains F K⁻¹ Fᵀ.
    pub fn inverse(&self, residual: &[Value]) -> Vec<Value> {
        let values = match &self.gram {
            GramInverse::Factor(factor) => factor.solve(residual),
            GramInverse::Iteration(iteration) => iteration.roughly(residual),
        };
        let head = self.head(residual);
        self.joined(&Representative { values, head }).into_owned()
    }

    /// ∫ κ |∇e_z|² over a cell, in the slender norm.
    pub fn carrying(&self, e: &Representative, cell: usize) -> f64 {
        self.slender_part()
            .map_or(0.0, |lubrication| lubrication.energy(&e.head, cell))
    }

    /// Of a flow with this residual.
    pub fn mass_defect(&self, residual: &[Value], flow: &[Value]) -> f64 {
        let head = self.lubrication.head(residual);
        self.lubrication.mass_defect(&head, flow)
    }
}
