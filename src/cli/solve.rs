//! `stokescope solve`

use super::checkpoints::Checkpoints;
use super::request::Request;
use super::table::Table;
use super::{table, terminal};
use crate::adapt::doubts::Milestone;
use crate::adapt::{Ending, Level};
use crate::case::file::numbers::choice;
use crate::case::options::TRUTH;
use crate::error::{Result, refuse};
use crate::files;
use crate::io::vtu::Results;
use crate::io::{report, saved};
use std::path::Path;
use std::sync::Arc;

pub(super) fn solve(request: &Request) -> Result<()> {
    let opened = &request.opened;
    if let Some(advice) = opened.advice() {
        terminal::tell("warning", &advice);
    }
    let settings = request.settings();
    let probes = request.probes()?;
    let json = choice(request.get("json").unwrap_or("false"), &TRUTH)?;
    let save = request.get("save").map(Path::new);
    let run = terminal::watch(opened.run(&settings)?);
    if let Some(stored) = opened
        .levels
        .last()
        .filter(|stored| stored.settings.label() != settings.label())
    {
        let old = stored.settings.label();
        let new = settings.label();
        let last = stored.number;
        terminal::tell(
            "note",
            &format!("levels up to {last} are stored with {old}; only later ones use {new}"),
        );
    }
    if let Some(path) = save {
        let head = files::head(path);
        if !head.is_empty() && !saved::is_saved_run(&head) {
            refuse!(
                "{}: this file is not a saved run, so --save does not replace it",
                path.display()
            );
        }
    }
    let mut results = request
        .get("out")
        .map(|folder| Results::create(Path::new(folder)))
        .transpose()?;
    if let Some(path) = save {
        files::check_writable(path)?;
    }

    let mut kept: Vec<Arc<Level>> = Vec::new();
    let writes_files = save.is_some() || results.is_some();
    let mut checkpoints = Checkpoints::default();
    let mut table = Table::default();
    let mut read = true;
    let mut milestones = Vec::new();
    let report_all = || -> Result<()> {
        for level in opened.levels.iter().cloned().map(Ok).chain(run) {
            let level = level?;
            if save.is_none() {
                kept.clear();
            }
            kept.push(level.clone());
            milestones.push(Milestone::of(&level));
            // A stored run is not replaced by a part of itself.
            if let Some(path) = save.filter(|_| kept.len() > opened.levels.len()) {
                checkpoints.offer(kept.len(), || saved::write(path, &opened.case, &kept));
            }
            let record = report::record(&level, &probes);
            if let Some(results) = &mut results {
                results.add(&level, record.clone())?;
            }
            let line = if json {
                format!("{}\n", serde_json::Value::from(record))
            } else {
                table.row(&level, &probes)
            };
            read = read && terminal::print(&line)?;
            if !read && !writes_files {
                break;
            }
        }
        Ok(())
    };
    let outcome = report_all();
    // Whatever stopped the run, its finished levels are kept, and a stored run never loses any.
    if let Some(path) = save.filter(|_| !kept.is_empty()) {
        let levels = if kept.len() < opened.levels.len() {
            &opened.levels
        } else {
            &kept
        };
        checkpoints.finish(levels.len(), || saved::write(path, &opened.case, levels))?;
        if outcome.is_err() {
            terminal::tell(
                "note",
                &format!(
                    "levels 0 to {} are saved in {}",
                    levels.len() - 1,
                    path.display()
                ),
            );
        }
    }
    if let Some(last) = kept.last().filter(|_| read || writes_files) {
        if read && !json {
            terminal::print(&(table::boundaries(last) + &table::goal(last)))?;
        }
        terminal::tell_doubts(last, &settings, &milestones);
        for warning in results.iter().flat_map(Results::warnings) {
            terminal::tell("warning", &warning);
        }
        let exact = last.solution.exact && last.estimator().is_some();
        let ending = if exact {
            Some(Ending::Exact)
        } else {
            last.ending(&settings)
        };
        if let Some(remark) = ending.and_then(Ending::remark) {
            terminal::tell("note", remark);
        }
    }
    outcome
}
