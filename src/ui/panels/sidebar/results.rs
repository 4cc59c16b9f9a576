//! The Results tab: what the flow does at each boundary, as numbers that can be plotted and made the goal.

use crate::adapt::{Level, MarkingRule, Reading, Refine, Settings};
use crate::case::Case;
use crate::digits::{short, with_bar};
use crate::geometry::padded;
use crate::post::fields::floor::is_at_rest;
use crate::render::diagram::number::title;
use crate::render::theme::Palette;
use crate::render::typeset::number;
use crate::stokes::{BoundaryQuantity, BoundaryResult, Condition, Element, Target};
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
    ui.label(format!(
        "The dissipation is {}.",
        short(level.dissipation(), 5)
    ))
    .on_hover_text("The power that the whole flow turns into heat");
    let numbers = BoundaryNumbers::new(level, case);
    // What a free body does is what its case is about.
    let mut boundaries: Vec<_> = level.boundaries().iter().enumerate().collect();
    boundaries.sort_by_key(|(_, result)| result.motion.is_none());
    for (boundary, BoundaryResult { name, .. }) in boundaries {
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
        let stress = level.problem.medium.typical_viscosity * level.fastest / extent;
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
        let is_free = self.level.boundaries()[boundary].motion.is_some();
        // Those that vanish by symmetry are left out.
        let is_shown = |target: &Target| match target.quantity {
            _ if target.boundary != boundary => false,
            // A free body is given these, and its motion stands in their place.
            BoundaryQuantity::Force(_) | BoundaryQuantity::Torque(_) | BoundaryQuantity::Flux
                if is_free =>
            {
                false
            }
            BoundaryQuantity::Pressure => true,
            BoundaryQuantity::Force(0) | BoundaryQuantity::Velocity(0) | BoundaryQuantity::Flux => {
                !is_axis
            }
            BoundaryQuantity::Torque(_) | BoundaryQuantity::Spin(_) if self.case.problem.swirls => {
                !is_axis
            }
            _ => !self.case.problem.axisymmetric,
        };
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.spacing_mut().button_padding = egui::vec2(4.0, 0.0);
        ui.spacing_mut().interact_size.y = 19.0;
        for target in self.level.targets().filter(is_shown) {
            ui.horizontal(|ui| self.number_ui(ui, commands, target));
            if self
                .level
                .goal()
                .is_some_and(|goal| goal.name == target.name(mesh) && goal.error.is_some())
            {
                ui.horizontal(|ui| digits_ui(ui, commands, &self.level.settings));
            }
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
            BoundaryQuantity::Velocity(_) => (self.level.fastest, DIGITS),
            BoundaryQuantity::Spin(_) => {
                (self.level.fastest / self.level.mesh.bounds.extent(), DIGITS)
            }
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

/// Offers the fastest way to a goal's digits: hp, in large steps.
fn digits_ui(ui: &mut Ui, commands: &mut Commands, settings: &Settings) {
    ui.add_space(12.0);
    ui.weak("Digits, with hp:");
    for (digits, tolerance) in [(4, 1e-4), (6, 1e-6), (8, 1e-8), (10, 1e-10)] {
        let to_digits = Settings {
            element: Element::HP,
            refine: Refine::Adaptive,
            marking: MarkingRule::Dorfler,
            focus: None,
            levels: None,
            max_dofs: None,
            tolerance: None,
            goal_tolerance: Some(tolerance),
            ..settings.clone()
        };
        let button = ui.add(egui::Button::new(digits.to_string()).selected(to_digits == *settings));
        let tip = format!(
            "Adapt the cells and their orders until the error bar is {} of the value",
            number(tolerance, 1)
        );
        if button
            .accessible_name(format!("{digits} digits"))
            .on_hover_text(tip)
            .clicked()
        {
            commands.push(Command::ChangeSettings(to_digits));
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
        BoundaryQuantity::Velocity(_) => "The velocity of this free body's centroid",
        BoundaryQuantity::Spin(_) => "How fast this free body turns, in radians, anticlockwise",
        BoundaryQuantity::Flux => "The volume that leaves through this boundary in unit time",
        BoundaryQuantity::Pressure => "The mean pressure on this boundary",
    }
}
