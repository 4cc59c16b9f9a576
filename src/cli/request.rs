//! A case, loaded, with the options of the command line over its own.

use super::arguments::{case, options};
use super::terminal;
use crate::adapt::Settings;
use crate::case::file::numbers::numbers;
use crate::case::options::Options;
use crate::case::parameters::Assignment;
use crate::control::fit_shared_pool;
use crate::error::{Result, refuse};
use crate::geometry::padded;
use crate::io::Opened;
use clap::ArgMatches;
use std::path::Path;

pub(super) struct Request {
    pub opened: Opened,
    pub options: Options,
}

impl Request {
    pub fn new(matches: &ArgMatches) -> Result<Self> {
        Self::with(&case(matches), options(matches, &[])?)
    }

    pub fn with(case: &Path, options: Options) -> Result<Self> {
        fit_shared_pool()?;
        let opened = Opened::open_with(
            case,
            options.get("mesh").map(Path::new),
            &options.assignments(),
        )?;
        for warning in opened.case.warnings.iter() {
            terminal::tell("warning", warning);
        }
        for Assignment { name, .. } in &opened.case.assignments {
            if opened.case.unused.contains(name) {
                let warning = format!("--set: nothing in {} uses `{name}`", opened.case.name);
                terminal::tell("warning", &warning);
            }
        }
        Ok(Self { opened, options })
    }

    pub fn settings(&self) -> Settings {
        self.opened.settings_with(&self.options)
    }

    /// From the command line, or else from the case's `[run]` table.
    pub fn all(&self, key: &str) -> Vec<&str> {
        let source = if self.options.get(key).is_some() {
            &self.options
        } else {
            &self.opened.case.options
        };
        source.all(key).collect()
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.all(key).pop()
    }

    /// The points to report, each checked against the domain.
    pub fn probes(&self) -> Result<Vec<Vec<f64>>> {
        let case = &self.opened.case;
        let dim = self.opened.case.mesh.dim;
        let probe = |text: &str| {
            let at = numbers(text)?;
            if at.len() != dim {
                refuse!(
                    "the probe {text} needs {dim} coordinates, since {} is {dim}D",
                    case.name
                );
            }
            let point = case.domain().folded(padded(&at));
            if case.mesh.locate_in_domain(point).is_none() {
                refuse!("the probe {text} lies outside the domain of {}", case.name);
            }
            Ok(at)
        };
        self.all("probe").into_iter().map(probe).collect()
    }
}
