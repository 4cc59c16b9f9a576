//! The data of a Stokes problem: −ν Δu + ∇p = f and ∇·u = 0, with a condition on each boundary.

use super::data::{Carrier, Data};
use super::medium::Medium;
use super::motion::Motion;
use crate::fem::field::Value;
use crate::fem::quadrature::Rule;
use crate::fem::wall_points;
use crate::geometry::Point;
use crate::mesh::{Mesh, Roughness};
use glam::{DAffine3, IVec3};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    Velocity(Data),
    /// ν ∂u/∂n − p n, or in the stress form the true stress.
    Traction(Data),
    /// The traction −p n, with p the first formula.
    Pressure(Data),
    /// The normal part of that traction, and no velocity along the boundary.
    NormalFlow(Data),
    /// A given velocity with the developed profile of a flat section.
    Inflow {
        velocity: Data,
        /// That of a unit of flow out through the section, with the walls beside it at rest.
        unit_outflow: Data,
    },
    /// No flow through the wall, and a shear stress of ν times the velocity along it over `length`.
    Slip {
        /// Infinite if the wall is free of shear.
        length: f64,
        /// Of the wall, if it moves. All that is said of the velocity then holds relative to this.
        velocity: Option<Data>,
    },
    /// A side of a period.
    Periodic {
        /// The pressure on it, less that on the other side.
        excess: f64,
    },
    /// Of a body of revolution. It has no area, and so no terms.
    Axis,
}

impl Condition {
    /// Whether it lets through whatever flows, and so fixes the pressure.
    pub fn is_open(&self) -> bool {
        matches!(
            self,
            Self::Traction(_) | Self::Pressure(_) | Self::NormalFlow(_)
        )
    }

    pub fn velocity(&self) -> Option<&Data> {
        match self {
            Self::Velocity(velocity) | Self::Inflow { velocity, .. } => Some(velocity),
            _ => None,
        }
    }

    /// That of the boundary itself, whether or not the fluid slips along it.
    pub fn own_velocity(&self) -> Option<&Data> {
        match self {
            Self::Slip { velocity, .. } => velocity.as_ref(),
            _ => self.velocity(),
        }
    }

    pub fn is_periodic(&self) -> bool {
        matches!(self, Self::Periodic { .. })
    }

    /// The formulas that the case gives it.
    pub fn data(&self) -> Option<&Data> {
        match self {
            Self::Velocity(data)
            | Self::Traction(data)
            | Self::Pressure(data)
            | Self::NormalFlow(data) => Some(data),
            Self::Slip { velocity, .. } => velocity.as_ref(),
            _ => None,
        }
    }

    pub fn slips(&self) -> bool {
        matches!(self, Self::Slip { .. })
    }

    /// Whether it resists any motion of the fluid beside it.
    pub fn drags(&self) -> bool {
        self.velocity().is_some() || matches!(self, Self::Slip { length, .. } if length.is_finite())
    }
}

/// A rigid motion of one piece of the fluid that crosses no wall, and that friction hardly resists.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Freedom {
    pub piece: usize,
    pub motion: Motion,
    /// Whether a wall of that piece has a slip length.
    pub is_resisted: bool,
}

/// A rigid body that moves so that the fluid's force and torque balance those that are given.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Body {
    /// The named boundary that is its surface.
    pub boundary: usize,
    pub centroid: Point,
    /// How far a plane one has turned from where the case draws it.
    pub angle: f64,
    pub force: Point,
    /// About the centroid.
    pub torque: Point,
}

/// Where a body is in the plane: the x and the y of its centroid, and the angle that it has turned by.
pub(crate) type Place = Point;

impl Body {
    pub fn place(&self) -> Place {
        self.centroid.with_z(self.angle)
    }

    /// The rigid motion that takes it to another place.
    pub fn way_to(&self, place: Place) -> DAffine3 {
        DAffine3::from_translation(place.with_z(0.0))
            * DAffine3::from_rotation_z(place.z - self.angle)
            * DAffine3::from_translation(-self.centroid)
    }

    /// The centre of what a named boundary encloses. A plate encloses nothing, and has that of its surface.
    pub fn centroid(mesh: &Mesh, boundary: usize, axisymmetric: bool) -> Point {
        /// Of the volume that there would be if no part of its integral cancelled.
        const NOTHING: f64 = 1e-9;
        let rule = Rule::get(mesh.dim - 1, 12);
        let points: Vec<_> = mesh
            .faces_of(boundary)
            .flat_map(|(cell, face, _)| wall_points::on_wall(&mesh.true_wall(cell, face), rule))
            .collect();
        let origin = points.first().map_or(Point::ZERO, |q| q.point);
        // By the divergence theorem. Each sum has its moment first, and its measure last.
        let (mut solid, mut surface, mut scale) = (Value::ZERO, Value::ZERO, 0.0);
        for q in points {
            let weight = q.weight * if axisymmetric { q.point.y } else { 1.0 };
            let arm = q.point - origin;
            solid += weight * (arm * arm * q.normal / 2.0).extend(arm.x * q.normal.x);
            surface += weight * arm.extend(1.0);
            scale += weight * arm.length();
        }
        let sums = if solid.w.abs() > NOTHING * scale {
            solid
        } else {
            surface
        };
        let centroid = origin + sums.truncate() / sums.w;
        if axisymmetric {
            centroid.with_y(0.0)
        } else {
            centroid
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub medium: Arc<Medium>,
    /// Whether the plane mesh turns about the x axis.
    pub axisymmetric: bool,
    /// Whether the velocity then has a third component, round the axis.
    pub swirls: bool,
    /// For each region of the mesh.
    pub forces: Vec<Data>,
    /// For each patch of the mesh.
    pub conditions: Vec<Condition>,
    /// The conditions on these give the velocity of their surfaces, to which a solve adds their motions.
    pub bodies: Vec<Body>,
    /// Whether all that drives the flow has been turned round.
    pub is_reversed: bool,
    /// Sixteen formulas: the three components of the velocity and the pressure, then the derivatives of
    /// these four along x, y and z. Those of the pressure are left zero.
    pub exact: Option<Data>,
    /// Whether the flat faces of a mesh file seem to stand for a curve, so that no error bar would hold.
    pub is_faceted: bool,
    /// How well the first mesh's walls are known.
    pub roughness: Arc<Roughness>,
    /// What the walls leave the fluid free to do as a whole.
    pub freedoms: Vec<Freedom>,
}

impl Problem {
    /// Whether no boundary has a traction.
    pub fn is_enclosed(&self) -> bool {
        !self.conditions.iter().any(Condition::is_open)
    }

    /// The number of the velocity's components.
    pub fn components(&self, mesh: &Mesh) -> usize {
        mesh.dim + usize::from(self.swirls)
    }

    /// The body that a patch belongs to.
    pub fn body_at(&self, mesh: &Mesh, patch: usize) -> Option<usize> {
        self.bodies.iter().position(|body| {
            mesh.boundaries.patches[patch]
                .names
                .contains(&body.boundary)
        })
    }

    /// For each boundary face, the steps along the periods that take it to the rest of its body.
    pub fn steps_to_whole(&self, mesh: &Mesh) -> Vec<IVec3> {
        mesh.steps_to_whole(|patch| {
            !matches!(
                self.conditions[patch],
                Condition::Periodic { .. } | Condition::Axis
            )
        })
    }

    /// How much higher the pressure is after so many steps along each period.
    pub fn pressure_rise(&self, mesh: &Mesh, steps: &[i32]) -> f64 {
        let of_period = |(period, &steps): (&crate::mesh::Period, &i32)| {
            let mut faces = mesh.faces_of(period.names[1]);
            match faces.next().map(|(_, _, patch)| &self.conditions[patch]) {
                Some(Condition::Periodic { excess }) => f64::from(steps) * excess,
                _ => 0.0,
            }
        };
        mesh.boundaries
            .periods
            .iter()
            .zip(steps)
            .map(of_period)
            .sum()
    }

    /// The same problem, with a change to what carries the surface of each body.
    pub fn carried(&self, mesh: &Mesh, change: impl Fn(usize, &mut Carrier)) -> Self {
        let mut problem = self.clone();
        for (patch, condition) in problem.conditions.iter_mut().enumerate() {
            if let (
                Some(body),
                Condition::Velocity(g)
                | Condition::Slip {
                    velocity: Some(g), ..
                },
            ) = (self.body_at(mesh, patch), condition)
            {
                change(body, g.carrier.get_or_insert_default());
            }
        }
        problem
    }

    /// The plane problem of a case, with its bodies in these places. They take the formulas of their surfaces along.
    pub fn placed(&self, mesh: &Mesh, places: &[Place]) -> Self {
        let mut problem = self.carried(mesh, |body, carrier| {
            carrier.pose = self.bodies[body].way_to(places[body])
        });
        for (body, place) in problem.bodies.iter_mut().zip(places) {
            (body.centroid, body.angle) = (place.with_z(0.0), place.z);
        }
        problem
    }

    /// With all that drives the flow turned round.
    pub fn reversed(mut self) -> Self {
        let negate = |data: &mut Data| data.is_negated ^= true;
        for condition in &mut self.conditions {
            match condition {
                Condition::Velocity(data)
                | Condition::Traction(data)
                | Condition::Pressure(data)
                | Condition::NormalFlow(data)
                | Condition::Inflow { velocity: data, .. }
                | Condition::Slip {
                    velocity: Some(data),
                    ..
                } => negate(data),
                Condition::Periodic { excess } => *excess = -*excess,
                Condition::Slip { velocity: None, .. } | Condition::Axis => {}
            }
        }
        self.forces
            .iter_mut()
            .chain(&mut self.exact)
            .for_each(negate);
        for body in &mut self.bodies {
            (body.force, body.torque) = (-body.force, -body.torque);
        }
        self.is_reversed ^= true;
        self
    }

    pub fn velocity_on(&self, patch: usize) -> Option<&Data> {
        self.conditions[patch].velocity()
    }
}
