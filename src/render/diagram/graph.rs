//! Curves between two axes, each with its name at its end.

use crate::axis::Axis;
use crate::render::theme::{Palette, bold};
use crate::render::typeset::with_subscripts;
use egui::epaint::TextShape;
use egui::{
    Align2, Color32, FontId, Galley, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, pos2, vec2,
};
use std::sync::Arc;

/// Between text and what it labels.
const GAP: f32 = 5.0;

pub(crate) struct Curve {
    /// Empty for a further piece of the curve before.
    pub name: String,
    pub colour: Color32,
    pub dashed: bool,
    /// Whether it is one of the runs whose pictures are shown.
    pub prominent: bool,
    /// Whether the points are levels, and get a dot each.
    pub dotted: bool,
    pub points: Vec<[f64; 2]>,
    /// The point of the level that is shown.
    pub marker: Option<usize>,
}

pub(crate) struct Graph {
    pub x: Axis,
    pub y: Axis,
    pub curves: Vec<Curve>,
}

/// Where the axes of a graph lie on the screen.
#[derive(Clone, Debug)]
pub(crate) struct Placed {
    pub inner: Rect,
    pub x: Axis,
    pub y: Axis,
    /// Of the type, which grows with the plot.
    pub font: FontId,
}

impl Placed {
    pub fn at(&self, [x, y]: [f64; 2]) -> Pos2 {
        /// In heights of the plot. A line to a point much further off would be drawn askew.
        const FARTHEST: f32 = 100.0;
        let up = self.y.position(y).clamp(-FARTHEST, FARTHEST);
        self.inner.left_bottom() + vec2(self.x.position(x), -up) * self.inner.size()
    }

    /// A factor on the width of lines.
    pub fn weight(&self) -> f32 {
        self.font.size / 12.0
    }
}

fn font_for(area: Rect) -> FontId {
    FontId::proportional((area.size().min_elem() / 24.0).clamp(11.5, 16.0))
}

fn line_height(area: Rect) -> f32 {
    1.3 * font_for(area).size
}

impl Graph {
    /// Each tick's position and label.
    fn ticks(painter: &Painter, area: Rect, axis: &Axis, most: f32) -> Vec<(f32, Arc<Galley>)> {
        let ink = Palette::of(painter.ctx()).ink;
        let set = |label: &str| painter.layout_job(with_subscripts(label, font_for(area), ink));
        let ticks = axis.ticks(most.into()).into_iter();
        ticks
            .map(|(value, label)| (axis.position(value), set(&label)))
            .collect()
    }

    /// Between the axes.
    fn height(&self, area: Rect) -> f32 {
        let lines = if self.x.title.is_empty() { 1.5 } else { 2.5 };
        area.height() - lines * line_height(area) - GAP
    }

    fn y_ticks(&self, painter: &Painter, area: Rect) -> Vec<(f32, Arc<Galley>)> {
        let most = self.height(area) / (2.4 * line_height(area));
        Self::ticks(painter, area, &self.y, most)
    }

    /// The room that the upright axis takes for its title and its numbers.
    pub fn left_margin(&self, painter: &Painter, area: Rect) -> f32 {
        let widths = self
            .y_ticks(painter, area)
            .into_iter()
            .map(|tick| tick.1.size().x);
        let title_room = if self.y.title.is_empty() {
            0.0
        } else {
            line_height(area) + GAP
        };
        title_room + widths.fold(0.0, f32::max) + GAP
    }

    /// Draws the axes. What lies under the curves can be drawn next, and then [`paint_curves`](Self::paint_curves).
    pub fn paint_axes(&self, painter: &Painter, area: Rect) -> Placed {
        let palette = Palette::of(painter.ctx());
        let font = font_for(area);
        let set =
            |text: &str, colour| painter.layout_job(with_subscripts(text, font.clone(), colour));
        let line = line_height(area);
        let height = self.height(area);
        let left = area.left() + self.left_margin(painter, area);
        let right = area.right() - self.room_for_names(painter, area, &font);
        let inner = Rect::from_min_max(
            pos2(left, area.top() + 0.5 * line),
            pos2(
                right.max(left + 1.0),
                area.top() + 0.5 * line + height.max(1.0),
            ),
        );
        painter.rect(
            inner,
            0.0,
            palette.paper,
            (1.0, palette.faint),
            StrokeKind::Outside,
        );

        let grid = Stroke::new(1.0, palette.rule.gamma_multiply(0.7));
        for (position, label) in self.y_ticks(painter, area) {
            let y = inner.bottom() - position * inner.height();
            painter.hline(inner.x_range(), y, grid);
            let place = Align2::RIGHT_CENTER.anchor_size(pos2(inner.left() - GAP, y), label.size());
            painter.galley(place.min, label, palette.ink);
        }
        let mut free_from = f32::MIN;
        for (position, label) in
            Self::ticks(painter, area, &self.x, inner.width() / (5.5 * font.size))
        {
            let x = inner.left() + position * inner.width();
            painter.vline(x, inner.y_range(), grid);
            // The last label moves in rather than be cut.
            let start = (x - label.size().x / 2.0).min(area.right() - label.size().x);
            if start >= free_from {
                free_from = start + label.size().x + 2.0 * GAP;
                painter.galley(pos2(start, inner.bottom() + 0.6 * GAP), label, palette.ink);
            }
        }

        let title = set(&self.x.title, palette.faint);
        let place =
            Align2::CENTER_BOTTOM.anchor_size(pos2(inner.center().x, area.bottom()), title.size());
        painter.galley(place.min, title, palette.faint);
        let title = set(&self.y.title, palette.faint);
        let start = pos2(area.left(), inner.center().y + title.size().x / 2.0);
        painter.add(
            TextShape::new(start, title, palette.faint).with_angle(-std::f32::consts::FRAC_PI_2),
        );
        Placed {
            inner,
            x: self.x.clone(),
            y: self.y.clone(),
            font,
        }
    }

    fn names(&self, painter: &Painter, area: Rect, font: &FontId) -> Vec<(&Curve, Arc<Galley>)> {
        /// Of the plot's width; longer names take several lines.
        const MOST: f32 = 0.27;
        let set = |curve: &Curve| {
            let size = 0.95 * font.size;
            let font = if curve.prominent {
                bold(size)
            } else {
                FontId::proportional(size)
            };
            let mut name = with_subscripts(&curve.name, font, curve.colour);
            name.wrap.max_width = MOST * area.width();
            painter.layout_job(name)
        };
        let named = self
            .curves
            .iter()
            .filter(|curve| !curve.name.is_empty() && !curve.points.is_empty());
        named.map(|curve| (curve, set(curve))).collect()
    }

    fn room_for_names(&self, painter: &Painter, area: Rect, font: &FontId) -> f32 {
        let widths = self
            .names(painter, area, font)
            .into_iter()
            .map(|name| name.1.size().x + 2.0 * GAP);
        widths.fold(GAP, f32::max)
    }

    pub fn paint_curves(&self, painter: &Painter, area: Rect, placed: &Placed) {
        /// More points than this get smaller dots.
        const CROWD: usize = 25;
        let palette = Palette::of(painter.ctx());
        let weight = placed.weight();
        // A curve may run off the scale.
        let within = painter.with_clip_rect(placed.inner.expand2(vec2(8.0, 1.0) * weight));
        let is_on_scale = |point: &&Pos2| placed.inner.expand(1.0).contains(**point);
        // The first curve is the main one, and lies on top.
        for curve in self.curves.iter().rev() {
            let points: Vec<Pos2> = curve.points.iter().map(|&point| placed.at(point)).collect();
            let stroke = Stroke::new(
                weight * if curve.prominent { 2.0 } else { 1.3 },
                curve.colour,
            );
            if curve.dashed {
                within.extend(Shape::dashed_line(
                    &points,
                    stroke,
                    5.0 * weight,
                    3.5 * weight,
                ));
            } else {
                within.line(points.clone(), stroke);
            }
            for &point in points.iter().filter(is_on_scale).filter(|_| curve.dotted) {
                painter.circle_filled(
                    point,
                    stroke.width * if points.len() > CROWD { 0.8 } else { 1.3 },
                    curve.colour,
                );
            }
            if let Some(&here) = curve.marker.and_then(|marker| points.get(marker)) {
                painter.circle(
                    here,
                    5.0 * weight,
                    curve.colour,
                    (2.2 * weight, palette.marked),
                );
            }
        }
        self.paint_names(painter, area, placed);
    }

    /// Right of the axes, as near the height of each curve's end as the others allow.
    fn paint_names(&self, painter: &Painter, area: Rect, placed: &Placed) {
        let end = |curve: &Curve| {
            placed
                .inner
                .clamp(placed.at(curve.points[curve.points.len() - 1]))
        };
        let mut names = self.names(painter, area, &placed.font);
        names.sort_by(|a, b| end(a.0).y.total_cmp(&end(b.0).y));
        let wanted: Vec<[f32; 2]> = names
            .iter()
            .map(|(curve, name)| [end(curve).y, name.size().y + 2.0])
            .collect();
        let room = [area.top(), placed.inner.bottom() + 0.5 * GAP];
        for ((curve, name), top) in names.into_iter().zip(stacked(&wanted, room)) {
            let start = pos2(placed.inner.right() + 2.0 * GAP, top);
            let elbow = pos2(placed.inner.right(), end(curve).y);
            let leader = [end(curve), elbow, start + vec2(-2.0, name.size().y / 2.0)];
            painter.extend(Shape::dotted_line(&leader, curve.colour, 4.0, 0.6));
            painter.galley(start, name, curve.colour);
        }
    }
}

/// The tops of labels with these sorted middles and heights, so that none overlaps or leaves the room.
fn stacked(wanted: &[[f32; 2]], [top, bottom]: [f32; 2]) -> Vec<f32> {
    let mut tops = Vec::new();
    let mut free_from = top;
    for &[middle, height] in wanted {
        tops.push((middle - height / 2.0).max(free_from));
        free_from = tops[tops.len() - 1] + height;
    }
    let mut free_to = bottom;
    for (top, &[_, height]) in tops.iter_mut().zip(wanted).rev() {
        *top = top.min(free_to - height);
        free_to = *top;
    }
    tops
}
