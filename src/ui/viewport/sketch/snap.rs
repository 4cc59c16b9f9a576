//! Where the pointer lands: on round numbers, in line with other points, and at right angles.

use crate::geometry::Point;

/// In points of the screen: how far the grid's lines lie apart at least, and from how far things attract.
const GRID: f64 = 28.0;
const PULL: f64 = 6.0;

/// The least of 1, 2 and 5 times a power of ten that is no less than this.
fn step_of_at_least(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|step| step * decade);
    steps.find(|&step| step >= least).unwrap_or(10.0 * decade)
}

pub fn grid_step(scale: f64) -> f64 {
    step_of_at_least(GRID * scale)
}

pub struct Snap {
    /// The length of one point of the screen.
    pub scale: f64,
    /// If false, coordinates only lose the digits that the pointer cannot mean.
    pub attracts: bool,
    pub points: Vec<Point>,
    /// A point and a direction each: the lines on which a new side would be at right angles to an old one.
    pub lines: Vec<(Point, Point)>,
}

pub struct Snapped {
    pub point: Point,
    /// The points that it has come in line with.
    pub guides: Vec<Point>,
}

impl Snap {
    /// The line through `corner` at right angles to the side that comes from `other`.
    pub fn square_to(&mut self, corner: Point, other: Point) {
        self.lines
            .push((corner, (corner - other).cross(Point::Z).normalize_or_zero()));
    }

    pub fn length(&self, length: f64) -> f64 {
        let nearest = |step: f64| (length / step).round() * step;
        let on_grid = nearest(grid_step(self.scale));
        if self.attracts && (on_grid - length).abs() <= PULL * self.scale {
            return on_grid;
        }
        nearest(step_of_at_least(self.scale / 2.0))
    }

    pub fn point(&self, pointer: Point) -> Snapped {
        let mut point = Point::new(self.length(pointer.x), self.length(pointer.y), 0.0);
        let mut guides = Vec::new();
        if !self.attracts {
            return Snapped { point, guides };
        }
        let reach = PULL * self.scale;
        for axis in 0..2 {
            let in_line = |other: &&Point| (other[axis] - pointer[axis]).abs() <= reach;
            let nearer =
                |a: &&Point, b: &&Point| a.distance(pointer).total_cmp(&b.distance(pointer));
            if let Some(&other) = self.points.iter().filter(in_line).min_by(nearer) {
                point[axis] = other[axis];
                guides.push(other);
            }
        }
        for &(corner, along) in &self.lines {
            let foot = corner + along * (point - corner).dot(along);
            if guides.is_empty() && foot.distance(point) <= reach {
                point = foot;
                guides.push(corner);
            }
        }
        Snapped { point, guides }
    }

    /// To a multiple of 15° if that is near, and else to whole degrees.
    pub fn angle(&self, radians: f64) -> f64 {
        let degrees = radians.to_degrees();
        let round = (degrees / 15.0).round() * 15.0;
        let is_near = self.attracts && (round - degrees).abs() < 3.0;
        if is_near { round } else { degrees.round() }.to_radians()
    }
}
