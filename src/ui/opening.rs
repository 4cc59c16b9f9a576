//! Opening, reloading, editing and saving the case in the window, and never losing an edit.

use super::app::App;
use super::document::{Document, Loaded};
use super::preferences::Tab;
use super::state::{Action, Severity};
use crate::case::Case;
use crate::case::draft;
use crate::case::lesson::Lesson;
use crate::error::Result;
use crate::io::Opened;
use crate::worker::{self, Watcher};
use std::path::{Path, PathBuf};
use std::sync::Arc;

impl App {
    /// Asks first, if there are unsaved edits.
    pub fn request(&mut self, action: Action) {
        if self.document.edited {
            self.dialogs.unsaved = Some(action)
        } else {
            self.perform(action)
        }
    }

    pub fn perform(&mut self, action: Action) {
        let case = &self.session.current.case;
        let (path, mesh) = match &action {
            Action::Quit => {
                self.document.edited = false;
                return self.context.send_viewport_cmd(egui::ViewportCommand::Close);
            }
            Action::Teach(lesson, step)
                if lesson.steps[*step].case == Path::new(&case.name) && !self.document.edited =>
            {
                self.document.loading = None;
                return self.show_step(lesson.clone(), *step, None);
            }
            Action::Teach(lesson, step) => (lesson.steps[*step].case.clone(), None),
            Action::Open(path) => (path.clone(), None),
            Action::Reload => (
                PathBuf::from(&case.name),
                case.mesh_file.clone().filter(|_| case.mesh_replaced),
            ),
        };
        let load = move || {
            Lesson::open(&path)?.map_or_else(
                || Opened::open(&path, mesh.as_deref()).map(Loaded::Case),
                |l| Ok(Loaded::Lesson(l)),
            )
        };
        self.document.loading = Some((action, worker::spawn(&self.wake, load)));
    }

    /// Clears away what belonged to the case before.
    pub fn case_opened(&mut self) {
        let case = self.session.current.case.clone();
        (self.document, self.profile) = (Document::new(&self.wake, &case), None);
        self.view.reset();
        self.preferences.remember(Path::new(&case.name));
        self.show_warnings(&case);
        if case.text.is_empty() {
            (self.preferences.sidebar, self.preferences.tab) = (true, Tab::Problem);
            self.notify(
                Severity::Note,
                "Every boundary of this mesh is a wall, so nothing flows yet. \
                 Under Problem, give one a velocity, and make an outlet with Traction.",
            );
        }
    }

    fn show_warnings(&mut self, case: &Case) {
        self.notices.clear();
        case.warnings
            .iter()
            .for_each(|warning| self.notify(Severity::Warning, warning));
    }

    pub fn update_document(&mut self) {
        /// Long enough not to start a run for each letter typed.
        const TYPING_PAUSE: f64 = 0.45;
        let (now, closing, dropped) = self.context.input(|input| {
            (
                input.time,
                input.viewport().close_requested(),
                input
                    .raw
                    .dropped_files
                    .first()
                    .map(|file| file.path().to_owned()),
            )
        });
        if closing && self.document.edited {
            self.context
                .send_viewport_cmd(egui::ViewportCommand::CancelClose);
            self.request(Action::Quit);
        }
        let changed = self
            .document
            .watcher
            .as_ref()
            .is_some_and(Watcher::changed)
            .then_some(Action::Reload);
        dropped
            .map(Action::Open)
            .or(changed)
            .into_iter()
            .for_each(|action| self.request(action));

        match self.document.changed_at {
            Some(then) if now - then < TYPING_PAUSE => self.context.request_repaint_after_secs(0.1),
            Some(_) => {
                let (draft, case) = (
                    self.document.draft.clone(),
                    self.session.current.case.clone(),
                );
                (self.document.applying, self.document.changed_at) = (
                    Some(worker::spawn(&self.wake, move || draft.apply(&case))),
                    None,
                );
            }
            None => {}
        }
        if let Some(outcome) = self
            .document
            .applying
            .as_ref()
            .and_then(|applying| applying.try_recv().ok())
        {
            self.document.applying = None;
            self.adopt_edit(outcome);
        }
        if let Some((action, outcome)) = self
            .document
            .loading
            .as_ref()
            .and_then(|(action, l)| Some((action.clone(), l.try_recv().ok()?)))
        {
            self.document.loading = None;
            match outcome {
                Ok(loaded) => self.adopt(action, loaded),
                Err(error) => self.notify(Severity::Error, error),
            }
        }
    }

    fn adopt_edit(&mut self, outcome: Result<Case>) {
        self.document.error = outcome.as_ref().err().cloned();
        if let Some(case) = outcome
            .ok()
            .filter(|case| case.text != self.session.current.case.text)
        {
            self.show_warnings(&case);
            self.session
                .change_case(case, self.session.current.settings.clone());
        }
    }

    fn adopt(&mut self, action: Action, loaded: Loaded) {
        let old = self.session.current.case.clone();
        match (action, loaded) {
            (Action::Open(path), Loaded::Lesson(lesson)) => {
                self.preferences.remember(&path);
                self.perform(Action::Teach(Arc::new(lesson), 0));
            }
            (_, Loaded::Lesson(lesson)) => self.notify(
                Severity::Error,
                format!("\"{}\" is a lesson, where a case is needed", lesson.title),
            ),
            (Action::Teach(lesson, step), Loaded::Case(opened)) => {
                self.show_step(lesson, step, Some(opened))
            }
            (Action::Reload, Loaded::Case(Opened { case, .. }))
                if case.mesh.dim == old.mesh.dim =>
            {
                // The sliders keep their places, unless the file now says otherwise.
                let settings = if case.options == old.options {
                    self.session.current.settings.clone()
                } else {
                    case.settings()
                };
                if case.mesh.bounds != old.mesh.bounds {
                    self.view.reset();
                }
                self.document = Document::new(&self.wake, &case);
                self.show_warnings(&case);
                self.session.change_case(case, settings);
            }
            (_, Loaded::Case(opened)) => {
                let settings = opened.settings();
                self.session.replace(opened, settings);
                self.close_lesson();
                self.case_opened();
            }
        }
    }

    /// Saves the case with its edits and the current settings, and says whether that worked.
    pub fn save_case(&mut self, path: &Path) -> bool {
        let current = self.session.current.case.clone();
        // Unless the edits say something new, the case keeps its problem, and so the run goes on.
        let applied = self
            .document
            .edited
            .then(|| self.document.draft.apply(&current))
            .transpose();
        let edited = applied.map(|case| {
            case.filter(|case| case.text != current.text)
                .unwrap_or((*current).clone())
        });
        match edited.and_then(|case| draft::save(&case, &self.session.current.settings, path)) {
            Ok(case) => {
                self.document = Document::new(&self.wake, &case);
                if Arc::ptr_eq(&case.problem, &current.problem) {
                    self.session.current.case = Arc::new(case);
                } else {
                    self.session
                        .change_case(case, self.session.current.settings.clone());
                }
                self.preferences.remember(path);
                self.notify(Severity::Note, format!("Saved {}", path.display()));
                true
            }
            Err(error) => {
                self.notify(Severity::Error, format!("Not saved: {error}"));
                false
            }
        }
    }
}
