//! One number of a boundary, plotted against a parameter.

use super::axis::{Axis, Scale};
use super::drawn::Drawn;
use super::graph::{Curve, Graph};
use super::number::{axis_title, paint_band};
use crate::adapt::Level;
use crate::case::parameters::Parameter;
use crate::render::theme::Palette;
use crate::render::typeset::number;
use crate::stokes::Target;
use crate::worker::SweptValue;
use egui::{Painter, Rect, Stroke};

pub(super) const NO_PARAMETERS: &str =
    "A sweep varies a number of the case's [define] table, and this case has none.";

#[derive(Clone)]
pub(crate) struct PlottedSweep {
    /// With its present value.
    pub parameter: Parameter,
    /// In rising order.
    pub values: Vec<SweptValue>,
    /// How many are still to come.
    pub pending: usize,
}

impl PlottedSweep {
    /// `shown` is a level for the parameter's present value.
    pub(super) fn paint(
        &self,
        painter: &Painter,
        area: Rect,
        target: Target,
        shown: &Level,
    ) -> Drawn {
        let palette = Palette::of(painter.ctx());
        let names = &shown.mesh.boundaries.names;
        let solved = self.values.iter().filter_map(|swept| {
            let level = swept.level.as_ref().filter(|level| {
                level.mesh.dim == shown.mesh.dim && level.mesh.boundaries.names == *names
            })?;
            Some((swept, level.reading(target)))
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
        let here = [self.parameter.value, shown.reading(target).value];
        let present = Curve {
            name: number(here[1], 4),
            points: vec![here],
            marker: Some(0),
            ..curve
        };
        let what = axis_title(target, shown);
        let ends = self
            .parameter
            .range
            .iter()
            .flat_map(|range| [*range.start(), *range.end()]);
        let heights = curve.points.iter().map(|point| point[1]);
        let graph = Graph {
            x: Axis::around(&self.title(), Scale::Linear, ends.chain([here[0]])),
            y: Axis::around(&what, Scale::Linear, heights.chain([here[1]])),
            curves: vec![present, curve],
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
        for swept in &self.values {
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
        Drawn {
            swept: marks,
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
