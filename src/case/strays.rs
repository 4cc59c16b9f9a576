//! Keys that have landed in `[define]`. TOML puts every line below a table's heading into that table.

use super::options::SETTINGS;
use super::spec::{Condition, Shape, Spec};
use crate::error::Fault;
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
    let (place, is_set) = match name {
        "title" => (TOP, spec.title.is_some()),
        "description" => (TOP, spec.description.is_some()),
        "viscosity" => (TOP, spec.viscosity.is_some()),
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
    /// Whether the flow would be another if the key stood in its place.
    pub changes_the_flow: bool,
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
            changes_the_flow: name == "viscosity" && scope.graph.constant(formula) != Some(1.0),
        });
    }
    strays
}
