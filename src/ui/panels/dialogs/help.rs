//! The page that lists the keys.

use crate::ui::widgets::{button, with_command_key};
use egui::Ui;

const HELP: [(&str, &str); 23] = [
    ("Space", "Play or pause"),
    ("← →", "Step back or on"),
    ("Home, End", "First or last level"),
    (
        "Page Up, Page Down",
        "Step through the lesson, or else the levels",
    ),
    ("P", "Step within levels: solve, estimate, mark, refine"),
    (
        "1 to 4, or a double click",
        "One view fills the window, or back",
    ),
    ("Drag, or W A S D", "Pan; in 3D, orbit"),
    ("Right drag, or Shift and W A S D", "Pan in 3D"),
    ("Wheel, or + and −", "Zoom"),
    ("F", "Fit the whole domain"),
    ("R", "Refine where I look"),
    (
        "Shift and drag, or L",
        "Profile along a line; L draws it across the view",
    ),
    (
        "Ctrl and click, or N",
        "Start a streamline; N starts it in the middle",
    ),
    ("[ and ]", "Move the cutting plane"),
    ("T", "Dye; Space then runs its clock"),
    ("E", "Edit the shape"),
    (
        "Ctrl+Z, Ctrl+Shift+Z",
        "Undo or redo an edit of the problem, or your marks",
    ),
    ("Tab, then Space or ← →", "Reach any control, and work it"),
    (
        "Escape",
        "Leave a control, a large view or the presentation",
    ),
    ("F5 or F11", "Presentation"),
    (
        "Ctrl+O, Ctrl+L, Ctrl+S",
        "Open, open by path, save the case",
    ),
    ("Ctrl and + or −", "Larger or smaller controls"),
    ("F1", "This page"),
];

/// Returns whether to close it.
pub(crate) fn help_ui(ui: &mut Ui) -> bool {
    ui.heading("Keys and mouse");
    // The rest is for the heading, the button and the margins.
    let room = ui.ctx().content_rect().height() - 130.0;
    egui::ScrollArea::vertical()
        .min_scrolled_height(room)
        .max_height(room)
        .show(ui, |ui| {
            egui::Grid::new("keys")
                .striped(true)
                .spacing([24.0, 0.0])
                .show(ui, |ui| {
                    for (keys, effect) in HELP {
                        let keys = with_command_key(ui, keys);
                        ui.label(egui::RichText::new(keys).font(crate::render::theme::bold(13.0)));
                        ui.label(effect);
                        ui.end_row();
                    }
                })
        });
    button(ui, "Close", "Close this page")
}
