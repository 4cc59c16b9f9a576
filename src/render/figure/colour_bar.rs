//! Colour bars, with a pointed end wherever values run past the range.

use crate::digits::round_step;
use crate::post::fields::range::{Range, Spread};
use crate::render::colours::Colouring;
use crate::render::layout::Slot;
use crate::render::theme::Palette;
use crate::render::typeset::number;
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Rgba, Shape, Stroke, Vec2, pos2, vec2};

const THICKNESS: f32 = 11.0;

/// Round values in the range, at most about `most` of them.
fn ticks(range: Range, most: f64) -> Vec<f64> {
    let multiples = |low: f64, high: f64, step: f64| {
        ((low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64)
            .map(move |i| i as f64 * step)
    };
    let decades = (range.high / range.low).log10();
    if !range.logarithmic || decades < 0.7 {
        return multiples(
            range.low,
            range.high,
            round_step(2.2 * (range.high - range.low) / most),
        )
        .collect();
    }
    let digits: &[f64] = [&[1.0, 2.0, 5.0][..], &[1.0, 3.0]]
        .into_iter()
        .find(|d| d.len() as f64 * decades <= most && decades < 2.5)
        .unwrap_or(&[1.0]);
    let powers = multiples(
        range.low.log10() - 1.0,
        range.high.log10(),
        (decades / most).ceil(),
    );
    powers
        .flat_map(|power| digits.iter().map(move |digit| digit * 10f64.powf(power)))
        .filter(|v| (range.low..=range.high).contains(v))
        .collect()
}

pub(super) fn colour_bar(
    painter: &Painter,
    slot: &Slot,
    colouring: &Colouring,
    spread: &Spread,
    origin: f64,
    palette: &Palette,
) {
    let upright = slot.has_upright_bar();
    let area = slot.bar;
    let range = colouring.range;
    let clipped = range.position(spread.least) < -0.01 || range.position(spread.most) > 1.01;
    let (start, along, across) = if upright {
        let length = (area.height() - 54.0).clamp(20.0, 420.0);
        (
            pos2(area.left() + 6.0, area.center().y + length / 2.0),
            vec2(0.0, -length),
            vec2(THICKNESS, 0.0),
        )
    } else {
        let length = (area.width() - if clipped { 160.0 } else { 50.0 })
            .clamp(0.5 * area.width(), 520.0f32.max(0.5 * area.width()));
        (
            pos2(area.center().x - length / 2.0, area.top() + 4.0),
            vec2(length, 0.0),
            vec2(0.0, THICKNESS),
        )
    };
    let mut strip = egui::Mesh::default();
    for i in 0..=64 {
        let position = i as f32 / 64.0;
        let first = 2 * i;
        for &side in [Vec2::ZERO, across].iter() {
            strip.colored_vertex(
                start + along * position + side,
                colouring.colour(position.into()),
            )
        }
        if i > 0 {
            strip
                .indices
                .extend([first - 2, first - 1, first, first - 1, first, first + 1]);
        }
    }
    painter.add(strip);
    painter.rect_stroke(
        Rect::from_two_pos(start, start + along + across),
        0.0,
        Stroke::new(1.0, palette.rule),
        egui::StrokeKind::Outside,
    );

    let font = FontId::proportional(12.0);
    // The long numbers of a small pressure on top of a large one would not fit, so their common part is in the title.
    let range = Range {
        low: range.low - origin,
        high: range.high - origin,
        ..range
    };
    let spread = Spread {
        least: spread.least - origin,
        most: spread.most - origin,
        ..*spread
    };
    let room = f64::from(along.length() / if upright { 34.0 } else { 58.0 }).max(2.0);
    // One number alone would not tell the scale.
    let ticks = (0..5)
        .map(|more| ticks(range, room + f64::from(more)))
        .find(|ticks| ticks.len() > 1)
        .unwrap_or(vec![range.low, range.high]);
    let digits = (2.0
        + (range.low.abs().max(range.high.abs()) / (range.high - range.low))
            .log10()
            .ceil())
    .clamp(2.0, 8.0) as usize;
    let mut taken = Rect::NOTHING;
    for value in ticks {
        let at = start + along * range.position(value) as f32 + across;
        painter.line_segment([at, at + across * 0.3], Stroke::new(1.0, palette.faint));
        let label = painter.layout_no_wrap(number(value, digits), font.clone(), palette.ink);
        let place = if upright {
            Align2::LEFT_CENTER
        } else {
            Align2::CENTER_TOP
        }
        .anchor_size(at + across * 0.45, label.size());
        if !taken.intersects(place) {
            taken = place.expand2(vec2(8.0, 0.0));
            painter.galley(place.min, label, palette.ink);
        }
    }
    for (end, extreme, sign) in [(0.0, spread.least, -1.0), (1.0, spread.most, 1.0)] {
        if (range.position(extreme) - end) * f64::from(sign) > 0.01 {
            let base = start + along * end as f32;
            let out = along.normalized() * sign * 10.0;
            painter.add(Shape::convex_polygon(
                vec![base, base + across / 2.0 + out, base + across],
                colouring.colour(end),
                Stroke::new(1.0, palette.rule),
            ));
            let (at, anchor): (Pos2, _) = match (upright, sign > 0.0) {
                (true, high) => (
                    base + out * 1.2 - vec2(2.0, 0.0),
                    if high {
                        Align2::LEFT_BOTTOM
                    } else {
                        Align2::LEFT_TOP
                    },
                ),
                (false, high) => (
                    base + out * 1.4 + across / 2.0,
                    if high {
                        Align2::LEFT_CENTER
                    } else {
                        Align2::RIGHT_CENTER
                    },
                ),
            };
            let label = painter.layout_no_wrap(
                format!(
                    "{} {}",
                    if sign > 0.0 { "max" } else { "min" },
                    number(extreme, 2)
                ),
                FontId::proportional(11.0),
                palette.faint,
            );
            let place = anchor.anchor_size(at, label.size());
            if upright || area.expand(4.0).contains_rect(place) {
                painter.galley(place.min, label, palette.faint);
            }
        }
    }
}

/// Patches of colour with their meanings, in the place of a colour bar. A meaning of one digit stands on its patch.
pub(super) fn legend(
    painter: &Painter,
    slot: &Slot,
    entries: &[(Color32, String)],
    palette: &Palette,
) {
    const CHIP: f32 = 16.0;
    let upright = slot.has_upright_bar();
    let width = if upright {
        slot.bar.width() - 8.0
    } else {
        f32::INFINITY
    };
    let is_chip = |number: usize| entries.get(number).is_some_and(|entry| entry.1.len() == 1);
    let label = |(number, (colour, text)): (usize, &(Color32, String))| {
        let on_patch = if Rgba::from(*colour).intensity() > 0.25 {
            Color32::BLACK
        } else {
            Color32::WHITE
        };
        let ink = if is_chip(number) {
            on_patch
        } else {
            palette.ink
        };
        painter.layout(text.clone(), FontId::proportional(12.0), ink, width)
    };
    let labels: Vec<_> = entries.iter().enumerate().map(label).collect();
    let room = |number: usize| {
        let size = labels[number].size();
        let length = match is_chip(number) {
            true if is_chip(number + 1) => CHIP,
            true => CHIP + 10.0,
            false if upright => size.y + if is_chip(0) { 24.0 } else { 32.0 },
            false => size.x + if is_chip(0) { 30.0 } else { 38.0 },
        };
        length * if upright { Vec2::Y } else { Vec2::X }
    };
    let total = (0..entries.len()).fold(Vec2::ZERO, |total, number| total + room(number));
    let middle = if upright {
        slot.bar.left_center() + vec2(6.0, 0.0)
    } else {
        slot.bar.center_top() + vec2(8.0, 6.0)
    };
    let mut at = middle - total / 2.0;
    for (number, ((colour, _), label)) in entries.iter().zip(&labels).enumerate() {
        let (side, rounding, offset) = match is_chip(number) {
            true => (CHIP, 0.0, (Vec2::splat(CHIP) - label.size()) / 2.0),
            false if upright => (14.0, 3.0, vec2(0.0, 17.0)),
            false => (14.0, 3.0, vec2(19.0, 0.0)),
        };
        painter.rect_filled(
            Rect::from_min_size(at, Vec2::splat(side)),
            rounding,
            *colour,
        );
        painter.galley(at + offset, label.clone(), palette.ink);
        at += room(number);
    }
}
