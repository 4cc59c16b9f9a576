//! From the description of a case to its first mesh and its problem.

pub(crate) mod definitions;
pub(crate) mod depth;
pub(crate) mod first_mesh;
mod given;
mod materials;
mod periods;
pub(crate) mod physics;
mod problem;
pub(crate) mod shape;
pub(crate) mod sides;
