//! What a period asks of a plane shape: figures that cross it come back on the other side, and both sides are cut alike.

use super::outline::{Outline, Role};
use super::overlay::{TOUCHING, fraction_on};
use super::segment::Segment;
use crate::geometry::{Bounds, Point};
use crate::mesh::periods::ALIKE;
use crate::mesh::twins::ASKEW;
use glam::DAffine3;

/// Two named parts of the outer outline, of which the second should be the first shifted.
pub(super) struct Pairing<'a> {
    names: &'a [String; 2],
    shift: Point,
    tolerance: f64,
}

impl<'a> Pairing<'a> {
    /// None if the outline lacks one of the names.
    pub fn new(outer: &Outline, names: &'a [String; 2]) -> Option<Self> {
        // Only the ends of a run of sides are sure to have images, and not the points between its sides.
        let first_end = |name: &String| {
            let is_named =
                |i: usize| outer.sides[i % outer.sides.len()].name.as_ref() == Some(name);
            let changes = (0..outer.sides.len()).filter(|&i| is_named(i) != is_named(i + 1));
            changes
                .map(|i| outer.sides[i].to)
                .min_by(|a, b| a.dot(ASKEW).total_cmp(&b.dot(ASKEW)))
        };
        Some(Self {
            names,
            shift: first_end(&names[1])? - first_end(&names[0])?,
            tolerance: ALIKE * outer.bounds().extent(),
        })
    }

    /// 0 for the first side, and 1 for the second.
    pub fn side_of(&self, segment: &Segment) -> Option<usize> {
        self.names
            .iter()
            .position(|name| segment.figure == 0 && segment.chord.side.name.as_ref() == Some(name))
    }

    /// Each figure that is shorter than the period is followed by its copies on either side, unless they are drawn already.
    pub fn with_copies(&self, outlines: &[Outline]) -> Vec<Outline> {
        let cell = outlines[0].bounds();
        let mut known: Vec<(&Role, Bounds)> = outlines
            .iter()
            .map(|outline| (&outline.role, outline.bounds()))
            .collect();
        let mut all = vec![outlines[0].clone()];
        for outline in &outlines[1..] {
            all.push(outline.clone());
            let along = outline
                .points()
                .into_iter()
                .map(|point| Point::X * point.dot(self.shift));
            if Bounds::around(along).size().x > (1.0 - ALIKE) * self.shift.length_squared() {
                continue;
            }
            // A solid that only lies against one side closes the other too.
            let cell = match outline.role {
                Role::Region(_) => cell.grown(-self.tolerance),
                _ => cell.grown(TOUCHING * cell.extent()),
            };
            for shift in [self.shift, -self.shift] {
                let copy = Outline {
                    is_copy: true,
                    ..outline.moved(DAffine3::from_translation(shift))
                };
                let bounds = copy.bounds();
                let is_same = |&(role, other): &(&Role, Bounds)| {
                    *role == copy.role
                        && other.min.distance(bounds.min) + other.max.distance(bounds.max)
                            < self.tolerance
                };
                let reaches = (0..2).all(|axis| {
                    bounds.min[axis] < cell.max[axis] && bounds.max[axis] > cell.min[axis]
                });
                if reaches && !known.iter().any(is_same) {
                    known.push((&outline.role, bounds));
                    all.push(copy);
                }
            }
        }
        all
    }

    /// Cuts each side wherever the other is cut.
    pub fn mirror_cuts(&self, segments: &mut Vec<Segment>) {
        for (side, shift) in [(0, self.shift), (1, -self.shift)] {
            let ours = segments
                .iter()
                .filter(|segment| self.side_of(segment) == Some(side));
            let images: Vec<Point> = ours
                .flat_map(|segment| segment.ends)
                .map(|end| end + shift)
                .collect();
            let cut = |segment: Segment<'_>| -> Vec<f64> {
                let is_inside = |image: &&Point| {
                    segment.ends.iter().all(|end| {
                        (self.tolerance..1.5 * segment.chord.length())
                            .contains(&end.distance(**image))
                    })
                };
                let mut fractions: Vec<f64> = images
                    .iter()
                    .filter(is_inside)
                    .filter_map(|&image| fraction_on(&segment.chord, image, self.tolerance))
                    .collect();
                fractions.sort_by(f64::total_cmp);
                fractions.dedup();
                fractions
            };
            for segment in std::mem::take(segments) {
                match self.side_of(&segment) == Some(1 - side) {
                    true => segments.extend(segment.cut(&cut(segment))),
                    false => segments.push(segment),
                }
            }
        }
    }
}
