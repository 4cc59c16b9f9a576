//! Editing a case: its viscosity, force and conditions as the texts of the window's fields.

use super::build::{Case, MeshSource};
use super::options::Options;
use super::physics::find_boundary;
use super::spec::{Condition, Domain, MeshFile, Shape, Spec};
use super::value::{Literal, Value, Vector};
use super::{read, toml, write};
use crate::adapt::Settings;
use crate::error::{Fault, Result};
use crate::files;
use crate::gmsh;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Kind {
    /// No slip, or the exact velocity if there is one.
    Default,
    Velocity,
    Traction,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BoundaryDraft {
    /// As the case file spells it.
    pub key: String,
    pub kind: Kind,
    pub components: Vec<String>,
}

/// An empty text stands for the default.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Draft {
    pub viscosity: String,
    pub force: Vec<String>,
    /// In the order of the mesh's names.
    pub boundaries: Vec<BoundaryDraft>,
}

/// A part of a draft.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Entry {
    Viscosity,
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
fn put<T>(entries: &mut Vec<(String, T)>, key: &str, value: Option<T>) {
    let found = entries.iter().position(|entry| entry.0 == key);
    match (found, value) {
        (Some(i), Some(value)) => entries[i].1 = value,
        (None, Some(value)) => entries.push((key.to_owned(), value)),
        (_, None) => entries.retain(|entry| entry.0 != key),
    }
}

impl Draft {
    pub fn of(case: &Case) -> Self {
        // The case was built from this text, so it can be read.
        let spec = read::spec(&case.name, &case.text).unwrap_or_default();
        let names = &case.mesh.boundaries.names;
        let texts = |vector: Option<&Vector>| match vector {
            Some(vector) => vector.content.iter().map(text_of).collect(),
            None => vec![String::new(); case.mesh.dim],
        };
        let unmentioned = |name: &String| BoundaryDraft {
            key: name.clone(),
            kind: Kind::Default,
            components: texts(None),
        };
        let mut boundaries: Vec<BoundaryDraft> = names.iter().map(unmentioned).collect();
        for (key, condition) in &spec.conditions {
            let (kind, vector) = match &condition.content {
                Condition::Velocity(vector) => (Kind::Velocity, vector),
                Condition::Traction(vector) => (Kind::Traction, vector),
                _ => continue,
            };
            if let Some(boundary) = find_boundary(names, key) {
                boundaries[boundary] = BoundaryDraft {
                    key: key.clone(),
                    kind,
                    components: texts(Some(vector)),
                };
            }
        }
        Self {
            viscosity: spec.viscosity.as_ref().map(text_of).unwrap_or_default(),
            force: texts(spec.force.as_ref()),
            boundaries,
        }
    }

    /// The first entry that differs.
    pub fn difference(&self, other: &Self) -> Option<Entry> {
        if self.viscosity != other.viscosity {
            return Some(Entry::Viscosity);
        }
        if self.force != other.force {
            return Some(Entry::Force);
        }
        let mut pairs = self.boundaries.iter().zip(&other.boundaries);
        pairs.position(|(a, b)| a != b).map(Entry::Boundary)
    }

    /// For an error of [`apply`](Self::apply): the entry whose key it names, if any, and the cause alone.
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
            ["force", ..] => Some(Entry::Force),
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
            Some(Entry::Boundary(_)) => 2,
            Some(_) => 1,
        };
        (entry, fault.within(known))
    }

    /// The case with these values, on the same mesh.
    pub fn apply(&self, case: &Case) -> Result<Case> {
        let mut spec = read::spec(&case.name, &case.text)?;
        let old = Self::of(case);
        self.edit(&mut spec, &old);
        self.keep_plates(&mut spec, &old, case);
        let text = write::text(&case.name, &case.text, &spec)?;
        let built = Case::build(&case.name, &text, None, MeshSource::Ready(&case.mesh))?;
        Ok(Case {
            problem: built.problem,
            text: built.text,
            warnings: built.warnings,
            ..case.clone()
        })
    }

    /// A plate that lost its condition would be gone when the file is next opened, so the default is written out.
    fn keep_plates(&self, spec: &mut Spec, old: &Self, case: &Case) {
        let pairs = self.boundaries.iter().zip(&old.boundaries);
        for ((new, old), name) in pairs.zip(&case.mesh.boundaries.names) {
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
        if self.force != old.force {
            let given = self.force.iter().any(|text| is_given(text));
            spec.force = given.then(|| vector_of(&self.force));
        }
        for (new, old) in self.boundaries.iter().zip(&old.boundaries) {
            if new == old {
                continue;
            }
            let condition = match new.kind {
                Kind::Default => None,
                Kind::Velocity => Some(Condition::Velocity(vector_of(&new.components))),
                Kind::Traction => Some(Condition::Traction(vector_of(&new.components))),
            };
            put(&mut spec.conditions, &new.key, condition.map(Into::into));
        }
    }
}

/// Writes a case file that opens by itself to the same case and settings, and returns the case as that file.
pub(crate) fn save(case: &Case, settings: &Settings, path: &Path) -> Result<Case> {
    let mut spec = read::spec(&case.name, &case.text)?;
    let mut mesh_file = case.mesh_file.clone();
    let in_place = case.file.as_deref() == Some(path) && !case.mesh_replaced;
    if !in_place && (case.mesh_replaced || mesh_file.is_some()) {
        // A mesh that is written out is scaled already, and all fluid.
        let (mesh, old) = match mesh_file.and_then(|file| file.canonicalize().ok()) {
            Some(file) => (file, spec.domain.map(|domain| domain.content.shape)),
            None => (write_mesh_beside(case, path)?, None),
        };
        spec.domain = Some(domain_in_file(&mesh, path, old).into());
        put(&mut spec.run, "mesh", None);
        mesh_file = Some(mesh);
    }
    let changes = Options::between(&case.settings(), settings);
    for (key, text) in &changes.0 {
        put(&mut spec.run, key, (text != "none").then(|| value_of(text)));
    }
    let text = write::text(&case.name, &case.text, &spec)?;
    files::write(path, &text)?;
    Ok(Case {
        name: path.display().to_string(),
        text,
        file: Some(path.to_owned()),
        mesh_file,
        mesh_replaced: false,
        options: Options([case.options.0.clone(), changes.0].concat()),
        ..case.clone()
    })
}

/// Names the mesh from the case file's folder if it lies there, so that the two can move together.
fn domain_in_file(mesh: &Path, case_file: &Path, old: Option<Shape>) -> Domain {
    let folder = files::folder_of(case_file).canonicalize().ok();
    let near = folder.and_then(|folder| mesh.strip_prefix(folder).ok());
    let path = near.unwrap_or(mesh).to_string_lossy().into_owned();
    let (scale, regions) = match old {
        Some(Shape::File(file)) => (file.scale, file.regions),
        _ => (None, None),
    };
    let path = Literal::Text(path).into();
    Domain {
        shape: Shape::File(Box::new(MeshFile {
            path,
            scale,
            regions,
        })),
        size: None,
        holes: None,
    }
}

/// For a mesh whose own file is gone, as that of a saved run may be. It never replaces a file.
fn write_mesh_beside(case: &Case, path: &Path) -> Result<PathBuf> {
    const MOST_TRIES: usize = 1000;
    let mut names = (1..MOST_TRIES).map(|n| {
        path.with_extension(if n == 1 {
            "msh".into()
        } else {
            format!("{n}.msh")
        })
    });
    let free = names
        .find(|name| !name.exists())
        .ok_or_else(|| Fault::failure(format!("{}: no free name for the mesh", path.display())))?;
    files::write(&free, &gmsh::write::text_of(&case.mesh))?;
    Ok(free.canonicalize().unwrap_or(free))
}
