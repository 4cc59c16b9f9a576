//! What the controls for θ have in common.

use crate::adapt::Level;
use crate::render::typeset::percent;
use crate::ui::commands::{Command, Commands};
use egui::Response;

/// Such as "4 % of the cells hold 50 % of the squared estimate".
pub(crate) fn share_held(level: &Level, theta: f64) -> String {
    let marked = level.marking.marked(theta).len();
    let held = marked
        .checked_sub(1)
        .map_or(0.0, |last| level.marking.sums[last]);
    format!(
        "{} of the cells hold {} of the squared estimate",
        percent(marked as f64 / level.cells() as f64),
        percent(held)
    )
}

/// Previews θ while a control is held, and starts the run when it is let go. Returns whether it is held.
pub fn hold_theta(response: &Response, theta: f64, commands: &mut Commands) -> bool {
    let held =
        response.is_pointer_button_down_on() && !response.drag_stopped() && !response.clicked();
    if held {
        commands.push(Command::PreviewTheta(theta));
    } else if response.changed() || response.drag_stopped() || response.clicked() {
        // Nine decimals, to drop the rounding error of the slider's steps.
        commands.push(Command::SetTheta((theta * 1e9).round() / 1e9));
    }
    held
}
