//! The formulas of a case, ready to be evaluated.

use super::motion::Motion;
use super::profile::Profile;
use crate::error::{Fault, Place, Result};
use crate::formula::Program;
use crate::geometry::{Point, describe, tangents};
use glam::DAffine3;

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
    /// For the velocity of a free body's surface.
    pub carrier: Option<Box<Carrier>>,
    /// Whether every formula has the other sign.
    pub is_negated: bool,
}

/// Where a free body has got to, and how it moves there.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Carrier {
    /// From where the case draws it. Its formulas go with it.
    pub pose: DAffine3,
    pub motion: Motion,
}

impl Data {
    /// Values that may not be finite.
    pub fn unchecked<const N: usize>(&self, points: &[Point]) -> Vec<[f64; N]> {
        if let Some(carrier) = &self.carrier {
            return self.carried(carrier, points);
        }
        let mut values = self.program.evaluate::<N>(points);
        if self.profile.is_some() || self.is_negated {
            for (value, &point) in values.iter_mut().zip(points) {
                let factor = self.sign()
                    * self
                        .profile
                        .as_ref()
                        .map_or(1.0, |profile| profile.at(point));
                *value = value.map(|component| factor * component);
            }
        }
        values
    }

    fn sign(&self) -> f64 {
        if self.is_negated { -1.0 } else { 1.0 }
    }

    fn carried<const N: usize>(&self, carrier: &Carrier, points: &[Point]) -> Vec<[f64; N]> {
        let back = carrier.pose.inverse();
        let drawn: Vec<Point> = points
            .iter()
            .map(|&point| back.transform_point3(point))
            .collect();
        let velocity = |(own, &point): ([f64; 3], &Point)| {
            let velocity = carrier
                .pose
                .transform_vector3(self.sign() * Point::from_array(own))
                + carrier.motion.at(point);
            std::array::from_fn(|i| velocity.extend(0.0)[i.min(3)])
        };
        self.program
            .evaluate::<3>(&drawn)
            .into_iter()
            .zip(points)
            .map(velocity)
            .collect()
    }

    pub fn is_zero(&self) -> bool {
        self.program.is_zero()
            && self
                .carrier
                .as_ref()
                .is_none_or(|carrier| carrier.motion.is_rest())
    }

    /// (∇gᵀ n) along a wall with this normal, by differences of the fourth order over a small `step`.
    pub fn transposed_slope(&self, point: Point, normal: Point, step: f64) -> Result<Point> {
        let along = |tangent: Point| {
            let g =
                self.vectors(&[-2.0, -1.0, 1.0, 2.0].map(|steps| point + steps * step * tangent))?;
            Ok(tangent * (8.0 * (g[2] - g[1]) - (g[3] - g[0])).dot(normal) / (12.0 * step))
        };
        tangents(normal, self.dim).into_iter().map(along).sum()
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
