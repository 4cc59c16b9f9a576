//! The whole window, driven by the labels of its controls through `egui_kittest`.

mod boundaries;
mod colours;
mod controls;
mod doing;
mod file_prompt;
mod files;
mod gallery;
mod help;
mod lessons;
mod links;
mod moving;
mod random;
mod recovery;
mod runs;
mod sketch;
mod slides;

use super::app::{App, Start};
use super::commands::Command;
use super::model::Model;
use super::viewport::stage::Stages;
use crate::Level;
use crate::io::Opened;
use crate::render::camera::Lens;
use crate::render::gpu::Gpu;
use egui::accesskit::Role;
use egui::{Event, Key, PointerButton, Pos2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use std::sync::Arc;

struct Window(Harness<'static, App>);

impl std::ops::Deref for Window {
    type Target = Model;
    fn deref(&self) -> &Model {
        self.0.state().model()
    }
}

#[derive(Debug)]
struct Dropped(std::path::PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &std::path::Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

impl Window {
    /// The harness fails on any control without a label and any symbol without a glyph.
    fn open(case: impl AsRef<std::path::Path>, options: &str) -> Self {
        Self::start(case.as_ref(), options, false)
    }

    /// With the views' pixels, on which a software adapter spends most of a test's time.
    fn open_drawn(case: &str, options: &str) -> Self {
        Self::start(case.as_ref(), options, true)
    }

    fn start(case: &std::path::Path, options: &str, rasterizes: bool) -> Self {
        let opened = Opened::open(case, None).unwrap();
        let start = Start {
            settings: crate::testing::settings(&opened.case, options),
            opened,
            lesson: None,
            link: None,
            failure: None,
        };
        let mut window = Self(
            Harness::builder()
                .with_size([1360.0, 900.0])
                .with_step_dt(0.05)
                .wgpu()
                .build_eframe(|context| {
                    let state = context.wgpu_render_state.as_ref().unwrap();
                    let mut gpu = Gpu::of_window(state, Default::default());
                    gpu.rasterizes = rasterizes;
                    App::new(&context.egui_ctx, gpu, Default::default(), start)
                }),
        );
        window.0.state_mut().do_without_browser();
        window.settle();
        window
    }

    #[track_caller]
    fn until(&mut self, done: impl Fn(&Model) -> bool) {
        self.until_app(|app| done(app.model()));
    }

    #[track_caller]
    fn until_app(&mut self, done: impl Fn(&App) -> bool) {
        /// Only a hang takes so long, however busy the machine is.
        const PATIENCE: std::time::Duration = std::time::Duration::from_secs(1800);
        let started = std::time::Instant::now();
        while started.elapsed() < PATIENCE {
            self.0.step();
            if done(self.0.state()) {
                return self.0.step();
            }
            std::thread::sleep(std::time::Duration::from_millis(3));
        }
        panic!("the window never got there: {:?}", self.notices);
    }

    /// Until nothing is being loaded, solved, played or drawn.
    #[track_caller]
    fn settle(&mut self) {
        self.0.run_steps(2);
        self.until_app(App::is_idle);
    }

    fn carry_out(&mut self, command: Command) {
        self.0.state_mut().carry_out(command);
    }

    fn stages(&self) -> &Stages {
        self.0.state().viewport().stages()
    }

    fn lens(&self) -> Option<Lens> {
        self.0.state().viewport().lens()
    }

    fn level(&self) -> Arc<Level> {
        self.stages().scene().unwrap().level().clone()
    }

    fn shows(&self, text: &str) -> bool {
        self.0.query_all_by_label_contains(text).next().is_some()
    }

    /// A menu's item has its keys after its label.
    #[track_caller]
    fn control<'a>(&'a self, label: &'a str) -> egui_kittest::Node<'a> {
        self.0
            .query_all_by_label(label)
            .last()
            .unwrap_or_else(|| self.0.get_all_by_label_contains(label).last().unwrap())
    }

    /// Each control in turn, such as a menu and then its item.
    #[track_caller]
    fn click(&mut self, labels: &[&str]) {
        for label in labels {
            self.control(label).scroll_to_me();
            self.0.run_steps(8);
            self.control(label).click();
            self.0.run_steps(3);
        }
        self.settle();
    }

    fn press(&mut self, keys: &[Key]) {
        for &key in keys {
            self.0.key_press(key);
            self.0.run_steps(2);
        }
        self.settle();
    }

    fn slide(&mut self, label: &str, value: f64) {
        self.0
            .get_by_role_and_label(Role::Slider, label)
            .set_value_accesskit(value);
        self.0.step();
    }

    /// Replaces the text of a field, and presses Enter.
    fn enter(&mut self, label: &str, text: &str) {
        self.0.get_by_role_and_label(Role::TextInput, label).focus();
        self.0.run_steps(2);
        self.0.key_press_modifiers(egui::Modifiers::COMMAND, Key::A);
        self.0.event(Event::Text(text.into()));
        self.press(&[Key::Enter]);
    }

    fn button(&mut self, pos: Pos2, pressed: bool) {
        self.0.hover_at(pos);
        self.0.step();
        self.0.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Default::default(),
        });
        self.0.step();
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.button(from, true);
        self.0.hover_at(from.lerp(to, 0.5));
        self.0.step();
        self.button(to, false);
        self.settle();
    }

    fn drop_file(&mut self, path: &std::path::Path) {
        self.0
            .input_mut()
            .dropped_files
            .push(Arc::new(Dropped(path.to_owned())));
        self.settle();
    }
}
