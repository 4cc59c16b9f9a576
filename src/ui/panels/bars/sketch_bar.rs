//! Above the views while the shape is edited: the pens, and one line that says what to do or what is wrong.

use crate::render::theme::Palette;
use crate::ui::commands::{Command, Commands, SketchCommand};
use crate::ui::model::document::Document;
use crate::ui::model::sketching::{Pen, Sketching};
use crate::ui::widgets::{button, checkbox, choice, undo_buttons};
use egui::{Align, DragValue, Label, Layout, RichText, Ui};

/// Pen, label, and how it is used.
const PENS: [(Pen, &str, &str); 5] = [
    (
        Pen::Select,
        "Select",
        "Drag corners, sides and holes; a side's dot bends it. Click a side for its condition. Double-click a side to add a corner, or a corner to smooth it",
    ),
    (
        Pen::Outline,
        "Outline",
        "Click the corners, then the first one again. Inside the fluid this makes a hole",
    ),
    (
        Pen::Circle,
        "Circle",
        "Click to drop in a circle, or drag from its centre",
    ),
    (
        Pen::Rectangle,
        "Rectangle",
        "Click to drop in a square, or drag from corner to corner",
    ),
    (
        Pen::Channel,
        "Channel",
        "Click along the channel's middle, from the inlet on, then the last point again",
    ),
];

pub(crate) struct SketchBar<'a> {
    pub sketching: &'a Sketching,
    pub document: &'a Document,
}

impl SketchBar<'_> {
    pub fn show(&self, ui: &mut Ui, commands: &mut Commands) {
        let before = &self.sketching.choices;
        let mut choices = before.clone();

        ui.horizontal(|ui| {
            choice(ui, &mut choices.pen, &PENS);
            if choices.pen == Pen::Channel {
                let speed = choices.width / 100.0;
                let width = DragValue::new(&mut choices.width).range(1e-30..=1e30).speed(speed);
                ui.add(width.prefix("Width ")).accessible_name("Channel width").on_hover_text("Drag, or click and type");
            }
            ui.add_space(6.0);
            checkbox(ui, &mut choices.snap, "Snap", "To the grid, in line with other points, and to right angles. Alt turns it off for a moment");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if button(ui, "Done", "Leave the editor, and keep the edits (Escape)") {
                    commands.push(Command::Sketch(SketchCommand::Open(false)));
                }
                commands.extend(undo_buttons(ui, |forward| self.document.history.can_go(forward)).map(Command::Travel));
            });
        });
        if choices.pen != before.pen {
            choices.path.clear();
            choices.selection = None;
        }
        if choices != *before {
            commands.push(Command::Sketch(SketchCommand::Choose(choices)));
        }
        // Always one line, so that the views never move under the pointer.
        ui.horizontal(|ui| ui.add(Label::new(self.status(Palette::of(ui.ctx()))).truncate()));
    }

    fn status(&self, palette: Palette) -> RichText {
        if let Some(error) = &self.document.error {
            return RichText::new(format!(
                "Not solved: {}",
                crate::ui::model::advice::in_window(&error.cause)
            ))
            .color(palette.error);
        }
        if let Some(remark) = &self.sketching.remark {
            return RichText::new(remark).color(palette.accent);
        }
        let pen = PENS.iter().find(|pen| pen.0 == self.sketching.choices.pen);
        RichText::new(pen.map_or("", |pen| pen.2)).color(palette.faint)
    }
}
