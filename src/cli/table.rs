//! The table of levels that people read.

use crate::adapt::{Level, Measure};
use crate::digits::short;
use crate::files::text::printable;

/// The observed order in h. An adaptive mesh has no one h, so n^(−1/d) stands for it.
pub(super) fn order(norm: Measure, before: &Level, level: &Level) -> Option<f64> {
    let growth =
        (level.trial_dofs() as f64 / before.trial_dofs() as f64).ln() / level.mesh.dim as f64;
    let order = (norm.of(before)? / norm.of(level)?).ln()
        / if level.settings.is_adaptive() {
            growth
        } else {
            2f64.ln()
        };
    (order.is_finite() && !(level.solution.exact && level.estimator().is_some())).then_some(order)
}

/// Each column's heading, width and text.
fn columns(
    before: Option<&Level>,
    level: &Level,
    probes: &[Vec<f64>],
) -> Vec<(String, usize, String)> {
    let mut columns = vec![
        ("level".into(), 5, level.number.to_string()),
        ("cells".into(), 8, level.cells().to_string()),
        ("unknowns".into(), 9, level.trial_dofs().to_string()),
        ("iter".into(), 5, level.iterations().to_string()),
        ("seconds".into(), 8, format!("{:.3}", level.seconds())),
    ];
    columns.extend(
        level
            .marked()
            .map(|marked| ("marked".into(), 7, marked.len().to_string())),
    );
    for (norm, heading) in
        Measure::ALL
            .into_iter()
            .zip(["estimator", "error_dg", "error_u_l2", "error_p_l2"])
    {
        if let Some(value) = norm.of(level) {
            let order = before
                .and_then(|before| order(norm, before, level))
                .map_or("-".into(), |order| format!("{order:.2}"));
            columns.extend([
                (heading.into(), 11, format!("{value:.4e}")),
                ("order".into(), 6, order),
            ]);
        }
    }
    for (at, number) in probes.iter().zip(1..) {
        let sample = level.evaluate(at).map_or(Vec::new(), |sample| {
            [sample.velocity, vec![sample.pressure]].concat()
        });
        for (i, name) in ["u", "v", "w"][..at.len()].iter().chain(&["p"]).enumerate() {
            columns.push((
                format!("{name}{number}"),
                12,
                sample.get(i).map_or("-".into(), |&value| short(value, 6)),
            ));
        }
    }
    columns
}

/// A level's row, under the headings if they are new.
pub(super) fn row(before: Option<&Level>, level: &Level, probes: &[Vec<f64>]) -> String {
    let columns = columns(before, level, probes);
    let line = |cells: Vec<String>| cells.join(" ") + "\n";
    let headings = line(
        columns
            .iter()
            .map(|(heading, width, _)| format!("{heading:>width$}"))
            .collect(),
    );
    let same_columns = before.is_some_and(|before| {
        self::columns(None, before, &[]).len() == self::columns(None, level, &[]).len()
    });
    (if same_columns {
        String::new()
    } else {
        headings
    }) + &line(
        columns
            .iter()
            .map(|(_, width, text)| format!("{text:>width$}"))
            .collect(),
    )
}

/// The force on each named boundary and the flux through it.
pub(super) fn boundaries(level: &Level) -> String {
    let width = level
        .boundaries()
        .iter()
        .map(|result| result.name.chars().count())
        .max()
        .unwrap_or(0)
        .max(8);
    let line = |name: &str, cells: Vec<String>| {
        format!(
            "{name:<width$}{}\n",
            cells
                .iter()
                .map(|cell| format!("{cell:>14}"))
                .collect::<String>()
        )
    };
    let headings = ["force x", "force y", "force z"][..level.mesh.dim]
        .iter()
        .chain(&["flux out"])
        .map(|&heading| heading.into());
    let numbers = |result: &crate::BoundaryResult| {
        result
            .force
            .iter()
            .chain([&result.flux])
            .map(|&value| short(value, 7))
            .collect()
    };
    let rows: String = level
        .boundaries()
        .iter()
        .map(|result| line(&printable(&result.name), numbers(result)))
        .collect();
    if rows.is_empty() {
        rows
    } else {
        format!("\n{}{rows}", line("boundary", headings.collect()))
    }
}
