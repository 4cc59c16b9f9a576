//! Above the views while free bodies are released: their clock.

use crate::ui::commands::{Command, Commands, ReleaseCommand};
use crate::ui::model::released::Released;
use crate::ui::widgets::button;
use crate::ui::widgets::clock::Clock;
use egui::Ui;

pub(crate) fn show(ui: &mut Ui, commands: &mut Commands, released: &Released) {
    let mut asked = Vec::new();
    ui.horizontal(|ui| {
        let tip = "The places and velocities up to this time, as a CSV file. They come from first meshes, and have no error bar";
        asked.extend(button(ui, "Export paths…", tip).then_some(ReleaseCommand::ExportPaths));
        let time = released.moments().last().map_or(0.0, |moment| moment.time);
        let clock = Clock { subject: "the bodies", playing: released.playing, time, horizon: released.horizon() };
        asked.extend(clock.show(ui).map(ReleaseCommand::Wind));
    });
    if let Some(ending) = released.ending() {
        ui.label(format!("Stopped: {ending}."));
    }
    commands.extend(asked.into_iter().map(Command::Release));
}
