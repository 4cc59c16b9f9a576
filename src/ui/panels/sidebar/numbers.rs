//! What the flow does at one boundary, as numbers that can be plotted and made the goal.

use crate::adapt::{Level, Reading};
use crate::case::Case;
use crate::digits::with_bar;
use crate::geometry::padded;
use crate::render::diagram::number::title;
use crate::render::theme::Palette;
use crate::render::typeset::number;
use crate::stokes::{Aim, BoundaryQuantity, BoundaryResult, Target};
use crate::ui::commands::{Command, Commands};
use egui::text::LayoutJob;
use egui::{FontId, TextFormat, Ui};

/// A number below this fraction of the largest of its kind is shown as zero.
const ROUNDING: f64 = 1e-10;
/// One below this fraction is most often the error of a zero, and gets two digits. Its plot has the rest.
const SLIGHT: f64 = 1e-4;
const DIGITS: usize = 5;

pub(super) struct BoundaryNumbers<'a> {
    level: &'a Level,
    case: &'a Case,
    /// The largest of each kind.
    force: f64,
    flux: f64,
    pressure: f64,
    /// More than the others have, if the pressures differ little beside their size.
    pressure_digits: usize,
}

impl<'a> BoundaryNumbers<'a> {
    pub fn new(level: &'a Level, case: &'a Case) -> Self {
        let largest = |of: &dyn Fn(&BoundaryResult) -> f64| {
            level.boundaries().iter().map(of).fold(0.0, f64::max)
        };
        let extent = level.mesh.bounds.extent();
        let pressure = largest(&|result| result.pressure.abs());
        let spread = largest(&|result| (result.pressure - level.boundaries()[0].pressure).abs());
        let shared_digits = (pressure / spread).log10().clamp(0.0, 6.0);
        Self {
            level,
            case,
            force: largest(&|result| {
                padded(&result.force)
                    .length()
                    .max(padded(&result.torque).length() / extent)
            }),
            flux: largest(&|result| result.flux.abs()),
            pressure,
            pressure_digits: DIGITS + shared_digits as usize,
        }
    }

    pub fn show(&self, ui: &mut Ui, commands: &mut Commands, boundary: usize, is_axis: bool) {
        let mesh = &self.level.mesh;
        let name = &mesh.boundaries.names[boundary];
        // Those that vanish by symmetry are left out.
        let is_shown = |target: &Target| match target.quantity {
            _ if target.boundary != boundary => false,
            BoundaryQuantity::Pressure => true,
            BoundaryQuantity::Force(0) | BoundaryQuantity::Flux => !is_axis,
            _ => !self.case.problem.axisymmetric,
        };
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing = egui::Vec2::ZERO;
            ui.spacing_mut().button_padding = egui::vec2(2.0, 0.0);
            ui.spacing_mut().interact_size.y = 17.0;
            let width = (ui.available_width() / 2.0).floor();
            ui.horizontal_wrapped(|ui| {
                for target in Target::all(mesh).filter(is_shown) {
                    self.number_ui(ui, commands, target, width);
                }
                if mesh.dim == 2 {
                    let clicked = entry(ui, "Stress along it…", "", width, false)
                        .accessible_name(format!("Stress along {name}"))
                        .on_hover_text("Plot the pressure and the shear stress along this boundary")
                        .clicked();
                    commands.extend(clicked.then_some(Command::PlotWallStress(boundary)));
                }
            });
        });
    }

    /// A click plots it, and makes it the goal if it can be one. A click on the goal ends that.
    fn number_ui(&self, ui: &mut Ui, commands: &mut Commands, target: Target, width: f32) {
        let Case { mesh, problem, .. } = self.case;
        let name = target.name(mesh);
        let goal = self.level.goal().filter(|goal| goal.name == name);
        let title = title(target.quantity, mesh.dim);
        let figure = self.figure(target);
        let boundary = &mesh.boundaries.names[target.boundary];
        let refusal = || Aim::target(&name, mesh, problem).err();
        let tip = |ui: &mut Ui| {
            let effect = match (goal, refusal()) {
                (Some(_), _) => "It is the goal. Click to adapt for the whole flow again".into(),
                (None, None) => "Click to make it the goal, with an error bar".into(),
                (None, Some(fault)) => format!("Click to plot it against the level. {fault}"),
            };
            ui.label(format!("{}. {effect}", meaning(target.quantity)));
        };
        let response = entry(ui, title, &figure, width, goal.is_some())
            .accessible_name(format!("{title} {figure} at {boundary}"))
            .on_hover_ui(tip);
        if !response.clicked() {
            return;
        }
        commands.push(Command::PlotNumber(target));
        if refusal().is_none() {
            commands.push(Command::SetGoal(goal.is_none().then_some(target)));
        }
    }

    fn figure(&self, target: Target) -> String {
        let (largest, digits) = match target.quantity {
            BoundaryQuantity::Force(_) => (self.force, DIGITS),
            BoundaryQuantity::Torque(_) => (self.force * self.level.mesh.bounds.extent(), DIGITS),
            BoundaryQuantity::Flux => (self.flux, DIGITS),
            BoundaryQuantity::Pressure => (self.pressure, self.pressure_digits),
        };
        let Reading { value, bar } = self.level.reading(target);
        if let Some(bar) = bar {
            return with_bar(value, bar).join(" ± ").replace('-', "−");
        }
        match value.abs() {
            size if size < ROUNDING * largest => "0".into(),
            size if size < SLIGHT * largest => number(value, 2),
            _ => number(value, digits),
        }
    }
}

/// It looks like text until the pointer is on it.
fn entry(ui: &mut Ui, title: &str, figure: &str, width: f32, is_goal: bool) -> egui::Response {
    let palette = Palette::of(ui.ctx());
    let format = |colour| TextFormat::simple(FontId::proportional(12.0), colour);
    let mut text = LayoutJob::default();
    text.append(title, 0.0, format(palette.faint));
    text.append(figure, 4.0, format(palette.ink));
    let button = egui::Button::new((text, egui::Atom::grow()))
        .wrap_mode(egui::TextWrapMode::Extend)
        .frame_when_inactive(is_goal)
        .selected(is_goal)
        .min_size(egui::vec2(width, 0.0));
    ui.add(button)
}

fn meaning(quantity: BoundaryQuantity) -> &'static str {
    match quantity {
        BoundaryQuantity::Force(_) => "The force of the fluid on this boundary",
        BoundaryQuantity::Torque(_) => {
            "The torque of the fluid about this boundary's centroid, anticlockwise"
        }
        BoundaryQuantity::Flux => "The volume that leaves through this boundary in unit time",
        BoundaryQuantity::Pressure => "The mean pressure on this boundary",
    }
}
