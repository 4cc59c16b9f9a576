//! Small controls that the panels have in common. Each takes its tooltip, so none is without one.

pub(crate) mod clock;
pub(crate) mod condition;
pub(crate) mod icons;

use crate::render::theme::bold;
use egui::{Color32, Stroke, Ui, Vec2};

pub(crate) fn button(ui: &mut Ui, label: &str, tip: &str) -> bool {
    ui.button(label).on_hover_text(tip).clicked()
}

/// Returns whether it changed.
pub(crate) fn checkbox(ui: &mut Ui, value: &mut bool, label: &str, tip: &str) -> bool {
    ui.checkbox(value, label).on_hover_text(tip).changed()
}

/// A row of buttons of which one is down: value, label, tooltip.
pub(crate) fn choice<T: PartialEq + Copy>(ui: &mut Ui, value: &mut T, choices: &[(T, &str, &str)]) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for &(option, label, tip) in choices {
            if toggle(ui, *value == option, label, tip) {
                *value = option;
            }
        }
    });
}

/// A button that stays down. Returns whether it was clicked.
pub(crate) fn toggle(ui: &mut Ui, down: bool, label: &str, tip: &str) -> bool {
    ui.add(egui::Button::new(label).selected(down))
        .on_hover_text(tip)
        .clicked()
}

pub(crate) fn section(ui: &mut Ui, title: &str) {
    ui.add_space(6.0);
    ui.label(egui::RichText::new(title).font(bold(13.5)));
}

/// A field for a number, which gives its value once it has been typed whole. Empty text gives `Some(None)`.
pub(crate) fn number_field(
    ui: &mut Ui,
    name: &str,
    value: Option<f64>,
    hint: &str,
    tip: &str,
) -> Option<Option<f64>> {
    // A whole number keeps all its digits.
    let id = ui.scope_id().with(name);
    let shown = value
        .map(|value| crate::digits::short(value, if value.fract() == 0.0 { 15 } else { 4 }))
        .unwrap_or_default();
    let mut text = ui
        .data(|data| data.get_temp::<String>(id))
        .unwrap_or(shown.clone());
    let parsed = |text: &str| {
        if text.trim().is_empty() {
            Some(None)
        } else {
            crate::case::file::numbers::number(text).ok().map(Some)
        }
    };
    let colour = parsed(&text).is_none().then(|| ui.visuals().error_fg_color);
    let field = egui::TextEdit::singleline(&mut text)
        .hint_text(hint)
        .desired_width(78.0)
        .text_color_opt(colour);
    let response = ui.add(field).accessible_name(name).on_hover_text(tip);
    let typing = response.has_focus();
    ui.data_mut(|data| {
        if typing {
            _ = data.insert_temp(id, text.clone())
        } else {
            data.remove::<String>(id)
        }
    });
    if response.lost_focus() && text != shown {
        parsed(&text)
    } else {
        None
    }
}

/// A labelled field, which gives its text once that has been typed whole.
pub(crate) fn text_field(ui: &mut Ui, label: &str, shown: &str, tip: &str) -> Option<String> {
    const LABEL: f32 = 78.0;
    let id = ui.scope_id().with(label);
    let typed = ui.data(|data| data.get_temp::<String>(id));
    let mut text = typed.unwrap_or_else(|| shown.to_owned());
    let row = ui.horizontal(|ui| {
        let width = ui.weak(label).rect.width();
        ui.add_space((LABEL - width).max(0.0));
        let field = egui::TextEdit::singleline(&mut text).desired_width(f32::INFINITY);
        ui.add(field).accessible_name(label).on_hover_text(tip)
    });
    ui.data_mut(|data| data.remove::<String>(id));
    if row.inner.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text.clone()));
    }
    (row.inner.lost_focus() && text != shown).then_some(text)
}

/// A short stroke in the colour of a curve.
pub(crate) fn swatch(ui: &mut Ui, colour: Color32) {
    let rect = ui.allocate_space(Vec2::new(16.0, 12.0)).1;
    let ends = [rect.left_center(), rect.right_center()];
    ui.painter().line_segment(ends, Stroke::new(2.5, colour));
}

/// The text with this system's name for the command key, which is Cmd on a Mac.
pub(crate) fn with_command_key(ui: &Ui, text: &str) -> String {
    if ui.ctx().os().is_mac() {
        text.replace("Ctrl", "Cmd")
    } else {
        text.to_owned()
    }
}

/// From right to left. Returns true for Redo and false for Undo, if one was clicked.
pub(crate) fn undo_buttons(ui: &mut Ui, can_go: impl Fn(bool) -> bool) -> Option<bool> {
    let mut clicked = None;
    for (forward, label, keys) in [(true, "Redo", "Ctrl+Shift+Z"), (false, "Undo", "Ctrl+Z")] {
        let response = ui.add_enabled(can_go(forward), egui::Button::new(label));
        if response.on_hover_text(with_command_key(ui, keys)).clicked() {
            clicked = Some(forward);
        }
    }
    clicked
}
