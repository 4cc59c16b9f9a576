//! Values as the user wrote them. Each knows its place, so that every error has its file, line and key.

use crate::error::{Fault, Place, Result, suggestion};
use crate::formula::{Formula, Scope};
use std::fmt::Display;

/// Something from a file, and where it stands there. What an editor adds has no place yet.
#[derive(Clone, Debug, Default)]
pub(crate) struct Placed<T> {
    pub content: T,
    pub place: Place,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    /// With its spelling, such as `50_000`.
    Whole(i64, String),
    /// With its spelling, such as `1e-3`.
    Real(f64, String),
    Truth(bool),
    /// A formula, a name or a path.
    Text(String),
    /// No key takes one.
    Date(toml_edit::Datetime),
    List(Vec<Value>),
    Table(Entries),
}

pub(crate) type Value = Placed<Literal>;

/// Keys with their values, in the file's order.
pub(crate) type Entries = Vec<(String, Value)>;

/// A point, or the components of a field.
pub(crate) type Vector = Placed<Vec<Value>>;

/// Standing elsewhere does not make it another value.
impl<T: PartialEq> PartialEq for Placed<T> {
    fn eq(&self, other: &Self) -> bool {
        self.content == other.content
    }
}

impl<T> From<T> for Placed<T> {
    fn from(content: T) -> Self {
        let place = Place::default();
        Self { content, place }
    }
}

impl<T> Placed<T> {
    /// Other content in the same place.
    pub fn with<U>(&self, content: U) -> Placed<U> {
        let place = self.place.clone();
        Placed { content, place }
    }

    pub fn fail<U>(&self, cause: impl Display) -> Result<U> {
        self.locate(Err(Fault::input(cause.to_string())))
    }

    /// Blames this place for an error.
    pub fn locate<U>(&self, result: Result<U>) -> Result<U> {
        result.map_err(|fault| fault.placed(self.place.clone()))
    }
}

impl Vector {
    /// An item for each dimension.
    pub fn components(&self, dim: usize) -> Result<&[Value]> {
        let found = self.content.len();
        if found != dim {
            let zeros = vec!["0"; dim].join(", ");
            return self.fail(format!(
                "expected {dim} components in {dim}D, as in [{zeros}], but found {found}"
            ));
        }
        Ok(&self.content)
    }
}

/// Tables and lists.
impl Value {
    pub fn entries(&self) -> Result<&Entries> {
        match &self.content {
            Literal::Table(entries) => Ok(entries),
            _ => self.fail("expected a table of keys and values"),
        }
    }

    /// The values of a table that may have these keys and no others.
    pub fn fields<const N: usize>(&self, keys: [&str; N]) -> Result<[Option<&Self>; N]> {
        let mut found = [None; N];
        for (key, value) in self.entries()? {
            match keys.iter().position(|known| known == key) {
                Some(i) => found[i] = Some(value),
                None => return value.unknown_key(key, &keys),
            }
        }
        Ok(found)
    }

    pub fn unknown_key<T>(&self, key: &str, known: &[&str]) -> Result<T> {
        let misplaced = [
            "title",
            "description",
            "viscosity",
            "permeability",
            "axisymmetric",
            "force",
        ]
        .contains(&key);
        let is_of_region = ["viscosity", "permeability", "force"].contains(&key)
            && self.place.key.iter().any(|part| part.starts_with("region"));
        let hint = if is_of_region {
            "; a region's own belongs in a table [region.NAME]".into()
        } else if misplaced {
            "; it belongs at the top, before the first [table]".into()
        } else {
            suggestion(key, known)
        };
        let cause = format!("unknown key `{}`{hint}", self.place.key.join("."));
        Err(Fault::input(cause).placed(self.place.without_key()))
    }

    pub fn required<'a>(&self, field: Option<&'a Self>, key: &str) -> Result<&'a Self> {
        field.map_or_else(|| self.fail(format!("`{key}` is missing")), Ok)
    }

    pub fn is_list(&self) -> bool {
        matches!(self.content, Literal::List(_))
    }

    pub fn list(&self) -> Result<&[Self]> {
        match &self.content {
            Literal::List(items) => Ok(items),
            _ => self.fail("expected a list in square brackets"),
        }
    }

    /// A list, or one item that stands for a list of one.
    pub fn one_or_more(&self) -> &[Self] {
        match &self.content {
            Literal::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }
}

/// Words, numbers and formulas.
impl Value {
    /// A string, a number or a truth value as text.
    pub fn text(&self) -> Result<String> {
        match &self.content {
            Literal::Text(text) => Ok(text.clone()),
            Literal::Whole(number, _) => Ok(number.to_string()),
            Literal::Real(number, _) => Ok(format!("{number:?}")),
            Literal::Truth(truth) => Ok(truth.to_string()),
            _ => self.fail("expected one number, or text in quotes"),
        }
    }

    pub fn truth(&self) -> Result<bool> {
        match self.text()?.trim().to_lowercase().as_str() {
            "true" => Ok(true),
            "false" => Ok(false),
            _ => self.fail("expected true or false"),
        }
    }

    /// As on the command line: a list has commas between its items.
    pub fn option_text(&self) -> Result<String> {
        let items: Result<Vec<_>> = self.one_or_more().iter().map(Self::text).collect();
        Ok(items?.join(","))
    }

    pub fn formula(&self, scope: &mut Scope) -> Result<Formula> {
        self.parsed(scope, Scope::parse)
    }

    /// `parse` says which variables it may have.
    pub fn parsed(
        &self,
        scope: &mut Scope,
        parse: fn(&mut Scope, &str) -> Result<Formula>,
    ) -> Result<Formula> {
        let formula = match self.content {
            Literal::Real(number, _) => scope.graph.number(number),
            _ => self.locate(parse(scope, &self.text()?))?,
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
        match scope.graph.constant(formula) {
            Some(value) => Ok(value),
            None => self.fail("this value cannot depend on x, y or z"),
        }
    }

    /// A formula that must be positive. Only a constant can be checked here.
    pub fn coefficient(&self, scope: &mut Scope) -> Result<Formula> {
        let formula = self.formula(scope)?;
        if scope.graph.constant(formula).is_some() {
            self.positive(scope)?;
        }
        Ok(formula)
    }

    pub fn positive(&self, scope: &mut Scope) -> Result<f64> {
        match self.constant(scope)? {
            value if value <= 0.0 => self.fail(format!("must be positive, not {value}")),
            value if !crate::geometry::MAGNITUDES.contains(&value) => {
                self.fail(format!("must be from 1e-30 to 1e30, not {value:e}"))
            }
            value => Ok(value),
        }
    }
}
