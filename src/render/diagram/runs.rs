//! The runs on a plot, and the names that tell them apart.

use super::graph::Curve;
use crate::adapt::{Level, MarkingRule, Settings, Walls};
use crate::render::theme::Palette;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct PlottedRun {
    pub id: usize,
    pub label: String,
    /// Its number in the palette.
    pub colour: usize,
    pub levels: Vec<Arc<Level>>,
}

impl PlottedRun {
    /// The only run of a picture.
    pub fn alone(levels: Vec<Arc<Level>>) -> Self {
        let label = levels
            .last()
            .map(|level| level.settings.title())
            .unwrap_or_default();
        Self {
            id: 0,
            label,
            colour: 0,
            levels,
        }
    }

    pub fn has(&self, level: &Arc<Level>) -> bool {
        self.levels
            .get(level.number)
            .is_some_and(|own| Arc::ptr_eq(own, level))
    }

    fn has_settings(&self, kind: fn(&Settings) -> bool) -> bool {
        self.levels
            .last()
            .is_some_and(|level| kind(&level.settings))
    }
}

/// Each run's label, less the parts that all of them have.
pub(super) fn names(runs: &[PlottedRun]) -> Vec<String> {
    let common = |part: &&str| {
        runs.iter()
            .all(|run| run.label.split(", ").any(|other| other == *part))
    };
    let beside_galerkin = runs
        .iter()
        .any(|run| run.has_settings(Settings::is_galerkin));
    let name = |run: &PlottedRun| {
        let own: Vec<&str> = run.label.split(", ").filter(|part| !common(part)).collect();
        let name = if own.is_empty() {
            run.label.clone()
        } else {
            own.join(", ")
        };
        // A setting and its value stay on one line.
        let name = name.replace(" = ", "\u{a0}=\u{a0}");
        // A default goes without saying, except beside what differs from it.
        let is_usual = |unusual: fn(&Settings) -> bool| {
            !run.has_settings(unusual) && runs.iter().any(|other| other.has_settings(unusual))
        };
        if beside_galerkin && run.has_settings(Settings::minimizes) {
            name + " residual minimization"
        } else if is_usual(|settings| settings.goal.is_some()) {
            name + ", for the whole flow"
        } else if is_usual(|settings| settings.marking != MarkingRule::Dorfler)
            && run.has_settings(Settings::is_adaptive)
        {
            name + ", Dörfler's rule"
        } else if is_usual(|settings| settings.walls == Walls::Straight) {
            name + ", curved cells"
        } else {
            name
        }
    };
    runs.iter().map(name).collect()
}

/// The pieces of a plot of one level, in its run's colour. If it `is_named`, the last has the run's name.
pub(super) fn curves_of(
    level: &Arc<Level>,
    pieces: Vec<Vec<[f64; 2]>>,
    runs: &[PlottedRun],
    is_named: bool,
    palette: &Palette,
) -> Vec<Curve> {
    let run = runs.iter().position(|run| run.has(level));
    let curve = |points| Curve {
        name: String::new(),
        colour: run.map_or(palette.accent, |run| palette.run_colour(runs[run].colour)),
        dashed: false,
        prominent: true,
        dotted: false,
        points,
        marker: None,
    };
    let mut curves: Vec<Curve> = pieces.into_iter().map(curve).collect();
    if let Some((last, run)) = curves.last_mut().zip(run).filter(|_| is_named) {
        last.name = names(runs).swap_remove(run);
    }
    curves
}
