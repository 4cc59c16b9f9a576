//! Finding the points of lines near a point.

use crate::geometry::Point;
use rustc_hash::FxHashMap;

/// Points in bins as wide as the largest distance that is asked about, each with its line's number.
pub(super) struct Crowd {
    origin: Point,
    width: f64,
    bins: FxHashMap<[i64; 2], Vec<(Point, usize)>>,
}

impl Crowd {
    pub fn new(origin: Point, width: f64) -> Self {
        Self {
            origin,
            width,
            bins: FxHashMap::default(),
        }
    }

    fn bin(&self, point: Point) -> [i64; 2] {
        let place = ((point - self.origin) / self.width).floor();
        [place.x as i64, place.y as i64]
    }

    pub fn add(&mut self, points: &[Point], line: usize) {
        for &point in points {
            let bin = self.bins.entry(self.bin(point)).or_default();
            bin.push((point, line));
        }
    }

    pub fn within(&self, point: Point, distance: f64) -> impl Iterator<Item = &(Point, usize)> {
        let [x, y] = self.bin(point);
        let bins = [0, -1, 1]
            .into_iter()
            .flat_map(move |i| [0, -1, 1].map(|j| [x + i, y + j]));
        bins.filter_map(|bin| self.bins.get(&bin))
            .flatten()
            .filter(move |other| other.0.distance_squared(point) < distance * distance)
    }

    pub fn any_within(&self, point: Point, distance: f64) -> bool {
        self.within(point, distance).next().is_some()
    }
}
