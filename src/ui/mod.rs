//! The window. Imports and calls go one way: `app`, `panels`, `viewport`, `commands`, `model`.

mod app;
mod commands;
mod icon;
mod model;
mod panels;
mod viewport;
mod widgets;

pub(crate) mod frame_times;
pub(crate) mod slide_file;

use crate::error::{Fault, Result};
use crate::render::gpu::{Gpu, device_descriptor, no_adapter};
use eframe::egui_wgpu::{WgpuSetup, WgpuSetupCreateNew};
use model::preferences::Preferences;
use std::sync::Arc;

pub(crate) use app::Start;

pub(crate) enum Outcome {
    Closed,
    NoDisplay,
}

pub(crate) fn open_window(start: Start) -> Result<Outcome> {
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("stokescope")
        .with_icon(icon::icon());
    let viewport = viewport
        .with_inner_size([1360.0, 900.0])
        .with_min_inner_size([760.0, 500.0]);
    let mut options = eframe::NativeOptions {
        viewport,
        dithering: false,
        ..Default::default()
    };
    let setup = WgpuSetupCreateNew {
        device_descriptor: Arc::new(device_descriptor),
        ..WgpuSetupCreateNew::without_display_handle()
    };
    options.wgpu_options.wgpu_setup = WgpuSetup::CreateNew(setup);
    let create: eframe::AppCreator = Box::new(|context| {
        let gpu = Gpu::of_window(
            context
                .wgpu_render_state
                .as_ref()
                .ok_or("the window has no graphics device")?,
        );
        Ok(Box::new(app::App::new(
            &context.egui_ctx,
            gpu,
            Preferences::load(context.storage),
            start,
        )))
    });
    match eframe::run_native("stokescope", options, create) {
        Ok(()) => Ok(Outcome::Closed),
        Err(eframe::Error::WinitEventLoop(_)) => Ok(Outcome::NoDisplay),
        Err(eframe::Error::Wgpu(cause)) => Err(no_adapter(cause)),
        Err(cause) => Err(Fault::failure(format!("cannot open the window: {cause}"))),
    }
}

#[cfg(test)]
mod tests;
