//! Opening what the user names, and everything that is written out.

mod opened;
pub(crate) mod report;
pub(crate) mod saved;
pub(crate) mod svg;
pub(crate) mod vtu;

pub(crate) use opened::Opened;
