//! Noticing that files change on disk.

use super::job::Wake;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

/// Looks at times and sizes. Unlike notifications, that also works on network drives, and with editors
/// that save by renaming.
pub(crate) struct Watcher {
    changes: Receiver<()>,
    /// Dropping it ends the thread.
    _alive: Sender<()>,
}

impl Watcher {
    pub fn new(wake: &Wake, paths: Vec<PathBuf>) -> Self {
        let (sender, changes) = channel();
        let (alive, dropped) = channel::<()>();
        let wake = wake.clone();
        let look = move || -> Option<Vec<_>> {
            paths
                .iter()
                .map(|path| {
                    path.metadata()
                        .ok()
                        .map(|file| (file.modified().ok(), file.len()))
                })
                .collect()
        };
        let mut reported = look();
        std::thread::spawn(move || {
            let mut before = reported.clone();
            while dropped.recv_timeout(Duration::from_millis(300)) == Err(RecvTimeoutError::Timeout)
            {
                // A file that is still being written has not settled.
                let now = look();
                if now.is_some() && now == before && now != reported {
                    reported = now.clone();
                    _ = sender.send(());
                    wake();
                }
                before = now;
            }
        });
        Self {
            changes,
            _alive: alive,
        }
    }

    pub fn changed(&self) -> bool {
        self.changes.try_iter().count() > 0
    }
}
