//! Whether the walls leave the fluid free to move as a whole. Then its flow is not determined.

use super::problem::{Condition, Problem};
use crate::digits::short;
use crate::fem::quadrature::Rule;
use crate::fem::sites;
use crate::geometry::{Bounds, Point, describe};
use crate::mesh::Mesh;
use faer::Mat;

/// A motion is free if its mean squared speed through the walls is below this, for a speed of 1.
/// A mesher's curved faces stand for a circle about this well.
const GRAZING: f64 = 2e-6;

/// A cell of a piece that is free, and how it can move.
pub(super) fn free_piece(mesh: &Mesh, problem: &Problem) -> Option<(usize, String)> {
    let pieces = mesh.pieces();
    let mut slip_faces = vec![Some(Vec::new()); pieces.count()];
    for (cell, face, patch) in mesh.boundary_faces() {
        match (&problem.conditions[patch], &mut slip_faces[pieces.of(cell)]) {
            (condition, faces) if condition.drags() => *faces = None,
            (Condition::Slip { .. }, Some(faces)) => faces.push((cell, face)),
            _ => {}
        }
    }
    let mut candidates = pieces.first_cells.iter().zip(slip_faces);
    candidates.find_map(|(&cell, faces)| Some((cell, free_motion(mesh, problem, &faces?)?)))
}

/// The rigid motion that crosses these faces least, if it hardly does.
fn free_motion(mesh: &Mesh, problem: &Problem, faces: &[(usize, usize)]) -> Option<String> {
    if faces.is_empty() {
        return Some("drift at any constant velocity".into());
    }
    let rule = Rule::new(mesh.dim - 1, 4);
    let sites: Vec<_> = faces
        .iter()
        .flat_map(|&(cell, face)| sites::on_wall(&mesh.true_wall(cell, face), &rule))
        .collect();
    let bounds = Bounds::around(sites.iter().map(|site| site.point));
    let area: f64 = sites.iter().map(|site| site.weight).sum();
    // 0 to 2 are the translations, and 3 to 5 the rotations.
    let motions: &[usize] = match mesh.dim {
        _ if problem.axisymmetric => &[0],
        2 => &[0, 1, 5],
        _ => &[0, 1, 2, 3, 4, 5],
    };
    let crossing = |motion: usize, site: &sites::Site| match motion {
        0..3 => site.normal[motion],
        _ => (site.point - bounds.centre()).cross(site.normal)[motion - 3] / bounds.extent(),
    };
    let products = Mat::from_fn(motions.len(), motions.len(), |i, j| {
        let product = |site: &sites::Site| {
            site.weight * crossing(motions[i], site) * crossing(motions[j], site)
        };
        sites.iter().map(product).sum::<f64>() / area
    });
    let eigen = products.self_adjoint_eigen(faer::Side::Lower).ok()?;
    // A flat wall that is tiny still stops a drift, since its normal is exact.
    let is_curved = faces
        .iter()
        .any(|&(cell, face)| mesh.true_wall(cell, face).bulge.is_some());
    if eigen.S()[0]
        > if is_curved {
            GRAZING
        } else {
            GRAZING * GRAZING
        }
    {
        return None;
    }
    let mut parts = [Point::ZERO; 2];
    for (i, &motion) in motions.iter().enumerate() {
        parts[motion / 3][motion % 3] = eigen.U()[(i, 0)];
    }
    let [drift, spin] = [parts[0], parts[1] / bounds.extent()];
    let tidy =
        |vector: Point, scale: f64| vector.map(|c| if c.abs() < 1e-4 * scale { 0.0 } else { c });
    if parts[1].length() < 1e-3 {
        let direction = tidy(drift * drift[drift.abs().max_position()].signum(), 1.0)
            .to_array()
            .map(|c| short(c, 3));
        return Some(format!(
            "drift along ({})",
            direction[..mesh.dim].join(", ")
        ));
    }
    let centre = bounds.centre() + spin.cross(drift) / spin.length_squared();
    Some(format!(
        "turn about {}",
        describe(tidy(centre, bounds.extent()), mesh.dim)
    ))
}
