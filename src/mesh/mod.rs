//! Conforming meshes of triangles or tetrahedra: topology, generation, refinement and point location.

mod axis;
pub(crate) mod bisect;
mod boxes;
mod bulge;
mod chains;
mod chord;
pub(crate) mod curve;
mod domain;
mod elimination;
pub(crate) mod extrude;
mod facets;
mod follow_walls;
pub(crate) mod grid;
mod layers;
mod locate;
pub(crate) mod outline;
mod pieces;
mod regular;
mod repair;
mod room;
mod roughness;
pub(crate) mod spline;
pub(crate) mod tag;
mod thin_walls;
mod topology;
pub(crate) mod triangulate;
mod wall;

pub(crate) use bulge::Bulge;
pub(crate) use chains::Link;
#[cfg(feature = "window")]
pub(crate) use domain::Sighting;
pub(crate) use domain::{Domain, mirror_image};
pub(crate) use locate::Location;
pub(crate) use roughness::Roughness;
pub(crate) use tag::NONE;
pub(crate) use topology::{Across, Boundaries, MAX_CELLS, Mesh, Patch, face_key};
pub(crate) use wall::Wall;

/// The most named boundaries that a case file or a mesh file may have.
pub(crate) const MAX_NAMES: usize = 5_000;

#[cfg(test)]
mod tests;
