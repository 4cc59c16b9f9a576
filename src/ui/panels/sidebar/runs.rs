//! The list of earlier runs under the plot of convergence.

use crate::render::theme::Palette;
use crate::ui::commands::{Command, Commands};
use crate::ui::model::session::Session;
use crate::ui::model::track::Track;
use crate::ui::widgets::icons::{Icon, icon_button};
use crate::ui::widgets::{button, swatch, toggle};
use egui::{Align, Color32, Layout, Ui};

pub(crate) fn colour_of(track: &Track, palette: &Palette) -> Color32 {
    palette.run_colour(track.colour)
}

pub(crate) struct RunList<'a> {
    pub session: &'a Session,
}

impl RunList<'_> {
    pub fn show(&self, ui: &mut Ui, commands: &mut Commands) {
        let palette = Palette::of(ui.ctx());
        let session = self.session;

        for track in session.earlier.iter().rev() {
            let label = track.label_beside(&session.current);
            let beside = session.compared == Some(track.id);
            let row = |ui: &mut Ui| {
                ui.spacing_mut().item_spacing.x = 3.0;
                if icon_button(
                    ui,
                    Icon::Close,
                    false,
                    &format!("Remove {label}"),
                    "Forget this run",
                )
                .clicked()
                {
                    commands.push(Command::Forget(track.id));
                }
                if icon_button(
                    ui,
                    Icon::Pin,
                    track.pinned,
                    &format!("Pin {label}"),
                    "Keep this run as newer ones come",
                )
                .clicked()
                {
                    commands.push(Command::TogglePinned(track.id));
                }
                if toggle(
                    ui,
                    beside,
                    "Beside",
                    "Show this run beside the current one, at about as many unknowns",
                ) {
                    commands.push(Command::Compare((!beside).then_some(track.id)));
                }
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    swatch(ui, colour_of(track, &palette));
                    let name = ui.add(
                        egui::Button::new(&label)
                            .frame_when_inactive(false)
                            .truncate(),
                    );
                    if name
                        .on_hover_text(track.failure.as_deref().unwrap_or("Return to this run"))
                        .clicked()
                    {
                        commands.push(Command::ReturnTo {
                            id: track.id,
                            level: None,
                        })
                    }
                });
            };
            ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), row));
        }
        let uniform = session.uniform_settings();

        let wanted = session.current.settings.is_adaptive()
            && !session
                .earlier
                .iter()
                .any(|track| track.label_beside(&session.current) == uniform.title());
        if wanted
            && button(
                ui,
                "Add the uniform run",
                "Run the same element with every edge halved on each level, to compare",
            )
        {
            commands.push(Command::AddUniformRun);
        }
    }
}
