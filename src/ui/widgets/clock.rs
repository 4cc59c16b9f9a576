//! The clock of whatever moves in the flow's own time.

use super::button;
use super::icons::{Icon, icon_button};
use crate::digits::short;
use egui::{Slider, SliderClamping, Ui};

/// What the user does to a clock.
pub(crate) enum Winding {
    TogglePlaying,
    Reverse,
    Scrub(f64),
}

pub(crate) struct Clock<'a> {
    /// What moves, such as "the dye".
    pub subject: &'a str,
    pub playing: bool,
    pub time: f64,
    /// The latest time that has been worked out.
    pub horizon: f64,
}

impl Clock<'_> {
    /// It takes the rest of the row.
    pub fn show(mut self, ui: &mut Ui) -> Option<Winding> {
        /// In points, for the slider's number.
        const AFTER: f32 = 80.0;
        let (icon, verb) = if self.playing {
            (Icon::Pause, "Pause")
        } else {
            (Icon::Play, "Run")
        };
        let toggled = icon_button(
            ui,
            icon,
            false,
            &format!("{verb} {}", self.subject),
            "Run or pause the clock (Space)",
        )
        .clicked();
        let reversed = button(ui, "Reverse", "Turn the driving round, and go on");

        let label = ui.label("Time");
        ui.spacing_mut().slider_width = (ui.available_width() - AFTER).max(40.0);
        let slider = Slider::new(&mut self.time, 0.0..=self.horizon.max(f64::MIN_POSITIVE))
            .clamping(SliderClamping::Never)
            .update_while_editing(false)
            .custom_formatter(|value, _| short(value, 5));
        let slider = ui
            .add(slider)
            .labelled_by(label.id)
            .on_hover_text("The flow's own time. A later one can be typed");
        if toggled {
            Some(Winding::TogglePlaying)
        } else if reversed {
            Some(Winding::Reverse)
        } else {
            (slider.changed() && self.time.is_finite())
                .then_some(Winding::Scrub(self.time.max(0.0)))
        }
    }
}
