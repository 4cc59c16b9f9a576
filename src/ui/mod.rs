//! The window: its state in `app`, `session`, `stage` and `document`, and a file for each panel.

mod app;
mod appearance;
mod chart;
mod dialogs;
mod document;
pub(crate) mod frame_times;
mod keys;
mod lesson;
mod menu;
mod output;
mod plot;
mod pointer;
mod preferences;
mod problem;
mod profile;
mod session;
mod settings;
mod sidebar;
mod stage;
mod timeline;
mod views;
mod widgets;

pub(crate) use app::Start;

use crate::error::{Error, Result};
use crate::render::colours::Map;
use crate::render::gpu::{Gpu, device_descriptor, no_adapter};
use eframe::egui_wgpu::{WgpuSetup, WgpuSetupCreateNew};
use std::sync::Arc;

pub(crate) enum Outcome {
    Closed,
    NoDisplay,
}

pub(crate) fn open_window(start: Start) -> Result<Outcome> {
    let viewport = egui::ViewportBuilder::default().with_app_id("stokescope").with_icon(icon());
    let viewport = viewport.with_inner_size([1360.0, 900.0]).with_min_inner_size([760.0, 500.0]);
    let mut options = eframe::NativeOptions { viewport, dithering: false, ..Default::default() };
    let setup = WgpuSetupCreateNew {
        device_descriptor: Arc::new(device_descriptor),
        ..WgpuSetupCreateNew::without_display_handle()
    };
    options.wgpu_options.wgpu_setup = WgpuSetup::CreateNew(setup);
    let create: eframe::AppCreator = Box::new(|context| {
        let gpu = Gpu::of_window(context.wgpu_render_state.as_ref().ok_or("the window has no graphics device")?);
        Ok(Box::new(app::App::new(&context.egui_ctx, gpu, preferences::Preferences::load(context.storage), start)))
    });
    match eframe::run_native("stokescope", options, create) {
        Ok(()) => Ok(Outcome::Closed),
        Err(eframe::Error::WinitEventLoop(_)) => Ok(Outcome::NoDisplay),
        Err(eframe::Error::Wgpu(cause)) => Err(no_adapter(cause)),
        Err(cause) => Err(Error::Failure(format!("cannot open the window: {cause}"))),
    }
}

/// A vortex under a lid.
fn icon() -> egui::IconData {
    const SIDE: u32 = 96;
    let pixel = |i: u32| {
        let [x, y] = [i % SIDE, i / SIDE].map(|index| (f64::from(index) + 0.5) / f64::from(SIDE));
        let psi = (4.0 * x * (1.0 - x)) * 6.75 * y * (1.0 - y).powi(2);
        let line = (1.0 - ((3.6 * psi).fract() - 0.5).abs() / 0.16).max(0.0);
        let outside = [x, y].map(|c| ((c - 0.5).abs() - 0.32).max(0.0));
        let [r, g, b, _] =
            Map::Viridis.colour(0.9 - 0.85 * y).lerp_to_gamma(egui::Color32::WHITE, line as f32).to_array();
        [r, g, b, (255.0 * f64::from(SIDE) * (0.18 - outside[0].hypot(outside[1]))) as u8]
    };
    egui::IconData { rgba: (0..SIDE * SIDE).flat_map(pixel).collect(), width: SIDE, height: SIDE }
}

#[cfg(test)]
mod tests;
