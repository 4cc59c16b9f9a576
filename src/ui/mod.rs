//! The window. Imports and calls go one way: `shell`, `app`, `panels`, `viewport`, `commands`, `model`.

mod app;
mod commands;
pub(crate) mod live_rate;
mod model;
mod pacing;
mod panels;
mod shell;
mod viewport;
mod widgets;

pub(crate) mod frame_times;
pub(crate) mod slide_file;

use crate::case::sharing::lesson::Lesson;
use crate::case::sharing::link::Link;
use crate::error::{Fault, Result};
use crate::io::Opened;
use crate::platform::{self, NoWindow, Shelf};
use crate::render::gpu::health::Health;
use crate::render::gpu::{Gpu, device_descriptor, no_adapter};
use eframe::egui_wgpu::{WgpuSetup, WgpuSetupCreateNew};
use model::preferences::Preferences;
use std::sync::Arc;

pub(crate) use app::Start;

pub(crate) enum Outcome {
    Closed,
    NoDisplay,
}

/// Opens what the page's address holds, unless this is one of the page's workers.
pub(crate) fn open_page() {
    if platform::jobs::serve(crate::worker::serve) {
        return;
    }
    let start = |address: &str| -> Result<Start> {
        let path = std::path::Path::new(address);
        let lesson = Lesson::open(path)?;
        let link = Link::at(path)?;
        let step = link.as_ref().map_or(0, |link| link.step);
        let opened = match &lesson {
            Some(lesson) => Opened::open_with(
                &lesson.steps[step].case,
                None,
                &lesson.steps[step].run.assignments(),
            )?,
            None => Opened::open(path, None)?,
        };
        let settings = opened.settings();
        settings.check(opened.case.mesh.dim)?;
        Ok(Start {
            opened,
            settings,
            lesson,
            link,
            failure: None,
        })
    };
    let instead = |fault: Fault| {
        Ok(Start {
            failure: Some(format!("Not opened: {fault}")),
            ..start("cavity")?
        })
    };
    let address = platform::window::page_address().unwrap_or_default();
    // The page shows its own failures.
    _ = start(&address).or_else(instead).and_then(open_window);
}

pub(crate) fn open_window(start: Start) -> Result<Outcome> {
    let mut setup = WgpuSetupCreateNew {
        device_descriptor: Arc::new(device_descriptor),
        ..WgpuSetupCreateNew::without_display_handle()
    };
    let usual = platform::window::BACKENDS | wgpu::Backends::GL;
    setup.instance_descriptor.backends = wgpu::Backends::from_env().unwrap_or(usual);
    let health = Health::default();
    health.hush_panics_once_lost();
    let watched = health.clone();
    let create: eframe::AppCreator = Box::new(move |context| {
        let gpu = Gpu::of_window(
            context
                .wgpu_render_state
                .as_ref()
                .ok_or("the window has no graphics device")?,
            watched,
        );
        let preferences = Preferences::load(context.storage);
        let mut app = app::App::new(&context.egui_ctx, gpu, preferences, start);
        if let Some(folder) = Shelf::usual_place() {
            app.keep_edits_in(folder);
        }
        Ok(Box::new(app))
    });
    let ended = health
        .guarded(|| Ok(platform::window::open(WgpuSetup::CreateNew(setup), create)))
        .map_err(|fault| {
            Fault::failure(format!(
                "{fault}. The next start offers any unsaved edits again"
            ))
        })?;
    match ended {
        Ok(()) => Ok(Outcome::Closed),
        Err(NoWindow::NoDisplay) => Ok(Outcome::NoDisplay),
        Err(NoWindow::NoAdapter(cause)) => Err(no_adapter(cause)),
        Err(NoWindow::Other(cause)) => {
            Err(Fault::failure(format!("cannot open the window: {cause}")))
        }
    }
}

#[cfg(test)]
mod tests;
