//! A field plotted along a line that the user draws.

use super::app::App;
use super::stage::Stage;
use super::widgets::{Icon, icon_button};
use crate::geometry::describe;
use crate::render::colours::round_step;
use crate::render::theme::{Palette, bold};
use crate::render::typeset::{number, with_subscripts};
use egui::Ui;
use egui_plot::{GridInput, GridMark, Line, Plot};

/// A handful of round numbers, all with labels.
fn round_marks(GridInput { bounds: (low, high), .. }: GridInput) -> Vec<GridMark> {
    let step = round_step((high - low) / 2.5);
    let marks = (0..8).map(|i| GridMark { value: ((low / step).ceil() + f64::from(i)) * step, step_size: high - low });
    marks.filter(|mark| mark.value <= high).collect()
}

impl App {
    /// It floats over the views, so that they do not move while the line is drawn.
    pub fn profile_ui(&mut self, ui: &Ui) {
        let (Some(profile), palette) = (&self.profile, Palette::of(ui.ctx())) else { return };
        let scenes = [Some(&self.stage), self.second_stage.as_ref()].into_iter().flatten().filter_map(Stage::scene);
        let mut closed = false;
        let window = egui::Window::new("Profile").title_bar(false).resizable(false).pivot(egui::Align2::RIGHT_BOTTOM);
        window.default_pos(ui.ctx().content_rect().right_bottom() - egui::vec2(8.0, 44.0)).show(ui.ctx(), |ui| {
            ui.horizontal(|ui| {
                closed =
                    icon_button(ui, Icon::Close, false, "Close the profile", "Remove the line and its plot").clicked();
                ui.label(with_subscripts(
                    &format!("{} along the line", profile.quantity.title()),
                    bold(13.5),
                    palette.ink,
                ));
            });
            let from = format!(
                "distance from {}",
                describe(profile.ends[0].map(|c| crate::digits::rounded(c, 3)), self.session.current.case.mesh.dim)
            );
            let plot = Plot::new("profile")
                .width(340.0)
                .height(190.0)
                .x_axis_label(from)
                .y_axis_min_width(40.0)
                .allow_drag(false)
                .allow_zoom(false);
            let plot = plot
                .allow_scroll(false)
                .allow_boxed_zoom(false)
                .y_axis_formatter(|mark, _| number(mark.value, 6))
                .x_axis_formatter(|mark, _| number(mark.value, 6));
            plot.x_grid_spacer(round_marks).y_grid_spacer(round_marks).grid_color(palette.rule).show(ui, |plot| {
                for (scene, colour) in scenes.zip([palette.accent, palette.curves[0]]) {
                    profile.stretches(scene).into_iter().for_each(|points| {
                        plot.line(Line::new(scene.level().settings.label(), points).color(colour).width(2.0))
                    });
                }
            });
        });
        self.profile.take_if(|_| closed);
    }
}
