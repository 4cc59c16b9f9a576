//! What the plot of convergence shows.

use super::track::Track;
use crate::adapt::Measure;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct PlotOptions {
    /// None shows the estimator, with the true error where it is known.
    pub norm: Option<Measure>,
    pub against_time: bool,
}

impl PlotOptions {
    /// The first is the main one.
    pub fn norms(&self, track: &Track) -> Vec<Measure> {
        let known = |norm: &Measure| {
            track
                .levels
                .last()
                .is_some_and(|level| norm.of(level).is_some())
        };
        self.norm.filter(known).map_or_else(
            || {
                [Measure::Estimator, Measure::Dg]
                    .into_iter()
                    .filter(known)
                    .collect()
            },
            |norm| vec![norm],
        )
    }
}
