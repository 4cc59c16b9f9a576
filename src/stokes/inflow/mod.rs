//! The developed flow through a flat section, as if its neighbours went on straight upstream.
//!
//! Its speed w solves −Δw = constant on the section, with each neighbour's condition on the rim.

mod line;
mod rim;
mod section;

use super::problem::Problem;
use super::profile::Profile;
use crate::error::{Result, refuse};
use crate::geometry::{Bounds, Point, describe};
use crate::mesh::Mesh;
use rim::Opening;

pub(crate) struct Developed {
    /// Into the fluid.
    pub direction: Point,
    pub profile: Profile,
    /// Of a unit of flow, with the neighbours at rest.
    pub unit: Profile,
}

/// For the faces of the patches that `is_section` picks, with `flow` going in.
pub(crate) fn developed(
    mesh: &Mesh,
    problem: &Problem,
    is_section: impl Fn(usize) -> bool,
    flow: f64,
) -> Result<Developed> {
    let faces = mesh
        .boundary_faces()
        .filter(|&(_, _, patch)| is_section(patch));
    let faces: Vec<_> = faces.map(|(cell, face, _)| (cell, face)).collect();
    let direction = -common_normal(mesh, &faces)?;
    let opening = Opening::new(mesh, problem, faces, is_section, direction);
    let [profile, unit] = match mesh.dim {
        2 => line::profiles(&opening, flow),
        _ => section::profiles(&opening, flow)?,
    };
    Ok(Developed {
        direction,
        profile,
        unit,
    })
}

fn common_normal(mesh: &Mesh, faces: &[(usize, usize)]) -> Result<Point> {
    /// Of the section's extent. Typed coordinates may leave it this uneven.
    const UNEVEN: f64 = 1e-3;
    let walls = || faces.iter().map(|&(cell, face)| mesh.true_wall(cell, face));
    let Some(first) = walls().next() else {
        refuse!("this boundary has no area for fluid to pass through");
    };
    let normal = walls()
        .map(|wall| wall.normal * wall.flat.measure())
        .sum::<Point>()
        .normalize_or_zero();
    let extent = Bounds::around(walls().flat_map(|wall| wall.flat.vertices().to_vec())).extent();
    let is_off = |offset: Point| offset.dot(normal).abs() > UNEVEN * extent;
    for wall in walls() {
        let mut corners = wall
            .flat
            .vertices()
            .iter()
            .map(|&corner| corner - first.flat.centre());
        let mut offsets = wall
            .bulge
            .into_iter()
            .flat_map(|bulge| bulge.offsets())
            .copied();
        if corners.any(is_off) || offsets.any(is_off) || wall.normal.dot(normal) < 1.0 - UNEVEN {
            refuse!(
                "`inflow` needs a flat section, and this boundary leaves its plane near {}. Give each opening a name of its own, or give a `velocity`",
                describe(wall.flat.centre(), mesh.dim)
            );
        }
    }
    Ok(normal)
}
