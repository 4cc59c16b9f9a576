//! The linked views in the middle of the window.

use super::app::App;
use super::stage::Stage;
use super::state::Tool;
use super::widgets::{Icon, icon_button};
use crate::adapt::Level;
use crate::adapt::doubts::lost_fluid;
use crate::case::Case;
use crate::post::quantity::Quantity;
use crate::render::banner;
use crate::render::camera::Lens;
use crate::render::export::{Subject, warning_about};
use crate::render::layout::{Slot, slots};
use crate::render::pane::{Side, panes};
use crate::render::theme::Palette;
use crate::render::typeset::with_subscripts;
use egui::{Align, FontId, Layout, Rect, Sense, Ui, UiBuilder, vec2};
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
        let story = [
            Quantity::PlainMesh,
            Quantity::Speed,
            Quantity::Estimator,
            Quantity::Mesh,
            Quantity::Refinement,
        ];
        match self.session.phase {
            Some(phase) => story[phase as usize..][..2].to_vec(),
            None => self
                .shown_indices()
                .into_iter()
                .map(|index| self.quantities[index])
                .collect(),
        }
    }

    /// A level, and the compared run's level with about as many unknowns.
    pub fn subjects(&self, case: &Case, level: &Arc<Level>) -> Vec<Subject> {
        let other = self
            .session
            .compared_track()
            .and_then(|track| Some((track.matching(level)?.clone(), track.case.problem.clone())));
        [Some((level.clone(), case.problem.clone())), other]
            .into_iter()
            .flatten()
            .collect()
    }

    pub fn toggle_enlarged(&mut self, index: usize) {
        (self.enlarged, self.session.phase) =
            (Some(index).filter(|_| self.enlarged != Some(index)), None);
    }

    pub fn views_ui(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.header_ui(ui)
            })
        });
        self.notices_ui(ui);
        self.phases_ui(ui);
        self.floating_profile_ui(ui);
        let Some((case, level)) = self.session.shown.clone() else {
            return;
        };
        let subjects = self.subjects(&case, &level);
        self.warning_ui(ui, &subjects);
        let (area, quantities) = (ui.available_rect_before_wrap(), self.shown_quantities());
        let lay_out = |sides: usize, level: &Level| {
            slots(
                area,
                quantities.len() * sides,
                sides > 1,
                level.mesh.bounds,
                ui.pixels_per_point(),
            )
        };
        if subjects.len() == 1 {
            self.second_stage = None;
        }
        // Input comes first, so that this frame already shows its effect.
        let sides = 1 + usize::from(
            self.second_stage
                .as_ref()
                .is_some_and(|stage| stage.scene().is_some()),
        );
        let slots = lay_out(
            sides,
            self.stage.scene().map_or(&level, |scene| scene.level()),
        );
        let wanted = lay_out(subjects.len(), &level)[0].field;
        let responses: Vec<_> = slots
            .iter()
            .zip(0..)
            .map(|(slot, i)| {
                ui.interact(
                    slot.field,
                    ui.scope_id().with(("field", i)),
                    Sense::CLICK | Sense::DRAG,
                )
            })
            .collect();
        for (i, response) in responses.iter().enumerate() {
            self.steer(ui, response, quantities[i / sides]);
            if response.double_clicked() && self.session.phase.is_none() && self.tool == Tool::Move
            {
                self.shown_indices()
                    .get(i / sides)
                    .into_iter()
                    .for_each(|&index| self.toggle_enlarged(index));
            }
        }
        // The picture of another case stays as it is until it is replaced.
        if Arc::ptr_eq(&case.mesh, &self.session.current.case.mesh) {
            self.view.settle(&level);
            let lens = Lens::new(&self.view.camera, level.mesh.bounds, wanted);
            let needed: Vec<Quantity> = quantities
                .iter()
                .copied()
                .chain(self.profile.as_ref().map(|profile| profile.quantity))
                .collect();
            self.stage.ask(&subjects[0], &self.view, &needed, &lens);
            if let Some(subject) = subjects.get(1) {
                self.second_stage
                    .get_or_insert_with(|| Stage::new(&self.wake))
                    .ask(subject, &self.view, &needed, &lens);
            }
            self.lens = Some(lens);
        }

        let shown: Vec<Side> = [Some(&self.stage), self.second_stage.as_ref()]
            .into_iter()
            .flatten()
            .map_while(Stage::side)
            .collect();
        let panes = panes(&self.view, &quantities, &shown);
        let titles = self.figure.paint(
            ui.painter(),
            &self.view,
            &panes,
            &slots,
            ui.input(|input| input.time),
        );
        if self.view.particles && quantities.contains(&Quantity::Speed) {
            ui.ctx().request_repaint_after_secs(1.0 / 40.0);
        }
        let scenes: Vec<_> = self.scenes().cloned().collect();
        for (i, title) in titles.into_iter().enumerate() {
            self.annotate(
                ui,
                &responses[i],
                &scenes[i % sides],
                quantities[i / sides],
                i % sides == 0,
            );
            if let Some(&index) = self
                .shown_indices()
                .get(i / sides)
                .filter(|_| self.session.phase.is_none())
            {
                self.pane_controls_ui(ui, i, index, title, &slots[i]);
            }
        }
    }

    /// Keeps its room while any level of the runs on show has a warning, so that stepping moves no picture.
    fn warning_ui(&self, ui: &mut Ui, subjects: &[Subject]) {
        let tracks = [&self.session.current]
            .into_iter()
            .chain(self.session.compared_track());
        let mut levels = tracks.flat_map(|track| {
            track
                .levels
                .iter()
                .map(|level| (level, &track.case.problem))
        });
        let warning = warning_about(subjects);
        if warning.is_none() && !levels.any(|(level, problem)| lost_fluid(level, problem).is_some())
        {
            return;
        }
        let room = egui::Panel::bottom("warning")
            .frame(egui::Frame::NONE)
            .show_separator_line(false);
        room.resizable(false)
            .exact_size(banner::HEIGHT)
            .show(ui, |ui| {
                if let Some(warning) = warning {
                    let response = ui.allocate_response(ui.available_size(), Sense::hover());
                    response.widget_info(|| {
                        egui::WidgetInfo::labeled(egui::accesskit::Role::Label, true, &warning)
                    });
                    banner::paint(ui.painter(), response.rect, &warning);
                }
            });
    }

    /// The menu on a view's title, and the button that makes it fill the window.
    fn pane_controls_ui(
        &mut self,
        ui: &mut Ui,
        number: usize,
        index: usize,
        title: Rect,
        slot: &Slot,
    ) {
        let (palette, name) = (
            Palette::of(ui.ctx()),
            format!("Field of view {}", number + 1),
        );
        let area = Rect::from_min_max(title.min - vec2(4.0, 2.0), title.max + vec2(16.0, 2.0));
        let response = ui
            .interact(area, ui.scope_id().with(&name), Sense::click())
            .on_hover_text(format!(
                "{}. Click to show another field",
                self.quantities[index].meaning()
            ));
        response
            .widget_info(|| egui::WidgetInfo::labeled(egui::accesskit::Role::Button, true, &name));
        let arrow = [vec2(-4.0, -1.5), vec2(4.0, -1.5), vec2(0.0, 3.0)]
            .map(|corner| area.right_center() - vec2(8.0, 0.0) + corner);
        ui.painter().add(egui::Shape::convex_polygon(
            arrow.to_vec(),
            palette.faint,
            egui::Stroke::NONE,
        ));
        if response.hovered() || response.has_focus() {
            ui.painter()
                .rect_stroke(area, 5.0, (1.0, palette.accent), egui::StrokeKind::Middle);
        }
        egui::Popup::menu(&response).show(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let spatial = self.view.plane.is_some();
            for (_, quantity) in Quantity::names()
                .into_iter()
                .filter(|named| spatial || named.1 != Quantity::VelocityZ)
            {
                let label =
                    with_subscripts(quantity.title(), FontId::proportional(13.5), palette.ink);
                ui.selectable_value(&mut self.quantities[index], quantity, label)
                    .on_hover_text(quantity.meaning());
            }
        });
        let corner = Rect::from_center_size(
            slot.title.right_center() - vec2(12.0, 0.0),
            vec2(22.0, 22.0),
        );
        let (icon, verb) = if self.enlarged.is_some() {
            (Icon::Restore, "Restore")
        } else {
            (Icon::Enlarge, "Enlarge")
        };
        let tip = format!(
            "Fill the window with this view, or go back to all ({}, or a double click)",
            index + 1
        );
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
}
