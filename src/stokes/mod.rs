//! The Stokes problem, its discontinuous Galerkin forms, the solvers, the estimator, and what is measured of a flow.

// Each imports only from those above it.
mod profile;

mod motion;

mod data;

mod pinches;

mod medium;

pub(crate) mod problem;

mod units;

mod enclosures;

mod freedom;

mod method;

mod point;

mod terms;

mod test_space;

mod operator;

mod mean_motion;

mod load;

pub(crate) mod inflow;

pub(crate) mod checks;

mod discretization;

mod trial;

mod norm;

mod solver;

mod adjoint;
mod measure;

mod bodies;

mod solved;

mod unresolved;

mod estimator;

mod goal;

mod solution;

pub(crate) use data::Data;
pub(crate) use discretization::Discretization;
pub(crate) use estimator::estimate;
pub(crate) use freedom::freedoms;
pub use goal::Goal;
pub(crate) use goal::{Bars, GoalEstimator, GoalSolution};
#[cfg(feature = "window")]
pub(crate) use measure::conserving::conserving;
pub(crate) use measure::dissipation::dissipation;
pub use measure::error_norms::Errors;
pub(crate) use measure::error_norms::error_norms;
pub(crate) use measure::forces::complete_results;
pub use measure::forces::{BodyMotion, BoundaryResult};
pub(crate) use measure::kinematics::VelocityGradient;
pub(crate) use measure::mass::{MassBalance, mass_balance, slenderness};
pub(crate) use measure::target::{Quantity as BoundaryQuantity, Target};
pub(crate) use measure::wall_stress;
pub(crate) use medium::{Material, Medium};
pub(crate) use method::MAX_ORDER;
pub use method::{Element, Kernel, Norm, Solver};
pub(crate) use method::{Method, SolverOptions};
pub(crate) use motion::Motion;
pub(crate) use problem::{Body, Condition, Place, Problem};
pub(crate) use solution::Solution;

pub(crate) use solved::{Solved, solve};
pub(crate) use solver::{PHASES, Start};
pub(crate) use test_space::TestSpace;

#[cfg(test)]
mod tests;
#[cfg(feature = "window")]
pub(crate) use measure::target::in_words;
