//! Playback, the slider over the levels, and the state of the run.

use crate::adapt::Ending;
use crate::post::scene::Scene;
use crate::ui::commands::{Command, Commands};
use crate::ui::model::session::Session;
use crate::ui::widgets::icons::{Icon, icon_button};
use crate::ui::widgets::{button, toggle};
use egui::{Align, Layout, Ui};

/// Points kept to the right of the slider, for the level's number and the progress.
const ROOM_FOR_STATE: f32 = 400.0;
/// Seconds between redrawings of the progress bar.
const PROGRESS_PAUSE: f32 = 0.25;

pub(crate) struct Timeline<'a> {
    pub session: &'a Session,
    /// What the views show, which may be a moment behind the session.
    pub scene: Option<&'a Scene>,
    /// Whether the edits make no case, so that the run is that of an earlier problem.
    pub is_outdated: bool,
}

impl Timeline<'_> {
    pub fn show(&self, ui: &mut Ui, commands: &mut Commands) {
        ui.horizontal(|ui| {
            if icon_button(ui, Icon::Back, false, "Step back", "One step back (←)").clicked() {
                commands.push(Command::Step(false));
            }
            let (icon, name) = if self.session.playback.playing {
                (Icon::Pause, "Pause")
            } else {
                (Icon::Play, "Play")
            };
            if icon_button(ui, icon, false, name, "Play or pause (Space)").clicked() {
                commands.push(Command::TogglePlaying);
            }
            if icon_button(ui, Icon::Forward, false, "Step on", "One step on (→)").clicked() {
                commands.push(Command::Step(true));
            }
            let tip = "Step within each level: solve, estimate, mark, refine (P)";
            if toggle(ui, self.session.playback.phase.is_some(), "Phases", tip) {
                commands.push(Command::TogglePhases);
            }

            let shown = self.scene.map_or(0, |scene| scene.level().number);
            let computed = self.session.current.levels.len().saturating_sub(1);
            let last = computed.max(shown);
            let mut level = shown;
            ui.spacing_mut().slider_width = (ui.available_width() - ROOM_FOR_STATE).max(60.0);
            let slider = egui::Slider::new(&mut level, 0..=last)
                .show_value(false)
                .clamping(egui::SliderClamping::Edits);
            let response = ui
                .add_enabled(last > 0, slider)
                .accessible_name("Level")
                .on_hover_text("Every level that has been computed");
            if response.changed() {
                commands.push(Command::GoTo(level));
            }
            ui.label(format!("Level {shown} of {last}"));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.state_ui(ui, commands)
            });
        });
    }

    fn state_ui(&self, ui: &mut Ui, commands: &mut Commands) {
        if self.is_outdated {
            ui.weak("Not solved")
                .on_hover_text("The picture is of the last problem that had a flow");
            return;
        }
        let track = &self.session.current;
        if let Some(job) = &track.job {
            if button(
                ui,
                "Stop",
                "Cancel the level in progress; the finished ones stay",
            ) {
                commands.push(Command::StopRun);
            }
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
            ui.ctx().request_repaint_after_secs(PROGRESS_PAUSE);
            return;
        }
        let state = match track.ending() {
            _ if track.failure.is_some() => "The run failed",
            Some(Ending::Limit | Ending::Floor) if track.shortfall().is_some() => {
                "Short of its tolerance"
            }
            Some(Ending::Limit) if track.meets_tolerance() => "Met its tolerance",
            Some(Ending::Limit | Ending::Floor) => "Reached its limit",
            Some(Ending::Exact) => "The solution is exact",
            Some(Ending::Unmarked) => "Waiting for your marks",
            Some(Ending::TooFine) => "No cell can be split",
            None if track.settings.is_by_hand() => "Ready to refine",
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
            commands.push(Command::ContinueRun);
        }
        ui.weak(state).on_hover_text(remark);
    }
}
