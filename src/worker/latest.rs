//! Work on the latest request only.

use super::job::{Job, Wake};
use crate::error::Result;
use std::sync::Arc;

/// Starts the work for a request. It is given the previous result to reuse.
type Start<Q, T> = fn(&Wake, Q, Option<Arc<T>>) -> Job<T>;

/// Requests that are overtaken while they wait are skipped.
pub(crate) struct Latest<Q, T> {
    wake: Wake,
    start: Start<Q, T>,
    job: Option<Job<T>>,
    asked: Option<Q>,
    /// Whether what was last asked for has yet to be started.
    is_waiting: bool,
    pub result: Option<Arc<T>>,
}

impl<Q: Clone + PartialEq, T> Latest<Q, T> {
    pub fn new(wake: &Wake, start: Start<Q, T>) -> Self {
        Self {
            wake: wake.clone(),
            start,
            job: None,
            asked: None,
            is_waiting: false,
            result: None,
        }
    }

    pub fn asked(&self) -> Option<&Q> {
        self.asked.as_ref()
    }

    /// Does nothing if this is what was last asked for.
    pub fn ask(&mut self, request: Q) {
        if self.asked.as_ref() != Some(&request) {
            self.asked = Some(request);
            self.is_waiting = true;
            self.go_on();
        }
    }

    /// Stops the work in flight, and drops every result.
    pub fn abandon(&mut self) {
        self.job = None;
        self.asked = None;
        self.result = None;
    }

    /// Takes in what has been finished.
    pub fn poll(&mut self) -> Result<()> {
        let Some(outcome) = self.job.as_ref().and_then(Job::outcome) else {
            return Ok(());
        };
        self.job = None;
        let outcome = outcome.map(|result| self.result = Some(Arc::new(result)));
        self.go_on();
        outcome
    }

    fn go_on(&mut self) {
        if self.job.is_none() && std::mem::take(&mut self.is_waiting) {
            let start = |request| (self.start)(&self.wake, request, self.result.clone());
            self.job = self.asked.clone().map(start);
        }
    }
}
