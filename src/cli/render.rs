//! `stokescope render`

use super::request::Request;
use super::terminal;
use crate::adapt::doubts::Milestone;
use crate::case::options::{choice, count};
use crate::case::views::{quantities, view_target};
use crate::error::{Result, refuse};
use crate::files;
use crate::render::export::{Picture, Studio, check_size, is_animation};
use crate::render::gpu::Gpu;
use crate::render::view::View;
use std::path::Path;

/// In pixels, unless `--size` is given.
const ANIMATION_SIZE: [u32; 2] = [960, 720];
/// Likewise.
const PICTURE_SIZE: [u32; 2] = [1600, 1200];

pub(super) fn render(matches: &clap::ArgMatches) -> Result<()> {
    let request = Request::new(matches)?;
    let opened = &request.opened;
    let case = &request.opened.case;
    let Some(path) = request.get("out").map(Path::new) else {
        refuse!("render needs --out FILE, a .png or a .gif")
    };
    let animated = is_animation(path)?;
    let size = request
        .get("size")
        .map_or(
            Ok(if animated {
                ANIMATION_SIZE
            } else {
                PICTURE_SIZE
            }),
            size,
        )
        .map_err(|e| e.at("--size"))?;
    let quantities =
        quantities(request.get("field").unwrap_or("all")).map_err(|e| e.at("--field"))?;
    let dark = choice(
        request.get("theme").unwrap_or("light"),
        &[("light", false), ("dark", true)],
    )
    .map_err(|e| e.at("--theme"))?;
    let mut view = View::default();
    view.camera.target = request
        .get("view")
        .map(|text| view_target(text, &case.mesh))
        .transpose()
        .map_err(|e| e.at("--view"))?;
    view.fit_colours = view.camera.target.is_some();
    let run = opened.run(&request.settings())?;
    files::check_writable(path)?;
    let mut studio = Studio::new(
        Gpu::headless()?,
        Picture {
            title: case.title.clone(),
            view,
            quantities,
            size,
            dark,
            covering: None,
        },
    )?;

    let mut frames = Vec::new();
    let mut outcome = Ok(());
    let mut milestones = Vec::new();
    for level in opened
        .levels
        .iter()
        .cloned()
        .map(Ok)
        .chain(terminal::watch(run))
    {
        milestones.extend(level.as_deref().map(Milestone::of));
        match level {
            Ok(level) if animated => frames.push(vec![(level, case.problem.clone())]),
            Ok(level) => frames = vec![vec![(level, case.problem.clone())]],
            Err(error) => outcome = Err(error),
        }
    }
    if let Some((last, problem)) = frames.last().and_then(|subjects| subjects.first()) {
        terminal::tell_doubts(last, problem, &milestones);
    }
    // A run that stops early still gives a picture of what it finished.
    match frames.last() {
        Some(_) if animated && outcome.is_err() => {
            studio.write_gif(path, &frames, &Default::default())?
        }
        Some(_) if animated => studio.write_gif(path, &frames, &terminal::interruptible())?,
        Some(last) => studio.write_png(path, last)?,
        None => {}
    }
    outcome
}

fn size(text: &str) -> Result<[u32; 2]> {
    let Some((width, height)) = text.split_once(['x', 'X', '×', ',']) else {
        refuse!("`{text}` is no size: write WxH, such as 1600x900")
    };
    let size = [count(width)?, count(height)?].map(|side| side.min(u32::MAX as usize) as u32);
    check_size(size).map(|()| size)
}
