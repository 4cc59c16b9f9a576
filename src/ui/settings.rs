//! The Settings tab: the method, the refinement, the solver and the limits.

use super::app::App;
use super::widgets::{button, checkbox, choice, number_field, section};
use crate::adapt::{Indicator, Refine};
use crate::digits::short;
use crate::geometry::{describe, padded};
use crate::render::typeset::grouped;
use crate::stokes::{Element, Method, Norm, Solver};
use egui::Ui;

impl App {
    pub fn settings_ui(&mut self, ui: &mut Ui) {
        let (mut s, dim) = (
            self.session.current.settings.clone(),
            self.session.current.case.mesh.dim,
        );
        section(ui, "Method");
        let (order, before) = (
            s.element.velocity_order(),
            if s.element.is_discontinuous() {
                2
            } else {
                u8::from(s.galerkin)
            },
        );
        let mut method = before;
        choice(
            ui,
            &mut method,
            &[
                (
                    0,
                    "Minimum residual",
                    "Stable for every pair of orders, and brings its own estimator",
                ),
                (
                    1,
                    "Galerkin",
                    "The plain method, shown beside the stable one. P1P0 and equal orders get a wild pressure",
                ),
                (
                    2,
                    "DG",
                    "The discontinuous solution itself. It has no estimator, so it is refined uniformly",
                ),
            ],
        );
        if method != before {
            s.galerkin = method == 1;
            s.element = if method == 2 {
                Element::broken(order)
            } else {
                Element::continuous(order, s.element.pressure_order())
            };
        }

        ui.horizontal(|ui| {
            ui.label("Norm");
            choice(
                ui,
                &mut s.norm,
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
        if let Some(level) = self.session.current.levels.last() {
            let name = if level.norm() == Norm::Slender {
                "slender"
            } else {
                "paper's"
            };
            let figure = level
                .slenderness()
                .map_or("unknown".into(), |figure| grouped(figure, 2));
            ui.weak(format!("The {name} norm is in use. Slenderness: {figure}."))
                .on_hover_text(format!(
                    "Slenderness grows as the square of a channel's length over its width. \
                 Automatic keeps the paper's norm up to {}",
                    Norm::MOST_SLENDERNESS_FOR_PAPER
                ));
        }

        section(ui, "Refinement");
        ui.add_enabled_ui(!s.element.is_discontinuous(), |ui| {
            choice(
                ui,
                &mut s.refine,
                &[
                    (
                        Refine::Adaptive,
                        "Adaptive",
                        "Split the cells with the largest estimates",
                    ),
                    (Refine::Uniform, "Uniform", "Halve every edge on each level"),
                ],
            );
        });
        ui.add_enabled_ui(s.is_adaptive(), |ui| {
            ui.horizontal(|ui| {
                ui.label("Mark by");
                choice(
                    ui,
                    &mut s.indicator,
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
        if let Some(focus) = s.focus.clone() {
            ui.label(format!(
                "Focused on {}, down to a radius of {}",
                describe(padded(&focus.point), dim),
                short(focus.radius, 2)
            ));
            s.focus
                .take_if(|_| button(ui, "Clear the focus", "Mark over the whole domain again"));
        }
        checkbox(
            ui,
            &mut self.from_here,
            "Changes apply from this level on",
            "Keep the levels before the one on show, in place of starting at level 0",
        );

        section(ui, "Penalty and solver");
        let row = |ui: &mut Ui, label: &str, value: Option<f64>, hint: &str, tip: &str| {
            ui.label(label).on_hover_text(tip);
            let typed = number_field(ui, label, value, hint, tip);
            ui.end_row();
            typed.unwrap_or(value)
        };
        egui::Grid::new("penalty")
            .min_col_width(120.0)
            .show(ui, |ui| {
                let usual = Method::default_penalty(order, dim).to_string();
                s.penalty = row(
                    ui,
                    "Penalty η",
                    s.penalty,
                    &usual,
                    "How hard jumps and boundary values are enforced. Empty for the default",
                );
                s.beta = row(
                    ui,
                    "Exponent β",
                    Some(s.beta),
                    "1",
                    "The penalty grows as 1/h to this power; 3 restores the L² order of even k",
                )
                .unwrap_or(1.0);
            });
        choice(
            ui,
            &mut s.solver,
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

        section(ui, "Stop at");
        egui::Grid::new("limits")
            .min_col_width(120.0)
            .show(ui, |ui| {
                let ((levels, dofs), tip) = (
                    s.limits(),
                    "The run stops at the first of these that it meets. Empty for no such limit",
                );
                let mut whole = |label, value: Option<usize>| {
                    row(ui, label, value.map(|n| n as f64), "none", tip).map(|n| n as usize)
                };
                let typed = (
                    whole("Last level", levels),
                    whole("Unknowns", dofs),
                    row(ui, "Estimator", s.tolerance, "none", tip),
                );
                if typed != (levels, dofs, s.tolerance) {
                    (s.levels, s.max_dofs, s.tolerance) = typed;
                }
            });
        self.change_settings(s);
    }
}
