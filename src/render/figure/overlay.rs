//! What tells the size and the direction of a view: a scale bar, or an axis marker.

use crate::render::camera::Lens;
use crate::render::colours::round_step;
use crate::render::theme::{Palette, bold};
use crate::render::typeset::number;
use egui::{Align2, FontId, Painter, Rect, Stroke, Vec2, vec2};

/// The room that a scale bar needs, in points.
pub(super) const SCALE_BAR: Vec2 = vec2(72.0, 24.0);

/// In the lower left corner of `area`, which is outside the picture.
pub(super) fn scale_bar(painter: &Painter, lens: &Lens, area: Rect, palette: &Palette) {
    let length = round_step(lens.scale * f64::from(SCALE_BAR.x - 10.0));
    let start = area.left_bottom() + vec2(7.0, -4.0);
    let along = vec2((length / lens.scale) as f32, 0.0);
    let up = vec2(0.0, -4.0);
    painter.line(
        vec![start + up, start, start + along, start + along + up],
        Stroke::new(1.5, palette.ink),
    );
    painter.text(
        start + along / 2.0 + up,
        Align2::CENTER_BOTTOM,
        number(length, 1),
        FontId::proportional(12.0),
        palette.ink,
    );
}

pub(super) fn axis_marker(painter: &Painter, lens: &Lens, palette: &Palette) {
    let origin = lens.rect.left_bottom() + vec2(30.0, -28.0);
    let view_from_world = lens.world_from_view.transpose();
    for (axis, (name, colour)) in [
        ("x", palette.error),
        ("y", palette.curves[1]),
        ("z", palette.accent),
    ]
    .into_iter()
    .enumerate()
    {
        let seen = view_from_world.col(axis).as_vec3();
        let arm = vec2(seen.x, -seen.y) * 19.0;
        painter.line_segment([origin, origin + arm], Stroke::new(2.0, colour));
        painter.text(
            origin + arm + arm.normalized() * 7.0,
            Align2::CENTER_CENTER,
            name,
            bold(12.0),
            colour,
        );
    }
}
