//! `stokescope release`

use super::request::Request;
use super::terminal;
use crate::case::file::numbers::numbers;
use crate::case::release::{Moment, Release};
use crate::error::{Kind, Result, refuse};
use crate::io::report;

/// Prints the paths as CSV, a row at a time.
pub(super) fn release(request: &Request) -> Result<()> {
    let mut skipped_lines = 0;
    let print = |moment: Moment| {
        let table = report::csv(&[report::of_moment(&moment)]);
        let lines = table
            .split_inclusive('\n')
            .skip(std::mem::replace(&mut skipped_lines, 1));
        terminal::print(&lines.collect::<String>())
    };
    follow(request, "time", print)
}

/// Hands each moment to `take`, up to the time that an option gives, or until that wants no more.
pub(super) fn follow(
    request: &Request,
    option: &str,
    mut take: impl FnMut(Moment) -> Result<bool>,
) -> Result<()> {
    /// More would take hours.
    const MOST_STEPS: f64 = 1e5;
    let text = request.get(option).unwrap_or_default();
    let end = match numbers(text).as_deref() {
        Ok(&[end]) if end >= 0.0 => end,
        _ => refuse!("--{option}: expected a time of 0 or more, but found `{text}`"),
    };
    let case = &request.opened.case;
    let release = Release::new(case, &request.settings(), &terminal::interruptible())
        .map_err(|fault| fault.at(&case.name))?;
    let mut latest = vec![release.after(&[], 0.0, false)?];
    let tick = latest[0].level.tick();
    if end > MOST_STEPS * tick {
        refuse!(
            "--{option}: this flow takes steps of {tick} or less, so {text} is past the limit of {MOST_STEPS} steps"
        );
    }
    while let Some(last) = latest.last().cloned()
        && take(last.clone())?
        && end - last.time > 1e-9 * tick
    {
        // Equal steps fill what is left, so that the last is not tiny.
        let left = end - last.time;
        match release.after(&latest, left / (left / tick - 1e-9).ceil(), false) {
            Ok(next) => latest = vec![last, next],
            Err(fault) if fault.kind == Kind::Input => {
                terminal::tell("note", &fault.to_string());
                break;
            }
            Err(fault) => return Err(fault),
        }
    }
    Ok(())
}
