//! The boundary conditions round a plane view, as a textbook draws them. All marks stay outside the fluid.

use crate::geometry::Point;
use crate::post::conditions::{Border, Kind, Station, given_velocity};
use crate::post::quantity::Quantity;
use crate::post::scene::Scene;
use crate::render::camera::{Lens, margin};
use crate::render::pane::Pane;
use crate::render::theme::Palette;
use crate::render::view::View;
use egui::epaint::TextShape;
use egui::{FontId, Painter, Pos2, Shape, Stroke, Vec2, vec2};

struct Pen<'a> {
    painter: Painter,
    scene: &'a Scene,
    lens: &'a Lens,
    palette: &'a Palette,
    thickness: f32,
    /// How far from the boundary a mark may reach, in points.
    room: f32,
}

pub(super) fn paint(painter: &Painter, pane: &Pane, view: &View, lens: &Lens, palette: &Palette) {
    if !view.conditions || !(pane.quantity.is_mesh() || pane.quantity == Quantity::Speed) {
        return;
    }
    let pen = Pen {
        painter: painter.with_clip_rect(lens.rect),
        scene: pane.scene,
        lens,
        palette,
        thickness: view.thickness,
        room: margin(lens.rect) - 2.0,
    };
    let borders = &pane.scene.borders;
    // One scale for all profiles, so that a wide outlet is seen to be slower than a narrow inlet.
    let passages = borders.iter().filter(|border| border.kind == Kind::Passage);
    let fastest = passages.map(|border| border.fastest).fold(0.0, f64::max);
    for border in borders.iter() {
        match border.kind {
            Kind::Wall => pen.hatch(border),
            Kind::Sliding => pen.slide(border),
            Kind::Passage => pen.profile(border, fastest),
            Kind::Open => pen.opening(border),
        }
    }
}

/// The screen's y axis points down.
fn on_screen(vector: Point) -> Vec2 {
    vec2(vector.x as f32, -vector.y as f32)
}

impl Pen<'_> {
    /// Those in view, about this many points apart.
    fn stations(&self, border: &Border, gap: f64) -> Vec<Station> {
        let count = (border.length() / (gap * self.lens.scale)).round().max(1.0);
        let reach = f64::from(self.room) * self.lens.scale;
        border.stations(count, self.lens.visible().grown(reach))
    }

    /// So many points outside the boundary.
    fn beyond(&self, station: &Station, distance: f32) -> Pos2 {
        self.lens.project(station.point) + on_screen(station.outward) * distance
    }

    /// False where a mark would reach across a thin body into the fluid.
    fn is_clear(&self, position: Pos2) -> bool {
        let point = self.lens.at_centre_depth(position);
        self.scene.level().mesh.locate(point).is_none()
    }

    fn velocity(&self, border: &Border, station: &Station) -> Point {
        given_velocity(&self.scene.request.problem, border.patch, station.point)
    }

    fn hatch(&self, border: &Border) {
        let depth = (0.35 * self.room).max(3.5);
        let stroke = Stroke::new(0.9 * self.thickness, self.palette.faint.gamma_multiply(0.7));
        for station in self.stations(border, f64::from(depth).max(5.0)) {
            let foot = self.beyond(&station, 0.5);
            let tip = self.beyond(&station, depth) + on_screen(station.ahead) * depth;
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
            let pace = self.velocity(border, &station).dot(station.ahead) / border.fastest;
            let place = |piece: i32| {
                let fraction = f64::from(piece) / f64::from(PIECES) - 0.5;
                self.beyond(
                    &border.at(station.along + fraction * pace * longest),
                    offset,
                )
            };
            let path: Vec<Pos2> = (0..=PIECES).map(place).collect();
            if path.iter().all(|&position| self.is_clear(position)) {
                self.arrow(path, 1.6, offset.min(8.0));
            }
        }
    }

    /// Arrows that end on an inlet or start on an outlet, and the curve through their outer ends.
    fn profile(&self, border: &Border, fastest: f64) {
        const FINE: f64 = 2.0;
        let outer_end = |station: &Station| {
            let velocity = self.velocity(border, station) / fastest;
            let leaving = velocity.dot(station.outward).signum();
            let arm = on_screen(velocity.clamp_length_max(1.1) * leaving) * self.room;
            (self.lens.project(station.point) + arm, leaving > 0.0)
        };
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

    /// A broken line, and the word if there is room for it.
    fn opening(&self, border: &Border) {
        let stroke = Stroke::new(1.4 * self.thickness, self.palette.curves[1]);
        for station in self.stations(border, 8.0) {
            let middle = self.beyond(&station, 2.5);
            let half = on_screen(station.ahead) * 2.2;
            self.painter
                .line_segment([middle - half, middle + half], stroke);
        }
        let font = FontId::proportional((self.room - 5.0).clamp(9.0, 13.0));
        let word = self
            .painter
            .layout_no_wrap("open".into(), font, stroke.color);
        let size = word.size();
        if border.length() / self.lens.scale < f64::from(size.x) || self.room < 12.0 {
            return;
        }
        for station in self.stations(border, 500.0) {
            let ahead = on_screen(station.ahead);
            // Never upside down.
            let reading = if ahead.x < -0.01 { -ahead } else { ahead };
            let centre = self.beyond(&station, 3.0 + size.y / 2.0);
            let corner = centre - reading * size.x / 2.0 + reading.rot90() * size.y / 2.0;
            let text = TextShape::new(corner, word.clone(), stroke.color);
            self.painter.add(text.with_angle(reading.angle()));
        }
    }

    /// Along a path of at least two positions. One too short for its head is left out.
    fn arrow(&self, mut path: Vec<Pos2>, width: f32, head: f32) {
        let last = path.len() - 1;
        let tip = path[last];
        if tip.distance(path[0]) < head {
            return;
        }
        let ahead = (tip - path[last - 1]).normalized();
        let base = tip - ahead * head;
        let side = ahead.rot90() * 0.42 * head * self.thickness.sqrt();
        let colour = self.palette.accent;
        path.retain(|position| position.distance(tip) > head);
        path.push(base);
        self.painter
            .line(path, Stroke::new(width * self.thickness, colour));
        let corners = vec![tip, base - side, base + side];
        self.painter
            .add(Shape::convex_polygon(corners, colour, Stroke::NONE));
    }
}
