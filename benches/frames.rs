//! The time of a frame on the window's thread at 100,000 cells, while panning and while dragging θ.
//! Then the flows a second that follow the cylinder while it is dragged.

use std::process::{Command, ExitCode};

const RUNS: [&str; 2] = [
    "frame-times cavity --element P1P1 --theta 0.5 --max-dofs 150000",
    "frame-times cylinder",
];

fn main() -> std::io::Result<ExitCode> {
    for run in RUNS {
        let mut program = Command::new(env!("CARGO_BIN_EXE_stokescope"));
        if !program.args(run.split(' ')).status()?.success() {
            return Ok(ExitCode::FAILURE);
        }
    }
    Ok(ExitCode::SUCCESS)
}
