//! The units that a level is solved in, in which the domain's longest side and the typical viscosity are 1.
//! So no tolerance, pivot or precision depends on the user's units.

use super::medium::Coefficients;
use crate::fem::field::Value;
use crate::geometry::Point;
use std::f64::consts::TAU;

#[derive(Clone, Copy)]
pub(crate) struct Units {
    /// ℓ and ν, as the user measures them.
    pub length: f64,
    pub viscosity: f64,
    /// Whether the plane turns about the x axis, which puts a weight on every integral.
    pub revolved: bool,
}

impl Units {
    /// The user's own units.
    pub fn unscaled(revolved: bool) -> Self {
        Self {
            length: 1.0,
            viscosity: 1.0,
            revolved,
        }
    }

    /// What a pressure of 1 is in the user's units.
    pub fn stress(&self) -> f64 {
        self.viscosity / self.length
    }

    /// What a velocity and a pressure of 1 are in the user's units.
    pub fn flow(&self) -> Value {
        Point::ONE.extend(self.stress())
    }

    /// Coefficients that are given in the user's units.
    pub fn coefficients(&self, given: Coefficients) -> Coefficients {
        Coefficients {
            viscosity: given.viscosity / self.viscosity,
            drag: given.drag * self.length.powi(2) / self.viscosity,
        }
    }

    /// The circle that a point sweeps, or else 1.
    #[inline]
    pub fn sweep(&self, point: Point) -> f64 {
        if self.revolved {
            TAU * point.y / self.length
        } else {
            1.0
        }
    }

    /// 1/r, which takes the radial velocity to the hoop strain; or else 0.
    #[inline]
    pub fn hoop(&self, point: Point) -> f64 {
        if self.revolved {
            self.length / point.y
        } else {
            0.0
        }
    }
}
