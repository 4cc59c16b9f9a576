//! What goes wrong on the graphics device, as faults instead of panics.

use crate::error::{Fault, Result};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, OnceLock};

/// Knows why a device was lost, once it is.
#[derive(Clone, Default)]
pub(crate) struct Health(Arc<OnceLock<Fault>>);

impl Health {
    /// From now on, whatever uses the device belongs inside [`guarded`](Self::guarded).
    pub fn watch(&self, device: &wgpu::Device) {
        // `wgpu` calls this from the call that failed. Going on would only hand out invalid objects.
        device.on_uncaptured_error(Arc::new(|error| abandon(fault_of(&error))));
        let lost = self.0.clone();
        device.set_device_lost_callback(move |reason, message| {
            let cause = match message.trim() {
                "" => format!("{reason:?}").to_lowercase(),
                message => message.to_owned(),
            };
            _ = lost.set(Fault::failure(format!(
                "the graphics device was lost, as happens when its driver restarts or runs out of memory ({cause})"
            )));
        });
    }

    /// Fails if the device is lost.
    pub fn check(&self) -> Result<()> {
        self.0.get().cloned().map_or(Ok(()), Err)
    }

    /// Does the work as far as the device's first error.
    pub fn guarded<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.check()?;
        let outcome = catch_unwind(AssertUnwindSafe(work));
        // Any other failure is only a consequence.
        self.check()?;
        outcome.unwrap_or_else(|panic| match panic.downcast::<Fault>() {
            Ok(fault) => Err(*fault),
            Err(other) => resume_unwind(other),
        })
    }

    /// The same, for work that waits on the way.
    pub async fn guarded_async<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let mut work = std::pin::pin!(work);
        let poll = |context: &mut std::task::Context| {
            let step = self.guarded(|| Ok(work.as_mut().poll(context)));
            step.unwrap_or_else(|fault| std::task::Poll::Ready(Err(fault)))
        };
        std::future::poll_fn(poll).await
    }

    /// `wgpu` and `egui` panic on a lost device. This keeps their messages from burying the cause.
    pub fn hush_panics_once_lost(&self) {
        let health = self.clone();
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if health.check().is_ok() {
                usual(panic);
            }
        }));
    }
}

/// Leaves the work in hand for the nearest [`Health::guarded`]. Unlike a panic, this prints nothing.
pub(crate) fn abandon(fault: Fault) {
    if !std::thread::panicking() {
        resume_unwind(Box::new(fault));
    }
}

pub(super) fn out_of_memory() -> Fault {
    Fault::failure(
        "the graphics device is out of memory; try a smaller picture, fewer views or a coarser level",
    )
}

fn fault_of(error: &wgpu::Error) -> Fault {
    if let wgpu::Error::OutOfMemory { .. } = error {
        return out_of_memory();
    }
    let text = error.to_string();
    let words: Vec<&str> = text.split_whitespace().collect();
    Fault::failure(format!("the graphics device failed: {}", words.join(" ")))
}
