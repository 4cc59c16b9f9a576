//! Linux, Windows and macOS.

pub(crate) mod files;
#[cfg(feature = "window")]
pub(crate) mod jobs;
#[cfg(all(target_os = "macos", feature = "window"))]
mod macos;
pub(crate) mod memory;
mod replace;
#[cfg(feature = "window")]
mod shelf;
mod signals;
#[cfg(feature = "window")]
pub(crate) mod window;

pub(crate) use memory::free_memory;
#[cfg(feature = "window")]
pub(crate) use shelf::Shelf;
pub(crate) use signals::on_stop;

/// Whether this is the web page, which has downloads for files and links for paths.
#[cfg(feature = "window")]
pub(crate) const IS_PAGE: bool = false;
pub(crate) const HAS_THREADS: bool = true;
/// Whether other crates may read the standard library's clock.
pub(crate) const HAS_SYSTEM_CLOCK: bool = true;
