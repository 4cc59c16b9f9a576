//! A run on its own thread, streaming levels over a channel.

use super::{Wake, guarded};
use crate::adapt::{Level, Run};
use crate::control::{Control, Progress};
use crate::error::Result;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

#[derive(Debug)]
pub(crate) enum Event {
    Level(Arc<Level>),
    /// Always the last.
    Ended(Result<()>),
}

/// Dropping it abandons the run: the work stops at its next poll, and no later level arrives.
pub(crate) struct Job {
    events: Receiver<Event>,
    control: Arc<Control>,
}

impl Job {
    pub fn start(wake: &Wake, make_run: impl FnOnce() -> Result<Run> + Send + 'static) -> Self {
        /// A held key moves a slider faster than this, so the runs in between never begin.
        const SETTLE: Duration = Duration::from_millis(15);
        let (sender, events) = channel();
        let wake = wake.clone();
        let control = Arc::<Control>::default();
        let shared = control.clone();
        std::thread::spawn(move || {
            std::thread::sleep(SETTLE);
            let outcome = guarded(|| {
                shared.check()?;
                for level in make_run()?.controlled_by(shared).levels() {
                    _ = sender.send(Event::Level(level?));
                    wake();
                }
                Ok(())
            });
            if sender.send(Event::Ended(outcome)).is_ok() {
                wake();
            }
        });
        Self { events, control }
    }

    pub fn events(&self) -> Vec<Event> {
        self.events.try_iter().collect()
    }

    pub fn progress(&self) -> Progress {
        self.control.progress()
    }

    /// Stops the work; the levels that are finished still arrive.
    pub fn cancel(&self) {
        self.control.cancel();
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.cancel();
    }
}
