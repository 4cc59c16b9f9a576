//! The editor of one boundary's condition.

use crate::case::draft::{BoundaryDraft, Kind};
use crate::render::theme::bold;
use egui::{Align, Layout, RichText, TextEdit, Ui};

const FORMULA: &str = "A number, or a formula such as 4*y*(1 - y) or sin(pi*x)";

/// Kind, label, tooltip.
type Choice = (Kind, &'static str, &'static str);

const WALL: Choice = (Kind::Default, "Wall", "No slip: the fluid is at rest here");
const EXACT: Choice = (Kind::Default, "Exact", "The exact solution's velocity");
const OTHERS: [Choice; 6] = [
    (
        Kind::Velocity,
        "Velocity",
        "A moving wall, or an inlet with a profile of your own",
    ),
    (
        Kind::Inflow,
        "Inflow",
        "A flat inlet with a given flow rate, and the profile of a long duct",
    ),
    (
        Kind::Pressure,
        "Pressure",
        "An inlet or an outlet at a given pressure",
    ),
    (
        Kind::Traction,
        "Traction",
        "A given force per area. Zero makes an outlet, not a free surface",
    ),
    (
        Kind::Slip,
        "Slip",
        "No flow through it and no shear stress: a plane of symmetry, or a bubble",
    ),
    (
        Kind::SlipLength,
        "Slip length",
        "No flow through it, and a speed along it of this length times the shear rate",
    ),
];

/// A line with the boundary's name and a menu of the conditions, then the fields that the chosen one needs.
pub(crate) struct ConditionEditor<'a> {
    pub name: &'a str,
    /// Whether the case has an exact solution, whose velocity is then the default.
    pub has_exact: bool,
}

impl ConditionEditor<'_> {
    pub fn show(&self, ui: &mut Ui, boundary: &mut BoundaryDraft) {
        let name = self.name;
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.kind_ui(ui, &mut boundary.kind);
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.add(egui::Label::new(RichText::new(name).font(bold(13.5))).truncate());
                });
            });
        });
        let (symbol, what, tip) = match boundary.kind {
            Kind::Default | Kind::Slip => return,
            Kind::Velocity | Kind::Traction => {
                return vector_fields(ui, name, &mut boundary.components, "0");
            }
            Kind::Pressure => ("p", "pressure", FORMULA),
            Kind::Inflow => (
                "Q",
                "inflow",
                "The volume that enters in unit time; negative if it leaves",
            ),
            Kind::SlipLength => (
                "b",
                "slip length",
                "A length; zero makes a wall with no slip",
            ),
        };
        field(
            ui,
            symbol,
            &format!("{name} {what}"),
            &mut boundary.value,
            "0",
            tip,
        );
    }

    fn kind_ui(&self, ui: &mut Ui, kind: &mut Kind) {
        let default = if self.has_exact { EXACT } else { WALL };
        let chosen = OTHERS
            .into_iter()
            .find(|choice| choice.0 == *kind)
            .unwrap_or(default);
        let menu = egui::ComboBox::from_id_salt(("condition", self.name))
            .width(108.0)
            .height(f32::INFINITY)
            .selected_text(chosen.1)
            .show_ui(ui, |ui| {
                for (option, label, tip) in [default].into_iter().chain(OTHERS) {
                    ui.selectable_value(kind, option, label).on_hover_text(tip);
                }
            });
        menu.response
            .accessible_name(format!("Condition on {}", self.name))
            .on_hover_text(chosen.2);
    }
}

/// A field for each component.
pub(crate) fn vector_fields(ui: &mut Ui, name: &str, components: &mut [String], hint: &str) {
    for (text, axis) in components.iter_mut().zip(["x", "y", "z"]) {
        field(ui, axis, &format!("{name} {axis}"), text, hint, FORMULA);
    }
}

fn field(ui: &mut Ui, symbol: &str, name: &str, text: &mut String, hint: &str, tip: &str) {
    ui.horizontal(|ui| {
        ui.weak(symbol);
        let field = TextEdit::singleline(text)
            .hint_text(hint)
            .desired_width(f32::INFINITY);
        ui.add(field).accessible_name(name).on_hover_text(tip);
    });
}
