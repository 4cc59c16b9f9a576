//! Marking cells by hand. Each change is a new list of levels, so undo is a list of such lists.

use crate::adapt::{Level, Picks};
use crate::ui::model::Model;
use std::sync::Arc;

pub(crate) enum HandCommand {
    /// A click, which marks a cell or takes its mark away.
    Toggle(u32),
    /// The cells under the brush, and whether its stroke begins with them.
    Brush(Vec<u32>, bool),
    Clear,
    Refine,
    /// Whether new marks raise a cell's order in place of splitting it.
    Raising(bool),
}

pub fn carry_out(command: HandCommand, model: &mut Model) {
    let session = &mut model.session;
    if let HandCommand::Raising(raising) = command {
        return session.is_raising = raising;
    }
    let track = &mut session.current;
    let level = track.levels.get(session.playback.cursor);
    let Some(level) = level.filter(|level| level.settings.is_by_hand()).cloned() else {
        return;
    };
    let before = level.picked();
    let mut picked = before.clone();
    let raises = session.is_raising && level.settings.element.is_hp();
    let is_new_step = !matches!(command, HandCommand::Brush(_, false));
    let refines = matches!(command, HandCommand::Refine);
    match command {
        HandCommand::Toggle(cell) if before.of(cell) == Some(raises) => picked.set(cell, None),
        HandCommand::Toggle(cell) => picked.set(cell, Some(raises)),
        HandCommand::Brush(cells, _) => cells
            .into_iter()
            .for_each(|cell| picked.set(cell, Some(raises))),
        HandCommand::Clear => picked = Picks::default(),
        HandCommand::Refine if picked.cells.is_empty() => return,
        HandCommand::Refine | HandCommand::Raising(_) => {}
    }
    if is_new_step {
        track.history.record(track.levels.clone());
    }
    if picked == before && !refines {
        return;
    }
    // The later levels came from other marks.
    let mut levels = track.levels[..level.number].to_vec();
    levels.push(Arc::new(Level::clone(&level).with_picked(picked)));
    track.replace_levels(levels);
    if refines {
        track.go_on(&model.wake);
        session.playback.follow_to_end();
    }
}

/// Redoes a step or undoes one, and says whether there was one.
pub fn travel(model: &mut Model, forward: bool) -> bool {
    let track = &mut model.session.current;
    let Some(levels) = track.history.go(forward, track.levels.clone()) else {
        return false;
    };
    track.replace_levels(levels);
    model.session.go_to(usize::MAX);
    true
}
