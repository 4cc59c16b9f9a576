//! The Results tab: what the flow does at each boundary, as numbers that can be plotted and made the goal.

use crate::adapt::{Level, Reading};
use crate::case::Case;
use crate::digits::with_bar;
use crate::geometry::padded;
use crate::post::floor::is_at_rest;
use crate::render::diagram::number::title;

use crate::render::theme::Palette;
use crate::render::typeset::number;
use crate::stokes::{BoundaryQuantity, BoundaryResult, Condition, Target};
use crate::ui::commands::{Command, Commands};
use crate::ui::model::Model;

use crate::ui::widgets::section;
use egui::text::LayoutJob;
use egui::{FontId, TextFormat, Ui};
use std::sync::Arc;

/// A number below this fraction of the largest of its kind is the solver's noise, and is shown as zero.
const ROUNDING: f64 = 1e-8;
/// One below this fraction is most often the error of a zero, and gets two digits. Its plot has the rest.
const SLIGHT: f64 = 1e-4;
const DIGITS: usize = 5;

/// Whether all of a boundary lies on the axis of a body of revolution.
pub(super) fn is_axis(case: &Case, boundary: usize) -> bool {
    let patches = case
        .mesh
        .boundaries
        .patches
        .iter()
        .zip(&case.problem.conditions);
    let mut own = patches.filter(|(patch, _)| patch.names.contains(&boundary));
    case.problem.axisymmetric && own.all(|(_, condition)| matches!(condition, Condition::Axis))
}

pub(super) fn show(ui: &mut Ui, commands: &mut Commands, model: &Model) {
    // The numbers of the last good flow are not those of this problem.
    let is_current = |shown: &&(Arc<Case>, Arc<Level>)| {
        Arc::ptr_eq(&shown.0.problem, &model.session.current.case.problem)
            && model.document.error.is_none()
    };
    let Some((case, level)) = model.session.shown.as_ref().filter(is_current) else {
        ui.weak("This problem has no flow yet.");
        return;
    };
    ui.weak(match level.boundaries() {
        [] => "This mesh names no boundaries.",
        _ => "Click a number to plot it. Goal adapts the mesh for it, and gives it an error bar.",
    });
    let numbers = BoundaryNumbers::new(level, case);
    for (boundary, name) in level.mesh.boundaries.names.iter().enumerate() {
        let card = ui.scope(|ui| {
            section(ui, name);
            numbers.show(ui, commands, boundary, is_axis(case, boundary));
        });
        commands.extend(
            card.response
                .contains_pointer()
                .then_some(Command::HighlightBoundary(boundary)),
        );
    }
}

struct BoundaryNumbers<'a> {
    level: &'a Level,
    case: &'a Case,
    /// The largest of each kind, or what the flow could make of it if all are zero.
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
        let stress = level.viscosity * level.fastest / extent;
        let section = level.section(extent);
        Self {
            level,
            case,
            force: largest(&|result| {
                padded(&result.force)
                    .length()
                    .max(padded(&result.torque).length() / extent)
            })
            .max(stress * section),
            flux: if is_at_rest(level) {
                f64::MAX
            } else {
                largest(&|result| result.flux.abs()).max(level.fastest * section)
            },
            pressure: pressure.max(stress),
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
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.spacing_mut().button_padding = egui::vec2(4.0, 0.0);
        ui.spacing_mut().interact_size.y = 19.0;
        for target in Target::all(mesh).filter(is_shown) {
            ui.horizontal(|ui| self.number_ui(ui, commands, target));
        }
        if mesh.dim == 2 {
            let clicked = entry(ui, "Stress along it…", "", 0.0)
                .accessible_name(format!("Stress along {name}"))
                .on_hover_text("Plot the pressure and the shear stress along this boundary")
                .clicked();
            commands.extend(clicked.then_some(Command::PlotWallStress(boundary)));
        }
    }

    fn number_ui(&self, ui: &mut Ui, commands: &mut Commands, target: Target) {
        /// In points.
        const FOR_BUTTON: f32 = 92.0;
        let mesh = &self.case.mesh;
        let is_goal = self
            .level
            .goal()
            .is_some_and(|goal| goal.name == target.name(mesh));
        let title = title(target.quantity, mesh.dim);
        let figure = self.figure(target);
        let boundary = &mesh.boundaries.names[target.boundary];
        let number = entry(ui, title, &figure, ui.available_width() - FOR_BUTTON)
            .accessible_name(format!("{title} {figure} at {boundary}"));
        let tip = format!("{}. Click to plot it", meaning(target.quantity));
        commands.extend(
            number
                .on_hover_text(tip)
                .clicked()
                .then_some(Command::PlotNumber(target)),
        );

        if let Err(fault) = target.check(mesh, &self.case.problem) {
            let reason = if target.quantity == BoundaryQuantity::Pressure {
                "has no bound"
            } else {
                "is given"
            };
            ui.label(egui::RichText::new(reason).small().weak())
                .on_hover_text(format!("It cannot be a goal: {}", fault.cause));
            return;
        }
        let tip = if is_goal {
            "Adapt for the whole flow again"
        } else {
            "Adapt the mesh for this number, and give it an error bar"
        };
        let goal = ui
            .add(egui::Button::new("Goal").selected(is_goal))
            .accessible_name(format!("Goal {title} of {boundary}"));
        if goal.on_hover_text(tip).clicked() {
            commands.push(Command::PlotNumber(target));
            commands.push(Command::SetGoal((!is_goal).then_some(target)));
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
fn entry(ui: &mut Ui, title: &str, figure: &str, width: f32) -> egui::Response {
    let palette = Palette::of(ui.ctx());
    let format = |colour| TextFormat::simple(FontId::proportional(13.0), colour);
    let mut text = LayoutJob::default();
    text.append(title, 0.0, format(palette.faint));
    text.append(figure, 8.0, format(palette.ink));
    let button = egui::Button::new((text, egui::Atom::grow()))
        .wrap_mode(egui::TextWrapMode::Extend)
        .frame_when_inactive(false)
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
