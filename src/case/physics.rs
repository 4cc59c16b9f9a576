//! From the description of a case to its problem: viscosity, force, exact solution and boundary conditions.

use super::spec::{self, Exact, Spec};
use super::strays::proper_place;
use super::value::{Literal, Placed, Value, Vector};
use crate::error::{Fault, Place, Result, suggestion};
use crate::files::text::fold;
use crate::formula::{Formula, Program, Scope};
use crate::mesh::Mesh;
use crate::stokes::{Condition, Data, Problem};

/// The viscosity is tried again after each of this many definitions. After each of thousands, that would be slow.
const RETRIES: usize = 100;
/// A definition counts once for each boundary that uses it.
const MAX_BOUNDARY_OPERATIONS: usize = 2_000_000;

/// The defined names, and the viscosity. Either may use the other.
pub(super) fn definitions(spec: &Spec) -> Result<(Scope, f64)> {
    let settle = |scope: &mut Scope| -> Result<f64> {
        let value = match &spec.viscosity {
            Some(given) => given.positive(scope)?,
            None => 1.0,
        };
        let formula = scope.graph.number(value);
        scope.define("nu", formula)?;
        Ok(value)
    };
    let mut scope = Scope::new();
    let mut viscosity = settle(&mut scope);
    for (i, (name, value)) in spec.definitions.iter().enumerate() {
        if name == "nu" {
            return value.fail(
                "`nu` is the viscosity; set it with `viscosity = ...` at the top of the file",
            );
        }
        let formula = match (value.formula(&mut scope), &viscosity) {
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

/// The boundary that the user means by `name`: the one spelled so, or the only one spelled much like it.
pub(super) fn find_boundary(names: &[String], name: &str) -> Option<usize> {
    if let Some(exact) = names.iter().position(|known| known == name) {
        return Some(exact);
    }
    let folded = fold(name);
    let mut alike = (0..names.len()).filter(|&i| fold(&names[i]) == folded);
    alike.next().filter(|_| alike.next().is_none())
}

pub(super) struct Physics<'a> {
    pub scope: &'a mut Scope,
    pub mesh: &'a Mesh,
    /// Groups of the mesh file that have no face on the boundary.
    pub inner_groups: &'a [String],
}

/// What holds where the case says nothing: zero, or what follows from its exact solution.
struct Defaults {
    force: Data,
    velocity: Data,
    exact: Option<Data>,
}

/// The condition that the case gives to a named boundary.
struct Given<'a> {
    name: &'a str,
    condition: Placed<Condition>,
    formulas: Vec<Formula>,
}

impl Given<'_> {
    fn agrees_with(&self, other: &Self) -> bool {
        let kind = |given: &Self| std::mem::discriminant(&given.condition.content);
        kind(self) == kind(other) && self.formulas == other.formulas
    }
}

impl Physics<'_> {
    pub fn problem(&mut self, spec: &Spec, viscosity: f64) -> Result<Problem> {
        let defaults = match &spec.exact {
            Some(exact) => self.derived_from(exact, viscosity)?,
            None => {
                let zero = self.data(&[], &Place::default());
                Defaults {
                    force: zero.clone(),
                    velocity: zero,
                    exact: None,
                }
            }
        };
        let force = match &spec.force {
            Some(force) => {
                let formulas = self.formulas(force)?;
                self.data(&formulas, &force.place)
            }
            None => defaults.force,
        };
        Ok(Problem {
            viscosity,
            force,
            conditions: self.conditions(spec, &defaults.velocity)?,
            exact: defaults.exact,
        })
    }

    fn derived_from(&mut self, exact: &Placed<Exact>, viscosity: f64) -> Result<Defaults> {
        let u = self.formulas(&exact.content.velocity)?;
        let p = exact.content.pressure.formula(self.scope)?;
        let dim = self.mesh.dim;
        let graph = &mut self.scope.graph;
        // Rows of (u, v, w, p): the values, then their derivatives along x, y and z.
        let mut rows = [[graph.number(0.0); 4]; 4];
        rows[0][..dim].copy_from_slice(&u);
        rows[0][3] = p;
        let mut force = Vec::new();
        for c in 0..dim {
            // f = ∇p − ν Δu
            let mut f = graph.derivative(p, c);
            for axis in 0..dim {
                let slope = graph.derivative(u[c], axis);
                let curvature = graph.derivative(slope, axis);
                rows[axis + 1][c] = slope;
                f = graph.add_multiple(f, -viscosity, curvature);
            }
            force.push(f);
        }
        let derived = |formulas: &[Formula], name| Data {
            derived: Some(name),
            ..self.data(formulas, &exact.place)
        };
        Ok(Defaults {
            force: derived(&force, "the force derived from the exact solution"),
            velocity: self.data(&u, &exact.content.velocity.place),
            exact: Some(derived(
                rows.as_flattened(),
                "the exact solution or its gradient",
            )),
        })
    }

    fn data(&self, formulas: &[Formula], origin: &Place) -> Data {
        Data {
            program: Program::new(&self.scope.graph, formulas),
            dim: self.mesh.dim,
            origin: origin.clone(),
            derived: None,
        }
    }

    fn formulas(&mut self, vector: &Vector) -> Result<Vec<Formula>> {
        let components = vector.components(self.mesh.dim)?.iter();
        components
            .map(|component| component.formula(self.scope))
            .collect()
    }

    /// The condition on each patch of the mesh, which may belong to several boundaries or to none.
    fn conditions(&mut self, spec: &Spec, default_velocity: &Data) -> Result<Vec<Condition>> {
        let by_boundary = self.given(spec)?;
        let mut conditions = Vec::new();
        for patch in &self.mesh.boundaries.patches {
            let mut given = patch
                .names
                .iter()
                .filter_map(|&name| by_boundary[name].as_ref());
            let Some(first) = given.next() else {
                conditions.push(Condition::Velocity(default_velocity.clone()));
                continue;
            };
            if let Some(other) = given.find(|other| !other.agrees_with(first)) {
                return other.condition.fail(format!(
                    "this boundary shares faces with `{}`, which has another condition",
                    first.name
                ));
            }
            conditions.push(first.condition.content.clone());
        }
        Ok(conditions)
    }

    /// For each named boundary, the condition that the case gives it.
    fn given<'s>(&mut self, spec: &'s Spec) -> Result<Vec<Option<Given<'s>>>> {
        let names = &self.mesh.boundaries.names;
        let mut given: Vec<Option<Given>> = names.iter().map(|_| None).collect();
        let mut operations = 0;
        for (name, written) in &spec.conditions {
            let Some(boundary) = find_boundary(names, name) else {
                return written.fail(self.why_unknown(name));
            };
            if let Some(earlier) = &given[boundary] {
                return written.fail(format!("this is the same boundary as `{}`", earlier.name));
            }
            let (vector, kind): (_, fn(Data) -> Condition) = match &written.content {
                spec::Condition::Velocity(vector) => (vector, Condition::Velocity),
                spec::Condition::Traction(vector) => (vector, Condition::Traction),
            };
            let formulas = self.formulas(vector)?;
            let data = self.data(&formulas, &vector.place);
            operations += data.program.operations();
            if operations > MAX_BOUNDARY_OPERATIONS {
                return written.fail(format!(
                    "written out in full, the boundaries' formulas pass the limit of {MAX_BOUNDARY_OPERATIONS} operations"
                ));
            }
            let condition = written.with(kind(data));
            given[boundary] = Some(Given {
                name,
                condition,
                formulas,
            });
        }
        Ok(given)
    }

    fn why_unknown(&self, name: &str) -> String {
        let names = &self.mesh.boundaries.names;
        if find_boundary(self.inner_groups, name).is_some() {
            format!(
                "the mesh's group `{name}` has no faces on the boundary: it is inside the domain, or was not saved"
            )
        } else if names.is_empty() {
            format!("unknown boundary `{name}`: the mesh has no named boundaries")
        } else {
            format!("unknown boundary `{name}`{}", suggestion(name, names))
        }
    }
}
