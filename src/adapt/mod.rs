//! A run's settings, marking, and the loop: an iterator of levels.

mod adaptive_loop;
mod dorfler;
pub(crate) mod doubts;
mod ending;
mod hp;
mod level;
pub(crate) mod likeliest;
pub(crate) mod marking;
mod maximum;
mod measure;
mod run;
mod sample;
mod settings;
pub(crate) mod slope;

pub(crate) use ending::Ending;
pub use level::Level;
pub(crate) use level::Reading;
pub(crate) use measure::Measure;
pub use run::Run;
pub use sample::Sample;
#[cfg(feature = "window")]
pub(crate) use {marking::Picks, measure::Abscissa};

pub use settings::{Focus, Indicator, MarkingRule, Refine, Settings, Walls};

#[cfg(test)]
mod tests;
