//! A set piece of a formula. Its origin is the left end of its baseline, and y points down.

use egui::{Color32, Galley, Painter, Pos2, Shape, Stroke, Vec2, vec2};
use std::sync::Arc;

enum Mark {
    Glyphs(Arc<Galley>),
    /// With its thickness.
    Line(Vec<Vec2>, f32),
}

#[derive(Default)]
pub(super) struct Block {
    pub width: f32,
    pub ascent: f32,
    pub descent: f32,
    /// The part of the width by which a slanted letter leans out. A subscript tucks under it.
    pub overhang: f32,
    marks: Vec<(Vec2, Mark)>,
}

impl Block {
    pub fn space(width: f32) -> Self {
        Self {
            width,
            ..Self::default()
        }
    }

    /// As high as its ink.
    pub fn glyphs(galley: Arc<Galley>) -> Self {
        let advance = galley.size().x;
        let ink = galley.mesh_bounds;
        let baseline = galley
            .rows
            .first()
            .and_then(|row| Some(row.pos.y + row.glyphs.first()?.pos.y));
        let Some(baseline) = baseline.filter(|_| ink.is_positive()) else {
            return Self::space(advance);
        };
        let width = advance.max(ink.right());
        Self {
            width,
            ascent: baseline - ink.top(),
            descent: ink.bottom() - baseline,
            overhang: width - advance,
            marks: vec![(vec2(0.0, -baseline), Mark::Glyphs(galley))],
        }
    }

    pub fn height(&self) -> f32 {
        self.ascent + self.descent
    }

    pub fn place(&mut self, other: Self, at: Vec2) {
        self.width = self.width.max(at.x + other.width);
        self.ascent = self.ascent.max(other.ascent - at.y);
        self.descent = self.descent.max(other.descent + at.y);
        self.overhang = 0.0;
        let moved = other
            .marks
            .into_iter()
            .map(|(offset, mark)| (offset + at, mark));
        self.marks.extend(moved);
    }

    pub fn append(&mut self, other: Self) {
        self.place(other, vec2(self.width, 0.0));
    }

    /// Places a block in the middle of the present width.
    pub fn centre(&mut self, other: Self, y: f32) {
        let x = (self.width - other.width) / 2.0;
        self.place(other, vec2(x, y));
    }

    pub fn line(&mut self, points: Vec<Vec2>, thickness: f32) {
        for point in &points {
            self.width = self.width.max(point.x);
            self.ascent = self.ascent.max(thickness - point.y);
            self.descent = self.descent.max(point.y);
        }
        self.marks.push((Vec2::ZERO, Mark::Line(points, thickness)));
    }

    pub fn paint(&self, painter: &Painter, origin: Pos2, colour: Color32) {
        // From a whole pixel, all glyphs on a baseline round the same way.
        let pixels = painter.pixels_per_point();
        let origin = (origin * pixels).round() / pixels;
        for (offset, mark) in &self.marks {
            let at = origin + *offset;
            match mark {
                Mark::Glyphs(galley) => painter.galley(at, galley.clone(), colour),
                Mark::Line(points, thickness) => {
                    let stroke = Stroke::new(*thickness, colour);
                    painter.add(match points[..] {
                        // egui keeps a level or upright segment sharp.
                        [from, to] => Shape::line_segment([at + from, at + to], stroke),
                        _ => Shape::line(points.iter().map(|&point| at + point).collect(), stroke),
                    });
                }
            }
        }
    }
}
