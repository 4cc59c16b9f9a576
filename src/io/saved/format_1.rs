//! Format 1, whose records are these two types in `postcard`'s format. They must never change.

use super::record::{Record, decode};
use crate::adapt::Level;
use crate::error::Result;
use crate::stokes::{Discretization, Method, Problem, mass_balance, measure_boundaries};
use serde::Deserialize;

#[derive(Deserialize)]
struct StoredCase {
    title: String,
    text: String,
    mesh_from_file: bool,
    names: Vec<String>,
    patches: Vec<(Vec<u32>, Option<[f64; 3]>)>,
    dim: u8,
    levels: u32,
}

#[derive(Deserialize)]
struct StoredLevel {
    /// Only those that differ from that release's defaults.
    options: Vec<(String, String)>,
    points: Vec<[f64; 3]>,
    cells: Vec<([u32; 4], [u32; 2], bool)>,
    boundary: Vec<[u32; 3]>,
    flow: Vec<f64>,
    residual: Vec<f64>,
    indicators: Vec<[f64; 2]>,
    trial_dofs: u64,
    iterations: u64,
    exact: bool,
    seconds: [f64; 4],
    errors: Option<([f64; 3], Vec<f64>)>,
    boundaries: Vec<(Vec<f64>, f64)>,
}

pub(super) fn case(bytes: &[u8]) -> Result<Record> {
    let stored: StoredCase = decode(bytes)?;
    Ok(Record::new()
        .with("title", stored.title)
        .with("text", stored.text)
        .with("mesh_from_file", stored.mesh_from_file)
        .with("names", stored.names)
        .with("patches", stored.patches)
        .with("dim", stored.dim)
        .with("levels", stored.levels))
}

pub(super) fn level(bytes: &[u8]) -> Result<Record> {
    let stored: StoredLevel = decode(bytes)?;
    Ok(Record::new()
        .with("settings", stored.options)
        .with("points", stored.points)
        .with("cells", stored.cells)
        .with("boundary", stored.boundary)
        .with("flow", stored.flow)
        .with("residual", stored.residual)
        .with("indicators", stored.indicators)
        .with("trial_dofs", stored.trial_dofs)
        .with("iterations", stored.iterations)
        .with("exact", stored.exact)
        .with("seconds", stored.seconds)
        .with("errors", stored.errors)
        .with("boundaries", stored.boundaries)
        .with("slender", false))
}

/// Format 1 has no mass defect, and its runs are the ones that may have lost fluid unnoticed.
pub(super) fn add_mass_balances(levels: &mut [Level], problem: &Problem) {
    let mut slenderness = None;
    for level in levels {
        if level.solution.balance.is_none() {
            let method = Method {
                slenderness,
                ..level.settings.method(level.mesh.dim)
            };
            let discretization = Discretization::new(&level.mesh, problem, method);
            // A level too large for this machine still opens.
            level.solution.balance =
                mass_balance(&discretization, &level.solution.flow, level.solution.exact).ok();
        }
        slenderness = level.slenderness();
    }
}

/// Format 1 has only the force and the flux of each boundary.
pub(super) fn add_pressures_and_torques(levels: &mut [Level], problem: &Problem) -> Result<()> {
    for level in levels {
        if level
            .boundaries()
            .iter()
            .all(|result| !result.torque.is_empty())
        {
            continue;
        }
        let discretization =
            Discretization::new(&level.mesh, problem, level.settings.method(level.mesh.dim));
        let measured = measure_boundaries(&discretization, &level.solution.flow)?;
        for (result, measured) in level.solution.boundaries.iter_mut().zip(measured) {
            result.pressure = measured.pressure;
            result.torque = measured.torque;
        }
    }
    Ok(())
}
