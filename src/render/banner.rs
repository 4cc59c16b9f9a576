//! The warning that stands under the pictures of a doubtful level, in the window and in files alike.

use super::theme::Palette;
use crate::adapt::Level;
use crate::adapt::doubts::doubt_about;
use egui::{Align2, FontId, Painter, Rect, StrokeKind, vec2};

/// The height that is kept for it: two lines of text.
pub(crate) const HEIGHT: f32 = 44.0;

/// Of one level, or of the first of two side by side that is doubtful.
pub(crate) fn warning(subjects: &[&Level]) -> Option<String> {
    subjects.iter().find_map(|level| {
        let warning = doubt_about(level)?;
        Some(if subjects.len() > 1 {
            format!("{}: {warning}.", level.settings.label())
        } else {
            warning + "."
        })
    })
}

/// In the largest type that fits.
pub(crate) fn paint(painter: &Painter, area: Rect, text: &str) {
    let palette = Palette::of(painter.ctx());
    let set = |size: f32| {
        painter.layout(
            text.into(),
            FontId::proportional(size),
            palette.ink,
            area.width() - 20.0,
        )
    };
    let fitting = [14.0, 12.5, 11.0]
        .into_iter()
        .map(set)
        .find(|text| text.size().y <= area.height() - 6.0);
    let text = fitting.unwrap_or_else(|| set(9.0));
    let place = Align2::CENTER_CENTER.anchor_size(area.center(), text.size());
    let fill = palette.paper.lerp_to_gamma(palette.marked, 0.2);
    painter.rect(
        place.expand2(vec2(9.0, 3.0)),
        5.0,
        fill,
        (1.0, palette.warning),
        StrokeKind::Inside,
    );
    painter.galley(place.min, text, palette.ink);
}
