//! Playback, the slider over the levels, and the state of the run.

use super::app::App;
use super::widgets::{Icon, button, icon_button, toggle};
use crate::adapt::Ending;
use egui::{Align, Layout, Ui};

impl App {
    pub fn timeline_ui(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            icon_button(ui, Icon::Back, false, "Step back", "One step back (←)")
                .clicked()
                .then(|| self.session.step(false));
            let (icon, name) = if self.session.playing {
                (Icon::Pause, "Pause")
            } else {
                (Icon::Play, "Play")
            };
            icon_button(ui, icon, false, name, "Play or pause (Space)")
                .clicked()
                .then(|| self.session.toggle_playing());
            icon_button(ui, Icon::Forward, false, "Step on", "One step on (→)")
                .clicked()
                .then(|| self.session.step(true));
            let tip = "Step within each level: solve, estimate, mark, refine (P)";
            toggle(ui, self.session.phase.is_some(), "Phases", tip).then(|| self.toggle_phases());

            let (mut level, last) = (
                self.session.cursor,
                self.session.current.levels.len().saturating_sub(1),
            );
            ui.spacing_mut().slider_width = (ui.available_width() - 400.0).max(60.0);
            let slider = egui::Slider::new(&mut level, 0..=last)
                .show_value(false)
                .clamping(egui::SliderClamping::Edits);
            let response = ui
                .add_enabled(last > 0, slider)
                .accessible_name("Level")
                .on_hover_text("Every level that has been computed");
            response.changed().then(|| self.session.go_to(level));
            ui.label(format!("Level {} of {last}", level.min(last)));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| self.state_ui(ui));
        });
    }

    fn state_ui(&mut self, ui: &mut Ui) {
        let track = &self.session.current;
        if let Some(job) = &track.job {
            button(
                ui,
                "Stop",
                "Cancel the level in progress; the finished ones stay",
            )
            .then(|| job.cancel());
            let progress = job.progress();
            let text = format!(
                "Level {}: {}",
                progress.level,
                if progress.phase.is_empty() {
                    "starting"
                } else {
                    progress.phase
                }
            );
            ui.add(
                egui::ProgressBar::new(progress.fraction as f32)
                    .desired_width(190.0)
                    .corner_radius(5)
                    .text(text),
            );
            ui.ctx().request_repaint_after_secs(0.25);
            return;
        }
        let state = match track.ending() {
            _ if track.failure.is_some() => "The run failed",
            Some(Ending::Limit) => "Reached its limit",
            Some(Ending::Exact) => "The solution is exact",
            Some(Ending::TooFine) => "No cell can be split",
            None => "Stopped",
        };
        let remark = track
            .ending()
            .and_then(Ending::remark)
            .unwrap_or("The limits are under Settings");
        if track.can_continue()
            && button(
                ui,
                "Continue",
                "Compute more levels; past the limit, up to twice the unknowns",
            )
        {
            self.session.continue_run();
        }
        ui.weak(state).on_hover_text(remark);
    }
}
