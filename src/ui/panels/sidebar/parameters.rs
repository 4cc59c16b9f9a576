//! The numbers of `[define]`: a slider for each, and their sweep.

use crate::case::editing::defining::Definition;
use crate::case::file::numbers::number;
use crate::case::parameters::{Assignment, Parameter};
use crate::case::sketch::Edit;
use crate::digits::short;
use crate::ui::commands::{Command, Commands, SketchCommand};
use crate::ui::model::Model;
use crate::ui::widgets::{button, checkbox, section, text_field};
use egui::{Slider, SliderClamping, Ui, vec2};

/// In points.
const NAME: f32 = 66.0;
/// For the button and the frame of the number, and at least for its digits.
const AFTER: f32 = 102.0;
const DIGITS: f32 = 24.0;

fn define(change: Definition) -> Command {
    Command::Sketch(SketchCommand::Define(change))
}

pub(super) fn show(ui: &mut Ui, commands: &mut Commands, model: &Model) {
    ui.add_space(6.0);
    ui.horizontal(|ui| { ui.label(egui::RichText::new("Parameters").font(crate::render::theme::bold(13.5)));
        let tip = "A number with a slider, which any formula can use. Typing a new name into a field offers one too";
        let response = ui.small_button("Add").accessible_name("Add a parameter").on_hover_text(tip);
        popup(&response, |ui| {
            let name = text_field(ui, "New name", "", "Letters, digits and _");
            commands.extend(name.map(|name| define(Definition::Add(Assignment { name: name.trim().into(), value: 1.0 }))));
        });
    });
    offer_ui(ui, commands, model);
    for (index, parameter) in model.document.parameters.iter().enumerate() {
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
    sweep_ui(ui, commands, model);
}

/// It stays open while its fields are used.
fn popup(button: &egui::Response, contents: impl FnOnce(&mut Ui)) {
    let popup = egui::Popup::from_toggle_button_response(button);
    popup
        .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside)
        .width(220.0)
        .show(contents);
}

/// For a name that has been typed into a field, and means nothing yet.
fn offer_ui(ui: &mut Ui, commands: &mut Commands, model: &Model) {
    let (name, before) = match (model.sketching.as_ref(), &model.document.error) {
        (Some(sketching), _)
            if let Some((name, Edit::Type(selection, field, text))) = &sketching.waiting =>
        {
            // A name that stands alone takes over the number that it replaces.
            let mut fields = sketching.sketch.fields(*selection).into_iter();
            (
                name,
                fields
                    .find(|old| old.0 == *field && text.trim() == name)
                    .and_then(|old| number(&old.1).ok()),
            )
        }
        (_, Some(fault)) if let Some(name) = &fault.unknown_name => (name, None),
        _ => return,
    };
    let id = ui.scope_id().with(("offer", name));
    let mut value = ui.data(|data| data.get_temp(id)).or(before).unwrap_or(1.0);
    ui.horizontal_wrapped(|ui| {
        let offer = egui::Button::new(format!("Make {name} a parameter")).selected(true);
        let is_taken = ui
            .add(offer)
            .on_hover_text("Give this name a number and a slider")
            .clicked();
        let label = ui.label("of");
        ui.add(egui::DragValue::new(&mut value).speed(0.01))
            .labelled_by(label.id)
            .on_hover_text("Where its slider starts");
        commands.extend(is_taken.then(|| {
            define(Definition::Add(Assignment {
                name: name.clone(),
                value,
            }))
        }));
    });
    ui.data_mut(|data| data.insert_temp(id, value));
}

fn editor_ui(ui: &mut Ui, commands: &mut Commands, parameter: &Parameter) {
    let name = text_field(
        ui,
        "Rename",
        &parameter.name,
        "The formulas that use it follow",
    );
    commands
        .extend(name.map(|name| define(Definition::Rename(parameter.clone(), name.trim().into()))));
    let ends = <[f64; 2]>::from(parameter.range.clone().unwrap_or(0.0..=1.0).into_inner());
    for (end, label) in ["Least", "Greatest"].into_iter().enumerate() {
        if let Some(text) = text_field(
            ui,
            label,
            &short(ends[end], 9),
            "An end of the slider, and of its sweep",
        ) {
            commands.push(match number(&text) {
                Ok(typed) => {
                    let mut ends = ends;
                    ends[end] = typed;
                    define(Definition::SetRange(parameter.clone(), ends[0]..=ends[1]))
                }
                Err(fault) => {
                    Command::Notify(crate::ui::model::notices::Severity::Note, fault.to_string())
                }
            });
        }
    }
    if button(
        ui,
        "Remove",
        "Its present value takes its place in the formulas",
    ) {
        commands.push(define(Definition::Remove(parameter.clone())));
    }
}

fn sweep_ui(ui: &mut Ui, commands: &mut Commands, model: &Model) {
    let Some(sweep) = &model.sweep else {
        return;
    };
    let name = &sweep.plotted.parameter.name;
    section(ui, &format!("Sweep of {name}"));
    ui.horizontal(|ui| {
        let mut plot = model.plot;
        let [across, up] = &mut plot.logarithmic;
        checkbox(
            ui,
            across,
            "Log across",
            "A logarithmic axis, with the runs evenly spaced on it",
        );
        checkbox(ui, up, "Log up", "A logarithmic axis for the number's size");
        commands.extend((plot != model.plot).then_some(Command::SetPlot(plot)));
        if sweep.plotted.pending > 0
            && button(
                ui,
                "Stop sweep",
                "Solve for no more values. Sweep starts it again",
            )
        {
            commands.push(Command::StopSweep);
        }
    });
    let tip = format!(
        "A formula to lay over the plot, such as 3/{name}^2. It may use the other parameters"
    );
    commands.extend(text_field(ui, "Theory", &model.theory, &tip).map(Command::SetTheory));
    if let Err(fault) = &sweep.plotted.theory {
        ui.colored_label(ui.visuals().error_fg_color, fault.to_string());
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
        ui.add(
            egui::Button::new(&name)
                .frame_when_inactive(false)
                .truncate(),
        )
        .on_hover_text("Click to rename or remove it, or to set its range")
    });
    popup(&label.inner, |ui| editor_ui(ui, commands, parameter));
    // A row that is too wide would widen the panel, frame after frame.
    let digits = ui.painter().layout_no_wrap(
        short(value, 5),
        egui::TextStyle::Button.resolve(ui.style()),
        egui::Color32::PLACEHOLDER,
    );
    ui.spacing_mut().slider_width =
        (ui.available_width() - AFTER - digits.size().x.max(DIGITS)).max(20.0);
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
