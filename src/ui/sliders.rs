//! The three main sliders.

use super::app::App;
use crate::adapt::Settings;
use crate::stokes::{Element, MAX_ORDER};
use egui::{Response, Slider, Ui};

impl App {
    pub fn sliders_ui(&mut self, ui: &mut Ui) {
        let mut settings = self.session.current.settings.clone();
        let (element, room) = (settings.element, ui.available_size_before_wrap().x);
        let mut slider = |label: &str, enabled: bool, width: f32, slider: Slider, tip: &str| {
            ui.add_space(if room > 850.0 { 16.0 } else { 4.0 });
            ui.spacing_mut().slider_width = width;
            let label = ui.label(label).on_hover_text(tip);
            ui.add_enabled(enabled, slider.update_while_editing(false))
                .labelled_by(label.id)
                .on_hover_text(tip)
                .on_disabled_hover_text(tip)
        };
        let (long, brief) = (room > 690.0, ((room - 480.0) / 4.0).clamp(44.0, 90.0));
        // The run keeps its own θ until the slider is let go.
        let mut theta = self.hover.held_theta.unwrap_or(settings.theta);
        let tip = "Each level marks the fewest cells that hold this share of the squared estimate. Only adaptive runs use it";
        let bar = Slider::new(&mut theta, 0.01..=1.0)
            .clamping(egui::SliderClamping::Edits)
            .step_by(0.01)
            .custom_formatter(|theta, _| format!("{theta:.*}", if theta < 0.0095 { 4 } else { 2 }));
        let response = slider("θ", settings.is_adaptive(), 1.8 * brief, bar, tip);
        let (mut velocity, mut pressure) = (element.velocity_order(), element.pressure_order());
        let tip = "The polynomial degree of the velocity";
        slider(
            if long { "Velocity order" } else { "k" },
            true,
            brief,
            Slider::new(&mut velocity, 1..=MAX_ORDER),
            tip,
        );
        let tip =
            "The polynomial degree of the pressure: at most the velocity's, and equal to it for DG";
        slider(
            if long { "Pressure order" } else { "r" },
            !element.is_discontinuous(),
            brief,
            Slider::new(&mut pressure, 0..=MAX_ORDER),
            tip,
        );
        settings.element = if element.is_discontinuous() {
            Element::broken(velocity)
        } else {
            Element::continuous(velocity, pressure)
        };
        self.change_settings(settings);
        self.hover.theta_slider = response.rect.left_center() + egui::vec2(0.9 * brief, 0.0);
        self.hold_theta(&response, theta);
    }

    /// Previews θ while a control is held, and starts the run when it is let go.
    pub fn hold_theta(&mut self, response: &Response, theta: f64) {
        if response.is_pointer_button_down_on() && !response.drag_stopped() && !response.clicked() {
            self.hover.holding_theta = Some(theta);
            self.view.preview = Some(theta);
        } else if response.changed() || response.drag_stopped() || response.clicked() {
            self.change_settings(Settings {
                theta: (theta * 1e9).round() / 1e9,
                ..self.session.current.settings.clone()
            });
        }
    }
}
