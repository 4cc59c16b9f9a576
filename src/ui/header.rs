//! Above the views: the caption, the tools and the messages.

use super::app::App;
use super::phases::share_held;
use super::state::{Severity, Tool};
use super::widgets::{Icon, button, icon_button, toggle};
use crate::render::camera::Camera;
use crate::render::figure::caption;
use crate::render::theme::{Palette, bold};
use egui::{Align, FontId, Layout, Ui};
use std::f64::consts::FRAC_PI_2;

impl App {
    /// From right to left: the tools, then the caption in what room is left.
    pub fn header_ui(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.x = 4.0;
        if button(
            ui,
            "Refine here",
            "Refine where I look: zoom in first. It finds flow far too weak for the estimator to notice (R)",
        ) {
            self.refine_here();
        }
        for (tool, label, tip) in [
            (
                Tool::Seed,
                "Seed",
                "Click in a view to start a streamline there (or Ctrl and click)",
            ),
            (
                Tool::Profile,
                "Profile",
                "Drag a line across a view to plot the field along it (or Shift and drag)",
            ),
        ] {
            toggle(ui, self.tool == tool, label, tip)
                .then(|| self.tool = if self.tool == tool { Tool::Move } else { tool });
        }
        button(ui, "Fit", "Show the whole domain (F)").then(|| self.view.camera.target = None);
        if let Some(plane) = self.view.plane {
            let look = |azimuth, elevation| Camera {
                target: None,
                azimuth,
                elevation,
            };
            for (label, camera, tip) in [
                ("z", look(-FRAC_PI_2, FRAC_PI_2), "Look down from the top"),
                ("y", look(-FRAC_PI_2, 0.0), "Look from the front"),
                ("x", look(0.0, 0.0), "Look from the right"),
                (
                    "3D",
                    Camera::facing(plane),
                    "Look at the cutting plane at a slant",
                ),
            ] {
                button(ui, label, tip).then(|| self.view.camera = camera);
            }
        }
        let (palette, mut text) = (Palette::of(ui.ctx()), egui::text::LayoutJob::default());
        let title = &self
            .session
            .shown
            .as_ref()
            .map_or(&self.session.current.case, |shown| &shown.0)
            .title;
        let details = match (self.stage.scene(), self.view.preview) {
            (Some(scene), Some(theta)) if scene.level().marked().is_some() => {
                share_held(scene.level(), theta)
            }
            (Some(scene), _) => caption(scene.level()),
            (None, _) => String::new(),
        };
        // The settings matter more than the title, where there is no room for both.
        if 8.6 * title.chars().count() as f32 + 6.6 * (details.chars().count() as f32)
            < ui.available_width()
        {
            text.append(
                title,
                6.0,
                egui::TextFormat {
                    valign: Align::Center,
                    ..egui::TextFormat::simple(bold(16.0), palette.ink)
                },
            );
        }
        let colour = if self.view.preview.is_some() {
            palette.accent
        } else {
            palette.faint
        };
        text.append(
            &details,
            10.0,
            egui::TextFormat {
                valign: Align::Center,
                ..egui::TextFormat::simple(FontId::proportional(13.5), colour)
            },
        );
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.add(egui::Label::new(text).truncate())
        });
    }

    pub fn notices_ui(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui.ctx());
        let mut dismissed = |severity: Severity, text: &str| {
            let colour = [palette.accent, palette.warning, palette.error][severity as usize];
            let frame = egui::Frame::NONE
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
            frame
                .show(ui, |ui| {
                    ui.horizontal_top(|ui| {
                        ui.with_layout(Layout::right_to_left(Align::TOP), contents)
                            .inner
                    })
                    .inner
                })
                .inner
        };
        self.session
            .current
            .failure
            .take_if(|failure| dismissed(Severity::Error, failure));
        self.notices
            .retain(|(severity, text)| !dismissed(*severity, text));
    }
}
