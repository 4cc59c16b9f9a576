//! The force and the torque on each named boundary, its pressure, and the flux through it.

use super::rim::Rims;
use crate::error::Result;
use crate::fem::field::{Field, Value};
use crate::fem::quadrature::Rule;
use crate::fem::sites::{self, Site};
use crate::geometry::{Barycentric, Point};
use crate::mesh::{Boundaries, Wall};
use crate::stokes::discretization::Discretization;
use crate::stokes::forms::given::Given;
use crate::stokes::forms::load::Load;
use crate::stokes::point::{Flow, Trace};
use crate::stokes::problem::Condition;
use crate::stokes::special::{Jets, WallRules};
use crate::stokes::terms::{Slip, c_on_slip_face, c_on_velocity_face};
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
    pub torque: Vec<f64>,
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
    d: &Discretization,
    flow: &Field,
    stored: &mut [BoundaryResult],
) -> Result<()> {
    let load = Load::new(d)?;
    for (stored, total) in stored
        .iter_mut()
        .zip(totals(d, &d.scaled(flow, load.datum), &load))
    {
        let lacking = Totals {
            transposed: total.transposed,
            spreading: total.spreading,
            pressure: total.pressure.with_x(0.0),
            ..Totals::default()
        };
        let lacking = in_users_units(d, &stored.name, &lacking, 0.0);
        for (force, more) in stored.force.iter_mut().zip(lacking.force) {
            *force += more;
        }
        stored.pressure += lacking.pressure;
        if stored.torque.is_empty() {
            let measured = in_users_units(d, &stored.name, &total, load.datum);
            stored.pressure = measured.pressure;
            stored.torque = measured.torque;
        }
    }
    Ok(())
}

/// The flow is in the discretization's units, and the results are in the user's.
pub fn boundary_results(d: &Discretization, flow: &[Value], load: &Load) -> Vec<BoundaryResult> {
    let names = d.mesh.boundaries.names.iter();
    let result = |(name, total): (&String, Totals)| in_users_units(d, name, &total, load.datum);
    names.zip(totals(d, flow, load)).map(result).collect()
}

/// For each named boundary.
fn totals(d: &Discretization, flow: &[Value], load: &Load) -> Vec<Totals> {
    let order = d.reference.basis.degree;
    let meter = Meter {
        d,
        flow,
        rules: WallRules::new(d.mesh, order, d.frame()),
        plain: Rule::new(d.mesh.dim - 1, order + 1),
        rims: Rims::new(d),
    };
    let faces: Vec<_> = d.mesh.boundary_faces().zip(&load.given).collect();
    let of_faces: Vec<Totals> = faces
        .par_iter()
        .with_min_len(64)
        .map(|&(face, given)| meter.of_face(face, given))
        .collect();
    let Boundaries { names, patches } = &*d.mesh.boundaries;
    let mut totals = vec![Totals::default(); names.len()];
    for (((_, _, patch), _), of_face) in faces.into_iter().zip(&of_faces) {
        for &name in &patches[patch].names {
            totals[name].join(of_face);
        }
    }
    totals
}

fn in_users_units(d: &Discretization, name: &str, total: &Totals, datum: f64) -> BoundaryResult {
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
    let area = d.length.powi(d.space_dim() - 1);
    let stress = d.unit().w;
    let centroid = total.position.map(|sum| ratio(sum, total.area));
    let pull = total.traction.force + total.transposed.force;
    let mut force = area * (stress * pull + datum * real(total.facing.force));
    let moment = total.traction.about(centroid) + total.transposed.about(centroid);
    let mut torque =
        area * d.length * (stress * moment + datum * real(total.facing.about(centroid)));
    if d.problem.axisymmetric {
        force.y = 0.0;
        torque = Point::ZERO;
    }
    BoundaryResult {
        name: name.to_owned(),
        force: force.to_array()[..d.mesh.dim].to_vec(),
        flux: area * total.flux,
        pressure: datum + stress * ratio(total.pressure.x - total.spreading, total.pressure.y),
        torque: torque.to_array()[if d.mesh.dim == 2 { 2.. } else { 0.. }].to_vec(),
    }
}

struct Meter<'a> {
    d: &'a Discretization<'a>,
    flow: &'a [Value],
    rules: WallRules,
    /// Enough for a flat face with no profile.
    plain: Rule,
    rims: Rims<'a>,
}

impl Meter<'_> {
    fn of_face(&self, (cell, face, patch): (usize, usize, usize), given: &Given) -> Totals {
        let d = self.d;
        let wall = d.mesh.wall(cell, face);
        let condition = &d.problem.conditions[patch];
        let penalty = d.cells[cell].faces[face].penalty;
        // The terms in g alone come from the load, whose quadrature they must share.
        let mut totals = Totals {
            traction: Wrench {
                force: -penalty * given.total,
                moment: -penalty * given.moment,
            },
            flux: given.flux,
            ..Totals::default()
        };
        let sites: Vec<(Site, Option<Slip>)> = match condition {
            Condition::Axis => return self.on_axis(cell, &wall),
            &Condition::Slip { length } => self
                .rules
                .on_slip_wall(&wall, length)
                .map(|(site, slip)| (site, Some(slip)))
                .collect(),
            _ => {
                let is_plain =
                    wall.bulge.is_none() && !matches!(condition, Condition::Inflow { .. });
                let rule = if is_plain {
                    &self.plain
                } else {
                    &self.rules.face
                };
                self.rules
                    .on_wall_with(&wall, rule)
                    .into_iter()
                    .map(|site| (site, None))
                    .collect()
            }
        };
        let mut turning = given.turning;
        for (site, slip) in sites {
            let flow = self.flow_at(cell, &site.at);
            let face = d.cells[cell].faces[face].facing(site.normal);
            let mut x = Trace::on_boundary(&flow, site.normal);
            if condition.is_open() {
                x.jump = Point::ZERO;
                totals.flux += site.weight * flow.velocity.dot(site.normal);
            }
            if condition.velocity().is_none() {
                turning += site.weight * flow.velocity.cross(site.normal);
            }
            // The terms of c on the face, for a test function that moves it as a whole.
            let along = |axis: Point| {
                let y = Trace::of_jumps(axis.extend(0.0));
                slip.map_or(c_on_velocity_face(&face, &x, &y), |slip| {
                    c_on_slip_face(&face, &slip, &x, &y)
                })
            };
            let density = Point::from_array(Point::AXES.map(along));
            let arm = d.arm(site.point);
            totals.traction.add(arm, site.weight * density);
            totals.facing.add(arm, site.weight * site.normal);
            totals.area += site.weight;
            totals.position += site.weight * arm;
            totals.pressure += site.weight
                * match condition {
                    Condition::Inflow {
                        velocity,
                        unit_outflow,
                    } => {
                        let weight = unit_outflow.finite_at(site.point).dot(site.normal);
                        let g = velocity.finite_at(site.point);
                        let push = (density - penalty * g).dot(site.normal);
                        // The push is p − ∂u_n/∂n. By ∇·u = 0 that slope is minus the hoop strain.
                        totals.spreading += site.weight * weight * d.frame().hoop(site.point) * g.y;
                        glam::DVec2::new(weight * push, weight)
                    }
                    _ => glam::DVec2::new(flow.pressure, 1.0),
                };
        }
        totals.transposed = self.round_the_rim((cell, face, patch));
        totals.transposed.moment -= turning;
        totals
    }

    /// The parts of −(∇u)ᵀn that lie on the rim of a face.
    fn round_the_rim(&self, face: (usize, usize, usize)) -> Wrench {
        let cell = face.0;
        let mut wrench = Wrench::default();
        for rim in self.rims.of_face(face) {
            let at = self.d.mesh.simplex(cell).barycentric(rim.point);
            let velocity = rim.given + rim.unknown * self.flow_at(cell, &at).velocity;
            wrench.add(self.d.arm(rim.point), -rim.step.cross(velocity));
        }
        wrench
    }

    /// The axis has no area. Its pressure is the mean along it, and counts only if the boundary has no other part.
    fn on_axis(&self, cell: usize, wall: &Wall) -> Totals {
        const NEXT_TO_NOTHING: f64 = 1e-100;
        let mut totals = Totals::default();
        for site in sites::on_wall(wall, &self.plain) {
            let pressure = self.flow_at(cell, &site.at).pressure;
            totals.pressure += NEXT_TO_NOTHING * site.weight * glam::DVec2::new(pressure, 1.0);
        }
        totals
    }

    fn flow_at(&self, cell: usize, at: &Barycentric) -> Flow {
        let d = self.d;
        Jets::new(&d.reference.basis, at, &d.cells[cell].gradients).flow(d.on(cell, self.flow))
    }
}
