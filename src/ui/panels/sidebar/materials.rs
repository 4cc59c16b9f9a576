//! A card for each region: its viscosity with a slider, its permeability and its force.

use crate::case::editing::draft::MaterialDraft;
use crate::case::editing::materials::MaterialEdit;
use crate::case::file::numbers::number;
use crate::digits::{rounded, short};
use crate::render::theme::{Palette, bold};
use crate::ui::commands::{Command, Commands, SketchCommand};
use crate::ui::model::Model;
use crate::ui::widgets::{section, text_field};
use egui::{RichText, Slider, SliderClamping, Ui};

pub(super) fn show(ui: &mut Ui, commands: &mut Commands, model: &Model) {
    let materials = &model.document.draft.materials;
    if !materials.is_empty() {
        section(ui, "Regions");
    }
    for material in materials {
        let border = egui::Frame::NONE
            .stroke((1.0, Palette::of(ui.ctx()).rule))
            .corner_radius(5)
            .inner_margin(6);
        let card = ui.push_id(&material.region, |ui| {
            border.show(ui, |ui| {
                ui.set_width(ui.available_width());
                ui.label(RichText::new(&material.region).font(bold(13.5)));
                let slid = slider(ui, commands, model, material);
                fields(ui, material, model.document.draft.force.len()).or(slid)
            })
        });
        commands.extend(card.inner.inner.map(|edit| {
            Command::Sketch(SketchCommand::SetMaterial(material.region.clone(), edit))
        }));
    }
}

/// A formula that is more than a parameter has none.
fn slider(
    ui: &mut Ui,
    commands: &mut Commands,
    model: &Model,
    material: &MaterialDraft,
) -> Option<MaterialEdit> {
    /// The slider reaches this factor below and above the viscosity of the rest of the fluid.
    const REACH: f64 = 1e3;
    let outside = model.document.base.problem.medium.typical_viscosity;
    let mut parameters = model.document.parameters.iter();
    let mut value = match parameters.find(|parameter| parameter.name == material.viscosity) {
        Some(parameter) => parameter.value,
        None if material.viscosity.is_empty() => outside,
        None => number(&material.viscosity).ok()?,
    };
    ui.spacing_mut().slider_width = ui.available_width() - 2.0;
    let slider = Slider::new(&mut value, outside / REACH..=outside * REACH)
        .logarithmic(true)
        .show_value(false)
        .clamping(SliderClamping::Never);
    let tip = format!(
        "The viscosity, from {} to {}. The flow follows as you drag",
        short(outside / REACH, 2),
        short(outside * REACH, 2)
    );
    let response = ui
        .add(slider)
        .accessible_name(format!("Viscosity of {}", material.region))
        .on_hover_text(tip);
    if response.drag_started() {
        commands.push(Command::Sketch(SketchCommand::Grab));
    }
    (response.changed() && value > 0.0).then(|| MaterialEdit::Slide(rounded(value, 3)))
}

fn fields(ui: &mut Ui, material: &MaterialDraft, dim: usize) -> Option<MaterialEdit> {
    let tip = "A number or a formula. Empty for that of the rest of the fluid";
    let mut edit =
        text_field(ui, "Viscosity ν", &material.viscosity, tip).map(MaterialEdit::Viscosity);
    let of_permeability = "Makes the region porous. A gap of depth h has h²/12";
    edit = text_field(ui, "Permeability", &material.permeability, of_permeability)
        .map(MaterialEdit::Permeability)
        .or(edit);
    for (axis, label) in ["Force in x", "Force in y", "Force in z"]
        .into_iter()
        .enumerate()
        .take(dim)
    {
        if let Some(text) = text_field(ui, label, &material.force[axis], tip) {
            let mut force = material.force[..dim].to_vec();
            force[axis] = text;
            edit = Some(MaterialEdit::Force(force));
        }
    }
    edit
}
