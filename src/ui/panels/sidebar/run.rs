//! The Run tab: convergence, the numbers of the level on show, the earlier runs and the marking.

use super::runs::RunList;
use crate::adapt::doubts::{Milestone, stalled};
use crate::adapt::{Level, Measure};
use crate::post::fields::quantity::Quantity;
use crate::render::diagram::Dot;
use crate::render::diagram::number::statement;
use crate::render::phases::share_held;
use crate::render::theme::bold;
use crate::render::typeset::{count, grouped, number};
use crate::stokes::in_words;
use crate::ui::commands::Commands;
use crate::ui::model::Model;
use crate::ui::viewport::diagram::DiagramView;
use crate::ui::viewport::stage::Stages;
use crate::ui::widgets::section;
use egui::{RichText, Ui};

/// A lower panel, in points, leaves out the case's description.
const ROOM_FOR_DESCRIPTION: f32 = 680.0;

#[derive(Default)]
pub(crate) struct RunTab {
    /// The levels on its plot, as last drawn.
    pub(super) dots: Vec<Dot>,
}

impl RunTab {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        commands: &mut Commands,
        model: &Model,
        stages: &Stages,
        height: f32,
    ) {
        let description = &model.session.current.case.description;
        if model.preferences.is_newcomer && model.teaching.is_none() {
            super::welcome::show(ui, commands, &model.session.current.case.problem.medium);
        } else if height > ROOM_FOR_DESCRIPTION
            && model.teaching.is_none()
            && !description.is_empty()
        {
            ui.weak(description);
        }
        let Some(scene) = stages.scene() else {
            return;
        };
        let diagram = DiagramView::new(model, stages);
        ui.horizontal(|ui| diagram.options_ui(ui, commands, Quantity::Convergence));
        let plot_height = (0.36 * height).clamp(170.0, 380.0);
        self.dots = diagram.show_row(ui, commands, Quantity::Convergence, plot_height);
        numbers_ui(ui, scene.level());
        if let Some(goal) = scene.level().goal() {
            let colour = match goal.error {
                Some(_) => ui.visuals().strong_text_color(),
                None => ui.visuals().warn_fg_color,
            };
            ui.colored_label(
                colour,
                // A line must not break between a value and its bar.
                goal.to_string()
                    .replace(&goal.name, &in_words(&goal.name))
                    .replace(" ± ", "\u{a0}±\u{a0}"),
            )
            .on_hover_text("The goal, for which the mesh adapts");
        }
        if let Some(target) = model
            .plot
            .number
            .filter(|_| model.teaching.is_some() && scene.level().goal().is_none())
        {
            ui.strong(statement(target, scene.level()));
        }
        let widened = scene.level().goal().and_then(|goal| goal.warning.clone());
        for warning in widened.into_iter().chain(model.session.current.shortfall()) {
            ui.colored_label(ui.visuals().warn_fg_color, format!("{warning}."));
        }
        if let Some(norm) = model.plot.norms(scene.level()).pop()
            && let Some(comparison) = comparison(stages, norm)
        {
            ui.label(comparison)
                .on_hover_text("For the two levels side by side, this run's first");
        }
        let so_far = model
            .session
            .current
            .levels
            .iter()
            .take(scene.level().number + 1);
        if let Some(remark) = stalled(&so_far.map(|level| Milestone::of(level)).collect::<Vec<_>>())
        {
            ui.colored_label(ui.visuals().warn_fg_color, format!("{remark}."));
        }
        RunList {
            session: &model.session,
        }
        .show(ui, commands);
        let level = scene.level();
        if level.marked().is_some() {
            section(ui, "Marking");
            diagram.show_row(
                ui,
                commands,
                Quantity::Marking,
                (0.22 * height).clamp(130.0, 220.0),
            );
            let theta = model.view.preview.unwrap_or(level.settings.theta);
            ui.label(format!("{}.", share_held(level, theta)));
            if level.settings.focus.is_some() {
                ui.weak(
                    "Each ring round the focus is sorted by itself, so large and small take turns.",
                );
            }
        }
    }
}

/// The plotted measure of the two levels that stand side by side.
fn comparison(stages: &Stages, norm: Measure) -> Option<String> {
    let ours = stages.scene()?.level();
    let theirs = stages.second_scene()?.level();

    let first = norm.of(ours)?;
    let second = norm.of(theirs)?;
    let ratio = Some(first.max(second) / first.min(second)).filter(|ratio| ratio.is_finite())?;
    let [first, second] = [first, second].map(|value| number(value, 3));
    Some(format!(
        "{}: {first} against {second}, a factor of {}.",
        norm.title(),
        grouped(ratio, 2)
    ))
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
    if let Some(strategy) = level.solution.strategy {
        let details = egui::CollapsingHeader::new(RichText::new("Details").small().weak());
        let details = details.show(ui, |ui| ui.weak(strategy.to_string()));
        details
            .header_response
            .on_hover_text("How this level was solved");
    }
}
