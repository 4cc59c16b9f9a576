//! What the controls for θ have in common.

use crate::ui::commands::{Command, Commands};
use egui::Response;

/// Previews θ while a control is held, and starts the run when it is let go.
pub fn hold_theta(response: &Response, theta: f64, commands: &mut Commands) {
    let held =
        response.is_pointer_button_down_on() && !response.drag_stopped() && !response.clicked();
    if held {
        commands.push(Command::PreviewTheta(theta));
    } else if response.changed() || response.drag_stopped() || response.clicked() {
        // Nine decimals, to drop the rounding error of the slider's steps.
        commands.push(Command::SetTheta((theta * 1e9).round() / 1e9));
    }
}
