//! `stokescope study`

use super::checkpoints::Checkpoints;
use super::request::Request;
use super::table::Table;
use super::{arguments, terminal};
use crate::adapt::doubts::Milestone;
use crate::adapt::{Level, Measure, Settings};
use crate::case::options::{Options, norm_name};
use crate::error::{Kind, Result, refuse};
use crate::files;
use crate::io::report::{self, Record};
use crate::io::svg;
use clap::ArgMatches;
use serde_json::json;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const LISTS: [&str; 5] = ["element", "refine", "theta", "beta", "norm"];
const MAX_RUNS: usize = 200;
const TABLE: &str = "study.csv";

pub(super) fn study(matches: &ArgMatches) -> Result<()> {
    let request = Request::with(
        &arguments::case(matches),
        arguments::options(matches, &LISTS)?,
    )?;
    let Some(folder) = request.get("out").map(Path::new) else {
        refuse!("study needs --out DIR, the folder for its results")
    };
    let case = &request.opened.case;
    let probes = request.probes()?;
    let runs = combinations(matches, &request.settings())?;
    for settings in &runs {
        settings.check(case.mesh.dim)?;
    }
    files::make_folder(folder)?;
    files::check_writable(&folder.join(TABLE))?;
    for norm in Measure::ALL {
        files::check_writable(&plot_file(folder, norm))?;
    }
    let save = |records: &[Vec<Record>]| {
        files::write(&folder.join(TABLE), &report::csv(&records.concat()))?;
        Measure::ALL
            .into_iter()
            .try_for_each(|norm| plot(folder, &case.title, case.mesh.dim, norm, &runs, records))
    };
    let count = |records: &[Vec<Record>]| records.iter().map(Vec::len).sum();

    let mut records = vec![Vec::new(); runs.len()];
    let mut checkpoints = Checkpoints::default();
    let mut outcome = Ok(());
    for (run, settings) in runs.iter().enumerate() {
        let mut last: Option<Arc<Level>> = None;
        let mut milestones = Vec::new();
        let mut report_all = || -> Result<()> {
            terminal::print(&format!("\n{}\n", settings.label()))?;
            let mut table = Table::default();
            for level in terminal::watch(case.start(settings)?) {
                let level = level?;
                let row = table.row(&level, &probes);
                records[run].push(record(&level, table.orders(), &probes));
                checkpoints.offer(count(&records), || save(&records));
                milestones.push(Milestone::of(&level));
                last = Some(level);
                terminal::print(&row)?;
            }
            Ok(())
        };
        let ran = report_all();
        if let Some(last) = &last {
            terminal::tell_doubts(last, &case.problem, &milestones);
        }
        // One run that fails does not cost the others.
        match ran {
            Ok(()) => {}
            Err(fault) if matches!(fault.kind, Kind::Precision | Kind::Failure) => {
                terminal::tell("warning", &fault.to_string());
                outcome = Err(fault.at(settings.label()));
            }
            Err(error) => {
                outcome = Err(error);
                break;
            }
        }
    }
    checkpoints.finish(count(&records), || save(&records))?;
    outcome
}

/// Every choice of one value from each list, less those that give the same run.
fn combinations(matches: &ArgMatches, base: &Settings) -> Result<Vec<Settings>> {
    let mut runs = vec![base.clone()];
    for key in LISTS {
        let Some(lists) = matches.get_many::<String>(key) else {
            continue;
        };
        let mut choices = Vec::new();
        for value in lists.flat_map(|list| list.split(',')) {
            let mut options = Options::default();
            arguments::add(&mut options, key, value)?;
            choices.push(options);
        }
        if runs.len() * choices.len() > MAX_RUNS {
            refuse!("these lists give more runs than the limit of {MAX_RUNS}");
        }
        let mut seen = std::collections::HashSet::new();
        let all = runs
            .iter()
            .flat_map(|run| choices.iter().map(|choice| choice.applied_to(run.clone())));
        runs = all.filter(|run| seen.insert(run.label())).collect();
    }
    Ok(runs)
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
    record
}

fn plot_file(folder: &Path, norm: Measure) -> PathBuf {
    folder.join(format!("{}.svg", norm.key()))
}

fn plot(
    folder: &Path,
    title: &str,
    dim: usize,
    norm: Measure,
    runs: &[Settings],
    records: &[Vec<Record>],
) -> Result<()> {
    let uniform = runs.iter().all(|run| !run.is_adaptive());
    let (x_key, x_label) = if uniform {
        ("h_max", "Largest cell diameter h")
    } else {
        ("trial_dofs", "Trial unknowns")
    };
    // What all runs have in common need not be in the legend.
    let refinement = runs.first().map_or("", Settings::refinement_name);
    let alike = runs.iter().all(|run| run.refinement_name() == refinement);
    let curve = |(run, records): (&Settings, &Vec<Record>)| svg::Curve {
        label: if alike {
            run.label().replace(&format!(", {refinement}"), "")
        } else {
            run.label()
        },
        points: records
            .iter()
            .filter_map(|record| {
                Some([
                    record.get(x_key)?.as_f64()?,
                    record.get(norm.key())?.as_f64()?,
                ])
            })
            .collect(),
        guide: norm.optimal_order(run) / if uniform { 1.0 } else { -(dim as f64) },
    };
    let curves: Vec<svg::Curve> = runs
        .iter()
        .zip(records)
        .map(curve)
        .filter(|curve| !curve.points.is_empty())
        .collect();
    if curves.is_empty() {
        return Ok(());
    }
    files::write(
        &plot_file(folder, norm),
        &svg::Plot {
            title,
            x_label,
            y_label: norm.title(),
            curves,
        }
        .svg(),
    )
}
