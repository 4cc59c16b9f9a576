//! Triangles to draw: the cells of a plane mesh, a slice through tetrahedra, or the skin of some of them.

use super::clip_box::ClipBox;
use super::conditions::SMOOTH;
use crate::adapt::Level;
use crate::geometry::{Bounds, Point, edges, from_face};
use crate::mesh::{Location, Mesh, NONE, face_key};
use bytemuck::{Pod, Zeroable};
use glam::DVec4;
use rustc_hash::FxHashMap;

/// With its place in its cell, from which the fragment shader evaluates the cell's polynomial.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Corner {
    pub position: [f32; 3],
    pub cell: u32,
    pub at: [f32; 4],
}

pub(crate) struct Surface {
    pub clip_box: ClipBox,
    /// Three for each triangle.
    pub corners: Vec<Corner>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plane {
    pub point: Point,
    /// Of unit length.
    pub normal: Point,
}

impl Plane {
    pub fn height(&self, point: Point) -> f64 {
        (point - self.point).dot(self.normal)
    }

    /// Through the middle of the domain, across the axis of its main vortex. That axis is the mean vorticity,
    /// ∫ n × u over the boundary. Where there is little of it, or the fluid passes through, the plane lies along the
    /// flow and faces a thin side.
    pub fn across_main_vortex(level: &Level) -> Self {
        let mesh = &level.mesh;
        let mut spin = Point::ZERO;
        let mut motion = Point::ZERO;
        let mut passing = 0.0;
        for (cell, face, _) in mesh.boundary_faces() {
            let simplex = mesh.simplex(cell);
            let at = from_face(&[1.0 / 3.0; 4], face);
            let velocity = level.solution.flow.value(&Location { cell, at }).truncate()
                * simplex.face(face).measure();
            spin += simplex.normal(face).cross(velocity);
            motion += velocity.abs();
            passing += simplex.normal(face).dot(velocity).abs();
        }
        // The factors near 1 break ties: y first, then z, then x.
        let unsuited =
            mesh.bounds.size() * Point::new(1.02, 1.0, 1.01) * (0.1 + motion.normalize_or_zero());
        let normal = match spin.length() > 0.2 * motion.length() && passing < 0.3 * motion.length()
        {
            // Rounding takes out the noise of a coarse mesh.
            true => (spin.normalize() * 4.0).round().normalize(),
            false => Point::AXES[unsuited.min_position()],
        };
        // Of the two normals, the one towards a viewer above and in front.
        let normal = if normal.dot(Point::new(0.3, -1.0, 3.0)) < 0.0 {
            -normal
        } else {
            normal
        };
        Self {
            point: mesh.bounds.centre(),
            normal,
        }
    }
}

type Polygon = Vec<(Point, DVec4)>;

impl Surface {
    fn add(&mut self, cell: usize, polygon: &[(Point, DVec4)]) {
        let corner = |(point, at): (Point, DVec4)| Corner {
            position: self.clip_box.local(point),
            cell: cell as u32,
            at: at.as_vec4().into(),
        };
        for i in 2..polygon.len() {
            self.corners
                .extend([polygon[0], polygon[i - 1], polygon[i]].map(corner));
        }
    }

    /// The cells of a plane mesh, cut to the clip box.
    pub fn flat(mesh: &Mesh, clip_box: ClipBox) -> Self {
        let mut surface = Self {
            clip_box,
            corners: Vec::new(),
        };
        for cell in 0..mesh.cells.len() {
            let simplex = mesh.simplex(cell);
            let triangle = [0, 1, 2].map(|i| (simplex.corners[i], DVec4::AXES[i]));
            let around = Bounds::around(simplex.vertices().iter().copied());
            if clip_box.0.contains(around.min) && clip_box.0.contains(around.max) {
                surface.add(cell, &triangle);
            } else if around.min.cmple(clip_box.0.max).all()
                && around.max.cmpge(clip_box.0.min).all()
            {
                let sides = [
                    (clip_box.0.min, -Point::X),
                    (clip_box.0.min, -Point::Y),
                    (clip_box.0.max, Point::X),
                    (clip_box.0.max, Point::Y),
                ];
                surface.add(
                    cell,
                    &sides
                        .iter()
                        .fold(triangle.to_vec(), |left, &(point, normal)| {
                            below(&left, Plane { point, normal })
                        }),
                );
            }
        }
        surface
    }

    pub fn slice(mesh: &Mesh, clip_box: ClipBox, plane: Plane) -> Self {
        let mut surface = Self {
            clip_box,
            corners: Vec::new(),
        };
        // Off by a hair, since a plane along the faces of a regular mesh would cut none of its cells cleanly.
        let heights: Vec<f64> = mesh
            .points
            .iter()
            .map(|&point| plane.height(point) + 2e-5 * mesh.bounds.extent())
            .collect();
        for cell in 0..mesh.cells.len() {
            let height = |i: usize| heights[mesh.vertices(cell)[i] as usize];
            let crossing = |&(i, j): &(usize, usize)| {
                let at = DVec4::AXES[i].lerp(DVec4::AXES[j], height(i) / (height(i) - height(j)));
                (mesh.simplex(cell).point(&at.to_array()), at)
            };
            let crossed: Vec<&(usize, usize)> = edges(3)
                .iter()
                .filter(|&&(i, j)| (height(i) > 0.0) != (height(j) > 0.0))
                .collect();
            let mut polygon: Polygon = crossed.iter().copied().map(crossing).collect();
            // Of four crossed edges, the one that shares no vertex with the first is across from it.
            let apart = |e: &&(usize, usize)| {
                [e.0, e.1]
                    .iter()
                    .all(|v| ![crossed[0].0, crossed[0].1].contains(v))
            };
            if let Some(across) = crossed.iter().position(apart) {
                polygon.swap(2, across);
            }
            surface.add(cell, &polygon);
        }
        surface
    }

    /// The outer faces of the tetrahedra that are kept.
    pub fn solid(mesh: &Mesh, clip_box: ClipBox, kept: &[bool]) -> Self {
        let mut surface = Self {
            clip_box,
            corners: Vec::new(),
        };
        for cell in (0..mesh.cells.len()).filter(|&cell| kept[cell]) {
            for face in (0..4).filter(|&face| {
                mesh.neighbour(cell, face)
                    .is_none_or(|other| !kept[other.0])
            }) {
                let corners = (0..4)
                    .filter(|&i| i != face)
                    .map(|i| (mesh.simplex(cell).corners[i], DVec4::AXES[i]));
                surface.add(cell, &corners.collect::<Polygon>());
            }
        }
        surface
    }
}

/// The part of a convex polygon that is below a plane.
fn below(polygon: &[(Point, DVec4)], plane: Plane) -> Polygon {
    let mut kept = Vec::new();
    for (a, b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let from = plane.height(a.0);
        let to = plane.height(b.0);
        kept.extend((from <= 0.0).then_some(*a));
        let t = from / (from - to);
        kept.extend(((from <= 0.0) != (to <= 0.0)).then(|| (a.0.lerp(b.0, t), a.1.lerp(b.1, t))));
    }
    kept
}

/// The edges of the boundary faces whose patch is wanted.
pub(super) fn boundary_edges(mesh: &Mesh, wanted: impl Fn(usize) -> bool) -> Vec<[Point; 2]> {
    let faces = mesh
        .boundary_faces()
        .filter(|face| wanted(face.2))
        .map(|(cell, face, _)| mesh.simplex(cell).face(face));
    faces
        .flat_map(|face| {
            edges(face.dim)
                .iter()
                .map(move |&(i, j)| [face.corners[i], face.corners[j]])
        })
        .collect()
}

/// The lines that show the domain's shape: in space, its creases and the borders between boundaries.
pub(super) fn outline(mesh: &Mesh) -> Vec<[Point; 2]> {
    if mesh.dim == 2 {
        return boundary_edges(mesh, |_| true);
    }
    let mut first_seen = FxHashMap::default();
    let mut creases = Vec::new();
    for (cell, face, patch) in mesh.boundary_faces() {
        let [a, b, c] = face_key(&mesh.cells[cell].vertices, face);
        let normal = mesh.simplex(cell).normal(face);
        for side in 0..3 {
            let [from, to, _] = face_key(&[a, b, c, NONE], side);
            let other = first_seen.insert([from, to], (normal, patch));
            if other.is_some_and(|(other_normal, other_patch)| {
                other_patch != patch || normal.dot(other_normal) < SMOOTH
            }) {
                creases.push([from, to].map(|vertex| mesh.points[vertex as usize]));
            }
        }
    }
    creases
}
