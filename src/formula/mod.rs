//! Formulas that users type: parse, differentiate, evaluate.

mod graph;
mod parse;
mod program;

pub(crate) use graph::Formula;
pub(crate) use parse::Scope;
pub(crate) use program::Program;

#[cfg(test)]
mod tests;
