//! Plane shapes bounded by straight sides and circular arcs.

use crate::error::{Result, refuse};
use crate::geometry::{Circle, Point, describe};
use std::f64::consts::{PI, TAU};

#[derive(Clone, Debug)]
pub(crate) struct Side {
    pub from: Point,
    pub to: Point,
    /// The circle, and the signed angle that the side sweeps on it.
    pub arc: Option<(Circle, f64)>,
    pub name: Option<String>,
}

/// A closed chain of sides, in either direction.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub sides: Vec<Side>,
    /// How errors refer to it.
    pub label: String,
}

impl Side {
    pub fn new(
        from: Point,
        to: Point,
        through: Option<Point>,
        name: Option<String>,
    ) -> Result<Self> {
        if from == to {
            refuse!(
                "the side from {} has no length: the next point is the same",
                describe(from, 2)
            );
        }
        let Some(through) = through else {
            return Ok(Self {
                from,
                to,
                arc: None,
                name,
            });
        };
        let Some(circle) = Circle::through(from, through, to) else {
            refuse!(
                "no arc passes through {}: it is in line with the ends of its side",
                describe(through, 2)
            );
        };
        let anticlockwise = (circle.angle_of(to) - circle.angle_of(from)).rem_euclid(TAU);
        let sweep = if (through - from).cross(to - through).z > 0.0 {
            anticlockwise
        } else {
            anticlockwise - TAU
        };
        Ok(Self {
            from,
            to,
            arc: Some((circle, sweep)),
            name,
        })
    }

    /// The point a fraction `t` of the way along.
    pub(super) fn at(&self, t: f64) -> Point {
        match self.arc {
            Some((circle, sweep)) if t > 0.0 => {
                circle.at_angle(circle.angle_of(self.from) + t * sweep)
            }
            _ => self.from + (self.to - self.from) * t,
        }
    }

    pub(super) fn length(&self) -> f64 {
        self.arc
            .map_or(self.from.distance(self.to), |(circle, sweep)| {
                circle.radius * sweep.abs()
            })
    }

    /// How many segments stand for the side on level 0.
    pub(super) fn segments(&self, size: f64) -> f64 {
        /// An arc of 30° leaves its chord by 15°, so it stays inside a well-shaped triangle.
        const WIDEST_ANGLE: f64 = TAU / 12.0;
        /// Keeps round-off from adding a segment.
        const SLACK: f64 = 1e-6;
        let for_curvature = self
            .arc
            .map_or(1.0, |(_, sweep)| sweep.abs() / WIDEST_ANGLE);
        ((self.length() / size).max(for_curvature) - SLACK)
            .ceil()
            .max(1.0)
    }
}

impl Outline {
    pub fn circle(circle: Circle, name: Option<String>, label: String) -> Self {
        let ends = [
            circle.centre + Point::X * circle.radius,
            circle.centre - Point::X * circle.radius,
        ];
        let half = |i: usize| Side {
            from: ends[i],
            to: ends[1 - i],
            arc: Some((circle, PI)),
            name: name.clone(),
        };
        Self {
            sides: vec![half(0), half(1)],
            label,
        }
    }

    pub(super) fn area(&self) -> f64 {
        let origin = self.sides[0].from;
        let twice = |side: &Side| {
            let bulge = side.arc.map_or(0.0, |(circle, sweep)| {
                circle.radius.powi(2) * (sweep - sweep.sin())
            });
            (side.from - origin).cross(side.to - origin).z + bulge
        };
        self.sides.iter().map(twice).sum::<f64>().abs() / 2.0
    }
}
