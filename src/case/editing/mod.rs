//! Changing a case, always as a change of its text.

#[cfg(feature = "window")]
pub(crate) mod defining;
#[cfg(feature = "window")]
pub(crate) mod draft;
#[cfg(feature = "window")]
pub(crate) mod materials;
pub(crate) mod rewrite;
#[cfg(feature = "window")]
pub(crate) mod save;
