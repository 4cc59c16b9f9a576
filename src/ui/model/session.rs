//! The runs in the window.

use super::playback::Playback;
use super::track::Track;
use crate::adapt::{Ending, Level, MarkingRule, Refine, Settings};
use crate::case::Case;
use crate::io::Opened;
use crate::render::export::Subject;
use crate::stokes::Body;
use crate::worker::{Job, Solving, Wake};
use std::sync::Arc;

/// Earlier runs beyond this many are forgotten, unless they are pinned.
const REMEMBERED: usize = 4;
/// So many that the limit on unknowns ends a continued run first.
const FURTHER_LEVELS: usize = 100;

pub(crate) struct Session {
    wake: Wake,
    pub current: Track,
    /// Whether the sheet has no shape yet. The current run is then neither solved nor shown.
    pub blank: bool,
    /// Whether a mark by hand raises its cell, with `hp`.
    pub is_raising: bool,
    pub earlier: Vec<Track>,
    /// The earlier run that stands beside the current one.
    pub compared: Option<usize>,
    /// The level on the timeline. While the current run has none, the one before stays.
    pub shown: Option<(Arc<Case>, Arc<Level>)>,
    pub playback: Playback,
    next_id: usize,
    /// While a slider is held: the id of the first run that it has started or may start.
    slid_from: Option<usize>,
}

/// Whether two runs solve the same problem in the same way.
fn twins(a: &Track, b: &Track) -> bool {
    a.has_problem_of(b) && a.settings == b.settings
}

/// With residual minimization.
fn stable(settings: &Settings) -> Settings {
    Settings {
        galerkin: false,
        ..settings.clone()
    }
}

impl Session {
    pub fn new(wake: &Wake, opened: Opened, settings: Settings) -> Self {
        let Opened { case, levels } = opened;
        let cursor = levels.len().saturating_sub(1);
        let playing = levels.is_empty();
        let mut current = Track::new(0, Arc::new(case), settings, levels);
        // A stored run opens as it is, and waits for Continue.
        if playing {
            current.go_on(wake);
        }
        let earlier = Vec::new();
        let wake = wake.clone();
        Self {
            wake,
            current,
            blank: false,
            is_raising: false,
            earlier,
            compared: None,
            shown: None,
            playback: Playback::new(cursor, playing),
            next_id: 1,
            slid_from: None,
        }
    }

    /// Starts again with another case. The picture stays until it has a level.
    pub fn replace(&mut self, opened: Opened, settings: Settings) {
        let shown = self.shown.take();
        let id = self.next_id;
        *self = Self {
            shown,
            next_id: id + 1,
            ..Self::new(&self.wake, opened, settings)
        };
        self.current.id = id;
    }

    fn track(&mut self, case: Arc<Case>, settings: Settings, levels: Vec<Arc<Level>>) -> Track {
        self.next_id += 1;
        let mut track = Track::new(self.next_id - 1, case, settings, levels);
        track.colour = self.free_colour();
        track
    }

    /// Starts a new run, from level 0 or from the mesh on show. The old one joins the earlier runs.
    pub fn restart(&mut self, case: Arc<Case>, settings: Settings, from_here: bool) {
        let ours = |level: &Arc<Level>| {
            let is_released = !level.problem.bodies.iter().map(Body::place).eq(case
                .problem
                .bodies
                .iter()
                .map(Body::place));
            !is_released
                && level.number <= self.current.levels.len()
                && Arc::ptr_eq(&level.mesh.boundaries, &case.mesh.boundaries)
        };
        let here = self
            .shown
            .as_ref()
            .map(|shown| shown.1.clone())
            .filter(|level| from_here && ours(level));
        let kept = here.as_ref().map_or(Vec::new(), |here| {
            self.current.levels[..here.number].to_vec()
        });
        let mut track = self.track(case.clone(), settings.clone(), kept);
        match here {
            Some(here) => {
                let solving = Solving {
                    case,
                    settings,
                    last: Some(here),
                    solves_again: true,
                };
                track.job = Some(Job::start(&self.wake, solving));
            }
            None => track.go_on(&self.wake),
        }
        // A run that is made again gets its colour back.
        let before = (self.earlier.iter().chain([&self.current]))
            .find(|other| twins(other, &track))
            .map(|twin| twin.colour);
        self.make_current(track);
        let taken = |colour: usize| self.earlier.iter().any(|other| other.colour == colour);
        let mut colours = before.into_iter().chain(0..);
        self.current.colour = colours.find(|&colour| !taken(colour)).unwrap_or(0);
    }

    /// Starts a run with other settings.
    pub fn change_settings(&mut self, settings: Settings, from_here: bool) {
        let old = &self.current.settings;
        let switched = settings.galerkin != old.galerkin && !old.element.is_discontinuous();
        // Plain Galerkin keeps its stable twin beside it as the sliders move.
        let twinned = self.is_twinned();
        self.restart(self.current.case.clone(), settings.clone(), from_here);
        if switched || twinned {
            if let Some(passed) = self.compared_track().filter(|twin| self.was_passed(twin)) {
                self.forget(passed.id);
            }
            self.compared = settings
                .is_galerkin()
                .then(|| self.add_run(stable(&settings)));
        }
    }

    /// Starts again with a changed problem. A view that was at the end of the run follows the new one to its end.
    pub fn change_case(&mut self, case: Case, settings: Settings) {
        if self.playback.cursor + 1 == self.current.levels.len() {
            self.playback.catch_up = Some(usize::MAX);
        }
        self.restart(Arc::new(case), settings, false);
        self.renew_twin();
    }

    /// Whether the run beside the current one is plain Galerkin's stable twin.
    fn is_twinned(&self) -> bool {
        let settings = &self.current.settings;
        let is_twin = |other: &Track| other.settings == stable(settings);
        settings.galerkin && self.compared_track().is_some_and(is_twin)
    }

    /// The twin must solve the same problem, and so must a rival.
    fn renew_twin(&mut self) {
        self.add_rival();
        if self.is_twinned() {
            self.compared = Some(self.add_run(stable(&self.current.settings)));
        }
    }

    /// Shows the first level of a problem that may be changed again at once.
    pub fn pass_by(&mut self, case: Arc<Case>, level: Arc<Level>) {
        let mut track = self.track(case, level.settings.clone(), vec![level]);
        track.passing = true;
        if self.current.passing {
            track.colour = self.current.colour;
        }
        self.make_current(track);
        self.go_to(0);
    }

    /// Goes on with such a problem. Once it is final, it becomes a run like any other.
    pub fn refine_passing(&mut self, is_final: bool) {
        let track = &mut self.current;
        let has_begun = track.job.is_some() || track.levels.len() > 1 || track.failure.is_some();
        let begins = track.passing && !has_begun && track.ending().is_none();
        let settles = track.passing && is_final;
        track.passing &= !is_final;
        if begins {
            track.go_on(&self.wake);
            self.playback.follow_to_end();
        }
        if settles {
            self.renew_twin();
            self.forget_surplus();
        }
    }

    fn make_current(&mut self, track: Track) {
        let mut old = std::mem::replace(&mut self.current, track);
        self.playback.catch_up = self.playback.catch_up.or(Some(self.playback.cursor));
        old.job = None;
        if !old.levels.is_empty() && !self.was_passed(&old) {
            self.earlier
                .retain(|other| other.pinned || !twins(other, &old));
            self.earlier.push(old);
        }
        if self.slid_from.is_none() {
            self.forget_surplus();
        }
    }

    /// Whether a drag that is still going on started this run.
    fn was_passed(&self, track: &Track) -> bool {
        track.passing || self.slid_from.is_some_and(|first| track.id >= first)
    }

    /// Says whether a slider is held. Of the runs that it starts meanwhile, only the last stays.
    pub fn hold_slider(&mut self, held: bool) {
        if held {
            self.slid_from.get_or_insert(self.next_id);
        } else if self.slid_from.take().is_some() {
            self.forget_surplus();
        }
    }

    /// Forgets the runs on another mesh, the current one's twins, and the oldest of too many.
    fn forget_surplus(&mut self) {
        let current = &self.current;
        let compared = self.compared;
        let held = |track: &Track| track.pinned || compared == Some(track.id);
        self.earlier.retain(|track| {
            // A drag may come back to the mesh, or be on a coarser one only for now.
            let waits = current.passing && track.pinned && compared != Some(track.id);
            let is_on_mesh = Arc::ptr_eq(&track.case.mesh, &current.case.mesh);
            waits || (is_on_mesh && (held(track) || !twins(track, current)))
        });
        let mut excess = self
            .earlier
            .iter()
            .filter(|track| !held(track))
            .count()
            .saturating_sub(REMEMBERED);
        self.earlier.retain(|track| {
            let forgotten = excess > 0 && !held(track);
            excess -= usize::from(forgotten);
            !forgotten
        });
    }

    /// The first that no run has.
    fn free_colour(&self) -> usize {
        let tracks = || self.earlier.iter().chain([&self.current]);
        (0..)
            .find(|&colour| tracks().all(|track| track.colour != colour))
            .unwrap_or(0)
    }

    /// Makes an earlier run the current one, at this level or at as many unknowns as are on show.
    pub fn return_to(&mut self, id: usize, level: Option<usize>) {
        if let Some(index) = self.earlier.iter().position(|track| track.id == id) {
            let track = self.earlier.remove(index);
            let old = self.current.id;
            let level = level.or_else(|| Some(track.matching(&self.shown.as_ref()?.1)?.number));
            self.compared = self
                .compared
                .map(|compared| if compared == id { old } else { compared });
            self.make_current(track);
            self.go_to(level.unwrap_or(0));
        }
    }

    /// Runs other settings in the background, unless that has been done, and returns that run's number.
    pub fn add_run(&mut self, settings: Settings) -> usize {
        let case = self.current.case.clone();
        let known = self.earlier.iter().position(|track| {
            track.settings == settings && Arc::ptr_eq(&track.case.problem, &case.problem)
        });
        let mut track = match known {
            Some(index) => self.earlier.remove(index),
            None => self.track(case, settings, Vec::new()),
        };
        if track.job.is_none() && track.ending().is_none() {
            track.go_on(&self.wake);
        }
        let id = track.id;
        self.earlier.push(track);
        id
    }

    /// Each run that has only just begun takes over the work of its twin among these.
    pub fn take_over(&mut self, ahead: Vec<Track>) {
        for twin in ahead.into_iter().filter(|twin| twin.failure.is_none()) {
            let mut tracks = self.earlier.iter_mut().chain([&mut self.current]);
            if let Some(track) = tracks.find(|track| {
                track.levels.is_empty()
                    && track.has_problem_of(&twin)
                    && track.settings == twin.settings
            }) {
                (track.levels, track.job) = (twin.levels, twin.job);
            }
        }
    }

    /// The level on the timeline, unless it is left over from the case before.
    pub fn shown_of_current_case(&self) -> Option<&Arc<Level>> {
        let (case, level) = self.shown.as_ref()?;
        Arc::ptr_eq(&case.mesh, &self.current.case.mesh).then_some(level)
    }

    pub fn compared_track(&self) -> Option<&Track> {
        self.earlier
            .iter()
            .find(|track| Some(track.id) == self.compared)
    }

    /// The levels of the current run and of the one beside it. None while the picture is another run's.
    pub fn shown_runs(&self) -> Option<Vec<&[Arc<Level>]>> {
        let tracks = [&self.current].into_iter().chain(self.compared_track());
        (!self.current.levels.is_empty()).then(|| tracks.map(|track| &track.levels[..]).collect())
    }

    /// A level, and the compared run's level with about as many unknowns.
    pub fn subjects(&self, case: &Arc<Case>, level: &Arc<Level>) -> Vec<Subject> {
        let other = self
            .compared_track()
            .and_then(|track| Some((track.matching(level)?.clone(), track.case.clone())));
        [Some((level.clone(), case.clone())), other]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The current settings, with uniform refinement and its own limits.
    pub fn uniform_settings(&self) -> Settings {
        Settings {
            refine: Refine::Uniform,
            focus: None,
            levels: None,
            tolerance: None,
            goal_tolerance: None,
            ..self.current.settings.clone()
        }
    }

    /// A run that is marked by hand gets one by Dörfler's rule to race.
    pub fn add_rival(&mut self) {
        if self.current.settings.is_by_hand() {
            self.add_run(Settings {
                marking: MarkingRule::Dorfler,
                ..self.current.settings.clone()
            });
        }
    }

    pub fn add_uniform_run(&mut self) {
        /// Enough unknowns to show a slope, however short the current run is.
        const FEWEST_UNKNOWNS: usize = 10_000;
        let reached = self
            .current
            .levels
            .last()
            .map_or(0, |level| level.trial_dofs());
        // The last uniform level multiplies the unknowns by up to 2^d, so stop that much sooner.
        let max_dofs = reached.max(FEWEST_UNKNOWNS) / self.current.case.mesh.dim;
        self.add_run(Settings {
            max_dofs: Some(max_dofs),
            ..self.uniform_settings()
        });
    }

    pub fn forget(&mut self, id: usize) {
        self.earlier.retain(|track| track.id != id);
    }

    pub fn toggle_pinned(&mut self, id: usize) {
        if let Some(track) = self.earlier.iter_mut().find(|track| track.id == id) {
            track.pinned = !track.pinned;
        }
    }

    /// Whether nothing is being solved or played.
    pub fn is_idle(&self) -> bool {
        let mut tracks = self.earlier.iter().chain([&self.current]);
        // A run that has failed on its first level has nothing to play.
        let is_still = self.playback.is_idle() || self.current.levels.is_empty();
        tracks.all(|track| track.job.is_none()) && is_still
    }

    /// Goes on with a stopped run; past its limit, to twice the unknowns.
    pub fn continue_run(&mut self) {
        let track = &mut self.current;
        if let (Some(last), Some(Ending::Limit)) = (track.levels.last(), track.ending()) {
            let settings = &mut track.settings;
            settings.levels = Some(last.number + FURTHER_LEVELS);
            settings.max_dofs = Some(2 * last.trial_dofs());
            settings.tolerance = None;
            settings.goal_tolerance = None;
        }
        track.go_on(&self.wake);
        self.playback.play();
    }

    /// A move by hand, which ends playback and catching up.
    pub fn go_to(&mut self, level: usize) {
        self.playback.go_to(&self.current, level);
    }

    fn clear(&mut self) {
        self.earlier.clear();
        self.current.job = None;
        self.current.levels.clear();
        self.shown = None;
        self.go_to(0);
    }

    /// Takes in new levels and moves the timeline. Returns in how many seconds playback wants the next frame.
    pub fn update(&mut self, now: f64, levels_a_second: f64) -> Option<f64> {
        if self.blank {
            self.clear();
        }
        for track in self.earlier.iter_mut().chain([&mut self.current]) {
            track.receive();
        }
        self.current.announce();
        self.compared = self.compared_track().map(|track| track.id);
        let last = self.current.levels.len().checked_sub(1)?;
        let running = self.current.job.is_some();
        // The level that is being solved again stays on show until it is ready.
        if running && last < self.current.inherited && self.playback.catch_up.is_some() {
            return None;
        }
        let wait = self.playback.advance(&self.current, now, levels_a_second);
        self.shown = Some((
            self.current.case.clone(),
            self.current.levels[self.playback.cursor.min(last)].clone(),
        ));
        wait
    }
}
