//! The pointer as a brush: for marking cells by hand, and for dye.

use super::readout::pick_solid;
use crate::post::dye::script::Shape;
use crate::post::fields::quantity::Quantity;
use crate::post::scene::Scene;
use crate::render::camera::Lens;
use crate::render::view::View;
use crate::ui::commands::{Command, Commands, DyeCommand, HandCommand};
use egui::{PointerButton, Pos2, Response, Ui};

/// Returns whether it has used the pointer. In space a drag still turns the view.
pub(super) fn mark(
    ui: &Ui,
    commands: &mut Commands,
    response: &Response,
    scene: &Scene,
    view: &View,
    lens: &Lens,
    quantity: Quantity,
) -> bool {
    let Some(position) = response.interact_pointer_pos() else {
        return false;
    };
    let solid = scene
        .solid
        .as_deref()
        .filter(|_| view.shows_whole_cells(quantity));
    let cell_at = |position: Pos2| {
        let location = match solid {
            Some(solid) => pick_solid(solid, lens, position)?,
            None => {
                scene
                    .level()
                    .domain()
                    .locate(lens.pick(position, view.field_plane())?)?
                    .location
            }
        };
        Some(location.cell as u32)
    };
    if response.clicked() {
        commands.extend(cell_at(position).map(|cell| Command::Hand(HandCommand::Toggle(cell))));
        return true;
    }
    let is_brushing = response.dragged_by(PointerButton::Primary)
        || response.drag_stopped_by(PointerButton::Primary);
    if !is_brushing || lens.is_spatial() {
        return false;
    }
    let begins = response.drag_started();
    let from = ui.input(|input| match input.pointer.press_origin() {
        Some(origin) if begins => origin,
        _ => position - input.pointer.delta(),
    });
    // A step for each point of the screen, so that a quick stroke skips no cell.
    let steps = from.distance(position).ceil().max(1.0);
    let along = (0..=steps as usize).map(|step| from.lerp(position, step as f32 / steps));
    let cells = along.filter_map(cell_at).collect();
    commands.push(Command::Hand(HandCommand::Brush(cells, begins)));
    true
}

/// A click drops a blob of dye, and in the plane a drag draws a line. Returns whether it has used the pointer.
pub(super) fn paint(
    ui: &Ui,
    commands: &mut Commands,
    response: &Response,
    view: &View,
    lens: &Lens,
) -> bool {
    /// In points: a blob's radius, and the least distance between a line's corners.
    const RADIUS: f64 = 24.0;
    const STEP: f32 = 6.0;
    const MOST_CORNERS: usize = 500;
    let Some(position) = response.interact_pointer_pos() else {
        return false;
    };
    let pick = |position: Pos2| lens.pick(position, view.field_plane());
    let mut paint = |shape| commands.push(Command::Dye(DyeCommand::Paint(shape)));
    if let Some(centre) = pick(position).filter(|_| response.clicked()) {
        paint(Shape::Blob {
            centre,
            radius: RADIUS * lens.scale,
        });
        return true;
    }
    let ends = response.drag_stopped_by(PointerButton::Primary);
    if lens.is_spatial() || !(ends || response.dragged_by(PointerButton::Primary)) {
        return false;
    }
    let mut path: Vec<Pos2> = match response.drag_started() {
        true => ui
            .input(|input| input.pointer.press_origin())
            .into_iter()
            .collect(),
        false => ui
            .data(|data| data.get_temp(response.id))
            .unwrap_or_default(),
    };
    if path.len() < MOST_CORNERS
        && path
            .last()
            .is_none_or(|last| last.distance(position) > STEP)
    {
        path.push(position);
    }
    if ends && path.len() > 1 {
        paint(Shape::Line(path.iter().copied().filter_map(pick).collect()));
    }
    let over_views = ui
        .ctx()
        .layer_painter(egui::LayerId::new(egui::Order::Foreground, response.id));
    over_views
        .with_clip_rect(response.rect)
        .line(path.clone(), (2.0, ui.visuals().text_color()));
    ui.data_mut(|data| data.insert_temp(response.id, path));
    true
}
