//! The program as users and scripts run it.

mod commands;
#[cfg(unix)]
mod keeping;
mod notices;
mod orders;
mod parameters;
#[cfg(feature = "window")]
mod pictures;
mod reference;

use serde_json::Value;
use std::process::{Command, Output};

/// With its arguments split at spaces, in the folder of the reference files.
fn program(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stokescope"));
    command
        .args(arguments.split_whitespace())
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/reference"));
    command
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY")
        .env_remove("WAYLAND_SOCKET");
    command
}

fn run(arguments: &str) -> (Option<i32>, String, String) {
    let Output {
        status,
        stdout,
        stderr,
    } = program(arguments).output().unwrap();
    (
        status.code(),
        String::from_utf8(stdout).unwrap(),
        String::from_utf8(stderr).unwrap(),
    )
}

fn solve(arguments: &str) -> Vec<Value> {
    let (status, levels, errors) = run(&format!("solve {arguments} --json"));
    assert_eq!(status, Some(0), "{arguments}: {errors}");
    levels
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[track_caller]
fn assert_refused(arguments: &str, parts: &[&str]) {
    let (status, _, message) = run(arguments);
    assert!(
        status == Some(2) && parts.iter().all(|part| message.contains(part)),
        "{arguments}: {status:?}, {message}"
    );
}
