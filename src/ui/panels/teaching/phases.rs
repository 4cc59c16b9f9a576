//! The four phases within a level, each with its sentence.

use super::caption::Caption;
use crate::case::sharing::lesson::Phase;
use crate::post::scene::Scene;
use crate::render::phases::{formula, sentence};
use crate::ui::commands::{Command, Commands};
use crate::ui::widgets::toggle;
use egui::Ui;

/// Room for two lines, so that the views stay put from phase to phase.
const SENTENCE_HEIGHT: f32 = 46.0;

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
        let caption = Caption {
            text: &sentence(self.phase, self.scene, self.preview),
            formula: Some(formula(self.phase, self.scene.level())),
        };
        caption.show(ui, SENTENCE_HEIGHT, 15.0);
    }
}
