//! Ctrl-C and the other requests to stop. They cancel the run, which then saves its levels.

use crate::control::Control;
use crate::platform;
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::{Duration, Instant};

static INTERRUPT: LazyLock<Arc<Control>> = LazyLock::new(|| {
    // Without handlers a signal still ends the program, only without a last save.
    _ = platform::on_stop(stop, || INTERRUPT.cancel());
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
        platform::files::exit_at_once(1);
    }
    INTERRUPT.cancel();
}
