//! Opening, reloading, editing and saving the case in the window, and never losing an edit.

use super::lesson::show_step;
use super::live::follow_edits;
use super::recovery::recover;
use super::sketch;
use crate::case::lesson::Lesson;
use crate::case::save;
use crate::case::sketch::Template;
use crate::io::Opened;
use crate::ui::model::Model;
use crate::ui::model::document::{Action, Document, Loaded};
use crate::ui::model::notices::Severity;
use crate::ui::model::questions::{FileQuestion, Purpose};
use crate::ui::model::track::Track;
use crate::worker;
use crate::worker::Watcher;
use egui::Context;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Asks first, if there are unsaved edits.
pub fn request(model: &mut Model, context: &Context, action: Action) {
    if model.document.edited {
        model.questions.unsaved = Some(action)
    } else {
        perform(model, context, action)
    }
}

pub fn perform(model: &mut Model, context: &Context, action: Action) {
    // An earlier run that is on show may be from before Save as.
    let case = &model.document.base;
    let (path, mesh) = match &action {
        Action::Reload if let Some(template) = Template::of_case(&case.name) => {
            return perform(model, context, Action::New(template));
        }
        &Action::New(template) => {
            let levels = Vec::new();
            let load = move || {
                Ok(Loaded::Case(Opened {
                    case: template.case()?,
                    levels,
                }))
            };
            model.document.loading = Some((action, worker::spawn(&model.wake, load)));
            return;
        }
        Action::Quit => {
            model.document.edited = false;
            return context.send_viewport_cmd(egui::ViewportCommand::Close);
        }
        Action::Teach(lesson, step)
            if lesson.steps[*step].case == Path::new(&case.name)
                && lesson.steps[*step].run.assignments() == case.assignments
                && !model.document.edited =>
        {
            model.document.loading = None;
            return show_step(model, lesson.clone(), *step, None);
        }
        Action::Teach(lesson, step) => (lesson.steps[*step].case.clone(), None),
        Action::Recover(orphan) => {
            let orphan = orphan.clone();
            let load = move || orphan.edits.open().map(Loaded::Case);
            model.document.loading = Some((action, worker::spawn(&model.wake, load)));
            return;
        }
        Action::Open(path) => (path.clone(), None),
        Action::Reload => (
            PathBuf::from(&case.name),
            case.mesh_file.clone().filter(|_| case.mesh_replaced),
        ),
    };
    let set = match &action {
        Action::Teach(lesson, step) => lesson.steps[*step].run.assignments(),
        Action::Reload => case.assignments.clone(),
        _ => Vec::new(),
    };
    let load = move || {
        Lesson::open(&path)?.map_or_else(
            || Opened::open_with(&path, mesh.as_deref(), &set).map(Loaded::Case),
            |l| Ok(Loaded::Lesson(l)),
        )
    };
    model.document.loading = Some((action, worker::spawn(&model.wake, load)));
}

/// Takes in dropped and changed files, and whatever has been loaded or applied since the last frame.
pub fn update_document(model: &mut Model, context: &Context) {
    let dropped = context.input(|input| Some(input.raw.dropped_files.first()?.path().to_owned()));

    let changed = model
        .document
        .watcher
        .as_ref()
        .is_some_and(Watcher::changed)
        .then_some(Action::Reload);
    if let Some(action) = dropped.map(Action::Open).or(changed) {
        request(model, context, action);
    }

    follow_edits(model, context);
    if let Some((action, outcome)) = model
        .document
        .loading
        .as_ref()
        .and_then(|(action, l)| Some((action.clone(), l.try_recv().ok()?)))
    {
        model.document.loading = None;
        match outcome {
            Ok(loaded) => adopt(model, context, action, loaded),
            Err(error) => model.notices.add(Severity::Error, error),
        }
    }
}

/// A case from File > New opens in the shape's editor.
pub fn sketch_if_new(model: &mut Model) {
    if let Some(template) = Template::of_case(&model.document.base.name) {
        model.session.blank = template == Template::Sheet;
        model.session.playback.follow_to_end();
        // A template is a plane shape, so it can be drawn.
        _ = sketch::open(model);
    }
}

fn adopt(model: &mut Model, context: &Context, action: Action, loaded: Loaded) {
    let old = model.document.base.clone();
    match (action, loaded) {
        (Action::Open(path), Loaded::Lesson(lesson)) => {
            model.preferences.remember(&path);
            perform(model, context, Action::Teach(Arc::new(lesson), 0));
        }
        (_, Loaded::Lesson(lesson)) => model.notices.add(
            Severity::Error,
            format!("\"{}\" is a lesson, where a case is needed", lesson.title),
        ),
        (Action::Teach(lesson, step), Loaded::Case(opened)) => {
            show_step(model, lesson, step, Some(opened))
        }
        (Action::Recover(orphan), Loaded::Case(opened)) => {
            recover(model, orphan, opened, context.input(|input| input.time));
            context.request_repaint();
        }
        (Action::Reload, Loaded::Case(Opened { mut case, .. }))
            if case.mesh.dim == old.mesh.dim =>
        {
            // Earlier runs stay if they know the mesh by its address.
            if case.mesh.is_same_as(&old.mesh) {
                case.mesh = old.mesh.clone();
            }
            model.sweep = None;
            // The sliders keep their places, unless the file now says otherwise.
            let settings = if case.settings() == old.settings() {
                case.suited(&model.session.current.settings)
            } else {
                case.settings()
            };
            if case.domain().bounds() != old.domain().bounds() {
                model.view.reset();
            }
            model.document = Document::new(&model.wake, &case);
            model.notices.replace_by_warnings(&case);
            model.session.change_case(case, settings);
        }
        (_, Loaded::Case(opened)) => {
            let settings = opened.settings();
            model.session.replace(opened, settings);
            model.close_lesson();
            model.case_opened();
            sketch_if_new(model);
        }
    }
}

/// Saves the case with its edits and the current settings, and says whether that worked.
fn save_case(model: &mut Model, path: &Path) -> bool {
    let current = model.session.current.case.clone();
    // Unless the edits say something new, the case keeps its problem, and so the run goes on.
    let Document { base, text, .. } = &model.document;
    let is_shown = *text == current.text
        && base.name == current.name
        && Arc::ptr_eq(&base.mesh, &current.mesh);
    let moves_mesh = save::names_mesh_anew(base, path);
    let edited = match is_shown {
        true => Ok((*current).clone()),
        false => base.rewritten(text),
    };
    let settings = &model.session.current.settings;
    match edited.and_then(|case| save::save(&case, &case.suited(settings), path)) {
        Ok(case) => {
            let new = Document::new(&model.wake, &case);
            let old = std::mem::replace(&mut model.document, new);
            model.document.parameters = old.parameters;
            // Older texts would no longer lead to the mesh.
            if moves_mesh {
                let is_alike = |track: &Track| Arc::ptr_eq(&track.case.problem, &case.problem);
                model.session.earlier.retain(is_alike);
            } else {
                // What lies behind or ahead may be another shape.
                model.document.redrawn = old.history.can_go(false) || old.history.can_go(true);
                model.document.history = old.history;
            }
            if Arc::ptr_eq(&case.problem, &current.problem) {
                model.session.current.case = Arc::new(case);
            } else {
                let settings = case.suited(&model.session.current.settings);
                model.session.change_case(case, settings);
            }
            model.preferences.remember(path);
            model
                .notices
                .add(Severity::Note, format!("Saved {}", path.display()));
            true
        }
        Err(error) => {
            model
                .notices
                .add(Severity::Error, format!("Not saved: {error}"));
            false
        }
    }
}

/// Saves to the case's own file, or asks for one, and then goes on with what waited.
pub fn save_case_then(model: &mut Model, context: &Context, then: Option<Action>) {
    // On a reload the file has someone else's changes, which must not be lost either.
    let reloading = matches!(then, Some(Action::Reload));
    match model.document.base.file.clone() {
        Some(file) if !reloading => save_case_as(model, context, &file, then),
        _ => {
            model.questions.file = Some(Arc::new(FileQuestion {
                purpose: Purpose::SaveCase,
                browse: true,
                then: then.filter(|_| !reloading),
            }))
        }
    }
}

pub fn save_case_as(model: &mut Model, context: &Context, path: &Path, then: Option<Action>) {
    if save_case(model, path)
        && let Some(action) = then
    {
        perform(model, context, action);
    }
}
