//! The list of earlier runs under the plot of convergence.

use super::app::App;
use super::track::Track;
use super::widgets::{Icon, button, icon_button, swatch, toggle};
use crate::adapt::{Refine, Settings};
use crate::render::theme::Palette;
use crate::render::typeset::{grouped, number};
use egui::{Align, Color32, Layout, Ui};
use std::sync::Arc;

pub(super) fn colour_of(track: &Track, palette: &Palette) -> Color32 {
    palette.curves[track.colour % palette.curves.len()]
}

impl App {
    /// The plotted measure of the two levels that stand side by side.
    pub fn comparison(&self) -> Option<String> {
        let (ours, theirs) = (
            self.stage.scene()?.level(),
            self.second_stage.as_ref()?.scene()?.level(),
        );
        let norm = self.plotted_norms().pop()?;
        let (first, second) = (norm.of(ours)?, norm.of(theirs)?);
        let ratio =
            Some(first.max(second) / first.min(second)).filter(|ratio| ratio.is_finite())?;
        let [first, second] = [first, second].map(|value| number(value, 3));
        Some(format!(
            "{}: {first} against {second}, a factor of {}.",
            norm.title(),
            grouped(ratio, 2)
        ))
    }

    pub fn runs_ui(&mut self, ui: &mut Ui) {
        let (palette, session) = (Palette::of(ui.ctx()), &mut self.session);
        let (mut removed, mut returned) = (None, None);
        for track in session.earlier.iter_mut().rev() {
            let edited = if Arc::ptr_eq(&track.case.problem, &session.current.case.problem) {
                ""
            } else {
                ", other data"
            };
            let (label, beside) = (
                track.settings.label() + edited,
                session.compared == Some(track.id),
            );
            let row = |ui: &mut Ui| {
                ui.spacing_mut().item_spacing.x = 3.0;
                icon_button(
                    ui,
                    Icon::Close,
                    false,
                    &format!("Remove {label}"),
                    "Forget this run",
                )
                .clicked()
                .then(|| removed = Some(track.id));
                track.pinned ^= icon_button(
                    ui,
                    Icon::Pin,
                    track.pinned,
                    &format!("Pin {label}"),
                    "Keep this run as newer ones come",
                )
                .clicked();
                toggle(
                    ui,
                    beside,
                    "Beside",
                    "Show this run beside the current one, at about as many unknowns",
                )
                .then(|| session.compared = (!beside).then_some(track.id));
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    swatch(ui, colour_of(track, &palette), false);
                    let name = ui.add(
                        egui::Button::new(&label)
                            .frame_when_inactive(false)
                            .truncate(),
                    );
                    name.on_hover_text(track.failure.as_deref().unwrap_or("Return to this run"))
                        .clicked()
                        .then(|| returned = Some(track.id));
                });
            };
            ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), row));
        }
        session.earlier.retain(|track| Some(track.id) != removed);
        returned
            .into_iter()
            .for_each(|id| session.return_to(id, None));
        let uniform = Settings {
            refine: Refine::Uniform,
            focus: None,
            levels: None,
            tolerance: None,
            ..session.current.settings.clone()
        };
        let wanted = session.current.settings.is_adaptive()
            && !session
                .earlier
                .iter()
                .any(|track| track.settings.label() == uniform.label());
        if wanted
            && button(
                ui,
                "Add the uniform run",
                "Run the same element with every edge halved on each level, to compare",
            )
        {
            // The last uniform level multiplies the unknowns by up to 2^d, so stop that much sooner.
            let (reached, dim) = (
                session
                    .current
                    .levels
                    .last()
                    .map_or(0, |level| level.trial_dofs()),
                session.current.case.mesh.dim,
            );
            session.add_run(Settings {
                max_dofs: Some(reached.max(10_000) / dim),
                ..uniform
            });
        }
    }
}
