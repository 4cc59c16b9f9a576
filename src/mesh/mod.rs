//! Conforming meshes of triangles or tetrahedra: topology, generation, refinement and point location.

mod axis;
mod boxes;
mod bulge;
mod chains;
mod copies;
mod domain;
mod elimination;
mod facets;
pub(crate) mod generate;
mod images;
mod locate;
pub(crate) mod mend;
mod periods;
mod pieces;
pub(crate) mod refine;
mod regions;
mod roughness;
pub(crate) mod tag;
mod topology;
mod twins;
mod wall;

pub(crate) use bulge::Bulge;
pub(crate) use chains::Link;
#[cfg(feature = "window")]
pub(crate) use domain::Sighting;
pub(crate) use domain::{Domain, mirror_image};
pub(crate) use locate::Location;
pub(crate) use regions::MAX_REGIONS;
pub(crate) use roughness::Roughness;
pub(crate) use tag::NONE;
pub(crate) use topology::{Across, Boundaries, MAX_CELLS, Mesh, Patch, face_key};
pub(crate) use twins::Period;
pub(crate) use wall::Wall;

/// The most named boundaries that a case file or a mesh file may have.
pub(crate) const MAX_NAMES: usize = 5_000;

#[cfg(test)]
mod tests;
