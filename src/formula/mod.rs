//! Formulas that users type: parse, differentiate, evaluate.

mod graph;
mod interval;
mod parse;
mod program;

pub(crate) use graph::Formula;
pub(crate) use interval::Interval;
pub(crate) use parse::Scope;
pub(crate) use program::Program;

#[cfg(test)]
mod tests;
