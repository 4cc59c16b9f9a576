//! Opening what the user names, and everything that is written out.

mod opened;
pub(crate) mod report;
pub(crate) mod saved;
pub(crate) mod svg;
pub(crate) mod vtu;
mod wall_table;

pub(crate) use opened::Opened;

#[cfg(test)]
mod tests;
