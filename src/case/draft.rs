//! Editing a case: its viscosity, force and conditions as text, written back with the file's comments kept.

use super::build::{Case, MeshSource};
use super::options::Options;
use super::physics::find_boundary;
use crate::adapt::Settings;
use crate::error::{Fault, Result};
use crate::files;
use crate::gmsh;
use std::path::{Path, PathBuf};
use toml_edit::{DocumentMut, Item, Table, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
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

fn text_of(value: &Value) -> String {
    value.as_str().map_or_else(
        || value.clone().decorated("", "").to_string(),
        str::to_owned,
    )
}

/// A number if it is one, else a formula.
fn value_of(text: &str) -> Value {
    let text = if text.trim().is_empty() {
        "0"
    } else {
        text.trim()
    };
    text.parse::<Value>()
        .ok()
        .filter(|value| value.is_integer() || value.is_float() || value.is_bool())
        .unwrap_or_else(|| text.into())
}

fn vector(texts: &[String]) -> Item {
    toml_edit::value(
        texts
            .iter()
            .map(|text| value_of(text))
            .collect::<toml_edit::Array>(),
    )
}

/// The table with this key, which is added if there is none.
fn table<'a>(parent: &'a mut Item, key: &str) -> &'a mut Item {
    let mut fresh = Table::new();
    fresh.set_implicit(true);
    let fresh = if parent.is_inline_table() {
        toml_edit::value(toml_edit::InlineTable::new())
    } else {
        Item::Table(fresh)
    };
    parent[key].or_insert(fresh)
}

/// Sets or removes a key, and keeps the comment after its value.
fn put(table: &mut Item, key: &str, item: Option<Item>) {
    match item {
        Some(mut item) => {
            if let (Some(new), Some(old)) =
                (item.as_value_mut(), table.get(key).and_then(Item::as_value))
            {
                *new.decor_mut() = old.decor().clone();
            }
            table[key] = item;
        }
        None => {
            _ = table
                .as_table_like_mut()
                .and_then(|table| table.remove(key))
        }
    }
}

impl Draft {
    pub fn of(case: &Case) -> Self {
        let document = case.text.parse::<DocumentMut>().unwrap_or_default();
        let names = &case.mesh.boundaries.names;
        let components = |item: Option<&Item>| match item.and_then(Item::as_array) {
            Some(values) => values.iter().map(text_of).collect(),
            None => vec![String::new(); case.mesh.dim],
        };
        let unmentioned = |name: &String| BoundaryDraft {
            key: name.clone(),
            kind: Kind::Default,
            components: components(None),
        };
        let mut boundaries: Vec<BoundaryDraft> = names.iter().map(unmentioned).collect();
        for (key, given) in document
            .get("boundary")
            .and_then(Item::as_table_like)
            .into_iter()
            .flat_map(|table| table.iter())
        {
            let kind = if given.get("traction").is_some() {
                Kind::Traction
            } else {
                Kind::Velocity
            };
            if let Some(boundary) = find_boundary(names, key) {
                boundaries[boundary] = BoundaryDraft {
                    key: key.into(),
                    kind,
                    components: components(given.get("traction").or(given.get("velocity"))),
                };
            }
        }
        let viscosity = document
            .get("viscosity")
            .and_then(Item::as_value)
            .map(text_of)
            .unwrap_or_default();
        Self {
            viscosity,
            force: components(document.get("force")),
            boundaries,
        }
    }

    /// The first entry that differs.
    pub fn difference(&self, other: &Self) -> Option<Entry> {
        let boundary = || {
            self.boundaries
                .iter()
                .zip(&other.boundaries)
                .position(|(a, b)| a != b)
                .map(Entry::Boundary)
        };
        let viscosity = (self.viscosity != other.viscosity).then_some(Entry::Viscosity);
        viscosity
            .or((self.force != other.force).then_some(Entry::Force))
            .or_else(boundary)
    }

    /// For an error of [`apply`](Self::apply): the entry whose key it names, if any, and the cause alone.
    pub fn blame(&self, case: &Case, fault: &Fault) -> (Option<Entry>, String) {
        let error = &fault.to_string();
        let rest = error.strip_prefix(&case.name).unwrap_or(error);
        let rest = rest.split_once(": ").map_or(rest, |(_line, rest)| rest);
        let boundaries = self
            .boundaries
            .iter()
            .zip(0..)
            .map(|(b, i)| (Entry::Boundary(i), format!("boundary.{}", b.key)));
        let keys = [
            (Entry::Viscosity, "viscosity".into()),
            (Entry::Force, "force".into()),
        ]
        .into_iter()
        .chain(boundaries);
        // The longest key wins, since a boundary's name may begin with another's.
        let named = keys.filter_map(|(entry, key)| {
            Some((
                Some(entry),
                rest.strip_prefix(&key)?
                    .strip_prefix([':', '.', ' '])?
                    .trim_start(),
            ))
        });
        let (entry, cause) = named
            .min_by_key(|found| found.1.len())
            .unwrap_or((None, rest));
        (entry, cause.to_owned())
    }

    /// The case with these values, on the same mesh.
    pub fn apply(&self, case: &Case) -> Result<Case> {
        let mut document = case.text.parse::<DocumentMut>().unwrap_or_default();
        let old = Self::of(case);
        let root = document.as_item_mut();
        let given = |text: &String| !text.trim().is_empty();
        if self.viscosity != old.viscosity {
            put(
                root,
                "viscosity",
                given(&self.viscosity).then(|| toml_edit::value(value_of(&self.viscosity))),
            );
        }
        if self.force != old.force {
            put(
                root,
                "force",
                self.force.iter().any(given).then(|| vector(&self.force)),
            );
        }
        for (new, _) in self
            .boundaries
            .iter()
            .zip(&old.boundaries)
            .filter(|(new, old)| new != old)
        {
            let all = table(root, "boundary");
            if new.kind == Kind::Default {
                put(all, &new.key, None);
                continue;
            }
            for (key, kind) in [("velocity", Kind::Velocity), ("traction", Kind::Traction)] {
                put(
                    table(all, &new.key),
                    key,
                    (new.kind == kind).then(|| vector(&new.components)),
                );
            }
        }
        let Case {
            problem,
            text,
            warnings,
            ..
        } = Case::build(
            &case.name,
            &document.to_string(),
            None,
            MeshSource::Ready(&case.mesh),
        )?;
        Ok(Case {
            problem,
            text,
            warnings,
            ..case.clone()
        })
    }
}

/// Writes a case file that opens by itself to the same case and settings, and returns the case as that file.
pub(crate) fn save(case: &Case, settings: &Settings, path: &Path) -> Result<Case> {
    let mut document = case.text.parse::<DocumentMut>().unwrap_or_default();
    let root = document.as_item_mut();
    let mut mesh_file = case.mesh_file.clone();
    let in_place = case.file.as_deref() == Some(path) && !case.mesh_replaced;
    if !in_place && (case.mesh_replaced || mesh_file.is_some()) {
        let mesh = mesh_file
            .and_then(|file| file.canonicalize().ok())
            .map_or_else(|| write_mesh_beside(case, path), Ok)?;
        let near = files::folder_of(path)
            .canonicalize()
            .ok()
            .and_then(|folder| mesh.strip_prefix(folder).ok().map(Path::to_owned));
        put(root, "mesh", None);
        put(
            table(root, "mesh"),
            "file",
            Some(toml_edit::value(
                near.as_ref().unwrap_or(&mesh).to_string_lossy().as_ref(),
            )),
        );
        root.get("run")
            .is_some()
            .then(|| put(table(root, "run"), "mesh", None));
        mesh_file = Some(mesh);
    }
    let changes = Options::between(&case.settings(), settings);
    for (key, text) in &changes.0 {
        put(
            table(root, "run"),
            key,
            (text != "none").then(|| toml_edit::value(value_of(text))),
        );
    }
    let text = document.to_string();
    files::write(path, &text)?;
    let name = path.display().to_string();
    let options = Options([case.options.0.clone(), changes.0].concat());
    Ok(Case {
        name,
        text,
        file: Some(path.to_owned()),
        mesh_file,
        mesh_replaced: false,
        options,
        ..case.clone()
    })
}

/// For a mesh whose own file is gone, as that of a saved run may be. It never replaces a file.
fn write_mesh_beside(case: &Case, path: &Path) -> Result<PathBuf> {
    let mut names = (1..1000).map(|n| {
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
