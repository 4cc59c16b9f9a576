//! Setting the window to a step of a lesson.

use crate::adapt::Settings;
use crate::case::sharing::lesson::Lesson;
use crate::case::sharing::views::view_target;
use crate::io::Opened;
use crate::post::fields::scale::Scales;
use crate::stokes::Target;
use crate::ui::model::arrangement::Arrangement;
use crate::ui::model::notices::Severity;
use crate::ui::model::preferences::Tab;
use crate::ui::model::session::Session;
use crate::ui::model::teaching::Teaching;
use crate::ui::model::{Model, scripted_dye};
use std::sync::Arc;

/// `opened` is the step's case, if that is not the one in the window.
pub fn show_step(model: &mut Model, lesson: Arc<Lesson>, index: usize, opened: Option<Opened>) {
    let step = &lesson.steps[index];
    let settings = match &opened {
        Some(opened) => opened.settings_with(&step.run),
        None => step.settings(&model.session.current.case),
    };
    let unmixed = model
        .session
        .current
        .levels
        .iter()
        .all(|level| level.settings == settings);
    let same_lesson = model
        .teaching
        .as_ref()
        .is_some_and(|teaching| Arc::ptr_eq(&teaching.lesson, &lesson));
    // Steps on one case share their colours.
    let mut scales = Scales::default();
    if same_lesson && opened.is_none() {
        model.settle_view();
        scales = model.view.scales.clone();
        scales.carry_over();
    }
    match opened {
        Some(opened) => {
            model.session.replace(opened, settings.clone());
            model.case_opened();
        }
        None if unmixed
            && settings == model.session.current.settings
            && model.session.current.job.is_some() == model.session.current.ending().is_none() => {}
        None => model
            .session
            .restart(model.session.current.case.clone(), settings.clone(), false),
    }
    if !same_lesson {
        model.session.earlier.retain(|track| track.pinned);
    }
    let session = &mut model.session;
    session.compared = step
        .compare
        .as_ref()
        .map(|changes| session.add_run(changes.applied_to(settings)));
    // A curve of another kind of refinement would give away the step that compares the two.
    session.earlier.retain(|track| {
        track.pinned
            || Some(track.id) == session.compared
            || track.settings.refine == session.current.settings.refine
    });
    if let Some(compared) = session.compared {
        session
            .earlier
            .retain(|track| track.pinned || track.id == compared);
    }
    let mut colours = model
        .teaching
        .take()
        .filter(|_| same_lesson)
        .map_or(Vec::new(), |teaching| teaching.colours);
    keep_colours(session, &mut colours);
    session.add_rival();
    session.playback.playing = false;
    session.playback.catch_up = Some(step.level.unwrap_or(usize::MAX));
    session.playback.phase = step.phase;
    model.arrangement = Arrangement::new(step.fields.clone());
    model.profile = None;
    model.dyeing.play(scripted_dye(&step.run));
    model.preferences.tab = Tab::Run;
    model.plot.norm = step.plot;
    let mesh = &session.current.case.mesh;
    model.plot.number = step
        .run
        .get("number")
        .and_then(|name| Target::named(name, mesh).ok());
    model.plot.abscissa = step.by;
    model.plot.truth = step.truth;
    model.preferences.is_newcomer = false;
    model.view.reset();
    model.view.scales = scales;
    match step
        .view
        .as_deref()
        .map(|text| view_target(text, &session.current.case.mesh))
        .transpose()
    {
        Ok(target) => {
            model.view.camera.target = target;
            model.view.fit_colours = target.is_some();
        }
        Err(error) => model
            .notices
            .add(Severity::Error, error.at(format!("step {}", index + 1))),
    }
    model.teaching = Some(Teaching {
        lesson,
        step: index,
        colours,
        ahead: Default::default(),
    });
}

/// A step's runs get the colours that the same runs had earlier in the lesson, or else runs with the same element and walls.
fn keep_colours(session: &mut Session, colours: &mut Vec<(Settings, usize)>) {
    let is_shown = |id: usize| session.compared == Some(id);
    let (shown, others): (Vec<_>, Vec<_>) = session
        .earlier
        .iter_mut()
        .partition(|track| is_shown(track.id));
    let mut taken: Vec<usize> = others.iter().map(|track| track.colour).collect();
    let mut waiting: Vec<_> = [&mut session.current].into_iter().chain(shown).collect();
    let likenesses: [fn(&Settings, &Settings) -> bool; 2] = [
        |a, b| a.label() == b.label(),
        |a, b| (a.element, a.walls) == (b.element, b.walls),
    ];
    for is_like in likenesses {
        waiting.retain_mut(|track| {
            let mut known = colours
                .iter()
                .filter(|(settings, _)| is_like(settings, &track.settings))
                .map(|known| known.1);
            let Some(colour) = known.find(|colour| !taken.contains(colour)) else {
                return true;
            };
            track.colour = colour;
            taken.push(colour);
            colours.push((track.settings.clone(), colour));
            false
        });
    }
    let unused = (0..).filter(|colour| !taken.contains(colour));
    for (track, colour) in waiting.into_iter().zip(unused) {
        track.colour = colour;
        colours.push((track.settings.clone(), colour));
    }
}
