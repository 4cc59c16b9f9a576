//! Opening, reloading, editing and saving the case in the window, and never losing an edit.

use super::lesson::show_step;
use super::link;
use super::live::follow_edits;
use super::recovery::recover;
use super::sketch;
use crate::case::Case;
use crate::case::editing::save;
use crate::case::sharing::lesson::{Lesson, Step};
use crate::case::sharing::link::Link;
use crate::case::sketch::Template;
use crate::io::Opened;
use crate::platform;
use crate::ui::model::Model;
use crate::ui::model::document::{Action, Document};
use crate::ui::model::notices::Severity;
use crate::ui::model::questions::{FileQuestion, Purpose};
use crate::ui::model::track::Track;
use crate::worker::{Job, Loaded, Loading, Watcher};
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
    let loading = match &action {
        Action::Quit => {
            model.document.edited = false;
            return context.send_viewport_cmd(egui::ViewportCommand::Close);
        }
        Action::Reload if let Some(template) = Template::of_case(&case.name) => {
            return perform(model, context, Action::New(template));
        }
        Action::Reload => Loading {
            mesh: case.mesh_file.clone().filter(|_| case.mesh_replaced),
            set: case.assignments.clone(),
            ..Loading::of(case.source())
        },
        Action::Teach(lesson, step) => {
            let Step {
                case: source, run, ..
            } = &lesson.steps[*step];
            let is_open = lesson.steps[*step].is_about(case) && !model.document.edited;
            let ahead = model
                .teaching
                .as_mut()
                .map_or(Vec::new(), |teaching| teaching.runs_ahead(lesson, *step));
            if is_open || !ahead.is_empty() {
                let opened = ahead.first().filter(|_| !is_open).map(|track| Opened {
                    case: Case::clone(&track.case),
                    levels: Vec::new(),
                });
                model.document.loading = None;
                teach(model, context, lesson.clone(), *step, opened);
                return model.session.take_over(ahead);
            }
            Loading {
                set: run.assignments(),
                ..Loading::of(source)
            }
        }
        Action::New(template) => Loading::of(template.case_name()),
        Action::Recover(orphan) => orphan.edits.loading(),
        Action::Open(path) => Loading::of(path),
    };
    model.document.loading = Some((action, Job::start(&model.wake, loading)));
}

fn teach(
    model: &mut Model,
    context: &Context,
    lesson: Arc<Lesson>,
    step: usize,
    opened: Option<Opened>,
) {
    show_step(model, lesson, step, opened);
    if let Some(sight) = model.sight.take() {
        link::look(model, context, &sight);
    }
}

/// Takes in dropped and changed files, pasted links, and whatever has been loaded or applied since the last frame.
pub fn update_document(model: &mut Model, context: &Context) {
    // A case may be dropped together with its mesh.
    let is_mesh = |path: &PathBuf| path.extension().is_some_and(|kind| kind == "msh");
    let dropped = platform::window::dropped_files(context)
        .into_iter()
        .min_by_key(is_mesh);
    let wanting = model
        .questions
        .file
        .take_if(|question| question.wanted.is_some() && dropped.is_some());
    let changed = model
        .document
        .watcher
        .as_ref()
        .is_some_and(Watcher::changed);
    match (dropped.or_else(|| link::pasted(context)), wanting) {
        (Some(path), Some(question)) => open(model, context, &question, path),
        (Some(path), None) => request(model, context, Action::Open(path)),
        (None, _) if changed => request(model, context, Action::Reload),
        (None, _) => {}
    }
    follow_edits(model, context);
    let loading = model.document.loading.as_ref();
    if let Some((action, outcome)) =
        loading.and_then(|(action, job)| Some((action.clone(), job.outcome()?)))
    {
        model.document.loading = None;
        match outcome {
            Ok(loaded) => adopt(model, context, action, loaded),
            Err(error) => model.notices.add(Severity::Error, error),
        }
    }
}

/// Opens the file that the user has chosen, or goes on with the case that was waiting for it.
pub fn open(model: &mut Model, context: &Context, question: &FileQuestion, path: PathBuf) {
    let Some((wanted, action)) = question.wanted.clone().zip(question.then.clone()) else {
        return request(model, context, Action::Open(path));
    };
    for (_, bytes) in platform::files::to_hand_over(|file| file == path) {
        platform::files::receive(wanted.clone(), bytes);
    }
    perform(model, context, action);
}

fn adopt(model: &mut Model, context: &Context, action: Action, loaded: Loaded) {
    model.preferences.is_newcomer = false;
    let old = model.document.base.clone();
    let link = match &action {
        Action::Open(path) => Link::at(path).ok().flatten(),
        _ => None,
    };
    match (action, loaded) {
        (action, Loaded::Missing(file)) => {
            let question = FileQuestion {
                then: Some(action),
                wanted: Some(file),
                ..FileQuestion::new(Purpose::Open, false)
            };
            model.questions.file = Some(Arc::new(question));
        }
        (Action::Open(path), Loaded::Lesson(lesson)) => {
            model.preferences.remember(&path);
            start_lesson(model, context, lesson, link);
        }
        (_, Loaded::Lesson(lesson)) => model.notices.add(
            Severity::Error,
            format!("\"{}\" is a lesson, where a case is needed", lesson.title),
        ),
        (Action::Teach(lesson, step), Loaded::Case(opened)) => {
            teach(model, context, lesson, step, Some(opened))
        }
        (Action::Recover(orphan), Loaded::Case(opened)) => {
            recover(model, orphan, opened, context.input(|input| input.time));
            context.request_repaint();
        }
        (Action::Reload, Loaded::Case(Opened { case, .. })) if case.mesh.dim == old.mesh.dim => {
            let case = case.sharing_mesh_with(&old);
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
            sketch::open_if_new(model);
            if let Some(link) = link {
                link::follow(model, context, &link);
            }
        }
    }
}

/// At its first step, or at that of the link that it came in.
pub fn start_lesson(model: &mut Model, context: &Context, lesson: Lesson, link: Option<Link>) {
    let step = link.as_ref().map_or(0, |link| link.step);
    model.sight = link.map(|link| link.sight);
    perform(model, context, Action::Teach(Arc::new(lesson), step));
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
                then: then.filter(|_| !reloading),
                ..FileQuestion::new(Purpose::SaveCase, true)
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
