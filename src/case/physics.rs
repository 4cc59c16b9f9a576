//! From the description of a case to its problem: viscosity, force, exact solution and boundary conditions.

use super::parameters;
use super::spec::{self, Exact, Spec};
use super::strays::proper_place;
use super::value::{Literal, Placed, Value, Vector};
use crate::error::{Fault, Place, Result, suggestion};
use crate::files::text::fold;
use crate::formula::{Formula, Program, Scope};
use crate::geometry::Point;
use crate::mesh::{Mesh, Patch, Roughness};
use crate::stokes::{Condition, Data, Problem, freedoms, inflow};
use std::sync::Arc;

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
    pub axisymmetric: bool,
    pub is_from_file: bool,
    pub notes: &'a mut Vec<String>,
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
    /// For an `inflow`. Its condition is a wall's, until those of its neighbours are known.
    flow: Option<f64>,
}

impl Given<'_> {
    fn agrees_with(&self, other: &Self) -> bool {
        let kind = |given: &Self| std::mem::discriminant(&given.condition.content);
        kind(self) == kind(other)
            && self.formulas == other.formulas
            && self.flow.or(other.flow).is_none()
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
        let given = self.given(spec)?;
        let mut problem = Problem {
            viscosity,
            axisymmetric: self.axisymmetric,
            force,
            conditions: self.conditions(&given, &defaults.velocity)?,
            exact: defaults.exact,
            is_faceted: false,
            roughness: Arc::new(Roughness::new(self.mesh, self.is_from_file)),
            freedoms: Vec::new(),
        };
        if self.axisymmetric {
            self.free_the_axis(&given, &mut problem);
        }
        for (boundary, given) in given.iter().enumerate() {
            if let Some(Given {
                condition,
                flow: Some(flow),
                ..
            }) = given
            {
                condition.locate(self.develop(boundary, *flow, &condition.place, &mut problem))?;
            }
        }
        problem.freedoms = freedoms(self.mesh, &problem);
        Ok(problem)
    }

    fn free_the_axis(&mut self, given: &[Option<Given>], problem: &mut Problem) {
        let patches = &self.mesh.boundaries.patches;
        let mut has_area = vec![false; given.len()];
        for (cell, face, patch) in self.mesh.boundary_faces() {
            if self.mesh.is_on_axis(cell, face) {
                problem.conditions[patch] = Condition::Axis;
            } else {
                patches[patch]
                    .names
                    .iter()
                    .for_each(|&name| has_area[name] = true);
            }
        }
        for (given, _) in given.iter().zip(has_area).filter(|(_, has_area)| !has_area) {
            if let Some(Given { condition, .. }) = given
                && !matches!(
                    condition.content,
                    Condition::Slip {
                        length: f64::INFINITY
                    }
                )
            {
                let note = Fault::input(
                    "this boundary lies on the axis, where no condition has any effect",
                );
                self.notes
                    .push(note.placed(condition.place.clone()).to_string());
            }
        }
    }

    /// Gives a boundary the developed profile that carries `flow`.
    fn develop(
        &mut self,
        boundary: usize,
        flow: f64,
        place: &Place,
        problem: &mut Problem,
    ) -> Result<()> {
        let patches = self.mesh.boundaries.patches.iter().zip(&problem.conditions);
        let is_part = |(patch, condition): (&Patch, &Condition)| {
            patch.names.contains(&boundary) && !matches!(condition, Condition::Axis)
        };
        let is_section: Vec<bool> = patches.map(is_part).collect();
        let developed = inflow::developed(self.mesh, problem, |patch| is_section[patch], flow)?;
        let mut along = |direction: Point, profile| {
            let formulas = direction
                .to_array()
                .map(|component| self.scope.graph.number(component));
            Data {
                profile: Some(profile),
                ..self.data(&formulas, place)
            }
        };
        let inflow = Condition::Inflow {
            velocity: along(developed.direction, developed.profile),
            unit_outflow: along(-developed.direction, developed.unit),
        };
        for (condition, _) in problem
            .conditions
            .iter_mut()
            .zip(is_section)
            .filter(|(_, is_part)| *is_part)
        {
            *condition = inflow.clone();
        }
        Ok(())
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
            if self.axisymmetric {
                // Δ gains ∂u/∂r / r, and for the radial component −u / r² as well.
                let mut bend = rows[2][c];
                if c == 1 {
                    let strain = graph.over_coordinate(u[c], 1);
                    bend = graph.add_multiple(bend, -1.0, strain);
                }
                let bend = graph.over_coordinate(bend, 1);
                f = graph.add_multiple(f, -viscosity, bend);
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
            profile: None,
        }
    }

    fn formulas(&mut self, vector: &Vector) -> Result<Vec<Formula>> {
        let components = vector.components(self.mesh.dim)?.iter();
        components
            .map(|component| component.formula(self.scope))
            .collect()
    }

    /// The condition on each patch of the mesh, which may belong to several boundaries or to none.
    fn conditions(
        &self,
        by_boundary: &[Option<Given>],
        default_velocity: &Data,
    ) -> Result<Vec<Condition>> {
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
            let read = self.read(name, written)?;
            if let Some(data) = read.condition.content.data() {
                operations += data.program.operations();
            }
            if operations > MAX_BOUNDARY_OPERATIONS {
                return written.fail(format!(
                    "written out in full, the boundaries' formulas pass the limit of {MAX_BOUNDARY_OPERATIONS} operations"
                ));
            }
            given[boundary] = Some(read);
        }
        Ok(given)
    }

    fn read<'s>(&mut self, name: &'s str, written: &Placed<spec::Condition>) -> Result<Given<'s>> {
        let mut formulas = Vec::new();
        let mut flow = None;
        let wall = Condition::Velocity(self.data(&[], &written.place));
        let condition = match &written.content {
            spec::Condition::Velocity(vector) => {
                formulas = self.formulas(vector)?;
                Condition::Velocity(self.data(&formulas, &vector.place))
            }
            spec::Condition::Traction(vector) => {
                formulas = self.formulas(vector)?;
                Condition::Traction(self.data(&formulas, &vector.place))
            }
            spec::Condition::Pressure(value) => {
                formulas = vec![value.formula(self.scope)?];
                Condition::Pressure(self.data(&formulas, &value.place))
            }
            spec::Condition::Inflow(value) => {
                flow = Some(value.constant(self.scope)?);
                wall
            }
            spec::Condition::Slip(value) if value.truth()? => Condition::Slip {
                length: f64::INFINITY,
            },
            spec::Condition::Slip(_) => wall,
            spec::Condition::SlipLength(value) => {
                formulas = vec![value.formula(self.scope)?];
                match value.constant(self.scope)? {
                    0.0 => wall,
                    _ => Condition::Slip {
                        length: value.positive(self.scope)?,
                    },
                }
            }
        };
        Ok(Given {
            name,
            condition: written.with(condition),
            formulas,
            flow,
        })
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
