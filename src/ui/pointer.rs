//! The pointer in a view: moving the camera and the cutting plane, and picking.

use super::app::App;
use super::readout::{pick_solid, plate, readout};
use super::state::{Profile, Tool};
use crate::geometry::Point;
use crate::post::quantity::Quantity;
use crate::post::scene::Scene;
use crate::render::camera::Lens;
use crate::render::theme::Palette;
use egui::{Color32, Painter, PointerButton, Pos2, Rect, Response, Sense, Stroke, Ui, Vec2};

impl App {
    pub fn add_seed(&mut self, lens: &Lens, position: Pos2) {
        let inside = |point: &Point| {
            self.stage
                .scene()
                .is_some_and(|scene| scene.level().mesh.locate(*point).is_some())
        };
        self.view
            .seeds
            .extend(lens.pick(position, self.view.field_plane()).filter(inside));
        self.view.streamlines = true;
    }

    pub fn shift_plane(&mut self, distance: f64) {
        let bounds = self.session.current.case.mesh.bounds;
        if let Some(plane) = &mut self.view.plane {
            plane.point = (plane.point + plane.normal * distance).clamp(bounds.min, bounds.max);
        }
    }

    pub fn steer(&mut self, ui: &Ui, response: &Response, quantity: Quantity) {
        let lens = Lens::new(
            &self.view.camera,
            self.session.current.case.mesh.bounds,
            response.rect,
        );
        let (modifiers, start) = ui.input(|input| (input.modifiers, input.pointer.press_origin()));
        let Some(position) = response.interact_pointer_pos().or(response.hover_pos()) else {
            return;
        };
        let pick = |position| lens.pick(position, self.view.field_plane());
        match response.dragged_by(PointerButton::Primary) {
            true if self.tool == Tool::Profile || modifiers.shift => {
                let ends = start.and_then(pick).zip(pick(position));
                self.profile = ends.map(|ends| {
                    Profile::new(
                        ends.into(),
                        Some(quantity).filter(|quantity| !quantity.is_mesh()),
                    )
                });
            }
            true if lens.is_spatial() => self.view.camera.orbit(response.drag_delta()),
            _ if response.dragged() => {
                self.view.camera.target = Some(lens.moved(response.drag_delta(), 1.0, position))
            }
            _ if response.clicked() && (self.tool == Tool::Seed || modifiers.command) => {
                self.add_seed(&lens, position)
            }
            _ => {
                let enlargement = ui.input(|input| {
                    f64::from(input.zoom_delta() * (input.smooth_scroll_delta.y / 360.0).exp())
                });
                if enlargement != 1.0 {
                    self.view.camera.target = Some(lens.moved(Vec2::ZERO, enlargement, position));
                }
            }
        }
        if response.drag_stopped() && self.tool == Tool::Profile {
            self.tool = Tool::Move;
        }
        if self.tool != Tool::Move {
            ui.ctx().set_cursor_icon(egui::CursorIcon::Crosshair);
        }
    }

    /// Draws what lies over a view. `current` is false for a view of the compared run.
    pub fn annotate(
        &mut self,
        ui: &Ui,
        response: &Response,
        scene: &Scene,
        quantity: Quantity,
        current: bool,
    ) {
        let (mesh, palette) = (&scene.level().mesh, Palette::of(ui.ctx()));
        let (lens, painter) = (
            Lens::new(&self.view.camera, mesh.bounds, response.rect),
            ui.painter_at(response.rect),
        );
        if let Some(profile) = &self.profile {
            outlined_line(&painter, &lens, profile.ends, palette.accent);
            painter.circle(
                lens.project(profile.ends[0]),
                4.0,
                palette.accent,
                (1.5, Color32::WHITE),
            );
        }
        for &seed in self
            .view
            .seeds
            .iter()
            .filter(|_| quantity == Quantity::Speed)
        {
            painter.circle(
                lens.project(seed),
                3.5,
                palette.marked,
                (1.2, Color32::WHITE),
            );
        }
        let on_solid = scene
            .solid
            .as_deref()
            .filter(|_| self.view.shows_whole_cells(quantity));
        let found = response
            .hover_pos()
            .filter(|_| !response.dragged() && !self.dialogs.any_open())
            .and_then(|position| match on_solid {
                Some(solid) => pick_solid(solid, &lens, position),
                None => mesh.locate(lens.pick(position, self.view.field_plane())?),
            });
        if let Some(found) = found.filter(|_| current) {
            self.hover.found_cell = Some(found.cell);
            (self.hover.cell != Some(found.cell)).then(|| ui.ctx().request_repaint());
        }
        let linked = self
            .hover
            .found_cell
            .or(self.hover.cell)
            .filter(|&cell| current && cell < mesh.cells.len());
        if let Some(simplex) = found
            .map(|found| found.cell)
            .or(linked)
            .map(|cell| mesh.simplex(cell))
        {
            for &(i, j) in crate::geometry::edges(mesh.dim) {
                outlined_line(
                    &painter,
                    &lens,
                    [simplex.corners[i], simplex.corners[j]],
                    palette.accent,
                );
            }
            if simplex.diameter() < 8.0 * lens.scale {
                painter.circle_stroke(lens.project(simplex.centre()), 11.0, (2.0, palette.accent));
            }
        }
        if let Some((found, position)) = found.zip(response.hover_pos()) {
            plate(
                &ui.painter().with_clip_rect(ui.max_rect()),
                position,
                &readout(scene, quantity, &found, &lens),
                &palette,
            );
        }
        if lens.is_spatial() && on_solid.is_none() {
            self.plane_handles(ui, response, &lens, &painter);
        }
    }

    /// A knob on the plane that moves it, and one at the tip of its normal that turns it.
    fn plane_handles(&mut self, ui: &Ui, view: &Response, lens: &Lens, painter: &Painter) {
        let (Some(plane), palette) = (self.view.plane, Palette::of(ui.ctx())) else {
            return;
        };
        let arm = plane.normal * (110.0 * lens.scale);
        let (foot, tip) = (lens.project(plane.point), lens.project(plane.point + arm));
        let tips = [
            "Drag to move the cutting plane ([ and ])",
            "Drag to turn the cutting plane",
        ];
        let knob = |i: usize, at: Pos2| {
            ui.interact(
                Rect::from_center_size(at, Vec2::splat(18.0)).intersect(view.rect),
                view.id.with(i),
                Sense::DRAG,
            )
            .on_hover_text(tips[i])
        };
        let (shift, turn) = (knob(0, foot), knob(1, tip));
        if shift.dragged() {
            // Seen end on, the normal has no direction on the screen; then down is towards the eye.
            let along = if foot.distance(tip) > 20.0 {
                (tip - foot) / foot.distance(tip).max(70.0).powi(2)
            } else {
                Vec2::DOWN / 110.0
            };
            self.shift_plane(f64::from(shift.drag_delta().dot(along)) * arm.length());
        }
        if let Some(plane) = self.view.plane.as_mut().filter(|_| turn.dragged()) {
            plane.normal = (arm + lens.at_centre_depth(lens.rect.center() + turn.drag_delta())
                - lens.centre)
                .normalize_or(plane.normal);
        }
        if view.contains_pointer() || shift.dragged() || turn.dragged() {
            outlined_line(
                painter,
                lens,
                [plane.point, plane.point + arm],
                palette.accent,
            );
            painter.circle(foot, 7.0, palette.accent, (2.0, Color32::WHITE));
            painter.circle(tip, 6.0, Color32::WHITE, (2.5, palette.accent));
        }
    }
}

/// A line that shows on any colour.
fn outlined_line(painter: &Painter, lens: &Lens, ends: [Point; 2], colour: Color32) {
    let ends = if lens.is_spatial() {
        Some(ends)
    } else {
        crate::post::frame::Frame(lens.visible().grown(9.0 * lens.scale)).clip(ends)
    };
    for stroke in [
        Stroke::new(3.6, Color32::from_white_alpha(200)),
        Stroke::new(1.8, colour),
    ] {
        ends.map(|ends| painter.line_segment(ends.map(|end| lens.project(end)), stroke));
    }
}
