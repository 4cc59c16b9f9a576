//! Case files, settings as text, Gmsh meshes, lessons, and everything that is written out.

pub(crate) mod builtin;
mod case;
#[cfg(feature = "window")]
pub(crate) mod draft;
pub(crate) mod files;
pub(crate) mod gmsh;
#[cfg(feature = "window")]
pub(crate) mod lesson;
mod opened;
pub(crate) mod options;
mod physics;
pub(crate) mod report;
pub(crate) mod saved;
mod shape;
pub(crate) mod svg;
pub(crate) mod text;
mod toml;
#[cfg(feature = "window")]
pub(crate) mod views;
pub(crate) mod vtu;

pub use case::Case;
#[cfg(test)]
pub(crate) use case::MeshSource;
pub(crate) use opened::Opened;

#[cfg(test)]
mod tests;
