//! Cancellation, progress and the memory budget, which long loops poll.

mod memory;

#[cfg(feature = "window")]
pub(crate) use memory::reserve_for_graphics;
pub(crate) use memory::reserve_memory;

use crate::error::{Fault, Result};
use crate::platform;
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

type Listener = Box<dyn FnMut(Progress) + Send>;

/// Shared between a computation and whoever watches it.
#[derive(Default)]
pub(crate) struct Control {
    cancelled: AtomicBool,
    progress: Mutex<Progress>,
    /// Is told of each change, for a watcher that shares no memory with the computation.
    listener: Option<Mutex<Listener>>,
}

impl Control {
    #[cfg(feature = "window")]
    pub fn telling(listener: impl FnMut(Progress) + Send + 'static) -> Self {
        Self {
            listener: Some(Mutex::new(Box::new(listener))),
            ..Self::default()
        }
    }

    pub fn update(&self, change: impl FnOnce(&mut Progress)) {
        let mut progress = lock(&self.progress);
        change(&mut progress);
        if let Some(listener) = &self.listener {
            lock(listener)(*progress);
        }
    }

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
        self.update(|progress| {
            *progress = Progress {
                level,
                phase: "starting",
                fraction: 0.0,
            }
        });
    }

    pub fn begin_phase(&self, phase: &'static str) -> Result<()> {
        self.update(|progress| {
            progress.phase = phase;
            progress.fraction = 0.0;
        });
        self.check()
    }

    /// Covers this part of what is left. So progress moves on even where the work turns out longer than was forecast.
    pub fn approach(&self, part: f64) {
        self.advance(part * (1.0 - self.progress().fraction));
    }

    pub fn advance(&self, fraction: f64) {
        self.update(|progress| {
            progress.fraction = (progress.fraction + fraction.max(0.0)).min(1.0)
        });
    }
}

/// Locks a mutex whose contents are valid at every moment, so that a panic elsewhere does not matter.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A pool of its own for one job, so that an abandoned job never holds up the next.
pub(crate) struct Pool(Option<rayon::ThreadPool>);

impl Pool {
    pub fn new(threads: Option<usize>) -> Result<Self> {
        if !platform::HAS_THREADS {
            return Ok(Self(None));
        }
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(memory::threads_that_fit(threads)?.unwrap_or(0))
            .stack_size(memory::STACK)
            .build()
            .inspect(memory::map_buffers)
            .map_err(|error| Fault::failure(format!("cannot start threads: {error}")))?;
        Ok(Self(Some(pool)))
    }

    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.0 {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }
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

#[cfg(test)]
mod tests;
