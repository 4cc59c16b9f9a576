//! The four phases within a level, each with its sentence.

use crate::case::lesson::Phase;
use crate::post::scene::Scene;
use crate::render::theme::Palette;
use crate::render::typeset::{count, number, with_subscripts};
use crate::ui::commands::{Command, Commands};
use crate::ui::viewport::theta::share_held;
use crate::ui::widgets::toggle;
use egui::{FontId, Ui};

/// Room for two lines, so that the views stay put from phase to phase.
const SENTENCE_HEIGHT: f32 = 38.0;

pub(crate) struct Phases<'a> {
    pub phase: Phase,
    pub scene: &'a Scene,
    pub preview: Option<f64>,
}

impl Phases<'_> {
    /// The four phases, and one sentence on the one that is showing.
    pub fn show(&self, ui: &mut Ui, commands: &mut Commands) {
        ui.horizontal(|ui| {
            for ((name, phase), number) in Phase::ALL.into_iter().zip(1..) {
                if toggle(
                    ui,
                    phase == self.phase,
                    &format!("{number} {name}"),
                    "Show this phase of the level",
                ) {
                    commands.push(Command::ShowPhase(phase));
                }
            }
        });
        let text = with_subscripts(
            &sentence(self.phase, self.scene, self.preview),
            FontId::proportional(15.0),
            Palette::of(ui.ctx()).ink,
        );
        ui.allocate_ui(egui::vec2(ui.available_width(), SENTENCE_HEIGHT), |ui| {
            ui.set_min_height(SENTENCE_HEIGHT);
            ui.label(text)
        });
    }
}

fn sentence(phase: Phase, scene: &Scene, preview: Option<f64>) -> String {
    let level = scene.level();
    let unknowns = count(scene.level().trial_dofs());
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
