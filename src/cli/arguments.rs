//! The commands and their options.

use crate::case::options::{Options, SETTINGS};
use crate::error::Result;
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint};
use std::path::PathBuf;

fn option((key, value, help): (&'static str, &'static str, &'static str)) -> Arg {
    let arg = Arg::new(key)
        .long(&*key.replace('_', "-").leak())
        .help(help);
    match value {
        // `--galerkin=false` overrides a case that asks for it.
        "" => arg
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("true")
            .value_name("BOOL")
            .action(ArgAction::Append),
        "FILE" | "DIR" => arg
            .value_name(value)
            .value_hint(ValueHint::AnyPath)
            .action(ArgAction::Append),
        _ => arg
            .value_name(value)
            .allow_hyphen_values(true)
            .action(ArgAction::Append),
    }
}

pub(super) fn command() -> Command {
    let case = Arg::new("CASE")
        .value_parser(clap::value_parser!(PathBuf))
        .help("A case file, a saved run, a .msh file or a built-in case");
    let mesh = ("mesh", "FILE", "A Gmsh file in place of the case's mesh");
    let set = (
        "set",
        "NAME=VALUE",
        "Replace a number of the case's [define] table; may be repeated",
    );
    let common = || SETTINGS.into_iter().chain([mesh, set]).map(option);
    let runs = |name, about| {
        Command::new(name)
            .about(about)
            .arg(case.clone().required(true))
            .args(common())
    };
    let probe = (
        "probe",
        "x,y[,z]",
        "Report the solution at a point; may be repeated",
    );
    let results = [
        probe,
        ("json", "", "One JSON object a level"),
        (
            "out",
            "DIR",
            "Write convergence.csv, wall-stress.csv, level-000.vtu onwards and run.pvd",
        ),
        (
            "save",
            "FILE",
            "Save the run, to open in the window or to continue",
        ),
    ];
    let picture = [
        (
            "step",
            "N",
            "Of a lesson, to draw as the slide that F5 shows [default: 1]",
        ),
        ("out", "FILE", "A .png of the last level, or a .gif of all"),
        (
            "field",
            "NAME",
            "all, mesh, velocity, pressure, estimator or another field; several with commas [default: all]",
        ),
        (
            "boundary",
            "NAME",
            "Plot the pressure and the shear stress along this boundary",
        ),
        (
            "number",
            "NAME",
            "Plot force_B_x, torque_B, flux_B or pressure_B against the level, with B a boundary",
        ),
        (
            "dye",
            "SCRIPT",
            "Dye for the flow to carry, such as \"blob 1.4,0,0.25; run 25; reverse; run 25\". A .gif then follows it in time",
        ),
        (
            "release",
            "T",
            "Let the free bodies move for this long. A .gif then follows them in time",
        ),
        (
            "view",
            "x,y,width",
            "The centre and width of the view, to which colours are fitted; x,y,z,width in 3D",
        ),
        (
            "size",
            "WxH",
            "The picture's pixels [default: 1600x1200, or 960x720 for a .gif]",
        ),
        (
            "theme",
            "light|dark",
            "The colours around the fields [default: light]",
        ),
    ];
    let swept = (
        "number",
        "NAME",
        "What sweep.svg plots against a list of --set: force_B_x, torque_B, flux_B or pressure_B, with B a boundary",
    );
    let shell = Arg::new("SHELL")
        .required(true)
        .value_parser(clap::value_parser!(clap_complete::Shell));
    Command::new("stokescope")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Watch a mesh adapt to a slow viscous flow. With no command, opens the window.")
        .args_conflicts_with_subcommands(true)
        .arg(case.clone().help("What the window opens: a case file, a saved run, a .msh file, a lesson or a built-in case [default: cavity]"))
        .args(common())
        .args(results.map(|result| option(result).hide(true)))
        .subcommand(runs("solve", "Solve with no window: a table with a row a level").args(results.map(option)))
        .subcommand(runs("render", "Draw a run to a .png or a .gif, or a lesson's step as a slide, with no display").args(picture.map(option)))
        .subcommand(
            runs("study", "Several runs side by side: a CSV file and SVG plots")
                .args([probe, ("out", "DIR", "The folder for study.csv and the plots"), swept].map(option))
                .after_help("--element, --marking, --theta, --beta, --refine, --norm, --walls, --goal and --set take lists, such as --element P1P1,DG1 or --set radius=0.5,1."),
        )
        .subcommand(runs("release", "Let the free bodies of a plane case move, and print their paths as CSV").arg(option(("time", "T", "How long they move")).required(true))).subcommand(Command::new("cases").about("List the built-in cases, or print one to start from").arg(Arg::new("NAME")))
        .subcommand(Command::new("lessons").about("List the built-in lessons, or print one to start from").arg(Arg::new("NAME")))
        .subcommand(runs("frame-times", "Time the window's frames on a run's last level, with no display"))
        .subcommand(Command::new("licences").alias("licenses").about("Print the licences of this program, its fonts and its crates"))
        .subcommand(Command::new("completions").about("Print a script that completes these commands in a shell").arg(shell))
}

pub(super) fn case(matches: &ArgMatches) -> PathBuf {
    matches
        .get_one::<PathBuf>("CASE")
        .cloned()
        .unwrap_or("cavity".into())
}

pub(super) fn add(options: &mut Options, key: &str, value: &str) -> Result<()> {
    options
        .add(key, value)
        .map_err(|error| error.at(format!("--{}", key.replace('_', "-"))))
}

/// All the options given, except those with these keys.
pub(super) fn options(matches: &ArgMatches, except: &[&str]) -> Result<Options> {
    let mut options = Options::default();
    for key in matches
        .ids()
        .map(clap::Id::as_str)
        .filter(|key| *key != "CASE" && !except.contains(key))
    {
        for value in matches.get_many::<String>(key).into_iter().flatten() {
            add(&mut options, key, value)?;
        }
    }
    Ok(options)
}
