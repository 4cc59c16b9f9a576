//! What the forces need to know of the given velocity.

use crate::geometry::Point;
use crate::stokes::discretization::Discretization;

/// Integrals of g over a face, in the discretization's units. They are zero where no velocity is given.
#[derive(Clone, Copy, Default)]
pub struct Given {
    /// ∫ g
    pub total: Point,
    /// ∫ g·n
    pub flux: f64,
    /// ∫ r × g, with r from the middle of the domain.
    pub moment: Point,
    /// ∫ g × n
    pub turning: Point,
}

impl Given {
    /// Adds g times a weight.
    pub fn add(&mut self, d: &Discretization, point: Point, normal: Point, g: Point) {
        self.total += g;
        self.flux += g.dot(normal);
        self.moment += d.arm(point).cross(g);
        self.turning += g.cross(normal);
    }
}
