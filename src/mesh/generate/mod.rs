//! First meshes, from the shapes that a case describes.

pub(crate) mod chord;
pub(crate) mod curve;
mod delaunay;
pub(crate) mod extrude;
mod finish;
pub(crate) mod grid;
mod locality;
pub(crate) mod outline;
mod overlay;
mod pairing;
pub(crate) mod plates;
mod segment;
pub(crate) mod spline;
pub(crate) mod triangulate;
