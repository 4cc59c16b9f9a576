//! The pressure and the shear stress along a boundary, in two plots with the same arc length.

use super::drawn::{Drawn, Pieces, Table};
use super::graph::{Curve, Graph, Placed};
use super::runs::{PlottedRun, curves_of};
use crate::adapt::Level;
use crate::axis::{Axis, Scale};
use crate::geometry::Point;
use crate::post::fields::floor::least_span;
use crate::post::fields::quantity::Quantity;
use crate::post::scene::Scene;
use crate::render::theme::Palette;
use crate::render::typeset::{number, place};
use crate::stokes::wall_stress::Station;
use egui::{Align, Align2, Painter, Rect, Shape, Stroke, vec2};
use std::sync::{Arc, Weak};

pub(super) const IN_SPACE: &str = "A surface has no arc length to plot against. \
    Exported results list the pressure and the shear stress at its points, in wall-stress.csv.";

type Reading = fn(&Station) -> f64;

/// What the two plots show. Where there is a swirl, the second has the greater of the two shear stresses.
pub(crate) fn readings(pieces: &[Vec<Station>]) -> [(&'static str, Reading); 2] {
    let sum = |reading: Reading| {
        pieces
            .iter()
            .flatten()
            .map(|at| reading(at).abs())
            .sum::<f64>()
    };
    let along: (_, Reading) = ("Shear stress", |station| station.shear);
    let round: (_, Reading) = ("Swirl's shear stress", |station| station.swirl);
    let shear = if sum(round.1) > sum(along.1) {
        round
    } else {
        along
    };
    [("Pressure", |station| station.pressure), shear]
}

/// A view that is wider than this many times its height has the plots side by side.
const WIDE: f32 = 2.4;

pub(super) fn paint(
    painter: &Painter,
    area: Rect,
    boundary: usize,
    scenes: &[&Scene],
    runs: &[PlottedRun],
) -> Drawn {
    let palette = Palette::of(painter.ctx());
    let mesh = &scenes[0].level().mesh;
    let sides: Vec<Pieces> = (scenes.iter().enumerate())
        .map(|(side, scene)| pieces(painter, side, scene, boundary))
        .collect();
    let length = sides[0]
        .iter()
        .flatten()
        .last()
        .map_or(1.0, |last| last.along);
    let way = describe_way(
        &mesh.boundaries.names[boundary],
        &sides[0],
        mesh.bounds.extent(),
    );
    let ranges = ranges(&sides, least_span(Quantity::Pressure, scenes[0].level()));
    let readings = readings(&sides[0]);
    let mut graphs = [0, 1].map(|plot| {
        let (title, reading) = readings[plot];
        let mut curves = Vec::new();
        for (scene, pieces) in scenes.iter().zip(&sides) {
            let points = |stations: &Vec<Station>| {
                stations.iter().map(|at| [at.along, reading(at)]).collect()
            };
            let pieces = pieces.iter().map(points).collect();
            curves.extend(curves_of(
                scene.level(),
                pieces,
                runs,
                scenes.len() > 1,
                &palette,
            ));
        }
        Graph {
            x: Axis {
                title: way.clone(),
                scale: Scale::Linear,
                ends: [0.0, length],
            },
            y: Axis::around(title, Scale::Linear, ranges[plot].into_iter()),
            curves,
        }
    });

    let areas = arrange(painter, area, &mut graphs);
    let mut plots = Vec::new();
    for (graph, area) in graphs.iter().zip(areas) {
        let placed = graph.paint_axes(painter, area);
        paint_joints(painter, &placed, &sides[0]);
        graph.paint_curves(painter, area, &placed);
        paint_peak(painter, &placed, &graph.curves);
        plots.push(placed);
    }
    Drawn {
        wall: Some((plots, sides[0].clone())),
        summary: format!("Pressure and shear stress. {way}"),
        table: Table::Graphs(graphs.into()),
        ..Drawn::default()
    }
}

/// They are kept from frame to frame, for each of the runs that stand side by side.
fn pieces(painter: &Painter, side: usize, scene: &Scene, boundary: usize) -> Pieces {
    type Kept = (Weak<Level>, usize, Pieces);
    let id = egui::Id::unique("wall stress").with(side);
    let level = Arc::downgrade(scene.level());
    let kept = painter.ctx().data(|data| data.get_temp::<Kept>(id));
    if let Some(kept) = kept.filter(|kept| kept.0.ptr_eq(&level) && kept.1 == boundary) {
        return kept.2;
    }
    let pieces = Arc::new(scene.level().gauge().along(Some(boundary)));
    painter
        .ctx()
        .data_mut(|data| data.insert_temp::<Kept>(id, (level, boundary, pieces.clone())));
    pieces
}

/// Where the arc length starts, and which way it runs.
fn describe_way(name: &str, pieces: &[Vec<Station>], extent: f64) -> String {
    let ends = |piece: &Vec<Station>| [&piece[0], &piece[piece.len() - 1]].map(|end| end.point);
    let at = |point: Point| place(point, extent);
    match pieces.iter().map(ends).collect::<Vec<_>>()[..] {
        [[from, to]] if from.distance(to) < 1e-9 * extent => {
            format!("Arc length on {name}, clockwise from {}", at(from))
        }
        [[from, to]] => format!("Arc length on {name}, from {} to {}", at(from), at(to)),
        [[first, _], [second, _]] => format!(
            "Arc length on {name}, from {}, then from {}",
            at(first),
            at(second)
        ),
        _ => format!(
            "Arc length on {name}, in {} pieces from left to right",
            pieces.len()
        ),
    }
}

/// Of the pressure and of the shear stress, in a flow whose stresses are no less than `typical`.
pub(crate) fn ranges(sides: &[Pieces], typical: f64) -> [[f64; 2]; 2] {
    /// Of the stresses. In a narrower range, a constant's small errors would look like waves.
    const LEAST_SPAN: f64 = 0.02;
    let [pressure, shear] = readings(&sides[0]).map(|(_, reading)| {
        let each = sides.iter().map(|pieces| range(pieces, reading));
        each.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
            .unwrap_or_default()
    });
    let stress = [pressure[1] - pressure[0], -shear[0], shear[1]]
        .into_iter()
        .fold(typical, f64::max);
    [pressure, shear].map(|[low, high]| {
        let lack = (LEAST_SPAN * stress - (high - low)).max(0.0);
        [low - lack / 2.0, high + lack / 2.0]
    })
}

/// It leaves out the peak at a singular corner, which grows with every level and would flatten all else.
fn range(pieces: &[Vec<Station>], reading: Reading) -> [f64; 2] {
    /// Of the length, at either end of the values.
    const PEAK: f64 = 0.005;
    /// A peak is shown whole unless it stands out by more than this many times the range of the rest.
    const TALLEST: f64 = 2.0;
    let steps = pieces.iter().flat_map(|stations| stations.windows(2));
    let mut values: Vec<(f64, f64)> = steps
        .flat_map(|pair| [0, 1].map(|end| (reading(&pair[end]), pair[1].along - pair[0].along)))
        .collect();
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let total: f64 = values.iter().map(|value| value.1).sum();
    let quantile = |fraction: f64| {
        let mut passed = 0.0;
        let found = values.iter().find(|value| {
            passed += value.1;
            passed >= fraction * total
        });
        found.or(values.last()).map_or(0.0, |value| value.0)
    };
    let [least, low, high, most] = [0.0, PEAK, 1.0 - PEAK, f64::INFINITY].map(quantile);
    let reach = TALLEST * (high - low);
    [
        if low - least > reach { low } else { least },
        if most - high > reach { high } else { most },
    ]
}

/// Side by side, or one above the other with their axes in line and one title under both.
fn arrange(painter: &Painter, area: Rect, graphs: &mut [Graph; 2]) -> [Rect; 2] {
    if area.aspect_ratio() > WIDE {
        let (left, right) = area.split_left_right_at_fraction(0.5);
        return [
            left.with_max_x(left.right() - 6.0),
            right.with_min_x(right.left() + 6.0),
        ];
    }
    graphs[0].x.title.clear();
    // The lower one needs a line more, for the title.
    let (upper, lower) = area.split_top_bottom_at_y(area.center().y - 8.0);
    let mut areas = [upper, lower];
    let margins = [0, 1].map(|i| graphs[i].left_margin(painter, areas[i]));
    for (area, margin) in areas.iter_mut().zip(margins) {
        area.min.x += margins[0].max(margins[1]) - margin;
    }
    areas
}

/// A line where one piece ends and the next begins.
fn paint_joints(painter: &Painter, placed: &Placed, pieces: &[Vec<Station>]) {
    let colour = Palette::of(painter.ctx()).faint;
    for stations in pieces.iter().skip(1) {
        let x = placed.at([stations[0].along, 0.0]).x;
        let ends = [placed.inner.top(), placed.inner.bottom()].map(|y| egui::pos2(x, y));
        painter.extend(Shape::dashed_line(
            &ends,
            Stroke::new(1.0, colour),
            4.0,
            3.0,
        ));
    }
}

/// Says how far the values go on beyond the axis, beside the place where they leave it.
fn paint_peak(painter: &Painter, placed: &Placed, curves: &[Curve]) {
    let colour = Palette::of(painter.ctx()).warning;
    let points = || curves.iter().flat_map(|curve| &curve.points);
    let [low, high] = placed.y.ends;
    let least = points()
        .min_by(|a, b| a[1].total_cmp(&b[1]))
        .filter(|point| point[1] < low);
    let most = points()
        .max_by(|a, b| a[1].total_cmp(&b[1]))
        .filter(|point| point[1] > high);
    for (peak, words, edge) in [(least, "min", Align::BOTTOM), (most, "max", Align::TOP)] {
        let Some(&peak) = peak else {
            continue;
        };
        let at = placed.inner.shrink2(vec2(0.0, 1.0)).clamp(placed.at(peak));
        let (side, shift) = if at.x < placed.inner.center().x {
            (Align::LEFT, 8.0)
        } else {
            (Align::RIGHT, -8.0)
        };
        let text = format!("{words} {}", number(peak[1], 3));
        painter.text(
            at + vec2(shift, 0.0),
            Align2([side, edge]),
            text,
            placed.font.clone(),
            colour,
        );
    }
}
