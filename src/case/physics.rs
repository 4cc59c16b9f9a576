//! The data of a case file: definitions, viscosity, force, exact solution and boundary conditions.

use super::toml::Node;
use crate::error::{Result, suggestion};
use crate::files::text::fold;
use crate::formula::{Formula, Program, Scope};
use crate::mesh::Mesh;
use crate::stokes::Data;
use crate::stokes::{Condition, Problem};

/// The defined names, and the viscosity. Either may use the other.
pub(super) fn definitions(define: Option<Node>, viscosity: Option<Node>) -> Result<(Scope, f64)> {
    let mut scope = Scope::new();
    let settle = |scope: &mut Scope| {
        let value = viscosity
            .as_ref()
            .map_or(Ok(1.0), |node| node.positive(scope))?;
        let formula = scope.graph.number(value);
        scope.define("nu", formula).map(|()| value)
    };
    let mut viscosity = settle(&mut scope);
    for (i, (name, node)) in define
        .map_or(Ok(Vec::new()), |table| table.entries())?
        .into_iter()
        .enumerate()
    {
        if name == "nu" {
            return node.fail(
                "`nu` is the viscosity; set it with `viscosity = ...` at the top of the file",
            );
        }
        let formula = match (node.formula(&mut scope), &viscosity) {
            (Err(fault), Err(first)) if fault.cause.contains("`nu`") => Err(first.clone()),
            (formula, _) => formula,
        }?;
        node.locate(scope.define(name, formula))?;
        // Trying again after each of thousands of names would be slow.
        viscosity = viscosity.or_else(|error| {
            if i < 100 {
                settle(&mut scope)
            } else {
                Err(error)
            }
        });
    }
    viscosity
        .or_else(|_| settle(&mut scope))
        .map(|viscosity| (scope, viscosity))
}

/// The boundary that the user means by `name`: the one spelled so, or the only one spelled much like it.
pub(super) fn find_boundary(names: &[String], name: &str) -> Option<usize> {
    let folded = fold(name);
    let mut alike = (0..names.len()).filter(|&i| fold(&names[i]) == folded);
    names
        .iter()
        .position(|known| known == name)
        .or_else(|| alike.next().filter(|_| alike.next().is_none()))
}

pub(super) struct Physics<'a> {
    pub scope: Scope,
    pub mesh: &'a Mesh,
    /// Groups of the mesh file that have no face on the boundary.
    pub inner_groups: &'a [String],
}

impl Physics<'_> {
    pub fn problem(
        &mut self,
        viscosity: f64,
        force: Option<Node>,
        exact: Option<Node>,
        boundaries: Option<Node>,
    ) -> Result<Problem> {
        let zero = self.data(&[], String::new());
        let mut derived_force = zero.clone();
        let mut default_velocity = zero;
        let mut solution = None;
        if let Some(table) = exact {
            let [velocity, pressure] = table.fields(["velocity", "pressure"])?;
            let velocity = table.required(velocity, "velocity")?;
            let pressure = table.required(pressure, "pressure")?;
            let u = self.vector(&velocity)?;
            let p = pressure.formula(&mut self.scope)?;
            let graph = &mut self.scope.graph;
            let dim = self.mesh.dim;
            let mut all = [graph.number(0.0); 16];
            all[..dim].copy_from_slice(&u);
            all[3] = p;
            let mut f = Vec::new();
            for c in 0..dim {
                // f = ∇p − ν Δu
                f.push(graph.derivative(p, c));
                for axis in 0..dim {
                    let slope = graph.derivative(u[c], axis);
                    let curvature = graph.derivative(slope, axis);
                    all[4 * (axis + 1) + c] = slope;
                    f[c] = graph.add_multiple(f[c], -viscosity, curvature);
                }
            }
            derived_force = self.data(
                &f,
                format!(
                    "{}: the force derived from the exact solution",
                    table.place()
                ),
            );
            default_velocity = self.data(&u, velocity.origin());
            solution = Some(self.data(
                &all,
                format!("{}: the exact solution or its gradient", table.place()),
            ));
        }
        let force = force.map_or(Ok(derived_force), |node| self.vector_data(&node))?;
        let given = self.conditions(boundaries)?;
        let mut conditions = Vec::new();
        for patch in &self.mesh.boundaries.patches {
            let mut given = patch.names.iter().filter_map(|&name| given[name].as_ref());
            let first = given.next();
            if let Some((first, other)) =
                first.and_then(|first| Some((first, given.find(|other| other.text != first.text)?)))
            {
                return other.node.fail(format!(
                    "this boundary shares faces with `{}`, which has another condition",
                    first.name
                ));
            }
            conditions.push(first.map_or_else(
                || Condition::Velocity(default_velocity.clone()),
                |given| given.condition.clone(),
            ));
        }
        Ok(Problem {
            viscosity,
            force,
            conditions,
            exact: solution,
        })
    }

    fn data(&self, formulas: &[Formula], origin: String) -> Data {
        Data {
            program: Program::new(&self.scope.graph, formulas),
            dim: self.mesh.dim,
            origin,
        }
    }

    fn vector(&mut self, node: &Node) -> Result<Vec<Formula>> {
        node.components(self.mesh.dim)?
            .iter()
            .map(|component| component.formula(&mut self.scope))
            .collect()
    }

    fn vector_data(&mut self, node: &Node) -> Result<Data> {
        self.vector(node)
            .map(|formulas| self.data(&formulas, node.origin()))
    }

    /// For each named boundary, the condition that the case gives it.
    fn conditions<'n>(&mut self, table: Option<Node<'n>>) -> Result<Vec<Option<Given<'n>>>> {
        let names = &self.mesh.boundaries.names;
        let mut given: Vec<Option<Given>> = names.iter().map(|_| None).collect();
        for (name, node) in table.map_or(Ok(Vec::new()), |table| table.entries())? {
            let Some(boundary) = find_boundary(names, name) else {
                return node.fail(match find_boundary(self.inner_groups, name) {
                    Some(_) => format!("the mesh's group `{name}` has no faces on the boundary: it is inside the domain, or was not saved"),
                    None if names.is_empty() => format!("unknown boundary `{name}`: the mesh has no named boundaries"),
                    None => format!("unknown boundary `{name}`{}", suggestion(name, names)),
                });
            };
            if let Some(earlier) = &given[boundary] {
                return node.fail(format!("this is the same boundary as `{}`", earlier.name));
            }
            let (vector, traction) = match node.fields(["velocity", "traction"])? {
                [Some(velocity), None] => (velocity, false),
                [None, Some(traction)] => (traction, true),
                _ => return node.fail("give either `velocity` or `traction`"),
            };
            let data = self.vector_data(&vector)?;
            let text = (traction, self.vector(&vector)?);
            let condition = if traction {
                Condition::Traction(data)
            } else {
                Condition::Velocity(data)
            };
            given[boundary] = Some(Given {
                name,
                node,
                condition,
                text,
            });
        }
        Ok(given)
    }
}

struct Given<'a> {
    name: &'a str,
    node: Node<'a>,
    condition: Condition,
    /// Equal for conditions that are written alike.
    text: (bool, Vec<Formula>),
}
