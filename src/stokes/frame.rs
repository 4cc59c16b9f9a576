//! The unit of length, and the weight that a body of revolution puts on every integral.

use crate::geometry::Point;
use std::f64::consts::TAU;

#[derive(Clone, Copy)]
pub struct Frame {
    pub length: f64,
    /// Whether the plane turns about the x axis.
    pub revolved: bool,
}

impl Frame {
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
