//! Where the timeline stands in the current run, and how it moves.

use super::track::Track;
use crate::case::sharing::lesson::Phase;

/// A phase stays this many times as long as a level, so that its sentence can be read.
const PHASE_SLOWDOWN: f64 = 5.0;

pub(crate) struct Playback {
    pub cursor: usize,
    /// The level that the view follows a new run up to.
    pub catch_up: Option<usize>,
    pub playing: bool,
    /// Set while stepping within levels.
    pub phase: Option<Phase>,
    /// When it last moved on, in seconds.
    stepped_at: Option<f64>,
}

impl Playback {
    pub fn new(cursor: usize, playing: bool) -> Self {
        Self {
            cursor,
            catch_up: None,
            playing,
            phase: None,
            stepped_at: None,
        }
    }

    pub fn is_idle(&self) -> bool {
        !self.playing && self.catch_up.is_none()
    }

    pub fn play(&mut self) {
        self.playing = true;
        self.catch_up = None;
    }

    fn stop(&mut self) {
        self.playing = false;
        self.catch_up = None;
    }

    /// Stops playing, and shows each new level as it comes.
    pub fn follow_to_end(&mut self) {
        self.playing = false;
        self.catch_up = Some(usize::MAX);
    }

    /// None leaves the phases. It stops either way.
    pub fn show_phase(&mut self, run: &Track, phase: Option<Phase>) {
        self.phase = phase;
        self.go_to(run, self.cursor);
    }

    pub fn go_to(&mut self, run: &Track, level: usize) {
        self.cursor = level.min(run.levels.len().saturating_sub(1));
        self.stop();
    }

    /// The level and the phase one step on or back, if there is one.
    fn neighbour(&self, run: &Track, forward: bool) -> Option<(usize, Option<Phase>)> {
        let phases = self.phase.map_or(1, |_| Phase::ALL.len());
        let here = self.cursor * phases + self.phase.map_or(0, |phase| phase as usize);
        let place = here.checked_add_signed(if forward { 1 } else { -1 })?;
        let level = place / phases;
        let phase = self.phase.map(|_| Phase::ALL[place % phases].1);
        (level < run.levels.len()).then_some((level, phase))
    }

    pub fn step(&mut self, run: &Track, forward: bool) {
        let (level, phase) = self
            .neighbour(run, forward)
            .unwrap_or((self.cursor, self.phase));
        self.phase = phase;
        self.go_to(run, level);
    }

    /// At the end of a finished run, plays it again from the start.
    pub fn toggle_playing(&mut self, run: &Track) {
        if !self.playing && run.job.is_none() && self.neighbour(run, true).is_none() {
            self.cursor = 0;
            self.phase = self.phase.map(|_| Phase::Solve);
        }
        self.playing = !self.playing;
        self.catch_up = None;
        self.stepped_at = None;
    }

    /// Moves on if it is time. Returns in how many seconds it wants the next frame.
    pub fn advance(&mut self, run: &Track, now: f64, levels_a_second: f64) -> Option<f64> {
        let last = run.levels.len().checked_sub(1)?;
        let running = run.job.is_some();
        if let Some(target) = self.catch_up {
            self.cursor = target.min(last);
            self.stepped_at = None;
            self.catch_up = Some(target).filter(|&target| running && target > last);
        }
        if !self.playing || self.catch_up.is_some() {
            return None;
        }
        let pause = self.phase.map_or(1.0, |_| PHASE_SLOWDOWN) / levels_a_second;
        let due = *self.stepped_at.get_or_insert(now) + pause;
        let Some((level, phase)) = self.neighbour(run, true) else {
            self.playing = running;
            return None;
        };
        if now < due {
            return Some(due - now);
        }
        self.cursor = level;
        self.phase = phase;
        self.stepped_at = Some(now);
        Some(pause)
    }
}
