//! How far a curved wall stands off the flat face that spans it.

use crate::geometry::{Barycentric, Point};
use std::sync::Arc;

/// A vector polynomial on a face: the true point is the flat one plus this. It is zero at a vertex that lies
/// on the wall, and two faces that share an edge agree along it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bulge {
    /// Of the face: 1 or 2.
    dim: usize,
    degree: usize,
    /// At the points of `lattice`.
    offsets: Arc<[Point]>,
}

/// Coordinates times the degree, ordered by the last and then by the one before.
fn nodes(dim: usize, degree: usize) -> impl Iterator<Item = [usize; 3]> {
    let rows = if dim == 2 { degree } else { 0 };
    (0..=rows).flat_map(move |c| (0..=degree - c).map(move |b| [degree - b - c, b, c]))
}

impl Bulge {
    /// The highest order of Gmsh's cells.
    pub const MAX_DEGREE: usize = 10;
    /// With this degree, 30° of a circle are right to 1e-12 of the radius.
    pub const OF_CURVES: usize = 8;

    /// Equally spaced points of a face.
    pub fn lattice(dim: usize, degree: usize) -> impl Iterator<Item = Barycentric> {
        let fraction = move |steps: usize| steps as f64 / degree as f64;
        nodes(dim, degree).map(move |[a, b, c]| [fraction(a), fraction(b), fraction(c), 0.0])
    }

    /// The one that interpolates a function. The degree is from 1 to `MAX_DEGREE`.
    pub fn through(
        dim: usize,
        degree: usize,
        mut offset: impl FnMut(&Barycentric) -> Point,
    ) -> Self {
        let offsets = Self::lattice(dim, degree).map(|at| offset(&at)).collect();
        Self {
            dim,
            degree,
            offsets,
        }
    }

    /// From what `offsets` gave. None if they are not finite, or if no degree has so many.
    pub fn from_offsets(dim: usize, offsets: Vec<Point>) -> Option<Self> {
        let fits = |&degree: &usize| nodes(dim, degree).count() == offsets.len();
        let degree = (1..=Self::MAX_DEGREE).find(fits)?;
        let is_finite = offsets.iter().all(|offset| offset.is_finite());
        is_finite.then(|| Self {
            dim,
            degree,
            offsets: offsets.into(),
        })
    }

    pub fn offsets(&self) -> &[Point] {
        &self.offsets
    }

    pub fn degree(&self) -> usize {
        self.degree
    }

    /// No offset is longer than this.
    pub fn reach(&self) -> f64 {
        /// Between the nodes it can be a little longer than at any of them.
        const BETWEEN: f64 = 1.5;
        BETWEEN
            * self
                .offsets
                .iter()
                .map(|offset| offset.length())
                .fold(0.0, f64::max)
    }

    pub fn at(&self, at: &Barycentric) -> Point {
        self.with_slopes(at).0
    }

    /// The offset, and its derivatives along the face's edges from vertex 0 to vertices 1 and 2.
    pub fn with_slopes(&self, at: &Barycentric) -> (Point, [Point; 2]) {
        let factors = [0, 1, 2].map(|i| self.factors(at[i]));
        let mut offset = Point::ZERO;
        let mut partials = [Point::ZERO; 3];
        for (node, &at_node) in nodes(self.dim, self.degree).zip(self.offsets.iter()) {
            let [(a, da), (b, db), (c, dc)] = [0, 1, 2].map(|i| factors[i][node[i]]);
            offset += at_node * (a * b * c);
            partials[0] += at_node * (da * b * c);
            partials[1] += at_node * (a * db * c);
            partials[2] += at_node * (a * b * dc);
        }
        let second = if self.dim == 2 {
            partials[2] - partials[0]
        } else {
            Point::ZERO
        };
        (offset, [partials[1] - partials[0], second])
    }

    /// The derivative along the edge from vertex 0 to vertex `edge` + 1.
    pub fn derivative(&self, edge: usize) -> Self {
        Self::through(self.dim, self.degree, |at| self.with_slopes(at).1[edge])
    }

    /// A Lagrange function is a product of one factor for each coordinate. This gives them, with their slopes.
    fn factors(&self, coordinate: f64) -> [(f64, f64); Self::MAX_DEGREE + 1] {
        let degree = self.degree as f64;
        let mut factors = [(1.0, 0.0); Self::MAX_DEGREE + 1];
        for j in 0..self.degree {
            let (value, slope) = factors[j];
            let next = degree * coordinate - j as f64;
            let scale = 1.0 / (j + 1) as f64;
            factors[j + 1] = (
                value * next * scale,
                (slope * next + value * degree) * scale,
            );
        }
        factors
    }

    /// At a point of a triangle, the polynomial that has these bulges on its edges, each given from one corner to another.
    pub fn blend(edges: &[(usize, usize, Self)], at: &Barycentric) -> Point {
        let near = edges
            .iter()
            .filter(|(from, to, _)| at[*from] * at[*to] > 0.0);
        near.map(|(from, to, bulge)| {
            let t = (1.0 + at[*to] - at[*from]) / 2.0;
            bulge.at(&[1.0 - t, t, 0.0, 0.0]) * (at[*from] * at[*to] / (t * (1.0 - t)))
        })
        .sum()
    }

    /// On the part of the face that has these corners.
    pub fn restricted(&self, corners: &[Barycentric]) -> Self {
        Self::through(self.dim, self.degree, |at| {
            let coordinate = |i: usize| {
                corners
                    .iter()
                    .zip(at)
                    .map(|(corner, at)| corner[i] * at)
                    .sum()
            };
            self.at(&std::array::from_fn(coordinate))
        })
    }

    /// The same wall, after the face's corners have moved by these shifts.
    pub(super) fn after_shifts(&self, shifts: &[Point]) -> Self {
        let shift = |at: Barycentric| {
            shifts
                .iter()
                .zip(at)
                .map(|(&shift, at)| shift * at)
                .sum::<Point>()
        };
        let nodes = Self::lattice(self.dim, self.degree).zip(self.offsets.iter());
        Self {
            offsets: nodes.map(|(at, &offset)| offset - shift(at)).collect(),
            ..*self
        }
    }

    pub fn at_corner(&self, corner: usize) -> Point {
        self.offsets[[0, self.degree, self.offsets.len() - 1][corner]]
    }
}
