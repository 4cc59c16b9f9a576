//! The second problem, whose load l* is the goal: the same operator, with data on the goal's boundary alone.

use crate::error::{Result, refuse};
use crate::fem::field::Value;
use crate::fem::quadrature::Rule;
use crate::fem::sites;
use crate::formula::{Program, Scope};
use crate::geometry::{Point, describe};
use crate::mesh::Mesh;
use crate::stokes::checks;
use crate::stokes::discretization::Discretization;
use crate::stokes::enclosures::Enclosures;
use crate::stokes::forms::load::Load;
use crate::stokes::measure::rim::Rims;
use crate::stokes::measure::target::{Quantity, Target};
use crate::stokes::motion::Motion;
use crate::stokes::point::{Flow, Trace};
use crate::stokes::problem::{Condition, Data, Problem};
use crate::stokes::special::{Jets, WallRules};
use crate::stokes::terms::c_on_slip_face;
use rustc_hash::FxHashMap;

pub(crate) struct SecondProblem {
    pub target: Target,
    pub problem: Problem,
    /// How the boundary moves, for a force or a torque.
    pub motion: Motion,
}

impl Target {
    pub(super) fn covers(&self, mesh: &Mesh, patch: usize) -> bool {
        mesh.boundaries.patches[patch]
            .names
            .contains(&self.boundary)
    }

    fn faces(&self, mesh: &Mesh) -> impl Iterator<Item = (usize, usize, usize)> {
        mesh.boundary_faces()
            .filter(|&(_, _, patch)| self.covers(mesh, patch))
    }

    /// Refuses a number that no second problem gives, and says why.
    pub fn check(&self, mesh: &Mesh, problem: &Problem) -> Result<()> {
        let name = &mesh.boundaries.names[self.boundary];
        let faces = || {
            self.faces(mesh)
                .filter(|&(_, _, patch)| !matches!(problem.conditions[patch], Condition::Axis))
        };
        let all = |holds: fn(&Condition) -> bool| {
            faces().all(|(_, _, patch)| holds(&problem.conditions[patch]))
        };
        match self.quantity {
            _ if faces().next().is_none() => refuse!("`{name}` has no area"),
            Quantity::Force(1) | Quantity::Torque(_) if problem.axisymmetric => {
                refuse!("on a body of revolution this is zero")
            }
            Quantity::Force(_) | Quantity::Torque(_) if !all(|condition| !condition.is_open()) => {
                refuse!(
                    "the traction on `{name}` is given, so there is nothing to adapt for; its flux can be a goal"
                )
            }

            Quantity::Flux if !all(Condition::is_open) => {
                refuse!(
                    "the flux through `{name}` is given; only that through a boundary with a pressure or a traction can be a goal"
                )
            }
            Quantity::Pressure
                if !all(|condition| matches!(condition, Condition::Inflow { .. })) =>
            {
                refuse!(
                    "only the pressure of a boundary with an `inflow` can be a goal, since a mean of p has no bound on its error"
                )
            }
            Quantity::Pressure => {
                let enclosures = Enclosures::new(mesh, problem);
                if faces().any(|(cell, ..)| enclosures.of(cell).is_some()) {
                    refuse!(
                        "the pressure of `{name}` needs an outlet with a pressure or a traction to be measured against"
                    );
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn centroid(&self, mesh: &Mesh) -> Point {
        let rule = Rule::new(mesh.dim - 1, 12);
        let sites = self
            .faces(mesh)
            .flat_map(|(cell, face, _)| sites::on_wall(&mesh.true_wall(cell, face), &rule));
        let sums: Value = sites
            .map(|site| site.weight * (site.point - mesh.bounds.centre()).extend(1.0))
            .sum();
        mesh.bounds.centre() + sums.truncate() / sums.w
    }
}

impl SecondProblem {
    pub fn new(target: Target, mesh: &Mesh, first: &Problem) -> Result<Self> {
        let motion = match target.quantity {
            Quantity::Force(axis) => Motion {
                drift: Point::AXES[axis],
                ..Motion::default()
            },
            Quantity::Torque(axis) => Motion {
                spin: Point::AXES[axis],
                centre: target.centroid(mesh),
                ..Motion::default()
            },
            Quantity::Flux | Quantity::Pressure => Motion::default(),
        };
        let data = |texts: &[String]| -> Result<Data> {
            let mut scope = Scope::new();
            let formulas: Vec<_> = texts
                .iter()
                .map(|text| scope.parse(text))
                .collect::<Result<_>>()?;
            Ok(Data {
                program: Program::new(&scope.graph, &formulas),
                ..first.force.clone()
            })
        };
        let zero = data(&[])?;
        let moving = data(&motion.formulas()[..mesh.dim])?;
        let suction = data(&["-1".into()])?;
        let condition =
            |(patch, condition): (usize, &Condition)| match (condition, target.covers(mesh, patch))
            {
                (Condition::Slip { .. } | Condition::Axis, _) => condition.clone(),
                (Condition::Inflow { unit_outflow, .. }, true)
                    if target.quantity == Quantity::Pressure =>
                {
                    Condition::Velocity(unit_outflow.clone())
                }
                (_, true) if condition.is_open() => Condition::Pressure(suction.clone()),
                (_, true) => Condition::Velocity(moving.clone()),
                (_, false) if condition.is_open() => Condition::Pressure(zero.clone()),
                (_, false) => Condition::Velocity(zero.clone()),
            };
        let problem = Problem {
            conditions: first.conditions.iter().enumerate().map(condition).collect(),
            force: zero,
            exact: None,
            ..first.clone()
        };
        Ok(Self {
            target,
            problem,
            motion,
        })
    }

    /// A place where the goal's boundary moves against a neighbour that holds the fluid.
    pub fn jump(&self, mesh: &Mesh) -> Option<String> {
        /// Of the motion's greatest speed.
        const NOTICEABLE: f64 = 2e-3;
        if matches!(self.target.quantity, Quantity::Flux | Quantity::Pressure) {
            return checks::jump(mesh, &self.problem).map(|point| describe(point, mesh.dim));
        }
        let corners = self
            .target
            .faces(mesh)
            .flat_map(|(cell, face, _)| mesh.face_vertices(cell, face));
        let fastest = corners
            .map(|vertex| self.motion.at(mesh.points[vertex]).length())
            .fold(0.0, f64::max);
        // At each vertex, what the faces that move hold of the velocity, and what those at rest do: all, or a normal part.
        let mut holds: FxHashMap<usize, [Vec<Option<Point>>; 2]> = FxHashMap::default();
        for (cell, face, patch) in mesh.boundary_faces() {
            let wall = mesh.true_wall(cell, face);
            for (corner, vertex) in mesh.face_vertices(cell, face).enumerate() {
                let held = match self.problem.conditions[patch] {
                    Condition::Velocity(_) => None,
                    Condition::Slip { .. } => {
                        Some(wall.spot(&Value::AXES[corner].to_array()).normal)
                    }
                    _ => continue,
                };
                holds.entry(vertex).or_default()[usize::from(self.target.covers(mesh, patch))]
                    .push(held);
            }
        }
        let clashes = |&(&vertex, [resting, moving]): &(&usize, &[Vec<Option<Point>>; 2])| {
            let velocity = self.motion.at(mesh.points[vertex]);
            let difference = |pair| match pair {
                (None, None) => velocity.length(),
                (None, Some(normal)) | (Some(normal), None) => velocity.dot(normal).abs(),
                (Some(a), Some(b)) if Point::cross(a, b).length() < NOTICEABLE => {
                    velocity.dot(a).abs()
                }
                _ => 0.0,
            };
            let pairs = resting
                .iter()
                .flat_map(|&a| moving.iter().map(move |&b| (a, b)));
            pairs
                .map(difference)
                .any(|difference| difference > NOTICEABLE * fastest)
        };
        let vertex = holds
            .iter()
            .filter(clashes)
            .map(|(&vertex, _)| vertex)
            .min()?;
        Some(describe(mesh.points[vertex], mesh.dim))
    }

    /// L*. `d` is the discretization of this problem.
    pub(super) fn load(&self, d: &Discretization) -> Result<Load> {
        let mut load = Load::new(d)?;
        self.add_moving_slip_walls(d, &mut load.values);
        for (cell, point, force) in self.forces_on_the_rim(d) {
            let at = d.mesh.simplex(cell).barycentric(point);
            let rows = &mut load.values[cell * d.reference.len()..];
            for (row, value) in rows.iter_mut().zip(d.reference.basis.values(&at)) {
                *row += (value * force).extend(0.0);
            }
        }
        spread_net_flux(d, &mut load.values);
        load.balance(d);
        Ok(load)
    }

    /// The full stress on a wall that slips has a part in the velocity at its very ends. In the second problem that
    /// is a force at points, each given with its cell.
    pub(super) fn forces_on_the_rim(&self, d: &Discretization) -> Vec<(usize, Point, Point)> {
        /// Of the greatest force that a point can have.
        const ROUND_OFF: f64 = 1e-9;
        let rims = Rims::new(d);
        let mut forces = Vec::new();
        for face in self.target.faces(d.mesh) {
            for rim in rims.of_face(face) {
                let motion = self.motion.at(rim.point);
                let force = rim.unknown * rim.step.cross(motion);
                if force.length() > ROUND_OFF * rim.step.length() * motion.length() {
                    forces.push((face.0, rim.point, force));
                }
            }
        }
        forces
    }

    fn add_moving_slip_walls(&self, d: &Discretization, values: &mut [Value]) {
        let rules = WallRules::new(d.mesh, d.reference.basis.degree, d.frame());
        for (cell, face, patch) in self.target.faces(d.mesh) {
            let Condition::Slip { length } = d.problem.conditions[patch] else {
                continue;
            };
            let rows = &mut values[cell * d.reference.len()..][..d.reference.len()];
            for (site, slip) in rules.on_slip_wall(&d.mesh.wall(cell, face), length) {
                let face = d.cells[cell].faces[face].facing(site.normal);
                let moving = Trace::of_jumps(self.motion.at(site.point).extend(0.0));
                // The second term is what the full stress adds to a torque.
                let term = |v: &Flow| {
                    c_on_slip_face(&face, &slip, &moving, &Trace::on_boundary(v, site.normal))
                        - d.length * self.motion.spin.dot(v.velocity.cross(site.normal))
                };
                let jets = Jets::new(&d.reference.basis, &site.at, &d.cells[cell].gradients);
                jets.add_to_rows(|v| site.weight * term(v), rows);
            }
        }
    }
}

/// A wall that moves into an enclosure displaces fluid. The goal measures the pressure from its mean, which in the second
/// problem is an even sink for that fluid.
fn spread_net_flux(d: &Discretization, values: &mut [Value]) {
    let sinks = d.enclosures.means(|cell| {
        [
            d.on(cell, values).iter().map(|row| row.w).sum(),
            d.integrals(cell).sum(),
        ]
    });
    for (cell, enclosure) in d.enclosures.cells() {
        for (row, integral) in values[cell * d.reference.len()..]
            .iter_mut()
            .zip(d.integrals(cell))
        {
            row.w -= sinks[enclosure] * integral;
        }
    }
}
