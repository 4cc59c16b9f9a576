//! The window. Imports and calls go one way: `app`, `panels`, `viewport`, `commands`, `model`.

mod app;
mod commands;
pub(crate) mod live_rate;
mod model;
mod pacing;
mod panels;
mod viewport;
mod widgets;

pub(crate) mod frame_times;
pub(crate) mod slide_file;

use crate::error::{Fault, Result};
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

pub(crate) fn open_window(start: Start) -> Result<Outcome> {
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../assets/icon.png"));
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("stokescope")
        .with_icon(icon.unwrap_or_default());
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
    #[cfg(target_os = "macos")]
    {
        // The default menu's Cmd+Q ends the program before it can ask about unsaved edits.
        use winit::platform::macos::EventLoopBuilderExtMacOS;
        options.event_loop_builder = Some(Box::new(|builder| _ = builder.with_default_menu(false)));
    }
    let health = Health::default();
    health.hush_panics_once_lost();
    let create: eframe::AppCreator = Box::new(|context| {
        let gpu = Gpu::of_window(
            context
                .wgpu_render_state
                .as_ref()
                .ok_or("the window has no graphics device")?,
            health.clone(),
        );
        let preferences = Preferences::load(context.storage);
        let mut app = app::App::new(&context.egui_ctx, gpu, preferences, start);
        if let Some(folder) = eframe::storage_dir("stokescope") {
            app.keep_edits_in(folder.join("unsaved"));
        }
        Ok(Box::new(app))
    });
    let ended = health
        .guarded(|| Ok(eframe::run_native("stokescope", options, create)))
        .map_err(|fault| {
            Fault::failure(format!(
                "{fault}. The next start offers any unsaved edits again"
            ))
        })?;
    match ended {
        Ok(()) => Ok(Outcome::Closed),
        Err(eframe::Error::WinitEventLoop(_)) => Ok(Outcome::NoDisplay),
        Err(eframe::Error::Wgpu(cause)) => Err(no_adapter(cause)),
        Err(cause) => Err(Fault::failure(format!("cannot open the window: {cause}"))),
    }
}

#[cfg(test)]
mod tests;
