//! The triangles and lines that show a domain and its boundary.

pub(crate) mod clip_box;
pub(crate) mod conditions;
pub(crate) mod pieces;
pub(crate) mod shape;
pub(crate) mod shell;
pub(crate) mod surface;
