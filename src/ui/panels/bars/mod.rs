//! The strips above the views.

pub(crate) mod dye_bar;
pub(crate) mod hand_bar;
pub(crate) mod header;
pub(crate) mod notices;
pub(crate) mod release_bar;
pub(crate) mod sketch_bar;
