//! The numbers of `[define]`, which sliders, `--set` and sweeps replace.

use super::file::numbers::number;
use super::file::spec::Spec;
use super::file::value::{Literal, Placed, Value};
use super::file::{read, toml, write};
use crate::error::{Result, refuse, suggestion};
use crate::files::text::plain_signs;
use std::ops::RangeInclusive;

#[cfg(feature = "window")]
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Parameter {
    pub name: String,
    pub value: f64,
    /// Of its slider, if the case gives one. The value may lie outside it.
    pub range: Option<RangeInclusive<f64>>,
}

#[cfg(feature = "window")]
impl Parameter {
    /// From zero to twice its value, unless the case gives a range.
    pub fn with_range(self) -> Self {
        let usual = match self.value {
            0.0 => -1.0..=1.0,
            value => (2.0 * value).min(0.0)..=(2.0 * value).max(0.0),
        };
        let range = self.range.clone().or(Some(usual));
        Self { range, ..self }
    }

    pub fn at(&self, value: f64) -> Assignment {
        let name = self.name.clone();
        Assignment { name, value }
    }
}

/// `NAME=VALUE`, as `--set` takes it.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Assignment {
    pub name: String,
    pub value: f64,
}

impl Assignment {
    pub fn parse(text: &str) -> Result<Self> {
        match text.split_once('=') {
            Some((name, value)) if !name.trim().is_empty() => Ok(Self {
                name: name.trim().to_owned(),
                value: number(value)?,
            }),
            _ => refuse!("`{text}` sets nothing: write NAME=VALUE, as in radius=0.5"),
        }
    }

    /// Those of a `set` key: `"NAME=VALUE"`, a list of such, or a table.
    pub(super) fn all_in(set: &Value) -> Result<Vec<Placed<Self>>> {
        let parse = |item: &Value, text: String| Ok(item.with(item.locate(Self::parse(&text))?));
        match &set.content {
            Literal::Table(entries) => {
                let entries = entries.iter();
                entries
                    .map(|(name, item)| parse(item, format!("{name}={}", item.text()?)))
                    .collect()
            }
            _ => set
                .one_or_more()
                .iter()
                .map(|item| parse(item, item.text()?))
                .collect(),
        }
    }
}

impl std::fmt::Display for Assignment {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}={}", self.name, spelling(self.value))
    }
}

/// The shortest text that reads back as this number.
pub(super) fn spelling(value: f64) -> String {
    // Adding zero turns −0 into 0.
    format!("{:?}", value + 0.0)
        .trim_end_matches(".0")
        .to_owned()
}

pub(super) fn literal(value: f64) -> Literal {
    let text = spelling(value);
    toml::bare(&text).unwrap_or(Literal::Real(value, text))
}

/// The number that a value spells, in quotes or not. None for a formula.
pub(super) fn plain_number(value: &Value) -> Option<f64> {
    number(&value.text().ok()?).ok()
}

/// A definition's formula or number, and the range that it may come with.
pub(super) fn parts(definition: &Value) -> Result<(&Value, Option<RangeInclusive<f64>>)> {
    if !matches!(definition.content, Literal::Table(_)) {
        return Ok((definition, None));
    }
    let [value, min, max] = definition.fields(["value", "min", "max"])?;
    let plain = |field, key| {
        let field = definition.required(field, key)?;
        plain_number(field).map_or_else(|| field.fail("expected a number"), Ok)
    };
    plain(value, "value")?;
    let value = definition.required(value, "value")?;
    if min.or(max).is_none() {
        return Ok((value, None));
    }
    let range = plain(min, "min")?..=plain(max, "max")?;
    if range.start() >= range.end() {
        return definition.fail("`min` must be less than `max`");
    }
    Ok((value, Some(range)))
}

impl Spec {
    #[cfg(feature = "window")]
    pub(super) fn parameters(&self) -> Vec<Parameter> {
        let parameter = |(name, definition): &(String, Value)| {
            let (value, range) = parts(definition).ok()?;
            Some(Parameter {
                name: name.clone(),
                value: plain_number(value)?,
                range,
            })
        };
        self.definitions.iter().filter_map(parameter).collect()
    }

    pub(super) fn assign(&mut self, Assignment { name, value }: &Assignment) -> Result<()> {
        let Some(index) = self.definitions.iter().position(|entry| entry.0 == *name) else {
            let names: Vec<&str> = self.definitions.iter().map(|entry| &*entry.0).collect();
            match names[..] {
                [] => refuse!("`{name}` cannot be set: the case has no [define] table"),
                _ => refuse!("`{name}` is not in [define]{}", suggestion(name, names)),
            }
        };
        let number = match &mut self.definitions[index].1.content {
            Literal::Table(fields) => {
                let field = fields.iter_mut().find(|field| field.0 == "value");
                field.map(|field| &mut field.1.content)
            }
            number => Some(number),
        };
        if let Some(number) = number {
            *number = literal(*value);
        }
        Ok(())
    }

    /// Moves what `set` in `[run]` says into `[define]`.
    pub(super) fn with_run_assignments(mut self) -> Result<Self> {
        let Some(index) = self.run.iter().position(|entry| entry.0 == "set") else {
            return Ok(self);
        };
        for assignment in Assignment::all_in(&self.run.remove(index).1)? {
            assignment.locate(self.assign(&assignment.content))?;
        }
        Ok(self)
    }
}

/// Those of a case's text, in its order.
#[cfg(feature = "window")]
pub(crate) fn parameters(file: &str, text: &str) -> Result<Vec<Parameter>> {
    Ok(read::spec(file, text)?.with_run_assignments()?.parameters())
}

/// A case's text with other numbers, and all else as it was.
pub(crate) fn assigned(file: &str, text: &str, assignments: &[Assignment]) -> Result<String> {
    if assignments.is_empty() {
        return Ok(text.to_owned());
    }
    let text = plain_signs(text);
    let mut spec = read::spec(file, &text)?.with_run_assignments()?;
    for assignment in assignments {
        spec.assign(assignment).map_err(|fault| fault.at(file))?;
    }
    write::text(file, &text, &spec)
}

/// A formula in the case's definitions, at these values of one parameter.
#[cfg(feature = "window")]
pub(crate) fn curve_of(
    file: &str,
    text: &str,
    parameter: &Parameter,
    formula: &str,
    values: &[f64],
) -> Result<Vec<[f64; 2]>> {
    let mut spec = read::spec(file, text)?.with_run_assignments()?;
    let mut points = Vec::new();
    for &value in values {
        spec.assign(&parameter.at(value))?;
        // The case may have no meaning here, as with a viscosity of zero.
        let Ok((mut scope, _)) = super::building::definitions::definitions(&spec) else {
            continue;
        };
        let parsed = scope.parse(formula)?;
        let Some(height) = scope.graph.constant(parsed) else {
            refuse!("a theory is one number, so it cannot use x, y or z")
        };
        points.extend(height.is_finite().then_some([value, height]));
    }
    Ok(points)
}
