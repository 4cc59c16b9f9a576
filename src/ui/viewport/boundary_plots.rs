//! The menus and the readout of the plots about a boundary.

use crate::mesh::Mesh;
use crate::render::diagram::number::title;
use crate::render::diagram::{Pieces, Placed};
use crate::render::theme::Palette;
use crate::render::typeset::{number, place};
use crate::stokes::Target;
use egui::{ComboBox, Response, Ui};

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
pub(super) fn number_menus(ui: &mut Ui, mesh: &Mesh, shown: Target) -> Option<Target> {
    let mut chosen = shown;
    let menu = ComboBox::from_id_salt("number")
        .width(60.0)
        .height(f32::INFINITY)
        .selected_text(title(shown.quantity, mesh.dim))
        .show_ui(ui, |ui| {
            for target in Target::all(mesh).filter(|target| target.boundary == shown.boundary) {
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
    for plot in plots {
        let x = plot.at([nearest.along, 0.0]).x;
        ui.painter()
            .vline(x, plot.inner.y_range(), (1.0, Palette::of(ui.ctx()).ink));
    }
    response.clone().on_hover_text_at_pointer(format!(
        "At {}\nPressure {}\nShear stress {}\nPositive shear drags the wall towards a greater arc length",
        place(nearest.point, extent),
        number(nearest.pressure, 6),
        number(nearest.shear, 4),
    ));
}
