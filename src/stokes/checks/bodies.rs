//! Free bodies whose motion is not determined.

use crate::error::{Result, refuse};
use crate::geometry::describe;
use crate::mesh::Mesh;
use crate::stokes::freedom::freedoms;
use crate::stokes::problem::{Condition, Problem};
use rustc_hash::FxHashMap;

/// Refuses a body that touches anything, or that could go anywhere together with the fluid.
pub(crate) fn check_body(mesh: &Mesh, problem: &Problem, body: usize) -> Result<()> {
    let boundary = problem.bodies[body].boundary;
    let has_area = |&(_, _, patch): &(usize, usize, usize)| {
        !matches!(problem.conditions[patch], Condition::Axis)
    };
    let own = || mesh.faces_of(boundary).filter(has_area);
    let Some((first_cell, _, first_patch)) = own().next() else {
        refuse!("this boundary has no area, so it is no body");
    };
    if let Condition::Slip {
        length: f64::INFINITY,
        ..
    } = problem.conditions[first_patch]
        && (problem.swirls || !problem.axisymmetric)
    {
        refuse!(
            "a free body needs some friction, since with none a round one could spin at any rate. Give it a `slip_length`"
        );
    }

    // Figures that touch have vertices of their own there, so it is the points that count.
    let place = |vertex: usize| {
        mesh.points[vertex]
            .to_array()
            .map(|coordinate| (coordinate + 0.0).to_bits())
    };
    let surface: FxHashMap<_, usize> = own()
        .flat_map(|(cell, face, _)| mesh.face_vertices(cell, face))
        .map(|vertex| (place(vertex), vertex))
        .collect();
    for (cell, face, patch) in mesh.boundary_faces().filter(has_area) {
        let names = &mesh.boundaries.patches[patch].names;
        if !names.contains(&boundary)
            && let Some(&vertex) = mesh
                .face_vertices(cell, face)
                .find_map(|vertex| surface.get(&place(vertex)))
        {
            let other = names.first().map_or("another boundary".into(), |&name| {
                format!("`{}`", mesh.boundaries.names[name])
            });
            let cure = match problem.conditions[patch] {
                Condition::Periodic { .. } => {
                    "Shift the periodic cell so that the body is inside it"
                }
                _ => "Leave a gap, or give all of its surface one name",
            };
            refuse!(
                "a free body must have fluid all round it, and this one meets {other} at {}. {cure}",
                describe(mesh.points[vertex], mesh.dim)
            );
        }
    }

    let mut unheld = problem.clone();
    for patch in
        (0..problem.conditions.len()).filter(|&patch| problem.body_at(mesh, patch).is_some())
    {
        unheld.conditions[patch] = Condition::Axis;
    }
    let piece = mesh.pieces().of(first_cell);
    if let Some(freedom) = freedoms(mesh, &unheld)
        .iter()
        .find(|freedom| freedom.piece == piece && !freedom.is_resisted)
    {
        refuse!(
            "the fluid and this free body could {} together at any speed, since nothing holds them. Make some other boundary a wall",
            freedom.motion.in_words(mesh.bounds, mesh.dim)
        );
    }
    Ok(())
}
