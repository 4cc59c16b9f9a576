//! Formulas that users type: parse, differentiate, evaluate.

mod graph;
mod interval;
mod parse;
mod program;
mod scope;

pub(crate) use graph::{Formula, Graph};
pub(crate) use interval::Interval;
#[cfg(feature = "window")]
pub(crate) use parse::replace_name;
pub(crate) use program::Program;
pub(crate) use scope::Scope;

#[cfg(test)]
mod tests;
