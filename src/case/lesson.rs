//! Lessons: steps that each set a case, its settings, a level and a view, and say something about them.

use super::builtin;
use super::options::{Options, choice, count, numbers};
use super::tex;
use super::toml;
use super::value::Value;
use super::views::quantities;
use crate::adapt::Measure;
use crate::error::Result;
use crate::files;
use crate::files::text;
use crate::post::quantity::Quantity;
use std::path::{Path, PathBuf};

/// The four things that happen on each level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Phase {
    Solve,
    Estimate,
    Mark,
    Refine,
}

impl Phase {
    pub const ALL: [(&str, Self); 4] = [
        ("Solve", Self::Solve),
        ("Estimate", Self::Estimate),
        ("Mark", Self::Mark),
        ("Refine", Self::Refine),
    ];
}

#[derive(Clone, Debug)]
pub(crate) struct Lesson {
    pub title: String,
    /// One or more.
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub text: String,
    /// In the subset of TeX that [`tex`] reads.
    pub formula: Option<String>,
    pub case: PathBuf,
    pub run: Options,
    /// Changes to `run` that make a second run to stand beside it.
    pub compare: Option<Options>,
    /// The run's last by default.
    pub level: Option<usize>,
    pub phase: Option<Phase>,
    pub fields: Vec<Quantity>,
    /// What the convergence plot shows.
    pub plot: Option<Measure>,
    /// As for `--view`.
    pub view: Option<String>,
}

impl Lesson {
    /// None if the file is not a lesson; it may then be a case.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        // A file or a built-in case with that name comes first.
        let name = path.to_string_lossy();
        let built_in = builtin::LESSONS
            .iter()
            .find(|lesson| lesson.0.eq_ignore_ascii_case(&name));
        if let Some((name, text)) =
            built_in.filter(|_| !path.is_file() && builtin::case(&name).is_none())
        {
            return Self::parse(name, text, Path::new("")).map(Some);
        }
        let is_toml = path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
        if !is_toml {
            return Ok(None);
        }
        let Ok(bytes) = files::read(path, super::MAX_MEGABYTES) else {
            return Ok(None);
        };
        let text = text::plain_signs(&text::decode(&bytes).0);
        let has_steps = text
            .lines()
            .any(|line| line.replace([' ', '\t'], "").starts_with("[[step]]"));
        if !has_steps {
            return Ok(None);
        }
        Self::parse(&path.display().to_string(), &text, files::folder_of(path)).map(Some)
    }

    /// Case files are looked for from `folder`.
    pub fn parse(name: &str, text: &str, folder: &Path) -> Result<Self> {
        let root = toml::parse(name, text)?;
        let [title, case, steps] = root.fields(["title", "case", "step"])?;
        let step = |table: &Value| {
            let [
                text,
                formula,
                own_case,
                run,
                compare,
                level,
                phase,
                fields,
                plot,
                view,
            ] = table.fields([
                "text", "formula", "case", "run", "compare", "level", "phase", "fields", "plot",
                "view",
            ])?;
            fn read<T>(
                value: Option<&Value>,
                parse: impl Fn(&str) -> Result<T>,
            ) -> Result<Option<T>> {
                value
                    .map(|value| value.locate(parse(&value.option_text()?)))
                    .transpose()
            }
            let case = table.required(own_case.or(case), "case")?.text()?;
            let options = |table: Option<&Value>| {
                table
                    .map(|table| Options::from_entries(table.entries()?, folder))
                    .transpose()
            };
            let changes = options(compare)?;
            if let Some((table, changes)) = compare.zip(changes.as_ref())
                && changes.get("set").is_some()
            {
                return table.fail("the two runs are of one problem, so `set` belongs in `run`");
            }
            Ok(Step {
                text: table
                    .required(text, "text")?
                    .text()?
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" "),
                formula: read(formula, |text| tex::parse(text).map(|_| text.to_owned()))?,
                case: if builtin::case(&case).is_some() {
                    case.into()
                } else {
                    files::resolve(folder, &case)
                },
                run: options(run)?.unwrap_or_default(),
                compare: changes,
                level: read(level, count)?,
                phase: read(phase, |text| choice(text, &Phase::ALL))?,
                fields: read(fields, quantities)?.unwrap_or(Quantity::MAIN.to_vec()),
                plot: read(plot, |text| {
                    choice(text, &Measure::ALL.map(|norm| (norm.key(), norm)))
                })?,
                view: read(view, |text| numbers(text).map(|_| text.to_owned()))?,
            })
        };
        let steps: Vec<Step> = root
            .required(steps, "[[step]]")?
            .list()?
            .iter()
            .map(step)
            .collect::<Result<_>>()?;
        if steps.is_empty() {
            return root.fail("a lesson needs at least one [[step]]");
        }
        Ok(Self {
            title: root.required(title, "title")?.text()?,
            steps,
        })
    }
}
