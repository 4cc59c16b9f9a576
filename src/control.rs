//! Cancellation, progress and the memory budget, which long loops poll.

use crate::error::{Fault, Result};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The fraction of the free memory that a run may take.
const USABLE: f64 = 0.9;
/// The fraction of the remaining address space that can be counted on to become resident.
const RESIDENT: f64 = 0.6;
/// The unit of /proc/self/status.
const KIBIBYTE: f64 = 1024.0;
/// The bytes of address space that are set aside before any work.
const RESERVED: f64 = 300e6;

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
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A pool of its own for one job, so that an abandoned job never holds up the next.
pub(crate) fn thread_pool(threads: Option<usize>) -> Result<rayon::ThreadPool> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .stack_size(16 << 20) // factorizations recurse down the tree of fronts
        .build()
        .map_err(|error| Fault::failure(format!("cannot start threads: {error}")))
}

/// Fails unless `bytes` more fit in the free memory, and in the user's `limit` if there is one.
pub(crate) fn reserve_memory(bytes: f64, limit: Option<f64>) -> Result<()> {
    const NOT_WORTH_ASKING: f64 = 16e6;
    let free = if bytes < NOT_WORTH_ASKING {
        f64::INFINITY
    } else {
        USABLE * free_memory()
    };
    let (room, which) = match limit {
        Some(limit) if limit < free => (limit, "allowed"),
        _ => (free, "free"),
    };
    if bytes <= room {
        return Ok(());
    }
    let size = |b: f64| {
        if b < 1e9 {
            format!("{:.0} MB", b / 1e6)
        } else {
            format!("{:.1} GB", b / 1e9)
        }
    };
    Err(Fault::failure(format!(
        "not enough memory: it needs about {} and {} is {which}. Choose a lower order or fewer unknowns",
        size(bytes),
        size(room)
    )))
}

fn free_memory() -> f64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let known = |bytes: u64| {
        if bytes == 0 {
            f64::INFINITY
        } else {
            bytes as f64
        }
    };
    // A container's own figure for free memory counts the file cache as used.
    let container = system.cgroup_limits().map_or(f64::INFINITY, |c| {
        c.total_memory.saturating_sub(c.rss) as f64
    });
    known(system.available_memory())
        .min(container)
        .min(room_under_ulimit().unwrap_or(f64::INFINITY))
}

/// What `ulimit -v` and `ulimit -d` leave, on systems that publish them.
fn room_under_ulimit() -> Option<f64> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let number = |text: &str, key: &str| -> Option<f64> {
        text.lines()
            .find_map(|line| line.strip_prefix(key))?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    let limit = ["Max address space", "Max data size"]
        .iter()
        .filter_map(|key| number(&limits, key))
        .reduce(f64::min)?;
    // Stacks and the allocator's reserves count against these limits without being resident.
    Some((RESIDENT * (limit - RESERVED) - KIBIBYTE * number(&status, "VmRSS:")?).max(0.0))
}
