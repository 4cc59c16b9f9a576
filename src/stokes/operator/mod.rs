//! The forms of `terms` on the whole test space: applied to a function, and as matrices.
//!
//! Trial functions are embedded in the test space first, and c is symmetric. So one operator serves N and Nᵀ.

// Each imports only from those above it.
mod quadrature;

mod places;

mod curved_places;

mod walls;

mod affine;

mod apply;

mod matrices;

pub(crate) use apply::{Components, Operator};
pub(crate) use matrices::{jump_weight, owned_faces};
pub(crate) use quadrature::Quadrature;
pub(crate) use walls::Walls;
