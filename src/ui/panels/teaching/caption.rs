//! Words with a formula beside them, in a box whose size does not depend on either.

use crate::render::formula::Formula;
use crate::render::theme::Palette;
use crate::render::typeset::with_subscripts;
use egui::{Align, Align2, FontId, Layout, Sense, Ui, UiBuilder, vec2};

pub(crate) struct Caption<'a> {
    pub text: &'a str,
    pub formula: Option<&'a str>,
}

impl Caption<'_> {
    /// In type of this size, or smaller where that would not fit.
    pub fn show(&self, ui: &mut Ui, height: f32, size: f32) {
        /// The most that the formula takes of the width.
        const FOR_FORMULA: f32 = 0.42;
        const GAP: f32 = 24.0;
        const SMALLEST: f32 = 8.0;
        const SHRINK: f32 = 0.95;
        let ink = Palette::of(ui.ctx()).ink;
        let (mut area, _) =
            ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
        let painter = ui.painter();
        let sizes = |largest: f32| {
            std::iter::successors(Some(largest), |size| Some(size * SHRINK))
                .take_while(|&size| size >= SMALLEST)
        };
        if let Some(source) = self.formula {
            let set = |size| Formula::new(painter, source, size, ink);
            let fits = |formula: &Formula| {
                formula.size().x <= FOR_FORMULA * area.width() && formula.size().y <= height
            };
            let formula = sizes(1.2 * size)
                .map(set)
                .find(fits)
                .unwrap_or_else(|| set(SMALLEST));
            let place = Align2::RIGHT_CENTER
                .anchor_size(area.right_center() - vec2(GAP / 2.0, 0.0), formula.size());
            formula.paint(painter, place.min);
            area.max.x = place.left() - GAP;
        }
        let set = |size| {
            let mut text = with_subscripts(self.text, FontId::proportional(size), ink);
            text.wrap.max_width = area.width();
            painter.layout_job(text)
        };
        let text = sizes(size)
            .map(set)
            .find(|text| text.size().y <= height)
            .unwrap_or_else(|| set(SMALLEST));
        let centred = UiBuilder::new()
            .max_rect(area)
            .layout(Layout::left_to_right(Align::Center));
        ui.new_child(centred).label(text);
    }
}
