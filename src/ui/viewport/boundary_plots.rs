//! The menus and the readout of the plots about a boundary.

use crate::adapt::Level;
use crate::case::parameters::Assignment;
use crate::mesh::Mesh;
use crate::render::diagram::number::title;
use crate::render::diagram::wall_stress::readings;
use crate::render::diagram::{Pieces, Placed};
use crate::render::theme::Palette;
use crate::render::typeset::{number, place};
use crate::stokes::Target;
use crate::ui::commands::{Command, Commands, SketchCommand};
use egui::{ComboBox, Pos2, Rect, Response, Ui, Vec2, vec2};

/// Returns the boundary that was chosen, if it is another.
pub(super) fn boundary_menu(ui: &mut Ui, label: &str, mesh: &Mesh, shown: usize) -> Option<usize> {
    let names = &mesh.boundaries.names;
    let mut chosen = shown;
    let menu = ComboBox::from_id_salt(label)
        .width(60.0)
        .selected_text(&names[shown])
        .show_ui(ui, |ui| {
            for (boundary, name) in names.iter().enumerate() {
                ui.selectable_value(&mut chosen, boundary, name)
                    .on_hover_text("Plot this boundary");
            }
        });
    menu.response
        .accessible_name(label)
        .on_hover_text("The boundary that is plotted");
    Some(chosen).filter(|&chosen| chosen != shown)
}

/// Returns the number that was chosen, if it is another.
pub(super) fn number_menus(ui: &mut Ui, level: &Level, shown: Target) -> Option<Target> {
    let mesh = &level.mesh;
    let mut chosen = shown;
    let menu = ComboBox::from_id_salt("number")
        .width(60.0)
        .height(f32::INFINITY)
        .selected_text(title(shown.quantity, mesh.dim))
        .show_ui(ui, |ui| {
            for target in level
                .targets()
                .filter(|target| target.boundary == shown.boundary)
            {
                ui.selectable_value(&mut chosen, target, title(target.quantity, mesh.dim))
                    .on_hover_text(format!("On the command line, {}", target.name(mesh)));
            }
        });
    menu.response
        .accessible_name("Plotted number")
        .on_hover_text("What is plotted against the level");
    if let Some(boundary) = boundary_menu(ui, "Boundary of the number", mesh, shown.boundary) {
        chosen.boundary = boundary;
    }
    Some(chosen).filter(|&chosen| chosen != shown)
}

/// Marks the arc length under the pointer in both plots, and says where that is and what the stresses are.
pub(super) fn point_along_wall(
    ui: &Ui,
    response: &Response,
    plots: &[Placed],
    pieces: &Pieces,
    extent: f64,
) {
    let Some(pointer) = response.hover_pos() else {
        return;
    };
    let Some(plot) = plots.iter().find(|plot| plot.inner.contains(pointer)) else {
        return;
    };
    let distance = |along: f64| (plot.at([along, 0.0]).x - pointer.x).abs();
    let stations = pieces.iter().flatten();
    let Some(nearest) = stations.min_by(|a, b| distance(a.along).total_cmp(&distance(b.along)))
    else {
        return;
    };
    let palette = Palette::of(ui.ctx());
    let painter = ui.painter();
    for (plot, value) in plots
        .iter()
        .zip(readings(pieces).map(|(_, reading)| reading(nearest)))
    {
        let at = plot.inner.clamp(plot.at([nearest.along, value]));
        painter.vline(at.x, plot.inner.y_range(), (1.0, palette.faint));
        painter.circle_filled(at, 3.0, palette.ink);
        let text = format!("{} at {}", number(value, 6), place(nearest.point, extent));
        let text = painter.layout_no_wrap(text, plot.font.clone(), palette.ink);
        // On the side of the point that has more room.
        let inwards = plot.inner.center() - at;
        let way = vec2(inwards.x.signum(), inwards.y.signum());
        let label = Rect::from_two_pos(at + 8.0 * way, at + (text.size() + Vec2::splat(8.0)) * way);
        painter.rect_filled(label.expand(2.0), 3.0, palette.panel);
        painter.galley(label.min, text, palette.ink);
    }
}

/// Says what a value of the sweep gave. A click sets the parameter to it.
pub(super) fn point_at_sweep(
    ui: &Ui,
    commands: &mut Commands,
    response: &Response,
    swept: &[(Pos2, Assignment, String)],
) {
    /// In points.
    const REACH: f32 = 14.0;
    let Some(pointer) = response.hover_pos() else {
        return;
    };
    let near = swept.iter().filter(|mark| mark.0.distance(pointer) < REACH);
    let Some((at, assignment, words)) = near.min_by_key(|mark| mark.0.distance(pointer) as u32)
    else {
        return;
    };
    ui.painter()
        .circle_stroke(*at, 6.0, (1.5, Palette::of(ui.ctx()).ink));
    if response
        .clone()
        .on_hover_text(format!("{words}\nClick to go there"))
        .clicked()
    {
        commands.push(Command::Sketch(SketchCommand::Assign(assignment.clone())));
    }
}
