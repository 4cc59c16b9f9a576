//! The Stokes problem, its discontinuous Galerkin forms, the solvers, the estimator and the error norms.

mod budget;
pub(crate) mod checks;
#[cfg(feature = "window")]
mod conserving;
mod discretization;
mod element;
pub(crate) mod errors;
mod factors;
mod features;
pub(crate) mod forces;
mod forms;
mod kernel;
mod load;
mod lubrication;
mod matrices;
mod norm;
mod preconditioner;
pub(crate) mod problem;
mod saddle;
pub(crate) mod solve;
pub(crate) mod system;
mod trial;

pub(crate) use discretization::Discretization;
#[cfg(feature = "window")]
pub(crate) use element::MAX_ORDER;
pub(crate) use element::Method;
pub use element::{Element, Norm, Solver};
pub use errors::Errors;
pub use forces::BoundaryResult;
pub(crate) use problem::{Condition, Data, Problem};
pub(crate) use solve::{MassBalance, Solution};

#[cfg(test)]
mod tests;
