//! Cells as they are drawn: bent so that their boundary faces lie on the curved walls, and still fit together.
//!
//! This moves only where a cell is shown. Its polynomial is always read at the true point.

use super::pieces::{Fineness, path};
use crate::geometry::{Barycentric, Point, Simplex, edges, from_face};
use crate::mesh::{Bulge, Mesh, face_key};
use glam::DVec4;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub(crate) struct Shapes {
    pub mesh: Arc<Mesh>,
    /// For each vertex of a curved face, the way to the wall. It is nearly always zero.
    shifts: Vec<Option<Point>>,
    /// By their vertices. They are zero at both ends.
    bends: FxHashMap<[u32; 2], Bulge>,
}

pub(crate) struct Shape<'a> {
    pub straight: Simplex,
    /// With its vertices on the walls.
    shifted: Simplex,
    bends: Vec<(usize, usize, &'a Bulge)>,
    /// The faces whose edges do not settle their shape.
    domes: Vec<(usize, &'a Bulge)>,
}

impl Shapes {
    pub fn new(mesh: &Arc<Mesh>) -> Self {
        let mut shifts = vec![None; mesh.points.len()];
        let mut bends = FxHashMap::default();
        for (cell, face) in mesh.curved_faces() {
            let bulge = &mesh.bulges()[&(cell, face)];
            let vertices = face_key(&mesh.cells[cell].vertices, face);
            for corner in 0..mesh.dim {
                shifts[vertices[corner] as usize] = Some(bulge.at_corner(corner));
            }
            for &(i, j) in edges(mesh.dim - 1) {
                let bend = |&[a, b, ..]: &Barycentric| {
                    let at = DVec4::AXES[i] * a + DVec4::AXES[j] * b;
                    bulge.at(&at.to_array()) - bulge.at_corner(i) * a - bulge.at_corner(j) * b
                };
                bends
                    .entry([vertices[i], vertices[j]])
                    .or_insert_with(|| Bulge::through(1, bulge.degree(), bend));
            }
        }
        Self {
            mesh: mesh.clone(),
            shifts,
            bends,
        }
    }

    /// None if the cell is drawn straight.
    pub fn bent(&self, cell: usize) -> Option<Shape<'_>> {
        let mut vertices = self.mesh.vertices(cell).iter();
        let at_curve = vertices.any(|&vertex| self.shifts[vertex as usize].is_some());
        at_curve.then(|| self.of(cell)).filter(Shape::is_bent)
    }

    pub fn of(&self, cell: usize) -> Shape<'_> {
        let mesh = &*self.mesh;
        let vertices = mesh.vertices(cell);
        let shifted = |&vertex: &u32| {
            mesh.points[vertex as usize] + self.shifts[vertex as usize].unwrap_or_default()
        };
        let bend =
            |&(i, j): &(usize, usize)| Some((i, j, self.bends.get(&[vertices[i], vertices[j]])?));
        let dome = |face| {
            let bulge = mesh.wall(cell, face).bulge?;
            (mesh.dim == 3 && bulge.degree() > 2).then_some((face, bulge))
        };
        Shape {
            straight: mesh.simplex(cell),
            shifted: Simplex::new(vertices.iter().map(shifted)),
            bends: edges(mesh.dim).iter().filter_map(bend).collect(),
            domes: (0..=mesh.dim).filter_map(dome).collect(),
        }
    }
}

impl Shape<'_> {
    pub fn is_bent(&self) -> bool {
        !self.bends.is_empty() || self.shifted.corners != self.straight.corners
    }

    /// Where a point of the straight cell is shown. Each bend fades away from its edge, and each dome from its face.
    pub fn point(&self, at: DVec4) -> Point {
        let mut point = self.with_bends(at);
        for &(face, bulge) in &self.domes {
            let nearness = 1.0 - at[face];
            if nearness > 0.0 {
                let on_face: Barycentric = std::array::from_fn(|i| match i {
                    3 => 0.0,
                    _ => at[i + usize::from(i >= face)] / nearness,
                });
                let below = from_face(&on_face, face);
                let on_wall = self.straight.point(&below) + bulge.at(&on_face);
                point += (on_wall - self.with_bends(below.into())) * nearness.powi(3);
            }
        }
        point
    }

    fn with_bends(&self, at: DVec4) -> Point {
        let mut point = self.shifted.point(&at.to_array());
        for &(i, j, bend) in &self.bends {
            let nearness = at[i] + at[j];
            if at[i] > 0.0 && at[j] > 0.0 {
                let on_edge = [at[i] / nearness, at[j] / nearness, 0.0, 0.0];
                point += bend.at(&on_edge) * nearness.powi(2);
            }
        }
        point
    }

    /// The coordinates at which to read the cell's polynomial for what is shown of `at`.
    pub fn reading(&self, at: &Barycentric) -> Barycentric {
        self.straight.barycentric(self.point((*at).into()))
    }

    /// The inverse of `point`, well enough to draw with.
    pub fn coordinates(&self, point: Point) -> DVec4 {
        const STEPS: usize = 20;
        let wanted = DVec4::from(self.straight.barycentric(point));
        (0..STEPS).fold(wanted, |at, _| {
            let next = (at + wanted - DVec4::from(self.reading(&at.to_array()))).max(DVec4::ZERO);
            next / next.element_sum()
        })
    }

    /// The points along what is shown of a straight line in the cell.
    pub fn line(&self, [from, to]: [DVec4; 2], fineness: Fineness) -> Vec<Point> {
        let joints = path(|t| self.point(from.lerp(to, t)), fineness);
        joints.into_iter().map(|joint| joint.1).collect()
    }

    pub fn edge(&self, (i, j): (usize, usize), fineness: Fineness) -> Vec<Point> {
        match self.is_bent() {
            true => self.line([DVec4::AXES[i], DVec4::AXES[j]], fineness),
            false => vec![self.straight.corners[i], self.straight.corners[j]],
        }
    }

    /// Of a tetrahedron: the normal out of a face, at a point on it.
    pub fn normal(&self, face: usize, at: DVec4) -> Point {
        const STEP: f64 = 1e-4;
        let flat = self.straight.normal(face);
        if !self.is_bent() {
            return flat;
        }
        // Towards each corner, so that no step leaves the face.
        let [a, b, c] = [1, 2, 3].map(|i| self.point(at.lerp(DVec4::AXES[(face + i) % 4], STEP)));
        let normal = (b - a).cross(c - a).normalize_or(flat);
        normal * normal.dot(flat).signum()
    }
}
