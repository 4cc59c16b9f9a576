//! Editing a case: its viscosity, force and conditions as the texts of the window's fields.

use crate::case::build::Case;
use crate::case::building::physics::find_boundary;
use crate::case::file::spec::{Body, Condition, Material, Spec};
use crate::case::file::value::{Literal, Value, Vector};
use crate::case::file::{read, toml, write};
use crate::error::{Fault, Result};
use crate::files::text::fold;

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
    Stress,
    NormalFlow,
    Periodic,
    Free,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BoundaryDraft {
    /// As the case file spells it.
    pub key: String,
    pub kind: Kind,
    /// The components of a velocity, a traction or a stress.
    pub components: Vec<String>,
    /// A pressure, an inflow, a slip length or a pressure drop.
    pub value: String,
    pub more: More,
}

/// What only a period or a free body has.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct More {
    pub partner: String,
    pub force: Vec<String>,
    pub torque: Vec<String>,
}

/// The slip length of a free body that has no friction at all.
const FRICTIONLESS: &str = "inf";

/// An empty text stands for what the rest of the fluid has.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct MaterialDraft {
    pub region: String,
    pub viscosity: String,
    pub permeability: String,
    pub force: [String; 3],
}

/// An empty text stands for the default.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Draft {
    pub viscosity: String,
    pub axisymmetric: bool,
    /// It changes the mesh, so `with_depth` writes it and no draft does.
    pub depth: String,
    pub force: Vec<String>,
    /// `with_material` writes these, and no draft does.
    pub materials: Vec<MaterialDraft>,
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

pub(crate) fn text_of(value: &Value) -> String {
    match &value.content {
        Literal::Whole(_, spelling) | Literal::Real(_, spelling) => spelling.clone(),
        _ => value.text().unwrap_or_default(),
    }
}

fn is_given(text: &str) -> bool {
    !text.trim().is_empty()
}

/// A number if it is one, else a formula. Nothing stands for zero.
pub(crate) fn value_of(text: &str) -> Value {
    let text = if is_given(text) { text.trim() } else { "0" };
    toml::bare(text)
        .unwrap_or_else(|| Literal::Text(text.to_owned()))
        .into()
}

pub(crate) fn vector_of(texts: &[impl AsRef<str>]) -> Vector {
    let values: Vec<Value> = texts.iter().map(|text| value_of(text.as_ref())).collect();
    values.into()
}

fn given_vector(texts: &[String]) -> Option<Vector> {
    texts
        .iter()
        .any(|text| is_given(text))
        .then(|| vector_of(texts))
}

/// Sets a key where it stands, adds it at the end, or removes it.
pub(crate) fn put<T>(entries: &mut Vec<(String, T)>, key: &str, value: Option<T>) {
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
            more: More {
                partner: String::new(),
                force: vec![String::new(); dim],
                torque: vec![String::new(); 2 * dim - 3],
            },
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
            Condition::Stress(vector) => with_vector(Kind::Stress, vector),
            Condition::Pressure(value) => with_value(Kind::Pressure, value),
            Condition::Inflow(value) => with_value(Kind::Inflow, value),
            Condition::SlipLength(value) => with_value(Kind::SlipLength, value),
            Condition::NormalFlow(value) => with_value(Kind::NormalFlow, value),
            Condition::MovingSlip {
                velocity,
                length: None,
            } => with_vector(Kind::Slip, velocity),
            Condition::MovingSlip {
                velocity,
                length: Some(length),
            } => Self {
                value: text_of(length),
                ..with_vector(Kind::SlipLength, velocity)
            },
            Condition::Periodic { partner, drop } => {
                let mut draft = drop.as_ref().map_or(plain(Kind::Periodic), |drop| {
                    with_value(Kind::Periodic, drop)
                });
                draft.more.partner = text_of(partner);
                draft
            }
            Condition::Free(body) => {
                let mut draft = body
                    .surface
                    .as_ref()
                    .map_or(plain(Kind::Default), |surface| {
                        Self::of(key, surface, dim, false)
                    });
                if draft.kind == Kind::Slip {
                    draft.value = FRICTIONLESS.into();
                }
                for (texts, given) in [
                    (&mut draft.more.force, &body.force),
                    (&mut draft.more.torque, &body.torque),
                ] {
                    if let Some(vector) = given {
                        *texts = vector.content.iter().map(text_of).collect();
                    }
                }
                Self {
                    kind: Kind::Free,
                    ..draft
                }
            }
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
            Kind::Stress => Condition::Stress(vector_of(&self.components)),
            Kind::Pressure => Condition::Pressure(value_of(&self.value)),
            Kind::Inflow => Condition::Inflow(value_of(&self.value)),
            Kind::Slip => self.slip(None),
            Kind::SlipLength => self.slip(Some(value_of(&self.value))),
            Kind::NormalFlow => Condition::NormalFlow(value_of(&self.value)),
            Kind::Periodic => Condition::Periodic {
                partner: Literal::Text(self.more.partner.clone()).into(),
                drop: is_given(&self.value).then(|| value_of(&self.value)),
            },
            Kind::Free => Condition::Free(Box::new(Body {
                force: given_vector(&self.more.force),
                torque: given_vector(&self.more.torque),
                surface: match self.value.trim() {
                    "" => given_vector(&self.components).map(Condition::Velocity),
                    FRICTIONLESS => Some(self.slip(None)),
                    length => Some(self.slip(Some(value_of(length)))),
                },
            })),
        })
    }

    /// A wall with this slip length, or with no friction. It moves if any component is given.
    fn slip(&self, length: Option<Value>) -> Condition {
        match (given_vector(&self.components), length) {
            (Some(velocity), length) => Condition::MovingSlip { velocity, length },
            (None, Some(length)) => Condition::SlipLength(length),
            (None, None) => Condition::Slip(Literal::Truth(true).into()),
        }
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
            materials: spec.material_drafts(),
            names,
            boundaries,
        }
    }

    /// The boundary that names this one as the other side of its period.
    pub fn period_of(&self, name: &str) -> Option<&str> {
        let mut sides = self.boundaries.iter().zip(&self.names);
        sides
            .find(|(other, _)| {
                other.kind == Kind::Periodic && fold(&other.more.partner) == fold(name)
            })
            .map(|side| &**side.1)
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
            spec.force = given_vector(&self.force);
        }
        for (new, old) in self.boundaries.iter().zip(&old.boundaries) {
            if new != old {
                put(
                    &mut spec.conditions,
                    &new.key,
                    new.condition().map(Into::into),
                );
                // The other side of a new period loses what it had.
                if new.kind == Kind::Periodic
                    && (old.kind, &old.more.partner) != (new.kind, &new.more.partner)
                {
                    spec.conditions
                        .retain(|(name, _)| fold(name) != fold(&new.more.partner));
                }
            }
        }
    }
}

impl Spec {
    /// One for each drawn region, and for each group of a mesh file that has a table.
    fn material_drafts(&self) -> Vec<MaterialDraft> {
        let drawn = self
            .domain
            .iter()
            .flat_map(|domain| &domain.content.regions);
        let names = drawn
            .map(|region| text_of(&region.content.name))
            .chain(self.materials.iter().map(|table| table.0.clone()));
        let mut drafts: Vec<MaterialDraft> = Vec::new();
        for region in names {
            if drafts
                .iter()
                .any(|draft| fold(&draft.region) == fold(&region))
            {
                continue;
            }
            let table = self
                .materials
                .iter()
                .find(|table| fold(&table.0) == fold(&region));
            let Material {
                viscosity,
                permeability,
                force,
            } = table
                .map(|table| table.1.content.clone())
                .unwrap_or_default();
            drafts.push(MaterialDraft {
                region,
                viscosity: viscosity.as_ref().map(text_of).unwrap_or_default(),
                permeability: permeability.as_ref().map(text_of).unwrap_or_default(),
                force: [0, 1, 2].map(|axis| {
                    force
                        .as_ref()
                        .and_then(|force| force.content.get(axis))
                        .map(text_of)
                        .unwrap_or_default()
                }),
            });
        }
        drafts
    }
}
