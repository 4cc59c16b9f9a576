//! Case files, lessons, and settings as text.

mod build;
pub(crate) mod builtin;
#[cfg(feature = "window")]
pub(crate) mod draft;
#[cfg(feature = "window")]
pub(crate) mod lesson;
pub(crate) mod options;
mod physics;
mod shape;
mod toml;
#[cfg(feature = "window")]
pub(crate) mod views;

pub use build::Case;
pub(crate) use build::MeshSource;
