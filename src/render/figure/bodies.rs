//! What is drawn on free bodies: how each moves and turns, and where it has been.

use super::overlay::arrow;
use crate::adapt::Level;
use crate::geometry::Point;
use crate::post::fields::quantity::Quantity;
use crate::post::scene::BodySize;
use crate::render::camera::Lens;
use crate::render::pane::Pane;
use crate::render::theme::Palette;
use crate::render::typeset::number;
use crate::render::view::View;
use crate::stokes::{Body, Motion};
use egui::{Align2, FontId, Painter, Pos2, Stroke, Vec2, vec2};

/// A motion below this fraction of the fluid's greatest speed is most often the error of a zero.
const SLIGHT: f64 = 2e-3;

pub(super) fn paint(painter: &Painter, pane: &Pane, view: &View, lens: &Lens, palette: &Palette) {
    let painter = &painter.with_clip_rect(lens.rect);
    let level = pane.scene.level();
    for path in view.paths.iter().flat_map(|paths| &paths.centroids) {
        let mut line: Vec<Pos2> = path.iter().map(|&point| lens.project(point)).collect();
        line.dedup_by(|next, kept| next.distance(*kept) < 2.0);
        // One line would have long spikes where the path turns back.
        for (width, colour) in [(4.0, palette.paper), (2.0, palette.error)] {
            for piece in line.windows(2) {
                painter.line_segment([piece[0], piece[1]], (width * view.thickness, colour));
            }
        }
    }
    if !view.conditions || !(pane.quantity.is_mesh() || pane.quantity == Quantity::Speed) {
        return;
    }
    let bodies = &level.problem.bodies;
    let fastest = bodies
        .iter()
        .map(|body| level.motion_of(body).drift.length())
        .fold(0.0, f64::max);
    for (body, size) in bodies.iter().zip(&pane.scene.body_sizes) {
        let mark = Mark {
            painter,
            lens,
            level,
            body,
            motion: level.motion_of(body),
            radius: size.radius,
            stroke: Stroke::new(1.8 * view.thickness, palette.ink),
        };
        if view.paths.is_some() {
            mark.spoke(palette);
        }
        let words = [mark.velocity(fastest), mark.spin()];
        mark.label(
            &words.into_iter().flatten().collect::<Vec<_>>().join("\n"),
            size,
            palette,
        );
    }
}

struct Mark<'a> {
    painter: &'a Painter,
    lens: &'a Lens,
    level: &'a Level,
    body: &'a Body,
    motion: Motion,
    /// Of the largest circle round its centroid that the marks may fill.
    radius: f64,
    stroke: Stroke,
}

impl Mark<'_> {
    fn at(&self, arm: Point) -> Pos2 {
        self.lens.project(self.motion.centre + self.radius * arm)
    }

    /// In points.
    fn size(&self) -> f32 {
        (self.radius / self.lens.scale) as f32
    }

    /// It turns with the body, so that a disc is seen to turn.
    fn spoke(&self, palette: &Palette) {
        let (sin, cos) = self.body.angle.sin_cos();
        self.painter.line_segment(
            [self.at(Point::ZERO), self.at(Point::new(cos, sin, 0.0))],
            (1.0, palette.faint),
        );
    }

    /// The arrows of all bodies have one scale. Returns the words for it, if the body moves.
    fn velocity(&self, fastest: f64) -> Option<String> {
        let speed = self.motion.drift.length();
        self.painter.circle_filled(
            self.at(Point::ZERO),
            1.3 * self.stroke.width,
            self.stroke.color,
        );
        (speed > SLIGHT * self.level.fastest).then_some(())?;
        let path = vec![
            self.at(Point::ZERO),
            self.at(0.9 * self.motion.drift / fastest),
        ];
        arrow(
            self.painter,
            path,
            self.stroke,
            (0.3 * self.size()).clamp(5.0, 10.0),
        );
        Some(format!("speed {}", number(speed, 3)))
    }

    /// An arc round the spin's axis, on the side away from the velocity's arrow.
    fn spin(&self) -> Option<String> {
        const PIECES: i32 = 24;
        const SWEEP: f64 = 3.4;
        let Motion { drift, spin, .. } = self.motion;
        (spin.length() * self.radius > SLIGHT * self.level.fastest).then_some(())?;
        let axis = spin.normalize();
        let moves = drift.length() > SLIGHT * self.level.fastest;
        let middle = if moves { -drift } else { Point::Y }
            .reject_from(axis)
            .normalize_or(axis.any_orthonormal_vector());
        let place = |piece: i32| {
            let (sin, cos) = (SWEEP * (f64::from(piece) / f64::from(PIECES) - 0.5)).sin_cos();
            self.at(0.6 * (cos * middle + sin * axis.cross(middle)))
        };
        arrow(
            self.painter,
            (0..=PIECES).map(place).collect(),
            self.stroke,
            (0.25 * self.size()).clamp(4.0, 9.0),
        );
        Some(format!(
            "spin {}",
            number(
                if self.level.mesh.dim == 2 {
                    spin.x + spin.z
                } else {
                    spin.length()
                },
                3
            )
        ))
    }

    /// Beside a body that is large enough on the screen to be worth it.
    fn label(&self, words: &str, size: &BodySize, palette: &Palette) {
        /// In points.
        const SMALLEST: f32 = 14.0;
        if words.is_empty() || self.size() < SMALLEST {
            return;
        }
        let text =
            self.painter
                .layout_no_wrap(words.into(), FontId::proportional(12.0), palette.ink);
        let centre = self.at(Point::ZERO);
        let down = vec2(0.0, (size.reach / self.lens.scale) as f32 + 6.0);
        let place = match size.is_near_floor {
            true => Align2::CENTER_BOTTOM.anchor_size(centre - down, text.size()),
            false => Align2::CENTER_TOP.anchor_size(centre + down, text.size()),
        };
        self.painter.rect_filled(
            place.expand2(Vec2::new(4.0, 1.0)),
            3.0,
            palette.paper.gamma_multiply(0.85),
        );
        self.painter.galley(place.min, text, palette.ink);
    }
}
