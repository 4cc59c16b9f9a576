//! The speed of a developed flow across a flat section.

use crate::fem::field::{Field, Value};
use crate::geometry::Point;
use crate::mesh::Mesh;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) enum Profile {
    /// In the plane, the section's separate segments.
    Line(Vec<Segment>),
    /// In space, a sum of the components of a field on a plane mesh.
    Section {
        section: Arc<Section>,
        weights: Value,
    },
}

pub(crate) struct Section {
    pub plane: Plane,
    pub mesh: Mesh,
    pub field: Field,
}

/// Coordinates in a plane of space.
#[derive(Clone, Copy)]
pub(crate) struct Plane {
    pub origin: Point,
    pub axes: [Point; 2],
}

#[derive(Clone, Copy)]
pub(crate) struct Segment {
    pub ends: [Point; 2],
    /// Whether it is a disc or a ring round the axis.
    pub round: bool,
    /// Of the three functions of `shapes`.
    pub coefficients: Point,
}

impl Plane {
    pub fn vector(&self, vector: Point) -> Point {
        Point::new(vector.dot(self.axes[0]), vector.dot(self.axes[1]), 0.0)
    }

    pub fn point(&self, point: Point) -> Point {
        self.vector(point - self.origin)
    }

    pub fn in_space(&self, point: Point) -> Point {
        self.origin + point.x * self.axes[0] + point.y * self.axes[1]
    }
}

impl Segment {
    fn fraction(&self, point: Point) -> f64 {
        let [from, to] = self.ends;
        ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0)
    }

    /// Two harmonic functions and one with −Δw = 1, a fraction of the way along: their values, and their slopes along it.
    pub fn shapes(&self, fraction: f64) -> [Point; 2] {
        let [from, to] = self.ends;
        let width = from.distance(to);
        if !self.round {
            let s = fraction * width;
            return [
                Point::new(1.0, fraction, -s * s / 2.0),
                Point::new(0.0, 1.0 / width, -s),
            ];
        }
        let r = from.y + fraction * (to.y - from.y);
        let outwards = (to.y - from.y).signum();
        // On the axis the logarithm has no part.
        let [log, slope] = if r > 0.0 {
            [(r / width).ln(), 1.0 / r]
        } else {
            [0.0; 2]
        };
        [
            Point::new(1.0, log, -r * r / 4.0),
            outwards * Point::new(0.0, slope, -r / 2.0),
        ]
    }

    pub fn speed(&self, fraction: f64) -> f64 {
        self.coefficients.dot(self.shapes(fraction)[0])
    }
}

impl Profile {
    pub fn at(&self, point: Point) -> f64 {
        match self {
            Self::Line(segments) => {
                let distance =
                    |s: &&Segment| point.distance(s.ends[0].lerp(s.ends[1], s.fraction(point)));
                let nearest = segments
                    .iter()
                    .min_by(|a, b| distance(a).total_cmp(&distance(b)));
                nearest.map_or(0.0, |segment| segment.speed(segment.fraction(point)))
            }
            Self::Section { section, weights } => {
                let location = section.mesh.locate_in_domain(section.plane.point(point));
                location.map_or(0.0, |location| section.field.value(&location).dot(*weights))
            }
        }
    }
}

impl std::fmt::Debug for Profile {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("Profile")
    }
}
