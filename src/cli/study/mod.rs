//! `stokescope study`

mod output;
mod plan;

use super::checkpoints::Checkpoints;
use super::request::Request;
use super::table::{self, Table};
use super::{arguments, terminal};
use crate::adapt::doubts::Milestone;
use crate::adapt::{Level, likeliest};
use crate::error::{Kind, Result, refuse};
use crate::stokes::Target;
use clap::ArgMatches;
use output::{Findings, Output};
use std::path::Path;
use std::sync::Arc;

pub(super) fn study(matches: &ArgMatches) -> Result<()> {
    let choices = plan::choices_of_numbers(matches)?;
    let mut options = arguments::options(matches, &[&plan::LISTS[..], &["set"]].concat())?;
    for assignment in &choices[0] {
        options.add("set", &assignment.to_string())?;
    }
    let request = Request::with(&arguments::case(matches), options)?;
    let Some(folder) = request.get("out").map(Path::new) else {
        refuse!("study needs --out DIR, the folder for its results")
    };
    let case = &request.opened.case;
    let probes = request.probes()?;
    let runs = plan::runs(matches, &request, &choices)?;
    let number = request
        .get("number")
        .map(|name| Target::named(name, &case.mesh));
    let mut number = number.transpose().map_err(|fault| fault.at("--number"))?;
    if request.options.get("number").is_some() && choices.len() == 1 {
        refuse!("--number is plotted against a list of --set, such as --set radius=0.5,1");
    }
    let output = Output::new(folder, &runs)?;
    let count = |all: &[Findings]| all.iter().map(Findings::progress).sum();

    let mut findings = vec![Findings::default(); runs.len()];
    let mut checkpoints = Checkpoints::default();
    let mut outcome = Ok(());
    for (index, run) in runs.iter().enumerate() {
        let mut last: Option<Arc<Level>> = None;
        let mut milestones = Vec::new();
        let mut report_all = || -> Result<()> {
            terminal::print(&format!("\n{}\n", run.label()))?;
            let mut table = Table::default();
            for level in terminal::watch(run.case.start(&run.settings)?) {
                let level = level?;
                let row = table.row(&level, &probes);
                number = number.or_else(|| likeliest::number(&level));
                findings[index].add(run, &level, table.orders(), &probes);
                checkpoints.offer(count(&findings), || output.save(&findings, number));
                milestones.push(Milestone::of(&level));
                last = Some(level);
                terminal::print(&row)?;
            }
            Ok(())
        };
        let ran = report_all();
        findings[index].finished = ran.is_ok();
        if let Some(last) = &last {
            // A closed pipe was met above, if at all.
            _ = terminal::print(&table::goal(last));
            terminal::tell_doubts(last, &run.settings, &milestones);
        }
        // One run that fails does not cost the others.
        match ran {
            Ok(()) => {}
            Err(fault) if matches!(fault.kind, Kind::Precision | Kind::Failure) => {
                terminal::tell("warning", &fault.to_string());
                outcome = Err(fault.at(run.label()));
            }
            Err(error) => {
                outcome = Err(error);
                break;
            }
        }
    }
    checkpoints.finish(count(&findings), || output.save(&findings, number))?;
    for warning in output.warnings(&findings) {
        terminal::tell("warning", &warning);
    }
    outcome
}
