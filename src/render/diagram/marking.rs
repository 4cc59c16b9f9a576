//! The marking chart: the cells in the order of marking, their running sum, and the line at θ.

use super::drawn::{Drawn, Table};
use super::graph::{Curve, Graph, Placed};
use crate::adapt::{Level, MarkingRule};
use crate::axis::{Axis, Scale};
use crate::render::phases::share_symbol;
use crate::render::theme::Palette;
use crate::render::typeset::number;
use crate::render::view::View;
use egui::{Painter, Rect};

pub(super) fn paint(
    painter: &Painter,
    area: Rect,
    level: &Level,
    view: &View,
) -> Result<Drawn, &'static str> {
    let cells = level.marking.order.len();
    if level.marked().is_none() || cells == 0 {
        return Err("This run splits every cell, so it marks none.");
    }
    let palette = Palette::of(painter.ctx());
    let theta = view.preview.unwrap_or(level.settings.theta);
    let marked = view.marked(level);
    let columns = columns(cells, marked, area.width());
    let fraction = |rank: usize| rank as f64 / cells as f64;
    let sums = columns.iter().map(|&rank| {
        [
            fraction(rank),
            rank.checked_sub(1)
                .map_or(0.0, |last| level.marking.sums[last]),
        ]
    });
    let line = |name: String, colour, dashed, points| Curve {
        name,
        colour,
        dashed,
        prominent: true,
        dotted: false,
        points,
        marker: None,
    };
    let mut graph = Graph {
        // A square root, since the few cells that matter would be a sliver on an even axis.
        x: Axis {
            title: format!("Cells, with bars in proportion to {}", share_symbol(level)),
            scale: Scale::SquareRoot,
            ends: [0.0, 1.0],
        },
        y: Axis {
            title: "Part of the total".into(),
            scale: Scale::Linear,
            ends: [0.0, 1.0],
        },
        curves: vec![
            line("running\nsum".into(), palette.accent, false, sums.collect()),
            line(
                format!("θ\u{a0}=\u{a0}{}", number(theta, 3)),
                palette.ink,
                true,
                vec![[0.0, theta], [1.0, theta]],
            ),
        ],
    };
    // Under another rule θ is no part of the total.
    if level.settings.marking != MarkingRule::Dorfler || level.marking.strides() {
        graph.curves.pop();
    }
    let placed = graph.paint_axes(painter, area);
    paint_bars(painter, &placed, level, &columns, marked);
    graph.paint_curves(painter, area, &placed);
    Ok(Drawn {
        placed: Some(placed),
        summary: "Marking chart".into(),
        table: Table::Graphs(vec![graph]),
        ..Drawn::default()
    })
}

/// The ranks at which bars begin and end. Cells narrower than a point stand in one bar.
fn columns(cells: usize, marked: usize, width: f32) -> Vec<usize> {
    let rank_at = |x: usize| ((x as f64 / f64::from(width)).powi(2) * cells as f64) as usize;
    let mut ranks: Vec<usize> = (0..width as usize)
        .map(rank_at)
        .chain([0, marked, cells])
        .collect();
    ranks.sort_unstable();
    ranks.dedup();
    ranks
}

/// As one mesh, since separate rectangles would show their seams.
fn paint_bars(painter: &Painter, placed: &Placed, level: &Level, columns: &[usize], marked: usize) {
    /// As a fraction of the chart's height.
    const TALLEST: f64 = 0.9;
    let palette = Palette::of(painter.ctx());
    let order = &level.marking.order;
    let share = |&cell: &u32| {
        level
            .settings
            .indicator
            .of(level.solution.marking_indicators()[cell as usize])
    };
    let heights: Vec<f64> = columns[..columns.len() - 1]
        .iter()
        .map(|&rank| share(&order[rank]))
        .collect();
    let largest = heights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let unmarked = palette.rule.lerp_to_gamma(palette.faint, 0.3);
    let mut bars = egui::Mesh::default();
    for (ranks, height) in columns.windows(2).zip(heights) {
        let [left, right] = [ranks[0], ranks[1]].map(|rank| rank as f64 / order.len() as f64);
        let bar = Rect::from_two_pos(
            placed.at([left, 0.0]),
            placed.at([right, TALLEST * height / largest]),
        );
        bars.add_colored_rect(
            bar,
            if ranks[0] < marked {
                palette.marked
            } else {
                unmarked
            },
        );
    }
    painter.add(bars);
}
