//! When a run stops, and whether it has met its tolerance by then.

use super::{Level, Settings};
use crate::digits::short;
use crate::stokes::GoalSolution;

/// Why a run goes no further.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending {
    Limit,
    Exact,
    TooFine,
    /// Cells are marked by hand, and none is marked yet.
    Unmarked,
    /// The goal's bar has come down to what no finer mesh takes away, and that is above its tolerance.
    Floor,
}

impl Ending {
    pub fn remark(self) -> Option<&'static str> {
        match self {
            Self::Limit => None,
            Self::Exact => Some(
                "the estimator is at round-off: the solution is exact, and there is nothing to refine",
            ),
            Self::Unmarked => Some("cells are marked by hand, in the window, and none is marked"),
            Self::TooFine => Some("every cell is as small as round-off allows"),
            Self::Floor => Some(
                "what is left of the error bar is round-off and the error of the first mesh's curved walls, \
                 which refining does not reduce",
            ),
        }
    }
}

impl Level {
    /// Whether this level meets the `tolerance` or the `goal_tolerance` of its run. None if the run has neither.
    pub fn meets_tolerance(&self) -> Option<bool> {
        self.meets(&self.settings)
    }

    pub(crate) fn meets(&self, settings: &Settings) -> Option<bool> {
        let of_estimator = settings.tolerance.map(|tolerance| {
            self.estimator()
                .is_some_and(|estimator| estimator <= tolerance || self.solution.exact)
        });
        let of_goal = self.goal_and_aim(settings).map(|(solution, aim)| {
            // The bars of the first two levels are not vouched for, unless there is nothing to refine.
            let is_vouched_for = self.number >= 2 || self.solution.exact;
            is_vouched_for && solution.goal.error.is_some_and(|bar| bar <= aim)
        });
        of_estimator.max(of_goal)
    }

    /// The goal, and the bar that these settings ask of it.
    fn goal_and_aim(&self, settings: &Settings) -> Option<(&GoalSolution, f64)> {
        let solution = self.solution.goal.as_ref();
        let solution = solution.filter(|_| self.settings.goal == settings.goal)?;
        Some((
            solution,
            settings.goal_tolerance? * solution.goal.value.abs(),
        ))
    }

    /// Why a run with these settings stops after this level, if it does.
    pub(crate) fn ending(&self, settings: &Settings) -> Option<Ending> {
        /// A bar within this factor of its floor has little more to gain.
        const NEAR_FLOOR: f64 = 1.25;
        if settings.is_by_hand() {
            return self.picked().cells.is_empty().then_some(Ending::Unmarked);
        }
        let goal = self.goal_and_aim(settings);
        // A goal with no bar stops where a plain run would.
        let (levels, dofs) = match goal {
            Some((solution, _)) if solution.goal.error.is_none() => Settings {
                goal_tolerance: None,
                ..settings.clone()
            }
            .limits(),
            _ => settings.limits(),
        };
        let is_limited = levels.is_some_and(|last| self.number >= last)
            || dofs.is_some_and(|most| self.trial_dofs() >= most)
            || self.meets(settings) == Some(true);
        let is_at_floor = goal.is_some_and(|(GoalSolution { goal, bars, .. }, aim)| {
            let floor = bars.widening * bars.floor;
            self.number >= 2
                && floor > aim
                && goal.error.is_some_and(|bar| bar < NEAR_FLOOR * floor)
        });
        let marked = self.marked().filter(|_| settings.is_adaptive());
        match marked.map(|_| &self.marking.order[..]) {
            Some(_) if self.solution.exact => Some(Ending::Exact),
            Some([]) => Some(Ending::TooFine),
            _ if is_at_floor => Some(Ending::Floor),
            _ => is_limited.then_some(Ending::Limit),
        }
    }

    /// A warning, if a run with these settings ends here without having met its tolerance.
    pub(crate) fn shortfall(&self, settings: &Settings) -> Option<String> {
        if self.ending(settings).is_none() || self.meets(settings)? {
            return None;
        }
        let finding = match (self.goal_and_aim(settings), self.estimator()) {
            (Some((GoalSolution { goal, .. }, aim)), _) => match goal.error {
                Some(bar) if bar <= aim => "bars count only from level 2 on".into(),
                Some(bar) => format!("the error bar is {}, not {}", short(bar, 2), short(aim, 2)),
                None => "the goal has no error bar".into(),
            },
            (None, Some(estimator)) => {
                let tolerance = short(settings.tolerance?, 3);
                format!("the estimator is {}, not {tolerance}", short(estimator, 3))
            }
            (None, None) => format!("{} has no estimator", self.settings.element),
        };
        Some(format!(
            "The run ended on level {} without meeting its tolerance: {finding}",
            self.number
        ))
    }
}
