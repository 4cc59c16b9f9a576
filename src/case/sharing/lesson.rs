//! Lessons: steps that each set a case, its settings, a level and a view, and say something about them.

use super::link::{self, Link};
use super::tex;
use super::views::quantities;
use crate::adapt::{Abscissa, Measure, Settings};
use crate::case::builtin;
use crate::case::file::numbers::{choice, count, number, numbers};
use crate::case::file::toml;
use crate::case::file::value::Value;
use crate::case::options::{Options, TRUTH};
use crate::error::{Result, refuse};
use crate::files;
use crate::files::text;
use crate::post::fields::quantity::Quantity;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const ABSCISSAS: [(&str, Abscissa); 3] = [
    ("unknowns", Abscissa::Unknowns),
    ("h", Abscissa::CellSize),
    ("cube-root", Abscissa::CubeRoot),
];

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
    /// Its file's name and text.
    pub name: String,
    pub text: String,
    /// One or more.
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub text: String,
    /// In the subset of TeX that [`tex`] reads.
    pub formula: Option<String>,
    pub case: PathBuf,
    /// As the lesson spells it.
    pub case_name: String,
    pub run: Options,
    /// Changes to `run` that make a second run to stand beside it.
    pub compare: Option<Options>,
    /// The run's last by default.
    pub level: Option<usize>,
    pub phase: Option<Phase>,
    pub fields: Vec<Quantity>,
    /// What the convergence plot shows.
    pub plot: Option<Measure>,
    pub by: Abscissa,
    /// The true value of the plotted number, whose error is then plotted.
    pub truth: Option<f64>,
    /// Whether a doubtful level has its warning. A step that asks what is wrong does without.
    pub warns: bool,
    /// As for `--view`.
    pub view: Option<String>,
}

impl Step {
    /// The settings of its run, on its case.
    pub fn settings(&self, case: &crate::case::Case) -> Settings {
        self.run.over(&case.options)
    }

    /// Whether this is its case, with its numbers.
    pub fn is_about(&self, case: &crate::case::Case) -> bool {
        self.case == case.source() && self.run.assignments() == case.assignments
    }
}

impl Lesson {
    /// None if the file is not a lesson; it may then be a case.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        if let Some(link) = Link::at(path)? {
            return Self::of_link(&link);
        }
        // A file or a built-in case with that name comes first.
        let name = path.to_string_lossy();
        let built_in = builtin::LESSONS
            .iter()
            .find(|lesson| lesson.0.eq_ignore_ascii_case(&name));
        if let Some((name, text)) =
            built_in.filter(|_| !files::is_file(path) && builtin::case(&name).is_none())
        {
            return Self::parse(name, text, Path::new("")).map(Some);
        }
        let is_toml = path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
        if !is_toml {
            return Ok(None);
        }
        let Ok(bytes) = files::read(path, crate::case::MAX_MEGABYTES) else {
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

    /// None if the link holds a case. Each of the lesson's own cases becomes a link by itself.
    fn of_link(link: &Link) -> Result<Option<Self>> {
        let Some(text) = &link.lesson else {
            return Ok(None);
        };
        let fragment = |(name, text): (&String, &String)| {
            let own = Link {
                name: link::plain_name(name),
                case: Some(text.clone()),
                ..Link::default()
            };
            (name.clone(), PathBuf::from(own.fragment()))
        };
        let cases: BTreeMap<String, PathBuf> = link.cases.iter().map(fragment).collect();
        let locate = |name: &str| match cases.get(name) {
            Some(case) => Ok(case.clone()),
            None => refuse!("a link may not name a file, and it does not hold the case `{name}`"),
        };
        let mut lesson = Self::read(&link.name, text, Path::new(""), &locate)?;
        for step in &mut lesson.steps {
            step.compare
                .iter_mut()
                .chain([&mut step.run])
                .try_for_each(link::tame)?;
        }
        if link.step >= lesson.steps.len() {
            refuse!(
                "the link asks for step {}, and the lesson has {}",
                link.step.saturating_add(1),
                lesson.steps.len()
            );
        }
        Ok(Some(lesson))
    }

    /// The whole lesson with its own cases, at a step.
    pub fn link(&self, step: usize) -> Result<Link> {
        let mut cases = BTreeMap::new();
        for step in self
            .steps
            .iter()
            .filter(|step| builtin::case(&step.case_name).is_none())
        {
            let text = match Link::at(&step.case)? {
                Some(link) => link.case.unwrap_or_default(),
                None => text::decode(&files::read(&step.case, crate::case::MAX_MEGABYTES)?).0,
            };
            link::refuse_files(&crate::case::file::read::spec(
                &step.case_name,
                &text::plain_signs(&text),
            )?)?;
            cases.insert(step.case_name.clone(), text);
        }
        Ok(Link {
            name: link::plain_name(&self.name),
            lesson: Some(self.text.clone()),
            cases,
            step,
            ..Link::default()
        })
    }

    /// Case files are looked for from `folder`.
    pub fn parse(name: &str, text: &str, folder: &Path) -> Result<Self> {
        Self::read(name, text, folder, &|case| Ok(files::resolve(folder, case)))
    }

    /// `locate` finds a case that is not built in.
    fn read(
        name: &str,
        text: &str,
        folder: &Path,
        locate: &dyn Fn(&str) -> Result<PathBuf>,
    ) -> Result<Self> {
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
                by,
                truth,
                warning,
                view,
            ] = table.fields([
                "text", "formula", "case", "run", "compare", "level", "phase", "fields", "plot",
                "by", "truth", "warning", "view",
            ])?;
            fn read<T>(
                value: Option<&Value>,
                parse: impl Fn(&str) -> Result<T>,
            ) -> Result<Option<T>> {
                value
                    .map(|value| value.locate(parse(&value.option_text()?)))
                    .transpose()
            }
            let written = table.required(own_case.or(case), "case")?;
            let case = written.text()?;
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
                    PathBuf::from(&case)
                } else {
                    written.locate(locate(&case))?
                },
                case_name: case,
                run: options(run)?.unwrap_or_default(),
                compare: changes,
                level: read(level, count)?,
                phase: read(phase, |text| choice(text, &Phase::ALL))?,
                fields: read(fields, quantities)?.unwrap_or(Quantity::MAIN.to_vec()),
                plot: read(plot, |text| {
                    choice(text, &Measure::ALL.map(|norm| (norm.key(), norm)))
                })?,
                by: read(by, |text| choice(text, &ABSCISSAS))?.unwrap_or_default(),
                truth: read(truth, number)?,
                warns: read(warning, |text| choice(text, &TRUTH))? != Some(false),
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
            name: name.into(),
            text: text.into(),
            steps,
        })
    }
}
