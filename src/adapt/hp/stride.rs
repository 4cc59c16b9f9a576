//! How much of the way to a tolerance one level goes. The estimator tells how far there is to go, so a few levels do.

use super::step::nodes;
use super::treatment::Diagnosis;
use crate::adapt::settings::Settings;
use crate::mesh::Mesh;
use crate::stokes::{GoalSolution, Solution};

use glam::DVec2;

/// The run aims this far below its tolerance, since a near miss costs a whole level more.
const MARGIN: f64 = 0.3;
/// The bounds on the factor by which one level is to cut the squared estimator. Beyond the first, forecasts fail.
const LONGEST_STRIDE: f64 = 1e-3;
const SHORTEST_STRIDE: f64 = 0.3;
/// The most that a level's unknowns may grow.
const MOST_GROWTH: f64 = 5.0;

/// The largest E_K² that a cell may keep. None if the run has no tolerance that this level can be held against.
/// `number` is the level's.
pub(crate) fn largest_share(
    mesh: &Mesh,
    solution: &Solution,
    cells: &[Diagnosis],
    settings: &Settings,
    number: usize,
) -> Option<f64> {
    let to_go = fall_to_go(solution, settings)? * MARGIN;
    // A goal's bar counts only from level 2 on.
    let fewest = if settings.goal.is_some() {
        2usize.saturating_sub(number)
    } else {
        1
    };
    let levels = (to_go.ln() / LONGEST_STRIDE.ln())
        .ceil()
        .max(fewest.max(1) as f64);
    let fall = to_go
        .powf(levels.recip())
        .clamp(LONGEST_STRIDE, SHORTEST_STRIDE);

    let dim = mesh.dim;
    let outcome = |largest: f64| {
        let of_cell = |cell: &Diagnosis| match cell.share > largest {
            true => {
                let step = cell.step(dim, Some(largest));
                DVec2::new(step.share, step.nodes)
            }
            false => DVec2::new(cell.share, nodes(dim, cell.order)),
        };
        cells.iter().map(of_cell).sum::<DVec2>()
    };
    let now = outcome(f64::INFINITY);
    let room = settings.limits().1.map_or(f64::INFINITY, |most| {
        1.1 * most as f64 / solution.trial_dofs as f64
    });
    let most_nodes = now.y * room.clamp(1.2, MOST_GROWTH);

    // Lower the share from that of the worst cell, until the fall is likely to be enough or the level grows too large.
    let worst = cells.iter().map(|cell| cell.share).fold(0.0, f64::max);
    let shares = (1..80).map(|steps| worst * 0.7f64.powi(steps));
    let mut chosen = None;
    for largest in shares {
        let next = outcome(largest);
        if next.y > most_nodes && chosen.is_some() {
            break;
        }
        chosen = Some(largest);
        if next.x <= fall * now.x {
            break;
        }
    }

    chosen
}

/// The factor by which the squared estimator must still fall. A goal's bar is a product of two estimators.
fn fall_to_go(solution: &Solution, settings: &Settings) -> Option<f64> {
    let of_goal = || {
        let GoalSolution { goal, bars, .. } = solution.goal.as_ref()?;
        let floor = bars.widening * bars.floor;
        let aim = settings.goal_tolerance? * goal.value.abs();
        // Refining takes nothing from the floor.
        Some((aim - floor).max(0.2 * floor) / (goal.error? - floor))
    };
    let square: f64 = solution.indicators.as_flattened().iter().sum();
    let of_estimator = settings
        .tolerance
        .map(|tolerance| tolerance * tolerance / square);
    // The run ends at the first that it meets.
    let fall = of_goal().into_iter().chain(of_estimator).reduce(f64::max)?;
    Some(fall.clamp(1e-30, 1.0)).filter(|fall| fall.is_finite())
}
