//! A run's settings, marking, and the loop: an iterator of levels.

mod cycle;
mod dorfler;
pub(crate) mod doubts;
mod level;
pub(crate) mod likeliest;
pub(crate) mod marking;
mod run;
mod settings;
pub(crate) mod slope;

pub(crate) use level::{Ending, Measure, Reading};
pub use level::{Level, Sample};
pub use run::Run;
pub use settings::{Focus, Indicator, Refine, Settings, Walls};

#[cfg(test)]
mod tests;
