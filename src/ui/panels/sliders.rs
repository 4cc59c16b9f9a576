//! The three main sliders.

use crate::adapt::{MarkingRule, Settings};
use crate::stokes::{Element, MAX_ORDER};
use crate::ui::commands::{Command, Commands};
use crate::ui::viewport::theta::hold_theta;
use egui::{Pos2, Slider, Ui};

/// With more room than this, in points, the sliders stand further apart.
const ROOM_FOR_GAPS: f32 = 850.0;
/// With more room than this, their names are written out.
const ROOM_FOR_NAMES: f32 = 690.0;
/// What their names and values take up.
const ROOM_FOR_TEXT: f32 = 480.0;

/// The stop after the highest order.
const HP_STOP: usize = MAX_ORDER + 1;

fn stop_name(stop: usize) -> String {
    if stop == HP_STOP {
        "hp".into()
    } else {
        stop.to_string()
    }
}

fn stop_named(text: &str) -> Option<f64> {
    match text.trim() {
        "hp" => Some(HP_STOP as f64),
        number => number.parse().ok(),
    }
}

#[derive(Default)]
pub(crate) struct Sliders {
    theta_middle: Pos2,
    order_held: bool,
}

impl Sliders {
    /// The middle of θ's slider, as last drawn.
    pub fn theta_middle(&self) -> Pos2 {
        self.theta_middle
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        commands: &mut Commands,
        current: &Settings,
        held_theta: Option<f64>,
    ) {
        let mut settings = current.clone();
        let element = settings.element;
        let room = ui.available_size_before_wrap().x;
        let mut slider = |label: &str, enabled: bool, width: f32, slider: Slider, tip: &str| {
            ui.add_space(if room > ROOM_FOR_GAPS { 16.0 } else { 4.0 });
            ui.spacing_mut().slider_width = width;
            let label = ui.label(label).on_hover_text(tip);
            ui.add_enabled(enabled, slider.update_while_editing(false))
                .labelled_by(label.id)
                .on_hover_text(tip)
                .on_disabled_hover_text(tip)
        };
        let long = room > ROOM_FOR_NAMES;
        let brief = ((room - ROOM_FOR_TEXT) / 4.3).clamp(44.0, 90.0);
        // The run keeps its own θ until the slider is let go.
        let mut theta = held_theta.unwrap_or(settings.theta);
        let tip = match settings.marking {
            MarkingRule::Maximum => {
                "Each level splits the cells whose estimated error is at least θ times the largest"
            }
            _ if settings.strides() => {
                "With hp and a tolerance, the way that is left decides how many cells are marked"
            }
            _ => {
                "Each level splits the fewest cells that hold this share of the squared error estimate. Only adaptive runs use it"
            }
        };
        // A θ from a file may be below the slider's range, and would read as 0.00.
        let bar = Slider::new(&mut theta, 0.01..=1.0)
            .clamping(egui::SliderClamping::Edits)
            .step_by(0.01)
            .custom_formatter(|theta, _| format!("{theta:.*}", if theta < 0.0095 { 4 } else { 2 }));
        let response = slider(
            "θ",
            settings.is_adaptive() && !settings.is_by_hand() && !settings.strides(),
            1.8 * brief,
            bar,
            tip,
        );
        let mut velocity = if element.is_hp() {
            HP_STOP
        } else {
            element.velocity_order()
        };
        let mut pressure = element.pressure_order();
        let tip = "The polynomial degree of the velocity. At the last stop, hp, the program chooses one for each cell";
        let velocity_slider = slider(
            if long { "Velocity order" } else { "k" },
            true,
            1.3 * brief,
            Slider::new(&mut velocity, 1..=HP_STOP)
                .custom_formatter(|stop, _| stop_name(stop as usize))
                .custom_parser(stop_named),
            tip,
        );
        let tip =
            "The polynomial degree of the pressure: at most the velocity's, and equal to it for DG";
        let pressure_slider = slider(
            if long { "Pressure order" } else { "r" },
            !element.is_discontinuous() && !element.is_hp(),
            brief,
            Slider::new(&mut pressure, 0..=MAX_ORDER).custom_formatter(|order, _| {
                stop_name(if element.is_hp() {
                    HP_STOP
                } else {
                    order as usize
                })
            }),
            tip,
        );
        settings.element = match velocity {
            HP_STOP => Element::HP,
            _ if element.is_hp() => Element::continuous(velocity, velocity),
            _ if element.is_discontinuous() => Element::broken(velocity),
            _ => Element::continuous(velocity, pressure),
        };
        settings.galerkin &= velocity != HP_STOP;
        let held = velocity_slider.is_pointer_button_down_on()
            || pressure_slider.is_pointer_button_down_on();
        if held && !self.order_held {
            commands.push(Command::HoldSlider(true));
        }
        if settings != *current {
            commands.push(Command::ChangeSettings(settings));
        }
        if self.order_held && !held {
            commands.push(Command::HoldSlider(false));
        }
        self.order_held = held;
        self.theta_middle = response.rect.left_center() + egui::vec2(0.9 * brief, 0.0);
        hold_theta(&response, theta, commands);
    }
}
