//! The force and the torque on each named boundary, its pressure, and the flux through it.

use crate::error::Result;
use crate::fem::field::{Field, Value};
use crate::fem::quadrature::Rule;
use crate::fem::sites::{self, Site, sense_of_ridge};
use crate::geometry::{Barycentric, Point, from_face};
use crate::mesh::{Boundaries, Wall};
use crate::stokes::discretization::Discretization;
use crate::stokes::forms::given::Given;
use crate::stokes::forms::load::Load;
use crate::stokes::point::{Flow, Trace};
use crate::stokes::problem::{Condition, Data};
use crate::stokes::special::{Jets, WallRules};
use crate::stokes::terms::{Slip, c_on_slip_face, c_on_velocity_face};
use rayon::prelude::*;

/// What the flow does at one named boundary. For a body of revolution, it is that of the whole body.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BoundaryResult {
    /// As the mesh spells it.
    pub name: String,
    /// The force of the fluid on the boundary, with a component for each dimension. It is that of ν ∂u/∂n − p n,
    /// which on a closed body or a no-slip wall at rest is the full stress.
    pub force: Vec<f64>,
    /// The volume that leaves the fluid here in unit time.
    pub flux: f64,
    /// The mean pressure. Where an `inflow` is given, the power that a unit of flow takes.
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
    }
}

/// Of a flow in the user's units that was stored without some of them.
pub(crate) fn measure_boundaries(d: &Discretization, flow: &Field) -> Result<Vec<BoundaryResult>> {
    let load = Load::new(d)?;
    Ok(boundary_results(d, &d.scaled(flow, load.datum), &load))
}

/// The flow is in the discretization's units, and the results are in the user's.
pub fn boundary_results(d: &Discretization, flow: &[Value], load: &Load) -> Vec<BoundaryResult> {
    let order = d.reference.basis.degree;
    let meter = Meter {
        d,
        flow,
        rules: WallRules::new(d.mesh, order, d.frame()),
        plain: Rule::new(d.mesh.dim - 1, order + 1),
        ridge: Rule::new(d.mesh.dim - 2, 2 * order + 4),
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
    let result = |(name, total): (&String, Totals)| in_users_units(d, name, &total, load.datum);
    names.iter().zip(totals).map(result).collect()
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
    let mut force = area * (stress * total.traction.force + datum * real(total.facing.force));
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
        pressure: datum + stress * ratio(total.pressure.x, total.pressure.y),
        torque: torque.to_array()[if d.mesh.dim == 2 { 2.. } else { 0.. }].to_vec(),
    }
}

struct Meter<'a> {
    d: &'a Discretization<'a>,
    flow: &'a [Value],
    rules: WallRules,
    /// Enough for a flat face with no profile.
    plain: Rule,
    ridge: Rule,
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
                        let weight = value_at(unit_outflow, site.point).dot(site.normal);
                        let push =
                            (density - penalty * value_at(velocity, site.point)).dot(site.normal);
                        glam::DVec2::new(weight * push, weight)
                    }
                    _ => glam::DVec2::new(flow.pressure, 1.0),
                };
        }
        totals.transposed = self.round_the_rim(cell, &wall, condition);
        totals.transposed.moment -= turning;
        totals
    }

    /// With ∇·u = 0, (∇u)ᵀn has only derivatives along the face. By Stokes's theorem its integral is ∮ dx × u, and
    /// that of its moment is ∮ r × (dx × u) + ∫ u × n. This gives the parts on the rim, as forces on the wall.
    fn round_the_rim(&self, cell: usize, wall: &Wall, condition: &Condition) -> Wrench {
        /// Where two formulas meet, each face takes its own.
        const JUST_INSIDE: f64 = 1e-13;
        let mut wrench = Wrench::default();
        if self.d.problem.axisymmetric || condition.velocity().is_some_and(|g| g.program.is_zero())
        {
            return wrench;
        }
        for corner in 0..wall.cell.dim {
            let sense = sense_of_ridge(wall, corner);
            for (on_ridge, weight) in self.ridge.points.iter().zip(&self.ridge.weights) {
                let at = from_face(on_ridge, corner);
                let point = wall.point(&at);
                let velocity = match condition.velocity() {
                    Some(g) => value_at(g, point.lerp(wall.flat.centre(), JUST_INSIDE)),
                    None => self.flow_at(cell, &wall.cell.barycentric(point)).velocity,
                };
                let tangent = sites::along_ridge(wall, corner, wall.offset_and_slopes(&at).1, 1.0);
                let step = sense * weight * tangent / self.d.length.powi(wall.cell.dim as i32 - 2);
                wrench.add(self.d.arm(point), -step.cross(velocity));
            }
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

/// Zero where a formula has no value.
fn value_at(data: &Data, point: Point) -> Point {
    let value = Point::from_array(data.unchecked(&[point])[0]);
    if value.is_finite() {
        value
    } else {
        Point::ZERO
    }
}
