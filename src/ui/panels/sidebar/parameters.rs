//! A slider for each number of `[define]`.

use crate::case::parameters::{Assignment, Parameter};
use crate::digits::short;
use crate::ui::commands::{Command, Commands, SketchCommand};
use crate::ui::widgets::section;
use egui::{Label, Slider, SliderClamping, Ui, vec2};

/// In points.
const NAME: f32 = 56.0;
/// For the number and the button.
const AFTER: f32 = 122.0;

pub(super) fn show(ui: &mut Ui, commands: &mut Commands, parameters: &[Parameter]) {
    if !parameters.is_empty() {
        section(ui, "Parameters");
    }
    for (index, parameter) in parameters.iter().enumerate() {
        ui.horizontal(|ui| {
            slider(ui, commands, parameter);
            let sweep = ui
                .small_button("Sweep")
                .accessible_name(format!("Sweep {}", parameter.name));
            let tip = "Plot a force, a flux or a pressure over this slider's range";
            commands.extend(
                sweep
                    .on_hover_text(tip)
                    .clicked()
                    .then_some(Command::PlotSweep(index)),
            );
        });
    }
}

fn slider(ui: &mut Ui, commands: &mut Commands, parameter: &Parameter) {
    let Parameter {
        name,
        mut value,
        range,
    } = parameter.clone();
    let room = vec2(NAME, ui.spacing().interact_size.y);
    let label = ui.allocate_ui_with_layout(room, *ui.layout(), |ui| {
        ui.set_min_width(NAME);
        ui.add(Label::new(&name).truncate())
    });
    ui.spacing_mut().slider_width = (ui.available_width() - AFTER).max(40.0);
    let slider = Slider::new(&mut value, range.unwrap_or(0.0..=1.0))
        .clamping(SliderClamping::Never)
        .update_while_editing(false)
        .custom_formatter(|value, _| short(value, 5));
    let response = ui.add(slider).labelled_by(label.inner.id);
    let response = response.on_hover_text("The flow follows as you drag. Any number can be typed");
    if response.drag_started() {
        commands.push(Command::Sketch(SketchCommand::Grab));
    }
    if response.changed() && value.is_finite() {
        commands.push(Command::Sketch(SketchCommand::Assign(Assignment {
            name,
            value,
        })));
    }
}
