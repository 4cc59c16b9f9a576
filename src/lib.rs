//! Adaptive finite elements for Stokes flow, by residual minimization in a discontinuous Galerkin dual norm.
//!
//! Load a [`Case`], choose [`Settings`], iterate over the [`Level`]s of a [`Run`], and evaluate the flow:
//!
//! ```
//! use stokescope::Case;
//!
//! let case = Case::load("cavity")?; // a built-in name, a case file or a saved run
//! let mut settings = case.settings();
//! settings.element = "P3P3".parse()?;
//! settings.tolerance = Some(0.1);
//!
//! let mut centre = None;
//! for level in case.run(&settings)? {
//!     let level = level?;
//!     println!("{} unknowns, estimator {:?}", level.trial_dofs(), level.estimator());
//!     centre = level.evaluate(&[0.5, 0.5]);
//! }
//! assert!(centre.is_some_and(|flow| (flow.velocity[0] + 0.2052).abs() < 1e-3));
//! # Ok::<(), stokescope::Error>(())
//! ```
//!
//! Turn off the default features to build without the window, its graphics crates and the program's allocator.
//! A library cannot choose the allocator. Solves are faster if your program takes `mimalloc`, as `stokescope` does.

#![deny(unsafe_code)]
#![warn(missing_docs)]

// Each module imports only from those above it.
mod error;

mod platform;

mod control;

mod digits;

mod axis;

mod licences;

mod geometry;

mod linalg;

mod formula;

mod mesh;

mod fem;

mod stokes;

mod adapt;

#[cfg(feature = "window")]
mod post;

mod files;

mod gmsh;

mod case;

mod io;

#[cfg(feature = "window")]
mod worker;

#[cfg(feature = "window")]
mod render;

#[cfg(feature = "window")]
mod ui;

mod cli;

#[cfg(test)]
mod testing;

pub use adapt::{Focus, Indicator, Level, MarkingRule, Refine, Run, Sample, Settings, Walls};
pub use case::Case;
pub use cli::command_line;
pub use error::Error;
pub use stokes::{BodyMotion, BoundaryResult, Element, Errors, Goal, Kernel, Norm, Solver};

#[cfg(test)]
mod tests;
