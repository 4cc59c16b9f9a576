//! Lessons and links, which hold a case with its settings and its view.

#[cfg(feature = "window")]
pub(crate) mod dye;
#[cfg(feature = "window")]
pub(crate) mod lesson;
#[cfg(feature = "window")]
pub(crate) mod link;
#[cfg(feature = "window")]
pub(crate) mod sight;
#[cfg(feature = "window")]
pub(crate) mod tex;
#[cfg(feature = "window")]
pub(crate) mod views;
