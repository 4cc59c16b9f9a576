//! Conforming meshes of triangles or tetrahedra: topology, generation, bisection and point location.

pub(crate) mod bisect;
pub(crate) mod grid;
mod locate;
pub(crate) mod outline;
mod topology;
mod triangulate;

pub(crate) use locate::Location;
pub(crate) use topology::{Across, Boundaries, MAX_CELLS, Mesh, NONE, Patch, face_key};

#[cfg(test)]
mod tests;
