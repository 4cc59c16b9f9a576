//! How many flows a second follow a dragged hole, measured without a display.

use super::app::{App, Start};
use super::commands::{Command, SketchCommand};
use crate::error::{Fault, Result};
use crate::geometry::{Bounds, Point};
use crate::render::gpu::Gpu;
use crate::render::offscreen::Offscreen;
use egui::{Event, PointerButton};
use std::time::{Duration, Instant};

const DRAG: Duration = Duration::from_secs(5);
/// Of a screen at 120 Hz, which is about as often as a mouse reports.
const FRAME: Duration = Duration::from_micros(8_333);

/// Drags the first hole round a small circle, and counts the flows that are shown with their streamlines.
/// None if the case has no hole.
pub(crate) fn measure(mut gpu: Gpu, start: Start) -> Result<Option<f64>> {
    gpu.rasterizes = false;
    let screen = Offscreen::new(gpu, [1600, 1000], 1.0, false);
    let mut app = App::new(
        &screen.context,
        screen.gpu.clone(),
        Default::default(),
        start,
    );
    let frame = |app: &mut App, events: Vec<Event>| {
        let started = Instant::now();
        screen.frame(events, |ui| app.show(ui));
        screen.finish()?;
        std::thread::sleep(FRAME.saturating_sub(started.elapsed()));
        Ok::<(), Fault>(())
    };
    app.carry_out(Command::Sketch(SketchCommand::Open(true)));
    let sketching = app.model().sketching.as_ref();
    let Some(hole) = sketching.and_then(|sketching| sketching.sketch.figures.get(1)) else {
        return Ok(None);
    };
    let hole = Bounds::around(hole.points());
    app.carry_out(Command::FollowToEnd);
    while !app.is_idle() {
        frame(&mut app, Vec::new())?;
    }
    let Some(lens) = app.viewport().lens() else {
        return Ok(None);
    };
    let pos = lens.project(hole.centre());
    let press = Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed: true,
        modifiers: Default::default(),
    };
    frame(&mut app, vec![Event::PointerMoved(pos)])?;
    frame(&mut app, vec![press])?;

    let started = Instant::now();
    let mut shown = Vec::new();
    while started.elapsed() < DRAG {
        let (sin, cos) = (6.0 * started.elapsed().as_secs_f64()).sin_cos();
        let point = hole.centre() + Point::new(cos, sin, 0.0) * hole.extent() / 4.0;
        frame(&mut app, vec![Event::PointerMoved(lens.project(point))])?;
        for side in app.viewport().stages().sides() {
            let level = &side.scene.request.level;
            let is_traced = side
                .streamlines
                .is_some_and(|lines| lines.request.level == *level);
            if is_traced && level.number == 0 && shown.last() != Some(level) {
                shown.push(level.clone());
            }
        }
    }
    Ok(Some(shown.len() as f64 / started.elapsed().as_secs_f64()))
}
