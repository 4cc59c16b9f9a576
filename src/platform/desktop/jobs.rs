//! Background work, on threads.

use crate::platform::Server;
use std::time::Duration;

/// Starts work that is no solving and no tracing. It shares the window's memory on every system.
pub(crate) fn beside<F: Future<Output = ()> + 'static>(work: impl FnOnce() -> F + Send + 'static) {
    std::thread::spawn(|| pollster::block_on(work()));
}

/// Waits a moment for something that sends no news, such as the graphics device.
pub(crate) async fn pause() {
    std::thread::sleep(Duration::from_millis(1));
}

/// A helper that shares no memory with the window. The desktop has threads instead.
pub(crate) enum Worker {}

impl Worker {
    /// None where threads do such work.
    pub fn start(
        _kind: &str,
        _request: impl FnOnce() -> Vec<u8>,
        _on_message: impl FnMut(Result<&[u8], &str>) + 'static,
    ) -> Option<Self> {
        None
    }
}

/// Returns whether this is a worker, which then answers requests for good.
pub(crate) fn serve(_server: Server) -> bool {
    false
}

pub(crate) fn sleep(time: Duration) {
    std::thread::sleep(time);
}
