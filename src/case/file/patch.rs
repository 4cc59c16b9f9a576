//! Changing a TOML file only where two sets of values differ, so that its comments and its layout stay.

use super::value::{Entries, Literal, Value};
use crate::error::{Fault, Result};
use rustc_hash::FxHashMap;
use toml_edit::{
    Array, ArrayOfTables, DocumentMut, InlineTable, Item, Key, RawString, Table, TableLike,
};

/// What stands before an item that starts a line of a list.
const NEW_LINE: &str = "\n  ";

/// `old` is what the text says now.
pub(crate) fn apply(text: &str, old: &Literal, new: &Literal) -> Result<String> {
    let mut document = text
        .parse::<DocumentMut>()
        .map_err(|error| Fault::input(error.message()))?;
    patch(document.as_item_mut(), &[], old, new);
    Ok(document.to_string())
}

/// `path` is the item's dotted key.
fn patch(item: &mut Item, path: &[&str], old: &Literal, new: &Literal) {
    match (old, new) {
        _ if old == new => {}
        (Literal::Table(old), Literal::Table(new)) => patch_table(item, path, old, new),
        (Literal::List(old), Literal::List(new)) if !new.is_empty() => {
            patch_list(item, path, old, new)
        }
        _ => {
            let mut value = inline(new);
            if let Some(earlier) = item.as_value() {
                *value.decor_mut() = earlier.decor().clone();
            }
            *item = Item::Value(value);
        }
    }
}

fn patch_value(value: &mut toml_edit::Value, path: &[&str], old: &Value, new: &Value) {
    let mut item = Item::Value(value.clone());
    patch(&mut item, path, &old.content, &new.content);
    if let Item::Value(patched) = item {
        *value = patched;
    }
}

fn by_key(entries: &Entries) -> FxHashMap<&str, &Literal> {
    entries
        .iter()
        .map(|(key, value)| (&**key, &value.content))
        .collect()
}

fn patch_table(item: &mut Item, path: &[&str], old: &Entries, new: &Entries) {
    let is_inline = item.is_inline_table();
    let Some(table) = item.as_table_like_mut() else {
        return;
    };
    if let (["boundary", _], [(old_key, _)], [(new_key, value)]) = (path, &old[..], &new[..])
        && old_key != new_key
    {
        return replace_condition(table, old_key, new_key, &value.content);
    }
    let [old_values, new_values] = [old, new].map(by_key);
    // A condition may have had keys that said nothing, such as `slip = true` beside a slip length. They go with it.
    if matches!(path, ["boundary", _])
        && !old
            .iter()
            .map(|entry| &entry.0)
            .eq(new.iter().map(|entry| &entry.0))
    {
        let keys: Vec<String> = table.iter().map(|(key, _)| key.to_owned()).collect();
        keys.iter()
            .filter(|key| !new_values.contains_key(&***key))
            .for_each(|key| _ = table.remove(key));
    }
    for (key, _) in old {
        if !new_values.contains_key(&**key) {
            table.remove(key);
        }
    }
    for (key, value) in new {
        let path = [path, &[key]].concat();
        let value = &value.content;
        match (old_values.get(&**key).copied(), table.get_mut(key)) {
            (Some(old), _) if old == value => {}
            (Some(old), Some(item)) => patch(item, &path, old, value),
            _ if is_inline => {
                table.insert(key, Item::Value(inline(value)));
            }
            _ => {
                table.insert(key, fresh(&path, value));
            }
        }
    }
    if let Some(table) = item.as_inline_table_mut() {
        respace(table);
    }
}

/// A boundary's new condition takes the place of the old one, between the same comments.
fn replace_condition(table: &mut dyn TableLike, old_key: &str, new_key: &str, new: &Literal) {
    let mut key = Key::new(new_key);
    let mut value = inline(new);
    if let Some((old_key, Item::Value(old_value))) = table.get_key_value(old_key) {
        *key.leaf_decor_mut() = old_key.leaf_decor().clone();
        *value.decor_mut() = old_value.decor().clone();
    }
    // A slip length may have `slip = true` beside it, which must go too.
    table.clear();
    table.insert(new_key, Item::Value(value));
    if let Some(mut inserted) = table.key_mut(new_key) {
        *inserted.leaf_decor_mut() = key.leaf_decor().clone();
    }
}

/// The space before the closing brace is kept with the last value, which may be the last no longer.
fn respace(table: &mut InlineTable) {
    let inner = table.len().saturating_sub(1);
    for (_, value) in table.iter_mut().take(inner) {
        if spacing(value.decor().suffix()) == " " {
            value.decor_mut().set_suffix("");
        }
    }
}

fn patch_list(item: &mut Item, path: &[&str], old: &[Value], new: &[Value]) {
    let sources = sources(old, new);
    // One item may stand for a list of one.
    *item = match std::mem::take(item) {
        Item::Table(table) if table.is_dotted() => {
            Item::Value(Array::from_iter([table.into_inline_table()]).into())
        }
        Item::Table(table) => Item::ArrayOfTables(ArrayOfTables::from_iter([table])),
        Item::Value(value) if !value.is_array() => Item::Value(Array::from_iter([value]).into()),
        list => list,
    };
    if let Some(tables) = item.as_array_of_tables_mut() {
        rearrange_sections(tables, &sources);
        for ((table, source), new) in tables.iter_mut().zip(sources).zip(new) {
            let mut item = Item::Table(std::mem::take(table));
            let empty = Literal::Table(Vec::new());
            let old = source.map_or(&empty, |i| &old[i].content);
            patch(&mut item, path, old, &new.content);
            *table = item.into_table().unwrap_or_default();
        }
    } else if let Some(array) = item.as_array_mut() {
        rearrange_array(array, &sources, new);
        for ((value, source), new) in array.iter_mut().zip(sources).zip(new) {
            if let Some(i) = source {
                patch_value(value, path, &old[i], new);
            }
        }
    }
}

/// For each new item, the old one that it comes from, if any.
fn sources(old: &[Value], new: &[Value]) -> Vec<Option<usize>> {
    if !new.iter().all(is_table) {
        return (0..new.len())
            .map(|i| (i < old.len()).then_some(i))
            .collect();
    }
    // A corner or a hole is known by what it says or, if it was edited, by the line that it was read from.
    let clues: [fn(&Value, &Value) -> bool; 2] = [|a, b| a == b, |a, b| a.place == b.place];
    let mut sources = vec![None; new.len()];
    let mut unused: Vec<usize> = (0..old.len()).collect();
    for alike in clues {
        for (source, item) in sources.iter_mut().zip(new) {
            if source.is_none() {
                let found = unused.iter().position(|&i| alike(&old[i], item));
                *source = found.map(|found| unused.remove(found));
            }
        }
    }
    sources
}

fn is_table(value: &Value) -> bool {
    matches!(value.content, Literal::Table(_))
}

fn is_unmoved(sources: &[Option<usize>], count: usize) -> bool {
    sources.iter().copied().eq((0..count).map(Some))
}

/// Puts `[[sections]]` in their new order, with an empty one for each that is new.
fn rearrange_sections(tables: &mut ArrayOfTables, sources: &[Option<usize>]) {
    if is_unmoved(sources, tables.len()) {
        return;
    }
    let first = tables.get(0).and_then(Table::position);
    let section = |source: &Option<usize>| {
        let mut table = source
            .and_then(|i| tables.get(i))
            .cloned()
            .unwrap_or_default();
        move_to(&mut table, first);
        table
    };
    *tables = sources.iter().map(section).collect();
}

/// Sections are printed by their positions, and those with the same one in the order of their list.
fn move_to(table: &mut Table, position: Option<isize>) {
    table.set_position(position);
    for (_, item) in table.iter_mut() {
        match item {
            Item::Table(inner) => move_to(inner, position),
            Item::ArrayOfTables(list) => {
                for inner in list.iter_mut() {
                    move_to(inner, position);
                }
            }
            _ => {}
        }
    }
}

fn spacing(raw: Option<&RawString>) -> &str {
    raw.and_then(RawString::as_str).unwrap_or_default()
}

/// Puts the items in their new order, each with the comments above it and the remark at the end of its line.
fn rearrange_array(array: &mut Array, sources: &[Option<usize>], new: &[Value]) {
    let count = array.len();
    if is_unmoved(sources, count) {
        return;
    }
    // Gap i is the text before item i, and the last gap is that before the closing bracket.
    let mut gaps: Vec<String> = array
        .iter()
        .map(|item| spacing(item.decor().prefix()).to_owned())
        .collect();
    let mut closing = spacing(Some(array.trailing())).to_owned();
    if !array.trailing_comma()
        && let Some(last) = array.iter_mut().last()
    {
        closing.insert_str(0, spacing(last.decor().suffix()));
        last.decor_mut().set_suffix("");
    }
    gaps.push(closing);
    // A gap's first line is a remark on what came before, and the rest leads up to what follows.
    let (remarks, leads): (Vec<&str>, Vec<&str>) = gaps
        .iter()
        .map(|gap| gap.split_at(gap.find('\n').unwrap_or(0)))
        .unzip();
    let has_lines = leads.iter().any(|lead| lead.starts_with('\n'));
    let usual_lead = if has_lines { NEW_LINE } else { " " };
    let gap = |remark: &str, lead: &str| {
        if remark.is_empty() || lead.starts_with('\n') {
            format!("{remark}{lead}")
        } else {
            format!("{remark}{NEW_LINE}")
        }
    };

    let earlier: Vec<toml_edit::Value> = array.iter().cloned().collect();
    array.clear();
    let mut remark = remarks[0];
    for (source, new) in sources.iter().zip(new) {
        let mut item = source.map_or_else(|| inline(&new.content), |i| earlier[i].clone());
        let lead = source.map_or(usual_lead, |i| leads[i]);
        item.decor_mut().set_prefix(gap(remark, lead));
        array.push_formatted(item);
        remark = source.map_or("", |i| remarks[i + 1]);
    }
    array.set_trailing(gap(remark, leads[count]));
}

/// Something new, laid out as people write it: under a header if it is a main part of the file.
fn fresh(path: &[&str], literal: &Literal) -> Item {
    let section = |entries: &Entries| {
        let mut table = Table::new();
        table.set_implicit(true);
        for (key, value) in entries {
            table.insert(key, fresh(&[path, &[key]].concat(), &value.content));
        }
        table
    };
    match (path, literal) {
        ([_] | ["boundary" | "region", _], Literal::Table(entries)) => {
            Item::Table(section(entries))
        }
        (["mesh", "hole" | "plate" | "region"], Literal::List(holes)) if !holes.is_empty() => {
            let holes = holes.iter().filter_map(|hole| hole.entries().ok());
            Item::ArrayOfTables(holes.map(section).collect())
        }
        _ => Item::Value(inline(literal)),
    }
}

fn inline(literal: &Literal) -> toml_edit::Value {
    match literal {
        Literal::Whole(number, spelling) => spelling.parse().unwrap_or_else(|_| (*number).into()),
        Literal::Real(number, spelling) => spelling.parse().unwrap_or_else(|_| (*number).into()),
        Literal::Truth(truth) => (*truth).into(),
        Literal::Text(text) => text.into(),
        Literal::Date(date) => (*date).into(),
        Literal::Table(entries) => {
            let entries = entries
                .iter()
                .map(|(key, value)| (key, inline(&value.content)));
            entries.collect::<InlineTable>().into()
        }
        Literal::List(items) => {
            let mut array: Array = items.iter().map(|item| inline(&item.content)).collect();
            // An outline has a corner on each line.
            if items.iter().any(is_table) {
                for item in array.iter_mut() {
                    item.decor_mut().set_prefix(NEW_LINE);
                }
                array.set_trailing_comma(true);
                array.set_trailing("\n");
            }
            array.into()
        }
    }
}
