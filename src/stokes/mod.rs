//! The Stokes problem, its discontinuous Galerkin forms, the solvers, the estimator, and what is measured of a flow.

// Each imports only from those above it.
mod profile;

mod motion;

pub(crate) mod problem;

mod frame;

mod enclosures;

mod freedom;

mod element;

mod cell;

mod point;

mod terms;

mod special;

mod mean_motion;

pub(crate) mod inflow;

mod discretization;

mod trial;

mod forms;

pub(crate) mod checks;

mod norm;

mod solver;

mod estimator;

mod measure;

mod goal;

mod solution;

pub(crate) use discretization::Discretization;
#[cfg(feature = "window")]
pub(crate) use element::MAX_ORDER;
pub(crate) use element::Method;
pub use element::{Element, Norm, Solver};
pub(crate) use estimator::estimate;
pub(crate) use freedom::freedoms;
pub use goal::Goal;
pub(crate) use goal::{Aim, Bars, GoalSolution};
#[cfg(feature = "window")]
pub(crate) use measure::conserving::conserving;
pub use measure::error_norms::Errors;
pub(crate) use measure::error_norms::error_norms;
pub use measure::forces::BoundaryResult;
pub(crate) use measure::forces::complete_results;
pub(crate) use measure::kinematics::VelocityGradient;
pub(crate) use measure::mass::{MassBalance, mass_balance, slenderness};
pub(crate) use measure::target::{Quantity as BoundaryQuantity, Target};
pub(crate) use measure::wall_stress;
pub(crate) use problem::{Condition, Data, Problem};
pub(crate) use solution::Solution;
pub(crate) use solver::{PHASES, Start, solve};

#[cfg(test)]
mod tests;
#[cfg(feature = "window")]
pub(crate) use measure::target::in_words;
