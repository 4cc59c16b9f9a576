//! hp-adaptivity: whether a cell is split or raised, how far, and the mesh and the orders that come of it.

// Each imports only from those above it.
mod treatment;

mod step;

mod stride;

mod refine;

pub(super) use refine::refine;
pub(super) use stride::largest_share;
pub(super) use treatment::Treatment;
pub(super) use treatment::{Diagnosis, diagnose};
