//! The messages above the views.

use crate::render::theme::Palette;
use crate::ui::commands::{Command, Commands};
use crate::ui::model::notices::{Notices, Severity};
use crate::ui::widgets::icons::{Icon, icon_button};
use egui::{Align, Layout, Ui};

pub(crate) struct NoticeList<'a> {
    pub failure: Option<&'a str>,
    pub notices: &'a Notices,
}

impl NoticeList<'_> {
    pub fn show(&self, ui: &mut Ui, commands: &mut Commands) {
        let palette = Palette::of(ui.ctx());
        let mut dismissed = |severity: Severity, text: &str| {
            let colour = [palette.accent, palette.warning, palette.error][severity as usize];
            let card = egui::Frame::NONE
                .fill(palette.paper.lerp_to_gamma(colour, 0.12))
                .stroke((1.0, colour))
                .corner_radius(5)
                .inner_margin(5);
            let contents = |ui: &mut Ui| {
                let closed =
                    icon_button(ui, Icon::Close, false, "Dismiss", "Hide this message").clicked();
                ui.with_layout(Layout::top_down(Align::LEFT), |ui| {
                    ui.add(egui::Label::new(text).wrap().selectable(true))
                });
                closed
            };
            card.show(ui, |ui| {
                ui.horizontal_top(|ui| {
                    ui.with_layout(Layout::right_to_left(Align::TOP), contents)
                        .inner
                })
                .inner
            })
            .inner
        };
        if let Some(failure) = self.failure
            && dismissed(Severity::Error, failure)
        {
            commands.push(Command::DismissFailure);
        }
        for (severity, text) in self.notices.iter() {
            if dismissed(*severity, text) {
                commands.push(Command::DismissNotice(text.clone()));
            }
        }
    }
}
