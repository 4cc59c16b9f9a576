//! The adjoint problem, whose load l* is the goal: the same operator, with data on the goal's boundary alone.

use super::checks;
use super::data::Data;
use super::discretization::Discretization;
use super::enclosures::Enclosures;
use super::load::Load;
use super::measure::rim::Rims;
use super::measure::target::{Quantity, Target};
use super::motion::Motion;
use crate::error::{Result, refuse};
use crate::fem::field::Value;
use crate::fem::quadrature::Rule;
use crate::fem::wall_points;
use crate::formula::{Program, Scope};
use crate::geometry::{Point, describe, tangents};
use crate::mesh::Mesh;

use super::problem::{Condition, Problem};

use super::test_space::TestSpace;
use glam::IVec3;
use rustc_hash::FxHashMap;

pub(crate) struct AdjointProblem {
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
        mesh.faces_of(self.boundary)
    }

    /// Refuses a number that no adjoint problem gives, and says why.
    pub fn check(&self, mesh: &Mesh, problem: &Problem) -> Result<()> {
        let name = &mesh.boundaries.names[self.boundary];
        let faces = || {
            self.faces(mesh)
                .filter(|&(_, _, patch)| !matches!(problem.conditions[patch], Condition::Axis))
        };
        let all = |holds: fn(&Condition) -> bool| {
            faces().all(|(_, _, patch)| holds(&problem.conditions[patch]))
        };
        let is_free = problem
            .bodies
            .iter()
            .any(|body| body.boundary == self.boundary);
        match self.quantity {
            _ if faces().next().is_none() => refuse!("`{name}` has no area"),
            Quantity::Velocity(_) | Quantity::Spin(_) if !is_free => {
                refuse!("`{name}` is no free body; give it free = true")
            }
            Quantity::Force(1) | Quantity::Velocity(1) if problem.axisymmetric => {
                refuse!("on a body of revolution this is zero")
            }
            Quantity::Torque(_) | Quantity::Spin(_) if problem.axisymmetric && !problem.swirls => {
                refuse!("on a body of revolution with no swirl this is zero")
            }
            Quantity::Force(_) | Quantity::Torque(_)
                if faces().any(|(_, _, patch)| problem.body_at(mesh, patch).is_some()) =>
            {
                refuse!(
                    "the force and the torque on a free body are given; its velocity or its spin can be a goal"
                )
            }
            Quantity::Force(_) | Quantity::Torque(_)
                if !all(|condition| !condition.is_periodic()) =>
            {
                refuse!("`{name}` is a side of a period, and no wall; its flux can be a goal")
            }
            Quantity::Force(_) | Quantity::Torque(_) if !all(|condition| !condition.is_open()) => {
                refuse!(
                    "the traction on `{name}` is given, so there is nothing to adapt for; its flux can be a goal"
                )
            }
            Quantity::Torque(_)
                if !problem.axisymmetric && self.is_cut_by_a_period(mesh, problem) =>
            {
                refuse!(
                    "`{name}` crosses a side of the period. Shift the periodic cell so that it is inside"
                )
            }
            Quantity::Flux if !all(Condition::is_open) && !all(Condition::is_periodic) => {
                refuse!(
                    "the flux through `{name}` is given; only that through a boundary with a pressure or a traction, or through a period, can be a goal"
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

    fn is_cut_by_a_period(&self, mesh: &Mesh, problem: &Problem) -> bool {
        let mut faces = mesh.boundary_faces().zip(problem.steps_to_whole(mesh));
        faces.any(|((_, _, patch), steps)| self.covers(mesh, patch) && steps != IVec3::ZERO)
    }

    fn centroid(&self, mesh: &Mesh) -> Point {
        let rule = Rule::new(mesh.dim - 1, 12);
        let points = self
            .faces(mesh)
            .flat_map(|(cell, face, _)| wall_points::on_wall(&mesh.true_wall(cell, face), &rule));
        let sums: Value = points
            .map(|q| q.weight * (q.point - mesh.bounds.centre()).extend(1.0))
            .sum();
        mesh.bounds.centre() + sums.truncate() / sums.w
    }
}

impl AdjointProblem {
    pub fn new(target: Target, mesh: &Mesh, primal: &Problem) -> Result<Self> {
        let motion = match target.quantity {
            Quantity::Force(axis) => Motion {
                drift: Point::AXES[axis],
                ..Motion::default()
            },
            Quantity::Torque(_) if primal.axisymmetric => Motion {
                spin: Point::X,
                ..Motion::default()
            },
            Quantity::Torque(axis) => Motion {
                spin: Point::AXES[axis],
                centre: target.centroid(mesh),
                ..Motion::default()
            },
            _ => Motion::default(),
        };
        let data = |texts: &[String]| -> Result<Data> {
            let mut scope = Scope::new();
            let formulas: Vec<_> = texts
                .iter()
                .map(|text| scope.parse(text))
                .collect::<Result<_>>()?;
            Ok(Data {
                program: Program::new(&scope.graph, &formulas),
                is_negated: false,
                ..primal.forces[0].clone()
            })
        };
        let zero = data(&[])?;
        let moving = data(&motion.formulas()[..primal.components(mesh)])?;
        let suction = data(&["-1".into()])?;
        let faces_the_goal = |patch: usize| {
            let sides = mesh
                .boundaries
                .periods
                .iter()
                .flat_map(|period| [period.names, [period.names[1], period.names[0]]]);
            sides.into_iter().any(|[own, other]| {
                other == target.boundary && mesh.boundaries.patches[patch].names.contains(&own)
            })
        };
        let condition =
            |(patch, condition): (usize, &Condition)| match (condition, target.covers(mesh, patch))
            {
                (Condition::Axis, _) => Condition::Axis,
                (Condition::Slip { length, velocity }, covered) => Condition::Slip {
                    length: *length,
                    velocity: match covered {
                        true => Some(moving.clone()),
                        false => velocity.as_ref().map(|_| zero.clone()),
                    },
                },
                (Condition::Periodic { .. }, true) => Condition::Periodic { excess: -1.0 },
                (Condition::Periodic { .. }, false) => Condition::Periodic {
                    excess: f64::from(faces_the_goal(patch)),
                },
                (Condition::Inflow { unit_outflow, .. }, true)
                    if target.quantity == Quantity::Pressure =>
                {
                    Condition::Velocity(unit_outflow.clone())
                }
                (Condition::NormalFlow(_), true) => Condition::NormalFlow(suction.clone()),
                (Condition::NormalFlow(_), false) => Condition::NormalFlow(zero.clone()),
                (_, true) if condition.is_open() => Condition::Pressure(suction.clone()),
                (_, true) => Condition::Velocity(moving.clone()),
                (_, false) if condition.is_open() => Condition::Pressure(zero.clone()),
                (_, false) => Condition::Velocity(zero.clone()),
            };
        let problem = Problem {
            conditions: primal
                .conditions
                .iter()
                .enumerate()
                .map(condition)
                .collect(),
            forces: vec![zero; primal.forces.len()],
            exact: None,
            ..primal.clone()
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
        // A wall that turns does not meet itself again across a period.
        let tears = |vertex: usize| {
            mesh.copies_of(vertex as u32).into_iter().any(|copy| {
                self.motion
                    .at(mesh.points[copy as usize])
                    .distance(self.motion.at(mesh.points[vertex]))
                    > NOTICEABLE * self.motion.spin.length() * mesh.bounds.extent()
            })
        };
        if let Some(vertex) = self
            .target
            .faces(mesh)
            .flat_map(|(cell, face, _)| mesh.face_vertices(cell, face))
            .find(|&vertex| tears(vertex))
        {
            return Some(describe(mesh.points[vertex], mesh.dim));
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
                let normal = wall.spot(&Value::AXES[corner].to_array()).normal;
                let held = match self.problem.conditions[patch] {
                    Condition::Velocity(_) => vec![None],
                    Condition::Slip { .. } => vec![Some(normal)],
                    Condition::NormalFlow(_) => {
                        tangents(normal, mesh.dim).into_iter().map(Some).collect()
                    }
                    _ => continue,
                };
                holds
                    .entry(mesh.shared(vertex as u32) as usize)
                    .or_default()[usize::from(self.target.covers(mesh, patch))]
                .extend(held);
            }
        }
        let clashes = |&(&vertex, [resting, moving]): &(&usize, &[Vec<Option<Point>>; 2])| {
            let velocity = self.motion.at(mesh.shared_points()[vertex]);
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
        Some(describe(mesh.shared_points()[vertex], mesh.dim))
    }

    /// L*
    pub(super) fn load(&self, d: &Discretization) -> Result<Load> {
        let space = &d.space;
        let mut load = Load::new(space, &self.problem)?;

        for (cell, point, force) in self.forces_on_the_rim(space) {
            let at = d.mesh.simplex(cell).barycentric(point);
            for (node, value) in space
                .layout
                .nodes(cell)
                .zip(space.layout.reference(cell).basis.tabulate([at]).entries)
            {
                load.values[node] += (value * force).extend(0.0);
            }
        }
        spread_net_flux(d, &mut load.values);
        Ok(load.balanced(&d.motions))
    }

    /// The full stress on a wall that slips has a part in the velocity at its very ends. In the adjoint problem that
    /// is a force at points, each given with its cell.
    pub(super) fn forces_on_the_rim(&self, space: &TestSpace) -> Vec<(usize, Point, Point)> {
        /// Of the greatest force that a point can have.
        const ROUND_OFF: f64 = 1e-9;
        let rims = Rims::new(space, &self.problem);
        let mut forces = Vec::new();
        for face in self.target.faces(space.mesh) {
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
}

/// A wall that moves into an enclosure displaces fluid. The goal measures the pressure from its mean, which in the adjoint
/// problem is an even sink for that fluid.
fn spread_net_flux(d: &Discretization, values: &mut [Value]) {
    let sinks = d.enclosed_means(|node, _| values[node].w);
    for (cell, enclosure) in d.enclosures.cells() {
        for (node, integral) in d.space.layout.nodes(cell).zip(d.space.integrals(cell)) {
            values[node].w -= sinks[enclosure] * integral;
        }
    }
}
