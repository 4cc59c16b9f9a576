//! The text of a case file: reading it into a description, and writing that back.

pub(crate) mod numbers;
pub(crate) mod patch;
pub(crate) mod read;
pub(crate) mod spec;
pub(crate) mod toml;
pub(crate) mod value;
pub(crate) mod write;
