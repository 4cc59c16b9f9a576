//! What the tests of several modules share.

use crate::case::MeshSource;
use crate::geometry::{Bounds, Point};
use crate::io::{Opened, saved};
use crate::mesh::generate::grid::grid;
use crate::mesh::{Bulge, Mesh};
use crate::{Case, Level, Settings};
use proptest::test_runner::{Config, RngSeed};
use std::path::PathBuf;
use std::sync::Arc;

/// The program's own, with which solves are faster.
#[cfg(feature = "allocator")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Property tests that try the same inputs on every run. `PROPTEST_CASES` asks for more.
pub fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    Config {
        cases,
        rng_seed: RngSeed::Fixed(20_261_221),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn reference(path: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests/reference", path]
        .iter()
        .collect()
}

/// The case's settings, changed by options such as "element=P2P1 levels=3".
pub fn settings(case: &Case, options: &str) -> Settings {
    let mut parsed = crate::case::options::Options::default();
    for option in options.split_whitespace() {
        let (key, value) = option.split_once('=').unwrap();
        parsed.add(key, value).unwrap();
    }
    parsed.over(&case.options)
}

pub fn levels(case: &Case, options: &str) -> Vec<Arc<Level>> {
    case.run(&settings(case, options))
        .unwrap()
        .map(Result::unwrap)
        .collect()
}

pub fn last(case: &Case, options: &str) -> Arc<Level> {
    levels(case, options).pop().unwrap()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!(
        (found - expected).abs() <= relative * expected.abs(),
        "{found:e} is not within {relative:e} of {expected:e}"
    );
}

/// From level 2 on. The truth is known to within `doubt`.
#[track_caller]
pub fn assert_bars_hold(run: &[Arc<Level>], truth: f64, doubt: f64) {
    assert!(run.len() > 2);
    for level in &run[2..] {
        let goal = level.goal().unwrap();
        let is_held = (goal.value - truth).abs() <= goal.error.unwrap() + doubt;
        assert!(is_held, "level {}: {goal} misses {truth}", level.number);
    }
}

/// Why a case is refused.
#[track_caller]
pub fn refusal(text: &str) -> String {
    Case::parse(text).unwrap_err().to_string()
}

/// Changes bytes at random: sets one, removes a stretch, repeats a stretch, or cuts the end off.
pub fn mutated(bytes: &[u8], edits: &[(usize, u8, u8)]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for &(place, kind, byte) in edits {
        let at = place % bytes.len().max(1);
        let stretch = at..bytes.len().min(at + usize::from(byte % 24));
        match kind % 8 {
            _ if bytes.is_empty() => {}
            0 => bytes[at] = byte,
            1..=3 => bytes[at] = b"0123456789-.e, []{}\"\n=xy"[usize::from(byte) % 24],
            4 | 5 => _ = bytes.drain(stretch),
            6 => _ = bytes.splice(at..at, bytes[stretch].to_vec()),
            _ => bytes.truncate(at),
        }
    }
    bytes
}

/// Opens a file that holds these bytes.
pub fn open(bytes: &[u8]) -> Result<Opened, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Opened::open(file.path(), None).map_err(|error| error.to_string())
}

pub fn saved_bytes(case: &Case, options: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    saved::write(&folder.path().join("run"), case, &levels(case, options)).unwrap();
    std::fs::read(folder.path().join("run")).unwrap()
}

/// The unit cube, with its top bent into z = 1 + x (1 − x) / 2 − y (1 − y) / 3. Its sides stay in their planes.
pub fn bent_cube() -> Arc<Mesh> {
    let cube = grid(3, Bounds::around([Point::ZERO, Point::ONE]), Some(0.5)).unwrap();
    let lift = |p: Point| Point::Z * p.z * (p.x * (1.0 - p.x) / 2.0 - p.y * (1.0 - p.y) / 3.0);
    let mesh = cube.with_bulges(|mesh, cell, face| {
        let flat = mesh.simplex(cell).face(face);
        Some(Bulge::through(2, 3, |at| lift(flat.point(at))))
    });
    // The corners of the bulges are not zero, so this also moves the vertices onto the walls.
    Arc::new(mesh.bisect(&[]).unwrap().mesh)
}

pub fn in_bent_cube(text: &str) -> Case {
    Case::build("case", text, None, MeshSource::Ready(&bent_cube())).unwrap()
}
