//! The time that the window's thread spends on a frame, measured without a display.

use super::app::{App, Start};
use super::commands::Command;
use crate::error::{Fault, Result};
use crate::render::gpu::Gpu;
use crate::render::offscreen::Offscreen;
use egui::{Event, PointerButton, Pos2, vec2};
use std::time::{Duration, Instant};

/// Its name, and its frames' milliseconds, sorted.
type Gesture = (&'static str, Vec<f64>);

/// On the run's last level, whose number of cells comes first.
/// The device is waited for between frames, so rasterization is not counted.
pub(crate) fn measure(gpu: Gpu, start: Start) -> Result<(usize, Vec<Gesture>)> {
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
        let milliseconds = 1e3 * started.elapsed().as_secs_f64();
        screen.finish().map(|()| milliseconds)
    };
    app.carry_out(Command::FollowToEnd);
    while !app.is_idle() {
        frame(&mut app, Vec::new())?;
        if let Some(failure) = &app.model().session.current.failure {
            return Err(Fault::failure(failure.clone()));
        }
        std::thread::sleep(Duration::from_millis(200));
    }
    frame(&mut app, Vec::new())?;
    let cells = app
        .viewport()
        .stages()
        .scene()
        .map_or(0, |scene| scene.level().cells());
    let mut gestures = Vec::new();
    for (name, from) in [
        (
            "panning",
            app.viewport()
                .lens()
                .map_or(Pos2::ZERO, |lens| lens.rect.center()),
        ),
        ("dragging θ", app.sliders().theta_middle()),
    ] {
        let button = |pressed| Event::PointerButton {
            pos: from,
            button: PointerButton::Primary,
            pressed,
            modifiers: Default::default(),
        };
        frame(&mut app, vec![Event::PointerMoved(from)])?;
        frame(&mut app, vec![button(true)])?;
        // Sixty frames, twice to and fro, within the length of the slider.
        let moves = (1..=60).map(|i| {
            frame(
                &mut app,
                vec![Event::PointerMoved(
                    from + vec2((0.2 * i as f32).sin() * 45.0, 0.0),
                )],
            )
        });
        let mut times = moves.collect::<Result<Vec<f64>>>()?;
        if app.model().view.camera.target.is_none()
            || app.model().view.preview.is_some() != (name != "panning")
        {
            return Err(Fault::failure(format!(
                "{name} had no effect; the run must be adaptive and plane"
            )));
        }
        frame(&mut app, vec![button(false)])?;
        times.sort_by(f64::total_cmp);
        gestures.push((name, times));
    }
    Ok((cells, gestures))
}
