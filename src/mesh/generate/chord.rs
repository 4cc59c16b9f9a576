//! The straight segments that stand for the sides of an outline while it is meshed.

use super::outline::{Bend, Side};
use crate::geometry::Point;
use crate::mesh::Bulge;
use std::f64::consts::TAU;

/// The part of a side between two parameters.
#[derive(Clone, Copy)]
pub(crate) struct Chord<'a> {
    pub side: &'a Side,
    start: f64,
    end: f64,
}

impl<'a> Chord<'a> {
    /// The whole side, or each span of a curve.
    pub fn spanning(side: &'a Side) -> Vec<Self> {
        let chord = |[start, end]: [f64; 2]| Self { side, start, end };
        match &side.bend {
            Bend::Curve(curve) => curve.spans().map(chord).collect(),
            _ => vec![chord([0.0, 1.0])],
        }
    }

    pub fn first_point(&self) -> Point {
        self.side.at(self.start)
    }

    /// The side's point a fraction of the way along.
    pub fn point(&self, fraction: f64) -> Point {
        self.side.at(self.parameter(fraction))
    }

    pub fn parameter(&self, fraction: f64) -> f64 {
        match &self.side.bend {
            Bend::Curve(curve) => curve.over([self.start, self.end], fraction),
            _ => self.start + fraction * (self.end - self.start),
        }
    }

    pub fn length(&self) -> f64 {
        let part = self.end - self.start;
        match self.side.bend {
            Bend::Straight => part * self.side.from.distance(self.side.to),
            Bend::Arc(circle, sweep) => part * circle.radius * sweep.abs(),
            Bend::Curve(_) => self.first_point().distance(self.side.at(self.end)),
        }
    }

    /// How many segments stand for it on level 0.
    pub fn segments(&self, size: f64) -> f64 {
        /// An arc of 30° leaves its chord by 15°, so it stays inside a well-shaped triangle.
        const WIDEST_ANGLE: f64 = TAU / 12.0;
        /// Keeps round-off from adding a segment.
        const SLACK: f64 = 1e-6;
        let for_curvature = match self.side.bend {
            Bend::Arc(_, sweep) => sweep.abs() / WIDEST_ANGLE,
            _ => 1.0,
        };
        let for_size = self.length() / size;
        (for_size.max(for_curvature) - SLACK).ceil().max(1.0)
    }

    /// Its parts between these parameters of its side.
    pub fn cut(self, parameters: &[f64]) -> Vec<Self> {
        let ends = [&[self.start], parameters, &[self.end]].concat();
        let part = |ends: &[f64]| Self {
            start: ends[0],
            end: ends[1],
            ..self
        };
        ends.windows(2).map(part).collect()
    }

    /// The fraction of the way along at which a point lies, and how far it is to one side of the true side there.
    /// The chord must turn by 30° at most.
    pub fn place(&self, point: Point) -> (f64, f64) {
        if let Bend::Arc(circle, sweep) = self.side.bend {
            let radius = point - circle.centre;
            let turn = (self.point(0.5) - circle.centre)
                .truncate()
                .angle_to(radius.truncate());
            return (
                0.5 + turn / (sweep * (self.end - self.start)),
                radius.length() - circle.radius,
            );
        }
        let from = self.first_point();
        let along = self.side.at(self.end) - from;
        let fraction = (point - from).dot(along) / along.length_squared();
        let foot = self.point(fraction.clamp(0.0, 1.0));
        (fraction, along.normalize().cross(point - foot).z)
    }

    /// Whether a point lies between the straight chord and the true side.
    pub fn has_in_cap(&self, point: Point) -> bool {
        let from = self.first_point();
        let height = |point: Point| (self.side.at(self.end) - from).cross(point - from).z;
        let (fraction, offset) = self.place(point);
        match self.side.bend {
            Bend::Straight => false,
            Bend::Arc(..) => offset < 0.0 && height(point) * height(self.point(0.5)) > 0.0,
            Bend::Curve(_) => (0.0..1.0).contains(&fraction) && height(point) * offset < 0.0,
        }
    }

    pub fn reversed(self) -> Self {
        Self {
            start: self.end,
            end: self.start,
            ..self
        }
    }

    pub fn bulge(self) -> Bulge {
        let [from, to] = [0.0, 1.0].map(|fraction| self.point(fraction));
        Bulge::through(1, Bulge::OF_CURVES, |&[a, b, ..]| {
            let point = self.point(b);
            a * (point - from) + b * (point - to)
        })
    }
}
