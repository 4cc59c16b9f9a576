//! A thread that works on the latest request only.

use super::{Wake, guarded};
use crate::control::Control;
use crate::error::Result;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Weak};

/// Requests that are overtaken while they wait are skipped. The work is given its previous result to reuse.
pub(crate) struct Latest<Q, T> {
    requests: Sender<(Q, Arc<Control>)>,
    results: Receiver<(Arc<Control>, Result<Arc<T>>)>,
    asked: Option<Q>,
    /// Shared by all requests since the last [`abandon`](Self::abandon).
    control: Arc<Control>,
    pub result: Option<Arc<T>>,
}

impl<Q: Clone + PartialEq + Send + 'static, T: Send + Sync + 'static> Latest<Q, T> {
    pub fn new(wake: &Wake, work: fn(Q, Option<&T>, &Arc<Control>) -> Result<T>) -> Self {
        let (requests, inbox) = channel::<(Q, Arc<Control>)>();
        let (outbox, results) = channel();
        let wake = wake.clone();
        std::thread::spawn(move || {
            // Weak, so that a result and its level are freed as soon as the window lets go of them.
            let mut previous: Weak<T> = Weak::new();
            while let Ok(first) = inbox.recv() {
                let (request, control) = inbox.try_iter().last().unwrap_or(first);
                let outcome = guarded(|| work(request, previous.upgrade().as_deref(), &control))
                    .map(Arc::new);
                previous = outcome.as_ref().map_or(previous, Arc::downgrade);
                _ = outbox.send((control, outcome));
                wake();
            }
        });
        Self {
            requests,
            results,
            asked: None,
            control: Arc::default(),
            result: None,
        }
    }

    pub fn asked(&self) -> Option<&Q> {
        self.asked.as_ref()
    }

    /// Does nothing if this is what was last asked for.
    pub fn ask(&mut self, request: Q) {
        if self.asked.as_ref() != Some(&request) {
            self.asked = Some(request.clone());
            _ = self.requests.send((request, self.control.clone()));
        }
    }

    /// Stops the work in flight, and drops every result.
    pub fn abandon(&mut self) {
        std::mem::take(&mut self.control).cancel();
        self.asked = None;
        self.result = None;
    }

    /// Takes in what has been finished.
    pub fn poll(&mut self) -> Result<()> {
        for (_, outcome) in self
            .results
            .try_iter()
            .filter(|(control, _)| !control.is_cancelled())
        {
            match outcome {
                Ok(result) => self.result = Some(result),
                Err(fault) if fault.is_cancelled() => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl<Q, T> Drop for Latest<Q, T> {
    fn drop(&mut self) {
        self.control.cancel();
    }
}
