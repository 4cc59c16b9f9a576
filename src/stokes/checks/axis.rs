//! A side that was surely meant to be the axis.

use crate::digits::short;
use crate::mesh::Mesh;
use crate::stokes::problem::{Condition, Problem};

/// Of the domain's greatest radius.
const HAIR: f64 = 2e-3;
/// A shorter stretch, in its own radii, is the tip of a body.
const LONG: f64 = 100.0;

/// However thin it is, a wall along the axis holds the fluid back.
pub(super) fn side_just_above(mesh: &Mesh, problem: &Problem) -> Option<String> {
    // Of each patch: the length that lies so near, and its greatest radius there.
    let mut stretches = vec![[0.0; 2]; problem.conditions.len()];
    for (cell, face, patch) in mesh.boundary_faces().filter(|_| problem.axisymmetric) {
        let wall = mesh.true_wall(cell, face);
        let radius = wall.flat.corners[0].y.max(wall.flat.corners[1].y);
        let is_axis = matches!(problem.conditions[patch], Condition::Axis);
        if !is_axis && wall.bulge.is_none() && radius <= HAIR * mesh.bounds.max.y {
            let [length, widest] = stretches[patch];
            stretches[patch] = [length + wall.flat.measure(), radius.max(widest)];
        }
    }
    let patch = stretches
        .iter()
        .position(|&[length, radius]| length > LONG * radius)?;
    let side = match mesh.boundaries.patches[patch].names.first() {
        Some(&name) => format!("the side `{}`", mesh.boundaries.names[name]),
        None => "a side".into(),
    };
    Some(format!(
        "{side} lies {} above the axis, so it is solved as a thin wire, which can change the whole flow. \
         If it is meant to be the axis, put it at y = 0",
        short(stretches[patch][1], 3)
    ))
}
