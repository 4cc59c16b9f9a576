//! Where a diagram has put things.

use super::graph::Placed;
use egui::Pos2;

/// What the window needs in order to answer the pointer.
#[derive(Default)]
pub(crate) struct Drawn {
    pub placed: Option<Placed>,
    pub dots: Vec<Dot>,
    /// For those who cannot see it.
    pub summary: String,
}

/// A level on the screen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dot {
    pub run: usize,
    pub level: usize,
    pub value: f64,
    pub at: Pos2,
}
