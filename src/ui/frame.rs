//! The order of one frame: keys, news from the threads, then each panel.

use super::app::App;
use super::state::Severity;
use crate::error::Result;
use crate::render::theme;
use egui::{Ui, ViewportCommand};

impl App {
    pub fn show(&mut self, ui: &mut Ui) {
        self.keys();
        self.receive();
        (self.view.preview, self.view.boundary) = (None, None);
        self.hover.next_frame();
        let bar =
            egui::Frame::side_top_panel(ui.style()).inner_margin(egui::Margin::symmetric(8, 5));
        egui::Panel::top("top").frame(bar).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                self.menus_ui(ui);
                self.sliders_ui(ui);
            })
        });
        egui::Panel::bottom("timeline")
            .frame(bar)
            .show(ui, |ui| self.timeline_ui(ui));
        if self.teaching.is_some() {
            egui::Panel::bottom("lesson")
                .frame(bar.inner_margin(10))
                .show(ui, |ui| self.lesson_ui(ui));
        }
        if self.preferences.sidebar {
            let sizes = 290.0..=(0.45 * ui.available_width()).max(290.0);
            egui::Panel::right("sidebar")
                .frame(bar)
                .default_size(320.0)
                .size_range(sizes)
                .show(ui, |ui| self.sidebar_ui(ui));
        }
        let paper = egui::Frame::NONE
            .fill(theme::Palette::of(ui.ctx()).paper)
            .inner_margin(6);
        egui::CentralPanel::no_frame()
            .frame(paper)
            .show(ui, |ui| self.views_ui(ui));
        self.dialogs_ui();
    }

    fn receive(&mut self) {
        self.update_document();
        if let Some(wait) = self.session.update(
            self.context.input(|input| input.time),
            self.preferences.levels_a_second,
        ) {
            self.context.request_repaint_after_secs(wait as f32);
        }
        let mut outcomes: Vec<Result<String>> = Vec::new();
        self.exports.retain(|export| {
            export
                .try_recv()
                .map(|outcome| outcomes.push(outcome))
                .is_err()
        });
        outcomes.extend(
            self.second_stage
                .iter_mut()
                .chain([&mut self.stage])
                .filter_map(|stage| stage.poll().err())
                .map(Err),
        );
        for outcome in outcomes {
            match outcome {
                Ok(done) => self.notify(Severity::Note, done),
                Err(error) => self.notify(Severity::Error, error),
            }
        }
        let title = format!(
            "{}{} – stokescope",
            self.session.current.case.title,
            if self.document.edited {
                " (edited)"
            } else {
                ""
            }
        );
        if title != self.title {
            self.title = title.clone();
            self.context
                .send_viewport_cmd(ViewportCommand::Title(crate::files::text::printable(
                    &title,
                )));
        }
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        if self.teaching.is_none() {
            self.preferences.fields = self
                .quantities
                .iter()
                .map(|quantity| quantity.name())
                .collect::<Vec<_>>()
                .join(",");
        }
        self.preferences.store(storage);
    }

    fn on_exit(&mut self) {
        // A file that is being written gets finished.
        self.exports.drain(..).for_each(|export| _ = export.recv());
    }
}
