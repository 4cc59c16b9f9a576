//! The Settings tab: the method, the refinement, the solver and the limits.

use crate::adapt::{Indicator, MarkingRule, Refine, Settings, Walls};
use crate::digits::short;
use crate::geometry::{describe, padded};
use crate::render::typeset::grouped;
use crate::stokes::{Element, Method, Norm, Solver};
use crate::ui::commands::{Command, Commands};
use crate::ui::model::track::Track;
use crate::ui::widgets::{button, checkbox, choice, number_field, section};
use egui::Ui;

#[derive(Clone, Copy, PartialEq)]
enum Approach {
    MinimumResidual,
    Galerkin,
    Discontinuous,
}

pub(crate) struct SettingsTab<'a> {
    pub track: &'a Track,
    pub from_here: bool,
}

impl SettingsTab<'_> {
    pub fn show(&self, ui: &mut Ui, commands: &mut Commands) {
        let mut settings = self.track.settings.clone();
        self.method_ui(ui, &mut settings);
        self.walls_ui(ui, &mut settings);
        self.refinement_ui(ui, commands, &mut settings);
        limits_ui(ui, &mut settings);
        ui.add_space(6.0);
        let advanced = ui.collapsing("Advanced", |ui| {
            self.finer_points_ui(ui, commands, &mut settings);
            self.norm_ui(ui, &mut settings);
            self.solver_ui(ui, &mut settings);
        });
        advanced.header_response.on_hover_text(
            "What marks cells, changes in mid-run, the norm, the penalty and the solver",
        );
        if settings != self.track.settings {
            commands.push(Command::ChangeSettings(settings));
        }
    }

    fn method_ui(&self, ui: &mut Ui, settings: &mut Settings) {
        section(ui, "Method");
        let order = settings.element.velocity_order();
        let before = if settings.element.is_discontinuous() {
            Approach::Discontinuous
        } else if settings.galerkin {
            Approach::Galerkin
        } else {
            Approach::MinimumResidual
        };
        let mut method = before;
        choice(
            ui,
            &mut method,
            &[
                (
                    Approach::MinimumResidual,
                    "Minimum residual",
                    "Stable for every pair of orders, and brings its own estimator",
                ),
                (
                    Approach::Galerkin,
                    "Galerkin",
                    "The plain method, shown beside the stable one. P1P0 and equal orders get a wild pressure",
                ),
                (
                    Approach::Discontinuous,
                    "DG",
                    "The discontinuous solution itself. It has no estimator, so it is refined uniformly",
                ),
            ],
        );
        if method != before {
            settings.galerkin = method == Approach::Galerkin;
            settings.element = if method == Approach::Discontinuous {
                Element::broken(order)
            } else {
                Element::continuous(order, settings.element.pressure_order())
            };
        }
    }

    fn norm_ui(&self, ui: &mut Ui, settings: &mut Settings) {
        ui.horizontal(|ui| {
            ui.label("Norm");
            choice(
                ui,
                &mut settings.norm,
                &[
                    (
                        Norm::Auto,
                        "Automatic",
                        "The paper's norm in a compact domain, and the slender one in any other",
                    ),
                    (
                        Norm::Paper,
                        "Paper's",
                        "As published. It loses fluid in long channels and narrow gaps",
                    ),
                    (
                        Norm::Slender,
                        "Slender",
                        "Also charges what it would cost to carry lost fluid along the channels",
                    ),
                ],
            );
        });
        // Two lines with or without a level, so that the controls below stay under the pointer when a run starts.
        let level = self.track.levels.last();
        let in_use = match level.map(|level| level.norm()) {
            Some(Norm::Slender) => "The slender norm is in use.",
            Some(_) => "The paper's norm is in use.",
            None => "No level is solved yet.",
        };
        let figure = level.and_then(|level| level.slenderness());
        let figure = figure.map_or("unknown".into(), |figure| grouped(figure, 2));
        ui.weak(format!("{in_use}\nSlenderness: {figure}."))
            .on_hover_text(format!(
                "Slenderness grows as the square of a channel's length over its width. \
                 Automatic keeps the paper's norm up to {}",
                Norm::MOST_SLENDERNESS_FOR_PAPER
            ));
    }

    fn walls_ui(&self, ui: &mut Ui, settings: &mut Settings) {
        if self.track.case.mesh.bulges().is_empty() {
            return;
        }
        let shapes = [
            (
                Walls::Curved,
                "Curved",
                "Cells follow the true shape of a curved wall",
            ),
            (
                Walls::Straight,
                "Straight",
                "A polygon stands for the wall, which holds every element to order 1.5",
            ),
        ];
        ui.horizontal(|ui| {
            ui.label("Walls");
            choice(ui, &mut settings.walls, &shapes);
        });
    }

    fn refinement_ui(&self, ui: &mut Ui, commands: &mut Commands, settings: &mut Settings) {
        let dim = self.track.case.mesh.dim;
        section(ui, "Refinement");
        let ways = [
            (
                Refine::Adaptive,
                "Adaptive",
                "Split the cells with the largest estimates",
            ),
            (
                Refine::Uniform,
                "Uniform",
                "Halve every edge on each level, by bisection",
            ),
            (
                Refine::Regular,
                "Regular",
                "Split each triangle into four similar ones, or each tetrahedron into eight",
            ),
        ];
        // DGk has no estimator to adapt by, and takes Adaptive for Uniform.
        let is_dg = settings.element.is_discontinuous();
        let in_force = match settings.refine {
            Refine::Adaptive if is_dg => Refine::Uniform,
            refine => refine,
        };
        let mut chosen = in_force;
        choice(ui, &mut chosen, &ways[usize::from(is_dg)..]);
        if chosen != in_force {
            settings.refine = chosen;
        }
        ui.add_enabled_ui(settings.is_adaptive(), |ui| {
            let rules = [
                (
                    MarkingRule::Dorfler,
                    "Dörfler",
                    "Mark the fewest cells that hold the share θ of the squared estimate",
                ),
                (
                    MarkingRule::Maximum,
                    "Maximum",
                    "Mark the cells whose estimate is at least θ times the largest",
                ),
                (
                    MarkingRule::Hand,
                    "By hand",
                    "Pick the cells yourself, and race Dörfler's rule on the plot",
                ),
            ];
            ui.horizontal(|ui| {
                ui.label("Rule");
                choice(ui, &mut settings.marking, &rules);
            });
        });
        if let Some(focus) = settings.focus.clone() {
            ui.label(format!(
                "Focused on {}, down to a radius of {}",
                describe(padded(&focus.point), dim),
                short(focus.radius, 2)
            ));
            if button(ui, "Clear the focus", "Mark over the whole domain again") {
                settings.focus = None;
            }
        }
        if let Some(goal) = &settings.goal {
            ui.label(format!("The goal is the {}", crate::stokes::in_words(goal)));
            if button(ui, "Clear the goal", "Adapt for the whole flow again") {
                commands.push(Command::SetGoal(None));
            }
        }
    }

    fn finer_points_ui(&self, ui: &mut Ui, commands: &mut Commands, settings: &mut Settings) {
        ui.add_enabled_ui(settings.is_adaptive(), |ui| {
            ui.horizontal(|ui| {
                ui.label("Mark by");
                choice(
                    ui,
                    &mut settings.indicator,
                    &[
                        (Indicator::Both, "Both", "The whole estimate"),
                        (
                            Indicator::Velocity,
                            "Velocity",
                            "Only the residual of the momentum equation",
                        ),
                        (
                            Indicator::Pressure,
                            "Pressure",
                            "Only the residual of the mass equation",
                        ),
                    ],
                );
            })
        });
        let mut from_here = self.from_here;
        if checkbox(
            ui,
            &mut from_here,
            "Changes apply from this level on",
            "Keep the levels before the current one, in place of starting at level 0",
        ) {
            commands.push(Command::ApplyFromHere(from_here));
        }
    }

    fn solver_ui(&self, ui: &mut Ui, settings: &mut Settings) {
        let dim = self.track.case.mesh.dim;
        let order = settings.element.velocity_order();

        section(ui, "Penalty and solver");

        egui::Grid::new("penalty")
            .min_col_width(120.0)
            .show(ui, |ui| {
                let usual = Method::default_penalty(order, dim).to_string();
                settings.penalty = row(
                    ui,
                    "Penalty η",
                    settings.penalty,
                    &usual,
                    "How hard jumps and boundary values are enforced. Empty for the default",
                );
                settings.beta = row(
                    ui,
                    "Exponent β",
                    Some(settings.beta),
                    "1",
                    "The penalty grows as 1/h to this power; 3 restores the L² order of even k",
                )
                .unwrap_or(1.0);
            });
        choice(
            ui,
            &mut settings.solver,
            &[
                (
                    Solver::Auto,
                    "Fastest solver",
                    "About ten iterations on any mesh",
                ),
                (
                    Solver::Paper,
                    "Paper's solver",
                    "Algebraic multigrid and a diagonal mass matrix: the same solution, in more iterations",
                ),
            ],
        );
    }
}

fn limits_ui(ui: &mut Ui, settings: &mut Settings) {
    section(ui, "Stop at");
    egui::Grid::new("limits")
        .min_col_width(120.0)
        .show(ui, |ui| {
            let (levels, dofs) = settings.limits();
            let tip = "The run stops at the first of these that it meets. Empty for no such limit";
            let mut whole = |label, value: Option<usize>| {
                row(ui, label, value.map(|n| n as f64), "none", tip).map(|n| n as usize)
            };
            let typed = (
                whole("Last level", levels),
                whole("Unknowns", dofs),
                row(ui, "Estimator", settings.tolerance, "none", tip),
            );
            if typed != (levels, dofs, settings.tolerance) {
                (settings.levels, settings.max_dofs, settings.tolerance) = typed;
            }
            if settings.goal.is_some() {
                let tip =
                    "The goal's error bar, as a fraction of its value. Empty for no such limit";
                settings.goal_tolerance =
                    row(ui, "Goal's bar", settings.goal_tolerance, "none", tip);
            }
        });
}

/// A named number in a grid. Returns its value, as typed or as it was.
fn row(ui: &mut Ui, label: &str, value: Option<f64>, hint: &str, tip: &str) -> Option<f64> {
    ui.label(label).on_hover_text(tip);
    let typed = number_field(ui, label, value, hint, tip);
    ui.end_row();
    typed.unwrap_or(value)
}
