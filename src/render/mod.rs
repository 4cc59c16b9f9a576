//! Drawing with `wgpu`, with titles and colour bars: the same for the window and for `stokescope render`.

pub(crate) mod banner;
pub(crate) mod camera;
mod canvas;
mod colour_bar;
pub(crate) mod colours;
pub(crate) mod export;
pub(crate) mod figure;
pub(crate) mod gpu;
mod layers;
pub(crate) mod layout;
pub(crate) mod offscreen;
mod overlay;
pub(crate) mod pane;
pub(crate) mod theme;
pub(crate) mod typeset;
mod uniforms;
pub(crate) mod view;

#[cfg(test)]
mod tests;
