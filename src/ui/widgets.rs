//! Small controls that the panels share. Each takes its tooltip, so none is without one.

use crate::render::theme::{Palette, bold};
use egui::{Color32, Response, Shape, Stroke, Ui, Vec2, pos2};

pub(super) fn button(ui: &mut Ui, label: &str, tip: &str) -> bool {
    ui.button(label).on_hover_text(tip).clicked()
}

/// Returns whether it changed.
pub(super) fn checkbox(ui: &mut Ui, value: &mut bool, label: &str, tip: &str) -> bool {
    ui.checkbox(value, label).on_hover_text(tip).changed()
}

/// A row of buttons of which one is down: value, label, tooltip.
pub(super) fn choice<T: PartialEq + Copy>(ui: &mut Ui, value: &mut T, choices: &[(T, &str, &str)]) {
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
pub(super) fn toggle(ui: &mut Ui, down: bool, label: &str, tip: &str) -> bool {
    ui.add(egui::Button::new(label).selected(down))
        .on_hover_text(tip)
        .clicked()
}

pub(super) fn section(ui: &mut Ui, title: &str) {
    ui.add_space(6.0);
    ui.label(egui::RichText::new(title).font(bold(13.5)));
}

/// A field for a number, which gives its value once it has been typed whole. Empty text gives `Some(None)`.
pub(super) fn number_field(
    ui: &mut Ui,
    name: &str,
    value: Option<f64>,
    hint: &str,
    tip: &str,
) -> Option<Option<f64>> {
    let (id, shown) = (
        ui.scope_id().with(name),
        value
            .map(|value| crate::digits::short(value, if value.fract() == 0.0 { 15 } else { 4 }))
            .unwrap_or_default(),
    );
    let mut text = ui
        .data(|data| data.get_temp::<String>(id))
        .unwrap_or(shown.clone());
    let parsed = |text: &str| {
        if text.trim().is_empty() {
            Some(None)
        } else {
            crate::case::options::number(text).ok().map(Some)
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
    (response.lost_focus() && text != shown)
        .then(|| parsed(&text))
        .flatten()
}

#[derive(Clone, Copy)]
pub(super) enum Icon {
    Play,
    Pause,
    Back,
    Forward,
    Enlarge,
    Restore,
    Close,
    Pin,
}

/// Icons are drawn, not set in a font, so they look the same everywhere.
pub(super) fn icon_button(ui: &mut Ui, icon: Icon, down: bool, name: &str, tip: &str) -> Response {
    let playback = matches!(icon, Icon::Play | Icon::Pause | Icon::Back | Icon::Forward);
    let size = if playback {
        Vec2::new(32.0, 24.0)
    } else {
        Vec2::splat(20.0)
    };
    let button = egui::Button::new("")
        .small()
        .min_size(size)
        .selected(down)
        .frame_when_inactive(playback || down);
    let response = ui.add(button).accessible_name(name).on_hover_text(tip);
    let colour = if playback || down || response.hovered() {
        Palette::of(ui.ctx()).ink
    } else {
        Palette::of(ui.ctx()).faint
    };
    let place = |points: &[(f32, f32)]| {
        points
            .iter()
            .map(|&(x, y)| pos2(x, y) + response.rect.center().to_vec2())
            .collect::<Vec<_>>()
    };
    let filled = |points: &[(f32, f32)]| Shape::convex_polygon(place(points), colour, Stroke::NONE);
    let line =
        |width: f32, points: &[(f32, f32)]| Shape::line(place(points), Stroke::new(width, colour));
    let corners = |near: f32, far: f32| {
        [1.0, -1.0].map(|s| {
            line(
                1.5,
                &[
                    (s * near, -s * far),
                    (s * far, -s * far),
                    (s * far, -s * near),
                ],
            )
        })
    };
    let skip = |s: f32| {
        [
            filled(&[(-5.0 * s, -5.0), (3.0 * s, 0.0), (-5.0 * s, 5.0)]),
            line(2.0, &[(4.5 * s, -5.0), (4.5 * s, 5.0)]),
        ]
    };
    ui.painter().extend(match icon {
        Icon::Play => vec![filled(&[(-4.0, -6.5), (7.0, 0.0), (-4.0, 6.5)])],
        Icon::Pause => [-3.0, 3.0]
            .map(|x| line(3.2, &[(x, -6.0), (x, 6.0)]))
            .to_vec(),
        Icon::Back => skip(-1.0).to_vec(),
        Icon::Forward => skip(1.0).to_vec(),
        Icon::Enlarge => corners(0.0, 5.0).to_vec(),
        Icon::Restore => corners(6.5, 1.5).to_vec(),
        Icon::Close => [1.0, -1.0]
            .map(|s| line(1.5, &[(-4.0, -4.0 * s), (4.0, 4.0 * s)]))
            .to_vec(),
        Icon::Pin => {
            vec![
                filled(&[(-2.2, -6.0), (2.2, -6.0), (4.2, 1.5), (-4.2, 1.5)]),
                line(1.4, &[(0.0, 1.0), (0.0, 7.0)]),
            ]
        }
    });
    response
}

/// A short stroke in the colour of a curve.
pub(super) fn swatch(ui: &mut Ui, colour: Color32, dashed: bool) {
    let rect = ui.allocate_space(Vec2::new(16.0, 12.0)).1;
    let ends = [rect.left_center(), rect.right_center()];
    ui.painter().extend(Shape::dashed_line(
        &ends,
        Stroke::new(2.5, colour),
        if dashed { 4.0 } else { 16.0 },
        2.0,
    ));
}
