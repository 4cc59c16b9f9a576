//! From the text of a TOML file to values that know their places.

use super::value::{Literal, Value};
use crate::error::{Fault, Place, Result};
use std::ops::Range;
use toml_edit::{Item, TableLike, TomlError};

/// How many characters of a wrong line an error quotes.
const QUOTED_LENGTH: usize = 100;
/// A case needs fewer than ten levels.
const DEEPEST: usize = 24;

/// The file's top table.
pub(crate) fn parse(file: &str, text: &str) -> Result<Value> {
    let line_ends = text.match_indices('\n').map(|found| found.0).collect();
    let source = Source { text, line_ends };
    let place = Place::in_file(file);
    if let Some(offset) = too_deep(text) {
        let place = source.moved(&place, Some(offset..offset));
        return Err(Fault::input(format!(
            "lists, tables and keys are nested past the limit of {DEEPEST}"
        ))
        .placed(place));
    }
    match toml_edit::Document::parse(text) {
        Ok(document) => Ok(source.table(document.as_table(), place)),
        Err(error) => Err(source.syntax_error(&error, place)),
    }
}

/// Where the text nests too deep. Reading it recurses, and Windows gives a program only 1 MB of stack.
fn too_deep(text: &str) -> Option<usize> {
    use toml_parser::lexer::TokenKind::*;
    // The depth outside each bracket that is open, and the dots of the key or number in hand.
    let mut outer: Vec<usize> = Vec::new();
    let mut dots = 0;
    for token in toml_parser::Source::new(text).lex() {
        let depth = outer.last().map_or(0, |depth| depth + 1) + dots;
        match token.kind() {
            _ if depth > DEEPEST => return Some(token.span().start()),
            Dot => dots += 1,
            LeftSquareBracket | LeftCurlyBracket => {
                outer.push(depth);
                dots = 0;
            }
            RightSquareBracket | RightCurlyBracket => {
                outer.pop();
                dots = 0;
            }
            Comma | Newline => dots = 0,
            _ => {}
        }
    }
    None
}

/// The number or the truth value that the text spells, if it is one.
pub(crate) fn bare(text: &str) -> Option<Literal> {
    if too_deep(text).is_some() {
        return None;
    }
    match text.parse().ok()? {
        toml_edit::Value::Integer(number) => Some(Literal::Whole(*number.value(), text.into())),
        toml_edit::Value::Float(number) => Some(Literal::Real(*number.value(), text.into())),
        toml_edit::Value::Boolean(truth) => Some(Literal::Truth(*truth.value())),
        _ => None,
    }
}

struct Source<'a> {
    text: &'a str,
    line_ends: Vec<usize>,
}

impl Source<'_> {
    /// Counted from 1.
    fn line_at(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|&end| end < offset) + 1
    }

    /// The same key, on the line where the span starts.
    fn moved(&self, place: &Place, span: Option<Range<usize>>) -> Place {
        let line = span.map(|span| self.line_at(span.start)).or(place.line);
        Place {
            line,
            ..place.clone()
        }
    }

    fn syntax_error(&self, error: &TomlError, mut place: Place) -> Fault {
        let line = self.line_at(error.span().map_or(0, |span| span.start));
        place.line = Some(line);
        let written = self.text.lines().nth(line - 1).unwrap_or("").trim();
        let quoted: String = written.chars().take(QUOTED_LENGTH).collect();
        // The errors of `toml_edit` have words but no kind. Only a hint depends on them.
        let cause = error.message().trim();
        let hint = if cause.contains("escape") {
            ". Write paths with /"
        } else if cause.contains("quoted") {
            ". Formulas go in quotes, and numbers look like 0.5 or 1e-3"
        } else {
            ""
        };
        Fault::input(format!("{cause}{hint}, in: {quoted}")).placed(place)
    }

    fn table(&self, table: &dyn TableLike, place: Place) -> Value {
        let mut entries = Vec::new();
        for (key, item) in table.iter() {
            let span = table.key(key).and_then(|key| key.span()).or(item.span());
            let inner = self.moved(&place.inside(key), span);
            let value = match item {
                Item::None => continue,
                Item::Value(value) => self.value(value, inner),
                Item::Table(table) => self.table(table, inner),
                Item::ArrayOfTables(tables) => {
                    let items = tables
                        .iter()
                        .map(|table| self.table(table, self.moved(&inner, table.span())));
                    let content = Literal::List(items.collect());
                    Value {
                        content,
                        place: inner,
                    }
                }
            };
            entries.push((key.to_owned(), value));
        }
        let content = Literal::Table(entries);
        Value { content, place }
    }

    fn value(&self, value: &toml_edit::Value, place: Place) -> Value {
        use toml_edit::Value as Toml;
        let spelling = || {
            let written = value.span().and_then(|span| self.text.get(span));
            written.unwrap_or_default().to_owned()
        };
        let content = match value {
            Toml::InlineTable(table) => return self.table(table, place),
            Toml::Integer(number) => Literal::Whole(*number.value(), spelling()),
            Toml::Float(number) => Literal::Real(*number.value(), spelling()),
            Toml::Boolean(truth) => Literal::Truth(*truth.value()),
            Toml::String(text) => Literal::Text(text.value().clone()),
            Toml::Datetime(date) => Literal::Date(*date.value()),
            Toml::Array(items) => {
                let items = items
                    .iter()
                    .map(|item| self.value(item, self.moved(&place, item.span())));
                Literal::List(items.collect())
            }
        };
        Value { content, place }
    }
}
