//! TOML values that know where they stand, so that every error has its file and line.

use crate::error::{Fault, Result, suggestion};
use crate::formula::{Formula, Scope};
use toml_edit::{Item, TableLike, Value};

pub(super) struct Document<'a> {
    file: &'a str,
    parsed: toml_edit::Document<&'a str>,
    line_ends: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Content<'a> {
    Table(&'a dyn TableLike),
    Tables(&'a toml_edit::ArrayOfTables),
    Value(&'a Value),
}

#[derive(Clone)]
pub(super) struct Node<'a> {
    document: &'a Document<'a>,
    content: Content<'a>,
    /// Its dotted key.
    path: String,
    offset: Option<usize>,
}

impl<'a> Document<'a> {
    pub fn parse(file: &'a str, text: &'a str) -> Result<Self> {
        let line_ends: Vec<usize> = text.match_indices('\n').map(|found| found.0).collect();
        match toml_edit::Document::parse(text) {
            Ok(parsed) => Ok(Self {
                file,
                parsed,
                line_ends,
            }),
            Err(error) => {
                let line = line_ends
                    .partition_point(|&end| end < error.span().map_or(0, |span| span.start));
                let source: String = text
                    .lines()
                    .nth(line)
                    .unwrap_or("")
                    .trim()
                    .chars()
                    .take(100)
                    .collect();
                let hint = match error.message() {
                    cause if cause.contains("escape") => ". Write paths with /",
                    cause if cause.contains("quoted") => {
                        ". Formulas go in quotes, and numbers look like 0.5 or 1e-3"
                    }
                    _ => "",
                };
                Err(Fault::input(format!(
                    "{file}, line {}: {}{hint}, in: {source}",
                    line + 1,
                    error.message().trim()
                )))
            }
        }
    }

    pub fn root(&self) -> Node<'_> {
        Node {
            document: self,
            content: Content::Table(self.parsed.as_table()),
            path: String::new(),
            offset: None,
        }
    }
}

impl<'a> Node<'a> {
    /// The file and the line.
    pub fn place(&self) -> String {
        let Document {
            file, line_ends, ..
        } = self.document;
        let line = self
            .offset
            .map(|offset| line_ends.partition_point(|&end| end < offset) + 1);
        line.map_or_else(|| file.to_string(), |line| format!("{file}, line {line}"))
    }

    /// The file, the line and the key.
    pub fn origin(&self) -> String {
        if self.path.is_empty() {
            self.place()
        } else {
            format!("{}: {}", self.place(), self.path)
        }
    }

    pub fn fail<T>(&self, cause: impl std::fmt::Display) -> Result<T> {
        Err(Fault::input(format!("{}: {cause}", self.origin())))
    }

    /// Puts this node's place before an error.
    pub fn locate<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.at(self.origin()))
    }

    fn child(
        &self,
        content: Content<'a>,
        path: String,
        span: Option<std::ops::Range<usize>>,
    ) -> Self {
        let content = if let Content::Value(Value::InlineTable(table)) = content {
            Content::Table(table)
        } else {
            content
        };
        Self {
            document: self.document,
            content,
            path,
            offset: span.map(|span| span.start).or(self.offset),
        }
    }

    /// The keys and values of a table, in the file's order.
    pub fn entries(&self) -> Result<Vec<(&'a str, Self)>> {
        let Content::Table(table) = self.content else {
            return self.fail("expected a table of keys and values");
        };
        let entry = |(key, item): (&'a str, &'a Item)| {
            let content = match item {
                Item::Table(table) => Content::Table(table),
                Item::ArrayOfTables(tables) => Content::Tables(tables),
                other => Content::Value(other.as_value()?),
            };
            let path = if self.path.is_empty() {
                key.to_owned()
            } else {
                format!("{}.{key}", self.path)
            };
            Some((
                key,
                self.child(
                    content,
                    path,
                    table.key(key).and_then(|key| key.span()).or(item.span()),
                ),
            ))
        };
        Ok(table.iter().filter_map(entry).collect())
    }

    /// The values of a table that may have these keys and no others.
    pub fn fields<const N: usize>(&self, keys: [&str; N]) -> Result<[Option<Self>; N]> {
        let mut found = std::array::from_fn(|_| None);
        for (key, node) in self.entries()? {
            match keys.iter().position(|known| *known == key) {
                Some(i) => found[i] = Some(node),
                None => return node.unknown_key(key, &keys),
            }
        }
        Ok(found)
    }

    pub fn unknown_key<T>(&self, key: &str, known: &[&str]) -> Result<T> {
        let misplaced = ["title", "description", "viscosity", "force"].contains(&key);
        let hint = if misplaced {
            "; it belongs at the top, before the first [table]".into()
        } else {
            suggestion(key, known)
        };
        Err(Fault::input(format!(
            "{}: unknown key `{}`{hint}",
            self.place(),
            self.path
        )))
    }

    pub fn required(&self, field: Option<Self>, key: &str) -> Result<Self> {
        field.map_or_else(|| self.fail(format!("`{key}` is missing")), Ok)
    }

    pub fn is_list(&self) -> bool {
        matches!(
            self.content,
            Content::Tables(_) | Content::Value(Value::Array(_))
        )
    }

    pub fn list(&self) -> Result<Vec<Self>> {
        match self.content {
            Content::Tables(tables) => Ok(tables
                .iter()
                .map(|t| self.child(Content::Table(t), self.path.clone(), t.span()))
                .collect()),
            Content::Value(Value::Array(values)) => Ok(values
                .iter()
                .map(|v| self.child(Content::Value(v), self.path.clone(), v.span()))
                .collect()),
            _ => self.fail("expected a list in square brackets"),
        }
    }

    /// A list, or one item that stands for a list of one.
    pub fn one_or_more(&self) -> Result<Vec<Self>> {
        if self.is_list() {
            self.list()
        } else {
            Ok(vec![self.clone()])
        }
    }

    /// A string, a number or a truth value as text.
    pub fn text(&self) -> Result<String> {
        match self.content {
            Content::Value(Value::String(text)) => Ok(text.value().clone()),
            Content::Value(Value::Integer(number)) => Ok(number.value().to_string()),
            Content::Value(Value::Float(number)) => Ok(format!("{:?}", number.value())),
            Content::Value(Value::Boolean(truth)) => Ok(truth.value().to_string()),
            _ => self.fail("expected one number, or text in quotes"),
        }
    }

    /// As on the command line: a list has commas between its items.
    pub fn option_text(&self) -> Result<String> {
        Ok(self
            .one_or_more()?
            .iter()
            .map(Self::text)
            .collect::<Result<Vec<_>>>()?
            .join(","))
    }

    pub fn formula(&self, scope: &mut Scope) -> Result<Formula> {
        let formula = match self.content {
            Content::Value(Value::Float(number)) => scope.graph.number(*number.value()),
            _ => self.locate(scope.parse(&self.text()?))?,
        };
        match scope.graph.constant(formula) {
            Some(value) if !value.is_finite() => {
                self.fail(format!("the value is not finite: it is {value} everywhere"))
            }
            _ => Ok(formula),
        }
    }

    pub fn constant(&self, scope: &mut Scope) -> Result<f64> {
        let formula = self.formula(scope)?;
        scope
            .graph
            .constant(formula)
            .map_or_else(|| self.fail("this value cannot depend on x, y or z"), Ok)
    }

    pub fn positive(&self, scope: &mut Scope) -> Result<f64> {
        match self.constant(scope)? {
            value if value <= 0.0 => self.fail(format!("must be positive, not {value}")),
            value if !(1e-30..=1e30).contains(&value) => {
                self.fail(format!("must be from 1e-30 to 1e30, not {value:e}"))
            }
            value => Ok(value),
        }
    }

    /// A list with an item for each dimension.
    pub fn components(&self, dim: usize) -> Result<Vec<Self>> {
        match self.one_or_more()? {
            items if items.len() == dim => Ok(items),
            items => self.fail(format!(
                "expected {dim} components in {dim}D, as in [{}], but found {}",
                ["0"; 3][..dim].join(", "),
                items.len()
            )),
        }
    }
}
