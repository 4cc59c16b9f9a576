//! One number of a boundary, plotted against the level.

use super::drawn::{Dot, Drawn, Table};
use super::graph::{Curve, Graph, Placed};
use super::runs::{PlottedRun, names};
use crate::adapt::{Level, Reading};
use crate::axis::{Axis, Scale};
use crate::digits::with_bar;
use crate::post::scene::Scene;
use crate::render::theme::Palette;
use crate::render::typeset::number;
use crate::stokes::{BoundaryQuantity, Target, in_words};
use egui::{Color32, Painter, Rect, Shape};

/// As the window names a boundary's number.
pub(crate) fn title(quantity: BoundaryQuantity, dim: usize) -> &'static str {
    match quantity {
        BoundaryQuantity::Force(axis) => ["Force x", "Force y", "Force z"][axis],
        BoundaryQuantity::Torque(_) if dim == 2 => "Torque",
        BoundaryQuantity::Torque(axis) => ["Torque x", "Torque y", "Torque z"][axis],
        BoundaryQuantity::Velocity(axis) => ["Velocity x", "Velocity y", "Velocity z"][axis],
        BoundaryQuantity::Spin(_) if dim == 2 => "Spin",
        BoundaryQuantity::Spin(axis) => ["Spin x", "Spin y", "Spin z"][axis],
        BoundaryQuantity::Flux => "Flux out",
        BoundaryQuantity::Pressure => "Pressure",
    }
}

pub(super) fn axis_title(target: Target, level: &Level) -> String {
    let boundary = &level.mesh.boundaries.names[target.boundary];
    format!("{}, {boundary}", title(target.quantity, level.mesh.dim))
}

/// Such as "Computed x-force on the sphere = 18.85". Empty if the level has no such number.
pub(crate) fn statement(target: Target, level: &Level) -> String {
    match level.targets().find(|&known| known == target) {
        Some(target) => format!(
            "Computed {} = {}",
            in_words(&target.name(&level.mesh)),
            number(level.reading(target).value, 5)
        ),
        None => String::new(),
    }
}

pub(super) struct NumberPlot<'a> {
    pub target: Target,
    pub runs: &'a [PlottedRun],
    /// One or more.
    pub scenes: &'a [&'a Scene],
}

impl NumberPlot<'_> {
    pub fn paint(&self, painter: &Painter, area: Rect) -> Drawn {
        let palette = Palette::of(painter.ctx());
        let shown = self.scenes[0].level();
        let runs = self.runs_on_this_mesh();
        let curve = |(run, name): (&PlottedRun, String)| {
            let name = if runs.len() > 1 { name } else { String::new() };
            self.curve(run, name, palette.run_colour(run.colour))
        };
        let curves: Vec<Curve> = runs.iter().zip(names(&runs)).map(curve).collect();

        // The first levels are far off, and would leave no room for the digits that still change.
        // So the axis closes in as the timeline moves on.
        let mut values = Vec::new();
        for (run, curve) in runs.iter().zip(&curves) {
            let here = curve
                .marker
                .unwrap_or(shown.number)
                .min(run.levels.len() - 1);
            values.extend(curve.points[here / 2..].iter().map(|point| point[1]));
            let bar = run.levels[here].reading(self.target).bar.unwrap_or(0.0);
            values.extend([-bar, bar].map(|bar| curve.points[here][1] + bar));
        }
        let last = runs
            .iter()
            .map(|run| run.levels.len() - 1)
            .fold(1, usize::max);
        let what = axis_title(self.target, shown);
        let y = Axis::around(&what, Scale::Linear, values.into_iter());
        let is_on_scale = |point: &[f64; 2]| (y.ends[0]..=y.ends[1]).contains(&point[1]);
        let across = if curves
            .iter()
            .flat_map(|curve| &curve.points)
            .all(is_on_scale)
        {
            "Level"
        } else {
            "Level; early ones are off the scale"
        };
        let graph = Graph {
            x: Axis::around(across, Scale::Whole, [0.0, last as f64].into_iter()),
            y,
            curves,
        };
        let placed = graph.paint_axes(painter, area);
        for (run, curve) in runs.iter().zip(&graph.curves) {
            let bars = run
                .levels
                .iter()
                .map(|level| level.reading(self.target).bar);
            paint_band(painter, &placed, curve, bars);
        }
        graph.paint_curves(painter, area, &placed);

        let mut dots = Vec::new();
        for (run, curve) in runs.iter().zip(&graph.curves) {
            let dot = |(level, &point): (usize, &[f64; 2])| Dot {
                run: run.id,
                level,
                value: point[1],
                at: placed.at(point),
            };
            dots.extend(curve.points.iter().enumerate().map(dot));
        }
        dots.retain(|dot| placed.inner.contains(dot.at));
        Drawn {
            placed: Some(placed),
            dots,
            summary: format!("{what} against the level"),
            table: Table::Graphs(vec![graph]),
            ..Drawn::default()
        }
    }

    /// While another case loads, the runs are already its own.
    fn runs_on_this_mesh(&self) -> Vec<PlottedRun> {
        let names = &self.scenes[0].level().mesh.boundaries.names;
        let dim = self.scenes[0].level().mesh.dim;
        let suits = |level: &Level| level.mesh.dim == dim && level.mesh.boundaries.names == *names;
        let runs = self.runs.iter();
        runs.filter(|run| run.levels.first().is_some_and(|level| suits(level)))
            .cloned()
            .collect()
    }

    /// Its name ends with its last value.
    fn curve(&self, run: &PlottedRun, name: String, colour: Color32) -> Curve {
        let values: Vec<f64> = run
            .levels
            .iter()
            .map(|level| level.reading(self.target).value)
            .collect();
        let shown = self
            .scenes
            .iter()
            .map(|scene| scene.level())
            .find(|level| run.has(level));
        let last = match run.levels.last().map(|level| level.reading(self.target)) {
            Some(Reading {
                value,
                bar: Some(bar),
            }) => with_bar(value, bar).join("\n± ").replace('-', "−"),
            _ => last_value(&values),
        };
        Curve {
            name: format!("{name}\n{last}").trim().into(),
            colour,
            dashed: false,
            prominent: shown.is_some(),
            dotted: true,
            points: values
                .iter()
                .zip(0..)
                .map(|(&value, level)| [f64::from(level), value])
                .collect(),
            marker: shown.map(|level| level.number),
        }
    }
}

/// `bars` has half the band's width at each of the curve's points, where it has one.
pub(super) fn paint_band(
    painter: &Painter,
    placed: &Placed,
    curve: &Curve,
    bars: impl Iterator<Item = Option<f64>>,
) {
    let painter = painter.with_clip_rect(placed.inner);
    let mut band = egui::Mesh::default();
    let mut before = None;
    for (bar, &[x, y]) in bars.zip(&curve.points) {
        let first = band.vertices.len() as u32;
        let Some(bar) = bar else {
            before = None;
            continue;
        };
        for edge in [y - bar, y + bar] {
            band.colored_vertex(placed.at([x, edge]), curve.colour.gamma_multiply(0.18));
        }
        if let Some(before) = before.replace(first) {
            band.add_triangle(before, before + 1, first);
            band.add_triangle(before + 1, first, first + 1);
        }
    }
    if !band.indices.is_empty() {
        painter.add(Shape::mesh(band));
    }
}

/// Down to the first digit that the last levels still change, and one more.
pub(crate) fn last_value(values: &[f64]) -> String {
    /// Two levels may agree by chance.
    const COMPARED: usize = 4;
    let Some(&last) = values.last() else {
        return String::new();
    };
    let recent = values.iter().rev().take(COMPARED);
    let change = recent.map(|value| (value - last).abs()).fold(0.0, f64::max);
    let digits = match change {
        _ if values.len() == 1 => 3.0,
        0.0 => 10.0,
        _ => last.abs().log10().floor() - change.log10().floor() + 2.0,
    };
    number(last, digits.clamp(2.0, 10.0) as usize)
}
