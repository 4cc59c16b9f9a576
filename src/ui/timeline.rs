//! Playback, the slider over the levels, the phases within a level, and the state of the run.

use super::app::App;
use super::widgets::{Icon, button, icon_button, toggle};
use crate::adapt::{Ending, Level};
use crate::io::lesson::Phase;
use crate::post::scene::Scene;
use crate::render::theme::{Palette, count, number, percent, with_subscripts};
use egui::{Align, FontId, Layout, Ui};

impl App {
    pub fn toggle_phases(&mut self) {
        self.session.phase = self.session.phase.xor(Some(Phase::Solve));
        self.session.go_to(self.session.cursor);
    }

    pub fn timeline_ui(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            icon_button(ui, Icon::Back, false, "Step back", "One step back (←)")
                .clicked()
                .then(|| self.session.step(false));
            let (icon, name) = if self.session.playing { (Icon::Pause, "Pause") } else { (Icon::Play, "Play") };
            icon_button(ui, icon, false, name, "Play or pause (Space)")
                .clicked()
                .then(|| self.session.toggle_playing());
            icon_button(ui, Icon::Forward, false, "Step on", "One step on (→)")
                .clicked()
                .then(|| self.session.step(true));
            let tip = "Step within each level: solve, estimate, mark, refine (P)";
            toggle(ui, self.session.phase.is_some(), "Phases", tip).then(|| self.toggle_phases());

            let (mut level, last) = (self.session.cursor, self.session.current.levels.len().saturating_sub(1));
            ui.spacing_mut().slider_width = (ui.available_width() - 400.0).max(60.0);
            let slider =
                egui::Slider::new(&mut level, 0..=last).show_value(false).clamping(egui::SliderClamping::Edits);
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
            button(ui, "Stop", "Cancel the level in progress; the finished ones stay").then(|| job.cancel());
            let progress = job.progress();
            let text = format!(
                "Level {}: {}",
                progress.level,
                if progress.phase.is_empty() { "starting" } else { progress.phase }
            );
            ui.add(egui::ProgressBar::new(progress.fraction as f32).desired_width(190.0).corner_radius(5).text(text));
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
        let remark = track.ending().and_then(Ending::remark).unwrap_or("The limits are under Settings");
        if track.can_continue()
            && button(ui, "Continue", "Compute more levels; past the limit, up to twice the unknowns")
        {
            self.session.continue_run();
        }
        ui.weak(state).on_hover_text(remark);
    }

    /// The four phases, and one sentence on the one that is showing.
    pub fn phases_ui(&mut self, ui: &mut Ui) {
        let (Some(current), Some(scene)) = (self.session.phase, self.stage.scene().cloned()) else { return };
        ui.horizontal(|ui| {
            for ((name, phase), number) in Phase::ALL.into_iter().zip(1..) {
                if toggle(ui, phase == current, &format!("{number} {name}"), "Show this phase of the level") {
                    self.session.phase = Some(phase);
                    self.session.go_to(self.session.cursor);
                }
            }
        });
        let text = with_subscripts(
            &sentence(current, &scene, self.view.preview),
            FontId::proportional(15.0),
            Palette::of(ui.ctx()).ink,
        );
        ui.allocate_ui(egui::vec2(ui.available_width(), 38.0), |ui| {
            ui.set_min_height(38.0);
            ui.label(text)
        });
    }
}

/// Such as "4 % of the cells hold 50 % of the squared estimate".
pub(super) fn share_held(level: &Level, theta: f64) -> String {
    let marked = level.marking.marked(theta).len();
    let held = marked.checked_sub(1).map_or(0.0, |last| level.marking.sums[last]);
    format!(
        "{} of the cells hold {} of the squared estimate",
        percent(marked as f64 / level.cells() as f64),
        percent(held)
    )
}

fn sentence(phase: Phase, scene: &Scene, preview: Option<f64>) -> String {
    let (level, unknowns) = (scene.level(), count(scene.level().trial_dofs()));
    let theta = preview.unwrap_or(level.settings.theta);
    match (phase, level.estimator(), level.marked(), &scene.refinement) {
        (Phase::Solve, Some(_), ..) if !level.settings.galerkin => {
            format!(
                "Of all flows that this mesh's {unknowns} unknowns can describe, take the one that leaves the smallest residual in the Stokes equations."
            )
        }
        (Phase::Solve, ..) => format!("Solve one equation for each of this mesh's {unknowns} unknowns."),
        (Phase::Estimate, Some(total), ..) => {
            format!(
                "The size of the residual, {}, estimates the error, and each cell's share E_K shows where it comes from.",
                number(total, 3)
            )
        }
        (Phase::Estimate, ..) => "DG leaves no residual, so there is nothing to estimate the error from.".into(),
        (Phase::Mark, _, Some(_), _) => {
            let place = if level.settings.focus.is_some() { " in each ring round the focus" } else { "" };
            format!(
                "Mark cells{place}, largest first, until their E_K² add up to θ = {} of the total: {}.",
                number(theta, 3),
                share_held(level, theta)
            )
        }
        (Phase::Mark, ..) => "A uniform run marks every cell.".into(),
        (Phase::Refine, _, Some(marked), Some(refined)) => format!(
            "Bisect the {} marked cells, and {} more so that no vertex hangs on a neighbour's edge; the new edges are bold.",
            count(marked.len()),
            count(refined.split.iter().filter(|&&split| split).count() - marked.len())
        ),
        (Phase::Refine, _, Some(_), _) => "Bisect the marked cells.".into(),
        (Phase::Refine, ..) => "Halve every edge; the new edges are bold.".into(),
    }
}
