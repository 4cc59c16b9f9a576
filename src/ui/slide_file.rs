//! A lesson's step as a picture. The window itself draws it, so it is the slide that F5 shows.

use super::app::{App, Start};
use super::commands::{Command, DyeCommand};
use super::model::notices::Severity;
use super::panels::teaching::slide::SLIDE;
use crate::control::Control;
use crate::error::{Fault, Result};
use crate::render::export::check_fits;
use crate::render::gpu::Gpu;
use crate::render::offscreen::Offscreen;
use image::RgbaImage;
use std::time::Duration;

/// `step` counts from 0. Those before it are passed through, since they have a say in its colours.
pub(crate) fn draw(
    gpu: Gpu,
    start: Start,
    step: usize,
    size: [u32; 2],
    dark: bool,
    control: &Control,
) -> Result<RgbaImage> {
    /// Panels find their sizes a frame late.
    const FRAMES_TO_SETTLE: usize = 3;
    const PAUSE: Duration = Duration::from_millis(30);
    check_fits(&gpu, size)?;
    let pixels_per_point = (egui::vec2(size[0] as f32, size[1] as f32) / SLIDE).min_elem();
    let screen = Offscreen::new(gpu, size, pixels_per_point, dark);
    let mut app = App::new(
        &screen.context,
        screen.gpu.clone(),
        Default::default(),
        start,
    );
    app.carry_out(Command::Present(true));
    let mut triangles = Vec::new();
    for page in 0..=step {
        if page > 0 {
            app.carry_out(Command::TurnPage(true));
        }
        let mut settled = 0;
        while settled < FRAMES_TO_SETTLE {
            control.check()?;
            triangles = screen.frame(Vec::new(), |ui| app.show(ui));
            screen.finish()?;
            app.carry_out(Command::Dye(DyeCommand::Skip));
            check(&app)?;
            settled = if app.is_idle() { settled + 1 } else { 0 };
            std::thread::sleep(PAUSE);
        }
    }
    pollster::block_on(screen.pixels(&triangles))
}

/// A slide with an error on it is no slide.
fn check(app: &App) -> Result<()> {
    let model = app.model();
    if let Some((_, message)) = model
        .notices
        .iter()
        .find(|notice| notice.0 == Severity::Error)
    {
        return Err(Fault::input(message));
    }
    let tracks = [&model.session.current]
        .into_iter()
        .chain(model.session.compared_track());
    match tracks.filter_map(|track| track.failure.as_ref()).next() {
        Some(failure) => Err(Fault::failure(failure)),
        None => Ok(()),
    }
}
