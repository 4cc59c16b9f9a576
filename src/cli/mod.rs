//! Arguments and terminal output.

mod arguments;
#[cfg(feature = "window")]
mod render;
mod solve;
mod study;
mod table;
mod terminal;

use crate::error::{Error, Result, refuse, suggestion};
use crate::io::builtin;
use arguments::Request;
use clap::ArgMatches;
use std::process::ExitCode;

/// The whole program: reads the command line and does what it says.
pub fn command_line() -> ExitCode {
    let matches = arguments::command().get_matches();
    let outcome = match matches.subcommand() {
        Some(("solve", matches)) => Request::new(matches).and_then(|request| solve::solve(&request)),
        Some(("study", matches)) => study::study(matches),
        Some(("render", matches)) => render(matches),
        Some(("cases", matches)) => cases(matches.get_one::<String>("NAME")),
        Some((_, matches)) => completions(matches),
        None => window(&matches),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let (message, status) = match error {
                Error::Input(message) => (message, 2),
                Error::Failure(message) => (message, 1),
                Error::Cancelled => ("interrupted".into(), 1),
            };
            terminal::tell("error", &message);
            ExitCode::from(status)
        }
    }
}

fn cases(name: Option<&String>) -> Result<()> {
    let row = |(name, text): &(&str, &str)| format!("{name:<12}{}\n", builtin::heading(text, "title"));
    let text = match name {
        None => builtin::CASES.iter().map(row).collect(),
        Some(name) => match builtin::case(name) {
            Some(text) => text.to_owned(),
            None => refuse!("there is no built-in case `{name}`{}", suggestion(name, builtin::CASES.map(|case| case.0))),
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

#[cfg(feature = "window")]
use render::render;

#[cfg(not(feature = "window"))]
fn render(_: &ArgMatches) -> Result<()> {
    Err(Error::Failure("this build has no graphics; build with the default features to render".into()))
}

fn window(matches: &ArgMatches) -> Result<()> {
    #[cfg(feature = "window")]
    let reason = {
        let options = arguments::options(matches, &[])?;
        match crate::ui::open_window(arguments::case(matches), options)? {
            crate::ui::Outcome::Closed => return Ok(()),
            crate::ui::Outcome::NoDisplay => "no display was found",
        }
    };
    #[cfg(not(feature = "window"))]
    let reason = "this build has no window";
    terminal::tell("note", &format!("{reason}, so solving in the terminal"));
    solve::solve(&Request::new(matches)?)
}
