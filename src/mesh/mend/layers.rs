//! Boundary layers whose first cells are thinner than the bulge of their wall.
//!
//! Straight cells cannot follow such a wall, so the layer is lifted off it until the first cells hold the bulge.

use crate::geometry::Point;
use crate::mesh::refine::follow_walls::Shifts;
use crate::mesh::topology::Mesh;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// In heights of the cell. Bisection copes with a wall that is less deep.
const TOO_DEEP: f64 = 0.8;
/// The depth to aim for. One bisection can double it.
const AIM: f64 = 0.2;
/// A lift fades out over so many times its own length.
const FADE: f64 = 5.0;
/// Unit vectors that differ by less are the same.
const PARALLEL: f64 = 1e-8;

/// A flat part of the boundary.
#[derive(Clone, Copy)]
struct Plane {
    normal: Point,
    patch: usize,
}

impl Plane {
    fn is(self, other: Self) -> bool {
        self.patch == other.patch && self.normal.distance(other.normal) < PARALLEL
    }

    fn crosses(self, other: Self) -> bool {
        self.normal.cross(other.normal).length() > PARALLEL
    }
}

/// How a vertex may move without changing the domain.
#[derive(Clone, Copy)]
enum Freedom {
    Any,
    In(Plane),
    /// Along the edge where two planes meet.
    Between(Plane, Plane),
    None,
}

impl Freedom {
    fn also_in(self, plane: Plane) -> Self {
        match self {
            Self::Any => Self::In(plane),
            Self::In(known) if known.is(plane) => self,
            Self::In(known) if known.crosses(plane) => Self::Between(known, plane),
            Self::Between(first, second) if first.is(plane) || second.is(plane) => self,
            _ => Self::None,
        }
    }

    fn allowed(self, shift: Point) -> Point {
        match self {
            Self::Any => shift,
            Self::In(plane) => shift.reject_from(plane.normal),
            Self::Between(first, second) => shift.project_onto(first.normal.cross(second.normal)),
            Self::None => Point::ZERO,
        }
    }
}

impl Mesh {
    pub(crate) fn with_lifted_layers(mut self) -> Self {
        let lifts = self.lifts();
        if lifts.iter().all(|&lift| lift == Point::ZERO) {
            return self;
        }
        let wanted = self
            .spread(&lifts)
            .into_iter()
            .zip(self.freedoms())
            .map(|(shift, freedom)| freedom.allowed(shift));
        let shifts = Shifts::without_crushing(&self, wanted.collect());
        for (point, shift) in self.points.iter_mut().zip(shifts) {
            *point += shift;
        }
        let mut bulges = std::mem::take(&mut self.bulges);
        self.with_bulges(|_, cell, face| bulges.remove(&(cell, face)))
    }

    /// For each vertex of a wall, how far the cells above it should move.
    fn lifts(&self) -> Vec<Point> {
        let walls = || {
            self.bulges
                .keys()
                .map(|&(cell, face)| (cell, self.true_wall(cell, face)))
        };
        let mut is_thin = vec![false; self.points.len()];
        for (cell, wall) in walls().filter(|(_, wall)| wall.depth() > TOO_DEEP) {
            self.face_vertices(cell, wall.face)
                .for_each(|vertex| is_thin[vertex] = true);
        }
        let mut lifts = vec![(Point::ZERO, 0.0_f64); self.points.len()];
        for (cell, wall) in walls() {
            let height = wall.cell.height_over(wall.face);
            let bulge = wall.depth() * height;
            for vertex in self
                .face_vertices(cell, wall.face)
                .filter(|&vertex| is_thin[vertex])
            {
                let (direction, length) = &mut lifts[vertex];
                *direction -= wall.normal * bulge;
                *length = length.max(bulge / AIM - height);
            }
        }
        let lift = |(direction, length): (Point, f64)| direction.normalize_or_zero() * length;
        lifts.into_iter().map(lift).collect()
    }

    /// Each vertex takes the lift of the wall's vertex that is nearest along edges, faded by that distance.
    fn spread(&self, lifts: &[Point]) -> Vec<Point> {
        let around = self.cells_at_vertices();
        let mut shifts = vec![None; self.points.len()];
        // Positive numbers sort as their bits do.
        let lifted = (0..lifts.len()).filter(|&vertex| lifts[vertex] != Point::ZERO);
        let mut waiting: BinaryHeap<_> =
            lifted.map(|vertex| Reverse((0, vertex, vertex))).collect();
        while let Some(Reverse((distance, vertex, source))) = waiting.pop() {
            let distance = f64::from_bits(distance);
            let share = 1.0 - distance / (FADE * lifts[source].length());
            if share <= 0.0 || shifts[vertex].is_some() {
                continue;
            }
            shifts[vertex] = Some(lifts[source] * share);
            for &next in around[vertex]
                .iter()
                .flat_map(|&cell| self.vertices(cell as usize))
            {
                let further = distance + self.points[vertex].distance(self.points[next as usize]);
                waiting.push(Reverse((further.to_bits(), next as usize, source)));
            }
        }
        shifts.into_iter().map(Option::unwrap_or_default).collect()
    }

    /// A layer may end on a flat boundary, such as a pipe's inlet, and slide in it.
    fn freedoms(&self) -> Vec<Freedom> {
        let mut freedoms = vec![Freedom::Any; self.points.len()];
        for (cell, face, patch) in self.boundary_faces() {
            let wall = self.true_wall(cell, face);
            let normal = wall.normal;
            let is_flat =
                wall.depth() * wall.cell.height_over(face) < PARALLEL * wall.flat.diameter();
            for vertex in self.face_vertices(cell, face) {
                freedoms[vertex] = if is_flat {
                    freedoms[vertex].also_in(Plane { normal, patch })
                } else {
                    Freedom::None
                };
            }
        }
        for (cell, face) in self.interfaces() {
            self.face_vertices(cell, face)
                .for_each(|vertex| freedoms[vertex] = Freedom::None);
        }
        freedoms
    }
}
