//! Buttons with a drawn symbol.

use crate::render::theme::Palette;
use egui::{Response, Shape, Stroke, Ui, Vec2, pos2};

#[derive(Clone, Copy)]
pub(crate) enum Icon {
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
pub(crate) fn icon_button(ui: &mut Ui, icon: Icon, down: bool, name: &str, tip: &str) -> Response {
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
