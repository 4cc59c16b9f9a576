//! The small pieces of the window's state, which several panels share.

use crate::adapt::Measure;
use crate::case::lesson::Lesson;
use crate::geometry::Point;
use crate::post::{quantity::Quantity, scene::Scene};
use egui::Pos2;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Severity {
    Note,
    Warning,
    Error,
}

/// The things that would drop unsaved edits.
#[derive(Clone)]
pub(super) enum Action {
    Open(PathBuf),
    Reload,
    /// A step of a lesson.
    Teach(Arc<Lesson>, usize),
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Tool {
    Move,
    Profile,
    Seed,
}

/// What the pointer is on. The panels are drawn one after another, so each also sees the frame before.
#[derive(Default)]
pub(super) struct Hover {
    /// A cell of the current run, under the pointer in a view or in the marking chart.
    pub cell: Option<usize>,
    pub found_cell: Option<usize>,
    /// θ, while a control holds it.
    pub held_theta: Option<f64>,
    pub holding_theta: Option<f64>,
    /// The middle of θ's slider.
    pub theta_slider: Pos2,
    /// Whether a control has the keyboard's focus.
    pub focused: bool,
}

impl Hover {
    pub fn next_frame(&mut self) {
        (self.cell, self.held_theta) = (self.found_cell.take(), self.holding_theta.take());
    }
}

#[derive(Default)]
pub(super) struct PlotOptions {
    /// None shows the estimator, with the true error where it is known.
    pub norm: Option<Measure>,
    pub against_time: bool,
    /// The current run's points on the screen, as last drawn.
    pub places: Vec<egui::Pos2>,
}

pub(super) struct Teaching {
    pub lesson: Arc<Lesson>,
    pub step: usize,
}

pub(super) struct Profile {
    pub ends: [Point; 2],
    pub quantity: Quantity,
}

impl Profile {
    /// The speed by default.
    pub fn new(ends: [Point; 2], quantity: Option<Quantity>) -> Self {
        Self {
            ends,
            quantity: quantity.unwrap_or(Quantity::Speed),
        }
    }

    /// The distance along the line and the value, for each stretch that is in the fluid.
    pub fn stretches(&self, scene: &Scene) -> Vec<Vec<[f64; 2]>> {
        const SAMPLES: usize = 400;
        let ([from, to], Some(layer)) = (self.ends, scene.layer(self.quantity)) else {
            return Vec::new();
        };
        let sample = |t: f64| {
            Some([
                t * from.distance(to),
                layer
                    .values
                    .at(&scene.level().mesh.locate(from.lerp(to, t))?),
            ])
        };
        let samples: Vec<Option<[f64; 2]>> = (0..=SAMPLES)
            .map(|i| sample(i as f64 / SAMPLES as f64))
            .collect();
        samples
            .split(Option::is_none)
            .filter(|stretch| !stretch.is_empty())
            .map(|stretch| stretch.iter().flatten().copied().collect())
            .collect()
    }
}
