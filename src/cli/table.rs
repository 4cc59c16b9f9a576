//! The table of levels that people read.

use crate::adapt::{Level, Measure, slope};
use crate::digits::{short, with_bar};
use crate::files::text::printable;

/// What the next row needs to know of those before it.
#[derive(Default)]
pub(super) struct Table {
    headings: String,
    /// Of the settings. An order is fitted only over levels that share it.
    label: String,
    /// For each of [`Measure::ALL`], its values against the abscissa of the fit.
    curves: [Vec<[f64; 2]>; 4],
    orders: [Option<f64>; 4],
}

impl Table {
    /// The next level's row, under the headings if they are new.
    pub fn row(&mut self, level: &Level, probes: &[Vec<f64>]) -> String {
        self.fit_orders(level);
        let (headings, texts): (Vec<String>, Vec<String>) = columns(level, self.orders, probes)
            .into_iter()
            .map(|(heading, width, text)| (format!("{heading:>width$}"), format!("{text:>width$}")))
            .unzip();
        let [headings, row] = [headings, texts].map(|cells| cells.join(" ") + "\n");
        if headings == self.headings {
            return row;
        }
        self.headings.clone_from(&headings);
        headings + &row
    }

    /// The observed orders in h at the last row, for each of [`Measure::ALL`].
    pub fn orders(&self) -> [Option<f64>; 4] {
        self.orders
    }

    fn fit_orders(&mut self, level: &Level) {
        if self.label != level.settings.label() {
            self.label = level.settings.label();
            self.curves = Default::default();
        }
        let exact = level.solution.exact && level.estimator().is_some();
        self.orders = std::array::from_fn(|i| {
            let curve = &mut self.curves[i];
            // The abscissa is h to some power. A uniform step halves h.
            // An adaptive mesh has no one h, so n^(−1/d) stands for it.
            let (abscissa, power) = if level.settings.is_adaptive() {
                (level.trial_dofs() as f64, -(level.mesh.dim as f64))
            } else {
                (curve.last().map_or(1.0, |point| point[0] / 2.0), 1.0)
            };
            curve.push([abscissa, Measure::ALL[i].of(level)?]);
            Some(power * slope::observed(curve)?).filter(|_| !exact)
        });
    }
}

/// Each column's heading, width and text.
fn columns(
    level: &Level,
    orders: [Option<f64>; 4],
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
    let headings = ["estimator", "error_dg", "error_u_l2", "error_p_l2"];
    for ((norm, heading), order) in Measure::ALL.into_iter().zip(headings).zip(orders) {
        if let Some(value) = norm.of(level) {
            let order = order.map_or("-".into(), |order| format!("{order:.2}"));
            columns.extend([
                (heading.into(), 11, format!("{value:.4e}")),
                ("order".into(), 6, order),
            ]);
        }
    }
    if let Some(goal) = level.goal() {
        let [value, bar] = goal
            .error
            .map_or([short(goal.value, 7), "no bar".into()], |bar| {
                with_bar(goal.value, bar)
            });
        columns.extend([(printable(&goal.name), 18, value), ("±".into(), 13, bar)]);
    }
    for (at, number) in probes.iter().zip(1..) {
        let sample = level.evaluate(at).map_or(Vec::new(), |sample| {
            [sample.velocity, vec![sample.pressure]].concat()
        });
        for (i, name) in ["u", "v", "w"][..level.problem.components(&level.mesh)]
            .iter()
            .chain(&["p"])
            .enumerate()
        {
            columns.push((
                format!("{name}{number}"),
                12,
                sample.get(i).map_or("-".into(), |&value| short(value, 6)),
            ));
        }
    }
    columns
}

/// The goal's value with its bar, or with why it has none.
pub(super) fn goal(level: &Level) -> String {
    level.goal().map_or(String::new(), |goal| {
        format!("\n{}\n", printable(&goal.to_string()))
    })
}

/// The numbers of each named boundary.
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
    let dim = level.mesh.dim;
    let torques: &[&str] = if dim == 2 {
        &["torque"]
    } else {
        &["torque x", "torque y", "torque z"]
    };
    let headings = [
        &["force x", "force y", "force z"][..dim],
        &["flux out", "pressure"],
        torques,
    ]
    .concat();
    let headings = headings.into_iter().map(String::from);
    let numbers = |result: &crate::BoundaryResult| {
        let values = [
            &result.force[..],
            &[result.flux, result.pressure],
            &result.torque,
        ]
        .concat();
        values.into_iter().map(|value| short(value, 7)).collect()
    };
    let rows: String = level
        .boundaries()
        .iter()
        .map(|result| line(&printable(&result.name), numbers(result)))
        .collect();
    if rows.is_empty() {
        rows
    } else {
        format!(
            "\n{}{rows}{}",
            line("boundary", headings.collect()),
            bodies(level, line)
        )
    }
}

/// The motion of each free body, in lines like those of the boundaries.
fn bodies(level: &Level, line: impl Fn(&str, Vec<String>) -> String) -> String {
    let row = |result: &crate::BoundaryResult| {
        let motion = result.motion.as_ref()?;
        let numbers = motion
            .velocity
            .iter()
            .chain(&motion.spin)
            .map(|&value| short(value, 7));
        Some(line(&printable(&result.name), numbers.collect()))
    };
    let rows: String = level.boundaries().iter().filter_map(row).collect();
    let headings: &[&str] = match level.mesh.dim {
        2 => &["velocity x", "velocity y", "spin"],
        _ => &[
            "velocity x",
            "velocity y",
            "velocity z",
            "spin x",
            "spin y",
            "spin z",
        ],
    };
    if rows.is_empty() {
        rows
    } else {
        format!(
            "\n{}{rows}",
            line(
                "body",
                headings.iter().map(|&heading| heading.into()).collect()
            )
        )
    }
}
