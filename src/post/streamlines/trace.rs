//! Following one streamline.

use crate::adapt::Level;
use crate::fem::field::Field;
use crate::geometry::{Bounds, Point, nearest_on_segment};
use crate::mesh::Location;
use crate::post::streamlines::radius::{depth, velocity_of};

/// Points in the direction of the flow. A closed line ends on its first point.
#[derive(Clone, Debug, Default)]
pub(crate) struct Streamline {
    pub points: Vec<Point>,
    pub speeds: Vec<f64>,
    pub closed: bool,
}

impl Streamline {
    pub fn length(&self) -> f64 {
        let steps = self.points.windows(2);
        steps.map(|ends| ends[0].distance(ends[1])).sum()
    }
}

pub(super) struct Tracer<'a> {
    pub level: &'a Level,
    /// If there is a stream function, lines are its contours.
    pub psi: Option<&'a Field>,
    pub region: Bounds,
    /// The longest step, and the longest way in each direction.
    pub step: f64,
    pub reach: f64,
}

#[derive(Clone, Copy)]
struct Place {
    point: Point,
    location: Location,
    velocity: Point,
}

pub(super) fn distance_to_segment(point: Point, a: Point, b: Point) -> f64 {
    point.distance(nearest_on_segment(point, a, b))
}

impl Tracer<'_> {
    /// None outside the domain, and where the fluid is at rest.
    fn place(&self, point: Point, location: Location) -> Option<Place> {
        let velocity = match self.psi {
            None => self.level.velocity_in_mesh(&location),
            Some(psi) => velocity_of(psi, self.level, point, &location),
        };
        (velocity.is_finite() && velocity.length() > 0.0).then_some(Place {
            point,
            location,
            velocity,
        })
    }

    fn moved(&self, from: &Place, by: Point) -> Option<Place> {
        self.place(
            from.point + by,
            self.level.mesh.walk(from.location.cell, from.point + by)?,
        )
    }

    /// A step of signed `length`: Runge-Kutta along the velocity, or Newton's method back onto the contour.
    fn advance(&self, from: &Place, length: f64, contour: f64) -> Option<Place> {
        let first = from.velocity.normalize();
        let Some(psi) = self.psi else {
            let slope = |by: Point| {
                self.moved(from, by * length)
                    .map(|place| place.velocity.normalize())
            };
            let second = slope(first / 2.0)?;
            let third = slope(second / 2.0)?;
            return self.moved(
                from,
                (first + 2.0 * (second + third) + slope(third)?) * length / 6.0,
            );
        };
        let mut place = self.moved(from, first * length)?;
        for _ in 0..6 {
            let curl = place.velocity * depth(self.level, place.point);
            let uphill = Point::Z.cross(curl) / curl.length_squared();
            let back = uphill * (contour - psi.value(&place.location).x);
            if back.length() < 1e-3 * length.abs() {
                return Some(place)
                    .filter(|place| place.point.distance(from.point) < 3.0 * length.abs());
            }
            place = self.moved(&place, back.clamp_length_max(length.abs()))?;
        }
        None
    }

    /// The places after `start` in one direction, and whether they came round to it.
    fn follow(&self, start: &Place, sign: f64) -> (Vec<Place>, bool) {
        const MOST_STEPS: usize = 20_000;
        let contour = self.psi.map_or(0.0, |psi| psi.value(&start.location).x);
        let mut places = Vec::new();
        let mut here = *start;
        let mut length = self.step / 4.0;
        let mut gone = 0.0;
        let shortest = self.step / 64.0;
        for _ in 0..MOST_STEPS {
            let turn = |next: &Place| next.velocity.normalize().dot(here.velocity.normalize());
            // The velocity has kinks between cells, which no step is short enough to smooth.
            let next = self
                .advance(&here, sign * length, contour)
                .filter(|next| turn(next) > if length > shortest { 0.985 } else { -0.5 });
            let Some(next) = next else {
                if length <= shortest {
                    break;
                }
                length /= 2.0;
                continue;
            };
            let near = if self.psi.is_some() {
                0.2 * length
            } else {
                0.5 * self.step
            };
            let passes = (start.point - here.point).dot(next.point - here.point) > 0.0
                && distance_to_segment(start.point, here.point, next.point) < near;
            if places.len() > 5 && passes && next.velocity.dot(start.velocity) > 0.0 {
                places.push(*start);
                return (places, true);
            }
            gone += length;
            // A step may turn by 10°, and is doubled if it turned by less than 5°.
            length = if turn(&next) > 0.996 {
                (2.0 * length).min(self.step)
            } else {
                length
            };
            here = next;
            places.push(next);
            if gone > self.reach || !self.region.contains(here.point) {
                break;
            }
        }
        (places, false)
    }

    /// The whole line through a point.
    pub fn trace(&self, seed: Point) -> Option<Streamline> {
        let start = self.place(seed, self.level.mesh.locate(seed)?)?;
        let (ahead, closed) = self.follow(&start, 1.0);
        let behind = if closed {
            Vec::new()
        } else {
            self.follow(&start, -1.0).0
        };
        let places = behind.iter().rev().chain([&start]).chain(&ahead);
        let (points, speeds): (Vec<_>, _) = places
            .map(|place| (place.point, place.velocity.length()))
            .unzip();
        (points.len() > 3).then_some(Streamline {
            points,
            speeds,
            closed,
        })
    }
}
