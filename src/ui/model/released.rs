//! Released bodies in the window: their clock, and the moments that have been solved.

use super::dyeing::FRAMES_A_SECOND;
use super::session::Session;
use crate::case::release::Moment;
use crate::worker::{Event, Job, Releasing, Wake};

/// How many steps are solved ahead of the clock.
const LEAD: usize = 60;
/// In all moments together. Each takes about 100 bytes.
const MOST_NODES_KEPT: usize = 8_000_000;

pub(crate) struct Released {
    /// The run and the level on the timeline. Leaving either puts the bodies back.
    from: [usize; 2],
    tick: f64,
    pub clock: f64,
    pub playing: bool,
    /// Where playing stops by itself.
    stop: Option<f64>,
    /// When the clock last moved, in the window's seconds.
    moved_at: Option<f64>,
    moments: Vec<Moment>,
    is_reversed: bool,
    job: Option<Job<Moment>>,
    /// Why there are no more.
    ending: Option<String>,
}

impl Released {
    pub fn new(session: &Session, tick: f64) -> Self {
        Self {
            from: [session.current.id, session.playback.cursor],
            tick,
            clock: 0.0,
            playing: true,
            stop: None,
            moved_at: None,
            moments: Vec::new(),
            is_reversed: false,
            job: None,
            ending: None,
        }
    }

    pub fn belongs_to(&self, session: &Session) -> bool {
        self.from == [session.current.id, session.playback.cursor]
    }

    /// Those up to the clock.
    pub fn moments(&self) -> &[Moment] {
        &self.moments[..self
            .moments
            .partition_point(|moment| moment.time <= self.clock)]
    }

    /// The time of the last moment that has been solved.
    pub fn horizon(&self) -> f64 {
        self.moments.last().map_or(0.0, |moment| moment.time)
    }

    /// Why the clock goes no further, once it has got there.
    pub fn ending(&self) -> Option<&str> {
        self.ending
            .as_deref()
            .filter(|_| self.clock >= self.horizon())
    }

    pub fn is_idle(&self) -> bool {
        self.ending().is_some()
            || (!self.playing && !self.moments.is_empty() && self.clock <= self.horizon())
    }

    /// Turns the driving round from the moment on show. The clock pauses when the bodies should be back.
    pub fn reverse(&mut self) {
        self.moments.truncate(self.moments().len());
        let Some(last) = self.moments.last() else {
            return;
        };
        self.is_reversed = !last.is_reversed();
        let sense = |moment: &Moment| {
            if moment.is_reversed() == self.is_reversed {
                -1.0
            } else {
                1.0
            }
        };
        let to_undo: f64 = self
            .moments
            .windows(2)
            .map(|pair| sense(&pair[0]) * (pair[1].time - pair[0].time))
            .sum();
        self.clock = last.time;
        self.stop = (to_undo > 0.0).then_some(last.time + to_undo);
        (self.job, self.ending, self.playing) = (None, None, true);
    }

    /// Keeps the moments ahead of the clock, and moves that on. `now` is in the window's seconds.
    pub fn follow(&mut self, wake: &Wake, session: &Session, now: f64) {
        self.receive();
        let ahead = self.moments.len() - self.moments().len();
        if self.job.is_none() && self.ending.is_none() && ahead < LEAD / 2 {
            let releasing = Releasing {
                case: session.current.case.clone(),
                settings: session.current.settings.clone(),
                latest: self.moments[self.moments.len().saturating_sub(2)..].to_vec(),
                tick: self.tick,
                steps: LEAD,
                is_reversed: self.is_reversed,
            };
            self.job = Some(Job::start(wake, releasing));
        }
        let now = self.playing.then_some(now);
        if let Some((before, now)) = std::mem::replace(&mut self.moved_at, now).zip(now) {
            // A step takes no less time on the screen than a frame of the dye does.
            let step = self.moments[self.moments().len().saturating_sub(1)..]
                .windows(2)
                .map(|pair| pair[1].time - pair[0].time)
                .next();
            let wanted = self.clock + (now - before) * FRAMES_A_SECOND * step.unwrap_or(0.0);
            let stop = self.stop.unwrap_or(f64::MAX);
            self.clock = wanted.min(self.horizon()).min(stop).max(self.clock);
            if self.clock >= stop || self.ending().is_some() {
                (self.playing, self.stop) = (false, None);
            }
        }
    }

    fn receive(&mut self) {
        for event in self.job.as_ref().map_or(Vec::new(), Job::events) {
            match event {
                Event::News(moment) => self.moments.push(moment),
                Event::Ended(outcome) => {
                    (self.job, self.ending) = (None, outcome.err().map(|fault| fault.to_string()))
                }
            }
        }
        if self
            .moments
            .iter()
            .map(|moment| moment.level.solution.flow.values.len())
            .sum::<usize>()
            > MOST_NODES_KEPT
        {
            (self.job, self.ending) = (
                None,
                Some("the steps so far fill the memory that is set aside for them".into()),
            );
        }
    }
}
