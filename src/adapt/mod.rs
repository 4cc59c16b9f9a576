//! A run's settings, marking, and the loop: an iterator of levels.

mod level;
pub(crate) mod marking;
mod run;
mod settings;

pub(crate) use level::{Ending, Norm};
pub use level::{Level, Sample};
pub use run::Run;
pub use settings::{Focus, Indicator, Refine, Settings};

#[cfg(test)]
mod tests;
