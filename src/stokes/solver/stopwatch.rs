//! The time that each part of a level's work takes.

use crate::platform::Instant;

#[derive(Clone, Copy)]
pub enum Phase {
    Analysing,
    Factoring,
    Iterating,
    Estimating,
}

pub const PHASES: [&str; 4] = ["analysing", "factoring", "iterating", "estimating"];

impl Phase {
    pub fn name(self) -> &'static str {
        PHASES[self as usize]
    }
}

pub struct Stopwatch {
    last_lap: Instant,
    pub seconds: [f64; PHASES.len()],
}

impl Stopwatch {
    pub fn start() -> Self {
        Self {
            last_lap: Instant::now(),
            seconds: [0.0; PHASES.len()],
        }
    }

    /// Gives the time since the last lap to this phase.
    pub fn lap(&mut self, phase: Phase) {
        self.seconds[phase as usize] += self.last_lap.elapsed().as_secs_f64();
        self.last_lap = Instant::now();
    }
}
