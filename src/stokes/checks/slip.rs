//! Walls that slip, in ways that give a wrong flow.

use crate::geometry::{Point, describe};
use crate::mesh::Mesh;
use crate::stokes::problem::{Condition, Problem};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// Babuška's paradox: the shear stress on a curve depends on its curvature, which no polygon has.
pub(in crate::stokes) fn slipping_polygon(mesh: &Mesh, problem: &Problem) -> Option<String> {
    let point = mesh.faceted_curve(|patch| problem.conditions[patch].slips())?;
    Some(format!(
        "the wall that slips near {} seems to be a curve made of flat faces. The flow along it is then not that \
         along the curve, however many faces there are. Give it its true shape: as an arc or a curve in an outline, \
         or with Mesh.ElementOrder = 2 in Gmsh",
        describe(point, mesh.dim)
    ))
}

/// A plug flow that fast leaves no digits for the stress.
pub(super) fn huge_slip_length(mesh: &Mesh, problem: &Problem) -> Option<String> {
    const MOST_EXTENTS: f64 = 1e12;
    let huge = MOST_EXTENTS * mesh.bounds.extent()..f64::INFINITY;
    let is_huge =
        |c: &Condition| matches!(c, Condition::Slip { length, .. } if huge.contains(length));
    problem.conditions.iter().any(is_huge).then(|| {
        "a slip_length is over 1e12 times the size of the domain, so round-off may spoil the forces. Use slip = true".into()
    })
}

/// A fluid that slips turns through a bend as a solid, which costs nothing. An opening asks for ∂u/∂n = 0
/// instead, and so can drive that turn either way.
pub(super) fn bend_at_opening(mesh: &Mesh, problem: &Problem) -> Option<String> {
    /// In widths of the opening. A gentler bend is as good as straight.
    const LARGEST_RADIUS: f64 = 10.0;
    let rims = rims_that_slip(mesh, problem);
    let mut middle = [0.0; 4];
    middle[..mesh.dim].fill(1.0 / mesh.dim as f64);
    let bend = |(cell, face, patch): (usize, usize, usize)| {
        let Condition::Slip { length, .. } = problem.conditions[patch] else {
            return None;
        };
        let wall = mesh.true_wall(cell, face);
        let curvature = wall.curvatures(&[middle])[0];
        let is_disturbed = |rim: &Rim| {
            let radius = rim.normal.dot(curvature * rim.normal).abs().recip();
            let reach = rim.width.min(2.0 * radius);
            let is_near = |vertex: &Point| vertex.distance(rim.point) < reach;
            radius < length.min(LARGEST_RADIUS * rim.width)
                && wall.flat.vertices().iter().any(is_near)
        };
        (wall.bulge.is_some() && rims.iter().any(is_disturbed)).then(|| wall.point(&middle))
    };
    let point = mesh.boundary_faces().find_map(bend)?;
    Some(format!(
        "the wall that slips bends at {}, close to a pressure or a traction. Such an opening suits straight flow only, \
         so the flux can be far off, or have the wrong sign. Put a straight length of two widths between them",
        describe(point, mesh.dim)
    ))
}

/// A place where an opening meets a wall that slips.
struct Rim {
    point: Point,
    /// Of the opening.
    normal: Point,
    width: f64,
}

fn rims_that_slip(mesh: &Mesh, problem: &Problem) -> Vec<Rim> {
    let mut slipping = FxHashSet::default();
    let mut openings: BTreeMap<usize, Vec<(usize, usize)>> = BTreeMap::new();
    for (cell, face, patch) in mesh.boundary_faces() {
        if problem.conditions[patch].slips() {
            slipping.extend((0..mesh.dim).map(|corner| mesh.ridge(cell, face, corner)));
        } else if !problem.medium.is_stress_form
            && matches!(
                problem.conditions[patch],
                Condition::Traction(_) | Condition::Pressure(_)
            )
        {
            openings.entry(patch).or_default().push((cell, face));
        }
    }
    let mut rims = Vec::new();
    for faces in openings.values() {
        let walls = faces.iter().map(|&(cell, face)| mesh.true_wall(cell, face));
        let area: f64 = walls.clone().map(|wall| wall.flat.measure()).sum();
        let width = area.powf(1.0 / (mesh.dim - 1) as f64);
        for (&(cell, face), wall) in faces.iter().zip(walls) {
            let slips = |&corner: &usize| slipping.contains(&mesh.ridge(cell, face, corner));
            rims.extend((0..mesh.dim).filter(slips).map(|corner| Rim {
                point: wall.flat.face(corner).centre(),
                normal: wall.normal,
                width,
            }));
        }
    }
    rims
}
