//! Splitting cells, with new vertices on the curved walls.

pub(crate) mod bisect;
pub(crate) mod follow_walls;
pub(crate) mod grade;
pub(crate) mod regular;
