//! `stokescope render`

use super::request::Request;
use super::{arguments, terminal, window};
use crate::adapt::Level;
use crate::adapt::doubts::Milestone;
use crate::case::Case;
use crate::case::file::numbers::{choice, count};
use crate::case::options::Options;
use crate::case::sharing::dye;
use crate::case::sharing::lesson::Lesson;
use crate::case::sharing::views::{boundary, quantities, view_target};
use crate::digits::short;
use crate::error::{Result, refuse};
use crate::files;
use crate::post::Same;
use crate::post::dye::{Dyed, Frame, MOST_TICKS, tick, ticks};
use crate::post::fields::quantity::Quantity;
use crate::render::diagram::Diagrams;
use crate::render::diagram::options::PlotOptions;
use crate::render::diagram::runs::PlottedRun;
use crate::render::export::{
    MOST_DYE_FRAMES, Picture, Studio, check_fits, check_size, is_animation, write_image,
};
use crate::render::view::View;
use crate::stokes::Target;
use crate::ui::slide_file;
use crate::worker::{Carrying, Work};
use pollster::block_on;
use std::path::Path;
use std::sync::Arc;

/// In pixels, unless `--size` is given.
const ANIMATION_SIZE: [u32; 2] = [960, 720];
/// Likewise.
const SLIDE_SIZE: [u32; 2] = [1920, 1080];
/// Likewise.
const PICTURE_SIZE: [u32; 2] = [1600, 1200];

pub(super) fn render(matches: &clap::ArgMatches) -> Result<()> {
    let options = arguments::options(matches, &[])?;
    if let Some(lesson) = Lesson::open(&arguments::case(matches))? {
        return render_slide(lesson, &options);
    }
    if options.get("step").is_some() {
        refuse!(
            "--step: {} is no lesson",
            arguments::case(matches).display()
        );
    }
    let request = Request::with(&arguments::case(matches), options)?;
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
    let (quantities, options) = contents(&request)?;
    let dark = is_dark(request.get("theme"))?;
    let mut view = View::default();
    view.camera.target = request
        .get("view")
        .map(|text| view_target(text, &case.mesh))
        .transpose()
        .map_err(|e| e.at("--view"))?;
    view.fit_colours = view.camera.target.is_some();
    let run = opened.run(&request.settings())?;
    files::check_writable(path)?;
    let gpu = window::headless_gpu()?;
    check_fits(&gpu, size)?;

    let mut levels = Vec::new();
    let mut milestones = Vec::new();
    let mut outcome = Ok(());
    for level in opened
        .levels
        .iter()
        .cloned()
        .map(Ok)
        .chain(terminal::watch(run))
    {
        match level {
            Ok(level) => {
                milestones.push(Milestone::of(&level));
                levels.push(level);
            }
            Err(fault) => outcome = Err(fault),
        }
    }
    // A run that stops early still gives a picture of what it finished.
    let Some(last) = levels.last() else {
        return outcome;
    };
    terminal::tell_doubts(last, &request.settings(), &milestones);
    let subject = Arc::new(case.clone());
    let frames: Vec<_> = levels
        .iter()
        .map(|level| vec![(level.clone(), subject.clone())])
        .collect();
    view.scales.follow(&[&levels]);
    let dye = match quantities.contains(&Quantity::Dye) && outcome.is_ok() {
        true => dye_frames(request.get("dye"), &subject, last)?,
        false => Vec::new(),
    };
    view.dye = dye.last().map(|frame| Dyed {
        level: Same(last.clone()),
        frame: Same(frame.clone()),
    });
    let mut moments = Vec::new();
    if request.get("release").is_some() {
        super::release::follow(&request, "release", |moment| {
            moments.push(moment);
            Ok(true)
        })?;
    }
    let diagrams = Diagrams {
        runs: vec![PlottedRun::alone(levels)],
        options,
        ..Diagrams::default()
    };
    let picture = Picture {
        title: case.title.clone(),
        view,
        quantities,
        diagrams,
        size,
        dark,
        covering: None,
    };
    gpu.health.guarded(|| {
        let mut studio = Studio::new(gpu.clone(), picture)?;
        if !moments.is_empty() {
            block_on(studio.write_release(path, &subject, &moments, &terminal::interruptible()))
        } else if !animated {
            block_on(studio.write_png(path, &frames[frames.len() - 1]))
        } else if !dye.is_empty() {
            block_on(studio.write_dye_gif(
                path,
                &frames[frames.len() - 1],
                &dye,
                &terminal::interruptible(),
            ))
        } else if outcome.is_err() {
            block_on(studio.write_gif(path, &frames, &Default::default()))
        } else {
            block_on(studio.write_gif(path, &frames, &terminal::interruptible()))
        }
    })?;
    outcome
}

/// With no script, a grid is carried for a while.
fn dye_frames(
    script: Option<&str>,
    case: &Arc<Case>,
    level: &Arc<Level>,
) -> Result<Vec<Arc<Frame>>> {
    const USUAL_FRAMES: usize = 80;
    let parsed = dye::parse(script.unwrap_or("grid"))?;
    let carrying = Carrying {
        case: case.clone(),
        level: level.clone(),
        carrier: Arc::default(),
        after: None,
        last: script.map_or(USUAL_FRAMES, |_| ticks(level, parsed.end)),
        script: parsed,
    };
    if carrying.last > MOST_TICKS {
        refuse!(
            "--dye: this flow's clock ends at {}",
            short(MOST_TICKS as f64 * tick(level), 6)
        );
    }
    // No animation shows more frames than these.
    let stride = carrying.last.div_ceil(MOST_DYE_FRAMES - 2).max(1);
    let mut frames = Vec::new();
    let mut keep = |frame: Arc<Frame>| {
        frames.extend(
            (frame.number.is_multiple_of(stride) || frame.number == carrying.last).then_some(frame),
        )
    };
    carrying
        .run(&terminal::interruptible(), &mut keep)
        .map_err(|fault| fault.at("--dye"))?;
    if frames.iter().all(|frame| frame.patches.is_empty()) {
        refuse!("--dye: none of it lies in the fluid");
    }
    Ok(frames)
}

/// The views, and what their plots show. With no `--field`, naming what to plot asks for that plot alone.
fn contents(request: &Request) -> Result<(Vec<Quantity>, PlotOptions)> {
    let mesh = &request.opened.case.mesh;
    let boundary = request.get("boundary").map(|name| boundary(name, mesh));
    let number = request.get("number").map(|name| Target::named(name, mesh));
    let options = PlotOptions {
        boundary: boundary.transpose().map_err(|e| e.at("--boundary"))?,
        number: number.transpose().map_err(|e| e.at("--number"))?,
        ..PlotOptions::default()
    };
    let plots = [
        ("boundary", Quantity::WallStress),
        ("number", Quantity::BoundaryNumber),
        ("dye", Quantity::Dye),
    ];
    let asked: Vec<_> = plots
        .into_iter()
        .filter(|plot| request.get(plot.0).is_some())
        .collect();
    let shown = match request.get("field") {
        Some(names) => quantities(names).map_err(|e| e.at("--field"))?,
        None if asked.is_empty() => Quantity::MAIN.to_vec(),
        None => asked.iter().map(|plot| plot.1).collect(),
    };
    if shown.contains(&Quantity::Sweep) {
        refuse!(
            "--field: a sweep takes many runs, so `study` draws it, with a list such as --set radius=0.5,1"
        );
    }
    if let Some((key, plot)) = asked.iter().find(|plot| !shown.contains(&plot.1)) {
        refuse!(
            "--{key} is for the view `{}`; add that to --field",
            plot.name()
        );
    }
    Ok((shown, options))
}

fn render_slide(lesson: Lesson, options: &Options) -> Result<()> {
    const FOR_SLIDES: [&str; 4] = ["out", "step", "size", "theme"];
    if let Some((key, _)) = options
        .0
        .iter()
        .find(|option| !FOR_SLIDES.contains(&option.0.as_str()))
    {
        refuse!(
            "--{}: a lesson's step sets this itself; a slide takes --step, --size and --theme",
            key.replace('_', "-")
        );
    }
    let Some(path) = options.get("out").map(Path::new) else {
        refuse!("render needs --out FILE, a .png")
    };
    if is_animation(path)? {
        refuse!("{}: a slide is a .png", path.display());
    }
    let step = count(options.get("step").unwrap_or("1")).map_err(|fault| fault.at("--step"))?;
    if !(1..=lesson.steps.len()).contains(&step) {
        refuse!(
            "--step: the lesson has steps 1 to {}, not {step}",
            lesson.steps.len()
        );
    }
    let size = options
        .get("size")
        .map_or(Ok(SLIDE_SIZE), size)
        .map_err(|fault| fault.at("--size"))?;
    let dark = is_dark(options.get("theme"))?;
    files::check_writable(path)?;
    let request = Request::with(&lesson.steps[0].case, Options::default())?;
    let start = window::start(&request, Some(lesson))?;
    let gpu = window::headless_gpu()?;
    let control = terminal::interruptible();
    let draw = || slide_file::draw(gpu.clone(), start, step - 1, size, dark, &control);
    write_image(path, &gpu.health.guarded(draw)?)
}

fn is_dark(theme: Option<&str>) -> Result<bool> {
    choice(
        theme.unwrap_or("light"),
        &[("light", false), ("dark", true)],
    )
    .map_err(|fault| fault.at("--theme"))
}

fn size(text: &str) -> Result<[u32; 2]> {
    let Some((width, height)) = text.split_once(['x', 'X', '×', ',']) else {
        refuse!("`{text}` is no size: write WxH, such as 1600x900")
    };
    let size = [count(width)?, count(height)?].map(|side| side.min(u32::MAX as usize) as u32);
    check_size(size).map(|()| size)
}
