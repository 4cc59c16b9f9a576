//! The weak form. `terms` states it; the others integrate it, or give the same numbers faster.

pub(super) mod terms;

pub(super) mod assemble;
mod features;
pub(super) mod load;
mod moments;
pub(super) mod point;
pub(super) mod shares;

// For affine cells. The tests hold these to `terms`.
pub(super) mod fast_apply;
mod fast_kernel;
pub(super) mod fast_matrices;
