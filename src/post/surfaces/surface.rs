//! Triangles to draw: the cells of a plane mesh, a slice through tetrahedra, or the skin of some of them.

use super::clip_box::ClipBox;
use super::conditions::SMOOTH;
use super::pieces::{Fineness, Joint, segments, split, triangles};
use super::shape::{Shape, Shapes};
use crate::adapt::Level;
use crate::geometry::{Bounds, Point, edges, from_face};
use crate::mesh::Location;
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
    /// Zero in a straight cell, whose edges are where a coordinate in `at` vanishes. In a bent tetrahedron, the
    /// coordinates that vanish on its edges instead. In a bent triangle, 1 for each side that the wall replaces.
    pub frame: [u16; 4],
    /// Zero on a flat face.
    pub normal: [i8; 4],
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

type Polygon = Vec<Joint>;

impl Surface {
    fn empty(clip_box: ClipBox) -> Self {
        Self {
            clip_box,
            corners: Vec::new(),
        }
    }

    /// A convex polygon.
    fn add(&mut self, polygon: &[Joint], corner: impl Fn(Joint) -> Corner) {
        for i in 2..polygon.len() {
            self.corners
                .extend([polygon[0], polygon[i - 1], polygon[i]].map(&corner));
        }
    }

    fn add_clipped(&mut self, triangle: [Joint; 3], corner: impl Fn(Joint) -> Corner) {
        let Bounds { min, max } = self.clip_box.0;
        let around = Bounds::around(triangle.map(|joint| joint.0));
        if self.clip_box.0.contains(around.min) && self.clip_box.0.contains(around.max) {
            self.add(&triangle, corner);
        } else if around.meets(self.clip_box.0) {
            let sides = [
                (min, -Point::X),
                (min, -Point::Y),
                (max, Point::X),
                (max, Point::Y),
            ];
            let cut = |left: Polygon, &(point, normal): &_| below(&left, Plane { point, normal });
            self.add(&sides.iter().fold(triangle.to_vec(), cut), corner);
        }
    }

    /// The cells of a plane mesh, cut to the clip box.
    pub fn flat(shapes: &Shapes, clip_box: ClipBox, tolerance: f64) -> Self {
        let mesh = &*shapes.mesh;
        let mut surface = Self::empty(clip_box);
        for cell in 0..mesh.cells.len() {
            let simplex = mesh.simplex(cell);
            let plain = |joint| Corner::new(clip_box, cell, joint);
            let Some(shape) = shapes.bent(cell) else {
                let triangle = [0, 1, 2].map(|i| (simplex.corners[i], DVec4::AXES[i]));
                surface.add_clipped(triangle, plain);
                continue;
            };
            let is_wall = |face: usize| face < 3 && mesh.is_curved(cell, face);
            let frame = [0, 1, 2, 3].map(|face| u16::MAX * u16::from(is_wall(face)));
            for triangle in triangles(rim(&shape, clip_box.fineness(tolerance))) {
                surface.add_clipped(
                    triangle.map(|point| (point, simplex.barycentric(point).into())),
                    |joint| Corner {
                        frame,
                        ..plain(joint)
                    },
                );
            }
        }
        surface
    }

    pub fn slice(shapes: &Shapes, clip_box: ClipBox, plane: Plane) -> Self {
        let mesh = &*shapes.mesh;
        let tolerance = Fineness::tolerance_in_space(mesh.bounds);
        let mut surface = Self::empty(clip_box);
        // Off by a hair, since a plane along the faces of a regular mesh would cut none of its cells cleanly.
        let height = |point: Point| plane.height(point) + 2e-5 * mesh.bounds.extent();
        let may_cross = |piece: &[Joint; 4], reach: f64| {
            piece.iter().any(|joint| height(joint.0) > -reach)
                && piece.iter().any(|joint| height(joint.0) <= reach)
        };
        for cell in 0..mesh.cells.len() {
            if let Some(shape) = shapes.bent(cell) {
                let corner = |joint| Corner::bent(clip_box, cell, &shape, joint);
                let add = |piece| surface.add(&section(piece, height), corner);
                split(DVec4::AXES, |at| shape.point(at), tolerance, may_cross, add);
            } else {
                let simplex = mesh.simplex(cell);
                let whole = [0, 1, 2, 3].map(|i| (simplex.corners[i], DVec4::AXES[i]));
                if may_cross(&whole, 0.0) {
                    let corner = |joint| Corner::new(clip_box, cell, joint);
                    surface.add(&section(whole, height), corner);
                }
            }
        }
        surface
    }

    /// The outer faces of the tetrahedra that are kept.
    pub fn solid(shapes: &Shapes, clip_box: ClipBox, kept: &[bool]) -> Self {
        let mesh = &*shapes.mesh;
        let tolerance = Fineness::tolerance_in_space(mesh.bounds);
        let mut surface = Self::empty(clip_box);
        for cell in (0..mesh.cells.len()).filter(|&cell| kept[cell]) {
            for face in (0..4).filter(|&face| {
                mesh.neighbour(cell, face)
                    .is_none_or(|other| !kept[other.0])
            }) {
                let corners = [1, 2, 3].map(|i| (face + i) % 4);
                let Some(shape) = shapes.bent(cell) else {
                    let triangle = corners.map(|i| (mesh.simplex(cell).corners[i], DVec4::AXES[i]));
                    surface.add(&triangle, |joint| Corner::new(clip_box, cell, joint));
                    continue;
                };
                let corner = |joint: Joint| {
                    let normal = shape.normal(face, joint.1).extend(0.0) * f64::from(i8::MAX);
                    Corner {
                        normal: normal.round().to_array().map(|part| part as i8),
                        ..Corner::bent(clip_box, cell, &shape, joint)
                    }
                };
                let add = |piece: [Joint; 3]| surface.add(&piece, corner);
                let corners = corners.map(|i| DVec4::AXES[i]);
                split(corners, |at| shape.point(at), tolerance, |_, _| true, add);
            }
        }
        surface
    }
}

impl Corner {
    pub(crate) fn new(clip_box: ClipBox, cell: usize, (point, at): Joint) -> Self {
        Self {
            position: clip_box.local(point),
            cell: cell as u32,
            at: at.as_vec4().into(),
            frame: [0; 4],
            normal: [0; 4],
        }
    }

    /// Of a piece of a bent tetrahedron.
    fn bent(clip_box: ClipBox, cell: usize, shape: &Shape, (point, own): Joint) -> Self {
        let at = shape.straight.barycentric(point).into();
        let frame = (own * f64::from(u16::MAX)).round();
        Self {
            frame: frame.to_array().map(|part| part as u16),
            ..Self::new(clip_box, cell, (point, at))
        }
    }
}

/// The points round a bent triangle, anticlockwise.
fn rim(shape: &Shape, fineness: Fineness) -> Vec<Point> {
    let sides = [(0, 1), (1, 2), (2, 0)].map(|side| shape.edge(side, fineness));
    let mut rim: Vec<Point> = sides.iter().flat_map(|side| &side[1..]).copied().collect();
    if shape.straight.signed_measure() < 0.0 {
        rim.reverse();
    }
    rim
}

/// The polygon in a tetrahedron on which a height is zero.
fn section(corners: [Joint; 4], height: impl Fn(Point) -> f64) -> Polygon {
    let heights = corners.map(|corner| height(corner.0));
    let crossing = |&(i, j): &(usize, usize)| {
        let t = heights[i] / (heights[i] - heights[j]);
        let [a, b] = [corners[i], corners[j]];
        (a.0.lerp(b.0, t), a.1.lerp(b.1, t))
    };
    let is_crossed = |&(i, j): &(usize, usize)| (heights[i] > 0.0) != (heights[j] > 0.0);
    let crossed: Vec<(usize, usize)> = edges(3).iter().copied().filter(is_crossed).collect();
    let mut polygon: Polygon = crossed.iter().map(crossing).collect();
    // Of four crossed edges, the one that shares no vertex with the first is across from it.
    let apart = |&(i, j): &(usize, usize)| {
        let first = [crossed[0].0, crossed[0].1];
        !first.contains(&i) && !first.contains(&j)
    };
    if let Some(across) = crossed.iter().position(apart) {
        polygon.swap(2, across);
    }
    polygon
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

/// The pairs of a cell's vertices that are on one of its faces.
fn edges_on(dim: usize, face: usize) -> impl Iterator<Item = (usize, usize)> {
    let all = edges(dim).iter().copied();
    all.filter(move |&(i, j)| i != face && j != face)
}

/// The edges of the boundary faces whose patch is wanted.
pub(crate) fn boundary_edges(
    shapes: &Shapes,
    fineness: Fineness,
    wanted: impl Fn(usize) -> bool,
) -> Vec<[Point; 2]> {
    let mut lines = Vec::new();
    for (cell, face, _) in shapes.mesh.boundary_faces().filter(|face| wanted(face.2)) {
        let shape = shapes.of(cell);
        for edge in edges_on(shapes.mesh.dim, face) {
            lines.extend(segments(shape.edge(edge, fineness)));
        }
    }
    lines
}

/// The lines that show the domain's shape: in space, its creases and the borders between boundaries or regions.
pub(crate) fn outline(
    shapes: &Shapes,
    fineness: Fineness,
    is_off_axis: impl Fn(usize) -> bool,
) -> Vec<[Point; 2]> {
    let mesh = &*shapes.mesh;
    if mesh.dim == 2 {
        let interfaces = mesh
            .interfaces()
            .flat_map(|(cell, face)| edges_on(2, face).map(move |edge| (cell, edge)));
        let mut lines = boundary_edges(shapes, fineness, is_off_axis);
        lines.extend(
            interfaces.flat_map(|(cell, edge)| segments(shapes.of(cell).edge(edge, fineness))),
        );
        return lines;
    }
    let mut first_seen = FxHashMap::default();
    let mut creases = Vec::new();
    for (cell, face, patch) in mesh.boundary_faces() {
        let patch = (patch, mesh.region(cell));
        let shape = shapes.of(cell);
        for (i, j) in edges_on(3, face) {
            let normal = shape.normal(face, DVec4::AXES[i].midpoint(DVec4::AXES[j]));
            let ends = [i, j].map(|end| mesh.vertices(cell)[end]);
            let other = first_seen.insert(ends, (normal, patch));
            if other.is_some_and(|(other_normal, other_patch)| {
                other_patch != patch || normal.dot(other_normal) < SMOOTH
            }) {
                creases.extend(segments(shape.edge((i, j), fineness)));
            }
        }
    }
    creases
}

/// The lines in which a plane cuts the interfaces of a solid.
pub(crate) fn interfaces_in(shapes: &Shapes, plane: Plane) -> Vec<[Point; 2]> {
    let mesh = &*shapes.mesh;
    let tolerance = Fineness::tolerance_in_space(mesh.bounds);
    let height = |point: Point| plane.height(point) + 2e-5 * mesh.bounds.extent();
    let mut lines = Vec::new();
    for (cell, face) in mesh.interfaces() {
        let shape = shapes.of(cell);
        let add = |piece: [Joint; 3]| {
            let crossings = edges(2).iter().filter_map(|&(i, j)| {
                let [from, to] = [i, j].map(|end| height(piece[end].0));
                ((from > 0.0) != (to > 0.0))
                    .then(|| piece[i].0.lerp(piece[j].0, from / (from - to)))
            });
            lines.extend(<[Point; 2]>::try_from(crossings.collect::<Vec<_>>()).ok());
        };
        let corners = [1, 2, 3].map(|i| DVec4::AXES[(face + i) % 4]);
        split(corners, |at| shape.point(at), tolerance, |_, _| true, add);
    }
    lines
}
