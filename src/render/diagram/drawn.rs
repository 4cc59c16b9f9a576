//! Where a diagram has put things.

use super::graph::Placed;
use crate::case::parameters::Assignment;
use crate::stokes::wall_stress::Station;
use egui::Pos2;
use std::sync::Arc;

/// The stations on each piece of a boundary.
pub(crate) type Pieces = Arc<Vec<Vec<Station>>>;

/// What the window needs in order to answer the pointer.
#[derive(Default)]
pub(crate) struct Drawn {
    pub placed: Option<Placed>,
    pub dots: Vec<Dot>,
    /// The plots along a boundary, and what they show of the current run.
    pub wall: Option<(Vec<Placed>, Pieces)>,
    /// The values of a sweep, each with its place and what to say of it.
    pub swept: Vec<(Pos2, Assignment, String)>,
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
