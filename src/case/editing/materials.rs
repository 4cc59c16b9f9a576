//! Changing the material of a region in a case's text.

use super::draft::{text_of, value_of, vector_of};
use crate::case::file::numbers::number;
use crate::case::file::spec::{Condition, Material, Spec};
use crate::case::file::value::Value;
use crate::case::file::{read, write};
use crate::case::parameters::{Assignment, literal};
use crate::error::Result;
use crate::files::text::fold;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum MaterialEdit {
    /// From the slider. If the viscosity is a parameter, that follows.
    Slide(f64),
    Viscosity(String),
    Permeability(String),
    Force(Vec<String>),
}

/// A case's text with one region's material changed.
pub(crate) fn with_material(
    file: &str,
    text: &str,
    region: &str,
    edit: &MaterialEdit,
) -> Result<String> {
    let mut spec = read::spec(file, text)?.with_run_assignments()?;
    let parameters = spec.parameters();
    let known = spec
        .materials
        .iter()
        .position(|table| fold(&table.0) == fold(region));
    let place = known.unwrap_or_else(|| {
        spec.materials
            .push((region.to_owned(), Material::default().into()));
        spec.materials.len() - 1
    });
    let material = &mut spec.materials[place].1.content;
    let is_given = |text: &String| !text.trim().is_empty();
    match edit {
        &MaterialEdit::Slide(value) => {
            let name = material.viscosity.as_ref().map(text_of).unwrap_or_default();
            match parameters.iter().any(|parameter| parameter.name == name) {
                true => spec.assign(&Assignment { name, value })?,
                false => material.viscosity = Some(literal(value).into()),
            }
        }
        MaterialEdit::Viscosity(text) => {
            material.viscosity = is_given(text).then(|| value_of(text))
        }
        MaterialEdit::Permeability(text) => {
            material.permeability = is_given(text).then(|| value_of(text))
        }
        MaterialEdit::Force(texts) => {
            material.force = texts.iter().any(is_given).then(|| vector_of(texts))
        }
    }
    if matches!(edit, MaterialEdit::Slide(_) | MaterialEdit::Viscosity(_)) {
        give_outlets_a_pressure(&mut spec);
    }
    write::text(file, text, &spec)
}

/// A second viscosity allows no `traction`. One of zero says the same as a pressure of zero, which it does allow.
fn give_outlets_a_pressure(spec: &mut Spec) {
    let is_zero = |value: &Value| number(&text_of(value)).is_ok_and(|number| number == 0.0);
    for (_, condition) in &mut spec.conditions {
        if matches!(&condition.content, Condition::Traction(traction) if traction.content.iter().all(is_zero))
        {
            condition.content = Condition::Pressure(value_of("0"));
        }
    }
}
