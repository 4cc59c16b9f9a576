//! Plane shapes bounded by straight sides, circular arcs and curves.

use super::curve::Curve;
use crate::error::{Result, refuse};
use crate::geometry::{Bounds, Circle, Point, describe, nearest_on_segment};
use glam::DAffine3;
use std::f64::consts::{PI, TAU};

#[derive(Clone, Debug)]
pub(crate) struct Side {
    pub from: Point,
    pub to: Point,
    pub bend: Bend,
    pub name: Option<String>,
}

/// How a side gets from its start to its end.
#[derive(Clone, Debug)]
pub(crate) enum Bend {
    Straight,
    /// The circle, and the signed angle that the side sweeps on it.
    Arc(Circle, f64),
    Curve(Curve),
}

/// What a figure does to the fluid.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Role {
    /// The fluid is inside it.
    #[default]
    Outer,
    Hole,
    /// Its inside is the region of this name.
    Region(String),
    /// A wall of no thickness. Its chain does not close.
    Plate,
}

/// A chain of sides, in either direction.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub sides: Vec<Side>,
    /// How errors refer to it.
    pub label: String,
    pub role: Role,
    /// Whether it is the image of another across a period.
    pub is_copy: bool,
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
                bend: Bend::Straight,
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
            bend: Bend::Arc(circle, sweep),
            name,
        })
    }

    pub fn is_straight(&self) -> bool {
        matches!(self.bend, Bend::Straight)
    }

    /// The point at each `t` from 0 to 1.
    pub fn at(&self, t: f64) -> Point {
        match &self.bend {
            Bend::Arc(circle, sweep) if t > 0.0 => {
                circle.at_angle(circle.angle_of(self.from) + t * sweep)
            }
            Bend::Curve(curve) => curve.at(t),
            _ => self.from + (self.to - self.from) * t,
        }
    }

    /// The unit tangents at its start and at its end.
    pub fn end_tangents(&self) -> [Point; 2] {
        match &self.bend {
            Bend::Straight => [(self.to - self.from).normalize(); 2],
            Bend::Arc(circle, sweep) => [self.from, self.to]
                .map(|end| (Point::Z * *sweep).cross(end - circle.centre).normalize()),
            Bend::Curve(curve) => curve.end_tangents(),
        }
    }

    /// Points along it, from its start to before its end: `count` on each span of a curve, or else in all.
    pub fn points(&self, count: usize) -> Vec<Point> {
        let spans = match &self.bend {
            Bend::Curve(curve) => curve.spans().collect(),
            _ => vec![[0.0, 1.0]],
        };
        let steps = |[start, end]: [f64; 2]| {
            (0..count).map(move |i| start + (end - start) * i as f64 / count as f64)
        };
        spans
            .into_iter()
            .flat_map(steps)
            .map(|t| self.at(t))
            .collect()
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
            bend: Bend::Arc(circle, PI),
            name: name.clone(),
        };
        Self {
            sides: vec![half(0), half(1)],
            label,
            role: Role::Outer,
            is_copy: false,
        }
    }

    /// The same figure after a rigid motion in the plane.
    pub fn moved(&self, motion: DAffine3) -> Self {
        let place = move |point| motion.transform_point3(point);
        let side = |side: &Side| Side {
            from: place(side.from),
            to: place(side.to),
            bend: match &side.bend {
                Bend::Straight => Bend::Straight,
                Bend::Arc(circle, sweep) => Bend::Arc(
                    Circle {
                        centre: place(circle.centre),
                        ..*circle
                    },
                    *sweep,
                ),
                Bend::Curve(curve) => Bend::Curve(curve.moved(place)),
            },
            name: side.name.clone(),
        };
        Self {
            sides: self.sides.iter().map(side).collect(),
            ..self.clone()
        }
    }

    /// Points all along it, with its very end.
    pub fn points(&self) -> Vec<Point> {
        let count = |side: &Side| match side.bend {
            Bend::Straight => 1,
            Bend::Arc(..) => 64,
            Bend::Curve(_) => 6,
        };
        let points = self.sides.iter().flat_map(|side| side.points(count(side)));
        points
            .chain(self.sides.last().map(|side| side.to))
            .collect()
    }

    /// The least distance from a point of this one to the other, or the other way round.
    pub fn distance(&self, other: &Self) -> f64 {
        let [ours, theirs] = [self, other].map(Self::points);
        let one_way = |points: &[Point], line: &[Point]| {
            let gaps = points.iter().flat_map(|&point| {
                line.windows(2)
                    .map(move |ends| point.distance(nearest_on_segment(point, ends[0], ends[1])))
            });
            gaps.fold(f64::MAX, f64::min)
        };
        one_way(&ours, &theirs).min(one_way(&theirs, &ours))
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.points())
    }

    /// It is negative if the outline runs clockwise.
    pub(crate) fn area(&self) -> f64 {
        let origin = self.sides[0].from;
        let twice = |side: &Side| {
            let (mut polygon, cap) = match side.bend {
                Bend::Straight => (vec![side.from], 0.0),
                Bend::Arc(circle, sweep) => (
                    vec![side.from],
                    circle.radius.powi(2) * (sweep - sweep.sin()),
                ),
                Bend::Curve(_) => (side.points(4), 0.0),
            };
            polygon.push(side.to);
            let fan = polygon
                .windows(2)
                .map(|ends| (ends[0] - origin).cross(ends[1] - origin).z);
            fan.sum::<f64>() + cap
        };
        self.sides.iter().map(twice).sum::<f64>() / 2.0
    }
}
