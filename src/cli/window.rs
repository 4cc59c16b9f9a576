//! The commands that start the window, with a display or without.

use super::request::Request;
use super::{arguments, solve, terminal};
use crate::case::sharing::lesson::Lesson;
use crate::case::sharing::link::Link;
use crate::control::reserve_for_graphics;
use crate::error::{Result, refuse};
use crate::render::gpu::Gpu;
use crate::ui::{self, Outcome, Start};
use clap::ArgMatches;

pub(super) fn start(request: &Request, lesson: Option<Lesson>) -> Result<Start> {
    let settings = request.settings();
    settings.check(request.opened.case.mesh.dim)?;
    Ok(Start {
        opened: request.opened.clone(),
        settings,
        lesson,
        link: None,
        failure: None,
    })
}

pub(super) fn headless_gpu() -> Result<Gpu> {
    reserve_for_graphics()?;
    Gpu::headless().inspect(|gpu| gpu.health.hush_panics_once_lost())
}

pub(super) fn window(matches: &ArgMatches) -> Result<()> {
    let path = arguments::case(matches);
    let lesson = Lesson::open(&path)?;
    let options = arguments::options(matches, &[])?;
    if lesson.is_some() && options.get("set").is_some() {
        refuse!("--set: a lesson's steps set their own numbers");
    }
    let request = Request::with(
        lesson
            .as_ref()
            .map_or(&path, |lesson| &lesson.steps[0].case),
        options,
    )?;
    let start = Start {
        link: Link::at(&path)?,
        ..start(&request, lesson)?
    };
    match ui::open_window(start)? {
        Outcome::Closed => {
            let keys = ["save", "out", "json", "probe"].into_iter();
            for key in keys.filter(|key| request.options.get(key).is_some()) {
                let warning =
                    format!("--{key} has no effect in a window; `stokescope solve` takes it");
                terminal::tell("warning", &warning);
            }
            Ok(())
        }
        Outcome::NoDisplay => {
            terminal::tell("note", "no display was found, so solving in the terminal");
            solve::solve(&request)
        }
    }
}

pub(super) fn frame_times(matches: &ArgMatches) -> Result<()> {
    let start = start(&Request::new(matches)?, None)?;
    let gpu = headless_gpu()?;
    let live = || ui::live_rate::measure(gpu.clone(), start.clone());
    if let Some(rate) = gpu.health.guarded(live)? {
        terminal::print(&format!(
            "dragging a hole: {rate:.1} solved and traced flows a second\n"
        ))?;
    }
    let measure = || ui::frame_times::measure(gpu.clone(), start);
    let (cells, gestures) = gpu.health.guarded(measure)?;
    gestures.iter().try_for_each(|(name, times)| {
        let [median, slow] = [times.len() / 2, times.len() * 95 / 100].map(|i| times[i]);
        terminal::print(&format!(
            "{cells} cells, {name}: median {median:.2} ms a frame, 95th percentile {slow:.2} ms\n"
        ))
        .map(drop)
    })
}
