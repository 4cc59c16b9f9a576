//! What is worked out from a solved flow.

#[cfg(feature = "window")]
pub(super) mod conserving;
pub(super) mod dissipation;
pub(super) mod error_norms;
pub(super) mod forces;
pub(super) mod kinematics;
pub(super) mod mass;
pub(super) mod rim;
pub(crate) mod target;
pub(crate) mod wall_stress;
