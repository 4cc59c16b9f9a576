//! The linked views in the middle of the window, and the row of tools above them.

use super::app::{App, Severity};
use super::pointer::Tool;
use super::stage::Stage;
use super::widgets::{Icon, button, icon_button, toggle};
use crate::adapt::{Focus, Level, Refine};
use crate::geometry::Point;
use crate::io::Case;
use crate::mesh::Mesh;
use crate::post::quantity::Quantity;
use crate::render::camera::{Camera, Lens};
use crate::render::export::Subject;
use crate::render::figure::{Side, caption, panes};
use crate::render::layout::{Slot, slots};
use crate::render::theme::{Palette, bold, with_subscripts};
use crate::stokes::Element;
use egui::{Align, FontId, Layout, Rect, Sense, Ui, UiBuilder, vec2};
use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

impl App {
    /// The places in `quantities` of the views on show. Two runs side by side leave room for two of them.
    fn shown_indices(&self) -> Vec<usize> {
        let all = 0..self.quantities.len();
        match self.enlarged.filter(|index| all.contains(index)) {
            Some(index) => vec![index],
            None if self.session.compared.is_some() && all.len() > 2 => vec![0, 2],
            None => all.collect(),
        }
    }

    /// A phase shows what it starts from beside what it makes.
    pub fn shown_quantities(&self) -> Vec<Quantity> {
        let story = [Quantity::PlainMesh, Quantity::Speed, Quantity::Estimator, Quantity::Mesh, Quantity::Refinement];
        match self.session.phase {
            Some(phase) => story[phase as usize..][..2].to_vec(),
            None => self.shown_indices().into_iter().map(|index| self.quantities[index]).collect(),
        }
    }

    /// A level, and the compared run's level with about as many unknowns.
    pub fn subjects(&self, case: &Case, level: &Arc<Level>) -> Vec<Subject> {
        let other = self
            .session
            .compared_track()
            .and_then(|track| Some((track.matching(level)?.clone(), track.case.problem.clone())));
        [Some((level.clone(), case.problem.clone())), other].into_iter().flatten().collect()
    }

    pub fn toggle_enlarged(&mut self, index: usize) {
        (self.enlarged, self.session.phase) = (Some(index).filter(|_| self.enlarged != Some(index)), None);
    }

    pub fn views_ui(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), |ui| self.header_ui(ui)));
        self.notices_ui(ui);
        self.phases_ui(ui);
        self.profile_ui(ui);
        let (area, quantities) = (ui.available_rect_before_wrap(), self.shown_quantities());
        let Some((case, level)) = self.session.shown.clone() else { return };
        let subjects = self.subjects(&case, &level);
        let lay_out = |sides: usize, level: &Level| {
            slots(area, quantities.len() * sides, sides > 1, level.mesh.bounds, ui.pixels_per_point())
        };
        if subjects.len() == 1 {
            self.second_stage = None;
        }
        // Input comes first, so that this frame already shows its effect.
        let sides = 1 + usize::from(self.second_stage.as_ref().is_some_and(|stage| stage.scene().is_some()));
        let slots = lay_out(sides, self.stage.scene().map_or(&level, |scene| scene.level()));
        let wanted = lay_out(subjects.len(), &level)[0].field;
        let responses: Vec<_> = slots
            .iter()
            .zip(0..)
            .map(|(slot, i)| ui.interact(slot.field, ui.scope_id().with(("field", i)), Sense::CLICK | Sense::DRAG))
            .collect();
        for (i, response) in responses.iter().enumerate() {
            self.steer(ui, response, quantities[i / sides]);
            if response.double_clicked() && self.session.phase.is_none() && self.tool == Tool::Move {
                self.shown_indices().get(i / sides).into_iter().for_each(|&index| self.toggle_enlarged(index));
            }
        }
        // The picture of another case stays as it is until it is replaced.
        if Arc::ptr_eq(&case.mesh, &self.session.current.case.mesh) {
            self.view.settle(&level);
            let lens = Lens::new(&self.view.camera, level.mesh.bounds, wanted);
            let needed: Vec<Quantity> =
                quantities.iter().copied().chain(self.profile.as_ref().map(|profile| profile.quantity)).collect();
            self.stage.ask(&subjects[0], &self.view, &needed, &lens);
            if let Some(subject) = subjects.get(1) {
                self.second_stage
                    .get_or_insert_with(|| Stage::new(&self.wake))
                    .ask(subject, &self.view, &needed, &lens);
            }
            self.lens = Some(lens);
        }

        let shown: Vec<Side> =
            [Some(&self.stage), self.second_stage.as_ref()].into_iter().flatten().map_while(Stage::side).collect();
        let panes = panes(&self.view, &quantities, &shown);
        let titles = self.figure.paint(ui.painter(), &self.view, &panes, &slots, ui.input(|input| input.time));
        if self.view.particles && quantities.contains(&Quantity::Speed) {
            ui.ctx().request_repaint_after_secs(1.0 / 40.0);
        }
        let scenes: Vec<_> = [Some(&self.stage), self.second_stage.as_ref()]
            .into_iter()
            .flatten()
            .filter_map(|stage| stage.scene().cloned())
            .collect();
        for (i, title) in titles.into_iter().enumerate() {
            self.annotate(ui, &responses[i], &scenes[i % sides], quantities[i / sides], i % sides == 0);
            if let Some(&index) = self.shown_indices().get(i / sides).filter(|_| self.session.phase.is_none()) {
                self.pane_controls_ui(ui, i, index, title, &slots[i]);
            }
        }
    }

    /// From right to left: the tools, then the caption in what room is left.
    fn header_ui(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.x = 4.0;
        if button(
            ui,
            "Refine here",
            "Refine where I look: zoom in first. It finds flow far too weak for the estimator to notice (R)",
        ) {
            self.refine_here();
        }
        for (tool, label, tip) in [
            (Tool::Seed, "Seed", "Click in a view to start a streamline there (or Ctrl and click)"),
            (Tool::Profile, "Profile", "Drag a line across a view to plot the field along it (or Shift and drag)"),
        ] {
            toggle(ui, self.tool == tool, label, tip)
                .then(|| self.tool = if self.tool == tool { Tool::Move } else { tool });
        }
        button(ui, "Fit", "Show the whole domain (F)").then(|| self.view.camera.target = None);
        if let Some(plane) = self.view.plane {
            let look = |azimuth, elevation| Camera { target: None, azimuth, elevation };
            for (label, camera, tip) in [
                ("z", look(-FRAC_PI_2, FRAC_PI_2), "Look down from the top"),
                ("y", look(-FRAC_PI_2, 0.0), "Look from the front"),
                ("x", look(0.0, 0.0), "Look from the right"),
                ("3D", Camera::facing(plane), "Look at the cutting plane at a slant"),
            ] {
                button(ui, label, tip).then(|| self.view.camera = camera);
            }
        }
        let (palette, mut text) = (Palette::of(ui.ctx()), egui::text::LayoutJob::default());
        let title = &self.session.shown.as_ref().map_or(&self.session.current.case, |shown| &shown.0).title;
        let details = match (self.stage.scene(), self.view.preview) {
            (Some(scene), Some(theta)) if scene.level().marked().is_some() => {
                super::timeline::share_held(scene.level(), theta)
            }
            (Some(scene), _) => caption(scene.level()),
            (None, _) => String::new(),
        };
        // The settings matter more than the title, where there is no room for both.
        if 8.6 * title.chars().count() as f32 + 6.6 * (details.chars().count() as f32) < ui.available_width() {
            text.append(
                title,
                6.0,
                egui::TextFormat { valign: Align::Center, ..egui::TextFormat::simple(bold(16.0), palette.ink) },
            );
        }
        let colour = if self.view.preview.is_some() { palette.accent } else { palette.faint };
        text.append(
            &details,
            10.0,
            egui::TextFormat { valign: Align::Center, ..egui::TextFormat::simple(FontId::proportional(13.5), colour) },
        );
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(egui::Label::new(text).truncate()));
    }

    fn notices_ui(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui.ctx());
        let mut dismissed = |severity: Severity, text: &str| {
            let colour = [palette.accent, palette.warning, palette.error][severity as usize];
            let frame = egui::Frame::NONE
                .fill(palette.paper.lerp_to_gamma(colour, 0.12))
                .stroke((1.0, colour))
                .corner_radius(5)
                .inner_margin(5);
            let contents = |ui: &mut Ui| {
                let closed = icon_button(ui, Icon::Close, false, "Dismiss", "Hide this message").clicked();
                ui.with_layout(Layout::top_down(Align::LEFT), |ui| {
                    ui.add(egui::Label::new(text).wrap().selectable(true))
                });
                closed
            };
            frame
                .show(ui, |ui| {
                    ui.horizontal_top(|ui| ui.with_layout(Layout::right_to_left(Align::TOP), contents).inner).inner
                })
                .inner
        };
        self.session.current.failure.take_if(|failure| dismissed(Severity::Error, failure));
        self.notices.retain(|(severity, text)| !dismissed(*severity, text));
    }

    /// The menu on a view's title, and the button that makes it fill the window.
    fn pane_controls_ui(&mut self, ui: &mut Ui, number: usize, index: usize, title: Rect, slot: &Slot) {
        let (palette, name) = (Palette::of(ui.ctx()), format!("Field of view {}", number + 1));
        let area = Rect::from_min_max(title.min - vec2(4.0, 2.0), title.max + vec2(16.0, 2.0));
        let response = ui
            .interact(area, ui.scope_id().with(&name), Sense::click())
            .on_hover_text(format!("{}. Click to show another field", self.quantities[index].meaning()));
        response.widget_info(|| egui::WidgetInfo::labeled(egui::accesskit::Role::Button, true, &name));
        let arrow = [vec2(-4.0, -1.5), vec2(4.0, -1.5), vec2(0.0, 3.0)]
            .map(|corner| area.right_center() - vec2(8.0, 0.0) + corner);
        ui.painter().add(egui::Shape::convex_polygon(arrow.to_vec(), palette.faint, egui::Stroke::NONE));
        if response.hovered() || response.has_focus() {
            ui.painter().rect_stroke(area, 5.0, (1.0, palette.accent), egui::StrokeKind::Middle);
        }
        egui::Popup::menu(&response).show(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let spatial = self.view.plane.is_some();
            for (_, quantity) in Quantity::names().into_iter().filter(|named| spatial || named.1 != Quantity::VelocityZ)
            {
                let label = with_subscripts(quantity.title(), FontId::proportional(13.5), palette.ink);
                ui.selectable_value(&mut self.quantities[index], quantity, label).on_hover_text(quantity.meaning());
            }
        });
        let corner = Rect::from_center_size(slot.title.right_center() - vec2(12.0, 0.0), vec2(22.0, 22.0));
        let (icon, verb) =
            if self.enlarged.is_some() { (Icon::Restore, "Restore") } else { (Icon::Enlarge, "Enlarge") };
        let tip = format!("Fill the window with this view, or go back to all ({}, or a double click)", index + 1);
        if icon_button(
            &mut ui.new_child(UiBuilder::new().max_rect(corner)),
            icon,
            false,
            &format!("{verb} view {}", number + 1),
            &tip,
        )
        .clicked()
        {
            self.toggle_enlarged(index);
        }
    }

    /// Runs again with a focus on the middle of the view, or on a corner of the domain near it.
    pub fn refine_here(&mut self) {
        let (Some(lens), track) = (self.lens, &self.session.current) else { return };
        let (mesh, mut settings) = (&track.case.mesh, track.settings.clone());
        let size = lens.scale * f64::from(lens.rect.size().min_elem());
        let centre = lens.pick(lens.rect.center(), self.view.field_plane()).unwrap_or(lens.centre);
        let in_view =
            corners(mesh).into_iter().filter(|&corner| lens.visible().contains(corner) && size < mesh.bounds.extent());
        let point = in_view.min_by(|a, b| a.distance(centre).total_cmp(&b.distance(centre))).unwrap_or(centre);
        settings.focus = Some(Focus::new(&point.to_array()[..mesh.dim], size / 40.0));
        settings.element = Element::continuous(settings.element.velocity_order(), settings.element.pressure_order());
        (settings.refine, settings.levels, settings.tolerance) = (Refine::Adaptive, Some(100), None);
        settings.max_dofs = settings.max_dofs.max(Some(30_000));
        self.change_settings(settings);
        (self.view.fit_colours, self.session.playing, self.session.catch_up) = (true, false, Some(usize::MAX));
    }
}

/// The vertices at which a plane mesh's boundary turns by more than about 30°.
fn corners(mesh: &Mesh) -> Vec<Point> {
    let (mut normals, mut corners) = (std::collections::HashMap::new(), Vec::new());
    for (cell, face, _) in mesh.boundary_faces().filter(|_| mesh.dim == 2) {
        let normal = mesh.simplex(cell).normal(face);
        for vertex in (0..3).filter(|&i| i != face).map(|i| mesh.vertices(cell)[i] as usize) {
            corners.extend(
                normals.insert(vertex, normal).filter(|other| normal.dot(*other) < 0.87).map(|_| mesh.points[vertex]),
            );
        }
    }
    corners
}
