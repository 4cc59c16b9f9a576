//! Saving along the way, so that even a killed run loses little.

use super::terminal;
use crate::error::Result;
use std::time::Instant;

/// Between two saves, the run works for this many times as long as the first of them took.
const WORK_A_SAVE: u32 = 10;

#[derive(Default)]
pub(super) struct Checkpoints {
    /// None before the first save, which is due at once.
    due: Option<Instant>,
    /// How many levels the last save wrote.
    saved: usize,
    warned: bool,
}

impl Checkpoints {
    /// Saves this many levels if it is time. A failure does not stop the run, as a later save may work.
    pub fn offer(&mut self, levels: usize, save: impl FnOnce() -> Result<()>) {
        let start = Instant::now();
        if self.due.is_some_and(|due| start < due) {
            return;
        }
        match save() {
            Ok(()) => self.saved = levels,
            Err(_) if self.warned => {}
            Err(fault) => {
                terminal::tell(
                    "warning",
                    &format!("{fault}. The run goes on, and tries again"),
                );
                self.warned = true;
            }
        }
        self.due = Some(Instant::now() + WORK_A_SAVE * start.elapsed());
    }

    /// Saves this many levels, unless they are on the disk already.
    pub fn finish(self, levels: usize, save: impl FnOnce() -> Result<()>) -> Result<()> {
        if levels > self.saved { save() } else { Ok(()) }
    }
}
