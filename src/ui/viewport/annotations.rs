//! What lies over a view: the profile's line, seeds, the cell under the pointer, and the cutting plane's handles.

use super::readout::{pick_solid, plate, readout};
use crate::geometry::{Point, padded};
use crate::mesh::Sighting;
use crate::post::fields::quantity::Quantity;
use crate::post::profile::Profile;
use crate::post::scene::Scene;
use crate::post::surfaces::clip_box::ClipBox;
use crate::post::surfaces::pieces::segments;
use crate::render::camera::Lens;
use crate::render::theme::Palette;
use crate::render::view::View;
use crate::ui::commands::{Command, Commands};
use crate::ui::model::hover::Hover;
use egui::{Color32, Painter, Pos2, Rect, Response, Sense, Stroke, Ui, Vec2};

/// The length of the plane's normal on the screen, in points.
const ARM: f32 = 110.0;
/// A cell narrower than this, in points, gets a ring so that it can be found.
const SMALL_CELL: f64 = 8.0;

/// How far the readout starts above the views and their header, in points.
const PLATE_RISE: f32 = 8.0;

/// Lasts for one frame, through all the views.
pub(crate) struct Annotations<'a> {
    pub view: &'a View,
    pub profile: Option<&'a Profile>,
    /// A copy, so that a cell found in one view shows in those after it.
    pub hover: Hover,
    pub behind_dialog: bool,
}

impl Annotations<'_> {
    /// Draws what lies over a view. `current` is false for a view of the compared run.
    pub fn show(
        &mut self,
        ui: &Ui,
        commands: &mut Commands,
        response: &Response,
        scene: &Scene,
        quantity: Quantity,
        current: bool,
    ) {
        let mesh = &scene.level().mesh;
        let palette = Palette::of(ui.ctx());
        let domain = scene.level().domain();
        let lens = Lens::new(&self.view.camera, domain.bounds(), response.rect);
        let painter = ui.painter_at(response.rect);
        if let Some(profile) = &self.profile {
            outlined_lines(&painter, &lens, [profile.ends], palette.accent);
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
            .filter(|_| !response.dragged() && !self.behind_dialog)
            .and_then(|position| match on_solid {
                Some(solid) => pick_solid(solid, &lens, position).map(|location| Sighting {
                    location,
                    mirrored: false,
                }),
                None => domain.locate(lens.pick(position, self.view.field_plane())?),
            });
        if let Some(found) = found.filter(|_| current).map(|found| found.location) {
            self.hover.found_cell = Some(found.cell);
            commands.push(Command::HoverCell(found.cell));
            if self.hover.cell != Some(found.cell) {
                ui.ctx().request_repaint();
            }
        }
        let linked = self
            .hover
            .found_cell
            .or(self.hover.cell)
            .filter(|&cell| current && cell < mesh.cells.len());
        let focus = scene.level().settings.focus.as_ref();
        let focus = focus.filter(|_| quantity.is_mesh());
        for half in lens.halves(domain) {
            if let Some(cell) = found.map(|found| found.location.cell).or(linked) {
                outline_cell(&painter, &half, scene, cell, palette.accent);
            }
            if let Some(target) = self.view.aim.or(focus.map(|focus| padded(&focus.point))) {
                target_ring(&painter, half.project(target), palette.accent);
            }
        }
        if let Some(found) = found {
            // The area reaches up into the bar above, so that the plate ends above the views' titles.
            let area = ui.max_rect().expand2(Vec2::new(0.0, PLATE_RISE));
            plate(
                &Painter::new(ui.ctx().clone(), ui.layer_id(), area),
                &readout(scene, quantity, &found, &lens),
                &palette,
            );
        }
        if lens.is_spatial() && on_solid.is_none() {
            self.plane_handles(ui, commands, response, &lens, &painter);
        }
    }

    /// A knob on the plane that moves it, and one at the tip of its normal that turns it.
    fn plane_handles(
        &self,
        ui: &Ui,
        commands: &mut Commands,
        view: &Response,
        lens: &Lens,
        painter: &Painter,
    ) {
        let Some(plane) = self.view.plane else {
            return;
        };
        let palette = Palette::of(ui.ctx());
        let arm = plane.normal * (f64::from(ARM) * lens.scale);
        let foot = lens.project(plane.point);
        let tip = lens.project(plane.point + arm);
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
        let shift = knob(0, foot);
        let turn = knob(1, tip);
        if shift.dragged() {
            // Seen end on, the normal has no direction on the screen; then down is towards the eye.
            let along = if foot.distance(tip) > 20.0 {
                (tip - foot) / foot.distance(tip).max(70.0).powi(2)
            } else {
                Vec2::DOWN / ARM
            };
            commands.push(Command::ShiftPlane(
                f64::from(shift.drag_delta().dot(along)) * arm.length(),
            ));
        }
        if turn.dragged() {
            let normal = (arm + lens.at_centre_depth(lens.rect.center() + turn.drag_delta())
                - lens.centre)
                .normalize_or(plane.normal);
            commands.push(Command::TurnPlane(normal));
        }
        if view.contains_pointer() || shift.dragged() || turn.dragged() {
            outlined_lines(
                painter,
                lens,
                [[plane.point, plane.point + arm]],
                palette.accent,
            );
            painter.circle(foot, 7.0, palette.accent, (2.0, Color32::WHITE));
            painter.circle(tip, 6.0, Color32::WHITE, (2.5, palette.accent));
        }
    }
}

fn outline_cell(painter: &Painter, lens: &Lens, scene: &Scene, cell: usize, colour: Color32) {
    let shape = scene.shapes.of(cell);
    let simplex = shape.straight;
    let fineness = scene.request.clip_box.fineness(scene.request.tolerance);
    let edges = crate::geometry::edges(simplex.dim).iter();
    let pieces = edges.flat_map(|&edge| segments(shape.edge(edge, fineness)));
    outlined_lines(painter, lens, pieces, colour);
    if simplex.diameter() < SMALL_CELL * lens.scale {
        painter.circle_stroke(lens.project(simplex.centre()), 11.0, (2.0, colour));
    }
}

/// A ring with four ticks, open in the middle so that what it aims at stays in sight.
fn target_ring(painter: &Painter, centre: Pos2, colour: Color32) {
    const RADIUS: f32 = 16.0;
    for stroke in [
        Stroke::new(4.0, Color32::from_white_alpha(200)),
        Stroke::new(2.0, colour),
    ] {
        painter.circle_stroke(centre, RADIUS, stroke);
        for direction in [Vec2::UP, Vec2::DOWN, Vec2::LEFT, Vec2::RIGHT] {
            let tick = [1.0, 1.5].map(|radii| centre + direction * radii * RADIUS);
            painter.line_segment(tick, stroke);
        }
    }
}

/// Lines that show on any colour.
fn outlined_lines(
    painter: &Painter,
    lens: &Lens,
    lines: impl IntoIterator<Item = [Point; 2]>,
    colour: Color32,
) {
    let seen = |ends| match lens.is_spatial() {
        true => Some(ends),
        false => ClipBox(lens.visible().grown(9.0 * lens.scale)).clip(ends),
    };
    let lines: Vec<[Point; 2]> = lines.into_iter().filter_map(seen).collect();
    for stroke in [
        Stroke::new(3.6, Color32::from_white_alpha(200)),
        Stroke::new(1.8, colour),
    ] {
        for ends in &lines {
            painter.line_segment(ends.map(|end| lens.project(end)), stroke);
        }
    }
}
