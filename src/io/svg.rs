//! Plots as SVG, sized for a slide.

use crate::axis::{Axis, Scale};
use crate::digits::short;

/// How far a guide lies under its curve, as a fraction of the data's height.
const GUIDE_GAP: f64 = 0.03;
/// As a fraction of its curve's width.
const GUIDE_LENGTH: f64 = 0.3;
/// On one curve.
const MOST_MARKERS: usize = 15;
/// The labels on the level axis, and on the upright one.
const MOST_LABELS: [f64; 2] = [6.0, 9.0];

#[derive(Default)]
pub(crate) struct Curve {
    pub label: String,
    pub points: Vec<[f64; 2]>,
    /// The slope of the guide that is drawn under the curve's end.
    pub guide: Option<f64>,
    /// The error bar of each point, or none at all.
    pub bars: Vec<Option<f64>>,
}

pub(crate) struct Plot<'a> {
    pub title: &'a str,
    pub x_label: &'a str,
    pub y_label: &'a str,
    /// Both axes have this scale.
    pub scale: Scale,
    pub curves: Vec<Curve>,
}

/// Okabe and Ito's colours, which most colour-blind people can tell apart.
const COLOURS: [&str; 7] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333",
];
const DASHES: [&str; 3] = ["none", "10 5", "2 5"];
const MARKERS: [&str; 4] = [
    "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
    "m-4.5-4.5h9v9h-9z",
    "m0-6l6 10h-12z",
    "m0-6l6 6l-6 6l-6-6z",
];

/// The axes' left and right, and their bottom and top. These and all other positions and
/// font sizes are pixels of a page of 1280 by 720.
const AXES: [[f64; 2]; 2] = [[130.0, 900.0], [620.0, 80.0]];

fn escape(text: &str) -> String {
    let allowed = text.chars().map(|c| {
        if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
            ' '
        } else {
            c
        }
    });
    allowed
        .collect::<String>()
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

fn text([x, y]: [f64; 2], anchor: &str, size: f64, markup: &str) -> String {
    format!(
        "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" font-size=\"{size:.0}\">{markup}</text>\n"
    )
}

fn path(points: &[[f64; 2]], style: &str) -> String {
    let points: Vec<String> = points
        .iter()
        .map(|[x, y]| format!("{x:.1},{y:.1}"))
        .collect();
    format!(
        "<polyline points=\"{}\" fill=\"none\" stroke-linejoin=\"round\" {style}/>\n",
        points.join(" ")
    )
}

impl Plot<'_> {
    pub fn svg(&self) -> String {
        let logs = |curve: &Curve| {
            curve
                .points
                .iter()
                .map(|p| p.map(|value| self.scale.straighten(value)))
                .filter(|p| (p[0] + p[1]).is_finite())
                .collect()
        };
        let curves: Vec<Vec<[f64; 2]>> = self.curves.iter().map(logs).collect();
        let guides = self.guides(&curves);
        let unbent = |place: f64| {
            if self.scale == Scale::Logarithmic {
                10f64.powf(place)
            } else {
                place
            }
        };
        let axes = [(0, self.x_label), (1, self.y_label)].map(|(axis, title)| {
            let points = curves
                .iter()
                .flatten()
                .chain(guides.iter().flat_map(|guide| &guide.1));
            Axis::around(title, self.scale, points.map(|point| unbent(point[axis])))
        });
        let along = |axis: usize, value: f64| {
            AXES[axis][0] + (AXES[axis][1] - AXES[axis][0]) * f64::from(axes[axis].position(value))
        };
        let place = |[x, y]: [f64; 2]| [along(0, unbent(x)), along(1, unbent(y))];

        let mut svg = String::from(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 1280 720\" width=\"1280\" height=\"720\" ",
        );
        svg += "font-family=\"Inter, Helvetica, Arial, sans-serif\" fill=\"#1c2128\">\n<rect width=\"1280\" height=\"720\" fill=\"white\"/>\n";
        svg += &text(
            [AXES[0][0], 50.0],
            "start",
            (2000.0 / self.title.chars().count() as f64).clamp(14.0, 30.0),
            &escape(self.title),
        );
        for axis in 0..2 {
            for (value, label) in axes[axis].ticks(MOST_LABELS[axis]) {
                svg += &tick(axis, along(axis, value), &label);
            }
        }
        let [[left, right], [bottom, top]] = AXES;
        svg += &path(
            &[[left, top], [left, bottom], [right, bottom]],
            "stroke=\"#1c2128\" stroke-width=\"1.5\"",
        );
        svg += &text(
            [(left + right) / 2.0, 695.0],
            "middle",
            25.0,
            &escape(&axes[0].title),
        );
        svg += &format!(
            "<g transform=\"rotate(-90)\">{}</g>\n",
            text(
                [-(bottom + top) / 2.0, 34.0],
                "middle",
                25.0,
                &escape(&axes[1].title)
            )
        );
        for (slope, ends) in &guides {
            let [a, b] = ends.map(place);
            svg += &path(
                &[a, b],
                "stroke=\"#6b7480\" stroke-width=\"2\" stroke-dasharray=\"6 5\"",
            );
            let (anchor, shift) = if *slope > 0.0 {
                ("start", 8.0)
            } else {
                ("end", -8.0)
            };
            let label = format!("slope {}", short(*slope, 2).replace('-', "−"));
            svg += &text(
                [(a[0] + b[0]) / 2.0 + shift, (a[1] + b[1]) / 2.0 + 20.0],
                anchor,
                19.0,
                &label,
            );
        }
        let step = (540.0 / self.curves.len() as f64).min(38.0);
        for (i, (curve, logs)) in self.curves.iter().zip(&curves).enumerate() {
            let colour = COLOURS[i % COLOURS.len()];
            let y = top + 14.0 + step * i as f64;
            let style = format!(
                "stroke=\"{colour}\" stroke-width=\"3\" stroke-dasharray=\"{}\"",
                DASHES[i / COLOURS.len() % DASHES.len()]
            );
            let points: Vec<[f64; 2]> = logs.iter().copied().map(place).collect();
            svg += &(path(&points, &style) + &path(&[[925.0, y], [975.0, y]], &style));
            for (&[x, y], bar) in curve.points.iter().zip(&curve.bars) {
                let within = |y: f64| place([x, y.clamp(axes[1].ends[0], axes[1].ends[1])]);
                let ends = bar.map(|bar| [y - bar, y + bar].map(within));
                svg.extend(ends.map(|ends| path(&ends, &format!("stroke=\"{colour}\""))));
            }
            let marked = points
                .iter()
                .rev()
                .step_by(points.len().div_ceil(MOST_MARKERS).max(1))
                .copied()
                .chain([[950.0, y]]);
            let markers: String = marked
                .map(|[x, y]| format!("M{x:.1} {y:.1}{}", MARKERS[i % MARKERS.len()]))
                .collect();
            svg += &format!("<path d=\"{markers}\" fill=\"{colour}\"/>\n");
            let size = (530.0 / curve.label.chars().count() as f64)
                .min(22.0)
                .min(0.85 * step);
            svg += &text(
                [985.0, y + size / 3.0],
                "start",
                size,
                &escape(&curve.label),
            );
        }
        svg + "</svg>\n"
    }

    /// One line for each slope, under the lowest curve that should have it.
    fn guides(&self, curves: &[Vec<[f64; 2]>]) -> Vec<(f64, [[f64; 2]; 2])> {
        let heights = curves.iter().flatten().map(|point| point[1]);
        let gap = GUIDE_GAP
            * (heights.clone().fold(f64::MIN, f64::max) - heights.fold(f64::MAX, f64::min))
                .max(1.0);
        let mut guides: Vec<(f64, [[f64; 2]; 2])> = Vec::new();
        for (curve, points) in self.curves.iter().zip(curves) {
            let (&[first, .., last], Some(slope)) = (&points[..], curve.guide) else {
                continue;
            };
            let run = GUIDE_LENGTH * (first[0] - last[0]);
            let line = [
                [last[0], last[1] - gap],
                [last[0] + run, last[1] - gap + slope * run],
            ];
            let level = |line: &[[f64; 2]; 2]| line[0][1] - slope * line[0][0];
            match guides.iter_mut().find(|guide| guide.0 == slope) {
                Some(guide) if level(&line) < level(&guide.1) => guide.1 = line,
                Some(_) => {}
                None => guides.push((slope, line)),
            }
        }
        guides
    }
}

/// A line of the grid, with its label. `along` is its place on the page.
fn tick(axis: usize, along: f64, label: &str) -> String {
    let ends = AXES[1 - axis].map(|across| match axis {
        0 => [along, across],
        _ => [across, along],
    });
    let [x, y] = ends[0];
    let (at, anchor) = match axis {
        0 => ([x, y + 34.0], "middle"),
        _ => ([x - 10.0, y + 8.0], "end"),
    };
    // Many digits must fit between the axis and its title.
    let size = (135.0 / label.chars().count() as f64).min(22.0);
    path(&ends, "stroke=\"#d0d5dc\"") + &text(at, anchor, size, label)
}
