//! A lesson's card: the text of a step, and the way to the others.

use super::caption::Caption;
use crate::render::theme::{Palette, bold};
use crate::ui::commands::{Command, Commands};
use crate::ui::model::teaching::Teaching;
use crate::ui::widgets::icons::{Icon, icon_button};
use egui::{Align, Layout, RichText, Ui};

pub(crate) struct LessonCard<'a> {
    pub teaching: &'a Teaching,
}

impl LessonCard<'_> {
    /// The title, and the way to the other steps.
    pub fn show_heading(&self, ui: &mut Ui, commands: &mut Commands) {
        let lesson = &self.teaching.lesson;
        let step = self.teaching.step;
        ui.horizontal(|ui| {
            ui.label(
                RichText::new(&lesson.title)
                    .font(bold(15.0))
                    .color(Palette::of(ui.ctx()).accent),
            );
            ui.weak(format!("{} of {}", step + 1, lesson.steps.len()));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if icon_button(
                    ui,
                    Icon::Close,
                    false,
                    "Close the lesson",
                    "Leave the lesson; the run stays",
                )
                .clicked()
                {
                    commands.push(Command::CloseLesson);
                }
                let pages = [
                    (
                        true,
                        step + 1 < lesson.steps.len(),
                        "Next",
                        "The next step (Page Down)",
                    ),
                    (false, step > 0, "Back", "The step before (Page Up)"),
                ];
                for (forward, enabled, label, tip) in pages {
                    if ui
                        .add_enabled(enabled, egui::Button::new(label))
                        .on_hover_text(tip)
                        .clicked()
                    {
                        commands.push(Command::TurnPage(forward));
                    }
                }
            });
        });
    }

    pub fn show(&self, ui: &mut Ui, commands: &mut Commands) {
        /// Two lines, so that the views stay put from step to step.
        const HEIGHT: f32 = 48.0;
        self.show_heading(ui, commands);
        let step = &self.teaching.lesson.steps[self.teaching.step];
        Caption {
            text: &step.text,
            formula: step.formula.as_deref(),
        }
        .show(ui, HEIGHT, 15.5);
    }
}
