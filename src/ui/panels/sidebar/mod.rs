//! The side panel and its tabs.

mod appearance;

mod materials;
mod parameters;
mod problem;
mod results;
mod run;
mod runs;
mod selection;
mod settings;
mod welcome;

use super::profile::ProfilePlot;
use crate::post::fields::quantity::Quantity;
use crate::ui::commands::{Command, Commands};
use crate::ui::model::Model;
use crate::ui::model::preferences::Tab;
use crate::ui::viewport::diagram::DiagramView;
use crate::ui::viewport::stage::Stages;
use crate::ui::widgets::choice;
use appearance::ViewTab;
use egui::Ui;
use problem::ProblemTab;
use run::RunTab;
use settings::SettingsTab;

#[derive(Default)]
pub(crate) struct Sidebar {
    run: RunTab,
}

impl Sidebar {
    #[cfg(test)]
    pub fn plotted_places(&self) -> Vec<egui::Pos2> {
        self.run.dots.iter().map(|dot| dot.at).collect()
    }

    /// Hands each tab its part of the model.
    pub fn show(&mut self, ui: &mut Ui, commands: &mut Commands, model: &Model, stages: &Stages) {
        let track = &model.session.current;
        let mut tab = model.preferences.tab;
        let padding = std::mem::replace(&mut ui.spacing_mut().button_padding.x, 5.0);
        choice(
            ui,
            &mut tab,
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
                    "Shape, parameters, viscosity, force and boundary conditions",
                ),
                (
                    Tab::Results,
                    "Results",
                    "Forces, torques, fluxes and pressures, and their error bars",
                ),
            ],
        );
        ui.spacing_mut().button_padding.x = padding;
        if tab != model.preferences.tab {
            commands.push(Command::ShowTab(tab));
        }
        if model.profile.is_some() && !model.shown_quantities().contains(&Quantity::Profile) {
            let plot = ProfilePlot {
                diagram: &DiagramView::new(model, stages),
            };
            let height = (0.27 * ui.available_height()).clamp(130.0, 320.0);
            let margin = egui::Frame::NONE.inner_margin(egui::Margin::symmetric(0, 4));
            egui::Panel::bottom("profile")
                .frame(margin)
                .show(ui, |ui| plot.show(ui, commands, height));
        }
        let height = ui.available_height();
        egui::ScrollArea::vertical()
            .id_salt(tab as usize)
            .auto_shrink(false)
            .show(ui, |ui| match tab {
                Tab::Run => self.run.show(ui, commands, model, stages, height),
                Tab::Settings => SettingsTab {
                    track,
                    from_here: model.from_here,
                }
                .show(ui, commands),
                Tab::View => ViewTab {
                    view: &model.view,
                    track,
                    scene: stages.scene(),
                    quantities: &model.shown_quantities(),
                    levels_a_second: model.preferences.levels_a_second,
                }
                .show(ui, commands),
                Tab::Results => results::show(ui, commands, model),
                Tab::Problem => ProblemTab { model }.show(ui, commands),
            });
    }
}
