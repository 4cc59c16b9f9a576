//! Background work: requests in, results out. The window never waits for any of it.

// Each imports only from those above it.
mod job;

mod carrying;
mod latest;

mod loading;
mod releasing;
mod solving;
mod sweep;
mod tracing;
mod trial;
mod watcher;

pub(crate) use carrying::Carrying;
pub(crate) use job::{Event, Job, Wake, Work};
pub(crate) use latest::Latest;
pub(crate) use loading::{Loaded, Loading};
pub(crate) use releasing::Releasing;
pub(crate) use solving::Solving;
pub(crate) use sweep::{Sweeping, SweptValue};
pub(crate) use tracing::Tracing;
pub(crate) use trial::{Trial, TrialRequest};
pub(crate) use watcher::Watcher;

/// What a worker of the web page does with each request.
pub(crate) fn serve(request: &[u8], post: fn(&[u8])) {
    job::serve::<Solving>(request, post);
    job::serve::<Tracing>(request, post);
    job::serve::<TrialRequest>(request, post);
    job::serve::<Sweeping>(request, post);
    job::serve::<Loading>(request, post);
    job::serve::<Carrying>(request, post);
    job::serve::<Releasing>(request, post);
}

#[cfg(test)]
mod tests;
