//! Standard output and error, and the progress line.

pub(super) use super::signals::interruptible;

use crate::adapt::doubts::{self, Milestone};
use crate::adapt::{Level, Run, Settings};
use crate::error::{Fault, Result};
use crate::files::text::printable;
use std::io::Write;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

/// With no terminal, progress is first logged after this many seconds.
const FIRST_IN_LOG: u64 = 5;
/// The seconds between later lines of that log.
const BETWEEN_IN_LOG: u64 = 10;
/// How often the line of progress is renewed.
const REDRAW: Duration = Duration::from_millis(300);

/// Writes results. Returns false if nobody reads them any more.
pub(super) fn print(text: &str) -> Result<bool> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(Fault::failure(format!("cannot write the results: {error}"))),
    }
}

/// Writes a note, a warning or an error. If that fails there is nobody to tell.
pub(super) fn tell(kind: &str, message: &str) {
    _ = writeln!(std::io::stderr(), "{kind}: {}", printable(message));
}

/// Writes what speaks against the last level of a run.
pub(super) fn tell_doubts(last: &Level, settings: &Settings, run: &[Milestone]) {
    let widened = last.goal().and_then(|goal| goal.warning.clone());
    let warnings = [doubts::doubt_about(last), widened, last.shortfall(settings)];
    for warning in warnings.into_iter().flatten() {
        tell("warning", &warning);
    }
    if let Some(remark) = doubts::stalled(run) {
        tell("note", &remark);
    }
}

/// The levels of a run, with a progress line while one takes long, and stopped by a signal.
pub(super) fn watch(run: Run) -> impl Iterator<Item = Result<Arc<Level>>> {
    let control = interruptible();
    let mut run = run.controlled_by(interruptible()).levels();
    std::iter::from_fn(move || {
        let (done, waiting) = channel::<()>();
        std::thread::scope(|scope| {
            let control = &control;
            // Without this thread the level is still solved.
            _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                let started = Instant::now();
                let line = indicatif::ProgressBar::no_length();
                line.set_style(
                    indicatif::ProgressStyle::with_template("{wide_msg}")
                        .unwrap_or_else(|_| line.style()),
                );
                let mut next_in_log = FIRST_IN_LOG;
                while waiting.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                    let progress = control.progress();
                    let seconds = started.elapsed().as_secs();
                    let text = format!(
                        "level {}: {} {:.0} %, {seconds} s",
                        progress.level,
                        progress.phase,
                        100.0 * progress.fraction
                    );
                    if line.is_hidden() && seconds >= next_in_log {
                        tell("progress", &text);
                        next_in_log += BETWEEN_IN_LOG;
                    }
                    line.set_message(text);
                }
                line.finish_and_clear();
            });
            let _ends_the_line = done;
            run.next()
        })
    })
}
