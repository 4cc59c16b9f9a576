//! Options as text, the same on the command line, in `[run]` tables, in lessons and in saved runs.

use super::file::numbers::{choice, count, number, numbers};
use super::file::value::{Entries, Value};
use super::parameters::Assignment;
use crate::adapt::{Focus, Indicator, MarkingRule, Refine, Settings, Walls};
use crate::error::{Result, refuse};
use crate::files;
use crate::stokes::{Element, Kernel, Norm, Solver};
use std::path::Path;

/// The options that make [`Settings`]: key, value's name (none for a switch), help.
pub(crate) const SETTINGS: [(&str, &str, &str); 21] = [
    (
        "element",
        "PkPr|DGk|hp",
        "The trial space: k = 1 to 8, r = 0 to k; hp chooses an order for each cell [default: P2P2, or hp with a goal's tolerance]",
    ),
    (
        "galerkin",
        "",
        "Plain Galerkin in place of residual minimization",
    ),
    (
        "refine",
        "adaptive|uniform|regular",
        "Bisect the marked cells, bisect all, or join the middles of all edges; DGk is never adaptive [default: adaptive]",
    ),
    (
        "marking",
        "dorfler|maximum|hand",
        "Mark the cells that hold the share T of the squared estimator, those with at least T times the largest estimate, or those picked in the window [default: dorfler]",
    ),
    (
        "theta",
        "T",
        "The fraction in the marking rule [default: 0.3]",
    ),
    (
        "indicator",
        "both|velocity|pressure",
        "The part of the estimator that marks cells [default: both]",
    ),
    (
        "focus",
        "x,y[,z],r",
        "Refine towards a point, down to radius r",
    ),
    (
        "goal",
        "NAME",
        "Adapt for one number, and give it an error bar: force_B_x, torque_B, flux_B or pressure_B, with B a boundary",
    ),
    (
        "levels",
        "N",
        "Stop after level N; level 0 is the first mesh",
    ),
    (
        "max_dofs",
        "N",
        "Stop after the first level with N trial unknowns or more",
    ),
    (
        "tolerance",
        "X",
        "Stop after the first level whose estimator is X or less",
    ),
    (
        "goal_tolerance",
        "X",
        "Stop after the first level whose goal has an error bar of X times its value or less",
    ),
    (
        "penalty",
        "ETA",
        "The penalty on jumps [default: 2(k+1)(k+d)]",
    ),
    ("beta", "B", "The penalty grows as 1/h^B [default: 1]"),
    (
        "norm",
        "auto|paper|slender",
        "The test norm; auto takes the slender one in narrow domains [default: auto]",
    ),
    (
        "walls",
        "curved|straight",
        "Solve on a curved wall's true shape, or on a polygon for it [default: curved]",
    ),
    (
        "kernel",
        "auto|general",
        "Take the shortcut for straight cells, or integrate every term by quadrature; the numbers are the same [default: auto]",
    ),
    (
        "solver",
        "auto|paper",
        "The fastest solver, or the paper's [default: auto]",
    ),
    (
        "solver_tolerance",
        "X",
        "Solve to this relative residual [default: follow the estimator]",
    ),
    ("threads", "N", "The number of threads [default: all cores]"),
    (
        "max_memory",
        "GB",
        "Stop before a level whose solve needs more memory [default: what is free]",
    ),
];

/// Options of the commands that a `[run]` table may also hold: those that are paths, and the rest.
pub(super) const PATHS: [&str; 3] = ["mesh", "out", "save"];
const OTHERS: [&str; 10] = [
    "set", "probe", "json", "field", "dye", "boundary", "number", "view", "size", "theme",
];
const STOPS: [&str; 4] = ["levels", "max_dofs", "tolerance", "goal_tolerance"];

const REFINE: [(&str, Refine); 3] = [
    ("adaptive", Refine::Adaptive),
    ("uniform", Refine::Uniform),
    ("regular", Refine::Regular),
];
const MARKING: [(&str, MarkingRule); 4] = [
    ("dorfler", MarkingRule::Dorfler),
    ("dörfler", MarkingRule::Dorfler),
    ("maximum", MarkingRule::Maximum),
    ("hand", MarkingRule::Hand),
];
const NORM: [(&str, Norm); 3] = [
    ("auto", Norm::Auto),
    ("paper", Norm::Paper),
    ("slender", Norm::Slender),
];
const WALLS: [(&str, Walls); 2] = [("curved", Walls::Curved), ("straight", Walls::Straight)];
const KERNEL: [(&str, Kernel); 2] = [("auto", Kernel::Auto), ("general", Kernel::General)];
const SOLVER: [(&str, Solver); 2] = [("auto", Solver::Auto), ("paper", Solver::Paper)];
const INDICATOR: [(&str, Indicator); 3] = [
    ("both", Indicator::Both),
    ("velocity", Indicator::Velocity),
    ("pressure", Indicator::Pressure),
];
pub(crate) const TRUTH: [(&str, bool); 2] = [("true", true), ("false", false)];

/// All that a `[run]` table may hold.
pub(super) fn run_keys() -> Vec<&'static str> {
    [&SETTINGS.map(|option| option.0)[..], &PATHS, &OTHERS].concat()
}

/// Keys with their values, of which those that make settings have been checked.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Options(pub Vec<(String, String)>);

impl Options {
    pub fn add(&mut self, key: &str, value: &str) -> Result<()> {
        let mut trial = Settings::default();
        set(&mut trial, key, value)?;
        trial.check_ranges()?;
        self.0.push((key.to_owned(), value.to_owned()));
        Ok(())
    }

    /// A `[run]` table. Paths in it are relative to `folder`.
    pub(super) fn from_entries(entries: &Entries, folder: &Path) -> Result<Self> {
        let mut options = Self::default();
        let keys = run_keys();
        for (key, value) in entries {
            let key = key.as_str();
            if !keys.contains(&key) {
                return value.unknown_key(key, &keys);
            }
            if key == "set" {
                for assignment in Assignment::all_in(value)? {
                    options.add(key, &assignment.content.to_string())?;
                }
                continue;
            }
            let is_point = |item: &Value| item.text().map_or(true, |text| text.contains(','));
            let several = key == "probe" && value.one_or_more().iter().all(is_point);
            let values = if several {
                value.one_or_more()
            } else {
                std::slice::from_ref(value)
            };
            for value in values {
                let mut text = value.option_text()?;
                if PATHS.contains(&key) {
                    text = files::resolve(folder, &text).display().to_string();
                }
                value.locate(options.add(key, &text))?;
            }
        }
        Ok(options)
    }

    pub fn all(&self, key: &str) -> impl Iterator<Item = &str> {
        self.0
            .iter()
            .filter(move |option| option.0 == key)
            .map(|option| option.1.as_str())
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.all(key).last()
    }

    pub fn assignments(&self) -> Vec<Assignment> {
        // `add` has checked each.
        self.all("set").flat_map(Assignment::parse).collect()
    }

    /// Any stopping option replaces all those of `settings`.
    pub fn applied_to(&self, mut settings: Settings) -> Settings {
        if STOPS.iter().any(|key| self.get(key).is_some()) {
            settings.levels = None;
            settings.max_dofs = None;
            settings.tolerance = None;
            settings.goal_tolerance = None;
        }
        // `add` has checked each value.
        for (key, value) in &self.0 {
            _ = set(&mut settings, key, value);
        }
        settings
    }

    /// These options over those of a case. With a goal's tolerance to reach and no element named, the element is `hp`.
    pub fn over(&self, own: &Self) -> Settings {
        let mut settings = self.applied_to(own.applied_to(Settings::default()));
        let is_named = self.get("element").or(own.get("element")).is_some();
        if settings.goal_tolerance.is_some()
            && !is_named
            && settings.is_adaptive()
            && !settings.galerkin
        {
            settings.element = Element::HP;
        }
        settings
    }

    /// Every setting, whatever the defaults are.
    pub fn in_full(settings: &Settings) -> Self {
        Self(
            SETTINGS
                .iter()
                .map(|option| option.0.to_owned())
                .zip(texts(settings))
                .collect(),
        )
    }

    /// The options that turn `base` into `settings`.
    #[cfg(feature = "window")]
    pub fn between(base: &Settings, settings: &Settings) -> Self {
        let old = texts(base);
        let new = texts(settings);
        let changed = |i: usize| old[i] != new[i];
        let is_stop = |i: usize| STOPS.contains(&SETTINGS[i].0);
        let new_stops = (0..SETTINGS.len()).any(|i| is_stop(i) && changed(i));
        let wanted = (0..SETTINGS.len()).filter(|&i| {
            if is_stop(i) {
                new_stops && (changed(i) || new[i] != "none")
            } else {
                // With a goal's tolerance, an element that is not named would be another.
                changed(i)
                    || (SETTINGS[i].0 == "element"
                        && settings.goal_tolerance != base.goal_tolerance)
            }
        });
        Self(
            wanted
                .map(|i| (SETTINGS[i].0.to_owned(), new[i].clone()))
                .collect(),
        )
    }
}

/// As the option names it.
fn name_of<T: PartialEq>(choices: &[(&'static str, T)], value: T) -> &'static str {
    let named = choices.iter().find(|choice| choice.1 == value);
    named.map_or("", |choice| choice.0)
}

pub(crate) fn marking_name(rule: MarkingRule) -> &'static str {
    name_of(&MARKING, rule)
}

pub(crate) fn walls_name(walls: Walls) -> &'static str {
    name_of(&WALLS, walls)
}

pub(crate) fn norm_name(norm: Norm) -> &'static str {
    name_of(&NORM, norm)
}

/// The value of each of [`SETTINGS`], exactly.
fn texts(s: &Settings) -> [String; SETTINGS.len()] {
    let real = |value: f64| format!("{value:?}").trim_end_matches(".0").to_owned();
    let maybe = |text: Option<String>| text.unwrap_or("none".into());
    let focus = |f: &Focus| {
        f.point
            .iter()
            .chain([&f.radius])
            .map(|&c| real(c))
            .collect::<Vec<_>>()
            .join(",")
    };
    [
        s.element.to_string(),
        name_of(&TRUTH, s.galerkin).into(),
        name_of(&REFINE, s.refine).into(),
        name_of(&MARKING, s.marking).into(),
        real(s.theta),
        name_of(&INDICATOR, s.indicator).into(),
        maybe(s.focus.as_ref().map(focus)),
        maybe(s.goal.clone()),
        maybe(s.levels.map(|n| n.to_string())),
        maybe(s.max_dofs.map(|n| n.to_string())),
        maybe(s.tolerance.map(real)),
        maybe(s.goal_tolerance.map(real)),
        maybe(s.penalty.map(real)),
        real(s.beta),
        name_of(&NORM, s.norm).into(),
        name_of(&WALLS, s.walls).into(),
        name_of(&KERNEL, s.kernel).into(),
        name_of(&SOLVER, s.solver).into(),
        maybe(s.solver_tolerance.map(real)),
        maybe(s.threads.map(|n| n.to_string())),
        maybe(s.max_memory.map(real)),
    ]
}

fn set(settings: &mut Settings, key: &str, text: &str) -> Result<()> {
    fn maybe<T>(text: &str, parse: fn(&str) -> Result<T>) -> Result<Option<T>> {
        if text.trim().eq_ignore_ascii_case("none") {
            Ok(None)
        } else {
            parse(text).map(Some)
        }
    }
    match key {
        "element" => settings.element = Element::named(text)?,
        "galerkin" => settings.galerkin = choice(text, &TRUTH)?,
        "refine" => settings.refine = choice(text, &REFINE)?,
        "marking" => settings.marking = choice(text, &MARKING)?,
        "theta" => settings.theta = number(text)?,
        "indicator" => settings.indicator = choice(text, &INDICATOR)?,
        "focus" => settings.focus = maybe(text, focus)?,
        "goal" => settings.goal = maybe(text, |name| Ok(name.trim().to_owned()))?,
        "goal_tolerance" => settings.goal_tolerance = maybe(text, number)?,
        "levels" => settings.levels = maybe(text, count)?,
        "max_dofs" => settings.max_dofs = maybe(text, count)?,
        "tolerance" => settings.tolerance = maybe(text, number)?,
        "penalty" => settings.penalty = maybe(text, number)?,
        "beta" => settings.beta = number(text)?,
        "norm" => settings.norm = choice(text, &NORM)?,
        "walls" => settings.walls = choice(text, &WALLS)?,
        "kernel" => settings.kernel = choice(text, &KERNEL)?,
        "solver" => settings.solver = choice(text, &SOLVER)?,
        "solver_tolerance" => settings.solver_tolerance = maybe(text, number)?,
        "threads" => settings.threads = maybe(text, count)?,
        "max_memory" => settings.max_memory = maybe(text, number)?,
        "set" => _ = Assignment::parse(text)?,
        #[cfg(feature = "window")]
        "dye" => _ = super::sharing::dye::parse(text)?,
        "json" => _ = choice(text, &TRUTH)?,
        "probe" | "view" => _ = numbers(text)?,
        _ => {}
    }
    Ok(())
}

fn focus(text: &str) -> Result<Focus> {
    match numbers(text)?.as_slice() {
        [point @ .., radius] if (2..=3).contains(&point.len()) => Ok(Focus::new(point, *radius)),
        _ => refuse!("`{text}` is no focus: write x,y,r or x,y,z,r"),
    }
}
