//! Drawing with `wgpu`, with titles and colour bars: the same for the window and for `stokescope render`.

mod animation;
pub(crate) mod banner;
pub(crate) mod camera;
pub(crate) mod colours;
pub(crate) mod diagram;
pub(crate) mod export;
pub(crate) mod figure;
pub(crate) mod formula;
pub(crate) mod gpu;
pub(crate) mod layout;
pub(crate) mod offscreen;
pub(crate) mod pane;
pub(crate) mod phases;
pub(crate) mod theme;
pub(crate) mod typeset;
pub(crate) mod view;

#[cfg(test)]
mod tests;
