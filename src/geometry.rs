//! Points, simplices and circles. The dimension is a value, 2 or 3; plane points have z = 0.

use crate::digits::short;
use glam::DVec3;

/// Three points lie on a line if the sine of their angle is below this.
const IN_LINE: f64 = 1e-9;

/// The lengths and viscosities whose powers in the method stay within the range of a double.
pub(crate) const MAGNITUDES: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

pub(crate) type Point = DVec3;

/// Barycentric coordinates in a simplex; those past its last vertex are zero.
pub(crate) type Barycentric = [f64; 4];

/// A segment, triangle or tetrahedron.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Simplex {
    pub dim: usize,
    pub corners: [Point; 4],
}

impl Simplex {
    pub fn new(corners: impl IntoIterator<Item = Point>) -> Self {
        let mut simplex = Self {
            dim: 0,
            corners: [Point::ZERO; 4],
        };
        for (i, corner) in corners.into_iter().enumerate() {
            simplex.dim = i;
            simplex.corners[i] = corner;
        }
        simplex
    }

    pub fn vertices(&self) -> &[Point] {
        &self.corners[..=self.dim]
    }

    /// The face opposite a vertex.
    pub fn face(&self, opposite: usize) -> Self {
        Self::new(
            (0..=self.dim)
                .filter(|&i| i != opposite)
                .map(|i| self.corners[i]),
        )
    }

    fn edges_from_first(&self) -> [Point; 3] {
        let edge = |i: usize| {
            if i <= self.dim {
                self.corners[i] - self.corners[0]
            } else {
                Point::Z
            }
        };
        [edge(1), edge(2), edge(3)]
    }

    /// Of a cell: positive if its vertices run anticlockwise, or form a right-handed screw.
    pub fn signed_measure(&self) -> f64 {
        let [a, b, c] = self.edges_from_first();
        a.cross(b).dot(c) / if self.dim == 2 { 2.0 } else { 6.0 }
    }

    /// Length, area or volume.
    pub fn measure(&self) -> f64 {
        let [a, b, _] = self.edges_from_first();
        match self.dim {
            1 => a.length(),
            2 => a.cross(b).length() / 2.0,
            _ => self.signed_measure().abs(),
        }
    }

    pub fn longest_edge(&self) -> (usize, usize) {
        let length = |&(i, j): &(usize, usize)| self.corners[i].distance_squared(self.corners[j]);
        edges(self.dim)
            .iter()
            .copied()
            .max_by(|a, b| length(a).total_cmp(&length(b)))
            .unwrap_or((0, 0))
    }

    pub fn diameter(&self) -> f64 {
        let squares = edges(self.dim)
            .iter()
            .map(|&(i, j)| self.corners[i].distance_squared(self.corners[j]));
        squares.fold(0.0, f64::max).sqrt()
    }

    pub fn centre(&self) -> Point {
        self.vertices().iter().sum::<Point>() / (self.dim + 1) as f64
    }

    pub fn point(&self, at: &Barycentric) -> Point {
        let first = self.corners[0];
        first
            + (1..=self.dim)
                .map(|i| (self.corners[i] - first) * at[i])
                .sum::<Point>()
    }

    /// Of a cell: the gradients of the barycentric coordinates.
    pub fn gradients(&self) -> [Point; 4] {
        let [a, b, c] = self.edges_from_first();
        let scale = 1.0 / a.cross(b).dot(c);
        let third = if self.dim == 3 {
            a.cross(b) * scale
        } else {
            Point::ZERO
        };
        let first = b.cross(c) * scale;
        let second = c.cross(a) * scale;
        [-first - second - third, first, second, third]
    }

    /// Of a cell: the distance from a face to the opposite vertex.
    pub fn height_over(&self, face: usize) -> f64 {
        self.gradients()[face].length().recip()
    }

    /// Of a cell: the unit normal that points out of a face.
    pub fn normal(&self, face: usize) -> Point {
        // From the face's own corners, so that a face square to an axis has an exact normal.
        let base = self.face(face);
        let [a, b, _] = base.edges_from_first();
        let across = a.cross(b);
        across / across.length() * across.dot(base.corners[0] - self.corners[face]).signum()
    }

    /// Of a cell: the barycentric coordinates of any point.
    pub fn barycentric(&self, point: Point) -> Barycentric {
        let mut at = self
            .gradients()
            .map(|gradient| gradient.dot(point - self.corners[0]));
        at[0] += 1.0;
        at
    }

    /// The two halves on either side of the middle of the longest edge.
    pub fn halves(&self) -> [Self; 2] {
        let (i, j) = self.longest_edge();
        [i, j].map(|moved| {
            let mut half = *self;
            half.corners[moved] = self.corners[i].midpoint(self.corners[j]);
            half
        })
    }
}

/// The pairs of vertices of a simplex.
pub(crate) fn edges(dim: usize) -> &'static [(usize, usize)] {
    &[(0, 1), (0, 2), (1, 2), (0, 3), (1, 3), (2, 3)][..dim * (dim + 1) / 2]
}

/// Coordinates on the face opposite a vertex, as coordinates in the cell.
pub(crate) fn from_face(on_face: &Barycentric, opposite: usize) -> Barycentric {
    std::array::from_fn(|i| {
        if i == opposite {
            0.0
        } else {
            on_face[i - usize::from(i > opposite)]
        }
    })
}

/// A box along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub min: Point,
    pub max: Point,
}

impl Bounds {
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let empty = Self {
            min: Point::INFINITY,
            max: Point::NEG_INFINITY,
        };
        points.into_iter().fold(empty, |b, p| Self {
            min: b.min.min(p),
            max: b.max.max(p),
        })
    }

    pub fn size(&self) -> Point {
        self.max - self.min
    }

    pub fn centre(&self) -> Point {
        self.min.midpoint(self.max)
    }

    /// The longest side.
    pub fn extent(&self) -> f64 {
        self.size().max_element()
    }

    /// The largest coordinate, which sets the size of round-off in positions.
    pub fn reach(&self) -> f64 {
        self.min.abs().max(self.max.abs()).max_element()
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self {
            min: self.min - margin,
            max: self.max + margin,
        }
    }

    pub fn meets(&self, other: Self) -> bool {
        self.min.cmple(other.max).all() && self.max.cmpge(other.min).all()
    }

    pub fn contains(&self, point: Point) -> bool {
        point.cmpge(self.min).all() && point.cmple(self.max).all()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Circle {
    pub centre: Point,
    pub radius: f64,
}

impl Circle {
    /// None if the points lie on a line.
    pub fn through(a: Point, b: Point, c: Point) -> Option<Self> {
        let u = b - a;
        let v = c - a;
        let twice_area = u.cross(v).z;
        (twice_area.abs() > IN_LINE * u.length() * v.length()).then(|| {
            let offset = (u * v.length_squared() - v * u.length_squared()).cross(-Point::Z)
                / (2.0 * twice_area);
            Self {
                centre: a + offset,
                radius: offset.length(),
            }
        })
    }

    pub fn project(&self, point: Point) -> Point {
        self.centre + (point - self.centre).normalize_or_zero() * self.radius
    }

    pub fn angle_of(&self, point: Point) -> f64 {
        (point - self.centre).truncate().to_angle()
    }

    pub fn at_angle(&self, angle: f64) -> Point {
        self.centre + Point::new(angle.cos(), angle.sin(), 0.0) * self.radius
    }
}

/// Unit vectors that span a face with this normal.
pub(crate) fn tangents(normal: Point, dim: usize) -> Vec<Point> {
    match dim {
        2 => vec![Point::Z.cross(normal)],
        _ => <[Point; 2]>::from(normal.any_orthonormal_pair()).to_vec(),
    }
}

/// A point as people write it.
pub(crate) fn describe(point: Point, dim: usize) -> String {
    format!(
        "({})",
        point.to_array()[..dim]
            .iter()
            .map(|&c| short(c, 6 + c.abs().log10().clamp(0.0, 9.0) as usize))
            .collect::<Vec<_>>()
            .join(", ")
    )
}

/// The point of a segment that is nearest to another.
pub(crate) fn nearest_on_segment(point: Point, a: Point, b: Point) -> Point {
    a.lerp(
        b,
        ((point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0),
    )
}

/// The point with these coordinates, and zero for any that are missing.
pub(crate) fn padded(coordinates: &[f64]) -> Point {
    Point::from_array(std::array::from_fn(|axis| {
        coordinates.get(axis).copied().unwrap_or(0.0)
    }))
}
