//! Above the views while one shows the dye: what to paint, and the clock.

use crate::adapt::Level;
use crate::digits::short;
use crate::post::dye::script::Shape;
use crate::render::figure::dye::DYES;
use crate::ui::commands::{Command, Commands, DyeCommand};
use crate::ui::model::dyeing::Dyeing;
use crate::ui::widgets::button;
use crate::ui::widgets::clock::Clock;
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
        if let Some(ending) = self.dyeing.ending() {
            ui.label(format!("Stopped: {ending}."));
        }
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
        let is_periodic = |name: usize| {
            level
                .mesh
                .boundaries
                .periods
                .iter()
                .any(|period| period.names.contains(&name))
        };
        let has_inlet = level
            .boundaries()
            .iter()
            .enumerate()
            .any(|(name, result)| result.flux < -least_flux && !is_periodic(name));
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
        let hint = if level.mesh.dim == 3 {
            "Click on the cutting plane for a blob."
        } else {
            "Click for a blob, or drag for a line."
        };
        ui.add(Label::new(egui::RichText::new(hint).weak()).truncate());
    }

    fn clock_ui(&self, ui: &mut Ui, asked: &mut Vec<DyeCommand>) {
        let dyeing = self.dyeing;
        if !dyeing.script.has_paint() {
            ui.disable();
        }
        let clock = Clock {
            subject: "the dye",
            playing: dyeing.playing,
            time: dyeing.time(),
            horizon: dyeing.horizon(),
        };
        asked.extend(clock.show(ui).map(DyeCommand::Wind));
    }
}
