//! How much memory is left: in the machine, in the process's control group, and under `ulimit`.

use crate::error::{Fault, Result};
use crate::platform::free_memory;
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

/// The fraction of the free memory that a run may take.
const USABLE: f64 = 0.9;
/// The fraction of new address space that holds data. The rest is gaps, and lists' room to grow.
const FILLED: f64 = 0.7;
/// The allocator takes address space in segments of this many bytes, and each thread has its own.
const SEGMENT: f64 = (32 << 20) as f64;
/// The unit in which Linux states sizes.
const KIBIBYTE: f64 = 1024.0;
/// A thread's bytes of stack. Factorizations recurse down the tree of fronts.
pub(super) const STACK: usize = 16 << 20;

/// Fails unless `bytes` more fit in the user's `limit`, or else in the free memory.
pub(crate) fn reserve_memory(bytes: f64, limit: Option<f64>) -> Result<()> {
    const NOT_WORTH_ASKING: f64 = 16e6;
    /// So little fits in the segments that are mapped already.
    const TRIFLE: f64 = 2e6;
    let free = (limit.is_none() && bytes >= NOT_WORTH_ASKING).then(|| USABLE * free_memory());
    // The last segment is mapped whole, however little of it is used.
    let mappable = (bytes >= TRIFLE)
        .then(address_space)
        .flatten()
        .map(|space| FILLED * (space - SEGMENT).max(0.0));
    let rooms = [
        (limit, "allowed"),
        (free, "free"),
        (mappable, "left under ulimit"),
    ];
    let tightest = rooms
        .into_iter()
        .filter_map(|(room, which)| Some((room?, which)))
        .min_by(|a, b| a.0.total_cmp(&b.0));
    match tightest {
        Some((room, which)) if bytes > room => Err(Fault::failure(format!(
            "not enough memory: it needs about {} and {} is {which}. Choose a lower order or fewer unknowns",
            size(bytes),
            size(room)
        ))),
        _ => Ok(()),
    }
}

/// Fails if `ulimit` leaves a graphics driver too little address space to start in, since it would crash.
#[cfg(feature = "window")]
pub(crate) fn reserve_for_graphics() -> Result<()> {
    /// Mesa's software driver needs about 500 MB.
    const BYTES: f64 = 600e6;
    match address_space() {
        Some(space) if space < BYTES => Err(Fault::failure(format!(
            "not enough memory: a graphics driver needs about {} and {} is left under ulimit. Raise the limit",
            size(BYTES),
            size(space)
        ))),
        _ => Ok(()),
    }
}

/// The threads to start, or None for all cores. Under `ulimit` the default leaves most space to the work.
pub(super) fn threads_that_fit(wanted: Option<usize>) -> Result<Option<usize>> {
    const DEFAULT_FRACTION: f64 = 0.25;
    /// Three more threads show progress and wait for signals.
    const BESIDES: f64 = 3.5 * SEGMENT;
    let Some(space) = address_space() else {
        return Ok(wanted);
    };
    let a_thread = STACK as f64 + SEGMENT + product_buffer();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let default = ((DEFAULT_FRACTION * space / a_thread) as usize).clamp(1, cores);
    let threads = wanted.unwrap_or(default);
    let bytes = threads as f64 * a_thread + BESIDES;
    if bytes > space {
        let fewer = if threads > 1 {
            ", or use fewer threads"
        } else {
            ""
        };
        return Err(Fault::failure(format!(
            "not enough memory: starting needs about {} and {} is left under ulimit. Raise the limit{fewer}",
            size(bytes),
            size(space)
        )));
    }
    Ok(Some(threads))
}

/// On x86, `faer` maps twice the last cache's size for each thread that multiplies matrices.
fn product_buffer() -> f64 {
    let size = std::fs::read_to_string("/sys/devices/system/cpu/cpu0/cache/index3/size");
    size.ok()
        .filter(|_| cfg!(target_arch = "x86_64"))
        .and_then(|size| size.trim().strip_suffix('K')?.parse().ok())
        .map_or(0.0, |cache: f64| 2.0 * KIBIBYTE * cache)
}

/// Under `ulimit`, has each thread map that buffer now, so that the guard sees what is really left.
pub(super) fn map_buffers(pool: &rayon::ThreadPool) {
    /// Smaller products need no buffer.
    const ROWS: usize = 64;
    if address_space().is_some() {
        pool.broadcast(|_| {
            let factor = Mat::<f64>::zeros(ROWS, ROWS);
            let mut product = factor.clone();
            matmul(
                &mut product,
                Accum::Replace,
                &factor,
                &factor,
                1.0,
                Par::Seq,
            );
        });
    }
}

pub(crate) fn size(bytes: f64) -> String {
    match bytes {
        ..1e7 => format!("{:.1} MB", bytes / 1e6),
        ..1e9 => format!("{:.0} MB", bytes / 1e6),
        _ => format!("{:.1} GB", bytes / 1e9),
    }
}

/// What `ulimit -v` and `ulimit -d` leave, if one is set and the system publishes it.
fn address_space() -> Option<f64> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    space_left(&limits, &status)
}

pub(crate) fn space_left(limits: &str, status: &str) -> Option<f64> {
    let number = |text: &str, key: &str| -> Option<f64> {
        let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
        rest.split_whitespace().next()?.parse().ok()
    };
    // These limits count all that is mapped, whether it is resident or not.
    [
        ("Max address space", "VmSize:"),
        ("Max data size", "VmData:"),
    ]
    .into_iter()
    .filter_map(|(limit, used)| Some(number(limits, limit)? - KIBIBYTE * number(status, used)?))
    .reduce(f64::min)
    .map(|space| space.max(0.0))
}
