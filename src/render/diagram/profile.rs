//! A field plotted along a line.

use super::drawn::{Drawn, Table};
use super::graph::Graph;
use super::runs::{PlottedRun, curves_of};
use crate::axis::{Axis, Scale};
use crate::post::profile::Profile;
use crate::post::scene::Scene;
use crate::render::theme::Palette;
use crate::render::typeset::place_in;
use egui::{Painter, Rect};

/// With no line given, along x through the middle of the domain.
pub(super) fn paint(
    painter: &Painter,
    area: Rect,
    profile: Option<&Profile>,
    scenes: &[&Scene],
    runs: &[PlottedRun],
) -> Drawn {
    let palette = Palette::of(painter.ctx());
    let mesh = &scenes[0].level().mesh;
    let bounds = scenes[0].level().domain().bounds();
    let across = [bounds.min.x, bounds.max.x].map(|x| bounds.centre().with_x(x));
    let profile = profile.cloned().unwrap_or(Profile::new(across, None));
    let mut curves = Vec::new();
    for scene in scenes {
        let stretches = profile.stretches(scene);
        curves.extend(curves_of(
            scene.level(),
            stretches,
            runs,
            scenes.len() > 1,
            &palette,
        ));
    }
    let length = profile.ends[0]
        .distance(profile.ends[1])
        .max(f64::MIN_POSITIVE.sqrt());
    let [from, to] = profile.ends.map(|end| place_in(mesh.dim, end, length));
    let values = curves
        .iter()
        .flat_map(|curve| &curve.points)
        .map(|point| point[1]);
    let least_span = scenes[0]
        .layer(profile.quantity)
        .map_or(0.0, |layer| layer.values.noise());
    let middle = values.clone().next();
    let room = middle
        .iter()
        .flat_map(|middle| [middle - least_span / 2.0, middle + least_span / 2.0]);
    let graph = Graph {
        x: Axis {
            title: format!("From {from} to {to}"),
            scale: Scale::Linear,
            ends: [0.0, length],
        },
        y: Axis::around(profile.quantity.title(), Scale::Linear, values.chain(room)),
        curves,
    };
    let placed = graph.paint_axes(painter, area);
    graph.paint_curves(painter, area, &placed);
    Drawn {
        placed: Some(placed),
        summary: format!("{} along the line", graph.y.title),
        table: Table::Graphs(vec![graph]),
        ..Drawn::default()
    }
}
