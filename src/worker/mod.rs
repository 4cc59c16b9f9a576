//! Background threads: commands in, results out. The window never waits for any of them.

mod latest;
mod solver;
mod sweep;
mod trial;
mod watcher;

pub(crate) use latest::Latest;
pub(crate) use solver::{Event, Job};
pub(crate) use sweep::{SweepJob, SweptValue};
pub(crate) use trial::{Trial, TrialRequest};
pub(crate) use watcher::Watcher;

use crate::error::{Fault, Result};
use std::sync::Arc;

/// Tells the window that there is something new.
pub(crate) type Wake = Arc<dyn Fn() + Send + Sync>;

/// Turns a panic into a message, so that a fault in one job does not take the user's work with it.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let cause = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or_else(|| panic.downcast_ref::<&str>().copied());
        Err(Fault::failure(format!(
            "internal error: {}",
            cause.unwrap_or("unknown")
        )))
    })
}

/// Does one piece of work on a thread of its own, and sends its outcome.
pub(crate) fn spawn<T: Send + 'static>(
    wake: &Wake,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> std::sync::mpsc::Receiver<Result<T>> {
    let (sender, receiver) = std::sync::mpsc::channel();
    let wake = wake.clone();
    std::thread::spawn(move || {
        _ = sender.send(guarded(work));
        wake();
    });
    receiver
}

#[cfg(test)]
mod tests;
