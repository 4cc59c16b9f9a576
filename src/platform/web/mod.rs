//! The web page and its workers. What needs the browser's own interfaces is in `assets/web/`.

pub(crate) mod files;
mod host;
pub(crate) mod jobs;
mod shelf;
pub(crate) mod window;

pub(crate) use shelf::Shelf;

pub(crate) const IS_PAGE: bool = true;
pub(crate) const HAS_THREADS: bool = false;
pub(crate) const HAS_SYSTEM_CLOCK: bool = false;

/// In bytes. A module's memory never shrinks, so what is in use cannot be told, and this is the room for one level.
pub(crate) fn free_memory() -> f64 {
    host::memory()
}

/// A page gets no signals.
pub(crate) fn on_stop(_asked: fn(), _warned: fn()) -> std::io::Result<()> {
    Ok(())
}
