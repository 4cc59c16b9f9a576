//! The files of a study: its tables and its plots.

use super::plan::Planned;
use crate::adapt::{Level, Measure, Reading};
use crate::axis::Scale;
use crate::case::options::{marking_name, norm_name, walls_name};
use crate::error::Result;
use crate::files::{self, Folder};
use crate::io::report::{self, Record};
use crate::io::svg::{Curve, Plot};
use crate::stokes::Target;
use serde_json::json;
use std::path::{Path, PathBuf};

const TABLE: &str = "study.csv";
const SWEEP_TABLE: &str = "sweep.csv";
const SWEEP_PLOT: &str = "sweep.svg";

/// What is kept of a run.
#[derive(Clone, Default)]
pub(super) struct Findings {
    /// One for each level.
    pub records: Vec<Record>,
    /// Of the last level.
    readings: Vec<(Target, Reading)>,
    /// Whether it reached its limit.
    pub finished: bool,
}

impl Findings {
    /// It grows with every change.
    pub fn progress(&self) -> usize {
        self.records.len() + usize::from(self.finished)
    }

    fn last_row(&self) -> Option<Record> {
        let mut record = self.records.last()?.clone();
        record.insert("finished".into(), json!(self.finished));
        Some(record)
    }

    pub fn add(
        &mut self,
        run: &Planned,
        level: &Level,
        orders: [Option<f64>; 4],
        probes: &[Vec<f64>],
    ) {
        let mut record = record(level, orders, probes);
        for assignment in &run.assignments {
            record.insert(format!("set_{}", assignment.name), json!(assignment.value));
        }
        self.records.push(record);
        let targets = level.targets();
        self.readings = targets
            .map(|target| (target, level.reading(target)))
            .collect();
    }
}

fn record(level: &Level, orders: [Option<f64>; 4], probes: &[Vec<f64>]) -> Record {
    let settings = &level.settings;
    let adaptive = level.settings.is_adaptive();
    let run = [
        ("element", json!(settings.element.to_string())),
        ("refine", json!(settings.refinement_name())),
        ("theta", json!(adaptive.then_some(settings.theta))),
        ("beta", json!(settings.beta)),
    ];
    let mut record: Record = run
        .into_iter()
        .map(|(key, value)| (key.to_owned(), value))
        .collect();
    record.extend(report::record(level, probes));
    for (norm, order) in Measure::ALL.into_iter().zip(orders) {
        if norm.of(level).is_some() {
            record.insert(format!("order_{}", norm.key()), json!(order));
        }
    }
    // The column `norm` has the one in use, which does not tell `auto` from what it chose.
    record.insert("norm_option".into(), json!(norm_name(settings.norm)));
    record.insert("walls".into(), json!(walls_name(settings.walls)));
    record.insert(
        "marking".into(),
        json!(adaptive.then(|| marking_name(settings.marking))),
    );
    record
}

fn plot_name(norm: Measure) -> String {
    format!("{}.svg", norm.key())
}

pub(super) struct Output<'a> {
    folder: Folder,
    /// One or more.
    runs: &'a [Planned],
}

impl<'a> Output<'a> {
    /// Fails if a file could not be written.
    pub fn new(folder: &Path, runs: &'a [Planned]) -> Result<Self> {
        let output = Self {
            folder: Folder::create(folder)?,
            runs,
        };
        let folder = &output.folder;
        files::check_writable(&folder.place(TABLE))?;
        for norm in Measure::ALL {
            files::check_writable(&output.plot_file(norm))?;
        }
        for name in [SWEEP_TABLE, SWEEP_PLOT]
            .iter()
            .filter(|_| output.is_sweep())
        {
            files::check_writable(&folder.place(name))?;
        }
        Ok(output)
    }

    fn is_sweep(&self) -> bool {
        self.runs[0].varied > 0
    }

    fn plot_file(&self, norm: Measure) -> PathBuf {
        self.folder.place(&plot_name(norm))
    }

    /// `number` is what a sweep plots.
    pub fn save(&self, findings: &[Findings], number: Option<Target>) -> Result<()> {
        let records = findings.iter().flat_map(|findings| &findings.records);
        let all: Vec<Record> = records.cloned().collect();
        files::write(&self.folder.place(TABLE), &report::csv(&all))?;
        for norm in Measure::ALL {
            self.plot_convergence(findings, norm)?;
        }
        if !self.is_sweep() {
            return Ok(());
        }
        let last: Vec<Record> = findings.iter().filter_map(Findings::last_row).collect();
        files::write(&self.folder.place(SWEEP_TABLE), &report::csv(&last))?;
        number.map_or(Ok(()), |number| self.plot_sweep(findings, number))
    }

    /// Of files that were locked, and of those of a study that this one has not written.
    pub fn warnings(&self, findings: &[Findings]) -> Vec<String> {
        let records = || findings.iter().flat_map(|findings| &findings.records);
        let is_unmeasured =
            |norm: &Measure| !records().any(|record| record.contains_key(norm.key()));
        let plots = Measure::ALL.into_iter().filter(is_unmeasured);
        let mut names: Vec<String> = plots.map(plot_name).collect();
        if !self.is_sweep() {
            names.extend([SWEEP_TABLE, SWEEP_PLOT].map(String::from));
        }
        let files = names.iter().filter_map(|name| self.folder.existing(name));
        let leftovers = files.map(|file| format!("{} is from an earlier study", file.display()));
        self.folder
            .warnings()
            .into_iter()
            .chain(leftovers)
            .collect()
    }

    /// What all runs have in common need not be in the legend.
    fn legend(&self, label: String) -> String {
        let refinement = self.runs[0].settings.refinement_name();
        let is_alike = |run: &Planned| run.settings.refinement_name() == refinement;
        match self.runs.iter().all(is_alike) {
            true => label.replace(&format!(", {refinement}"), ""),
            false => label,
        }
    }

    fn plot_convergence(&self, findings: &[Findings], norm: Measure) -> Result<()> {
        let case = &self.runs[0].case;
        let uniform = self.runs.iter().all(|run| !run.settings.is_adaptive());
        let (x_key, x_label, power) = match uniform {
            true => ("h_max", "Largest cell diameter h", 1.0),
            false => ("trial_dofs", "Trial unknowns", -(case.mesh.dim as f64)),
        };
        let point = |record: &Record| {
            Some([
                record.get(x_key)?.as_f64()?,
                record.get(norm.key())?.as_f64()?,
            ])
        };
        let curve = |(run, findings): (&Planned, &Findings)| Curve {
            label: self.legend(run.label()),
            points: findings.records.iter().filter_map(point).collect(),
            guide: Some(norm.optimal_order(&run.settings) / power),
            bars: Vec::new(),
        };
        let curves = self.runs.iter().zip(findings).map(curve);
        let plot = Plot {
            title: &case.title,
            x_label,
            y_label: norm.title(),
            scale: Scale::Logarithmic,
            curves: curves.filter(|curve| !curve.points.is_empty()).collect(),
        };
        if plot.curves.is_empty() {
            return Ok(());
        }
        files::write(&self.plot_file(norm), &plot.svg())
    }

    /// Against the first number that has a list, with a curve for each choice of the rest.
    fn plot_sweep(&self, findings: &[Findings], number: Target) -> Result<()> {
        let swept = |run: &Planned| run.assignments[0].value;
        let mut runs: Vec<_> = self.runs.iter().zip(findings).collect();
        // A run that was cut short would be a kink in the curve.
        runs.retain(|(_, findings)| findings.finished);
        runs.sort_by(|a, b| swept(a.0).total_cmp(&swept(b.0)));
        let mut curves: Vec<Curve> = Vec::new();
        for (run, findings) in runs {
            let Some((_, reading)) = findings.readings.iter().find(|known| known.0 == number)
            else {
                continue;
            };
            let label = self.legend(run.label_from(1));
            let index = curves.iter().position(|curve| curve.label == label);
            let index = index.unwrap_or(curves.len());
            if index == curves.len() {
                curves.push(Curve {
                    label,
                    ..Curve::default()
                });
            }
            curves[index].points.push([swept(run), reading.value]);
            curves[index].bars.push(reading.bar);
        }
        if curves.is_empty() {
            return Ok(());
        }
        let first = &self.runs[0];
        let plot = Plot {
            title: &first.case.title,
            x_label: &first.assignments[0].name,
            y_label: &number.name(&first.case.mesh),
            scale: Scale::Linear,
            curves,
        };
        files::write(&self.folder.place(SWEEP_PLOT), &plot.svg())
    }
}
