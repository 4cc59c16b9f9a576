//! The place in a lesson, and the work on the step after it.

use super::document::Action;
use super::track::Track;
use crate::adapt::Settings;
use crate::case::Case;
use crate::case::sharing::lesson::Lesson;
use crate::worker::{Job, Loaded, Loading, Wake};
use std::sync::Arc;

/// The next step, which is solved while this one is talked about.
#[derive(Default)]
pub(crate) enum Ahead {
    #[default]
    NotBegun,
    Loading(Job<Loaded>),
    /// There are none if its case cannot be loaded. Turning the page then says why.
    Runs(Vec<Track>),
}

pub(crate) struct Teaching {
    pub lesson: Arc<Lesson>,
    pub step: usize,
    /// The runs that the lesson has shown, each with its colour.
    pub colours: Vec<(Settings, usize)>,
    pub ahead: Ahead,
}

impl Teaching {
    /// The step after or before this one, if there is one.
    pub fn neighbour(&self, forward: bool) -> Option<Action> {
        let step = self.step.checked_add_signed(if forward { 1 } else { -1 })?;
        (step < self.lesson.steps.len()).then(|| Action::Teach(self.lesson.clone(), step))
    }
}

impl Teaching {
    /// `case` is the one in the window, unless that has edits. The work begins once the window `is_idle`.
    pub fn look_ahead(&mut self, wake: &Wake, case: Option<&Arc<Case>>, is_idle: bool) {
        let Some(step) = self.lesson.steps.get(self.step + 1) else {
            return;
        };
        let runs = |case: Arc<Case>| {
            let settings = step.settings(&case);
            let compared = step
                .compare
                .as_ref()
                .map(|changes| changes.applied_to(settings.clone()));
            let start = |settings| {
                let mut track = Track::new(0, case.clone(), settings, Vec::new());
                track.go_on(wake);
                track
            };
            Ahead::Runs([settings].into_iter().chain(compared).map(start).collect())
        };
        match &mut self.ahead {
            Ahead::NotBegun if !is_idle => {}
            Ahead::NotBegun => {
                self.ahead = match case.filter(|case| step.is_about(case)) {
                    Some(case) => runs(case.clone()),
                    None => Ahead::Loading(Job::start(
                        wake,
                        Loading {
                            set: step.run.assignments(),
                            ..Loading::of(&step.case)
                        },
                    )),
                }
            }
            Ahead::Loading(job) => match job.outcome() {
                Some(Ok(Loaded::Case(opened))) if opened.levels.is_empty() => {
                    self.ahead = runs(Arc::new(opened.case))
                }
                Some(_) => self.ahead = Ahead::Runs(Vec::new()),
                None => {}
            },
            Ahead::Runs(tracks) => tracks.iter_mut().for_each(Track::receive),
        }
    }

    /// Those that have been begun for a step of a lesson.
    pub fn runs_ahead(&mut self, lesson: &Arc<Lesson>, step: usize) -> Vec<Track> {
        match std::mem::take(&mut self.ahead) {
            Ahead::Runs(tracks) if Arc::ptr_eq(&self.lesson, lesson) && step == self.step + 1 => {
                tracks
            }
            _ => Vec::new(),
        }
    }
}
