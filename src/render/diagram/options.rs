//! What the plots show.

use crate::adapt::{Abscissa, Level, Measure};
use crate::stokes::Target;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct PlotOptions {
    /// None shows the estimator, with the true error where it is known.
    pub norm: Option<Measure>,
    pub abscissa: Abscissa,
    /// For the wall stress. Until one is chosen, it is the likeliest.
    pub boundary: Option<usize>,
    /// For the plot against the level. Likewise.
    pub number: Option<Target>,
    /// The place among the case's parameters of the one that is swept.
    pub parameter: usize,
    /// Whether the sweep's axes are, across and up.
    pub logarithmic: [bool; 2],
    /// The true value of the number, if a lesson states it. Then its error is plotted.
    pub truth: Option<f64>,
}

impl PlotOptions {
    /// Of those that this level has. The first is the main one.
    pub fn norms(&self, level: &Level) -> Vec<Measure> {
        let known = |norm: &Measure| norm.of(level).is_some();
        match self.norm.filter(known) {
            Some(norm) => vec![norm],
            None => [Measure::Estimator, Measure::Dg]
                .into_iter()
                .filter(known)
                .collect(),
        }
    }
}
