//! The side panel: its tabs, and the first of them with the numbers of the level on show.

use super::app::App;
use super::preferences::Tab;
use super::widgets::choice;
use crate::adapt::Level;
use crate::adapt::doubts::{Milestone, stalled};
use crate::render::theme::bold;
use crate::render::typeset::{count, number};
use egui::{RichText, Ui};

impl App {
    pub fn sidebar_ui(&mut self, ui: &mut Ui) {
        choice(
            ui,
            &mut self.preferences.tab,
            &[
                (Tab::Run, "Run", "Convergence, and how cells are marked"),
                (
                    Tab::Settings,
                    "Settings",
                    "The method, the refinement, the solver and the limits",
                ),
                (Tab::View, "View", "Lines, colours and the cutting plane"),
                (
                    Tab::Problem,
                    "Problem",
                    "Viscosity, force and boundary conditions; forces and fluxes",
                ),
            ],
        );
        if self.profile.is_some() {
            let height = (0.27 * ui.available_height()).clamp(130.0, 320.0);
            let margin = egui::Frame::NONE.inner_margin(egui::Margin::symmetric(0, 4));
            egui::Panel::bottom("profile")
                .frame(margin)
                .show(ui, |ui| self.profile_ui(ui, height));
        }
        let height = ui.available_height();
        egui::ScrollArea::vertical()
            .id_salt(self.preferences.tab as usize)
            .auto_shrink(false)
            .show(ui, |ui| match self.preferences.tab {
                Tab::Run => self.run_ui(ui, height),
                Tab::Settings => self.settings_ui(ui),
                Tab::View => self.appearance_ui(ui),
                Tab::Problem => self.problem_ui(ui),
            });
    }

    fn run_ui(&mut self, ui: &mut Ui, height: f32) {
        let description = &self.session.current.case.description;
        if height > 680.0 && self.teaching.is_none() && !description.is_empty() {
            ui.weak(description);
        }
        let Some(scene) = self.stage.scene().cloned() else {
            return;
        };
        self.plot_ui(ui, (0.34 * height).clamp(150.0, 360.0));
        numbers_ui(ui, scene.level());
        if let Some(comparison) = self.comparison() {
            ui.label(comparison)
                .on_hover_text("For the two levels side by side, this run's first");
        }
        let so_far = self
            .session
            .current
            .levels
            .iter()
            .take(scene.level().number + 1);
        if let Some(remark) = stalled(&so_far.map(|level| Milestone::of(level)).collect::<Vec<_>>())
        {
            ui.colored_label(ui.visuals().warn_fg_color, format!("{remark}."));
        }
        self.runs_ui(ui);
        self.chart_ui(ui, &scene, (0.19 * height).clamp(90.0, 190.0));
    }
}

fn numbers_ui(ui: &mut Ui, level: &Level) {
    let time = if level.seconds() < 1.0 {
        format!("{} ms", number(1e3 * level.seconds(), 2))
    } else {
        format!("{} s", number(level.seconds(), 2))
    };
    let figures = [
        (
            "cells",
            count(level.cells()),
            "Triangles or tetrahedra on this level",
        ),
        (
            "unknowns",
            count(level.trial_dofs()),
            "Numbers that describe the velocity and the pressure",
        ),
        (
            "iterations",
            count(level.iterations()),
            "Steps of conjugate gradients",
        ),
        ("time", time, "This level's assembly, solve and estimate"),
    ];
    ui.columns(figures.len(), |columns| {
        for (ui, (name, value, tip)) in columns.iter_mut().zip(figures) {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.vertical_centered(|ui| {
                (ui.label(RichText::new(value).font(bold(14.5)))
                    | ui.label(RichText::new(name).small().weak()))
                .on_hover_text(tip)
            });
        }
    });
}
