//! From an edit to its flow: trying the latest text, showing its first level, and refining once the pointer rests.

use crate::adapt::Level;
use crate::case::Case;
use crate::ui::model::Model;
use crate::ui::model::document::{Document, Hold, Untried};
use crate::ui::model::notices::Severity;
use crate::worker::TrialRequest;
use egui::Context;
use std::sync::Arc;

/// In seconds: long enough not to start a run for each letter typed.
const TYPING_PAUSE: f64 = 0.45;
/// A pointer that has not moved for so long is at rest.
const REST: f64 = 0.2;
/// How soon to look again whether a pause is over.
const RECHECK: f32 = 0.05;
/// A level 0 with more cells cannot keep up with the pointer.
const MOST_LIVE_CELLS: usize = 1_000;

pub fn follow_edits(model: &mut Model, context: &Context) {
    let pause = context.input(|input| input.time) - model.document.changed_at;
    // The frame in which the button comes up still has the drag's last move.
    let is_down = context.input(|input| input.pointer.any_down() || input.pointer.any_released());
    if model.document.hold != Hold::Free {
        context.request_repaint_after_secs(RECHECK);
        if !is_down {
            model.document.hold = Hold::Free;
        }
    }
    let is_moving = model.document.hold != Hold::Free && pause < REST;
    match model.document.untried {
        Some(_) if model.is_blank() => clear(model),
        Some(Untried::Typed) if pause < TYPING_PAUSE => context.request_repaint_after_secs(RECHECK),
        Some(untried) => ask(model, untried, is_moving),
        None => {}
    }
    receive(model);
    if !is_moving && model.document.is_tried() {
        rest(model);
    }
}

/// An empty sheet has no flow.
fn clear(model: &mut Model) {
    let document = &mut model.document;
    document.trials.abandon();
    document.tried = None;
    document.untried = None;
    document.error = None;
    model.session.blank = true;
}

fn ask(model: &mut Model, untried: Untried, is_moving: bool) {
    let Document {
        base, text, trials, ..
    } = &mut model.document;
    let settings = &model.session.current.settings;
    trials.ask(TrialRequest {
        number: trials.asked().map_or(0, |asked| asked.number + 1),
        base: base.clone(),
        text: text.clone(),
        settings: (untried == Untried::Live).then(|| settings.clone()),
        coarse: is_moving && base.mesh.cells.len() > MOST_LIVE_CELLS,
    });
    model.document.untried = None;
}

fn receive(model: &mut Model) {
    let document = &mut model.document;
    // A trial holds its own faults, so this one is a worker's crash.
    if let Err(fault) = document.trials.poll() {
        document.trials.abandon();
        document.tried = None;
        document.error = Some(fault);
    }
    let Some(trial) = document.trials.result.take() else {
        return;
    };
    document.tried = Some(trial.request.number);
    document.error = trial.outcome.as_ref().err().cloned();
    let lasting = std::mem::take(&mut document.lasting_warnings);
    let Ok((case, first)) = &trial.outcome else {
        return;
    };
    let current = &model.session.current.case;
    let is_shown = case.text == current.text && Arc::ptr_eq(&case.mesh, &current.mesh);
    if !trial.request.coarse {
        document.base = case.clone();
    }
    if !is_shown || model.session.blank {
        show(model, case, first.as_ref());
        for warning in lasting {
            model.notices.add(Severity::Warning, warning);
        }
    }
}

fn show(model: &mut Model, case: &Arc<Case>, first: Option<&Arc<Level>>) {
    // A notice that came or went would move the views under the pointer.
    if model.document.hold == Hold::Free {
        model.notices.replace_by_warnings(case);
    }
    if case.mesh.dim != model.session.current.case.mesh.dim {
        model.view.reset();
        model.profile = None;
    }
    let session = &mut model.session;
    let settings = case.suited(&session.current.settings);
    if let (Some(goal), None) = (&session.current.settings.goal, &settings.goal) {
        let note =
            format!("`{goal}` can no longer be the goal, so the mesh adapts for the whole flow.");
        model.notices.add(Severity::Note, note);
    }
    session.blank = false;
    match first.filter(|level| level.settings == settings) {
        Some(level) => session.pass_by(case.clone(), level.clone()),
        None => session.change_case((**case).clone(), settings),
    }
}

/// The pointer has stopped, so the flow that it left gets its full mesh and its further levels.
fn rest(model: &mut Model) {
    let document = &mut model.document;
    let was_coarse = document.trials.asked().is_some_and(|asked| asked.coarse);
    if was_coarse && document.error.is_none() {
        return ask(model, Untried::Live, false);
    }
    let is_free = document.hold == Hold::Free;
    if is_free && model.session.current.passing {
        model
            .notices
            .replace_by_warnings(&model.session.current.case);
    }
    model.session.refine_passing(is_free);
    if is_free {
        model.let_go();
    }
}
