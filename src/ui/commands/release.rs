//! Releasing the free bodies, and working their clock.

use crate::io::report;
use crate::ui::model::Model;
use crate::ui::model::questions::{FileQuestion, Purpose};
use crate::ui::model::released::Released;
use crate::ui::widgets::clock::Winding;
use std::sync::Arc;

pub(crate) enum ReleaseCommand {
    Start,
    PutBack,
    Wind(Winding),
    ExportPaths,
}

pub fn carry_out(command: ReleaseCommand, model: &mut Model) {
    match (command, &mut model.released) {
        (ReleaseCommand::Start, _) => start(model),
        (ReleaseCommand::PutBack, released) => *released = None,
        (_, None) => {}
        (ReleaseCommand::Wind(Winding::TogglePlaying), Some(released)) => {
            released.playing = !released.playing
        }
        (ReleaseCommand::Wind(Winding::Reverse), Some(released)) => released.reverse(),
        (ReleaseCommand::Wind(Winding::Scrub(time)), Some(released)) => {
            (released.clock, released.playing) = (time, false)
        }
        (ReleaseCommand::ExportPaths, Some(released)) => {
            let records: Vec<_> = released.moments().iter().map(report::of_moment).collect();
            let question = FileQuestion {
                contents: report::csv(&records),
                ..FileQuestion::new(Purpose::Numbers, true)
            };
            model.questions.file = Some(Arc::new(question));
        }
    }
}

fn start(model: &mut Model) {
    let Some(tick) = model
        .session
        .shown_of_current_case()
        .map(|level| level.tick())
    else {
        return;
    };
    model.stop_sketching();
    let session = &mut model.session;
    session.go_to(session.playback.cursor);
    session.playback.phase = None;
    session.compared = None;
    model.view.camera.part = None;
    model.released = Some(Released::new(session, tick));
}
