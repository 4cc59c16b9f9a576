//! The Problem tab: the case's data to edit, and what the flow does at each boundary.

use crate::case::draft::{Entry, Kind};
use crate::render::theme::{Palette, bold};
use crate::render::typeset::number;
use crate::ui::commands::{Command, Commands};
use crate::ui::model::document::{Action, Document};
use crate::ui::model::session::Session;
use crate::ui::widgets::{button, choice, section};
use egui::{RichText, TextEdit, Ui};

/// A force or a flux below this fraction of the largest is shown as zero.
const ROUNDING: f64 = 1e-10;

/// A field for each component.
fn vector_ui(ui: &mut Ui, name: &str, components: &mut [String], hint: &str) {
    for (text, axis) in components.iter_mut().zip(["x", "y", "z"]) {
        ui.horizontal(|ui| {
            ui.weak(axis);
            let field = ui.add(
                TextEdit::singleline(text)
                    .hint_text(hint)
                    .desired_width(f32::INFINITY),
            );
            field
                .accessible_name(format!("{name} {axis}"))
                .on_hover_text("A number, or a formula such as 4*y*(1 - y) or sin(pi*x)");
        });
    }
}

pub(crate) struct ProblemTab<'a> {
    pub session: &'a Session,
    pub document: &'a Document,
}

impl ProblemTab<'_> {
    pub fn show(&self, ui: &mut Ui, commands: &mut Commands) {
        let case = &self.session.current.case;
        let palette = Palette::of(ui.ctx());
        let exact = case.problem.exact.is_some();
        let before = &self.document.draft;
        // The fields edit a copy.
        let mut draft = before.clone();
        let mut highlighted = None;
        // An error about the whole, such as inflow with no way out, stands under the entry that brought it on.
        let error = self
            .document
            .error
            .as_ref()
            .map(|error| before.blame(case, error));
        let error = error.map(|(entry, cause)| (entry.unwrap_or(self.document.last_edited), cause));
        let error_ui = |ui: &mut Ui, entry: Entry| {
            if let Some((blamed, cause)) = &error
                && *blamed == entry
            {
                ui.colored_label(palette.error, cause);
            }
        };

        section(ui, "Viscosity");
        ui.add(
            TextEdit::singleline(&mut draft.viscosity)
                .hint_text("1")
                .desired_width(f32::INFINITY),
        )
        .accessible_name("Viscosity")
        .on_hover_text("A positive number, in any units");
        error_ui(ui, Entry::Viscosity);
        section(ui, "Force on the fluid");
        vector_ui(
            ui,
            "Force",
            &mut draft.force,
            if exact {
                "from the exact solution"
            } else {
                "0"
            },
        );
        error_ui(ui, Entry::Force);

        section(ui, "Boundaries");
        if draft.boundaries.is_empty() {
            ui.weak("This mesh names no boundaries, so all of them are walls. In Gmsh, put each in a physical group.");
        }
        let results = self
            .session
            .shown
            .as_ref()
            .filter(|shown| std::sync::Arc::ptr_eq(&shown.0.mesh, &case.mesh))
            .map_or(&[][..], |shown| shown.1.boundaries());
        let largest =
            |of: fn(&crate::BoundaryResult) -> f64| results.iter().map(of).fold(0.0, f64::max);
        let force = largest(|result| crate::geometry::padded(&result.force).length());
        let flux = largest(|result| result.flux.abs());
        let figure = |value: f64, scale: f64| {
            number(
                if value.abs() < ROUNDING * scale {
                    0.0
                } else {
                    value
                },
                5,
            )
        };
        for (i, (boundary, name)) in draft
            .boundaries
            .iter_mut()
            .zip(&case.mesh.boundaries.names)
            .enumerate()
        {
            let border = egui::Frame::NONE
                .stroke((1.0, palette.rule))
                .corner_radius(5)
                .inner_margin(6);
            let card = border.show(ui, |ui| {
                ui.set_width(ui.available_width());
                ui.label(RichText::new(name).font(bold(13.5)));
                choice(
                    ui,
                    &mut boundary.kind,
                    &[
                        if exact {
                            (Kind::Default, "Exact", "The exact solution's velocity")
                        } else {
                            (Kind::Default, "Wall", "No slip: the fluid is at rest here")
                        },
                        (Kind::Velocity, "Velocity", "An inlet, or a moving wall"),
                        (Kind::Traction, "Traction", "A given force per area; zero makes a free outlet"),
                    ],
                );
                if boundary.kind != Kind::Default {
                    vector_ui(ui, name, &mut boundary.components, "0");
                }
                error_ui(ui, Entry::Boundary(i));
                if let Some(result) = results.get(i) {
                    let components: Vec<String> =
                        result.force.iter().map(|&component| figure(component, force)).collect();
                    let text = RichText::new(format!(
                        "Force ({})\nFlux out {}",
                        components.join(", "),
                        figure(result.flux, flux)
                    ))
                    .weak();
                    ui.label(text).on_hover_text(
                        "The force of the fluid on this boundary, and the volume that leaves through it in unit time",
                    );
                }
            });
            let focus = ui
                .memory(|memory| memory.focused())
                .and_then(|id| ui.ctx().read_response(id));
            if card.response.contains_pointer()
                || (highlighted.is_none()
                    && focus.is_some_and(|focus| card.response.rect.contains_rect(focus.rect)))
            {
                highlighted = Some(i);
            }
        }
        commands.extend(highlighted.map(Command::HighlightBoundary));
        if draft.difference(before).is_some() {
            commands.push(Command::EditDraft(Box::new(draft)));
        }
        ui.horizontal(|ui| {
            if button(
                ui,
                "Save case",
                "Write the problem and the current settings as a case file",
            ) {
                commands.push(Command::SaveCase(None));
            }
            if self.document.edited && button(ui, "Revert", "Go back to the case as it was opened")
            {
                commands.push(Command::Request(Action::Reload));
            }
        });
    }
}
