//! What a lesson and a presentation show besides their views.

pub(crate) mod caption;
pub(crate) mod lesson;
pub(crate) mod phases;
pub(crate) mod slide;
