//! Arguments and terminal output.

mod arguments;
mod checkpoints;
mod release;
#[cfg(feature = "window")]
mod render;
mod request;
mod signals;
mod solve;
mod study;
mod table;
mod terminal;
#[cfg(feature = "window")]
mod window;

use crate::case::builtin;
use crate::error::{Kind, Result, refuse, suggestion};
use clap::ArgMatches;
use request::Request;
use std::process::ExitCode;

/// The whole program: reads the command line and does what it says.
pub fn command_line() -> ExitCode {
    #[cfg(feature = "window")]
    if crate::platform::IS_PAGE {
        crate::ui::open_page();
        return ExitCode::SUCCESS;
    }
    let matches = arguments::command().get_matches();
    let outcome = match matches.subcommand() {
        Some(("solve", matches)) => {
            Request::new(matches).and_then(|request| solve::solve(&request))
        }
        Some(("release", matches)) => {
            Request::new(matches).and_then(|request| release::release(&request))
        }
        Some(("study", matches)) => study::study(matches),
        Some(("cases", matches)) => print_built_in("case", &builtin::CASES, matches),
        Some(("lessons", matches)) => print_built_in("lesson", &builtin::LESSONS, matches),
        Some(("licences", _)) => terminal::print(crate::licences::NOTICES).map(drop),
        Some(("completions", matches)) => completions(matches),
        #[cfg(feature = "window")]
        Some(("render", matches)) => render::render(matches),
        #[cfg(feature = "window")]
        Some((_, matches)) => window::frame_times(matches),
        #[cfg(feature = "window")]
        None => window::window(&matches),
        #[cfg(not(feature = "window"))]
        other => without_graphics(other.map(|command| command.0), &matches),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(fault) if fault.is_cancelled() => {
            terminal::tell("error", "interrupted");
            ExitCode::FAILURE
        }
        Err(fault) => {
            terminal::tell("error", &fault.to_string());
            ExitCode::from(if fault.kind == Kind::Input { 2 } else { 1 })
        }
    }
}

/// Lists the files that are compiled in, or prints one.
fn print_built_in(kind: &str, files: &[(&str, &str)], matches: &ArgMatches) -> Result<()> {
    let row =
        |(name, text): &(&str, &str)| format!("{name:<12}{}\n", builtin::heading(text, "title"));
    let text = match matches.get_one::<String>("NAME") {
        None => files.iter().map(row).collect(),
        Some(name) => match files.iter().find(|file| file.0.eq_ignore_ascii_case(name)) {
            Some(file) => file.1.to_owned(),
            None => {
                refuse!(
                    "there is no built-in {kind} `{name}`{}",
                    suggestion(name, files.iter().map(|file| file.0))
                )
            }
        },
    };
    terminal::print(&text).map(drop)
}

fn completions(matches: &ArgMatches) -> Result<()> {
    let mut script = Vec::new();
    if let Some(&shell) = matches.get_one::<clap_complete::Shell>("SHELL") {
        clap_complete::generate(shell, &mut arguments::command(), "stokescope", &mut script);
    }
    terminal::print(&String::from_utf8_lossy(&script)).map(drop)
}

#[cfg(not(feature = "window"))]
fn without_graphics(name: Option<&str>, matches: &ArgMatches) -> Result<()> {
    if let Some(name) = name {
        return Err(crate::error::Fault::failure(format!(
            "this build has no graphics; `{name}` needs the default features"
        )));
    }
    let request = Request::new(matches)?;
    terminal::tell(
        "note",
        "this build has no window, so solving in the terminal",
    );
    solve::solve(&request)
}
