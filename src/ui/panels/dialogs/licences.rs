//! The page of licence notices.

use crate::licences::NOTICES;
use crate::ui::widgets::button;
use egui::{TextStyle, TextWrapMode, Ui};

/// Returns whether to close it.
pub(crate) fn licences_ui(ui: &mut Ui) -> bool {
    /// Enough for the longest lines.
    const WIDTH: f32 = 820.0;
    // The rest is for the heading, the buttons and the margins.
    let room = ui.ctx().content_rect().size() - egui::vec2(60.0, 130.0);
    ui.set_width(room.x.min(WIDTH));
    ui.heading("Licences");
    let lines: Vec<&str> = NOTICES.lines().collect();
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
        let line_height = ui.text_style_height(&TextStyle::Monospace);
        egui::ScrollArea::both()
            .auto_shrink(false)
            .min_scrolled_height(room.y)
            .max_height(room.y)
            .show_rows(ui, line_height, lines.len(), |ui, rows| {
                ui.monospace(lines[rows].join("\n"))
            });
    });
    ui.horizontal(|ui| {
        let close = button(ui, "Close", "Close this page");
        if button(
            ui,
            "Copy",
            "Copy all of this; `stokescope licences` prints it too",
        ) {
            crate::platform::window::copy(ui.ctx(), NOTICES.to_owned());
        }
        close
    })
    .inner
}
