//! What tells the size and the direction of a view: a scale bar, an axis marker, the axis of revolution.

use crate::digits::round_step;
use crate::geometry::Point;
use crate::render::camera::{Lens, margin};
use crate::render::theme::{Palette, bold};
use crate::render::typeset::number;
use egui::{Align2, FontId, Painter, Pos2, Rect, Shape, Stroke, Vec2, pos2, vec2};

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

/// Dashes and dots, which reach a little past the domain as on a technical drawing.
pub(super) fn axis_of_revolution(
    painter: &Painter,
    lens: &Lens,
    thickness: f32,
    palette: &Palette,
) {
    /// In points: the pattern's length, and where its dash and its dot begin and end.
    const PERIOD: f32 = 24.0;
    const MARKS: [[f32; 2]; 2] = [[-7.0, 7.0], [11.0, 13.0]];
    let [from, to] = [lens.domain.min, lens.domain.max].map(|end| lens.project(Point::X * end.x));
    let overhang = margin(lens.rect);
    let reach = lens
        .rect
        .with_min_x(from.x - overhang)
        .with_max_x(to.x + overhang);
    let reach = reach.intersect(lens.rect);
    if !reach.is_positive() || !reach.y_range().contains(from.y) {
        return;
    }
    let painter = painter.with_clip_rect(reach);
    let periods = (reach.width() / (2.0 * PERIOD)).ceil() as i32;
    // On an edge of the paper's colour, which shows it on any field.
    for stroke in [
        Stroke::new(2.6 * thickness, palette.paper.gamma_multiply(0.75)),
        Stroke::new(1.1 * thickness, palette.ink),
    ] {
        for period in -periods..=periods {
            let middle = reach.center().x + period as f32 * PERIOD;
            for mark in MARKS {
                painter.line_segment(mark.map(|x| pos2(middle + x, from.y)), stroke);
            }
        }
    }
}

/// Along a path of at least two positions. One too short for its head is left out.
pub(super) fn arrow(painter: &Painter, mut path: Vec<Pos2>, stroke: Stroke, head: f32) {
    let last = path.len() - 1;
    let tip = path[last];
    if tip.distance(path[0]) < head {
        return;
    }
    let ahead = (tip - path[last - 1]).normalized();
    let base = tip - ahead * head;
    let side = ahead.rot90() * 0.42 * head;
    path.retain(|position| position.distance(tip) > head);
    path.push(base);
    painter.line(path, stroke);
    painter.add(Shape::convex_polygon(
        vec![tip, base - side, base + side],
        stroke.color,
        Stroke::NONE,
    ));
}
