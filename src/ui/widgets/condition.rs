//! The editor of one boundary's condition.

use crate::case::editing::draft::{BoundaryDraft, Kind};
use crate::render::theme::bold;
use egui::{Align, Layout, RichText, TextEdit, Ui};

const FORMULA: &str = "A number, or a formula such as 4*y*(1 - y) or sin(pi*x)";

/// Kind, label, tooltip.
type Choice = (Kind, &'static str, &'static str);

const WALL: Choice = (Kind::Default, "Wall", "No slip: the fluid is at rest here");
const EXACT: Choice = (Kind::Default, "Exact", "The exact solution's velocity");
const OTHERS: [Choice; 10] = [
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
        Kind::NormalFlow,
        "Normal flow",
        "A cut at a given pressure, which the fluid crosses straight",
    ),
    (
        Kind::Traction,
        "Traction",
        "A given force per area. Zero makes an outlet, not a free surface",
    ),
    (
        Kind::Stress,
        "Stress",
        "The true stress. Zero makes a free surface, at this instant",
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
    (
        Kind::Periodic,
        "Periodic",
        "What leaves here comes in on the other side",
    ),
    (Kind::Free, "Free body", "A rigid body that the fluid moves"),
];

/// A line with the boundary's name and a menu of the conditions, then the fields that the chosen one needs.
pub(crate) struct ConditionEditor<'a> {
    pub name: &'a str,
    /// Whether the case has an exact solution, whose velocity is then the default.
    pub has_exact: bool,
    /// Whether a vector may have a third component, round the axis.
    pub is_axisymmetric: bool,
    /// The names of the other boundaries.
    pub others: Vec<&'a str>,
}

impl ConditionEditor<'_> {
    pub fn show(&self, ui: &mut Ui, boundary: &mut BoundaryDraft) {
        let name = self.name;
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let before = boundary.kind;
                self.kind_ui(ui, &mut boundary.kind);
                if boundary.kind != before {
                    self.start_afresh(boundary);
                }
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.add(egui::Label::new(RichText::new(name).font(bold(13.5))).truncate());
                });
            });
        });
        let mut value = |ui: &mut Ui, symbol: &str, what: &str, tip: &str| {
            field(
                ui,
                symbol,
                &format!("{name} {what}"),
                &mut boundary.value,
                "0",
                tip,
            )
        };
        match boundary.kind {
            Kind::Slip if boundary.components.iter().any(|text| !text.is_empty()) => {
                self.vector_ui(ui, &mut boundary.components)
            }
            Kind::Default | Kind::Slip => {}
            Kind::Velocity | Kind::Traction | Kind::Stress => {
                self.vector_ui(ui, &mut boundary.components)
            }
            Kind::Pressure | Kind::NormalFlow => value(ui, "p", "pressure", FORMULA),
            Kind::Inflow => value(
                ui,
                "Q",
                "inflow",
                "The volume that enters in unit time; negative if it leaves",
            ),
            Kind::SlipLength => {
                value(
                    ui,
                    "b",
                    "slip length",
                    "A length; zero makes a wall with no slip",
                );
                self.folded(ui, "The wall's velocity", |ui| {
                    self.vector_ui(ui, &mut boundary.components)
                });
            }
            Kind::Periodic => {
                self.partner_ui(ui, &mut boundary.more.partner);
                value(
                    ui,
                    "Δp",
                    "pressure drop",
                    "The pressure on the other side, less that on this one",
                );
            }
            Kind::Free => {
                let tip = "A number. It pushes the body, as its weight in the fluid would";
                for (text, axis) in boundary.more.force.iter_mut().zip(["x", "y", "z"]) {
                    field(
                        ui,
                        &format!("Force {axis}"),
                        &format!("{name} force {axis}"),
                        text,
                        "0",
                        tip,
                    );
                }
                let axes: &[&str] = if boundary.more.torque.len() == 1 {
                    &[""]
                } else {
                    &[" x", " y", " z"]
                };
                for (text, axis) in boundary.more.torque.iter_mut().zip(axes) {
                    field(
                        ui,
                        &format!("Torque{axis}"),
                        &format!("{name} torque{axis}"),
                        text,
                        "0",
                        "A number. It turns the body about its centroid",
                    );
                }
                self.folded(ui, "Its surface, for a swimmer", |ui| {
                    self.vector_ui(ui, &mut boundary.components);
                    value(
                        ui,
                        "b",
                        "slip length",
                        "A slip length, or inf for a bubble on the axis",
                    );
                });
            }
        }
    }

    /// What the old condition had would mean something else in the new one.
    fn start_afresh(&self, boundary: &mut BoundaryDraft) {
        const OPPOSITES: [[&str; 2]; 5] = [
            ["left", "right"],
            ["bottom", "top"],
            ["front", "back"],
            ["floor", "ceiling"],
            ["inlet", "outlet"],
        ];
        if matches!(
            boundary.kind,
            Kind::Slip | Kind::SlipLength | Kind::Periodic | Kind::Free
        ) {
            boundary.components.fill(String::new());
        }
        if matches!(boundary.kind, Kind::Periodic | Kind::Free) {
            boundary.value.clear();
        }
        let is_opposite = |other: &&&str| {
            OPPOSITES
                .iter()
                .any(|pair| pair.contains(&self.name) && pair.contains(other))
        };
        if boundary.kind == Kind::Periodic
            && let Some(partner) = self.others.iter().find(is_opposite).or(self.others.first())
        {
            boundary.more.partner = (*partner).into();
        }
    }

    fn folded(&self, ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
        egui::CollapsingHeader::new(RichText::new(title).weak())
            .id_salt((self.name, title))
            .show(ui, contents);
    }

    fn vector_ui(&self, ui: &mut Ui, components: &mut Vec<String>) {
        if !self.is_axisymmetric {
            return vector_fields(ui, self.name, components, "0");
        }
        let mut swirl = components.get(2).cloned().unwrap_or_default();
        components.resize(2, String::new());
        vector_fields(ui, self.name, components, "0");
        field(
            ui,
            "swirl",
            &format!("{} swirl", self.name),
            &mut swirl,
            "0",
            "The part round the axis. A wall that turns at the rate 1 has y",
        );
        components.extend(Some(swirl).filter(|swirl| !swirl.is_empty()));
    }

    fn partner_ui(&self, ui: &mut Ui, partner: &mut String) {
        ui.horizontal(|ui| {
            ui.weak("with");
            let menu = egui::ComboBox::from_id_salt(("partner", self.name))
                .selected_text(&**partner)
                .show_ui(ui, |ui| {
                    for &other in &self.others {
                        ui.selectable_value(partner, other.into(), other);
                    }
                });
            menu.response
                .accessible_name(format!("Other side of {}", self.name));
        });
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
