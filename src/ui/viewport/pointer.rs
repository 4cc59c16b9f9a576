//! The pointer in a view: moving the camera, drawing a profile and seeding.

use super::brush;
use crate::geometry::Point;
use crate::post::fields::quantity::Quantity;
use crate::post::profile::Profile;
use crate::post::scene::Scene;
use crate::render::camera::Lens;
use crate::render::view::View;
use crate::ui::commands::{Command, Commands};
use crate::ui::model::{Model, Tool};
use egui::{PointerButton, Pos2, Response, Ui, Vec2};
use std::sync::Arc;

/// Scrolling by this many points zooms by a factor of e.
const SCROLL_PER_ZOOM: f32 = 360.0;

/// Asks for a streamline from a position on the screen, if that is in the fluid.
pub fn seed_at(position: Pos2, lens: &Lens, view: &View, scene: Option<&Scene>) -> Command {
    let inside =
        |point: &Point| scene.is_some_and(|scene| scene.level().domain().locate(*point).is_some());
    Command::Seed(lens.pick(position, view.field_plane()).filter(inside))
}

pub fn steer(
    ui: &Ui,
    commands: &mut Commands,
    model: &Model,
    scene: Option<&Scene>,
    response: &Response,
    quantity: Quantity,
) {
    let lens = Lens::new(
        &model.view.camera,
        model.session.current.case.domain().bounds(),
        response.rect,
    );
    let modifiers = ui.input(|input| input.modifiers);
    let start = ui.input(|input| input.pointer.press_origin());
    let Some(position) = response.interact_pointer_pos().or(response.hover_pos()) else {
        return;
    };
    let pick = |position| lens.pick(position, model.view.field_plane());
    // Two fingers zoom about their middle, and move the picture with it.
    if let Some(pinch) = ui.input(|input| input.multi_touch()) {
        if response.rect.contains(pinch.start_pos) {
            let target = lens.moved(
                pinch.translation_delta,
                pinch.zoom_delta.into(),
                pinch.center_pos,
            );
            commands.push(Command::LookAt(Some(target)));
        }
        return;
    }
    let is_used = match scene.filter(|_| model.paints_on(quantity) && modifiers.is_none()) {
        Some(_) if quantity == Quantity::Dye => {
            brush::paint(ui, commands, response, &model.view, &lens)
        }
        // The cells' numbers are those of the level on the timeline.
        Some(scene)
            if model
                .session
                .shown
                .as_ref()
                .is_some_and(|shown| Arc::ptr_eq(&shown.1.mesh, &scene.level().mesh)) =>
        {
            brush::mark(ui, commands, response, scene, &model.view, &lens, quantity)
        }
        _ => false,
    };
    match response.dragged_by(PointerButton::Primary) {
        _ if is_used => {}
        true if model.tool == Tool::Profile || modifiers.shift => {
            let ends = start.and_then(pick).zip(pick(position));
            let profile = ends.map(|ends| {
                Profile::new(
                    ends.into(),
                    Some(quantity).filter(|quantity| !quantity.is_mesh()),
                )
            });
            commands.push(Command::SetProfile(profile));
        }
        true if lens.is_spatial() => commands.push(Command::Orbit(response.drag_delta())),
        _ if response.dragged() => commands.push(Command::LookAt(Some(lens.moved(
            response.drag_delta(),
            1.0,
            position,
        )))),
        _ if response.clicked() && (model.tool == Tool::Seed || modifiers.command) => {
            commands.push(seed_at(position, &lens, &model.view, scene))
        }
        _ => {
            let enlargement = ui.input(|input| {
                f64::from(
                    input.zoom_delta() * (input.smooth_scroll_delta.y / SCROLL_PER_ZOOM).exp(),
                )
            });
            if enlargement != 1.0 {
                commands.push(Command::LookAt(Some(lens.moved(
                    Vec2::ZERO,
                    enlargement,
                    position,
                ))));
            }
        }
    }
    if response.drag_stopped() && model.tool == Tool::Profile {
        commands.push(Command::SetTool(Tool::Move));
    }
    if model.tool != Tool::Move || model.paints_on(quantity) {
        ui.ctx().set_cursor_icon(egui::CursorIcon::Crosshair);
    }
}
