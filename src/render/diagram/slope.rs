//! Slopes on logarithmic axes: the one that a curve has, and a triangle for the one that it should have.

use super::graph::{Curve, Placed};
use crate::digits::short;
use crate::render::theme::Palette;
use egui::{Align2, FontId, Painter, Pos2, Shape, Stroke, Vec2, pos2, vec2};

pub(super) use crate::adapt::slope::observed;

/// Room for the triangle's labels, in heights of the type.
const MARGIN: Vec2 = vec2(2.4, 2.6);

/// The triangle's legs, if the longer one is this fraction of the plot.
fn legs(placed: &Placed, slope: f64, size: f32) -> Vec2 {
    let [x, y] = [placed.x.ends[0], placed.y.ends[0]];
    let decade = placed.at([10.0 * x, y * 10f64.powf(slope)]) - placed.at([x, y]);
    decade.abs() * size / (decade.abs() / placed.inner.size()).max_elem()
}

/// The right angle's place: close under the curves, as near their fine end as there is room.
fn corner(placed: &Placed, curves: &[Curve], legs: Vec2, falling: bool) -> Option<Pos2> {
    const PLACES: usize = 12;
    /// In heights of the type: enough for the dots on a curve.
    const CLEARANCE: f32 = 1.1;
    let inner = placed.inner;
    let margin = MARGIN * placed.font.size;
    let corner_at = |left: f32| {
        let hypotenuse =
            |x: f32| legs.y * if falling { left + legs.x - x } else { x - left } / legs.x;
        let beside = samples(placed, curves)
            .filter(|point| (left - margin.x..=left + legs.x + margin.x).contains(&point.x));
        let needed = |point: Pos2| {
            point.y + hypotenuse(point.x.clamp(left, left + legs.x)) + CLEARANCE * placed.font.size
        };
        let bottom = beside.map(needed).reduce(f32::max)?;
        (bottom <= inner.bottom() - margin.y)
            .then_some(pos2(if falling { left } else { left + legs.x }, bottom))
    };
    let room = inner.width() - legs.x - 2.0 * margin.x;
    let left = |place: usize| {
        let from_coarse_end = place as f32 / PLACES as f32;
        let from_left = if falling {
            from_coarse_end
        } else {
            1.0 - from_coarse_end
        };
        inner.left() + margin.x + room * from_left
    };
    (0..=PLACES).rev().find_map(|place| corner_at(left(place)))
}

/// The largest that is clear of the curves: under them, or else above their fine end.
pub(super) fn paint_triangle(painter: &Painter, placed: &Placed, curves: &[Curve], slope: f64) {
    const SIZES: [f32; 3] = [0.24, 0.18, 0.13];
    let falling = slope < 0.0;
    let font = FontId::proportional(0.92 * placed.font.size);
    let fitting = |size: f32| {
        let legs = legs(placed, slope, size);
        Some((corner(placed, curves, legs, falling)?, legs))
    };
    let above = || {
        let legs = legs(placed, slope, SIZES[1]);
        let room = placed.inner.shrink2(MARGIN * font.size);
        let x = if falling {
            room.right() - legs.x
        } else {
            room.left() + legs.x
        };
        (pos2(x, placed.inner.top() + font.size + legs.y), legs)
    };
    let (corner, legs) = SIZES.into_iter().find_map(fitting).unwrap_or_else(above);

    let colour = Palette::of(painter.ctx()).faint;
    let along = vec2(if falling { legs.x } else { -legs.x }, 0.0);
    let up = vec2(0.0, -legs.y);
    let outline = vec![corner, corner + along, corner + up];
    painter.add(Shape::convex_polygon(
        outline.clone(),
        colour.gamma_multiply(0.12),
        Stroke::NONE,
    ));
    for i in 0..3 {
        painter.line_segment(
            [outline[i], outline[(i + 1) % 3]],
            Stroke::new(1.1 * placed.weight(), colour),
        );
    }
    let (side, gap) = if falling {
        (Align2::RIGHT_CENTER, -4.0)
    } else {
        (Align2::LEFT_CENTER, 4.0)
    };
    painter.text(
        corner + up / 2.0 + vec2(gap, 0.0),
        side,
        short(slope.abs(), 2),
        font.clone(),
        colour,
    );
    let base = painter.text(
        corner + along / 2.0 + vec2(0.0, 1.0),
        Align2::CENTER_TOP,
        "1",
        font.clone(),
        colour,
    );
    painter.text(
        base.center_bottom() - vec2(0.0, 2.0),
        Align2::CENTER_TOP,
        "optimal",
        font,
        colour,
    );
}

/// Points along the curves, close enough together to stand for them.
fn samples(placed: &Placed, curves: &[Curve]) -> impl Iterator<Item = Pos2> {
    const A_SEGMENT: usize = 8;
    let segments = curves.iter().flat_map(|curve| curve.points.windows(2));
    segments.flat_map(|ends| {
        let [from, to] = [ends[0], ends[1]].map(|end| placed.at(end));
        (0..=A_SEGMENT).map(move |step| from.lerp(to, step as f32 / A_SEGMENT as f32))
    })
}
