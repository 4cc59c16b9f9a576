//! Above the views: the caption and the tools.

use crate::case::release::Release;
use crate::post::scene::Scene;
use crate::render::camera::Camera;
use crate::render::figure::caption;
use crate::render::phases::share_held;
use crate::render::theme::{Palette, bold};
use crate::render::view::View;
use crate::ui::commands::{Command, Commands, ReleaseCommand, SketchCommand};
use crate::ui::model::Tool;
use crate::ui::model::session::Session;
use crate::ui::widgets::{button, toggle, with_command_key};
use egui::{Align, FontId, Layout, Ui};
use std::f64::consts::FRAC_PI_2;

/// The mean width of a letter, in points.
const TITLE_LETTER: f32 = 8.6;
const DETAIL_LETTER: f32 = 6.6;

pub(crate) struct Header<'a> {
    pub session: &'a Session,
    pub view: &'a View,
    pub scene: Option<&'a Scene>,
    pub tool: Tool,
    pub is_sketching: bool,
    pub is_released: bool,
}

impl Header<'_> {
    /// From right to left: the tools, then the caption in what room is left.
    pub fn show(&self, ui: &mut Ui, commands: &mut Commands) {
        /// In points. With less, the tools fold into a menu.
        const ROOM: [f32; 2] = [560.0, 720.0];
        ui.spacing_mut().item_spacing.x = 4.0;
        if ui.available_width() < ROOM[usize::from(self.view.plane.is_some())] {
            ui.menu_button("Tools", |ui| self.tools_ui(ui, commands))
                .response
                .on_hover_text("Edit, refine, seed, profile and fit");
        } else {
            self.tools_ui(ui, commands);
        }
        self.caption_ui(ui);
    }

    fn tools_ui(&self, ui: &mut Ui, commands: &mut Commands) {
        let edit = ui.add_enabled(
            self.session.current.case.is_drawn(),
            egui::Button::new("Edit shape").selected(self.is_sketching),
        );
        let edit = edit
            .on_hover_text("Drag the shape, and watch the flow follow (E)")
            .on_disabled_hover_text("This shape cannot be redrawn here");
        commands.extend(
            edit.clicked()
                .then_some(Command::Sketch(SketchCommand::Open(!self.is_sketching))),
        );
        let case = &self.session.current.case;
        if !case.problem.bodies.is_empty() {
            let refusal = Release::check(case)
                .err()
                .map(|fault| format!("Not here: {}", fault.cause));
            let release = ui.add_enabled(
                refusal.is_none(),
                egui::Button::new("Release").selected(self.is_released),
            );
            let release = release
                .on_hover_text("Let the free bodies move, or put them back")
                .on_disabled_hover_text(refusal.unwrap_or_default());
            let command = if self.is_released {
                ReleaseCommand::PutBack
            } else {
                ReleaseCommand::Start
            };
            commands.extend(release.clicked().then_some(Command::Release(command)));
        }
        let refine = ui
            .button("Refine here")
            .on_hover_text("Refine towards the ring; zoom in first (R)");
        if refine.hovered() || refine.has_focus() {
            commands.push(Command::PreviewFocus);
        }
        if refine.clicked() {
            commands.push(Command::RefineHere);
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
            if toggle(ui, self.tool == tool, label, &with_command_key(ui, tip)) {
                commands.push(Command::SetTool(if self.tool == tool {
                    Tool::Move
                } else {
                    tool
                }))
            }
        }
        if button(ui, "Fit", "Show the whole domain (F)") {
            commands.push(Command::LookAt(None));
        }
        if let Some(plane) = self.view.plane {
            let look = |azimuth, elevation| Camera {
                target: None,
                frame: self.view.camera.frame,
                part: None,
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
                if button(ui, label, tip) {
                    commands.push(Command::SetCamera(camera));
                }
            }
        }
    }

    fn caption_ui(&self, ui: &mut Ui) {
        let palette = Palette::of(ui.ctx());
        let mut text = egui::text::LayoutJob::default();
        let title = &self
            .session
            .shown
            .as_ref()
            .map_or(&self.session.current.case, |shown| &shown.0)
            .title;
        let details = match (self.scene, self.view.preview) {
            (Some(scene), Some(theta)) if scene.level().marked().is_some() => {
                share_held(scene.level(), theta)
            }
            (Some(scene), _) => caption(scene.level()),
            (None, _) => String::new(),
        };
        // The settings matter more than the title, where there is no room for both.
        if TITLE_LETTER * title.chars().count() as f32
            + DETAIL_LETTER * (details.chars().count() as f32)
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
}
