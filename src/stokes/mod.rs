//! The Stokes problem, its discontinuous Galerkin forms, the solvers, the estimator and the error norms.

pub(crate) mod checks;
mod discretization;
mod element;
pub(crate) mod errors;
mod factors;
pub(crate) mod forces;
mod forms;
mod load;
mod matrices;
mod preconditioner;
pub(crate) mod problem;
pub(crate) mod solve;
mod trial;

pub(crate) use discretization::Discretization;
#[cfg(feature = "window")]
pub(crate) use element::MAX_ORDER;
pub(crate) use element::Method;
pub use element::{Element, Solver};
pub(crate) use problem::{Condition, Problem};

#[cfg(test)]
mod tests;
