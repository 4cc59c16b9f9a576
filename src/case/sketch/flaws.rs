//! Where a sketch cannot be meshed: a figure crosses itself, or lies outside the domain.

use super::Sketch;
use crate::geometry::nearest_on_segment;
use crate::geometry::{Bounds, Point};

/// More than these would only hide the shape.
const MOST_SPOTS: usize = 40;

#[derive(Clone, Debug, Default)]
pub(crate) struct Flaws {
    /// Where two sides of a figure cross or touch.
    pub spots: Vec<Point>,
    /// The figures that lie where no fluid is.
    pub astray: Vec<usize>,
}

struct Segment {
    ends: [Point; 2],
    bounds: Bounds,
    figure: usize,
    /// How far along its figure it starts and ends, and how long that figure is.
    along: [f64; 2],
    round: f64,
}

impl Sketch {
    /// Sides that come nearer than `gap` are taken to touch.
    pub fn flaws(&self, gap: f64) -> Flaws {
        let spots = self.spots(gap);
        let is_astray = |&inner: &usize| {
            !self.figures[inner]
                .points()
                .any(|point| self.figures[0].encloses(point))
        };
        let holes = (1..self.figures.len()).filter(|_| spots.is_empty());
        let astray = holes.filter(is_astray).collect();
        Flaws { spots, astray }
    }

    fn spots(&self, gap: f64) -> Vec<Point> {
        /// In gaps. Spots that are nearer to each other are one.
        const APART: f64 = 30.0;
        let mut segments = self.segments();
        segments.sort_by(|a, b| a.bounds.min.x.total_cmp(&b.bounds.min.x));
        let mut spots: Vec<Point> = Vec::new();
        for (i, a) in segments.iter().enumerate() {
            let reach = a.bounds.grown(gap);
            let later = segments[i + 1..].iter();
            for b in later.take_while(|b| b.bounds.min.x <= reach.max.x) {
                if a.figure == b.figure
                    && reach.meets(b.bounds)
                    && !a.adjoins(b, gap)
                    && let Some(spot) = meeting(a.ends, b.ends, gap)
                    && spots.iter().all(|other| other.distance(spot) > APART * gap)
                {
                    spots.push(spot);
                }
                if spots.len() == MOST_SPOTS {
                    return spots;
                }
            }
        }
        spots
    }

    fn segments(&self) -> Vec<Segment> {
        let mut segments = Vec::new();
        for (index, figure) in self.figures.iter().enumerate() {
            let round = figure.segments().map(|[a, b]| a.distance(b)).sum();
            let mut start = 0.0;
            for ends in figure.segments() {
                let end = start + ends[0].distance(ends[1]);
                segments.push(Segment {
                    ends,
                    bounds: Bounds::around(ends),
                    figure: index,
                    along: [start, end],
                    round,
                });
                start = end;
            }
        }
        segments
    }
}

impl Segment {
    /// Whether the two are near only because the outline leads from one to the other.
    fn adjoins(&self, other: &Self, gap: f64) -> bool {
        let [first, second] = match self.along[0] < other.along[0] {
            true => [self.along, other.along],
            false => [other.along, self.along],
        };
        let between = (second[0] - first[1]).min(self.round - second[1] + first[0]);
        between < 4.0 * gap
    }
}

fn meeting([a, b]: [Point; 2], [c, d]: [Point; 2], gap: f64) -> Option<Point> {
    let turn = (b - a).cross(d - c).z;
    let [s, t] = [d - c, b - a].map(|along| (c - a).cross(along).z / turn);
    if (0.0..=1.0).contains(&s) && (0.0..=1.0).contains(&t) {
        return Some(a.lerp(b, s));
    }
    let ends = [(a, c, d), (b, c, d), (c, a, b), (d, a, b)].into_iter();
    let mut touching =
        ends.filter(|&(end, from, to)| end.distance(nearest_on_segment(end, from, to)) < gap);
    touching.next().map(|(end, ..)| end)
}
