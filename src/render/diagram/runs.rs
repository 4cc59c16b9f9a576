//! The runs on a plot, and the names that tell them apart.

use crate::adapt::Level;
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
            .map(|level| level.settings.label())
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

    fn is_galerkin(&self) -> bool {
        self.levels
            .last()
            .is_some_and(|level| level.settings.galerkin)
    }
}

/// Each run's label, less the parts that all of them have.
pub(super) fn names(runs: &[PlottedRun]) -> Vec<String> {
    let common = |part: &&str| {
        runs.iter()
            .all(|run| run.label.split(", ").any(|other| other == *part))
    };
    let beside_galerkin = runs.iter().any(PlottedRun::is_galerkin);
    let name = |run: &PlottedRun| {
        let own: Vec<&str> = run.label.split(", ").filter(|part| !common(part)).collect();
        let name = if own.is_empty() {
            run.label.clone()
        } else {
            own.join(", ")
        };
        // A setting and its value stay on one line.
        let name = name.replace(" = ", "\u{a0}=\u{a0}");
        if beside_galerkin && !run.is_galerkin() {
            name + " residual minimization"
        } else {
            name
        }
    };
    runs.iter().map(name).collect()
}
