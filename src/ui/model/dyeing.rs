//! The dye in the window: its script, its clock, and the frames that have been made.

use crate::adapt::Level;
use crate::case::Case;
use crate::post::Same;
use crate::post::dye::script::{Act, Script};
use crate::post::dye::{Carrier, Dyed, Frame, tick, ticks};
use crate::worker::{Carrying, Event, Job, Wake};
use std::sync::{Arc, OnceLock};

pub(crate) const FRAMES_A_SECOND: f64 = 30.0;
/// How many frames a job makes past the clock.
const LEAD: usize = 240;
/// In all frames together, at 32 bytes each.
const MOST_MARKERS_KEPT: usize = 10_000_000;

#[derive(Default)]
pub(crate) struct Dyeing {
    pub script: Script,
    pub colour: usize,
    pub clock: f64,
    pub playing: bool,
    /// Where playing stops by itself.
    pub stop: Option<f64>,
    /// When the clock last moved, in the window's seconds.
    moved_at: Option<f64>,
    reel: Option<Reel>,
}

/// The frames for one level's flow.
struct Reel {
    level: Arc<Level>,
    carrier: Arc<OnceLock<Carrier>>,
    frames: Vec<Arc<Frame>>,
    job: Option<Job<Arc<Frame>>>,
    /// Why there are no more.
    ending: Option<String>,
}

impl Dyeing {
    /// Stands at the end of a script.
    pub fn show(&mut self, script: Script) {
        *self = Self {
            clock: script.end,
            script,
            ..Self::default()
        };
    }

    /// Plays a script from its last act to its end.
    pub fn play(&mut self, script: Script) {
        let start = script.acts.last().map_or(0.0, |act| act.0);
        let goes_on =
            script.diffusion == self.script.diffusion && script.acts.starts_with(&self.script.acts);
        let first_new = script
            .acts
            .get(self.script.acts.len())
            .map_or(f64::MAX, |act| act.0);
        self.forget_from(if goes_on { first_new } else { 0.0 });
        (self.clock, self.stop, self.playing) = (start, Some(script.end), true);
        self.script = script;
    }

    pub fn script_so_far(&self) -> Script {
        let mut script = self.script.clone();
        script.acts.retain(|act| act.0 <= self.time());
        Script {
            end: self.time(),
            ..script
        }
    }

    /// That of the frame on show, where the clock may be between two.
    pub fn time(&self) -> f64 {
        self.dyed().map_or(self.clock, |dyed| dyed.frame.time)
    }

    pub fn add(&mut self, act: Act) {
        let time = self.time();
        if act == Act::Reverse {
            self.script
                .acts
                .retain(|other| other.1 != Act::Reverse || other.0 <= time);
        }
        self.script.add(time, act.clone());
        self.forget_from(time);
        self.clock = time;
        if act == Act::Reverse {
            // It pauses when the fluid is back where it started.
            let (net, sign) = self.script.progress(time);
            self.stop = (net * sign < 0.0).then_some(time + net.abs());
            self.playing = true;
        }
    }

    pub fn set_diffusion(&mut self, diffusion: f64) {
        self.script.diffusion = diffusion;
        self.forget_from(0.0);
    }

    fn forget_from(&mut self, time: f64) {
        if let Some(reel) = &mut self.reel {
            reel.frames.truncate(ticks(&reel.level, time));
            reel.job = None;
            reel.ending = None;
        }
    }

    /// The frame at the clock, or the last one so far.
    pub fn dyed(&self) -> Option<Dyed> {
        let reel = self.reel.as_ref()?;
        let frame = reel
            .frames
            .get(ticks(&reel.level, self.clock))
            .or(reel.frames.last())?;
        Some(Dyed {
            level: Same(reel.level.clone()),
            frame: Same(frame.clone()),
        })
    }

    /// Those up to the clock.
    pub fn frames(&self) -> &[Arc<Frame>] {
        match self.reel.as_ref().zip(self.dyed()) {
            Some((reel, dyed)) => &reel.frames[..=dyed.frame.number],
            None => &[],
        }
    }

    /// The time of the last frame that has been made.
    pub fn horizon(&self) -> f64 {
        let last = self.reel.as_ref().and_then(|reel| reel.frames.last());
        last.map_or(0.0, |frame| frame.time)
    }

    /// Why the clock goes no further, once it has got there.
    pub fn ending(&self) -> Option<&str> {
        let reel = self.reel.as_ref()?;
        reel.ending
            .as_deref()
            .filter(|_| ticks(&reel.level, self.clock).saturating_add(1) >= reel.frames.len())
    }

    pub fn is_idle(&self) -> bool {
        let is_there = |reel: &Reel| {
            reel.frames.len() > ticks(&reel.level, self.clock) || reel.ending.is_some()
        };
        self.reel
            .as_ref()
            .is_none_or(|reel| !self.playing && is_there(reel))
    }

    /// No view shows the dye.
    pub fn rest(&mut self) {
        self.reel = None;
        self.moved_at = None;
    }

    /// Keeps the frames ahead of the clock, and moves that on if `now`, in the window's seconds, is given.
    pub fn follow(
        &mut self,
        wake: &Wake,
        (case, level): &(Arc<Case>, Arc<Level>),
        now: Option<f64>,
    ) {
        if !self.script.has_paint() {
            return self.rest();
        }
        self.reel.take_if(|reel| !Arc::ptr_eq(&reel.level, level));
        let reel = self.reel.get_or_insert_with(|| Reel {
            level: level.clone(),
            carrier: Arc::default(),
            frames: Vec::new(),
            job: None,
            ending: None,
        });
        reel.receive();
        let number = ticks(level, self.clock);
        if reel.job.is_none()
            && reel.ending.is_none()
            && reel.frames.len() < number.saturating_add(LEAD / 2)
        {
            let carrying = Carrying {
                case: case.clone(),
                level: level.clone(),
                carrier: reel.carrier.clone(),
                script: self.script.clone(),
                after: reel.frames.last().cloned(),
                last: number.saturating_add(LEAD),
            };
            reel.job = Some(Job::start(wake, carrying));
        }
        let now = now.filter(|_| self.playing);
        if let Some((before, now)) = std::mem::replace(&mut self.moved_at, now).zip(now) {
            let wanted = self.clock + (now - before) * FRAMES_A_SECOND * tick(level);
            let stop = self.stop.unwrap_or(f64::MAX);
            // It waits for frames that are not made yet.
            self.clock = wanted
                .min(self.horizon() + 0.4 * tick(level))
                .min(stop)
                .max(self.clock);
            if self.clock >= stop || self.ending().is_some() {
                (self.playing, self.stop) = (false, None);
            }
        }
    }
}

impl Reel {
    fn receive(&mut self) {
        let events = self.job.as_ref().map_or(Vec::new(), Job::events);
        if events.is_empty() {
            return;
        }
        for event in events {
            match event {
                Event::News(frame) => self.frames.push(frame),
                Event::Ended(outcome) => {
                    self.job = None;
                    self.ending = outcome.err().map(|fault| fault.to_string());
                }
            }
        }
        if self
            .frames
            .iter()
            .map(|frame| frame.markers())
            .sum::<usize>()
            > MOST_MARKERS_KEPT
        {
            self.job = None;
            self.ending = Some("the frames so far fill the dye's memory".into());
        }
    }
}
