//! Ctrl-C and the other requests to stop. They cancel the run, which then saves its levels.

use crate::control::Control;
use crate::files;
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::{Duration, Instant};

static INTERRUPT: LazyLock<Arc<Control>> = LazyLock::new(|| {
    // Without handlers a signal still ends the program, only without a last save.
    _ = ctrlc::set_handler(stop);
    #[cfg(unix)]
    {
        _ = unix::listen();
    }
    Arc::default()
});

/// A control that signals cancel, from this call on.
pub(super) fn interruptible() -> Arc<Control> {
    INTERRUPT.clone()
}

/// The first request cancels the run. A second one ends the program at once.
fn stop() {
    /// `timeout` signals the process and then its group, which is one request.
    const ECHO: Duration = Duration::from_millis(100);
    static FIRST: OnceLock<Instant> = OnceLock::new();
    if FIRST.get_or_init(Instant::now).elapsed() > ECHO {
        files::exit_at_once(1);
    }
    INTERRUPT.cancel();
}

#[cfg(unix)]
mod unix {
    use signal_hook::consts::{SIGHUP, SIGTERM, SIGXCPU};
    use signal_hook::iterator::Signals;
    use std::io::IsTerminal;

    pub fn listen() -> std::io::Result<()> {
        let hangup = (!may_be_under_nohup()).then_some(SIGHUP);
        let mut signals = Signals::new([SIGTERM, SIGXCPU].into_iter().chain(hangup))?;
        let wait = move || {
            for signal in signals.forever() {
                match signal {
                    SIGTERM => super::stop(),
                    // A closing terminal and a limit on processor time repeat theirs unasked.
                    _ => super::INTERRUPT.cancel(),
                }
            }
        };
        std::thread::Builder::new().spawn(wait).map(drop)
    }

    /// `nohup` has the program ignore SIGHUP, and a handler would undo that.
    fn may_be_under_nohup() -> bool {
        match ignored_signals() {
            Some(mask) => mask & (1 << (SIGHUP - 1)) != 0,
            // `nohup` never leaves the output on a terminal.
            None => !std::io::stdout().is_terminal(),
        }
    }

    /// A bit for each signal, on systems that publish them.
    fn ignored_signals() -> Option<u128> {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let mask = status
            .lines()
            .find_map(|line| line.strip_prefix("SigIgn:"))?;
        u128::from_str_radix(mask.trim(), 16).ok()
    }
}
