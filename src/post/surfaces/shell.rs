//! The boundary of a spatial domain: its faces to shade, and arrows where a velocity is given.

use super::clip_box::{ClipBox, Lines};
use super::conditions::{Face, Kind, SMOOTH, faces, kind_of, top_speed};
use super::pieces::{Fineness, Joint, split};
use super::shape::Shapes;
use super::surface::{Corner, Surface};
use crate::adapt::Level;
use crate::geometry::Point;
use glam::DVec4;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub(crate) struct Shell {
    /// Anticlockwise as the fluid sees them. A corner's `at` holds the normal into the fluid, then 1 if a
    /// velocity other than zero is given, −1 if the face is open, up to 2 if it slips, and otherwise 0.
    pub faces: Arc<Surface>,
    pub arrows: Arc<Lines>,
}

impl Shell {
    pub fn new(level: &Level, shapes: &Shapes, clip_box: ClipBox) -> Self {
        let mut faces = faces(&level.mesh, &level.problem);
        faces.sort_by_key(|face| face.patch);
        let mut corners = Vec::new();
        let mut strokes = Vec::new();
        for patch in faces.chunk_by(|a, b| a.patch == b.patch) {
            let tint = match kind_of(patch, &level.problem, level.fastest) {
                Kind::Wall | Kind::Axis => 0.0,
                Kind::Periodic(_) | Kind::Open | Kind::Stress | Kind::Pressure => -1.0,
                Kind::Sliding | Kind::Passage | Kind::Inflow => 1.0,
                Kind::SlipLength(_) => 1.5,
                Kind::Slip => 2.0,
            };
            corners.extend(triangles(shapes, patch, tint, clip_box));
            if tint == 1.0 {
                strokes.extend(arrows(patch, level.mesh.bounds.extent()));
            }
        }
        Self {
            faces: Arc::new(Surface { clip_box, corners }),
            arrows: Arc::new(Lines::unclipped(clip_box, strokes)),
        }
    }
}

/// With normals that are averaged at each vertex, but not across a crease, so that a sphere looks round.
fn triangles(shapes: &Shapes, patch: &[Face], tint: f32, clip_box: ClipBox) -> Vec<Corner> {
    let mesh = &*shapes.mesh;
    let tolerance = Fineness::tolerance_in_space(mesh.bounds);
    let corners_of = |face: &Face| {
        let [a, b, c] = [1, 2, 3].map(|i| (face.face + i) % 4);
        let points = mesh.simplex(face.cell).corners;
        let turn = (points[b] - points[a]).cross(points[c] - points[a]);
        if turn.dot(face.outward) < 0.0 {
            [a, b, c]
        } else {
            [a, c, b]
        }
    };
    let mut normals: FxHashMap<u32, Vec<Point>> = FxHashMap::default();
    for face in patch {
        let shape = shapes.of(face.cell);
        for i in corners_of(face) {
            let around = normals.entry(mesh.vertices(face.cell)[i]).or_default();
            around.push(shape.normal(face.face, DVec4::AXES[i]));
        }
    }
    let mut all = Vec::new();
    for face in patch {
        let shape = shapes.of(face.cell);
        let corners = corners_of(face);
        // Facets that were chosen in place of a curved wall are there to be seen.
        let is_facet =
            mesh.has_straight_walls() && mesh.bulges().contains_key(&(face.cell, face.face));
        let to_average = |i: usize| {
            let own = shape.normal(face.face, DVec4::AXES[i]);
            let around = normals[&mesh.vertices(face.cell)[i]].iter();
            let sum: Point = around.filter(|n| !is_facet && n.dot(own) > SMOOTH).sum();
            (i, sum.normalize_or(own) - own)
        };
        let changes = corners.map(to_average);
        let corner = |(point, at): Joint| {
            let change: Point = changes.iter().map(|&(i, change)| change * at[i]).sum();
            let inward = -(shape.normal(face.face, at) + change);
            Corner::new(clip_box, 0, (point, inward.extend(tint.into())))
        };
        let add = |piece: [Joint; 3]| all.extend(piece.map(corner));
        let corners = corners.map(|i| DVec4::AXES[i]);
        split(corners, |at| shape.point(at), tolerance, |_, _| true, add);
    }
    all
}

/// Arrows just outside a patch, at the middles of its sides: a flat lid gets one, a turning sphere a few.
fn arrows(patch: &[Face], extent: f64) -> Vec<[Point; 2]> {
    let mut sides: Vec<Vec<Face>> = Vec::new();
    for face in patch {
        let alike = |side: &&mut Vec<Face>| side[0].outward.dot(face.outward) > 0.3;
        match sides.iter_mut().find(alike) {
            Some(side) => side.push(*face),
            None => sides.push(vec![*face]),
        }
    }
    // Of sides that move the same way, the one where most fluid enters speaks for all.
    let outflow = |side: &[Face]| {
        side.iter()
            .map(|face| face.measure * face.velocity.dot(face.outward))
            .sum::<f64>()
    };
    let heading = |side: &[Face]| {
        side.iter()
            .map(|face| face.measure * face.velocity)
            .sum::<Point>()
            .normalize_or_zero()
    };
    sides.sort_by(|a, b| outflow(a).total_cmp(&outflow(b)));
    let is_first = |&i: &usize| {
        sides[..i]
            .iter()
            .all(|other| heading(other).dot(heading(&sides[i])) < SMOOTH)
    };
    let fastest = top_speed(patch);
    let arrow = |side: &Vec<Face>| {
        let motion = |face: &Face| face.measure * face.velocity.length();
        let weighted: Point = side.iter().map(|face| face.centre * motion(face)).sum();
        let middle = weighted / side.iter().map(motion).sum::<f64>();
        let distance = |face: &&Face| face.centre.distance(middle);
        let face = side
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let ahead = face.velocity.try_normalize()?;
        let width = side.iter().map(|face| face.measure).sum::<f64>().sqrt();
        let length = (0.4 * width).max(0.04 * extent) * top_speed(side) / fastest;
        let on_face = middle + face.outward * face.outward.dot(face.centre - middle);
        let clearance = length * (0.3 + 0.3 * ahead.dot(face.outward).abs());
        let tip = on_face + face.outward * clearance + ahead * length / 2.0;
        let across = ahead.cross(face.outward).try_normalize();
        let across = across.unwrap_or(ahead.any_orthonormal_vector());
        let barbs = [across, -across, ahead.cross(across), across.cross(ahead)];
        let mut strokes = vec![[tip - ahead * length, tip]];
        strokes.extend(barbs.map(|barb| [tip + (0.09 * barb - 0.25 * ahead) * length, tip]));
        Some(strokes)
    };
    let distinct = (0..sides.len()).filter(is_first);
    distinct
        .filter_map(|i| arrow(&sides[i]))
        .flatten()
        .collect()
}
