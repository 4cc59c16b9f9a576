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
    let material = |&(cell, _): &(usize, usize)| &problem.medium.materials[mesh.region(cell)];
    let viscosity = |face| {
        Some(material(face))
            .filter(|material| material.permeability.is_none())?
            .viscosity
            .program
            .constant()
    };
    if faces
        .iter()
        .any(|face| viscosity(face).is_none() || viscosity(face) != viscosity(&faces[0]))
    {
        refuse!(
            "`inflow` has the profile of one open fluid, and this section has a viscosity that varies, or is porous. Give it a `pressure` or a `velocity`"
        );
    }
    let opening = Opening::new(mesh, problem, faces, is_section, direction);
    let ridges = opening
        .faces
        .iter()
        .flat_map(|&(cell, face)| (0..mesh.dim).map(move |corner| mesh.ridge(cell, face, corner)));
    if mesh.dim == 3
        && ridges
            .filter_map(|ridge| opening.neighbour(ridge))
            .any(|patch| problem.conditions[patch].is_periodic())
    {
        refuse!(
            "in 3D, `inflow` has no profile for a section that ends on a period. Give it a `pressure` or a `velocity`"
        );
    }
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
