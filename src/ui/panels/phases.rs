//! The four phases within a level, each with its sentence.

use crate::case::lesson::Phase;
use crate::post::scene::Scene;
use crate::render::phases::sentence;
use crate::render::theme::Palette;
use crate::render::typeset::with_subscripts;
use crate::ui::commands::{Command, Commands};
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
