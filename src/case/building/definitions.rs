//! The names that formulas may use: those of `[define]`, and `nu`.

use crate::case::file::spec::Spec;
use crate::case::file::value::{Literal, Value};
use crate::case::parameters;
use crate::case::strays::proper_place;
use crate::error::{Fault, Result};
use crate::formula::{Formula, Scope};

/// The viscosity is tried again after each of this many definitions. After each of thousands, that would be slow.
const RETRIES: usize = 100;
/// The defined names, and the viscosity. Either may use the other.
pub(crate) fn definitions(spec: &Spec) -> Result<(Scope, Formula)> {
    let settle = |scope: &mut Scope| -> Result<Formula> {
        let formula = match &spec.viscosity {
            Some(given) => given.coefficient(scope)?,
            None => scope.graph.number(1.0),
        };
        scope.define("nu", formula)?;
        Ok(formula)
    };
    let mut scope = Scope::new();
    let mut viscosity = settle(&mut scope);
    for (i, (name, value)) in spec.definitions.iter().enumerate() {
        if name == "nu" {
            return value.fail(
                "`nu` is the viscosity; set it with `viscosity = ...` at the top of the file",
            );
        }
        let value = parameters::parts(value)?.0;
        let formula = match (
            value.parsed(&mut scope, Scope::parse_definition),
            &viscosity,
        ) {
            (Err(_), Err(cause)) if lacks_viscosity(value, &mut scope) => return Err(cause.clone()),
            (formula, _) => formula.map_err(|fault| with_proper_place(spec, name, fault))?,
        };
        value.locate(scope.define(name, formula))?;
        if viscosity.is_err() && i < RETRIES {
            viscosity = settle(&mut scope);
        }
    }
    let viscosity = viscosity.or_else(|_| settle(&mut scope))?;
    Ok((scope, viscosity))
}

/// What is no formula may be a key that has landed in `[define]`.
fn with_proper_place(spec: &Spec, name: &str, mut fault: Fault) -> Fault {
    if let Some(place) = proper_place(spec, name) {
        fault.cause += &format!(". If this is the key `{name}`, it belongs {place}");
    }
    fault
}

fn lacks_viscosity(value: &Value, scope: &mut Scope) -> bool {
    matches!(&value.content, Literal::Text(text) if scope.lacks(text, "nu"))
}
