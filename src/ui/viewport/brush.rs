//! The pointer in a view whose cells are marked by hand.

use super::readout::pick_solid;
use crate::post::quantity::Quantity;
use crate::post::scene::Scene;
use crate::render::camera::Lens;
use crate::render::view::View;
use crate::ui::commands::{Command, Commands, HandCommand};
use egui::{PointerButton, Pos2, Response, Ui};

/// Returns whether it has used the pointer. In space a drag still turns the view.
pub(super) fn mark(ui: &Ui, commands: &mut Commands, response: &Response, scene: &Scene, view: &View, lens: &Lens, quantity: Quantity) -> bool {
    let Some(position) = response.interact_pointer_pos() else {
        return false;
    };
    let solid = scene.solid.as_deref().filter(|_| view.shows_whole_cells(quantity));
    let cell_at = |position: Pos2| {
        let location = match solid {
            Some(solid) => pick_solid(solid, lens, position)?,
            None => scene.level().domain().locate(lens.pick(position, view.field_plane())?)?.location,
        };
        Some(location.cell as u32)
    };
    if response.clicked() {
        commands.extend(cell_at(position).map(|cell| Command::Hand(HandCommand::Toggle(cell))));
        return true;
    }
    let is_brushing = response.dragged_by(PointerButton::Primary) || response.drag_stopped_by(PointerButton::Primary);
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
