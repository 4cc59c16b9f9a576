//! The force and the torque on each named boundary, its pressure, and the flux through it.

use super::rim::Rims;
use crate::error::Result;
use crate::fem::field::{Field, Value};
use crate::fem::quadrature::Rule;
use crate::fem::wall_points::{self};
use crate::geometry::{Barycentric, Point, padded};
use crate::mesh::{Boundaries, Location};
use crate::stokes::load::{Given, Load};
use crate::stokes::motion::Motion;
use crate::stokes::point::{PointData, Trace};
use crate::stokes::problem::{Condition, Problem};
use crate::stokes::terms::c_on_wall;
use crate::stokes::test_space::{FaceKind, TestSpace};
use glam::IVec3;
use rayon::prelude::*;

/// What the flow does at one named boundary. For a body of revolution, it is that of the whole body.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BoundaryResult {
    /// As the mesh spells it.
    pub name: String,
    /// The force of the fluid on the boundary, with a component for each dimension. It is that of the full
    /// stress ν (∇u + ∇uᵀ) − p.
    pub force: Vec<f64>,
    /// The volume that leaves the fluid here in unit time.
    pub flux: f64,
    /// The mean pressure. Where an `inflow` is given, it is weighted by the profile.
    pub pressure: f64,
    /// Of the full stress, about the boundary's centroid: one number in 2D, anticlockwise, and three in 3D.
    /// On a body of revolution it is about the axis.
    pub torque: Vec<f64>,
    /// How it moves, if it is a free body.
    pub motion: Option<BodyMotion>,
}

/// The rigid motion of a free body.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BodyMotion {
    /// The centre of the body's volume, with a coordinate for each dimension.
    pub centroid: Vec<f64>,
    /// That of the centroid.
    pub velocity: Vec<f64>,
    /// In radians per unit of time: one number in 2D, anticlockwise or round the axis, and three in 3D.
    pub spin: Vec<f64>,
}

impl BodyMotion {
    pub(crate) fn new(motion: Motion, dim: usize) -> Self {
        Self {
            centroid: motion.centre.to_array()[..dim].to_vec(),
            velocity: motion.drift.to_array()[..dim].to_vec(),
            // A plane body turns about z, and a body of revolution about x.
            spin: if dim == 2 {
                vec![motion.spin.x + motion.spin.z]
            } else {
                motion.spin.to_array().to_vec()
            },
        }
    }

    pub(crate) fn rigid(&self, axisymmetric: bool) -> Motion {
        let spin = match self.spin[..] {
            [about_z] if !axisymmetric => about_z * Point::Z,
            _ => padded(&self.spin),
        };
        Motion {
            drift: padded(&self.velocity),
            spin,
            centre: padded(&self.centroid),
        }
    }
}

/// A force, and its moment about the middle of the domain.
#[derive(Clone, Copy, Default)]
struct Wrench {
    force: Point,
    moment: Point,
}

impl Wrench {
    fn add(&mut self, arm: Point, force: Point) {
        self.force += force;
        self.moment += arm.cross(force);
    }

    fn join(&mut self, other: Self) {
        self.force += other.force;
        self.moment += other.moment;
    }

    fn shift(&mut self, by: Point) {
        self.moment += by.cross(self.force);
    }

    fn about(&self, arm: Point) -> Point {
        self.moment - arm.cross(self.force)
    }
}

/// Integrals over a boundary, in the discretization's units.
#[derive(Clone, Copy, Default)]
struct Totals {
    /// Of −( ∂u/∂n − p n − σ (u − g) ).
    traction: Wrench,
    /// Of −(∇u)ᵀn, which the full stress has more.
    transposed: Wrench,
    /// Of n, as a uniform pressure gives it.
    facing: Wrench,
    flux: f64,
    area: f64,
    /// ∫ r
    position: Point,
    /// The integral of the pressure times a weight, and that of the weight.
    pressure: glam::DVec2,
    /// The viscous stress that that integral holds as well, where an inflow spreads out from the axis.
    spreading: f64,
}

impl Totals {
    /// Those of the same faces in another copy of a periodic cell, where the pressure is higher by `rise`.
    fn in_copy(mut self, shift: Point, rise: f64) -> Self {
        self.traction.force += rise * self.facing.force;
        self.traction.moment += rise * self.facing.moment;
        self.pressure.x += rise * self.pressure.y;
        self.position += self.area * shift;
        for wrench in [&mut self.traction, &mut self.transposed, &mut self.facing] {
            wrench.shift(shift);
        }
        self
    }

    fn join(&mut self, other: &Self) {
        self.traction.join(other.traction);
        self.transposed.join(other.transposed);
        self.facing.join(other.facing);
        self.flux += other.flux;
        self.area += other.area;
        self.position += other.position;
        self.pressure += other.pressure;
        self.spreading += other.spreading;
    }
}

/// Completes the results of a flow that was stored with the force of ν ∂u/∂n − p n, and perhaps with no pressures and
/// torques. The flow is in the user's units.
pub(crate) fn complete_results(
    space: &TestSpace,
    problem: &Problem,
    flow: &Field,
    stored: &mut [BoundaryResult],
) -> Result<()> {
    let load = Load::new(space, problem)?;
    for (stored, total) in stored.iter_mut().zip(totals(
        space,
        problem,
        &space.scaled(flow, load.datum),
        &load,
    )) {
        let lacking = Totals {
            transposed: total.transposed,
            spreading: total.spreading,
            pressure: total.pressure.with_x(0.0),
            ..Totals::default()
        };
        let lacking = in_users_units(space, &stored.name, &lacking, 0.0);
        for (force, more) in stored.force.iter_mut().zip(lacking.force) {
            *force += more;
        }
        stored.pressure += lacking.pressure;
        if stored.torque.is_empty() {
            let measured = in_users_units(space, &stored.name, &total, load.datum);
            stored.pressure = measured.pressure;
            stored.torque = measured.torque;
        }
    }
    Ok(())
}

/// The flow is in the discretization's units, and the results are in the user's.
pub fn boundary_results(
    space: &TestSpace,
    problem: &Problem,
    flow: &[Value],
    load: &Load,
) -> Vec<BoundaryResult> {
    let names = space.mesh.boundaries.names.iter();
    let result = |(name, total): (&String, Totals)| in_users_units(space, name, &total, load.datum);
    names
        .zip(totals(space, problem, flow, load))
        .map(result)
        .collect()
}

/// For each named boundary.
fn totals(space: &TestSpace, problem: &Problem, flow: &[Value], load: &Load) -> Vec<Totals> {
    let meter = Meter {
        space,
        problem,
        flow,
        rims: Rims::new(space, problem),
    };
    let faces: Vec<_> = space.mesh.boundary_faces().zip(&load.given).collect();
    let of_faces: Vec<Totals> = faces
        .par_iter()
        .with_min_len(64)
        .map(|&(face, given)| meter.of_face(face, given))
        .collect();
    let Boundaries { names, patches, .. } = &*space.mesh.boundaries;
    let mut totals = vec![Totals::default(); names.len()];
    let rises = IVec3::AXES.map(|step| problem.pressure_rise(space.mesh, &step.to_array()));
    let rises = Point::from_array(rises) / space.units.stress();
    let of_faces = of_faces.into_iter().zip(problem.steps_to_whole(space.mesh));
    for (((_, _, patch), _), (of_face, steps)) in faces.into_iter().zip(of_faces) {
        let shift = space.mesh.shift_of(steps) / space.units.length;
        let of_face = of_face.in_copy(shift, rises.dot(steps.as_dvec3()));
        for &name in &patches[patch].names {
            totals[name].join(&of_face);
        }
    }
    totals
}

fn in_users_units(space: &TestSpace, name: &str, total: &Totals, datum: f64) -> BoundaryResult {
    /// A uniform pressure has no effect on a closed body, however large it is beside round-off.
    const ROUND_OFF: f64 = 1e-12;
    let real = |vector: Point| {
        vector.map(|component| {
            if component.abs() >= ROUND_OFF * total.area {
                component
            } else {
                0.0
            }
        })
    };
    let ratio = |sum: f64, weight: f64| if weight == 0.0 { 0.0 } else { sum / weight };
    let area = space.unit_of_volume() / space.units.length;
    let stress = space.units.stress();
    let centroid = total.position.map(|sum| ratio(sum, total.area));
    let pull = total.traction.force + total.transposed.force;
    let mut force = area * (stress * pull + datum * real(total.facing.force));
    let moment = total.traction.about(centroid) + total.transposed.about(centroid);
    let mut torque =
        area * space.units.length * (stress * moment + datum * real(total.facing.about(centroid)));
    if space.units.revolved {
        force.y = 0.0;
        // The swirl has the stress form, so its traction is the whole of it.
        let about_axis = total.traction.about(space.arm(Point::ZERO)).x;
        torque = Point::Z * area * space.units.length * stress * about_axis;
    }
    BoundaryResult {
        name: name.to_owned(),
        force: force.to_array()[..space.mesh.dim].to_vec(),
        flux: area * total.flux,
        pressure: datum + stress * ratio(total.pressure.x - total.spreading, total.pressure.y),
        torque: torque.to_array()[if space.mesh.dim == 2 { 2.. } else { 0.. }].to_vec(),
        motion: None,
    }
}

struct Meter<'a> {
    space: &'a TestSpace<'a>,
    problem: &'a Problem,
    flow: &'a [Value],
    rims: Rims<'a>,
}

impl Meter<'_> {
    fn of_face(&self, (cell, face, patch): (usize, usize, usize), given: &Given) -> Totals {
        let space = self.space;
        let condition = &self.problem.conditions[patch];
        let geometry = &space.cells[cell].faces[face];
        let penalty = geometry.viscosity * geometry.penalty;
        // The terms in g alone come from the load, whose quadrature they must share.
        let mut totals = Totals {
            traction: Wrench {
                force: -given.force,
                moment: -given.moment,
            },
            flux: given.flux,
            ..Totals::default()
        };
        let is_plain = geometry.kind != FaceKind::Wall
            && !space.mesh.is_curved(cell, face)
            && space.varying(cell).is_none();
        let rule = match condition {
            Condition::Axis => return self.on_axis(cell, face),
            Condition::Inflow { .. } => space.wall_rule(cell),
            _ if is_plain => Rule::get(space.mesh.dim - 1, space.layout.order(cell) + 1),
            _ => space.wall_rule(cell),
        };
        let wall = space.on_wall(cell, face, rule);
        let mut turning = given.turning;
        for (at, mut x) in wall.points.iter().zip(wall.evaluate::<Trace>(self.flow)) {
            if condition.velocity().is_none() {
                turning += at.weight * x.jump.cross(at.normal);
            }
            if condition.is_open() || condition.is_periodic() {
                totals.flux += at.weight * x.jump.dot(at.normal);
                x.jump = if at.is_cut {
                    at.along_cut(x.jump)
                } else {
                    Point::ZERO
                };
            }
            let at = &PointData {
                is_cut: false,
                ..*at
            };
            // The terms of c on the face, for a test function that moves it as a whole.
            let along = |axis: Point| c_on_wall(at, &x, &Trace::of_jumps(axis.extend(0.0)));
            let density = Point::from_array(Point::AXES.map(along));
            let arm = space.arm(at.position);
            totals.traction.add(arm, at.weight * density);
            totals.facing.add(arm, at.weight * at.normal);
            totals.area += at.weight;
            totals.position += at.weight * arm;
            totals.pressure += at.weight
                * match condition {
                    Condition::Inflow {
                        velocity,
                        unit_outflow,
                    } => {
                        let weight = unit_outflow.finite_at(at.position).dot(at.normal);
                        let g = velocity.finite_at(at.position);
                        let push = (density - penalty * g).dot(at.normal);
                        // The push is p − ∂u_n/∂n. By ∇·u = 0 that slope is minus the hoop strain.
                        let viscosity =
                            at.viscosity_at_wall() * if at.is_stress_form { 2.0 } else { 1.0 };
                        totals.spreading +=
                            at.weight * weight * viscosity * space.units.hoop(at.position) * g.y;
                        glam::DVec2::new(weight * push, weight)
                    }
                    _ => glam::DVec2::new(x.mean_pressure, 1.0),
                };
        }
        if let Some(twin) = space.mesh.twin(cell, face) {
            // What passes is a mean of the two sides, and is the same for both.
            let both = space.on_face(cell, face, 0);
            let jumps = both.points.iter().zip(both.evaluate::<Trace>(self.flow));
            totals.flux -= space.lean(cell, twin.cell)
                * jumps
                    .map(|(at, x)| at.weight * x.jump.dot(at.normal))
                    .sum::<f64>();
        }
        if !space.is_stress_form() {
            totals.transposed = self.round_the_rim((cell, face, patch));
            totals.transposed.moment -= turning;
        }
        totals
    }

    /// The parts of −(∇u)ᵀn that lie on the rim of a face.
    fn round_the_rim(&self, face: (usize, usize, usize)) -> Wrench {
        let cell = face.0;
        let mut wrench = Wrench::default();
        for rim in self.rims.of_face(face) {
            let at = self.space.mesh.simplex(cell).barycentric(rim.point);
            let velocity = rim.given + rim.unknown * self.value(cell, at).truncate();
            wrench.add(self.space.arm(rim.point), -rim.step.cross(velocity));
        }
        wrench
    }

    /// The axis has no area. Its pressure is the mean along it, and counts only if the boundary has no other part.
    fn on_axis(&self, cell: usize, face: usize) -> Totals {
        const NEXT_TO_NOTHING: f64 = 1e-100;
        let mut totals = Totals::default();
        let rule = Rule::get(1, self.space.layout.order(cell));
        for q in wall_points::on_wall(&self.space.mesh.wall(cell, face), rule) {
            let pressure = self.value(cell, q.at).w;
            totals.pressure += NEXT_TO_NOTHING * q.weight * glam::DVec2::new(pressure, 1.0);
        }
        totals
    }

    fn value(&self, cell: usize, at: Barycentric) -> Value {
        self.space.layout.value(self.flow, &Location { cell, at })
    }
}
