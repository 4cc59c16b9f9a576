//! A level's flow at a point.

use super::level::Level;
use crate::geometry::padded;
use crate::mesh::{Location, mirror_image};
use crate::stokes::VelocityGradient;

/// The flow at a point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// With a component for each dimension, and round an axis one more if there is a swirl.
    pub velocity: Vec<f64>,
    /// With a mean of zero if no boundary has a pressure or a traction.
    pub pressure: f64,
    /// √(2 D:D), with D the rate of strain. On a wall at rest, the viscosity times this is the shear stress.
    pub shear_rate: f64,
    /// ∇ × u: one number in 2D, anticlockwise, and three in 3D.
    pub vorticity: Vec<f64>,
}

impl Level {
    /// The flow at a point. None if it lies outside the domain, or has the wrong number of coordinates.
    /// In a body of revolution, a point with y < 0 is in the mirror half.
    pub fn evaluate(&self, point: &[f64]) -> Option<Sample> {
        let dim = self.mesh.dim;
        let point = (point.len() == dim).then(|| padded(point))?;
        let location = self.mesh.locate_in_domain(self.domain().folded(point))?;
        let value = self.solution.flow.value(&location);
        let mut velocity = value.truncate();
        let gradient = self.velocity_gradient(&location);
        let mut vorticity = gradient.vorticity();
        if self.domain().is_in_mirror(point) {
            velocity = mirror_image(velocity);
            vorticity = -vorticity;
        }
        Some(Sample {
            velocity: velocity.to_array()[..self.problem.components(&self.mesh)].to_vec(),
            pressure: value.w,
            shear_rate: gradient.shear_rate(),
            vorticity: vorticity.to_array()[if dim == 2 { 2.. } else { 0.. }].to_vec(),
        })
    }

    /// The velocity without any swirl, which carries nothing across the mesh.
    #[cfg(feature = "window")]
    pub(crate) fn velocity_in_mesh(&self, location: &Location) -> crate::geometry::Point {
        padded(&self.solution.flow.value(location).to_array()[..self.mesh.dim])
    }

    pub(crate) fn velocity_gradient(&self, location: &Location) -> VelocityGradient {
        VelocityGradient::at(self.domain(), &self.solution.flow, location)
    }
}
