//! The boundary of a spatial domain: its faces to shade, and arrows where a velocity is given.

use super::clip_box::{ClipBox, Lines};
use super::conditions::{Face, Kind, SMOOTH, faces, kind_of, top_speed};
use super::surface::{Corner, Surface};
use crate::adapt::Level;
use crate::geometry::Point;
use crate::mesh::{Mesh, face_key};
use crate::stokes::Problem;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub(crate) struct Shell {
    /// Anticlockwise as the fluid sees them. A corner's `at` holds the normal into the fluid, then 1 if a
    /// velocity other than zero is given, −1 if the face is open, and otherwise 0.
    pub faces: Arc<Surface>,
    pub arrows: Arc<Lines>,
}

impl Shell {
    pub fn new(level: &Level, problem: &Problem, clip_box: ClipBox) -> Self {
        let mut faces = faces(&level.mesh, problem);
        faces.sort_by_key(|face| face.patch);
        let mut corners = Vec::new();
        let mut strokes = Vec::new();
        for patch in faces.chunk_by(|a, b| a.patch == b.patch) {
            let tint = match kind_of(patch, problem, level.fastest) {
                Kind::Wall => 0.0,
                Kind::Open => -1.0,
                Kind::Sliding | Kind::Passage => 1.0,
            };
            corners.extend(triangles(&level.mesh, patch, tint, clip_box));
            if tint > 0.0 {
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
fn triangles(mesh: &Mesh, patch: &[Face], tint: f32, clip_box: ClipBox) -> Vec<Corner> {
    let vertices = |face: &Face| {
        let [a, b, c] = face_key(&mesh.cells[face.cell].vertices, face.face).map(|v| v as usize);
        let turn = (mesh.points[b] - mesh.points[a]).cross(mesh.points[c] - mesh.points[a]);
        if turn.dot(face.outward) < 0.0 {
            [a, b, c]
        } else {
            [a, c, b]
        }
    };
    let mut normals: FxHashMap<usize, Vec<Point>> = FxHashMap::default();
    for face in patch {
        for vertex in vertices(face) {
            normals.entry(vertex).or_default().push(face.outward);
        }
    }
    let corner = |face: &Face, vertex: usize| {
        let around = normals[&vertex].iter();
        let sum: Point = around.filter(|n| n.dot(face.outward) > SMOOTH).sum();
        Corner {
            position: clip_box.local(mesh.points[vertex]),
            cell: 0,
            at: (-sum.normalize_or_zero()).as_vec3().extend(tint).into(),
        }
    };
    let of_face = |face| vertices(face).map(|vertex| corner(face, vertex));
    patch.iter().flat_map(of_face).collect()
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
