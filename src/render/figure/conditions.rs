//! The boundary conditions round a plane view, as a textbook draws them. All marks stay outside the fluid.

use super::overlay::arrow;
use crate::geometry::Point;
use crate::post::fields::quantity::Quantity;
use crate::post::scene::Scene;
use crate::post::surfaces::conditions::{Border, Kind, Station, given_velocity};
use crate::render::camera::{Lens, margin};
use crate::render::pane::Pane;
use crate::render::theme::Palette;
use crate::render::typeset::number;
use crate::render::view::View;
use egui::epaint::TextShape;
use egui::{Color32, FontId, Painter, Pos2, Shape, Stroke, Vec2, vec2};

/// The points from one joint of a curve to the next.
const FINE: f64 = 2.0;

struct Pen<'a> {
    painter: Painter,
    scene: &'a Scene,
    lens: &'a Lens,
    palette: &'a Palette,
    thickness: f32,
    /// How far from the boundary a mark may reach, in points.
    room: f32,
    /// −1 while the dye's flow is reversed.
    sense: f64,
}

pub(super) fn paint(painter: &Painter, pane: &Pane, view: &View, lens: &Lens, palette: &Palette) {
    if !view.conditions || !(pane.quantity.is_mesh() || pane.quantity == Quantity::Speed) {
        return;
    }
    let dye = view
        .dye_on(pane.scene.level())
        .filter(|_| pane.quantity == Quantity::Dye);
    let pen = Pen {
        sense: if dye.is_some_and(|frame| frame.is_reversed) {
            -1.0
        } else {
            1.0
        },
        painter: painter.with_clip_rect(lens.rect),
        scene: pane.scene,
        lens,
        palette,
        thickness: view.thickness,
        room: margin(lens.rect) - 2.0,
    };
    let borders = &pane.scene.borders;
    // One scale for all profiles, so that a wide outlet is seen to be slower than a narrow inlet.
    let level = pane.scene.level();
    let is_fixed = |border: &&Border| level.problem.body_at(&level.mesh, border.patch).is_none();
    let passages = borders
        .iter()
        .filter(is_fixed)
        .filter(|border| border.kind.has_profile());
    let fastest = passages
        .map(|border| pen.speed_that_fills_room(border))
        .fold(0.0, f64::max);
    for border in borders.iter() {
        match border.kind {
            _ if !is_fixed(&border) => pen.slide(border),
            Kind::Periodic(excess) => {
                let words = if excess > 0.0 {
                    format!("periodic, Δp = {}", number(excess, 6))
                } else {
                    "periodic".into()
                };
                pen.opening(border, &words);
            }
            Kind::Wall => pen.hatch(border, 0.5),
            Kind::Sliding => pen.slide(border),
            Kind::Passage => pen.profile(border, fastest),
            Kind::Inflow => {
                pen.shade_profile(border, fastest);
                pen.profile(border, fastest);
            }
            Kind::Open => pen.opening(border, "open"),
            Kind::Stress => pen.opening(border, "stress"),
            Kind::Pressure => pen.pressure(border),
            Kind::Slip | Kind::SlipLength(_) if border.fastest > 0.0 => {
                pen.rollers(border);
                pen.slide(border);
            }
            Kind::Slip => {
                let depth = pen.rollers(border);
                pen.label(border, "slip", depth, palette.curves[3]);
            }
            Kind::SlipLength(length) => {
                let depth = pen.rollers(border);
                pen.hatch(border, depth);
                let words = format!("slip length {}", number(length, 6));
                pen.label(border, &words, depth, palette.curves[3]);
            }
            Kind::Axis => {}
        }
    }
}

impl Pen<'_> {
    /// The screen's y axis points down.
    fn on_screen(&self, vector: Point) -> Vec2 {
        let seen = self.lens.world_from_view.transpose() * vector;
        vec2(seen.x as f32, -seen.y as f32)
    }

    /// Those in view, about this many points apart.
    fn stations(&self, border: &Border, gap: f64) -> Vec<Station> {
        let count = (border.length() / (gap * self.lens.scale)).round().max(1.0);
        let reach = f64::from(self.room) * self.lens.scale;
        border.stations(count, self.lens.visible().grown(reach))
    }

    /// So many points outside the boundary.
    fn beyond(&self, station: &Station, distance: f32) -> Pos2 {
        self.lens.project(station.point) + self.on_screen(station.outward) * distance
    }

    /// False where a mark would reach across a thin body into the fluid.
    fn is_clear(&self, position: Pos2) -> bool {
        let point = self.lens.at_centre_depth(position);
        self.scene.level().domain().locate(point).is_none()
    }

    /// On a free body, that of its surface relative to it.
    fn velocity(&self, border: &Border, station: &Station) -> Point {
        let level = self.scene.level();
        let body = level.problem.body_at(&level.mesh, border.patch);
        let carried = body.map_or(Point::ZERO, |body| {
            level
                .motion_of(&level.problem.bodies[body])
                .at(station.point)
        });
        self.sense * (given_velocity(&level.problem, border.patch, station.point) - carried)
    }

    /// A dot in a ring where the wall comes towards the eye, and a cross where it goes away.
    fn swirl(&self, station: &Station, pace: f64, offset: f32) {
        const RADIUS: f32 = 4.5;
        let centre = self.beyond(station, offset.max(RADIUS + 2.0));
        let stroke = Stroke::new(1.2 * self.thickness, self.palette.accent);
        self.painter.circle_stroke(centre, RADIUS, stroke);
        if (pace > 0.0) != self.lens.is_mirrored() {
            self.painter.circle_filled(centre, 1.6, stroke.color);
        } else {
            for arm in [vec2(0.7, 0.7), vec2(0.7, -0.7)] {
                self.painter
                    .line_segment([centre - RADIUS * arm, centre + RADIUS * arm], stroke);
            }
        }
    }

    /// From so many points outside the boundary on.
    fn hatch(&self, border: &Border, start: f32) {
        let depth = (0.35 * self.room).max(3.5);
        let stroke = Stroke::new(0.9 * self.thickness, self.palette.faint.gamma_multiply(0.7));
        // All strokes of a border are parallel. Strokes that turned with a circle would look like blades.
        let facing = self.on_screen(border.at(border.length() / 2.0).outward);
        let slant = if facing.x * facing.y > 0.35 {
            vec2(1.0, 1.0)
        } else {
            vec2(1.0, -1.0)
        };
        for station in self.stations(border, f64::from(depth).max(5.0)) {
            let foot = self.beyond(&station, start);
            let rise = slant.dot(self.on_screen(station.outward));
            let tip = foot + slant * rise.signum() * depth * rise.abs().min(1.0);
            if self.is_clear(tip) && self.is_clear(foot.lerp(tip, 0.5)) {
                self.painter.line_segment([foot, tip], stroke);
            }
        }
    }

    /// Arrows that follow the wall, the longer the faster it moves.
    fn slide(&self, border: &Border) {
        const GAP: f64 = 110.0;
        const PIECES: i32 = 8;
        let longest = (0.5 * GAP * self.lens.scale).min(0.6 * border.length());
        let offset = (0.45 * self.room).max(4.0);
        for station in self.stations(border, GAP) {
            let velocity = self.velocity(border, &station) / border.fastest.max(f64::MIN_POSITIVE);
            if velocity.z.abs() > 0.05 {
                self.swirl(&station, velocity.z, offset);
            }
            let pace = velocity.dot(station.ahead).clamp(-1.0, 1.0);
            let place = |piece: i32| {
                let fraction = f64::from(piece) / f64::from(PIECES) - 0.5;
                let along = station.along + fraction * pace * longest;
                // Square to a chord, since the normal of a polygon jumps at its corners.
                let [before, after] =
                    [-0.2, 0.2].map(|step| border.at(along + step * longest).point);
                let outward = (after - before).cross(Point::Z).normalize_or_zero();
                self.beyond(
                    &Station {
                        outward,
                        ..border.at(along)
                    },
                    offset,
                )
            };
            let path: Vec<Pos2> = (0..=PIECES).map(place).collect();
            if path.iter().all(|&position| self.is_clear(position)) {
                self.arrow(path, 1.6, offset.min(8.0));
            }
        }
    }

    /// More than its greatest speed if it runs round a small body, in which the arrows of both sides must fit.
    fn speed_that_fills_room(&self, border: &Border) -> f64 {
        let [start, middle] = [0.0, 0.5].map(|part| border.at(part * border.length()).outward);
        let is_round = start.dot(middle) < 0.5;
        let longest_arrow = border.length() / self.lens.scale / 8.0;
        let excess = f64::from(self.room) / longest_arrow;
        border.fastest * if is_round { excess.max(1.0) } else { 1.0 }
    }

    /// The end of a profile's arrow that is off the boundary, and whether the fluid leaves there.
    fn outer_end(&self, border: &Border, station: &Station, fastest: f64) -> (Pos2, bool) {
        let velocity = self.velocity(border, station) / fastest;
        let leaving = velocity.dot(station.outward).signum();
        let arm = self.on_screen(velocity.clamp_length_max(1.1) * leaving) * self.room;
        (self.lens.project(station.point) + arm, leaving > 0.0)
    }

    /// The area under a profile, which is what an inflow gives.
    fn shade_profile(&self, border: &Border, fastest: f64) {
        let colour = self.palette.accent.gamma_multiply(0.25);
        let mut strip = egui::Mesh::default();
        let mut stations = self.stations(border, FINE);
        // Without its very ends the two halves of a pipe would leave a gap.
        let ends = [0.0, border.length()].map(|along| border.at(along));
        let in_view = |end: &Station| self.lens.rect.contains(self.lens.project(end.point));
        stations.extend(ends.into_iter().filter(in_view));
        stations.sort_by(|a, b| a.along.total_cmp(&b.along));
        for station in stations {
            let first = strip.vertices.len() as u32;
            strip.colored_vertex(self.lens.project(station.point), colour);
            strip.colored_vertex(self.outer_end(border, &station, fastest).0, colour);
            if first > 0 {
                strip.add_triangle(first - 2, first - 1, first);
                strip.add_triangle(first - 1, first, first + 1);
            }
        }
        self.painter.add(strip);
    }

    /// Arrows that end on an inlet or start on an outlet, and the curve through their outer ends.
    fn profile(&self, border: &Border, fastest: f64) {
        let outer_end = |station: &Station| self.outer_end(border, station, fastest);
        // The curve breaks where the border leaves the view, and where the flow turns from in to out.
        let stations = self.stations(border, FINE);
        let ends: Vec<(Pos2, bool)> = stations.iter().map(outer_end).collect();
        let stroke = Stroke::new(self.thickness, self.palette.accent.gamma_multiply(0.6));
        for piece in ends.chunk_by(|a, b| a.1 == b.1 && a.0.distance(b.0) < self.room) {
            let curve = piece.iter().map(|end| end.0).collect();
            self.painter.line(curve, stroke);
        }
        let gap = (border.length() / self.lens.scale / 7.0).clamp(8.0, 22.0);
        for station in self.stations(border, gap) {
            let (outer, leaving) = outer_end(&station);
            let inner = self.lens.project(station.point);
            let path = if leaving {
                [inner, outer]
            } else {
                [outer, inner]
            };
            self.arrow(path.to_vec(), 1.0, 4.5);
        }
    }

    fn opening(&self, border: &Border, word: &str) {
        let stroke = Stroke::new(1.4 * self.thickness, self.palette.curves[1]);
        for station in self.stations(border, 8.0) {
            let middle = self.beyond(&station, 2.5);
            let half = self.on_screen(station.ahead) * 2.2;
            self.painter
                .line_segment([middle - half, middle + half], stroke);
        }
        self.label(border, word, 3.0, stroke.color);
    }

    fn pressure(&self, border: &Border) {
        let colour = self.palette.curves[1];
        for station in self.stations(border, 5.0) {
            let centre = self.beyond(&station, 3.0);
            self.painter
                .circle_filled(centre, 1.3 * self.thickness, colour);
        }
        let words = border.pressure.map_or("pressure".into(), |pressure| {
            format!("p = {}", number(pressure, 12))
        });
        self.label(border, &words, 5.5, colour);
    }

    /// A row of them, as under a support that is free to slide. Returns how far they reach.
    fn rollers(&self, border: &Border) -> f32 {
        let radius = (0.12 * self.room).max(1.8);
        let depth = 2.0 * radius + 1.5;
        let stroke = Stroke::new(self.thickness, self.palette.curves[3]);
        for station in self.stations(border, 4.5 * f64::from(radius)) {
            if self.is_clear(self.beyond(&station, depth)) {
                let centre = self.beyond(&station, radius + 1.0);
                self.painter.circle_stroke(centre, radius, stroke);
            }
        }
        depth
    }

    /// Where a border crosses the axis squarely and goes on as its mirror image, if that is in view.
    fn middle_on_axis(&self, border: &Border) -> Option<Station> {
        let ends = [0.0, border.length()].map(|along| border.at(along));
        let is_square = self.scene.level().problem.axisymmetric
            && ends.iter().all(|end| end.outward.y.abs() < 1e-6);
        let is_middle = |end: &Station| {
            end.point.y < 0.1 * self.lens.scale
                && self.lens.rect.contains(self.lens.project(end.point))
        };
        ends.into_iter().find(is_middle).filter(|_| is_square)
    }

    /// Words along a border and `offset` points outside it, where there is room for them.
    fn label(&self, border: &Border, words: &str, offset: f32, colour: Color32) {
        let font = FontId::proportional((self.room - offset - 2.0).clamp(9.0, 13.0));
        let words = self.painter.layout_no_wrap(words.into(), font, colour);
        let size = words.size();
        let (stations, length) = match self.middle_on_axis(border) {
            Some(_) if self.lens.is_mirrored() => return,
            Some(middle) => (vec![middle], 2.0 * border.length()),
            None => (self.stations(border, 500.0), border.length()),
        };
        if length / self.lens.scale < f64::from(size.x) || self.room < offset + 8.0 {
            return;
        }
        for station in stations {
            let ahead = self.on_screen(station.ahead);
            // Never upside down, and upright words read upwards.
            let backwards = ahead.x < -0.01 || (ahead.x < 0.01 && ahead.y > 0.0);
            let reading = if backwards { -ahead } else { ahead };
            let centre = self.beyond(&station, offset + size.y / 2.0);
            let along = reading * size.x / 2.0;
            let up = reading.rot90() * size.y / 2.0;
            let corners = [up - along, up + along, along - up, -along - up].map(|arm| centre + arm);
            if !corners.iter().all(|&corner| self.is_clear(corner)) {
                continue;
            }
            let backing = Shape::convex_polygon(corners.to_vec(), self.palette.paper, Stroke::NONE);
            self.painter.add(backing);
            let text = TextShape::new(corners[0], words.clone(), colour);
            self.painter.add(text.with_angle(reading.angle()));
        }
    }

    fn arrow(&self, path: Vec<Pos2>, width: f32, head: f32) {
        arrow(
            &self.painter,
            path,
            Stroke::new(width * self.thickness, self.palette.accent),
            head,
        );
    }
}
