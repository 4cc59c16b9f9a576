//! Playing a lesson: its card, and setting the window to each step.

use super::app::App;
use super::preferences::Tab;
use super::state::{Action, Severity, Teaching};
use super::widgets::{Icon, icon_button};
use crate::case::lesson::Lesson;
use crate::case::views::view_target;
use crate::io::Opened;
use crate::render::theme::{Palette, bold};
use egui::{Align, Layout, RichText, Ui};
use std::sync::Arc;

impl App {
    /// `opened` is the step's case, if that is not the one in the window.
    pub fn show_step(&mut self, lesson: Arc<Lesson>, index: usize, opened: Option<Opened>) {
        let step = &lesson.steps[index];
        let base = opened
            .as_ref()
            .map_or_else(|| self.session.current.case.settings(), Opened::settings);
        let settings = step.run.applied_to(base);
        let unmixed = self
            .session
            .current
            .levels
            .iter()
            .all(|level| level.settings == settings);
        match opened {
            Some(opened) => {
                self.session.replace(opened, settings.clone());
                self.case_opened();
            }
            None if unmixed
                && settings == self.session.current.settings
                && self.session.current.job.is_some()
                    == self.session.current.ending().is_none() => {}
            None => {
                self.session
                    .restart(self.session.current.case.clone(), settings.clone(), false)
            }
        }
        if self
            .teaching
            .as_ref()
            .is_none_or(|teaching| !Arc::ptr_eq(&teaching.lesson, &lesson))
        {
            self.session.earlier.retain(|track| track.pinned);
        }
        let session = &mut self.session;
        session.compared = step
            .compare
            .as_ref()
            .map(|changes| session.add_run(changes.applied_to(settings)));
        if let Some(compared) = session.compared {
            session
                .earlier
                .retain(|track| track.pinned || track.id == compared);
        }
        (session.playing, session.catch_up, session.phase) =
            (false, Some(step.level.unwrap_or(usize::MAX)), step.phase);
        (
            self.quantities,
            self.enlarged,
            self.profile,
            self.preferences.tab,
        ) = (step.fields.clone(), None, None, Tab::Run);
        (self.plot.norm, self.plot.against_time) = (step.plot, false);
        self.view.reset();
        match step
            .view
            .as_deref()
            .map(|text| view_target(text, &session.current.case.mesh))
            .transpose()
        {
            Ok(target) => {
                (self.view.camera.target, self.view.fit_colours) = (target, target.is_some())
            }
            Err(error) => self.notify(Severity::Error, error.at(format!("step {}", index + 1))),
        }
        self.teaching = Some(Teaching {
            lesson,
            step: index,
        });
    }

    pub fn turn_page(&mut self, forward: bool) {
        let Some(Teaching { lesson, step }) = &self.teaching else {
            return;
        };
        if let Some(step) = step
            .checked_add_signed(if forward { 1 } else { -1 })
            .filter(|&step| step < lesson.steps.len())
        {
            self.request(Action::Teach(lesson.clone(), step));
        }
    }

    pub fn close_lesson(&mut self) {
        if self.teaching.take().is_some() {
            (self.quantities, self.session.phase) = (self.preferences.quantities(), None);
        }
    }

    pub fn lesson_ui(&mut self, ui: &mut Ui) {
        let Some((lesson, step)) = self
            .teaching
            .as_ref()
            .map(|teaching| (teaching.lesson.clone(), teaching.step))
        else {
            return;
        };
        ui.horizontal(|ui| {
            ui.label(
                RichText::new(&lesson.title)
                    .font(bold(15.0))
                    .color(Palette::of(ui.ctx()).accent),
            );
            ui.weak(format!("{} of {}", step + 1, lesson.steps.len()));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                icon_button(
                    ui,
                    Icon::Close,
                    false,
                    "Close the lesson",
                    "Leave the lesson; the run stays",
                )
                .clicked()
                .then(|| self.close_lesson());
                let pages = [
                    (
                        true,
                        step + 1 < lesson.steps.len(),
                        "Next",
                        "The next step (Page Down)",
                    ),
                    (false, step > 0, "Back", "The step before (Page Up)"),
                ];
                for (forward, enabled, label, tip) in pages {
                    ui.add_enabled(enabled, egui::Button::new(label))
                        .on_hover_text(tip)
                        .clicked()
                        .then(|| self.turn_page(forward));
                }
            });
        });
        ui.label(
            RichText::new(&lesson.steps[step].text)
                .size(15.5)
                .line_height(Some(21.0)),
        );
    }
}
