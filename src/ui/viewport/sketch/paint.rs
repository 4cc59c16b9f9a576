//! What is drawn over the flow while its shape is edited.

use super::SketchPointer;
use super::grip::{Frame, Grip, Handle, signs};
use super::snap::grid_step;
use crate::adapt::Level;
use crate::case::sketch::{NewFigure, Part, Selection, banks};
use crate::digits::round_step;
use crate::digits::short;
use crate::geometry::{Bounds, Point};
use crate::mesh::generate::outline::Side;
use crate::render::camera::Lens;
use crate::render::theme::Palette;
use crate::stokes::{BoundaryQuantity, Target};
use crate::ui::model::sketching::{Pen, Sketching};
use egui::{
    Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Vec2, pos2, vec2,
};

/// Further holes have their forces under Problem only.
const MOST_LABELS: usize = 6;
/// Sides that are nearer than this, in points of the screen, are shown as the flaw of a shape that has failed.
const TOUCHING: f64 = 0.3;

pub(crate) struct Overlay<'a> {
    pub painter: &'a Painter,
    pub lens: &'a Lens,
    pub sketching: &'a Sketching,
    pub pointer: &'a SketchPointer,
    /// None if the sketch has no flow.
    pub level: Option<&'a Level>,
    pub has_failed: bool,
}

impl Overlay<'_> {
    /// Returns where each force is written, with its main component.
    pub fn paint(&self) -> Vec<(Rect, Target)> {
        let Sketching {
            sketch, choices, ..
        } = self.sketching;
        self.grid();
        if self.level.is_none() {
            self.axes();
        }
        for figure in 0..sketch.figures.len() {
            self.stroke(
                Selection {
                    figure,
                    part: Part::Whole,
                },
                1.5,
                self.palette().ink,
            );
        }
        let hovered = self.pointer.hovered.map(|grip| grip.selection);
        for (selection, width) in [(hovered, 2.5), (choices.selection, 3.5)] {
            if let Some(selection) = selection.filter(|&selection| sketch.has(selection)) {
                self.stroke(selection, width, self.palette().accent);
            }
        }
        if self.has_failed {
            self.flaws();
        }
        match choices.pen {
            Pen::Select => {
                for grip in signs(sketch, choices.selection, self.lens.scale) {
                    self.sign(grip);
                }
            }
            Pen::Outline | Pen::Channel => self.path(),
            Pen::Circle | Pen::Rectangle => self.preview(),
        }
        self.guides();
        self.forces()
    }

    /// Through the origin, or along the view's side if that is out of sight.
    fn axes(&self) {
        /// In points.
        const BETWEEN_TICKS: f64 = 130.0;
        let colour = self.palette().faint;
        let rect = self.lens.rect;
        let origin = rect.shrink(34.0).clamp(self.lens.project(Point::ZERO));
        self.painter.hline(rect.x_range(), origin.y, (1.0, colour));
        self.painter.vline(origin.x, rect.y_range(), (1.0, colour));
        let write = |at: Pos2, anchor, text: String| {
            self.painter
                .text(at, anchor, text, FontId::proportional(12.0), colour)
        };
        write(
            pos2(rect.right() - 4.0, origin.y - 4.0),
            Align2::RIGHT_BOTTOM,
            "x".into(),
        );
        write(
            pos2(origin.x + 6.0, rect.top() + 2.0),
            Align2::LEFT_TOP,
            "y".into(),
        );
        let step = round_step(BETWEEN_TICKS * self.lens.scale);
        let Bounds { min, max } = self.lens.visible();
        for axis in 0..2 {
            for multiple in (min[axis] / step).ceil() as i64..=(max[axis] / step).floor() as i64 {
                let value = multiple as f64 * step;
                let mut at = origin;
                at[axis] = self.lens.project(Point::splat(value).with_z(0.0))[axis];
                write(at + vec2(-3.0, 3.0), Align2::RIGHT_TOP, short(value, 12));
            }
        }
    }

    fn palette(&self) -> Palette {
        Palette::of(self.painter.ctx())
    }

    /// With a rim of the paper's colour, so that it shows on any field.
    fn line(&self, points: impl IntoIterator<Item = Point>, width: f32, colour: Color32) {
        let points: Vec<Pos2> = points
            .into_iter()
            .map(|point| self.lens.project(point))
            .collect();
        let rim = self.palette().paper.gamma_multiply(0.7);
        self.painter
            .line(points.clone(), Stroke::new(width + 2.0, rim));
        self.painter.line(points, Stroke::new(width, colour));
    }

    fn stroke(&self, Selection { figure, part }: Selection, width: f32, colour: Color32) {
        for (i, side) in self.sketching.sketch.figures[figure]
            .sides
            .iter()
            .enumerate()
        {
            if part == Part::Whole || part == Part::Side(i) {
                self.line(side.line.iter().copied(), width, colour);
            }
        }
    }

    fn grid(&self) {
        if !self.sketching.choices.snap || self.lens.is_spatial() {
            return;
        }
        let step = grid_step(self.lens.scale);
        let Bounds { min, max } = self.lens.visible();
        let lines =
            |axis: usize| (min[axis] / step).ceil() as i64..=(max[axis] / step).floor() as i64;
        let colour = self.palette().faint.gamma_multiply(0.55);
        for (i, j) in lines(0).flat_map(|i| lines(1).map(move |j| (i, j))) {
            let at = self
                .lens
                .project(Point::new(i as f64, j as f64, 0.0) * step);
            self.painter.circle_filled(at, 1.0, colour);
        }
        let corner = self.lens.rect.left_bottom() + vec2(6.0, -4.0);
        self.label(
            corner,
            Align2::LEFT_BOTTOM,
            format!("Grid {}", short(step, 1)),
        );
    }

    fn sign(&self, grip: Grip) {
        let palette = self.palette();
        let Sketching {
            sketch, choices, ..
        } = self.sketching;
        let figure = &sketch.figures[grip.selection.figure];
        let at = self.lens.project(grip.at);
        let is_chosen = grip.handle == Handle::Body && choices.selection == Some(grip.selection);
        let is_lit = is_chosen || self.pointer.hovered == Some(grip);
        let fill = if is_lit {
            palette.accent
        } else {
            palette.paper
        };
        let square = |side, colour| {
            let rect = Rect::from_center_size(at, Vec2::splat(side));
            self.painter
                .rect(rect, 1.0, fill, (1.5, colour), StrokeKind::Middle);
        };
        let disc = |radius, colour| _ = self.painter.circle(at, radius, fill, (1.5, colour));
        match (grip.handle, grip.selection.part) {
            (Handle::Body, Part::Corner(i)) if figure.sides[i].smooth => disc(5.0, palette.ink),
            (Handle::Middle, _) => disc(3.0, palette.faint),
            (Handle::Resize, _) => {
                let [a, b, c, d] = Frame::of(figure).corners(self.lens.scale);
                let round = [a, b, c, d, a].map(|corner| self.lens.project(corner));
                self.painter
                    .extend(Shape::dashed_line(&round, (1.2, palette.paper), 4.0, 4.0));
                square(10.0, palette.accent);
            }
            (Handle::Turn, _) => disc(5.5, palette.accent),
            _ => square(8.0, palette.ink),
        }
    }

    fn flaws(&self) {
        let colour = self.palette().error;
        let flaws = self.sketching.sketch.flaws(TOUCHING * self.lens.scale);
        for figure in flaws.astray {
            self.stroke(
                Selection {
                    figure,
                    part: Part::Whole,
                },
                3.5,
                colour,
            );
        }
        for spot in flaws.spots {
            let at = self.lens.project(spot);
            self.painter
                .circle_stroke(at, 12.0, (5.5, self.palette().paper));
            self.painter
                .circle(at, 12.0, colour.gamma_multiply(0.45), (3.0, colour));
        }
    }

    fn path(&self) {
        let choices = &self.sketching.choices;
        let accent = self.palette().accent;
        let mut path = choices.path.clone();
        path.extend(self.pointer.snapped.as_ref().map(|snapped| snapped.point));
        let channel = banks(&path, choices.width).filter(|_| choices.pen == Pen::Channel);
        let round = channel.iter().flatten().flatten();
        for (&(from, through), &(to, _)) in round.clone().zip(round.cycle().skip(1)) {
            if let Ok(side) = Side::new(from, to, through, None) {
                self.line(side.points(12).into_iter().chain([to]), 2.0, accent);
            }
        }
        self.line(
            path.iter().copied(),
            if channel.is_some() { 1.0 } else { 2.0 },
            accent,
        );
        for point in path {
            self.painter.circle(
                self.lens.project(point),
                4.0,
                self.palette().paper,
                (1.5, accent),
            );
        }
    }

    fn preview(&self) {
        let accent = self.palette().accent;
        match &self.pointer.preview {
            Some(NewFigure::Circle(circle)) => {
                let points = (0..=72).map(|i| circle.at_angle(f64::from(5 * i).to_radians()));
                self.line(points, 2.0, accent);
            }
            Some(NewFigure::Polygon(points)) => {
                self.line(points.iter().chain(points.first()).copied(), 2.0, accent)
            }
            None => {}
        }
    }

    /// Beside each hole, so that it changes under the pointer.
    fn forces(&self) -> Vec<(Rect, Target)> {
        let mut labels = Vec::new();
        let Some(level) = self.level.filter(|_| !self.has_failed) else {
            return labels;
        };
        for hole in self
            .sketching
            .sketch
            .figures
            .iter()
            .skip(1)
            .take(MOST_LABELS)
        {
            let mut results = level.boundaries().iter().enumerate();
            let Some((boundary, result)) =
                results.find(|(_, result)| Some(&*result.name) == hole.name())
            else {
                continue;
            };
            let (word, vector, quantity): (_, _, fn(usize) -> BoundaryQuantity) =
                match &result.motion {
                    Some(motion) => ("velocity", &motion.velocity, BoundaryQuantity::Velocity),
                    None => ("force", &result.force, BoundaryQuantity::Force),
                };
            // All components have the decimals of the largest.
            let largest = vector.iter().fold(0.0, |most, force| force.abs().max(most));
            let unit = 10f64
                .powf(f64::log10(largest).floor() - 3.0)
                .max(f64::MIN_POSITIVE);
            let components = vector
                .iter()
                .map(|force| short((force / unit).round() * unit, 4));
            let text = format!("{word} ({})", components.collect::<Vec<_>>().join(", "));
            let bounds = Bounds::around(hole.points());
            let below = self.lens.project(bounds.centre().with_y(bounds.min.y)) + vec2(0.0, 26.0);
            let axis = vector
                .iter()
                .position(|force| force.abs() == largest)
                .unwrap_or(0);
            let target = Target {
                boundary,
                quantity: quantity(axis),
            };
            labels.push((self.label(below, Align2::CENTER_TOP, text), target));
        }
        labels
    }

    fn guides(&self) {
        let Some(snapped) = &self.pointer.snapped else {
            return;
        };
        let at = self.lens.project(snapped.point);
        for &guide in &snapped.guides {
            let ends = [self.lens.project(guide), at].map(|end| self.lens.rect.clamp(end));
            self.painter.extend(Shape::dashed_line(
                &ends,
                (1.0, self.palette().accent),
                5.0,
                4.0,
            ));
        }
        let decimals = (-self.lens.scale.log10()).ceil().max(0.0) as usize;
        let Point { x, y, .. } = snapped.point;
        let corner = self.lens.rect.right_bottom() + vec2(-6.0, -4.0);
        self.label(
            corner,
            Align2::RIGHT_BOTTOM,
            format!("x {x:.decimals$}   y {y:.decimals$}"),
        );
    }

    fn label(&self, at: Pos2, anchor: Align2, text: String) -> Rect {
        let palette = self.palette();
        let galley = self
            .painter
            .layout_no_wrap(text, FontId::proportional(13.5), palette.ink);
        let rect = anchor.anchor_size(at, galley.size());
        self.painter.rect_filled(
            rect.expand2(vec2(5.0, 2.0)),
            4.0,
            palette.paper.gamma_multiply(0.9),
        );
        self.painter.galley(rect.min, galley, palette.ink);
        rect
    }
}
