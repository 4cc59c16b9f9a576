//! The case in the window: its edits, and the work on it that is under way.

use super::backup::Orphan;
use super::edits::{Edit, Edits};
use super::history::History;
use crate::adapt::Settings;
use crate::case::Case;
use crate::case::editing::draft::{Draft, Entry};
use crate::case::options::Options;
use crate::case::parameters::{Assignment, Parameter, parameters};
use crate::case::sharing::lesson::Lesson;
use crate::case::sketch::Template;
use crate::error::Fault;
use crate::platform::files::StoredPath;
use crate::worker::{Job, Latest, Loaded, Trial, TrialRequest, Wake, Watcher};
use crate::{files, platform};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The things that would drop unsaved edits.
#[derive(Clone)]
pub(crate) enum Action {
    New(Template),
    Open(PathBuf),
    Reload,
    /// A step of a lesson.
    Teach(Arc<Lesson>, usize),
    Recover(Arc<Orphan>),
    Quit,
}

/// An edit that has not been tried as a case yet.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Untried {
    /// It waits for a pause in the typing.
    Typed,
    /// By the pointer, or by undo: it is solved at once.
    Live,
}

/// A drag, of the shape or of a slider. It is one step to undo.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Hold {
    Free,
    Grabbed,
    Moved,
}

pub(crate) struct Document {
    /// The problem as the user has it now. It need not be a valid case.
    pub text: String,
    /// The same, as the fields show it.
    pub draft: Draft,
    pub parameters: Vec<Parameter>,
    /// As it was opened or last saved.
    pub saved_text: String,
    pub saved: Draft,
    pub history: History<(String, Draft)>,
    /// Whether the text has edits that no field of the draft shows.
    pub redrawn: bool,
    pub edited: bool,
    /// None after an edit of the shape or a parameter.
    pub last_edited: Option<Entry>,
    /// When, in seconds.
    pub changed_at: f64,
    pub hold: Hold,
    pub untried: Option<Untried>,
    /// The latest text that made a case, on its full mesh.
    pub base: Arc<Case>,
    pub trials: Latest<TrialRequest, Trial>,
    /// The number of the last trial that has come back.
    pub tried: Option<usize>,
    /// Why the text is no case.
    pub error: Option<Fault>,
    /// Where the edits came from, until this window has its own copy of them.
    pub recovered: Option<Arc<Orphan>>,
    /// These stand again once the latest edits are applied, which clears the notices.
    pub lasting_warnings: Vec<String>,
    pub loading: Option<(Action, Job<Loaded>)>,
    pub watcher: Option<Watcher>,
}

impl Document {
    pub fn new(wake: &Wake, case: &Case) -> Self {
        let files: Vec<PathBuf> = case.file.iter().chain(&case.mesh_file).cloned().collect();
        let watcher =
            (platform::HAS_THREADS && !files.is_empty()).then(|| Watcher::new(wake, files));
        let draft = Draft::of(case);
        let parameters = parameters(&case.name, &case.text).unwrap_or_default();
        Self {
            text: case.text.clone(),
            saved_text: case.text.clone(),
            saved: draft.clone(),
            draft,
            parameters: parameters.into_iter().map(Parameter::with_range).collect(),
            history: History::default(),
            redrawn: false,
            edited: false,
            last_edited: None,
            changed_at: 0.0,
            hold: Hold::Free,
            untried: None,
            base: Arc::new(case.clone()),
            trials: Latest::new(wake, |wake, request, _| Job::start(wake, request)),
            tried: None,
            error: None,
            recovered: None,
            lasting_warnings: Vec::new(),
            loading: None,
            watcher,
        }
    }

    /// Takes an edited draft, at this time in seconds.
    pub fn edit(&mut self, draft: Draft, now: f64) {
        let Some(entry) = draft.difference(&self.draft) else {
            return;
        };
        let text = match draft.written(&self.draft, &self.base, &self.text) {
            Ok(text) => text,
            Err(fault) => return self.error = Some(fault),
        };
        // Letters that are typed in one go are undone in one go.
        if self.untried != Some(Untried::Typed) || self.last_edited != Some(entry) {
            self.remember();
        }
        self.last_edited = Some(entry);
        self.take(text, draft, now);
        self.untried = Some(Untried::Typed);
    }

    /// Takes a text with another shape or other parameters, whose boundaries have these names.
    pub fn rewrite(&mut self, text: String, names: Vec<String>, now: f64) {
        if text == self.text {
            return;
        }
        if self.hold != Hold::Moved {
            self.remember();
        }
        if self.hold == Hold::Grabbed {
            self.hold = Hold::Moved;
        }
        self.redrawn = true;
        self.last_edited = None;
        let draft = Draft::of_text(&self.base, &text, names);
        self.take(text, draft, now);
    }

    /// Redoes an edit, or undoes one.
    pub fn travel(&mut self, forward: bool, now: f64) {
        let present = (self.text.clone(), self.draft.clone());
        if self.hold == Hold::Free
            && let Some((text, draft)) = self.history.go(forward, present)
        {
            self.take(text, draft, now);
        }
    }

    fn remember(&mut self) {
        self.history.record((self.text.clone(), self.draft.clone()));
    }

    fn take(&mut self, text: String, draft: Draft, now: f64) {
        // A slider keeps its range while its value changes.
        let values = parameters(&self.base.name, &text).unwrap_or_default();
        let with_range = |new: Parameter| {
            let old = self.parameters.iter().find(|old| old.name == new.name);
            let range = new.range.clone().or_else(|| old?.range.clone());
            Parameter { range, ..new }.with_range()
        };
        self.parameters = values.into_iter().map(with_range).collect();
        // A case that is still loading would replace this edit unasked.
        self.loading = None;
        self.edited = text != self.saved_text;
        self.text = text;
        self.draft = draft;
        self.changed_at = now;
        self.untried = Some(Untried::Live);
    }

    /// Whether every edit has been tried as a case.
    pub fn is_tried(&self) -> bool {
        self.untried.is_none() && self.trials.asked().map(|asked| asked.number) == self.tried
    }

    pub fn is_busy(&self) -> bool {
        self.loading.is_some() || !self.is_tried()
    }
}

impl Document {
    /// What has not been saved, for a run with these settings.
    pub fn edits(&self, settings: &Settings) -> Edits {
        let case = &self.base;
        let draft = &self.draft;
        let mut saved = &self.saved;
        let mut entries = Vec::new();
        if self.redrawn {
            entries.push(Edit::Text {
                before: self.saved_text.clone(),
                after: self.text.clone(),
                names: draft.names.clone(),
            });
            // The text has the draft's edits too.
            saved = draft;
        }
        if draft.viscosity != saved.viscosity {
            entries.push(Edit::Viscosity(draft.viscosity.clone()));
        }
        if draft.axisymmetric != saved.axisymmetric {
            entries.push(Edit::Axisymmetric(draft.axisymmetric));
        }
        if draft.force != saved.force {
            entries.push(Edit::Force(draft.force.clone()));
        }
        let pairs = draft.boundaries.iter().zip(&saved.boundaries);
        for ((new, old), name) in pairs.zip(&draft.names) {
            if new != old {
                entries.push(Edit::Boundary {
                    name: name.clone(),
                    kind: new.kind,
                    components: new.components.clone(),
                    value: new.value.clone(),
                    more: Some(new.more.clone()),
                });
            }
        }
        // The next start may be in another folder.
        let whole = |path: &Path| match std::path::absolute(path) {
            Ok(whole) if files::is_file(&whole) => StoredPath::from(&whole),
            _ => path.into(),
        };
        Edits {
            title: case.title.clone(),
            entries,
            source: whole(case.file.as_deref().unwrap_or(case.source())),
            mesh_file: case.mesh_file.as_deref().map(whole),
            mesh_replaced: case.mesh_replaced,
            text: self.saved_text.clone(),
            options: Options::between(&case.settings(), settings).0,
            set: case.assignments.iter().map(Assignment::to_string).collect(),
        }
    }
}
