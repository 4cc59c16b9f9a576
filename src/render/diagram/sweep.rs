//! One number of a boundary, plotted against a parameter.

use super::drawn::{Drawn, Table};
use super::graph::{Curve, Graph};
use super::number::{axis_title, paint_band};
use crate::adapt::Level;
use crate::axis::{Axis, Scale};
use crate::case::parameters::Parameter;
use crate::error::Result;
use crate::io::report::Record;
use crate::render::theme::Palette;
use crate::render::typeset::number;
use crate::stokes::Target;
use crate::worker::SweptValue;
use egui::{Painter, Rect, Stroke};
use serde_json::json;

pub(super) const NO_PARAMETERS: &str =
    "A sweep varies a parameter, and this case has none. Add one under Problem.";

#[derive(Clone)]
pub(crate) struct PlottedSweep {
    /// With its present value.
    pub parameter: Parameter,
    /// In rising order.
    pub values: Vec<SweptValue>,
    /// How many are still to come.
    pub pending: usize,
    /// The curve of a formula that is laid over it.
    pub theory: Result<Vec<[f64; 2]>>,
}

impl PlottedSweep {
    /// `shown` is a level for the parameter's present value.
    pub(super) fn paint(
        &self,
        painter: &Painter,
        area: Rect,
        target: Target,
        shown: &Level,
        logarithmic: [bool; 2],
    ) -> Drawn {
        // A logarithmic axis has room only for the sizes of numbers.
        let height = |value: f64| if logarithmic[1] { value.abs() } else { value };
        let fits = |point: [f64; 2]| (0..2).all(|axis| !logarithmic[axis] || point[axis] > 0.0);
        let [across, up] = logarithmic.map(|is_it| {
            if is_it {
                Scale::Logarithmic
            } else {
                Scale::Linear
            }
        });
        let palette = Palette::of(painter.ctx());
        let names = &shown.mesh.boundaries.names;
        let solved = self.values.iter().filter_map(|swept| {
            let level = swept.level.as_ref().filter(|level| {
                level.mesh.dim == shown.mesh.dim && level.mesh.boundaries.names == *names
            })?;
            let mut reading = level.reading(target);
            reading.value = height(reading.value);
            fits([swept.value, reading.value]).then_some((swept, reading))
        });
        let solved: Vec<_> = solved.collect();
        let curve = Curve {
            name: String::new(),
            colour: palette.run_colour(0),
            dashed: false,
            prominent: true,
            dotted: true,
            points: solved
                .iter()
                .map(|(swept, reading)| [swept.value, reading.value])
                .collect(),
            marker: None,
        };
        let here = [self.parameter.value, height(shown.reading(target).value)];
        let present = Curve {
            name: number(here[1], 4),
            points: fits(here).then_some(here).into_iter().collect(),
            marker: Some(0),
            ..curve
        };
        let theory = self.theory.iter().flatten().map(|&[x, y]| [x, height(y)]);
        let theory = Curve {
            name: "theory".into(),
            colour: palette.curves[2],
            dashed: true,
            dotted: false,
            points: theory.filter(|&point| fits(point)).collect(),
            ..curve
        };
        let size = if logarithmic[1] && shown.reading(target).value < 0.0 {
            "Size of "
        } else {
            ""
        };
        let what = format!("{size}{}", axis_title(target, shown));
        let ends = self
            .parameter
            .range
            .iter()
            .flat_map(|range| [*range.start(), *range.end()]);
        let heights = curve.points.iter().map(|point| point[1]);
        let graph = Graph {
            x: Axis::around(
                &self.title(),
                across,
                ends.chain([here[0]])
                    .chain(self.values.iter().map(|swept| swept.value)),
            ),
            y: Axis::around(&what, up, heights.chain([here[1]])),
            curves: vec![present, curve, theory],
        };
        let placed = graph.paint_axes(painter, area);
        paint_band(
            painter,
            &placed,
            &graph.curves[1],
            solved.iter().map(|(_, reading)| reading.bar),
        );
        graph.paint_curves(painter, area, &placed);

        let warning = Stroke::new(1.5 * placed.weight(), palette.error);
        let mut marks = Vec::new();
        for swept in self.values.iter().filter(|swept| fits([swept.value, 1.0])) {
            let reading = solved.iter().find(|known| known.0.value == swept.value);
            let at = match reading {
                Some((_, reading)) => placed.at([swept.value, reading.value]),
                None => placed.at([swept.value, placed.y.ends[0]]),
            };
            if swept.doubt.is_some() {
                painter.circle(at, 4.0 * placed.weight(), palette.paper, warning);
            }
            let value = reading.map(|(_, reading)| format!(": {}", number(reading.value, 6)));
            let mut words = format!(
                "{} = {}{}",
                self.parameter.name,
                number(swept.value, 6),
                value.unwrap_or_default()
            );
            words.extend(swept.doubt.iter().map(|doubt| format!("\n{doubt}")));
            marks.push((at, self.parameter.at(swept.value), words));
        }
        // The table has a row for each run, whatever the axes leave out.
        let row = |swept: &SweptValue| {
            let reading = swept
                .level
                .as_ref()
                .filter(|level| level.mesh.boundaries.names == *names)
                .map(|level| level.reading(target));
            Record::from_iter([
                (self.parameter.name.clone(), json!(swept.value)),
                (
                    target.name(&shown.mesh),
                    json!(reading.map(|reading| reading.value)),
                ),
                (
                    "error_bar".into(),
                    json!(reading.and_then(|reading| reading.bar)),
                ),
                ("warning".into(), json!(swept.doubt)),
            ])
        };
        Drawn {
            swept: marks,
            table: Table::Rows(self.values.iter().map(row).collect()),
            summary: format!("{what} against {}", self.parameter.name),
            ..Drawn::default()
        }
    }

    fn title(&self) -> String {
        // An underscore would start a subscript.
        let name = self.parameter.name.replace('_', " ");
        let is_doubted = self.values.iter().any(|swept| swept.doubt.is_some());
        match self.pending {
            0 if is_doubted => format!("{name}; rings have no flow, or a doubtful one"),
            0 => name,
            pending => format!("{name}; {pending} more to solve"),
        }
    }
}
