//! The Problem tab: the case's data to edit.

use super::results::is_axis;
use super::selection::SelectionCard;
use super::{materials, parameters};

use crate::case::editing::draft::{Entry, Kind};
use crate::render::theme::{Palette, bold};

use crate::ui::commands::{Command, Commands, SketchCommand};
use crate::ui::model::Model;
use crate::ui::model::advice::in_window;
use crate::ui::model::document::Action;
use crate::ui::model::sketching::Sketching;
use crate::ui::widgets::condition::{ConditionEditor, vector_fields};
use crate::ui::widgets::{button, checkbox, section, text_field};
use egui::{RichText, TextEdit, Ui};

pub(crate) struct ProblemTab<'a> {
    pub model: &'a Model,
}

impl ProblemTab<'_> {
    fn shape_ui(&self, ui: &mut Ui, commands: &mut Commands) {
        let case = &self.model.document.base;
        let Some(Sketching {
            sketch, choices, ..
        }) = &self.model.sketching
        else {
            return;
        };
        if let Some(selection) = choices.selection.filter(|&selection| sketch.has(selection)) {
            let card = SelectionCard {
                sketch,
                selection,
                draft: &self.model.document.draft,
                has_exact: case.problem.exact.is_some(),
            };
            card.show(ui, commands);
        }
    }

    pub fn show(&self, ui: &mut Ui, commands: &mut Commands) {
        let case = &self.model.session.current.case;
        let palette = Palette::of(ui.ctx());
        let exact = case.problem.exact.is_some();
        let before = &self.model.document.draft;
        // The fields edit a copy.
        let mut draft = before.clone();
        let mut highlighted = None;
        // An error about the whole, such as inflow with no way out, stands under the entry that brought it on.
        let error = self
            .model
            .document
            .error
            .as_ref()
            .map(|error| before.blame(case, error));
        let error = error
            .map(|(entry, cause)| (entry.or(self.model.document.last_edited), in_window(&cause)));
        let error_ui = |ui: &mut Ui, entry: Entry| {
            if let Some((blamed, cause)) = &error
                && *blamed == Some(entry)
            {
                ui.colored_label(palette.error, cause);
            }
        };

        self.shape_ui(ui, commands);
        if self.model.is_blank() {
            return;
        }
        materials::show(ui, commands, self.model);
        parameters::show(ui, commands, self.model);
        if let Some((None, cause)) = &error {
            ui.colored_label(palette.error, cause);
        }
        section(ui, "Viscosity");
        ui.add(
            TextEdit::singleline(&mut draft.viscosity)
                .hint_text("1")
                .desired_width(f32::INFINITY),
        )
        .accessible_name("Viscosity")
        .on_hover_text("A positive number in any units, or a formula such as exp(5*y)");
        error_ui(ui, Entry::Viscosity);
        section(ui, "Force on the fluid");
        vector_fields(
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
        if (case.mesh.dim == 2 || case.extruded) && !before.axisymmetric {
            ui.add_space(4.0);
            let tip = "Turn the shape into a solid, from its floor at z = 0 to a ceiling. Empty for a plane flow";
            let typed = text_field(ui, "Depth", &before.depth, tip);
            commands.extend(typed.map(|depth| Command::Sketch(SketchCommand::SetDepth(depth))));
            error_ui(ui, Entry::Depth);
        }
        if case.mesh.dim == 2 && (before.depth.is_empty() || before.axisymmetric) {
            ui.add_space(4.0);
            checkbox(
                ui,
                &mut draft.axisymmetric,
                "Axisymmetric",
                "Turn the shape about the x axis, into a body of revolution. y is the radius",
            );
            error_ui(ui, Entry::Axisymmetric);
        }

        section(ui, "Boundaries");
        if draft.boundaries.is_empty() {
            ui.weak("This mesh names no boundaries, so all of them are walls. In Gmsh, put each in a physical group.");
        }

        for (i, (boundary, name)) in draft.boundaries.iter_mut().zip(&before.names).enumerate() {
            // A shape that has failed may have boundaries that the mesh on show has not.
            let meshed = case
                .mesh
                .boundaries
                .names
                .iter()
                .position(|known| known == name);
            let border = egui::Frame::NONE
                .stroke((1.0, palette.rule))
                .corner_radius(5)
                .inner_margin(6);
            let card = border.show(ui, |ui| {
                ui.set_width(ui.available_width());
                let is_axis = meshed.is_some_and(|meshed| is_axis(case, meshed));
                let note = before
                    .period_of(name)
                    .map(|other| format!("periodic with {other}"))
                    .or(is_axis.then(|| "on the axis; needs no condition".into()));
                if let Some(note) = note.filter(|_| boundary.kind == Kind::Default) {
                    ui.horizontal_wrapped(|ui| {
                        ui.label(RichText::new(name).font(bold(13.5)));
                        ui.weak(note);
                    });
                } else {
                    ConditionEditor {
                        name,
                        has_exact: exact,
                        is_axisymmetric: before.axisymmetric,
                        others: before
                            .names
                            .iter()
                            .filter(|other| *other != name)
                            .map(|other| &**other)
                            .collect(),
                    }
                    .show(ui, boundary);
                }
                error_ui(ui, Entry::Boundary(i));
            });
            let focus = ui
                .memory(|memory| memory.focused())
                .and_then(|id| ui.ctx().read_response(id));
            if card.response.contains_pointer()
                || (highlighted.is_none()
                    && focus.is_some_and(|focus| card.response.rect.contains_rect(focus.rect)))
            {
                highlighted = meshed;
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
            if self.model.document.edited
                && button(ui, "Revert", "Drop the edits, and load the case again")
            {
                commands.push(Command::Request(Action::Reload));
            }
        });
    }
}
