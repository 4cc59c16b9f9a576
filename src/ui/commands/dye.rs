//! Painting the dye, and working its clock.

use crate::post::dye::script::{Act, MOST_ACTS, Script, Shape};
use crate::post::fields::quantity::Quantity;
use crate::ui::model::Model;
use crate::ui::model::notices::Severity;
use crate::ui::widgets::clock::Winding;

pub(crate) enum DyeCommand {
    /// Fills the window with the dye's view, or goes back to the other views.
    ToggleView,
    Paint(Shape),
    Colour(usize),
    Diffusion(f64),
    Wind(Winding),
    /// To where playing would stop.
    Skip,
    Clear,
}

pub fn carry_out(command: DyeCommand, model: &mut Model) {
    // The dye is for the best flow there is, and its clock waits for the levels.
    if model.session.playback.playing {
        model.session.playback.follow_to_end();
    }
    let dyeing = &mut model.dyeing;
    match command {
        DyeCommand::ToggleView => toggle_view(model),
        DyeCommand::Paint(_) | DyeCommand::Wind(Winding::Reverse)
            if dyeing.script.acts.len() == MOST_ACTS =>
        {
            let note = format!(
                "The dye takes at most {MOST_ACTS} shapes and reversals. Wash it out to start again."
            );
            model.notices.add(Severity::Note, note);
        }
        DyeCommand::Paint(shape) => dyeing.add(Act::Paint(shape, dyeing.colour)),
        DyeCommand::Colour(colour) => dyeing.colour = colour,
        DyeCommand::Diffusion(diffusion) => dyeing.set_diffusion(diffusion),
        DyeCommand::Wind(Winding::Reverse) => dyeing.add(Act::Reverse),
        DyeCommand::Wind(Winding::TogglePlaying) => dyeing.playing = !dyeing.playing,
        DyeCommand::Wind(Winding::Scrub(time)) => {
            (dyeing.clock, dyeing.playing) = (time, false);
            dyeing.stop.take_if(|stop| *stop <= time);
        }
        DyeCommand::Skip => {
            dyeing.clock = dyeing.stop.take().unwrap_or(dyeing.clock);
            dyeing.playing = false;
        }
        DyeCommand::Clear => dyeing.show(Script {
            diffusion: dyeing.script.diffusion,
            ..Script::default()
        }),
    }
}

fn toggle_view(model: &mut Model) {
    model.stop_sketching();
    if model.arrangement.quantities.contains(&Quantity::Dye) {
        return model.reset_views();
    }
    model.bring_into_view(Quantity::Dye);
    model.arrangement.enlarged = Some(model.arrangement.quantities.len() - 1);
}
