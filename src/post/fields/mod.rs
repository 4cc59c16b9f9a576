//! The quantities that a view can show, with their values and their colour ranges.

pub(crate) mod floor;
pub(crate) mod quantity;
pub(crate) mod range;
pub(crate) mod scale;
pub(crate) mod values;
