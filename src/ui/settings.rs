//! The three main sliders, and the further settings of a run.

use super::app::App;
use super::widgets::{button, checkbox, choice, number_field, section};
use crate::adapt::{Indicator, Refine, Settings};
use crate::geometry::{describe, padded, short};
use crate::stokes::{Element, MAX_ORDER, Method, Solver};
use egui::{Response, Slider, Ui};

impl App {
    pub fn sliders_ui(&mut self, ui: &mut Ui) {
        let mut settings = self.session.current.settings.clone();
        let (element, room) = (settings.element, ui.available_size_before_wrap().x);
        let mut slider = |label: &str, enabled: bool, width: f32, slider: Slider, tip: &str| {
            ui.add_space(if room > 850.0 { 16.0 } else { 4.0 });
            ui.spacing_mut().slider_width = width;
            let label = ui.label(label).on_hover_text(tip);
            ui.add_enabled(enabled, slider.update_while_editing(false))
                .labelled_by(label.id)
                .on_hover_text(tip)
                .on_disabled_hover_text(tip)
        };
        let (long, brief) = (room > 690.0, ((room - 480.0) / 4.0).clamp(44.0, 90.0));
        // The run keeps its own θ until the slider is let go.
        let mut theta = self.hover.held_theta.unwrap_or(settings.theta);
        let tip =
            "Each level marks the fewest cells that hold this share of the squared estimate. Only adaptive runs use it";
        let bar = Slider::new(&mut theta, 0.01..=1.0)
            .clamping(egui::SliderClamping::Edits)
            .step_by(0.01)
            .custom_formatter(|theta, _| format!("{theta:.*}", if theta < 0.0095 { 4 } else { 2 }));
        let response = slider("θ", settings.is_adaptive(), 1.8 * brief, bar, tip);
        let (mut velocity, mut pressure) = (element.velocity_order(), element.pressure_order());
        let tip = "The polynomial degree of the velocity";
        slider(if long { "Velocity order" } else { "k" }, true, brief, Slider::new(&mut velocity, 1..=MAX_ORDER), tip);
        let tip = "The polynomial degree of the pressure: at most the velocity's, and equal to it for DG";
        slider(
            if long { "Pressure order" } else { "r" },
            !element.is_discontinuous(),
            brief,
            Slider::new(&mut pressure, 0..=MAX_ORDER),
            tip,
        );
        settings.element = if element.is_discontinuous() {
            Element::broken(velocity)
        } else {
            Element::continuous(velocity, pressure)
        };
        self.change_settings(settings);
        self.hover.theta_slider = response.rect.left_center() + egui::vec2(0.9 * brief, 0.0);
        self.hold_theta(&response, theta);
    }

    /// Previews θ while a control is held, and starts the run when it is let go.
    pub fn hold_theta(&mut self, response: &Response, theta: f64) {
        if response.is_pointer_button_down_on() && !response.drag_stopped() && !response.clicked() {
            self.hover.holding_theta = Some(theta);
            self.view.preview = Some(theta);
        } else if response.changed() || response.drag_stopped() || response.clicked() {
            self.change_settings(Settings {
                theta: (theta * 1e9).round() / 1e9,
                ..self.session.current.settings.clone()
            });
        }
    }

    pub fn settings_ui(&mut self, ui: &mut Ui) {
        let (mut s, dim) = (self.session.current.settings.clone(), self.session.current.case.mesh.dim);
        section(ui, "Method");
        let (order, before) =
            (s.element.velocity_order(), if s.element.is_discontinuous() { 2 } else { u8::from(s.galerkin) });
        let mut method = before;
        choice(
            ui,
            &mut method,
            &[
                (0, "Minimum residual", "Stable for every pair of orders, and brings its own estimator"),
                (
                    1,
                    "Galerkin",
                    "The plain method, shown beside the stable one. P1P0 and equal orders get a wild pressure",
                ),
                (2, "DG", "The discontinuous solution itself. It has no estimator, so it is refined uniformly"),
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

        section(ui, "Refinement");
        ui.add_enabled_ui(!s.element.is_discontinuous(), |ui| {
            choice(
                ui,
                &mut s.refine,
                &[
                    (Refine::Adaptive, "Adaptive", "Split the cells with the largest estimates"),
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
                        (Indicator::Velocity, "Velocity", "Only the residual of the momentum equation"),
                        (Indicator::Pressure, "Pressure", "Only the residual of the mass equation"),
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
            s.focus.take_if(|_| button(ui, "Clear the focus", "Mark over the whole domain again"));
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
        egui::Grid::new("penalty").min_col_width(120.0).show(ui, |ui| {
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
                (Solver::Auto, "Fastest solver", "About ten iterations on any mesh"),
                (
                    Solver::Paper,
                    "Paper's solver",
                    "Algebraic multigrid and a diagonal mass matrix: the same solution, in more iterations",
                ),
            ],
        );

        section(ui, "Stop at");
        egui::Grid::new("limits").min_col_width(120.0).show(ui, |ui| {
            let ((levels, dofs), tip) =
                (s.limits(), "The run stops at the first of these that it meets. Empty for no such limit");
            let mut whole =
                |label, value: Option<usize>| row(ui, label, value.map(|n| n as f64), "none", tip).map(|n| n as usize);
            let typed =
                (whole("Last level", levels), whole("Unknowns", dofs), row(ui, "Estimator", s.tolerance, "none", tip));
            if typed != (levels, dofs, s.tolerance) {
                (s.levels, s.max_dofs, s.tolerance) = typed;
            }
        });
        self.change_settings(s);
    }
}
