//! A piece of a figure that the mesh must follow, with what lies on either side of it.

use super::chord::Chord;
use super::outline::{Outline, Role};
use crate::geometry::{Bounds, Point};

/// What fills a part of the plane: the fluid of a region, or nothing.
pub(super) type Fill = Option<u16>;

#[derive(Clone, Copy)]
pub(super) struct Segment<'a> {
    pub chord: Chord<'a>,
    /// Segments that meet have the very same point here.
    pub ends: [Point; 2],
    /// The number of its outline.
    pub figure: usize,
    /// On its left and on its right.
    pub fills: [Fill; 2],
    /// Whether it is a boundary of the fluid, and not merely an interface.
    pub is_wall: bool,
}

impl<'a> Segment<'a> {
    /// One for each side of an outline, or for each span of a curve.
    pub fn all_of(outline: &'a Outline, figure: usize) -> Vec<Self> {
        let chords: Vec<Chord> = outline.sides.iter().flat_map(Chord::spanning).collect();
        let last = match outline.role {
            Role::Plate => outline.sides[outline.sides.len() - 1].to,
            _ => chords[0].first_point(),
        };
        let segment = |(i, &chord): (usize, &Chord<'a>)| Self {
            chord,
            ends: [
                chord.first_point(),
                chords.get(i + 1).map_or(last, Chord::first_point),
            ],
            figure,
            fills: [None; 2],
            is_wall: !matches!(outline.role, Role::Region(_)),
        };
        chords.iter().enumerate().map(segment).collect()
    }

    /// Its parts between these parameters of its side.
    pub fn cut_at(self, parameters: &[f64]) -> Vec<Self> {
        let chords = self.chord.cut(parameters);
        let joint = |i: usize| match i {
            0 => self.ends[0],
            _ => chords.get(i).map_or(self.ends[1], Chord::first_point),
        };
        (0..chords.len())
            .map(|i| Self {
                chord: chords[i],
                ends: [joint(i), joint(i + 1)],
                ..self
            })
            .collect()
    }

    /// Its parts between these fractions of its length.
    pub fn cut(self, fractions: &[f64]) -> Vec<Self> {
        let parameters: Vec<f64> = fractions
            .iter()
            .map(|&fraction| self.chord.parameter(fraction))
            .collect();
        self.cut_at(&parameters)
    }

    /// Equal parts that are no longer than `size`, and turn little.
    pub fn divided(self, size: f64) -> Vec<Self> {
        // The two sides of a plate need a vertex between its tips to tell them apart.
        let fewest = if self.is_plate() { 2.0 } else { 1.0 };
        let count = self.chord.segments(size).max(fewest);
        let fractions: Vec<f64> = (1..count as usize).map(|i| i as f64 / count).collect();
        self.cut(&fractions)
    }

    pub fn is_plate(&self) -> bool {
        self.is_wall && self.fills.iter().all(Option::is_some)
    }

    /// A box that holds it, if it turns little.
    pub fn bounds(&self) -> Bounds {
        let bulge = if self.chord.side.is_straight() {
            0.0
        } else {
            0.16 * self.chord.length()
        };
        Bounds::around(self.ends).grown(bulge)
    }
}

/// A key by which equal points are found.
pub(super) fn key(point: Point) -> [u64; 2] {
    [point.x + 0.0, point.y + 0.0].map(f64::to_bits)
}
