//! The runs of a study: every choice of one value from each list.

use crate::adapt::Settings;
use crate::case::Case;
use crate::case::options::Options;
use crate::case::parameters::Assignment;
use crate::cli::request::Request;
use crate::cli::{arguments, terminal};
use crate::error::{Result, refuse};
use clap::ArgMatches;

pub(super) const LISTS: [&str; 8] = [
    "element", "refine", "marking", "theta", "beta", "norm", "walls", "goal",
];
const MAX_RUNS: usize = 200;

pub(super) struct Planned {
    pub case: Case,
    pub settings: Settings,
    /// Those of `--set`, with the ones that have a list first.
    pub assignments: Vec<Assignment>,
    /// How many of them have a list.
    pub varied: usize,
}

impl Planned {
    pub fn label(&self) -> String {
        self.label_from(0)
    }

    /// Without so many of the varied numbers.
    pub fn label_from(&self, skipped: usize) -> String {
        let varied = self.assignments[..self.varied].iter().skip(skipped);
        let numbers =
            varied.map(|assignment| format!(", {}", assignment.to_string().replace('=', " = ")));
        self.settings.label() + &numbers.collect::<String>()
    }
}

fn check_count(runs: usize) -> Result<()> {
    if runs > MAX_RUNS {
        refuse!("these lists give more runs than the limit of {MAX_RUNS}");
    }
    Ok(())
}

/// The values of each name that `--set` has. A name that is set again gains more.
fn lists_of_numbers(matches: &ArgMatches) -> Result<Vec<Vec<Assignment>>> {
    let mut lists: Vec<Vec<Assignment>> = Vec::new();
    for text in matches.get_many::<String>("set").into_iter().flatten() {
        let mut name = String::new();
        for item in text.split(',') {
            let has_name = item.contains('=') || name.is_empty();
            let item = if has_name {
                item.into()
            } else {
                format!("{name}={item}")
            };
            let assignment = Assignment::parse(&item).map_err(|fault| fault.at("--set"))?;
            name.clone_from(&assignment.name);
            match lists.iter_mut().find(|list| list[0].name == name) {
                Some(list) if list.contains(&assignment) => {}
                Some(list) => list.push(assignment),
                None => lists.push(vec![assignment]),
            }
        }
    }
    lists.sort_by_key(|list| list.len() == 1);
    Ok(lists)
}

/// One or more, each with a value for every name.
pub(super) fn choices_of_numbers(matches: &ArgMatches) -> Result<Vec<Vec<Assignment>>> {
    let mut choices = vec![Vec::new()];
    for list in lists_of_numbers(matches)? {
        check_count(choices.len() * list.len())?;
        let extended = |choice: &Vec<Assignment>| -> Vec<Vec<Assignment>> {
            let with = |next: &Assignment| choice.iter().chain([next]).cloned().collect();
            list.iter().map(with).collect()
        };
        choices = choices.iter().flat_map(extended).collect();
    }
    Ok(choices)
}

/// Less those that give the same run.
fn choices_of_settings(matches: &ArgMatches, base: &Settings) -> Result<Vec<Settings>> {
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
        check_count(runs.len() * choices.len())?;
        let mut seen = std::collections::HashSet::new();
        let all = runs
            .iter()
            .flat_map(|run| choices.iter().map(|choice| choice.applied_to(run.clone())));
        runs = all.filter(|run| seen.insert(run.label())).collect();
    }
    Ok(runs)
}

/// Each is checked, so that none is refused after others have been solved. The request's case has the first numbers.
pub(super) fn runs(
    matches: &ArgMatches,
    request: &Request,
    numbers: &[Vec<Assignment>],
) -> Result<Vec<Planned>> {
    let first = &request.opened.case;
    let all_settings = choices_of_settings(matches, &request.settings())?;
    check_count(all_settings.len() * numbers.len())?;
    let differs = |&i: &usize| numbers.iter().any(|choice| choice[i] != numbers[0][i]);
    let varied = (0..numbers[0].len()).filter(differs).count();
    let mut runs = Vec::new();
    for assignments in numbers {
        let names: Vec<String> = assignments.iter().map(Assignment::to_string).collect();
        let with = format!("with {}", names.join(", "));
        let case = match *assignments == numbers[0] {
            true => first.clone(),
            false => first
                .with_assignments(assignments)
                .map_err(|fault| fault.at(&with))?,
        };
        for warning in case
            .warnings
            .iter()
            .filter(|warning| !first.warnings.contains(warning))
        {
            terminal::tell("warning", &format!("{with}: {warning}"));
        }
        for settings in &all_settings {
            // A run solves nothing until it is asked for a level.
            case.start(settings)?;
            runs.push(Planned {
                case: case.clone(),
                settings: settings.clone(),
                assignments: assignments.clone(),
                varied,
            });
        }
    }
    Ok(runs)
}
