//! What a newcomer is told: the equations, what θ is, and where to start.

use crate::case::builtin::LESSONS;
use crate::render::formula::Formula;
use crate::render::theme::Palette;
use crate::stokes::Medium;
use crate::ui::commands::{Command, Commands};
use crate::ui::model::document::Action;
use egui::Ui;

/// With the terms that these materials need.
fn equations_of(medium: &Medium) -> String {
    let viscous = if medium.is_stress_form {
        r"-\nabla \cdot 2 \nu D"
    } else {
        r"-\nu \Delta u"
    };
    let is_porous = medium
        .materials
        .iter()
        .any(|material| material.permeability.is_some());
    let drag = if is_porous { r"+ \alpha u" } else { "" };
    format!(r"{viscous} {drag} + \nabla p = f, \quad \nabla \cdot u = 0")
}

pub(super) fn show(ui: &mut Ui, commands: &mut Commands, medium: &Medium) {
    let equations = Formula::new(
        ui.painter(),
        &equations_of(medium),
        16.0,
        Palette::of(ui.ctx()).ink,
    );
    let (_, line) = ui.allocate_space(egui::vec2(ui.available_width(), equations.size().y));
    equations.paint(ui.painter(), line.center() - equations.size() / 2.0);
    ui.weak("Each level solves these equations, and splits the worst cells: those that hold the share θ of the squared error estimate.");
    if ui
        .link("Start the first lesson")
        .on_hover_text("Five short steps through one level")
        .clicked()
    {
        commands.push(Command::Request(Action::Open(LESSONS[0].0.into())));
    }
    ui.separator();
}
