//! The segments that draw streamlines: thinner where they crowd, with arrows where there is room.

use super::crowd::Crowd;
use super::trace::Streamline;
use crate::geometry::Point;
use crate::post::surfaces::clip_box::{ClipBox, Lines, Segment};
use crate::post::surfaces::conditions::running_sums;

pub(super) struct Strokes {
    pub clip_box: ClipBox,
    /// The length of one point of the screen.
    pub scale: f64,
    /// The unit of the segments' values.
    pub fastest: f64,
    pub plane: bool,
}

/// A fraction that differs from each line to the next.
fn stagger(line: usize) -> f64 {
    // Steps of the golden section spread evenly.
    (0.3 + 0.382 * line as f64).fract()
}

impl Strokes {
    pub fn of(&self, lines: &[Streamline]) -> Lines {
        let mut segments = Vec::new();
        for (number, (line, weights)) in lines.iter().zip(self.weights(lines)).enumerate() {
            for i in 1..line.points.len() {
                segments.push(Segment {
                    ends: [i - 1, i].map(|i| self.clip_box.local(line.points[i])),
                    values: [i - 1, i].map(|i| (line.speeds[i] / self.fastest) as f32),
                    weights: [weights[i - 1], weights[i]],
                });
            }
            for i in self.arrow_places(line, number) {
                if weights[i] > 0.7 {
                    segments.extend(self.barbs(line, i));
                }
            }
        }
        Lines {
            clip_box: self.clip_box,
            segments,
        }
    }

    /// At each point, a width in proportion to the room there, so that a bundle never hides the field.
    fn weights(&self, lines: &[Streamline]) -> Vec<Vec<f32>> {
        const THINNEST: f64 = 0.04;
        let roomy = 7.0 * self.scale;
        let mut crowd = Crowd::new(self.clip_box.0.min, roomy);
        for (number, line) in lines.iter().enumerate().filter(|_| self.plane) {
            crowd.add(&line.points, number);
        }
        let weight = |number: usize, i: usize| {
            let points = &lines[number].points;
            let ahead = (points[i.max(1)] - points[i.max(1) - 1]).normalize_or_zero();
            let others = crowd
                .within(points[i], roomy)
                .filter(|near| near.1 != number);
            let gaps = others.map(|near| ahead.cross(near.0 - points[i]).length());
            (gaps.fold(roomy, f64::min) / roomy).max(THINNEST) as f32
        };
        let of_line = |(number, line): (usize, &Streamline)| {
            (0..line.points.len()).map(|i| weight(number, i)).collect()
        };
        lines.iter().enumerate().map(of_line).collect()
    }

    /// The numbers of the points that get an arrow.
    fn arrow_places(&self, line: &Streamline, number: usize) -> Vec<usize> {
        // In points.
        const SHORTEST_LINE: f64 = 45.0;
        const GAP: f64 = 260.0;
        const MOST_IN_SPACE: f64 = 3.0;
        let steps = line.points.windows(2);
        let along = running_sums(steps.map(|ends| ends[0].distance(ends[1]) / self.scale));
        let length = along[along.len() - 1];
        if length < SHORTEST_LINE {
            return Vec::new();
        }
        let count = (length / GAP).ceil();
        let count = if self.plane {
            count
        } else {
            count.min(MOST_IN_SPACE)
        };
        // Lines that pass through get theirs abreast, which keeps a symmetric flow's picture symmetric.
        let abreast = self.plane && !line.closed;
        let phase = if abreast { 0.5 } else { stagger(number) };
        let place = |arrow: usize| {
            let wanted = (arrow as f64 + phase) * length / count;
            let after = along.partition_point(|&gone| gone < wanted);
            after.clamp(1, along.len() - 1)
        };
        (0..count as usize).map(place).collect()
    }

    fn barbs(&self, line: &Streamline, i: usize) -> Vec<Segment> {
        let tip = line.points[i];
        let ahead = (tip - line.points[i - 1]).normalize_or(Point::X);
        let sides = if self.plane {
            vec![Point::Z.cross(ahead)]
        } else {
            <[Point; 2]>::from(ahead.any_orthonormal_pair()).to_vec()
        };
        let barb = |side: Point| {
            let tail = tip + (side * 3.0 - ahead * 5.5) * self.scale;
            Segment {
                ends: [tail, tip].map(|end| self.clip_box.local(end)),
                values: [(line.speeds[i] / self.fastest) as f32; 2],
                weights: [1.0; 2],
            }
        };
        sides
            .into_iter()
            .flat_map(|side| [barb(side), barb(-side)])
            .collect()
    }
}
