//! The time of each phase on the races, and the gain from a second thread.
//! `cargo bench --bench phases -- WORD` runs the rows whose names contain the word.

use std::sync::Arc;
use stokescope::{Case, Error, Level, Norm, Refine, Settings};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// A case of the race on one of its meshes.
fn race(case: &str, mesh: &str) -> Result<Case, Error> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/race");
    let text = std::fs::read_to_string(format!("{folder}/cases/{case}.toml"))
        .map_err(|error| Error::Input(error.to_string()))?;
    Case::parse(&format!(
        "{text}\n[run]\nmesh = '{folder}/meshes/{mesh}.msh'"
    ))
}

/// The last level, and the seconds of each phase over the levels that count.
fn time(case: &Case, settings: &Settings, threads: usize) -> Result<(Arc<Level>, Vec<f64>), Error> {
    let mut settings = settings.clone();
    settings.threads = Some(threads);
    let levels = case.run(&settings)?.collect::<Result<Vec<_>, _>>()?;
    let counted = &levels[if settings.levels.is_some() {
        levels.len() - 1
    } else {
        0
    }..];
    let phase = |i: usize| {
        counted
            .iter()
            .filter_map(|level| level.phase_seconds().nth(i))
            .map(|phase| phase.1)
            .sum()
    };
    Ok((
        counted[counted.len() - 1].clone(),
        (0..counted[0].phase_seconds().count()).map(phase).collect(),
    ))
}

fn median<T>(mut items: Vec<T>, by: impl Fn(&T) -> f64) -> T {
    items.sort_by(|a, b| by(a).total_cmp(&by(b)));
    items.swap_remove(items.len() / 2)
}

fn main() -> Result<(), Error> {
    let wanted = std::env::args()
        .skip(1)
        .find(|word| !word.starts_with('-'))
        .unwrap_or_default();
    let rows = [
        (
            "square-p1",
            race("soft-lid", "bench-square")?,
            "P1P1",
            Some(0),
            None,
        ),
        (
            "square-p3",
            race("soft-lid", "bench-square")?,
            "P3P3",
            Some(0),
            None,
        ),
        (
            "channel-p2",
            race("cylinder", "bench-channel")?,
            "P2P2",
            Some(0),
            None,
        ),
        (
            "cube-p3",
            race("soft-lid-3d", "bench-cube")?,
            "P3P3",
            Some(0),
            None,
        ),
        (
            "adaptive-2d",
            race("lshape-timed", "lshape")?,
            "P2P2",
            None,
            Some(5e-3),
        ),
        (
            "adaptive-3d",
            race("cavity-3d", "cube")?,
            "P2P2",
            None,
            Some(0.8),
        ),
    ];
    for (name, case, element, levels, tolerance) in
        rows.into_iter().filter(|row| row.0.contains(&wanted))
    {
        let mut settings = Settings::default();
        settings.element = element.parse()?;
        settings.levels = levels;
        settings.tolerance = tolerance;
        settings.refine = if levels.is_some() {
            Refine::Uniform
        } else {
            Refine::Adaptive
        };
        settings.norm = Norm::Paper;
        let mut slender = settings.clone();
        slender.norm = Norm::Slender;
        let mut costs = Vec::new();
        // In turns, so that a slow spell of the machine meets both alike.
        let mut runs = Vec::new();
        let mut gains = Vec::new();
        for _ in 0..5 {
            let alone = time(&case, &settings, 1)?;
            let together = time(&case, &settings, 2)?;
            gains.push(alone.1.iter().sum::<f64>() / together.1.iter().sum::<f64>());
            if levels == Some(0) {
                costs.push(
                    time(&case, &slender, 2)?.1.iter().sum::<f64>()
                        / together.1.iter().sum::<f64>(),
                );
            }
            runs.push(together);
        }
        let (level, seconds) = median(runs, |run| run.1.iter().sum());
        let phases: Vec<String> = level
            .phase_seconds()
            .zip(&seconds)
            .map(|((phase, _), time)| format!("{phase} {time:.3}"))
            .collect();
        let total = seconds.iter().sum::<f64>();
        let unknowns = level.trial_dofs();
        let iterations = level.iterations();
        println!(
            "{name}: {total:.3} s ({}); {unknowns} unknowns, {iterations} iterations; two threads are {:.2} times as fast as one",
            phases.join(", "),
            median(gains, |&gain| gain)
        );
        if !costs.is_empty() {
            println!(
                "{name}: the slender norm costs {:.2} times the paper's",
                median(costs, |&cost| cost)
            );
        }
    }
    if "axisymmetric".contains(&wanted) {
        revolved_over_plane()?;
    }
    Ok(())
}

/// The same mesh and data, with and without the turn about the axis.
fn revolved_over_plane() -> Result<(), Error> {
    let text = "mesh = { rectangle = [[0, 0], [1, 1]], size = 0.025 }\n\
        boundary.top.velocity = ['16*x^2*(1 - x)^2', 0]";
    let plane = Case::parse(text)?;
    let revolved = Case::parse(&format!("axisymmetric = true\n{text}"))?;
    for element in ["P1P1", "P2P2", "P3P3", "P4P4"] {
        let mut settings = Settings::default();
        settings.element = element.parse()?;
        settings.levels = Some(0);
        let seconds = |case| time(case, &settings, 2).map(|run| run.0.seconds());
        let mut costs = Vec::new();
        for _ in 0..5 {
            costs.push(seconds(&revolved)? / seconds(&plane)?);
        }
        let cost = median(costs, |&cost| cost);
        println!("axisymmetric: with {element} a level costs {cost:.2} times a plane one");
    }
    Ok(())
}
