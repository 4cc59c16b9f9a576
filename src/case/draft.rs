//! Editing a case: its viscosity, force and conditions as the texts of the window's fields.

use super::build::Case;
use super::physics::find_boundary;
use super::spec::{Condition, Spec};
use super::value::{Literal, Value, Vector};
use super::{read, toml, write};
use crate::error::{Fault, Result};

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Kind {
    /// No slip, or the exact velocity if there is one.
    Default,
    Velocity,
    Traction,
    Pressure,
    Inflow,
    Slip,
    SlipLength,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BoundaryDraft {
    /// As the case file spells it.
    pub key: String,
    pub kind: Kind,
    /// Of a velocity or a traction.
    pub components: Vec<String>,
    /// A pressure, an inflow or a slip length.
    pub value: String,
}

/// An empty text stands for the default.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Draft {
    pub viscosity: String,
    pub axisymmetric: bool,
    /// It changes the mesh, so `with_depth` writes it and no draft does.
    pub depth: String,
    pub force: Vec<String>,
    /// The boundaries' names, as the shape spells them.
    pub names: Vec<String>,
    /// One for each name.
    pub boundaries: Vec<BoundaryDraft>,
}

/// A part of a draft.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Entry {
    Viscosity,
    Axisymmetric,
    Depth,
    Force,
    Boundary(usize),
}

pub(super) fn text_of(value: &Value) -> String {
    match &value.content {
        Literal::Whole(_, spelling) | Literal::Real(_, spelling) => spelling.clone(),
        _ => value.text().unwrap_or_default(),
    }
}

fn is_given(text: &str) -> bool {
    !text.trim().is_empty()
}

/// A number if it is one, else a formula. Nothing stands for zero.
pub(super) fn value_of(text: &str) -> Value {
    let text = if is_given(text) { text.trim() } else { "0" };
    toml::bare(text)
        .unwrap_or_else(|| Literal::Text(text.to_owned()))
        .into()
}

pub(super) fn vector_of(texts: &[impl AsRef<str>]) -> Vector {
    let values: Vec<Value> = texts.iter().map(|text| value_of(text.as_ref())).collect();
    values.into()
}

/// Sets a key where it stands, adds it at the end, or removes it.
pub(super) fn put<T>(entries: &mut Vec<(String, T)>, key: &str, value: Option<T>) {
    let found = entries.iter().position(|entry| entry.0 == key);
    match (found, value) {
        (Some(i), Some(value)) => entries[i].1 = value,
        (None, Some(value)) => entries.push((key.to_owned(), value)),
        (_, None) => entries.retain(|entry| entry.0 != key),
    }
}

impl BoundaryDraft {
    /// With the default condition.
    pub fn new(key: &str, dim: usize) -> Self {
        Self {
            key: key.to_owned(),
            kind: Kind::Default,
            components: vec![String::new(); dim],
            value: String::new(),
        }
    }

    /// `has_exact` says whether the default is an exact solution's velocity, and so no wall.
    fn of(key: &str, condition: &Condition, dim: usize, has_exact: bool) -> Self {
        let plain = |kind| Self {
            kind,
            ..Self::new(key, dim)
        };
        let with_vector = |kind, vector: &Vector| Self {
            components: vector.content.iter().map(text_of).collect(),
            ..plain(kind)
        };
        let with_value = |kind, value| Self {
            value: text_of(value),
            ..plain(kind)
        };
        match condition {
            Condition::Velocity(vector) => with_vector(Kind::Velocity, vector),
            Condition::Traction(vector) => with_vector(Kind::Traction, vector),
            Condition::Pressure(value) => with_value(Kind::Pressure, value),
            Condition::Inflow(value) => with_value(Kind::Inflow, value),
            Condition::SlipLength(value) => with_value(Kind::SlipLength, value),
            Condition::Slip(value) if matches!(value.truth(), Ok(true)) => plain(Kind::Slip),
            Condition::Slip(_) if has_exact => plain(Kind::Velocity),
            Condition::Slip(_) => plain(Kind::Default),
        }
    }

    /// None for the default.
    fn condition(&self) -> Option<Condition> {
        Some(match self.kind {
            Kind::Default => return None,
            Kind::Velocity => Condition::Velocity(vector_of(&self.components)),
            Kind::Traction => Condition::Traction(vector_of(&self.components)),
            Kind::Pressure => Condition::Pressure(value_of(&self.value)),
            Kind::Inflow => Condition::Inflow(value_of(&self.value)),
            Kind::Slip => Condition::Slip(Literal::Truth(true).into()),
            Kind::SlipLength => Condition::SlipLength(value_of(&self.value)),
        })
    }
}

impl Draft {
    pub fn of(case: &Case) -> Self {
        Self::of_text(case, &case.text, case.mesh.boundaries.names.clone())
    }

    /// Of an edited text of the case, whose shape may have other boundaries.
    pub fn of_text(case: &Case, text: &str, names: Vec<String>) -> Self {
        // Edits leave a text that can be read.
        let spec = read::spec(&case.name, text).unwrap_or_default();
        let spec = spec.with_solid_vectors();
        let dim = match spec.depth() {
            Some(_) => 3,
            None if case.extruded => 2,
            None => case.mesh.dim,
        };
        let unmentioned = |name: &String| BoundaryDraft::new(name, dim);
        let mut boundaries: Vec<BoundaryDraft> = names.iter().map(unmentioned).collect();
        for (key, condition) in &spec.conditions {
            if let Some(boundary) = find_boundary(&names, key) {
                boundaries[boundary] =
                    BoundaryDraft::of(key, &condition.content, dim, spec.exact.is_some());
            }
        }
        Self {
            viscosity: spec.viscosity.as_ref().map(text_of).unwrap_or_default(),
            axisymmetric: spec.is_axisymmetric(),
            depth: spec.depth().map(text_of).unwrap_or_default(),
            force: match &spec.force {
                Some(force) => force.content.iter().map(text_of).collect(),
                None => vec![String::new(); dim],
            },
            names,
            boundaries,
        }
    }

    /// The first entry that differs.
    pub fn difference(&self, other: &Self) -> Option<Entry> {
        if self.viscosity != other.viscosity {
            return Some(Entry::Viscosity);
        }
        if self.axisymmetric != other.axisymmetric {
            return Some(Entry::Axisymmetric);
        }
        if self.force != other.force {
            return Some(Entry::Force);
        }
        let mut pairs = self.boundaries.iter().zip(&other.boundaries);
        pairs.position(|(a, b)| a != b).map(Entry::Boundary)
    }

    /// For an error in the text of [`written`](Self::written): the entry whose key it names, if any, and the cause alone.
    pub fn blame(&self, case: &Case, fault: &Fault) -> (Option<Entry>, String) {
        if fault
            .place
            .as_ref()
            .is_none_or(|place| *place.file != case.name)
        {
            return (None, fault.to_string());
        }
        let key: Vec<&str> = fault.key().iter().map(|part| &**part).collect();
        let entry = match key[..] {
            ["viscosity", ..] => Some(Entry::Viscosity),
            ["axisymmetric", ..] => Some(Entry::Axisymmetric),
            ["force", ..] => Some(Entry::Force),
            ["mesh", "depth"] => Some(Entry::Depth),
            ["boundary", name, ..] => self
                .boundaries
                .iter()
                .position(|boundary| boundary.key == name)
                .map(Entry::Boundary),
            _ => None,
        };
        // The cause is shown under its entry, which stands for this many parts of the key.
        let known = match entry {
            None => 0,
            Some(Entry::Boundary(_) | Entry::Depth) => 2,
            Some(_) => 1,
        };
        (entry, fault.within(known))
    }

    /// A text of the case, which says `old`, with these values in their place.
    pub fn written(&self, old: &Self, case: &Case, text: &str) -> Result<String> {
        let mut spec = read::spec(&case.name, text)?;
        self.edit(&mut spec, old);
        self.keep_plates(&mut spec, old, case);
        write::text(&case.name, text, &spec)
    }

    #[cfg(test)]
    pub fn apply(&self, case: &Case) -> Result<Case> {
        case.rewritten(&self.written(&Self::of(case), case, &case.text)?)
    }

    /// A plate that lost its condition would be gone when the file is next opened, so the default is written out.
    fn keep_plates(&self, spec: &mut Spec, old: &Self, case: &Case) {
        let pairs = self.boundaries.iter().zip(&old.boundaries);
        for ((new, old), name) in pairs.zip(&self.names) {
            if new.kind == Kind::Default && old.kind != Kind::Default && case.plates.contains(name)
            {
                let velocity = match &spec.exact {
                    Some(exact) => exact.content.velocity.clone(),
                    None => vector_of(&vec!["0"; case.mesh.dim]),
                };
                put(
                    &mut spec.conditions,
                    &new.key,
                    Some(Condition::Velocity(velocity).into()),
                );
            }
        }
    }

    /// Puts into the description each entry that differs from `old`.
    fn edit(&self, spec: &mut Spec, old: &Self) {
        if self.viscosity != old.viscosity {
            spec.viscosity = is_given(&self.viscosity).then(|| value_of(&self.viscosity));
        }
        if self.axisymmetric != old.axisymmetric {
            // The key stays, and with it any comment.
            spec.axisymmetric = Some(Literal::Truth(self.axisymmetric).into());
        }
        if self.force != old.force {
            let given = self.force.iter().any(|text| is_given(text));
            spec.force = given.then(|| vector_of(&self.force));
        }
        for (new, old) in self.boundaries.iter().zip(&old.boundaries) {
            if new != old {
                put(
                    &mut spec.conditions,
                    &new.key,
                    new.condition().map(Into::into),
                );
            }
        }
    }
}
