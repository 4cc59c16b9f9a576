//! All that differs between the desktop and the web page: the clock, files, memory and background jobs.
//!
//! The two folders offer the same names. No other module asks which of them it is compiled with.

#[cfg(not(target_arch = "wasm32"))]
mod desktop;
#[cfg(target_arch = "wasm32")]
mod web;

#[cfg(not(target_arch = "wasm32"))]
pub(crate) use desktop::*;
#[cfg(target_arch = "wasm32")]
pub(crate) use web::*;

pub(crate) use web_time::Instant;

/// What a file dialog is asked for.
#[cfg(feature = "window")]
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Choice {
    ExistingFile,
    NewFile,
    Folder,
}

/// Why a window could not be opened.
#[cfg(feature = "window")]
#[cfg_attr(
    target_arch = "wasm32",
    expect(dead_code, reason = "the page reports these itself")
)]
pub(crate) enum NoWindow {
    NoDisplay,
    NoAdapter(String),
    Other(String),
}

/// Carries out a request in a worker, and posts each message that comes of it.
#[cfg(feature = "window")]
pub(crate) type Server = fn(&[u8], fn(&[u8]));

#[cfg(test)]
mod tests;
