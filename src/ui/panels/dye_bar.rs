//! Above the views while one shows the dye: what to paint, and the clock.

use crate::adapt::Level;
use crate::digits::short;
use crate::post::dye::script::Shape;
use crate::render::figure::dye::DYES;
use crate::ui::commands::{Command, Commands, DyeCommand};
use crate::ui::model::dyeing::Dyeing;
use crate::ui::widgets::button;
use crate::ui::widgets::icons::{Icon, icon_button};
use egui::{Button, Label, Slider, SliderClamping, Ui};

pub(crate) struct DyeBar<'a> {
    pub dyeing: &'a Dyeing,
    pub level: &'a Level,
}

impl DyeBar<'_> {
    pub fn show(&self, ui: &mut Ui, commands: &mut Commands) {
        let mut asked = Vec::new();
        ui.horizontal(|ui| self.paints_ui(ui, &mut asked));
        ui.horizontal(|ui| self.clock_ui(ui, &mut asked));
        commands.extend(asked.into_iter().map(Command::Dye));
    }

    fn paints_ui(&self, ui: &mut Ui, asked: &mut Vec<DyeCommand>) {
        /// Of the flow's speed times its breadth, so the Péclet number is 100 or more.
        const MOST_DIFFUSION: f64 = 1e-2;
        let level = self.level;
        ui.spacing_mut().item_spacing.x = 4.0;
        for (number, colour) in DYES.into_iter().enumerate() {
            let ring = if number == self.dyeing.colour {
                2.5
            } else {
                0.0
            };
            let pot = Button::new("")
                .fill(colour)
                .stroke((ring, ui.visuals().text_color()))
                .corner_radius(11);
            let pot = ui
                .add_sized([22.0, 22.0], pot)
                .accessible_name(format!("Colour {}", number + 1));
            asked.extend(
                pot.on_hover_text("Paint in this colour")
                    .clicked()
                    .then_some(DyeCommand::Colour(number)),
            );
        }
        asked.extend(
            button(ui, "Grid", "Paint a grid over all the fluid")
                .then_some(DyeCommand::Paint(Shape::Grid)),
        );
        let least_flux = 1e-4 * level.fastest * level.section(level.mesh.bounds.extent());
        let has_inlet = level
            .boundaries()
            .iter()
            .any(|result| result.flux < -least_flux);
        let stripes = ui.add_enabled(has_inlet, Button::new("Stripes"));
        let stripes = stripes
            .on_hover_text("Let the inlets feed stripes from now on")
            .on_disabled_hover_text("This flow has no inlet");
        asked.extend(
            stripes
                .clicked()
                .then_some(DyeCommand::Paint(Shape::Stripes)),
        );
        asked.extend(
            button(ui, "Wash out", "Remove all dye, and set the clock back")
                .then_some(DyeCommand::Clear),
        );

        let most = MOST_DIFFUSION * (level.fastest * level.mesh.bounds.extent()).max(1e-30);
        let mut diffusion = self.dyeing.script.diffusion;
        let slider = Slider::new(&mut diffusion, 0.0..=most)
            .logarithmic(true)
            .smallest_positive(1e-5 * most)
            .clamping(SliderClamping::Edits)
            .update_while_editing(false)
            .custom_formatter(|value, _| short(value, 2));
        ui.add_space(8.0);
        let label = ui.label("Diffusion");
        ui.spacing_mut().slider_width = 80.0;
        let response = ui
            .add(slider)
            .labelled_by(label.id)
            .on_hover_text("The diffusivity. Diffusion does not run backwards");
        asked.extend(
            response
                .changed()
                .then_some(DyeCommand::Diffusion(diffusion)),
        );
        let words = match self.dyeing.ending() {
            Some(ending) => format!("Stopped: {ending}."),
            None if level.mesh.dim == 3 => "Click on the cutting plane for a blob.".into(),
            None => "Click for a blob, or drag for a line.".into(),
        };
        ui.add(Label::new(egui::RichText::new(words).weak()).truncate());
    }

    fn clock_ui(&self, ui: &mut Ui, asked: &mut Vec<DyeCommand>) {
        /// In points, for the slider's number.
        const AFTER: f32 = 80.0;
        let dyeing = self.dyeing;
        if !dyeing.script.has_paint() {
            ui.disable();
        }
        let (icon, name) = if dyeing.playing {
            (Icon::Pause, "Pause the dye")
        } else {
            (Icon::Play, "Run the dye")
        };
        asked.extend(
            icon_button(
                ui,
                icon,
                false,
                name,
                "Run or pause the dye's clock (Space)",
            )
            .clicked()
            .then_some(DyeCommand::TogglePlaying),
        );
        asked.extend(
            button(ui, "Reverse", "Turn the driving round, and go on")
                .then_some(DyeCommand::Reverse),
        );
        let label = ui.label("Time");
        let mut time = dyeing.time();
        ui.spacing_mut().slider_width = (ui.available_width() - AFTER).max(40.0);
        let slider = Slider::new(&mut time, 0.0..=dyeing.horizon().max(f64::MIN_POSITIVE))
            .clamping(SliderClamping::Never)
            .update_while_editing(false)
            .custom_formatter(|value, _| short(value, 5));
        let response = ui
            .add(slider)
            .labelled_by(label.id)
            .on_hover_text("The flow's own time. A later one can be typed");
        if response.changed() && time.is_finite() {
            asked.push(DyeCommand::Scrub(time.max(0.0)));
        }
    }
}
