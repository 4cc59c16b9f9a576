//! The question about edits that a crash has left behind.

use crate::files::text::printable;
use crate::render::theme::bold;
use crate::ui::commands::{Command, Commands};
use crate::ui::model::backup::Orphan;
use crate::ui::model::document::Action;
use crate::ui::widgets::button;
use egui::{Label, RichText, Ui};
use std::sync::Arc;

const WIDTH: f32 = 460.0;
const MOST_HEIGHT: f32 = 320.0;

/// Returns whether to close it.
pub(crate) fn orphans_ui(ui: &mut Ui, commands: &mut Commands, orphans: &[Arc<Orphan>]) -> bool {
    ui.set_width(WIDTH);
    ui.heading("Recover your edits?");
    ui.label("A window ended before these were saved.");
    let list = egui::ScrollArea::vertical().max_height(MOST_HEIGHT);
    list.show(ui, |ui| {
        for orphan in orphans {
            ui.separator();
            orphan_ui(ui, commands, orphan);
        }
    });
    ui.separator();
    button(ui, "Later", "Ask again at the next start")
}

fn orphan_ui(ui: &mut Ui, commands: &mut Commands, orphan: &Arc<Orphan>) {
    let title = RichText::new(printable(&orphan.edits.title)).font(bold(13.5));
    ui.add(Label::new(title).truncate());
    for edit in &orphan.edits.entries {
        ui.add(Label::new(printable(&edit.to_string())).truncate());
    }
    ui.horizontal(|ui| {
        if button(
            ui,
            "Recover",
            "Open the case with these edits. Any others wait for the next start",
        ) {
            let action = Action::Recover(orphan.clone());
            commands.extend([Command::CloseOrphans, Command::Request(action)]);
        }
        if button(ui, "Discard", "Delete these edits for good") {
            commands.push(Command::DiscardOrphan(orphan.clone()));
        }
    });
}
