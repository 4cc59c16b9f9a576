//! Adding, renaming and removing parameters, in a case's text.

use crate::case::file::value::{Literal, Value};
use crate::case::file::{read, write};
use crate::case::parameters::{Assignment, Parameter, literal, spelling};
use crate::error::{Fault, Result, refuse};
use crate::formula::{Scope, replace_name};
use std::ops::RangeInclusive;
use toml_edit::visit_mut::{self, VisitMut};
use toml_edit::{DocumentMut, Item, Key, KeyMut};

pub(crate) enum Definition {
    Add(Assignment),
    Rename(Parameter, String),
    SetRange(Parameter, RangeInclusive<f64>),
    /// Its value takes its place in the formulas.
    Remove(Parameter),
}

pub(crate) fn defined(file: &str, text: &str, change: &Definition) -> Result<String> {
    let mut spec = read::spec(file, text)?.with_run_assignments()?;
    if let Definition::Add(Assignment { name, .. }) | Definition::Rename(_, name) = change {
        let mut scope = Scope::new();
        let zero = scope.graph.number(0.0);
        for known in spec
            .definitions
            .iter()
            .map(|entry| &*entry.0)
            .chain(["nu", "t"])
        {
            _ = scope.define(known, zero);
        }
        scope.define(name, zero)?;
    }
    match change {
        Definition::Add(Assignment { name, value }) => spec
            .definitions
            .push((name.clone(), literal(*value).into())),
        Definition::SetRange(_, range) if range.start() >= range.end() => {
            refuse!("a slider's least value must be below its greatest")
        }
        Definition::SetRange(parameter, range) => {
            let numbers = [
                ("value", parameter.value),
                ("min", *range.start()),
                ("max", *range.end()),
            ];
            let fields =
                numbers.map(|(key, number)| (key.to_owned(), Value::from(literal(number))));
            super::draft::put(
                &mut spec.definitions,
                &parameter.name,
                Some(Literal::Table(fields.into()).into()),
            );
        }
        Definition::Remove(parameter) => spec.definitions.retain(|entry| entry.0 != parameter.name),
        Definition::Rename(..) => {}
    }
    let written = write::text(file, text, &spec)?;
    let mut document: DocumentMut = written
        .parse()
        .map_err(|error: toml_edit::TomlError| Fault::input(error.message()))?;
    match change {
        // A definition may use only those above it.
        Definition::Add(Assignment { name, .. }) => rearrange(&mut document, |entries| {
            entries.sort_by_key(|entry| entry.0.get() != name)
        }),
        Definition::Rename(Parameter { name, .. }, new) => {
            replace(&mut document, name, new);
            rearrange(&mut document, |entries| {
                for (key, _) in entries.iter_mut().filter(|entry| entry.0.get() == name) {
                    *key = Key::new(new).with_leaf_decor(key.leaf_decor().clone());
                }
            });
        }
        Definition::Remove(Parameter { name, value, .. }) if *value < 0.0 => {
            replace(&mut document, name, &format!("({})", spelling(*value)))
        }
        Definition::Remove(Parameter { name, value, .. }) => {
            replace(&mut document, name, &spelling(*value))
        }
        Definition::SetRange(..) => {}
    }
    Ok(document.to_string())
}

/// Changes the keys of `[define]`, or their order. Their comments go with them.
fn rearrange(document: &mut DocumentMut, change: impl FnOnce(&mut Vec<(Key, Item)>)) {
    let Some(table) = document.get_mut("define").and_then(Item::as_table_like_mut) else {
        return;
    };
    let entries = table.iter().filter_map(|(key, _)| table.get_key_value(key));
    let mut entries = entries
        .map(|(key, item)| (key.clone(), item.clone()))
        .collect();
    change(&mut entries);
    table.clear();
    for (key, item) in entries {
        table.entry_format(&key).or_insert(item);
    }
}

/// In every formula of a case.
fn replace(document: &mut DocumentMut, name: &str, new: &str) {
    for (key, item) in document
        .iter_mut()
        .filter(|(key, _)| !["title", "description", "run"].contains(&key.get()))
    {
        Replacer {
            name,
            new,
            is_in_mesh: key == "mesh",
        }
        .visit_item_mut(item);
    }
}

struct Replacer<'a> {
    name: &'a str,
    new: &'a str,
    is_in_mesh: bool,
}

impl VisitMut for Replacer<'_> {
    fn visit_table_like_kv_mut(&mut self, key: KeyMut, item: &mut Item) {
        let is_a_name = self.is_in_mesh && ["boundary", "file", "regions"].contains(&key.get());
        if !is_a_name {
            visit_mut::visit_table_like_kv_mut(self, key, item);
        }
    }

    fn visit_string_mut(&mut self, formula: &mut toml_edit::Formatted<String>) {
        let replaced = replace_name(formula.value(), self.name, self.new);
        if replaced != *formula.value() {
            let decor = formula.decor().clone();
            *formula = toml_edit::Formatted::new(replaced);
            *formula.decor_mut() = decor;
        }
    }
}
