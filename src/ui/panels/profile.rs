//! The plot of a field along the line that the user has drawn, while no view shows it.

use crate::post::fields::quantity::Quantity;
use crate::render::theme::bold;
use crate::ui::commands::{Command, Commands};
use crate::ui::viewport::diagram::DiagramView;
use crate::ui::widgets::icons::{Icon, icon_button};
use egui::{RichText, Ui};

pub(crate) struct ProfilePlot<'a> {
    pub diagram: &'a DiagramView<'a>,
}

impl ProfilePlot<'_> {
    /// With no side panel the plot floats over the views, so that they do not move while the line is drawn.
    pub fn show_floating(&self, ui: &Ui, commands: &mut Commands) {
        let window = egui::Window::new("Profile")
            .title_bar(false)
            .fixed_size([340.0, 220.0]);
        let corner = ui.ctx().content_rect().left_bottom() + egui::vec2(8.0, -44.0);
        window
            .pivot(egui::Align2::LEFT_BOTTOM)
            .default_pos(corner)
            .show(ui.ctx(), |ui| self.show(ui, commands, 190.0));
    }

    pub fn show(&self, ui: &mut Ui, commands: &mut Commands, height: f32) {
        ui.horizontal(|ui| {
            if icon_button(
                ui,
                Icon::Close,
                false,
                "Close the profile",
                "Remove the line and its plot",
            )
            .clicked()
            {
                commands.push(Command::SetProfile(None));
            }
            ui.label(RichText::new("Along the line").font(bold(13.5)));
        });
        self.diagram
            .show_row(ui, commands, Quantity::Profile, height);
    }
}
