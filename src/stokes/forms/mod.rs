//! The weak form that `terms` states: its integrals, and the same numbers faster.

pub(super) mod assemble;
mod features;
pub(super) mod given;
pub(super) mod load;
mod moments;
pub(super) mod revolved;
pub(super) mod shares;
mod special_load;

// For affine cells. The tests hold these to `terms`.
pub(super) mod fast_apply;
mod fast_kernel;
pub(super) mod fast_matrices;
