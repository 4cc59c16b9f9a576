//! A boundary face in its true shape.
//!
//! Cells stay straight, and so do their polynomials. The true domain is the straight cells and a *cap* on each curved
//! face: the sliver between the flat face and the wall, which counts as negative where the wall cuts into the cell.

use super::bulge::Bulge;
use super::topology::Mesh;
use crate::geometry::{Barycentric, Bounds, Point, Simplex};
use glam::DMat3;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Wall<'a> {
    /// The straight cell, and its number for the face.
    pub cell: Simplex,
    pub face: usize,
    pub flat: Simplex,
    /// Of the flat face, out of the fluid.
    pub normal: Point,
    /// None if it is flat.
    pub bulge: Option<&'a Bulge>,
}

/// A point of a wall.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot {
    pub point: Point,
    /// From the flat face.
    pub offset: Point,
    /// Out of the fluid.
    pub normal: Point,
    /// The true measure over the flat one.
    pub stretch: f64,
}

impl Mesh {
    /// The face as it is solved on and drawn: flat if the mesh has straight walls.
    pub fn wall(&self, cell: usize, face: usize) -> Wall<'_> {
        let wall = self.true_wall(cell, face);
        Wall {
            bulge: wall.bulge.filter(|_| !self.straight),
            ..wall
        }
    }

    pub fn true_wall(&self, cell: usize, face: usize) -> Wall<'_> {
        let simplex = self.simplex(cell);
        Wall {
            cell: simplex,
            face,
            flat: simplex.face(face),
            normal: simplex.normal(face),
            bulge: self.bulges.get(&(cell, face)),
        }
    }

    /// The faces that are solved on and drawn as curved, in rising order: each as its cell and its number there.
    pub fn curved_faces(&self) -> impl Iterator<Item = (usize, usize)> {
        self.bulges.keys().copied().filter(|_| !self.straight)
    }

    pub fn is_curved(&self, cell: usize, face: usize) -> bool {
        !self.straight && self.is_border(cell, face) && self.bulges.contains_key(&(cell, face))
    }

    /// Gives boundary faces and interfaces their true shape. `bulge_of` is asked about a cell and its face.
    /// A face lists its vertices in rising order.
    pub fn with_bulges(
        mut self,
        mut bulge_of: impl FnMut(&Self, usize, usize) -> Option<Bulge>,
    ) -> Self {
        let bulge = |(cell, face)| Some(((cell, face), bulge_of(&self, cell, face)?));
        let mut bulges: BTreeMap<_, Bulge> = self.borders().filter_map(bulge).collect();
        // The two sides of an interface must agree, even where round-off has hidden its bulge from one of them.
        let twins = bulges.iter().filter_map(|(&(cell, face), bulge)| {
            Some((self.neighbour(cell, face)?, bulge.clone()))
        });
        for (twin, bulge) in twins.collect::<Vec<_>>() {
            bulges.entry(twin).or_insert(bulge);
        }
        self.bulges = bulges;
        self.measure_anew();
        self
    }

    pub fn has_straight_walls(&self) -> bool {
        self.straight
    }

    /// The true shapes of the curved faces, by cell and face, even if the walls are straight.
    pub fn bulges(&self) -> &BTreeMap<(usize, usize), Bulge> {
        &self.bulges
    }

    /// The same mesh, solved on with straight cells or with curved ones. New vertices land on the walls either way.
    pub fn with_straight_walls(mut self, straight: bool) -> Self {
        self.straight = straight;
        self.measure_anew();
        self
    }

    pub(super) fn measure_anew(&mut self) {
        let walls = self
            .curved_faces()
            .map(|(cell, face)| self.wall(cell, face));
        let on_walls = walls.flat_map(|wall| wall.nodes());
        self.bounds = Bounds::around(self.points.iter().copied().chain(on_walls));
        self.locator.take();
        self.wall_locator.take();
        self.twins.take();
        self.pieces.take();
    }
}

impl Wall<'_> {
    /// `at` holds coordinates on the face.
    pub fn point(&self, at: &Barycentric) -> Point {
        self.flat.point(at) + self.bulge.map_or(Point::ZERO, |bulge| bulge.at(at))
    }

    pub fn spot(&self, at: &Barycentric) -> Spot {
        let (offset, slopes) = self.offset_and_slopes(at);
        let area = self.area_vector(slopes, 1.0);
        Spot {
            point: self.flat.point(at) + offset,
            offset,
            normal: if self.bulge.is_some() {
                area.normalize_or(self.normal)
            } else {
                self.normal
            },
            stretch: if self.bulge.is_some() {
                area.length()
            } else {
                1.0
            },
        }
    }

    pub fn offset_and_slopes(&self, at: &Barycentric) -> (Point, [Point; 2]) {
        self.bulge.map_or((Point::ZERO, [Point::ZERO; 2]), |bulge| {
            bulge.with_slopes(at)
        })
    }

    /// Along the face's edges from vertex 0, on the surface a fraction `height` of the way from the flat face to
    /// the wall. In the plane the second is the z axis.
    pub fn tangents(&self, slopes: [Point; 2], height: f64) -> [Point; 2] {
        let corners = &self.flat.corners;
        let along = |i: usize| corners[i + 1] - corners[0] + height * slopes[i];
        [
            along(0),
            if self.flat.dim == 2 {
                along(1)
            } else {
                Point::Z
            },
        ]
    }

    /// On that same surface: the outward normal, times the measure over the flat one.
    pub fn area_vector(&self, slopes: [Point; 2], height: f64) -> Point {
        let across = |height| {
            let [a, b] = self.tangents(slopes, height);
            a.cross(b)
        };
        across(height) / across(0.0).dot(self.normal)
    }

    /// ∇n at each of these points of the face. It is 1/R along a wall that encloses the fluid with the radius R.
    pub fn curvatures(&self, points: &[Barycentric]) -> Vec<DMat3> {
        let Some(bulge) = self.bulge else {
            return vec![DMat3::ZERO; points.len()];
        };
        let derivatives = [0, 1].map(|edge| bulge.derivative(edge));
        let curvature = |at: &Barycentric| {
            let normal = self.spot(at).normal;
            let [a, b] = self.tangents(bulge.with_slopes(at).1, 1.0);
            // Its rows take a tangent vector to its coordinates on the face.
            let to_face = DMat3::from_cols(a, b, normal).inverse();
            let column = |edge: usize| {
                let [first, second] = derivatives[edge].with_slopes(at).1;
                -Point::new(first.dot(normal), second.dot(normal), 0.0)
            };
            to_face.transpose() * DMat3::from_cols(column(0), column(1), Point::ZERO) * to_face
        };
        points.iter().map(curvature).collect()
    }

    /// The coordinates on the face of a point in its plane.
    pub fn coordinates(&self, point: Point) -> Barycentric {
        let in_cell = self.cell.barycentric(point);
        std::array::from_fn(|i| match i {
            _ if i > self.flat.dim => 0.0,
            _ => in_cell[i + usize::from(i >= self.face)],
        })
    }

    /// The wall's point over a point of the flat face.
    pub fn over(&self, point: Point) -> Point {
        point
            + self
                .bulge
                .map_or(Point::ZERO, |bulge| bulge.at(&self.coordinates(point)))
    }

    /// No point of the wall is further from the flat face.
    pub fn reach(&self) -> f64 {
        self.bulge.map_or(0.0, Bulge::reach)
    }

    pub(super) fn nodes(self) -> impl Iterator<Item = Point> {
        let lattice = Bulge::lattice(self.flat.dim, self.bulge.map_or(1, Bulge::degree));
        let offsets = self.bulge.map_or(&[][..], Bulge::offsets);
        lattice
            .zip(offsets)
            .map(move |(at, &offset)| self.flat.point(&at) + offset)
    }

    /// How deep the wall cuts into its cell, or stands out of it if that is more, in heights of the cell.
    pub fn depth(&self) -> f64 {
        let offsets = self.bulge.map_or(&[][..], Bulge::offsets).iter();
        let deepest = offsets
            .map(|offset| offset.dot(self.normal).abs())
            .fold(0.0, f64::max);
        deepest / self.cell.height_over(self.face)
    }

    /// The coordinates of the wall's point that is nearest to a point close to it.
    pub fn nearest(&self, point: Point) -> Barycentric {
        const MOST_STEPS: usize = 12;
        const SETTLED: f64 = 1e-10;
        let share = 1.0 / (self.flat.dim + 1) as f64;
        let mut at = std::array::from_fn(|i| if i <= self.flat.dim { share } else { 0.0 });
        for _ in 0..MOST_STEPS {
            let (offset, slopes) = self.offset_and_slopes(&at);
            let [a, b] = self.tangents(slopes, 1.0);
            // The nearest point of the tangent plane's image of the face.
            let origin = self.flat.point(&at) + offset - a * at[1] - b * at[2];
            let next = nearest_in_face(self.flat.dim, [a, b], point - origin);
            let step = (next[1] - at[1]).abs() + (next[2] - at[2]).abs();
            at = next;
            if step < SETTLED {
                break;
            }
        }
        at
    }
}

/// In the segment or the triangle that these edges span from the origin.
fn nearest_in_face(dim: usize, [a, b]: [Point; 2], point: Point) -> Barycentric {
    let along = |from: Point, edge: Point| {
        ((point - from).dot(edge) / edge.length_squared()).clamp(0.0, 1.0)
    };
    let coordinates = |[s, t]: [f64; 2]| [1.0 - s - t, s, t, 0.0];
    let on_first = [along(Point::ZERO, a), 0.0];
    if dim == 1 {
        return coordinates(on_first);
    }
    let normal = a.cross(b);
    let inside =
        [point.cross(b), a.cross(point)].map(|area| area.dot(normal) / normal.length_squared());
    if coordinates(inside)
        .iter()
        .all(|&coordinate| coordinate >= 0.0)
    {
        return coordinates(inside);
    }
    let third = along(a, b - a);
    let on_edges = [on_first, [0.0, along(Point::ZERO, b)], [1.0 - third, third]];
    let distance = |[s, t]: &[f64; 2]| point.distance_squared(a * *s + b * *t);
    let nearest = on_edges
        .into_iter()
        .min_by(|x, y| distance(x).total_cmp(&distance(y)));
    coordinates(nearest.unwrap_or(on_first))
}
