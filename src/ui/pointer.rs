//! The pointer in a view: moving the camera and the cutting plane, picking, and reading out values.

use super::app::App;
use super::profile::Profile;
use crate::geometry::{Point, short};
use crate::mesh::Location;
use crate::post::surface::Surface;
use crate::post::{quantity::Quantity, scene::Scene};
use crate::render::camera::Lens;
use crate::render::theme::{Palette, count, number, with_subscripts};
use egui::{Align2, Color32, FontId, Painter, PointerButton, Pos2, Rect, Response, Sense, Stroke, Ui, Vec2, vec2};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Tool {
    Move,
    Profile,
    Seed,
}

/// What the pointer is on. The panels are drawn one after another, so each also sees the frame before.
#[derive(Default)]
pub(super) struct Hover {
    /// A cell of the current run, under the pointer in a view or in the marking chart.
    pub cell: Option<usize>,
    pub found_cell: Option<usize>,
    /// θ, while a control holds it.
    pub held_theta: Option<f64>,
    pub holding_theta: Option<f64>,
    /// The middle of θ's slider.
    pub theta_slider: Pos2,
    /// Whether a control has the keyboard's focus.
    pub focused: bool,
}

impl Hover {
    pub fn next_frame(&mut self) {
        (self.cell, self.held_theta) = (self.found_cell.take(), self.holding_theta.take());
    }
}

impl App {
    pub fn add_seed(&mut self, lens: &Lens, position: Pos2) {
        let inside =
            |point: &Point| self.stage.scene().is_some_and(|scene| scene.level().mesh.locate(*point).is_some());
        self.view.seeds.extend(lens.pick(position, self.view.field_plane()).filter(inside));
        self.view.streamlines = true;
    }

    pub fn shift_plane(&mut self, distance: f64) {
        let bounds = self.session.current.case.mesh.bounds;
        if let Some(plane) = &mut self.view.plane {
            plane.point = (plane.point + plane.normal * distance).clamp(bounds.min, bounds.max);
        }
    }

    pub fn steer(&mut self, ui: &Ui, response: &Response, quantity: Quantity) {
        let lens = Lens::new(&self.view.camera, self.session.current.case.mesh.bounds, response.rect);
        let (modifiers, start) = ui.input(|input| (input.modifiers, input.pointer.press_origin()));
        let Some(position) = response.interact_pointer_pos().or(response.hover_pos()) else { return };
        let pick = |position| lens.pick(position, self.view.field_plane());
        match response.dragged_by(PointerButton::Primary) {
            true if self.tool == Tool::Profile || modifiers.shift => {
                let ends = start.and_then(pick).zip(pick(position));
                self.profile =
                    ends.map(|ends| Profile::new(ends.into(), Some(quantity).filter(|quantity| !quantity.is_mesh())));
            }
            true if lens.is_spatial() => self.view.camera.orbit(response.drag_delta()),
            _ if response.dragged() => self.view.camera.target = Some(lens.moved(response.drag_delta(), 1.0, position)),
            _ if response.clicked() && (self.tool == Tool::Seed || modifiers.command) => self.add_seed(&lens, position),
            _ => {
                let enlargement =
                    ui.input(|input| f64::from(input.zoom_delta() * (input.smooth_scroll_delta.y / 360.0).exp()));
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
    pub fn annotate(&mut self, ui: &Ui, response: &Response, scene: &Scene, quantity: Quantity, current: bool) {
        let (mesh, palette) = (&scene.level().mesh, Palette::of(ui.ctx()));
        let (lens, painter) = (Lens::new(&self.view.camera, mesh.bounds, response.rect), ui.painter_at(response.rect));
        if let Some(profile) = &self.profile {
            outlined_line(&painter, &lens, profile.ends, palette.accent);
            painter.circle(lens.project(profile.ends[0]), 4.0, palette.accent, (1.5, Color32::WHITE));
        }
        for &seed in self.view.seeds.iter().filter(|_| quantity == Quantity::Speed) {
            painter.circle(lens.project(seed), 3.5, palette.marked, (1.2, Color32::WHITE));
        }
        let on_solid = scene.solid.as_deref().filter(|_| self.view.shows_whole_cells(quantity));
        let found = response.hover_pos().filter(|_| !response.dragged()).and_then(|position| match on_solid {
            Some(solid) => pick_solid(solid, &lens, position),
            None => mesh.locate(lens.pick(position, self.view.field_plane())?),
        });
        if let Some(found) = found.filter(|_| current) {
            self.hover.found_cell = Some(found.cell);
            (self.hover.cell != Some(found.cell)).then(|| ui.ctx().request_repaint());
        }
        let linked = self.hover.found_cell.or(self.hover.cell).filter(|&cell| current && cell < mesh.cells.len());
        if let Some(simplex) = found.map(|found| found.cell).or(linked).map(|cell| mesh.simplex(cell)) {
            for &(i, j) in crate::geometry::edges(mesh.dim) {
                outlined_line(&painter, &lens, [simplex.corners[i], simplex.corners[j]], palette.accent);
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
        let (Some(plane), palette) = (self.view.plane, Palette::of(ui.ctx())) else { return };
        let arm = plane.normal * (110.0 * lens.scale);
        let (foot, tip) = (lens.project(plane.point), lens.project(plane.point + arm));
        let tips = ["Drag to move the cutting plane ([ and ])", "Drag to turn the cutting plane"];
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
            plane.normal = (arm + lens.at_centre_depth(lens.rect.center() + turn.drag_delta()) - lens.centre)
                .normalize_or(plane.normal);
        }
        if view.contains_pointer() || shift.dragged() || turn.dragged() {
            outlined_line(painter, lens, [plane.point, plane.point + arm], palette.accent);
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
    for stroke in [Stroke::new(3.6, Color32::from_white_alpha(200)), Stroke::new(1.8, colour)] {
        ends.map(|ends| painter.line_segment(ends.map(|end| lens.project(end)), stroke));
    }
}

/// The nearest face under a position.
fn pick_solid(solid: &Surface, lens: &Lens, position: Pos2) -> Option<Location> {
    let hit = |corners: &[crate::post::surface::Corner]| {
        let points = [0, 1, 2].map(|i| solid.frame.world(corners[i].position));
        let [a, b, c] = points.map(|point| lens.project(point) - position);
        let areas = [(b, c), (c, a), (a, b)].map(|(u, v)| f64::from(u.x * v.y - u.y * v.x));
        let weights = areas.map(|area| area / areas.iter().sum::<f64>());
        let nearness: f64 = (0..3).map(|i| weights[i] * points[i].dot(lens.world_from_view.z_axis)).sum();
        let at = std::array::from_fn(|j| (0..3).map(|i| weights[i] * f64::from(corners[i].at[j])).sum());
        weights
            .iter()
            .all(|&weight| weight >= 0.0)
            .then_some((nearness, Location { cell: corners[0].cell as usize, at }))
    };
    solid.corners.chunks(3).filter_map(hit).max_by(|a, b| a.0.total_cmp(&b.0)).map(|hit| hit.1)
}

fn readout(scene: &Scene, quantity: Quantity, found: &Location, lens: &Lens) -> String {
    let (level, dim) = (scene.level(), scene.level().mesh.dim);
    let (simplex, value) = (level.mesh.simplex(found.cell), level.solution.flow.value(found));
    let point = simplex.point(&found.at);
    // As many digits as tell one pixel from the next.
    let coordinate =
        |c: f64| short(c, (c.abs() / lens.scale).log10().ceil().clamp(1.0, 15.0) as usize).replace('-', "−");
    let vector = |parts: Vec<String>| format!("({})", parts[..dim].join(", "));
    let mut lines = vec![
        format!("at {}", vector(point.to_array().map(coordinate).to_vec())),
        format!("u = {}", vector(value.to_array().map(|component| number(component, 4)).to_vec())),
        format!("p = {}", number(value.w, 4)),
        format!("cell {}, h = {}", count(found.cell), number(simplex.diameter(), 3)),
    ];
    lines.extend(
        level
            .estimator()
            .map(|_| format!("E_K = {}", number(level.solution.indicators[found.cell].iter().sum::<f64>().sqrt(), 3))),
    );
    let further = scene.layer(quantity).filter(|_| {
        !quantity.is_mesh() && !matches!(quantity, Quantity::Pressure | Quantity::Estimator | Quantity::CellSize)
    });
    lines.extend(further.map(|layer| format!("{} = {}", quantity.title(), number(layer.values.at(found), 4))));
    lines.join("\n")
}

/// Text beside the pointer, on whichever side has room.
fn plate(painter: &Painter, position: Pos2, text: &str, palette: &Palette) {
    let text = painter.layout_job(with_subscripts(text, FontId::proportional(12.5), palette.ink));
    let room = painter.clip_rect().max - position - text.size();
    let side = |room: f32| if room > 34.0 { (egui::Align::Min, 24.0) } else { (egui::Align::Max, -24.0) };
    let ((across, x), (down, y)) = (side(room.x), side(room.y));
    let place = Align2([across, down]).anchor_size(position + vec2(x, y), text.size());
    let painter =
        painter.clone().with_layer_id(egui::LayerId::new(egui::Order::Foreground, egui::Id::unique("readout")));
    painter.rect(
        place.expand(6.0),
        5.0,
        palette.panel.gamma_multiply(0.95),
        (1.0, palette.rule),
        egui::StrokeKind::Middle,
    );
    painter.galley(place.min, text, palette.ink);
}
