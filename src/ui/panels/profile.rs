//! A field plotted along a line that the user draws.

use crate::digits::rounded;
use crate::geometry::describe;
use crate::render::colours::round_step;
use crate::render::theme::{Palette, bold};
use crate::render::typeset::{number, with_subscripts};
use crate::ui::commands::{Command, Commands};
use crate::ui::model::profile::Profile;
use crate::ui::viewport::stage::Stages;
use crate::ui::widgets::icons::{Icon, icon_button};
use egui::Ui;
use egui_plot::{GridInput, GridMark, Line, Plot};

/// A handful of round numbers, all with labels.
fn round_marks(
    GridInput {
        bounds: (low, high),
        ..
    }: GridInput,
) -> Vec<GridMark> {
    let step = round_step((high - low) / 2.5);
    let marks = (0..8).map(|i| GridMark {
        value: ((low / step).ceil() + f64::from(i)) * step,
        step_size: high - low,
    });
    marks.filter(|mark| mark.value <= high).collect()
}

pub(crate) struct ProfilePlot<'a> {
    pub profile: &'a Profile,
    pub stages: &'a Stages,
    pub dim: usize,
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
        let profile = self.profile;
        let palette = Palette::of(ui.ctx());
        let heading = |ui: &mut Ui| {
            let closed = icon_button(
                ui,
                Icon::Close,
                false,
                "Close the profile",
                "Remove the line and its plot",
            );
            ui.label(with_subscripts(
                &format!("{} along the line", profile.quantity.title()),
                bold(13.5),
                palette.ink,
            ));
            closed.clicked()
        };
        let closed = ui.horizontal(heading).inner;
        let start = describe(profile.ends[0].map(|c| rounded(c, 3)), self.dim);
        let plot = Plot::new("profile")
            .height(height)
            .x_axis_label(format!("distance from {}", start.replace('-', "−")))
            .y_axis_min_width(40.0)
            .allow_drag(false)
            .allow_zoom(false)
            .allow_scroll(false)
            .allow_boxed_zoom(false)
            .y_axis_formatter(|mark, _| number(mark.value, 6))
            .x_axis_formatter(|mark, _| number(mark.value, 6));
        plot.x_grid_spacer(round_marks)
            .y_grid_spacer(round_marks)
            .grid_color(palette.rule)
            .show(ui, |plot| {
                for (scene, colour) in self
                    .stages
                    .scenes()
                    .zip([palette.accent, palette.curves[0]])
                {
                    for points in profile.stretches(scene) {
                        plot.line(
                            Line::new(scene.level().settings.label(), points)
                                .color(colour)
                                .width(2.0),
                        );
                    }
                }
            });
        if closed {
            commands.push(Command::SetProfile(None));
        }
    }
}
