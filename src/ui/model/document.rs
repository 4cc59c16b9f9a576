//! The case in the window: its edits, and the work on it that is under way.

use super::backup::Orphan;
use crate::case::Case;
use crate::case::draft::{Draft, Entry};
use crate::case::lesson::Lesson;
use crate::error::{Fault, Result};
use crate::io::Opened;
use crate::worker::{Wake, Watcher};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Receiver;

/// The things that would drop unsaved edits.
#[derive(Clone)]
pub(crate) enum Action {
    Open(PathBuf),
    Reload,
    /// A step of a lesson.
    Teach(Arc<Lesson>, usize),
    Recover(Arc<Orphan>),
    Quit,
}

#[allow(clippy::large_enum_variant, reason = "there is only one at a time")]
pub(crate) enum Loaded {
    Case(Opened),
    Lesson(Lesson),
}

pub(crate) struct Document {
    pub draft: Draft,
    /// The draft as it was opened or last saved.
    pub saved: Draft,
    /// Where the edits came from, until this window has its own copy of them.
    pub recovered: Option<Arc<Orphan>>,
    /// These stand again once the latest edits are applied, which clears the notices.
    pub lasting_warnings: Vec<String>,
    pub edited: bool,
    pub last_edited: Entry,
    /// Why the draft is no case.
    pub error: Option<Fault>,
    /// When the draft last changed, if it has not been tried since.
    pub changed_at: Option<f64>,
    pub applying: Option<Receiver<Result<Case>>>,
    pub loading: Option<(Action, Receiver<Result<Loaded>>)>,
    pub watcher: Option<Watcher>,
}

impl Document {
    pub fn new(wake: &Wake, case: &Case) -> Self {
        let files: Vec<PathBuf> = case.file.iter().chain(&case.mesh_file).cloned().collect();
        let watcher = (!files.is_empty()).then(|| Watcher::new(wake, files));
        let draft = Draft::of(case);
        Self {
            saved: draft.clone(),
            draft,
            recovered: None,
            lasting_warnings: Vec::new(),
            edited: false,
            last_edited: Entry::Viscosity,
            error: None,
            changed_at: None,
            applying: None,
            loading: None,
            watcher,
        }
    }

    /// Takes an edited draft, at this time in seconds.
    pub fn edit(&mut self, draft: Draft, now: f64) {
        if let Some(entry) = draft.difference(&self.draft) {
            self.last_edited = entry;
            self.edited = true;
            self.changed_at = Some(now);
        }
        self.draft = draft;
    }

    pub fn is_busy(&self) -> bool {
        self.loading.is_some() || self.applying.is_some() || self.changed_at.is_some()
    }
}
