//! One run: what it has finished, and the job that goes on with it.

use super::history::History;
use crate::adapt::{Ending, Level, Settings};
use crate::case::Case;
use crate::case::file::numbers::numbers;
use crate::io::report;
use crate::platform;
use crate::worker::{Event, Job, Solving, Wake};
use std::sync::Arc;

pub(crate) struct Track {
    pub id: usize,
    pub case: Arc<Case>,
    pub settings: Settings,
    pub levels: Vec<Arc<Level>>,
    pub job: Option<Job<Arc<Level>>>,
    pub failure: Option<String>,
    /// Of marking by hand.
    pub history: History<Vec<Arc<Level>>>,
    pub pinned: bool,
    /// Whether a drag has only passed by this problem.
    pub passing: bool,
    /// For `Palette::run_colour`. It never changes, and no other run in the window has it.
    pub colour: usize,
    /// How many levels it took over from a file, from the run before, or from the trial of an edit.
    pub inherited: usize,
    /// How many of its levels a page that embeds the window has been told of.
    announced: usize,
}

impl Track {
    pub fn new(id: usize, case: Arc<Case>, settings: Settings, levels: Vec<Arc<Level>>) -> Self {
        Self {
            id,
            case,
            settings,
            inherited: levels.len(),
            levels,
            job: None,
            failure: None,
            history: History::default(),
            pinned: false,
            passing: false,
            colour: 0,
            announced: 0,
        }
    }

    /// Computes the levels after those that it has.
    pub fn go_on(&mut self, wake: &Wake) {
        let solving = Solving {
            case: self.case.clone(),
            settings: self.settings.clone(),
            last: self.levels.last().cloned(),
            solves_again: false,
        };
        self.job = Some(Job::start(wake, solving));
        self.failure = None;
    }

    /// Stops the job, whose levels would follow the old ones.
    pub fn replace_levels(&mut self, levels: Vec<Arc<Level>>) {
        self.job = None;
        self.failure = None;
        self.announced = self.announced.min(levels.len());
        self.levels = levels;
    }

    pub fn receive(&mut self) {
        for event in self.job.as_ref().map_or(Vec::new(), Job::events) {
            match event {
                Event::News(level) => self.levels.push(level),
                Event::Ended(Ok(())) => self.job = None,
                Event::Ended(Err(fault)) if fault.is_cancelled() => self.job = None,
                Event::Ended(Err(error)) => {
                    self.job = None;
                    self.failure = Some(super::advice::in_window(&error.to_string()));
                }
            }
        }
    }

    pub fn announce(&mut self) {
        for level in self.levels.iter().skip(self.announced) {
            platform::window::announce_level(|| {
                let probes: Vec<_> = self.case.options.all("probe").flat_map(numbers).collect();
                serde_json::Value::from(report::record(level, &probes)).to_string()
            });
        }
        self.announced = self.levels.len();
    }

    pub fn has_problem_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.case.problem, &other.case.problem)
    }

    pub fn label_beside(&self, current: &Self) -> String {
        let data = if self.has_problem_of(current) {
            ""
        } else {
            ", other data"
        };
        self.settings.title() + data
    }

    pub fn ending(&self) -> Option<Ending> {
        self.levels.last()?.ending(&self.settings)
    }

    pub fn shortfall(&self) -> Option<String> {
        self.levels.last()?.shortfall(&self.settings)
    }

    pub fn meets_tolerance(&self) -> bool {
        let last = self.levels.last();
        last.and_then(|level| level.meets(&self.settings)) == Some(true)
    }

    pub fn can_continue(&self) -> bool {
        self.job.is_none()
            && !self.settings.is_by_hand()
            && matches!(self.ending(), None | Some(Ending::Limit))
    }

    /// Its level whose number of unknowns is nearest to that of another.
    pub fn matching(&self, other: &Level) -> Option<&Arc<Level>> {
        let gap = |level: &Level| {
            (level.trial_dofs() as f64 / other.trial_dofs() as f64)
                .ln()
                .abs()
        };
        self.levels.iter().min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }
}
