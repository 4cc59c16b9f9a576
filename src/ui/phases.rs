//! The four phases within a level, each with its sentence.

use super::app::App;
use super::widgets::toggle;
use crate::adapt::Level;
use crate::case::lesson::Phase;
use crate::post::scene::Scene;
use crate::render::theme::Palette;
use crate::render::typeset::{count, number, percent, with_subscripts};
use egui::{FontId, Ui};

impl App {
    pub fn toggle_phases(&mut self) {
        self.session.phase = self.session.phase.xor(Some(Phase::Solve));
        self.session.go_to(self.session.cursor);
    }

    /// The four phases, and one sentence on the one that is showing.
    pub fn phases_ui(&mut self, ui: &mut Ui) {
        let (Some(current), Some(scene)) = (self.session.phase, self.stage.scene().cloned()) else {
            return;
        };
        ui.horizontal(|ui| {
            for ((name, phase), number) in Phase::ALL.into_iter().zip(1..) {
                if toggle(
                    ui,
                    phase == current,
                    &format!("{number} {name}"),
                    "Show this phase of the level",
                ) {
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
    let held = marked
        .checked_sub(1)
        .map_or(0.0, |last| level.marking.sums[last]);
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
        (Phase::Solve, ..) => {
            format!("Solve one equation for each of this mesh's {unknowns} unknowns.")
        }
        (Phase::Estimate, Some(total), ..) => {
            format!(
                "The size of the residual, {}, estimates the error, and each cell's share E_K shows where it comes from.",
                number(total, 3)
            )
        }
        (Phase::Estimate, ..) => {
            "DG leaves no residual, so there is nothing to estimate the error from.".into()
        }
        (Phase::Mark, _, Some(_), _) => {
            let place = if level.settings.focus.is_some() {
                " in each ring round the focus"
            } else {
                ""
            };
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
            count(refined.for_conformity)
        ),
        (Phase::Refine, _, Some(_), _) => "Bisect the marked cells.".into(),
        (Phase::Refine, ..) => "Halve every edge; the new edges are bold.".into(),
    }
}
