//! What a cell needs, by what the solution shows in it.
//!
//! A cell's error is about the first of the flow's modes that its order leaves out. So its E_K, over the highest modes
//! that it has, tells how fast they fall. Where they fall fast the flow is smooth, and a higher order gains most.

use crate::fem::field::Value;
use crate::linalg::sparse::Lists;
use crate::mesh::Mesh;
use crate::stokes::{MAX_ORDER, Solution};

use rustc_hash::FxHashMap;

/// A cell is rough if its E_K is at least this part of its highest modes.
const ROUGH_FROM: f64 = 0.9;
/// A share below this part of a neighbour's may be no more than what spills over from there.
const SPILLS_OVER: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Treatment {
    Raise,
    Split,
    /// The flow is singular at this vertex, so the cell is split again and again towards it.
    Grade(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Diagnosis {
    pub treatment: Treatment,
    pub order: usize,
    /// E_K²
    pub share: f64,
    /// The factor by which E_K² is likely to fall with each order.
    pub decay: f64,
    pub is_smooth: bool,
}

/// The highest order that `hp` gives a cell. In space, higher ones cost more than they gain.
pub(super) fn highest_order(dim: usize) -> usize {
    if dim == 2 { MAX_ORDER } else { 6 }
}

/// `shares` holds each cell's E_K².
pub(crate) fn diagnose(mesh: &Mesh, solution: &Solution, shares: &[f64]) -> Vec<Diagnosis> {
    let ratio = |(share, top): (&f64, &f64)| (share / top.max(f64::MIN_POSITIVE)).sqrt();
    let ratios: Vec<f64> = shares.iter().zip(&solution.top_modes).map(ratio).collect();
    let around = mesh.cells_at_vertices();
    let singular = singular_vertices(mesh, &around, shares, &ratios);
    let largest_at: Vec<f64> = (0..around.len())
        .map(|vertex| {
            around[vertex]
                .iter()
                .map(|&cell| shares[cell as usize])
                .fold(0.0, f64::max)
        })
        .collect();
    let diagnosis = |cell: usize| {
        let order = usize::from(solution.orders[cell]);
        let vertices = || mesh.vertices(cell).iter().copied();
        // A large error spills into the cells around, though the flow is smooth there.
        let is_polluted =
            vertices().any(|vertex| shares[cell] < SPILLS_OVER * largest_at[vertex as usize]);
        let is_smooth = ratios[cell] < ROUGH_FROM || is_polluted;
        let treatment = match vertices().find(|&vertex| singular[vertex as usize]) {
            Some(vertex) => Treatment::Grade(vertex),
            None if is_smooth && order < highest_order(mesh.dim) => Treatment::Raise,
            None => Treatment::Split,
        };

        // The modes further on seldom fall as fast as the first, and no order gains more than a digit.
        let decay = (1.5 * ratios[cell]).clamp(0.1, 0.25).powi(2);
        Diagnosis {
            treatment,
            order,
            share: shares[cell],
            decay,
            is_smooth,
        }
    };
    (0..shares.len()).map(diagnosis).collect()
}

/// A vertex is singular if the modes fall slowly in the cells round it, and their shares stand above those round each
/// vertex next to it. Less evidence will do where a corner juts into the fluid.
/// In space, singularities lie along whole edges, and no vertex stands out.
fn singular_vertices(mesh: &Mesh, around: &Lists, shares: &[f64], ratios: &[f64]) -> Vec<bool> {
    let mean = |values: &[f64], vertex: usize| {
        let logarithms = around[vertex]
            .iter()
            .map(|&cell| values[cell as usize].max(f64::MIN_POSITIVE).ln());
        (logarithms.sum::<f64>() / around[vertex].len() as f64).exp()
    };
    let heights: Vec<f64> = (0..around.len())
        .map(|vertex| mean(shares, vertex))
        .collect();
    let kinks = kinks(mesh);
    let is_singular = |vertex: usize| {
        let neighbours = around[vertex]
            .iter()
            .flat_map(|&cell| mesh.vertices(cell as usize));
        let others = neighbours.filter(|&&other| other as usize != vertex);
        let prominence = heights[vertex]
            / others
                .map(|&other| heights[other as usize])
                .fold(0.0, f64::max);
        let ratio = mean(ratios, vertex);

        match kinks[vertex] {
            Kink::Jutting => ratio > 0.05,
            Kink::Other => prominence > 1.0 && ratio > 0.25,
            Kink::None => prominence > 2.0 && ratio > 0.4,
        }
    };
    (0..around.len())
        .map(|vertex| mesh.dim == 2 && is_singular(vertex))
        .collect()
}

#[derive(Clone, Copy)]
enum Kink {
    None,
    /// A corner at which the fluid fills more than a half-plane.
    Jutting,
    /// Any other corner, or a change of the boundary's name.
    Other,
}

/// What the boundary of a plane mesh does at each vertex.
fn kinks(mesh: &Mesh) -> Vec<Kink> {
    /// A wall that turns by less, in radians, counts as smooth.
    const CORNER: f64 = 0.2;
    let mut kinks = vec![Kink::None; mesh.points.len()];
    let mut first_sides = FxHashMap::default();
    for (cell, face, patch) in mesh.boundary_faces().filter(|_| mesh.dim == 2) {
        let wall = mesh.wall(cell, face);
        for (end, vertex) in mesh.face_vertices(cell, face).enumerate() {
            let normal = wall.spot(&Value::AXES[end].to_array()).normal;
            let Some((other_normal, other_patch)) = first_sides.insert(vertex, (normal, patch))
            else {
                continue;
            };
            let along = wall.flat.corners[1 - end] - wall.flat.corners[end];
            let turn = normal.angle_between(other_normal);
            // The tip of a plate turns the wall right round.
            let juts = along.normalize().dot(other_normal) > -0.01;
            kinks[vertex] = match turn > CORNER {
                true if juts => Kink::Jutting,
                false if patch == other_patch => Kink::None,
                _ => Kink::Other,
            };
        }
    }
    kinks
}
