//! Background work. A page has one thread, so solving and tracing go to workers, which share no memory with it.

use super::host;
use crate::platform::Server;
use js_sys::Uint8Array;
use wasm_bindgen::prelude::*;

/// The work runs between two frames.
pub(crate) fn beside<F: Future<Output = ()> + 'static>(work: impl FnOnce() -> F + Send + 'static) {
    wasm_bindgen_futures::spawn_local(async {
        pause().await;
        work().await;
    });
}

pub(crate) async fn pause() {
    host::pause().await;
}

/// Dropping it stops the work at once, wherever it is.
pub(crate) struct Worker {
    job: u32,
    _on_message: Closure<dyn FnMut(JsValue)>,
}

impl Worker {
    /// A worker that has done this `kind` of work before is preferred. An error is the last message, and says why it crashed.
    pub fn start(
        kind: &str,
        request: impl FnOnce() -> Vec<u8>,
        mut on_message: impl FnMut(Result<&[u8], &str>) + 'static,
    ) -> Option<Self> {
        let on_message = Closure::new(move |message: JsValue| match message.as_string() {
            Some(cause) => on_message(Err(&cause)),
            None => on_message(Ok(&Uint8Array::new(&message).to_vec())),
        });
        Some(Self {
            job: host::start_job(kind, &request(), &on_message),
            _on_message: on_message,
        })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        host::stop_job(self.job);
    }
}

pub(crate) fn serve(server: Server) -> bool {
    std::panic::set_hook(Box::new(|panic| {
        let fault = panic.payload_as_str().unwrap_or("unknown");
        host::crashed(&format!("internal error: {fault}"));
    }));
    if !host::is_worker() {
        return false;
    }
    let answer = Closure::new(move |request: Vec<u8>| server(&request, host::post));
    host::serve(&answer);
    answer.forget();
    true
}

/// A worker cannot sleep, and need not: one that is no longer wanted is ended.
pub(crate) fn sleep(_time: std::time::Duration) {}
