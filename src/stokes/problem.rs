//! The data of a Stokes problem: −ν Δu + ∇p = f and ∇·u = 0, with a condition on each boundary.

use super::motion::Motion;
use super::profile::Profile;
use crate::error::{Fault, Place, Result};
use crate::formula::Program;
use crate::geometry::{Point, describe};
use crate::mesh::Roughness;
use std::sync::Arc;

/// Larger values would overflow when squared.
const LARGEST_VALUE: f64 = 1e100;

/// Formulas of a case, and where the user wrote them.
#[derive(Clone, Debug)]
pub(crate) struct Data {
    pub program: Program,
    pub dim: usize,
    pub origin: Place,
    /// What errors call these formulas, if they were derived from those that the user wrote.
    pub derived: Option<&'static str>,
    /// A factor of every formula.
    pub profile: Option<Profile>,
}

impl Data {
    /// Values that may not be finite.
    pub fn unchecked<const N: usize>(&self, points: &[Point]) -> Vec<[f64; N]> {
        let mut values = self.program.evaluate::<N>(points);
        if let Some(profile) = &self.profile {
            for (value, &point) in values.iter_mut().zip(points) {
                let factor = profile.at(point);
                *value = value.map(|component| factor * component);
            }
        }
        values
    }

    /// The vector at one point, or zero where a formula has no value.
    pub fn finite_at(&self, point: Point) -> Point {
        let value = Point::from_array(self.unchecked(&[point])[0]);
        if value.is_finite() {
            value
        } else {
            Point::ZERO
        }
    }

    /// Fails at the first point where a formula is not finite.
    pub fn evaluate<const N: usize>(&self, points: &[Point]) -> Result<Vec<[f64; N]>> {
        let values = self.unchecked::<N>(points);
        let is_usable = |value: &[f64; N]| value.iter().all(|v| v.abs() < LARGEST_VALUE);
        let Some(i) = values.iter().position(|value| !is_usable(value)) else {
            return Ok(values);
        };
        let flaw = if values[i].iter().all(|v| v.is_finite()) {
            "is past the limit of 1e100"
        } else {
            "is not finite"
        };
        let cause = format!("{flaw} at {}", describe(points[i], self.dim));
        Err(match self.derived {
            Some(name) => Fault::input(format!("{name} {cause}")).placed(self.origin.without_key()),
            None => Fault::input(cause).said_of(self.origin.clone()),
        })
    }

    pub fn vectors(&self, points: &[Point]) -> Result<Vec<Point>> {
        Ok(self
            .evaluate::<3>(points)?
            .into_iter()
            .map(Point::from_array)
            .collect())
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    Velocity(Data),
    /// ν ∂u/∂n − p n
    Traction(Data),
    /// The traction −p n, with p the first formula.
    Pressure(Data),
    /// A given velocity with the developed profile of a flat section.
    Inflow {
        velocity: Data,
        /// That of a unit of flow out through the section, with the walls beside it at rest.
        unit_outflow: Data,
    },
    /// No flow through the wall, and a shear stress of ν times the velocity along it over `length`.
    Slip {
        /// Infinite if the wall is free of shear.
        length: f64,
    },
    /// Of a body of revolution. It has no area, and so no terms.
    Axis,
}

impl Condition {
    /// Whether it lets through whatever flows, and so fixes the pressure.
    pub fn is_open(&self) -> bool {
        matches!(self, Self::Traction(_) | Self::Pressure(_))
    }

    pub fn velocity(&self) -> Option<&Data> {
        match self {
            Self::Velocity(velocity) | Self::Inflow { velocity, .. } => Some(velocity),
            _ => None,
        }
    }

    /// The formulas that the case gives it.
    pub fn data(&self) -> Option<&Data> {
        match self {
            Self::Velocity(data) | Self::Traction(data) | Self::Pressure(data) => Some(data),
            _ => None,
        }
    }

    pub fn slips(&self) -> bool {
        matches!(self, Self::Slip { .. })
    }

    /// Whether it resists any motion of the fluid beside it.
    pub fn drags(&self) -> bool {
        self.velocity().is_some() || matches!(self, Self::Slip { length } if length.is_finite())
    }
}

/// A rigid motion of one piece of the fluid that crosses no wall, and that friction hardly resists.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Freedom {
    pub piece: usize,
    pub motion: Motion,
    /// Whether a wall of that piece has a slip length.
    pub is_resisted: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub viscosity: f64,
    /// Whether the plane mesh turns about the x axis.
    pub axisymmetric: bool,
    pub force: Data,
    /// For each patch of the mesh.
    pub conditions: Vec<Condition>,
    /// Sixteen formulas: the three components of the velocity and the pressure, then the derivatives of
    /// these four along x, y and z. Those of the pressure are left zero.
    pub exact: Option<Data>,
    /// Whether the flat faces of a mesh file seem to stand for a curve, so that no error bar would hold.
    pub is_faceted: bool,
    /// How well the first mesh's walls are known.
    pub roughness: Arc<Roughness>,
    /// What the walls leave the fluid free to do as a whole.
    pub freedoms: Vec<Freedom>,
}

impl Problem {
    /// Whether no boundary has a traction.
    pub fn is_enclosed(&self) -> bool {
        !self.conditions.iter().any(Condition::is_open)
    }

    pub fn velocity_on(&self, patch: usize) -> Option<&Data> {
        self.conditions[patch].velocity()
    }
}
