//! Case files, lessons, and settings as text.

mod build;
pub(crate) mod builtin;
#[cfg(feature = "window")]
pub(crate) mod defining;
pub(crate) mod depth;
#[cfg(feature = "window")]
pub(crate) mod draft;
#[cfg(feature = "window")]
pub(crate) mod dye;
mod first_mesh;
#[cfg(feature = "window")]
pub(crate) mod lesson;
#[cfg(feature = "window")]
pub(crate) mod link;
pub(crate) mod options;
pub(crate) mod parameters;
mod patch;
mod physics;
mod read;
mod rewrite;
#[cfg(feature = "window")]
pub(crate) mod save;
mod shape;
mod sides;
#[cfg(feature = "window")]
pub(crate) mod sight;
#[cfg(feature = "window")]
pub(crate) mod sketch;
mod spec;
mod strays;
#[cfg(feature = "window")]
pub(crate) mod tex;
mod toml;
mod value;
#[cfg(feature = "window")]
pub(crate) mod views;
mod write;

pub use build::Case;
pub(crate) use first_mesh::MeshSource;

/// The largest case or lesson file.
pub(crate) const MAX_MEGABYTES: u64 = 2;

#[cfg(test)]
mod tests;
