//! Ctrl-C, and the other ways in which a program in a terminal is told to stop.

/// Calls `asked` when the user wants the program to stop, and `warned` when the system is about to end it.
pub(crate) fn on_stop(asked: fn(), warned: fn()) -> std::io::Result<()> {
    system::listen(asked, warned)
}

#[cfg(unix)]
mod system {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXCPU};
    use signal_hook::iterator::Signals;
    use std::io::IsTerminal;

    pub fn listen(asked: fn(), warned: fn()) -> std::io::Result<()> {
        let hangup = (!may_be_under_nohup()).then_some(SIGHUP);
        let mut signals = Signals::new([SIGINT, SIGTERM, SIGXCPU].into_iter().chain(hangup))?;
        let wait = move || {
            for signal in signals.forever() {
                match signal {
                    SIGINT | SIGTERM => asked(),
                    // A closing terminal and a limit on processor time repeat theirs unasked.
                    _ => warned(),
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

#[cfg(windows)]
#[expect(
    unsafe_code,
    reason = "no crate keeps the handler waiting, and without that the last save is lost"
)]
mod system {
    use std::sync::OnceLock;

    static HANDLERS: OnceLock<[fn(); 2]> = OnceLock::new();

    #[link(name = "kernel32")]
    unsafe extern "system" {
        safe fn SetConsoleCtrlHandler(handler: extern "system" fn(u32) -> i32, add: i32) -> i32;
    }

    pub fn listen(asked: fn(), warned: fn()) -> std::io::Result<()> {
        _ = HANDLERS.set([asked, warned]);
        match SetConsoleCtrlHandler(handle, 1) {
            0 => Err(std::io::Error::last_os_error()),
            _ => Ok(()),
        }
    }

    extern "system" fn handle(event: u32) -> i32 {
        /// Ctrl-C is 0, and Ctrl-Break is 1.
        const CLOSING: u32 = 2;
        let Some(&[asked, warned]) = HANDLERS.get() else {
            return 0;
        };
        if event < CLOSING {
            asked();
            return 1;
        }
        warned();
        // Windows ends the program when this returns, or after five seconds. The program ends itself once it has saved.
        loop {
            std::thread::park();
        }
    }
}
