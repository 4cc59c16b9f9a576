//! What tells the size and the direction of a view: a scale bar, or an axis marker.

use crate::render::camera::Lens;
use crate::render::colours::round_step;
use crate::render::theme::{Palette, bold};
use crate::render::typeset::number;
use egui::{Align2, FontId, Painter, Rect, Stroke, vec2};

/// In the lower left corner of `area`.
pub(super) fn scale_bar(painter: &Painter, lens: &Lens, area: Rect, palette: &Palette) {
    let length = round_step(lens.scale * f64::from(area.width() / 4.0).clamp(62.0, 110.0));
    let start = area.left_bottom() + vec2(7.0, -7.0);
    let along = vec2((length / lens.scale) as f32, 0.0);
    let label = painter.layout_no_wrap(number(length, 1), FontId::proportional(12.0), palette.ink);
    let text =
        Align2::CENTER_BOTTOM.anchor_size(start + along / 2.0 - vec2(0.0, 2.0), label.size());
    painter.rect_filled(
        Rect::from_two_pos(start, start + along)
            .union(text)
            .expand(4.0),
        4.0,
        palette.paper.gamma_multiply(0.85),
    );
    let up = vec2(0.0, -4.0);
    painter.line(
        vec![start + up, start, start + along, start + along + up],
        Stroke::new(1.5, palette.ink),
    );
    painter.galley(text.min, label, palette.ink);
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
