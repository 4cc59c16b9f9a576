//! Format 1, whose records are these two types in `postcard`'s format. They must never change.

use super::record::{Record, decode};

use crate::error::Result;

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
