//! Cancellation, progress and the memory budget, which long loops poll.

mod memory;

#[cfg(feature = "window")]
pub(crate) use memory::reserve_for_graphics;
pub(crate) use memory::reserve_memory;

use crate::error::{Fault, Result};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Where the work on a level stands.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Progress {
    pub level: usize,
    pub phase: &'static str,
    /// Of this phase, from 0 to 1.
    pub fraction: f64,
}

/// Shared between a computation and whoever watches it.
#[derive(Debug, Default)]
pub(crate) struct Control {
    cancelled: AtomicBool,
    progress: Mutex<Progress>,
}

impl Control {
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    pub fn check(&self) -> Result<()> {
        if self.is_cancelled() {
            Err(Fault::cancelled())
        } else {
            Ok(())
        }
    }

    pub fn progress(&self) -> Progress {
        *lock(&self.progress)
    }

    pub fn begin_level(&self, level: usize) {
        *lock(&self.progress) = Progress {
            level,
            phase: "starting",
            fraction: 0.0,
        };
    }

    pub fn begin_phase(&self, phase: &'static str) -> Result<()> {
        let mut progress = lock(&self.progress);
        progress.phase = phase;
        progress.fraction = 0.0;
        self.check()
    }

    pub fn advance(&self, fraction: f64) {
        let mut progress = lock(&self.progress);
        progress.fraction = (progress.fraction + fraction.max(0.0)).min(1.0);
    }
}

/// Locks a mutex whose contents are valid at every moment, so that a panic elsewhere does not matter.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A pool of its own for one job, so that an abandoned job never holds up the next.
pub(crate) fn thread_pool(threads: Option<usize>) -> Result<rayon::ThreadPool> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(memory::threads_that_fit(threads)?.unwrap_or(0))
        .stack_size(memory::STACK)
        .build()
        .inspect(memory::map_buffers)
        .map_err(|error| Fault::failure(format!("cannot start threads: {error}")))
}

/// Work outside a run shares one pool. Under `ulimit`, a thread for each core might not fit.
pub(crate) fn fit_shared_pool() -> Result<()> {
    if let Some(threads) = memory::threads_that_fit(None)? {
        // The pool may exist already, and then it stays.
        _ = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.div_ceil(2))
            .build_global();
    }
    Ok(())
}
