//! A field plotted along a line.

use super::axis::{Axis, Scale};
use super::drawn::Drawn;
use super::graph::{Curve, Graph};
use super::runs::{PlottedRun, names};
use crate::digits::rounded;
use crate::geometry::describe;
use crate::post::profile::Profile;
use crate::post::scene::Scene;
use crate::render::theme::Palette;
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
    let names = names(runs);
    let mut curves = Vec::new();
    for scene in scenes {
        let run = runs.iter().position(|run| run.has(scene.level()));
        let stretches = profile.stretches(scene);
        let last = stretches.len().saturating_sub(1);
        for (i, points) in stretches.into_iter().enumerate() {
            let named = scenes.len() > 1 && i == last;
            curves.push(Curve {
                name: run
                    .filter(|_| named)
                    .map(|run| names[run].clone())
                    .unwrap_or_default(),
                colour: run.map_or(palette.accent, |run| palette.run_colour(runs[run].colour)),
                dashed: false,
                prominent: true,
                dotted: false,
                points,
                marker: None,
            });
        }
    }
    let [from, to] = profile
        .ends
        .map(|end| describe(end.map(|c| rounded(c, 3)), mesh.dim).replace('-', "−"));
    let length = profile.ends[0]
        .distance(profile.ends[1])
        .max(f64::MIN_POSITIVE.sqrt());
    let values = curves
        .iter()
        .flat_map(|curve| &curve.points)
        .map(|point| point[1]);
    let graph = Graph {
        x: Axis {
            title: format!("From {from} to {to}"),
            scale: Scale::Linear,
            ends: [0.0, length],
        },
        y: Axis::around(profile.quantity.title(), Scale::Linear, values),
        curves,
    };
    let placed = graph.paint_axes(painter, area);
    graph.paint_curves(painter, area, &placed);
    Drawn {
        placed: Some(placed),
        summary: format!("{} along the line", graph.y.title),
        ..Drawn::default()
    }
}
