//! Case files, lessons, and settings as text.

mod build;
pub(crate) mod building;
pub(crate) mod builtin;
pub(crate) mod editing;
pub(crate) mod file;
pub(crate) mod options;
pub(crate) mod parameters;
pub(crate) mod release;
pub(crate) mod sharing;
#[cfg(feature = "window")]
pub(crate) mod sketch;
mod strays;

pub use build::Case;
pub(crate) use building::first_mesh::MeshSource;

/// The largest case or lesson file.
pub(crate) const MAX_MEGABYTES: u64 = 2;

#[cfg(test)]
mod tests;
