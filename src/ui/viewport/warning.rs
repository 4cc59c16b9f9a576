//! The strip under the views that warns of a doubtful level.

use crate::adapt::doubts::doubt_about;
use crate::render::banner;
use crate::render::export::{Subject, warning_about};
use crate::ui::model::session::Session;
use egui::{Sense, Ui};

/// Keeps its room while any level of the runs on show has a warning, so that stepping moves no picture.
pub fn warning_ui(ui: &mut Ui, session: &Session, subjects: &[Subject]) {
    let tracks = [&session.current]
        .into_iter()
        .chain(session.compared_track());
    let mut levels = tracks.flat_map(|track| &track.levels);
    let warning = warning_about(subjects);
    if warning.is_none() && !levels.any(|level| doubt_about(level).is_some()) {
        return;
    }
    let room = egui::Panel::bottom("warning")
        .frame(egui::Frame::NONE)
        .show_separator_line(false);
    room.resizable(false)
        .exact_size(banner::HEIGHT)
        .show(ui, |ui| {
            if let Some(warning) = warning {
                let response = ui.allocate_response(ui.available_size(), Sense::hover());
                response.widget_info(|| {
                    egui::WidgetInfo::labeled(egui::accesskit::Role::Label, true, &warning)
                });
                banner::paint(ui.painter(), response.rect, &warning);
            }
        });
}
