//! Keys that have landed in the wrong table, most often in `[define]`. TOML puts every line below a table's heading into that table.

use super::file::spec::{Condition, Shape, Spec};
use super::file::value::Value;
use super::options::SETTINGS;
use super::parameters::plain_number;
use crate::error::Fault;
use crate::files::text::fold;
use crate::formula::Scope;

/// Where a key of this name belongs, unless the case sets it there.
pub(super) fn proper_place(spec: &Spec, name: &str) -> Option<&'static str> {
    const TOP: &str = "at the top, before the first [table]";
    const BOUNDARY: &str = "under [boundary.NAME]";
    const MESH: &str = "under [mesh]";
    let domain = spec.domain.as_ref().map(|domain| &domain.content);
    let file = match domain.map(|domain| &domain.shape) {
        Some(Shape::File(file)) => Some(file),
        _ => None,
    };
    let any_boundary = |has_key: fn(&Condition) -> bool| {
        spec.conditions
            .iter()
            .any(|(_, condition)| has_key(&condition.content))
    };
    let name = &*fold(name);
    let (place, is_set) = match name {
        "title" => (TOP, spec.title.is_some()),
        "description" => (TOP, spec.description.is_some()),
        "viscosity" => (TOP, spec.viscosity.is_some()),
        "ν" | "μ" | "mu" => ("at the top as `viscosity`", spec.viscosity.is_some()),
        "permeability" => (TOP, spec.permeability.is_some()),
        "force" => (TOP, spec.force.is_some()),
        "size" => (MESH, domain.is_some_and(|domain| domain.size.is_some())),
        "depth" => (MESH, spec.depth().is_some()),
        "scale" => (MESH, file.is_some_and(|file| file.scale.is_some())),
        "regions" => (MESH, file.is_some_and(|file| file.regions.is_some())),
        "outline" | "circle" | "rectangle" | "box" | "file" => (MESH, domain.is_some()),
        "velocity" => (
            BOUNDARY,
            any_boundary(|c| matches!(c, Condition::Velocity(_))),
        ),
        "traction" => (
            BOUNDARY,
            any_boundary(|c| matches!(c, Condition::Traction(_))),
        ),
        "pressure" => (
            BOUNDARY,
            spec.exact.is_some() || any_boundary(|c| matches!(c, Condition::Pressure(_))),
        ),
        "inflow" => (
            BOUNDARY,
            any_boundary(|c| matches!(c, Condition::Inflow(_))),
        ),
        "slip" => (BOUNDARY, any_boundary(|c| matches!(c, Condition::Slip(_)))),
        "slip_length" => (
            BOUNDARY,
            any_boundary(|c| matches!(c, Condition::SlipLength(_))),
        ),
        "axisymmetric" => (TOP, spec.axisymmetric.is_some()),
        _ if SETTINGS.iter().any(|setting| setting.0 == name) => {
            ("under [run]", spec.run.iter().any(|(key, _)| key == name))
        }
        _ => return None,
    };
    (!is_set).then_some(place)
}

pub(super) struct Stray {
    pub fault: Fault,
    /// Otherwise it gets a warning.
    pub is_refused: bool,
}

/// The definitions that are named like a key which the case does not set, and that no formula in `scope` has used.
pub(super) fn strays(spec: &Spec, scope: &Scope) -> Vec<Stray> {
    let mut strays = Vec::new();
    for (name, value) in &spec.definitions {
        let Some((formula, place)) = scope.unused(name).zip(proper_place(spec, name)) else {
            continue;
        };
        let cause = format!(
            "here `{name}` is only a name for formulas, and none uses it. To set it, put it {place}"
        );
        strays.push(Stray {
            fault: Fault::input(cause).placed(value.place.clone()),
            is_refused: name == "viscosity" && scope.graph.constant(formula) != Some(1.0),
        });
    }
    let is_cell_size =
        |(key, value): &&(String, Value)| key == "size" && plain_number(value).is_some();
    if let Some((_, value)) = spec.run.iter().find(is_cell_size) {
        let cause =
            "under [run], `size` is that of a picture. The size of cells belongs under [mesh]";
        strays.push(Stray {
            fault: Fault::input(cause).placed(value.place.clone()),
            is_refused: false,
        });
    }
    strays
}
