//! Telling a coarse polygon that stands for a curve from a shape with true corners.

use super::tag::NONE;
use super::topology::Mesh;
use crate::digits::short;
use crate::geometry::{Point, describe};
use rustc_hash::FxHashSet;

/// In degrees, as are the next three. A smaller bend is none.
const FLAT: f64 = 0.2;
/// A polygon whose bends are all smaller is within 0.25 % of its radius.
const COARSE: f64 = 8.0;
/// A larger bend is taken for a corner, as an octagon's are.
const CORNER: f64 = 42.0;
/// The same, where the model has no corner.
const CORNER_INSIDE_A_SIDE: f64 = 75.0;

/// Where two boundary faces meet: a vertex in the plane, an edge in space.
struct Bend {
    vertices: [u32; 2],
    /// The other vertex of each face.
    tips: [usize; 2],
    /// In degrees.
    angle: f64,
    is_convex: bool,
    /// The faces' mean width across it.
    width: f64,
}

impl Bend {
    fn vertices(&self) -> impl Iterator<Item = usize> {
        let vertices = self.vertices.into_iter().filter(|&vertex| vertex != NONE);
        vertices.map(|vertex| vertex as usize)
    }
}

impl Mesh {
    /// A warning, if the walls are flat faces that plainly stand for a curve.
    /// `model_dim` gives the dimension of the part of the model that a vertex was made on, where that is known.
    pub fn facet_warning(&self, model_dim: impl Fn(usize) -> Option<usize>) -> Option<String> {
        if !self.bulges.is_empty() {
            return None;
        }
        let worst = self.sharpest_on_a_curve(self.bends(|_| true), model_dim);
        let worst = worst.filter(|bend| bend.angle > COARSE)?;
        // The height of a circular arc over its chord.
        let angle = worst.angle.to_radians();
        Some(format!(
            "the wall near {} seems to be a curve made of flat faces. They miss it by about {}, or {} % of its radius, \
             and refining does not mend that. Mesh it with Mesh.ElementOrder = 2 (gmsh -order 2)",
            describe(self.points[worst.vertices[0] as usize], self.dim),
            short(worst.width * angle / 8.0, 2),
            short(100.0 * angle * angle / 8.0, 2),
        ))
    }

    /// A vertex where flat faces of the chosen patches stand for a curve, however fine they are.
    pub fn faceted_curve(&self, is_chosen: impl Fn(usize) -> bool) -> Option<Point> {
        let bend = self.sharpest_on_a_curve(self.bends(is_chosen), |_| None)?;
        Some(self.points[bend.vertices[0] as usize])
    }

    /// The ridges at which flat faces stand for a curve, though too finely for a warning.
    pub(super) fn ridges_on_fine_polygons(&self) -> FxHashSet<[u32; 3]> {
        let bends = self.on_curves(self.bends(|_| true), |_| None).into_iter();
        bends
            .filter(|bend| bend.angle <= COARSE)
            .map(|bend| [bend.vertices[0], bend.vertices[1], NONE])
            .collect()
    }

    fn sharpest_on_a_curve(
        &self,
        bends: Vec<Bend>,
        model_dim: impl Fn(usize) -> Option<usize>,
    ) -> Option<Bend> {
        let on_curves = self.on_curves(bends, model_dim).into_iter();
        on_curves.max_by(|a, b| a.angle.total_cmp(&b.angle))
    }

    fn on_curves(&self, bends: Vec<Bend>, model_dim: impl Fn(usize) -> Option<usize>) -> Vec<Bend> {
        let mut is_bent = vec![[false; 2]; self.points.len()];
        for bend in bends.iter().filter(|bend| bend.angle < CORNER) {
            for vertex in bend.vertices() {
                is_bent[vertex][usize::from(bend.is_convex)] = true;
            }
        }
        let is_on_a_curve = |bend: &Bend| match bend.vertices().filter_map(&model_dim).max() {
            Some(0) => false,
            Some(dim) if dim + 1 == self.dim => bend.angle < CORNER_INSIDE_A_SIDE,
            // A curve goes on bending the same way on both sides.
            _ => {
                bend.angle < CORNER
                    && bend
                        .tips
                        .iter()
                        .all(|&tip| is_bent[tip][usize::from(bend.is_convex)])
            }
        };
        bends.into_iter().filter(is_on_a_curve).collect()
    }

    /// Between flat faces of the chosen patches.
    fn bends(&self, is_chosen: impl Fn(usize) -> bool) -> Vec<Bend> {
        let mut sides: Vec<([u32; 2], usize, Point)> = Vec::new();
        for (cell, face, patch) in self.boundary_faces() {
            if !is_chosen(patch) || self.bulges.contains_key(&(cell, face)) {
                continue;
            }
            let normal = self.simplex(cell).normal(face);
            for tip in self.face_vertices(cell, face) {
                let mut others = self
                    .face_vertices(cell, face)
                    .filter(|&vertex| vertex != tip);
                let vertices = [(); 2].map(|()| others.next().map_or(NONE, |vertex| vertex as u32));
                sides.push((vertices, tip, normal));
            }
        }
        sides.sort_by_key(|side| side.0);
        let bend = |pair: &[([u32; 2], usize, Point)]| {
            let &[(vertices, a, normal), (_, b, other_normal)] = pair else {
                return None;
            };
            let origin = self.points[vertices[0] as usize];
            let along = self
                .points
                .get(vertices[1] as usize)
                .map_or(Point::Z, |&end| end - origin);
            let width = |tip: usize| (self.points[tip] - origin).reject_from(along).length();
            Some(Bend {
                vertices,
                tips: [a, b],
                angle: normal.angle_between(other_normal).to_degrees(),
                is_convex: (self.points[b] - origin).dot(normal) < 0.0,
                width: width(a).midpoint(width(b)),
            })
        };
        let bends = sides.chunk_by(|a, b| a.0 == b.0).filter_map(bend);
        bends.filter(|bend| bend.angle > FLAT).collect()
    }
}
