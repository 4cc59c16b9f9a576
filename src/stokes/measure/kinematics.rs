//! What the velocity's gradient says of the fluid at a point: how it spins, swells and shears.

use crate::fem::field::{Field, Value};
use crate::fem::quadrature::Rule;
use crate::geometry::Point;
use crate::mesh::{Domain, Location};
use crate::stokes::point::Flow;
use glam::DMat3;
use rayon::prelude::*;
use std::f64::consts::{SQRT_2, TAU};

/// ∇u. Its columns are the derivatives along x, y and z; in a body of revolution z runs round the axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VelocityGradient(pub DMat3);

impl VelocityGradient {
    pub fn at(domain: Domain, flow: &Field, location: &Location) -> Self {
        /// Of the cell's diameter.
        const ON_AXIS: f64 = 1e-9;
        let cell = domain.mesh.simplex(location.cell);
        let slopes = flow.gradient(location.cell, &location.at, &cell.gradients());
        let mut gradient = Flow::new(Value::ZERO, slopes, 0.0).gradient;
        if domain.axisymmetric {
            // Round the axis there are v / r and −w / r, whose limits on the axis are their slopes.
            let radius = cell.point(&location.at).y;
            let over_radius = if radius > ON_AXIS * cell.diameter() {
                flow.value(location).truncate() / radius
            } else {
                gradient.y_axis
            };
            gradient.z_axis = Point::new(0.0, -over_radius.z, over_radius.y);
        }
        Self(gradient)
    }

    /// In L², over the straight cells.
    pub fn norm(domain: Domain, flow: &Field) -> f64 {
        let rule = Rule::new(domain.mesh.dim, 2 * flow.reference.basis.degree - 1);
        let square_in = |cell: usize| {
            let simplex = domain.mesh.simplex(cell);
            let mut square = 0.0;
            for (&at, weight) in rule.points.iter().zip(&rule.weights) {
                let gradient = Self::at(domain, flow, &Location { cell, at });
                let integrand: f64 = gradient.columns().map(Point::length_squared).iter().sum();
                let turn = if domain.axisymmetric {
                    TAU * simplex.point(&at).y
                } else {
                    1.0
                };
                square += weight * simplex.measure() * turn * integrand;
            }
            square
        };
        let cells = (0..domain.mesh.cells.len()).into_par_iter();
        let squares: Vec<f64> = cells.map(square_in).collect();
        squares.iter().sum::<f64>().sqrt()
    }

    /// ∇ × u
    pub fn vorticity(self) -> Point {
        let [x, y, z] = self.columns();
        Point::new(y.z - z.y, z.x - x.z, x.y - y.x)
    }

    /// ∇·u
    #[cfg(feature = "window")]
    pub fn divergence(self) -> f64 {
        let [x, y, z] = self.columns();
        x.x + y.y + z.z
    }

    /// The diagonal of the rate of strain D, times √2.
    pub fn stretching(self) -> Point {
        let [x, y, z] = self.columns();
        SQRT_2 * Point::new(x.x, y.y, z.z)
    }

    /// The rest of D, times 2.
    pub fn shearing(self) -> Point {
        let [x, y, z] = self.columns();
        Point::new(x.y + y.x, y.z + z.y, z.x + x.z)
    }

    /// √(2 D:D), which is |∂u/∂y| in a parallel flow.
    pub fn shear_rate(self) -> f64 {
        self.stretching().length().hypot(self.shearing().length())
    }

    fn columns(self) -> [Point; 3] {
        [self.0.x_axis, self.0.y_axis, self.0.z_axis]
    }
}
