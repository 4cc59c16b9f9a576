//! Mending a first mesh at its walls.

pub(crate) mod layers;
pub(crate) mod repair;
pub(crate) mod room;
pub(crate) mod thin_walls;
