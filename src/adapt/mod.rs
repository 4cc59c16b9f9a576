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
mod run;
mod settings;
pub(crate) mod slope;

pub(crate) use ending::Ending;
pub use level::{Level, Sample};
pub(crate) use level::{Measure, Reading};
pub use run::Run;
#[cfg(feature = "window")]
pub(crate) use {level::Abscissa, marking::Picks};

pub use settings::{Focus, Indicator, MarkingRule, Refine, Settings, Walls};

#[cfg(test)]
mod tests;
