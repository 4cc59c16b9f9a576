//! The Problem tab: the case's data to edit, and what the flow does at each boundary.

use super::numbers::BoundaryNumbers;
use super::parameters;
use super::selection::SelectionCard;
use crate::case::Case;
use crate::case::draft::{Entry, Kind};
use crate::render::theme::{Palette, bold};
use crate::stokes::Condition;
use crate::ui::commands::{Command, Commands, SketchCommand};
use crate::ui::model::document::{Action, Document};
use crate::ui::model::session::Session;
use crate::ui::model::sketching::Sketching;
use crate::ui::widgets::condition::{ConditionEditor, vector_fields};
use crate::ui::widgets::{button, checkbox, section, text_field};
use egui::{RichText, TextEdit, Ui};

/// Whether all of a boundary lies on the axis of a body of revolution.
fn is_axis(case: &Case, boundary: usize) -> bool {
    let patches = case
        .mesh
        .boundaries
        .patches
        .iter()
        .zip(&case.problem.conditions);
    let mut own = patches.filter(|(patch, _)| patch.names.contains(&boundary));
    case.problem.axisymmetric && own.all(|(_, condition)| matches!(condition, Condition::Axis))
}

pub(crate) struct ProblemTab<'a> {
    pub session: &'a Session,
    pub document: &'a Document,
    pub sketching: Option<&'a Sketching>,
}

impl ProblemTab<'_> {
    fn shape_ui(&self, ui: &mut Ui, commands: &mut Commands) {
        let case = &self.document.base;
        let Some(Sketching {
            sketch, choices, ..
        }) = self.sketching
        else {
            let tip = "Drag the shape, and watch the flow follow (E)";
            if case.is_drawn() && button(ui, "Edit shape", tip) {
                commands.push(Command::Sketch(SketchCommand::Open(true)));
            }
            return;
        };
        if let Some(selection) = choices.selection.filter(|&selection| sketch.has(selection)) {
            let card = SelectionCard {
                sketch,
                selection,
                draft: &self.document.draft,
                has_exact: case.problem.exact.is_some(),
            };
            card.show(ui, commands);
        }
    }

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
        let error = error.map(|(entry, cause)| (entry.or(self.document.last_edited), cause));
        let error_ui = |ui: &mut Ui, entry: Entry| {
            if let Some((blamed, cause)) = &error
                && *blamed == Some(entry)
            {
                ui.colored_label(palette.error, cause);
            }
        };

        self.shape_ui(ui, commands);
        if self
            .sketching
            .is_some_and(|sketching| sketching.sketch.figures.is_empty())
        {
            return;
        }
        parameters::show(ui, commands, &self.document.parameters);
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
        .on_hover_text("A positive number, in any units");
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
        let numbers = self
            .session
            .shown
            .as_ref()
            .filter(|shown| std::sync::Arc::ptr_eq(&shown.0.problem, &case.problem))
            // The numbers of the last good flow are not those of this problem.
            .filter(|_| self.document.error.is_none())
            .map(|(case, level)| BoundaryNumbers::new(level, case));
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
                if is_axis && boundary.kind == Kind::Default {
                    ui.horizontal_wrapped(|ui| {
                        ui.label(RichText::new(name).font(bold(13.5)));
                        ui.weak("on the axis; needs no condition");
                    });
                } else {
                    ConditionEditor {
                        name,
                        has_exact: exact,
                    }
                    .show(ui, boundary);
                }
                error_ui(ui, Entry::Boundary(i));
                if let Some((numbers, meshed)) = numbers.as_ref().zip(meshed) {
                    numbers.show(ui, commands, meshed, is_axis);
                }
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
            if self.document.edited
                && button(ui, "Revert", "Drop the edits, and load the case again")
            {
                commands.push(Command::Request(Action::Reload));
            }
        });
    }
}
