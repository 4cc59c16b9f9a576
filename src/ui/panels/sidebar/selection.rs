//! The selected part of the shape: its coordinates to type, its name and its condition.

use crate::case::editing::draft::{BoundaryDraft, Draft, Kind};
use crate::case::sketch::{Edit, Part, Role, Selection, SideKind, Sketch};
use crate::render::theme::Palette;
use crate::ui::commands::{Command, Commands, SketchCommand};
use crate::ui::widgets::condition::ConditionEditor;
use crate::ui::widgets::{button, checkbox, section, text_field, toggle};
use egui::Ui;
use std::mem::discriminant;

pub(super) struct SelectionCard<'a> {
    pub sketch: &'a Sketch,
    pub selection: Selection,
    pub draft: &'a Draft,
    pub has_exact: bool,
}

impl SelectionCard<'_> {
    pub fn show(&self, ui: &mut Ui, commands: &mut Commands) {
        let Selection { figure, part } = self.selection;
        let mut edits = Vec::new();
        let title = match (part, self.sketch.figures[figure].circle) {
            (Part::Corner(_), _) => "This corner",
            (Part::Side(_), _) => "This side",
            (Part::Whole, Some(_)) => "This circle",
            (Part::Whole, None) => "This figure",
        };
        let border = egui::Frame::NONE.stroke((1.5, Palette::of(ui.ctx()).accent));
        // Text that is being typed belongs to one selection.
        ui.push_id(format!("{:?}", self.selection), |ui| {
            border.corner_radius(5).inner_margin(6).show(ui, |ui| {
                ui.set_width(ui.available_width());
                if matches!(part, Part::Corner(_)) || matches!(self.role(), Role::Region(_)) {
                    section(ui, title);
                } else {
                    self.condition_ui(ui, commands, title);
                }
                if figure > 0 {
                    edits.extend(self.role_ui(ui));
                }
                self.fields_ui(ui, &mut edits);
                ui.horizontal(|ui| self.buttons_ui(ui, &mut edits));
            })
        });
        commands.extend(
            edits
                .into_iter()
                .map(|edit| Command::Sketch(SketchCommand::Apply(edit))),
        );
    }

    fn role(&self) -> &Role {
        &self.sketch.figures[self.selection.figure].role
    }

    fn role_ui(&self, ui: &mut Ui) -> Option<Edit> {
        let choices = [
            (Role::Hole, "Hole", "A solid body, with no fluid inside"),
            (
                Role::Region(self.sketch.free_name("drop")),
                "Region",
                "Another fluid, or a porous medium",
            ),
            (Role::Plate, "Plate", "A wall of no thickness"),
        ];
        let mut edit = None;
        ui.horizontal(|ui| {
            for (role, label, tip) in choices {
                let is_chosen = discriminant(&role) == discriminant(self.role());
                if toggle(ui, is_chosen, label, tip) && !is_chosen {
                    edit = Some(Edit::SetRole(self.selection.figure, role));
                }
            }
        });
        edit
    }

    fn fields_ui(&self, ui: &mut Ui, edits: &mut Vec<Edit>) {
        let selection = self.selection;
        if let Role::Region(name) = self.role() {
            let typed = text_field(ui, "Name", name, "Regions with one name have one material");
            edits.extend(
                typed.map(|name| Edit::SetRole(selection.figure, Role::Region(name.trim().into()))),
            );
        } else if !matches!(selection.part, Part::Corner(_)) {
            let name = self.sketch.name_of(selection).unwrap_or_default();
            let tip = "Sides with one name have one condition, and one force";
            edits.extend(text_field(ui, "Name", name, tip).map(|name| Edit::Name(selection, name)));
        }
        for (field, text) in self.sketch.fields(selection) {
            let typed = text_field(ui, field.label(), &text, "A number or a formula");
            edits.extend(typed.map(|text| Edit::Type(selection, field, text)));
        }
    }

    fn buttons_ui(&self, ui: &mut Ui, edits: &mut Vec<Edit>) {
        let Selection { figure, part } = self.selection;
        let drawn = &self.sketch.figures[figure];
        let smooth = match part {
            Part::Corner(i) => Some(drawn.sides[i].smooth),
            Part::Whole if drawn.circle.is_none() => {
                Some(drawn.sides.iter().all(|side| side.smooth))
            }
            _ => None,
        };
        if let Some(mut smooth) = smooth
            && checkbox(
                ui,
                &mut smooth,
                "Smooth",
                "The outline passes through with no corner",
            )
        {
            edits.push(Edit::SetSmooth(self.selection, smooth));
        }
        if let Part::Side(side) = part {
            if button(ui, "Add corner", "In the middle of this side") {
                let at = drawn.sides[side].middle;
                edits.push(Edit::AddCorner { figure, side, at });
            }
            if drawn.sides[side].kind == SideKind::Arc
                && button(ui, "Straighten", "Make this arc a straight side")
            {
                edits.push(Edit::Bend {
                    figure,
                    side,
                    through: None,
                });
            }
        } else if (figure > 0 || part != Part::Whole) && button(ui, "Delete", "Or press Delete") {
            edits.push(Edit::Delete(self.selection));
        }
    }

    fn condition_ui(&self, ui: &mut Ui, commands: &mut Commands, title: &str) {
        let name = self.sketch.name_of(self.selection);
        let own = self
            .draft
            .names
            .iter()
            .position(|known| Some(&**known) == name);
        let own = own.filter(|_| !self.sketch.needs_own_name(self.selection));
        if let Some(other) = name.and_then(|name| self.draft.period_of(name)) {
            section(ui, title);
            ui.weak(format!("periodic with {other}"));
            return;
        }
        let plain = || {
            BoundaryDraft::new(
                "",
                if self.draft.axisymmetric {
                    2
                } else {
                    self.draft.force.len()
                },
            )
        };
        let before = own.map_or_else(plain, |index| self.draft.boundaries[index].clone());
        let mut boundary = before.clone();
        let editor = ConditionEditor {
            name: title,
            has_exact: self.has_exact,
            is_axisymmetric: self.draft.axisymmetric,
            others: self
                .draft
                .names
                .iter()
                .map(|other| &**other)
                .filter(|&other| Some(other) != name)
                .collect(),
        };
        editor.show(ui, &mut boundary);
        if boundary.kind != before.kind {
            self.prefill(&mut boundary);
        }
        match own {
            _ if boundary == before => {}
            _ if boundary.kind == Kind::Periodic && before.kind != Kind::Periodic => commands.push(
                Command::Sketch(SketchCommand::Apply(Edit::MakePeriodic(self.selection))),
            ),
            Some(index) => {
                let mut draft = self.draft.clone();
                draft.boundaries[index] = boundary;
                commands.push(Command::EditDraft(Box::new(draft)));
            }
            None => {
                let word = self.word_for(&boundary);
                commands.push(Command::Sketch(SketchCommand::Single(
                    self.selection,
                    word,
                    boundary,
                )));
            }
        }
    }

    /// So that the choice alone makes something flow.
    fn prefill(&self, boundary: &mut BoundaryDraft) {
        let others = || {
            self.draft
                .boundaries
                .iter()
                .filter(|other| other.key != boundary.key)
        };
        let has = |kind| others().any(|other| other.kind == kind);
        let is_second_opening = has(Kind::Pressure) && !has(Kind::Inflow) && !has(Kind::Velocity);
        match boundary.kind {
            Kind::Inflow => boundary.value = "1".into(),
            Kind::Pressure => boundary.value = if is_second_opening { "1" } else { "0" }.into(),
            Kind::SlipLength => boundary.value = "0.1".into(),
            Kind::Velocity if boundary.components.iter().all(String::is_empty) => {
                boundary.components[0] = "1".into()
            }
            _ => {}
        }
    }

    fn word_for(&self, boundary: &BoundaryDraft) -> &'static str {
        match boundary.kind {
            Kind::Inflow => "inlet",
            Kind::Pressure if boundary.value != "0" => "inlet",
            Kind::Pressure | Kind::Traction => "outlet",
            Kind::Velocity => "moving",
            Kind::NormalFlow => "cut",
            Kind::Periodic => "side",
            Kind::Free => "body",
            Kind::Stress => "surface",
            Kind::Slip | Kind::SlipLength => "slippery",
            Kind::Default => "wall",
        }
    }
}
