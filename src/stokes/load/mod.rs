//! L: the right-hand side l, on every test function.

mod features;

mod moments;

use super::data::Data;
use super::mean_motion::MeanMotion;
use super::operator::Quadrature;
use super::point::{Flow, PointData, Trace};
use super::problem::{Condition, Problem};
use super::terms::{l_in_cell, l_on_moving_slip_wall, l_on_period, l_on_traction_face, l_on_wall};
use super::test_space::{Hold, TestSpace};
use crate::error::Result;
use crate::fem::field::Value;
use crate::geometry::Point;
use crate::linalg::krylov::combine;
use crate::mesh::Mesh;
pub(super) use features::resolving;
pub(super) use moments::finest_piece;
use moments::{Moments, finest_piece_of_face};
use rayon::prelude::*;

pub struct Load {
    pub values: Vec<Value>,
    /// The given velocity on each of the mesh's boundary faces.
    pub given: Vec<Given>,
    /// The pressure that the unknowns are measured from, in the user's units.
    pub datum: f64,
    /// How much of each free motion there is in the flow that this load drives.
    pub amounts: Vec<f64>,
}

/// The integrals of g over a face that the forces need. They are zero where no velocity is given.
#[derive(Clone, Copy, Default)]
pub struct Given {
    /// l on this face, for a test function that moves it as a whole.
    pub force: Point,
    /// ∫ g·n
    pub flux: f64,
    /// The moment of that about the middle of the domain.
    pub moment: Point,
    /// ∫ g × n
    pub turning: Point,
}

impl Load {
    /// The load as the data give it. It must be [balanced](Self::balanced) before it is solved for.
    pub fn new(space: &TestSpace, problem: &Problem) -> Result<Self> {
        Self::with_rules(space, problem, 6)
    }

    /// The same by other rules. It differs by about the error of the quadrature.
    pub fn by_other_rules(space: &TestSpace, problem: &Problem) -> Result<Self> {
        Self::with_rules(space, problem, 10)
    }

    /// The rules have so many degrees more than a product of two functions.
    fn with_rules(space: &TestSpace, problem: &Problem, extra: usize) -> Result<Self> {
        let datum = datum(space.mesh, problem);
        let integrator = Integrator {
            space,
            problem,
            moments: Moments::new(space, extra),
            datum,
        };
        let mut values = vec![Value::ZERO; space.layout.len()];
        if problem.forces.iter().any(|force| !force.is_zero()) {
            let outcomes = space
                .layout
                .par_cells(&mut values)
                .map(|(cell, rows)| integrator.add_force(cell, rows));
            outcomes.find_first(Result::is_err).unwrap_or(Ok(()))?;
        }
        let faces: Vec<_> = space.mesh.boundary_faces().collect();
        let parts: Vec<Result<_>> = faces
            .par_iter()
            .map(|&face| integrator.on_face(face))
            .collect();
        let mut given = Vec::new();
        for ((cell, ..), part) in faces.into_iter().zip(parts) {
            let (rows, of_face) = part?;
            space
                .layout
                .nodes(cell)
                .zip(rows)
                .for_each(|(node, row)| values[node] += row);
            given.push(of_face);
        }
        Ok(Self {
            values,
            given,
            datum,
            amounts: Vec::new(),
        })
    }

    /// Adds a multiple of a load with no datum.
    pub fn add(&mut self, factor: f64, other: &Self) {
        combine(
            Value::ONE,
            &mut self.values,
            Value::splat(factor),
            &other.values,
        );
        combine(1.0, &mut self.amounts, factor, &other.amounts);
        for (own, other) in self.given.iter_mut().zip(&other.given) {
            own.force += factor * other.force;
            own.flux += factor * other.flux;
            own.moment += factor * other.moment;
            own.turning += factor * other.turning;
        }
    }

    /// Takes away any work on a motion that nothing resists, and finds the amounts of all.
    pub fn balanced(mut self, motions: &[MeanMotion]) -> Self {
        self.amounts = motions
            .iter()
            .map(|motion| motion.amount(&mut self.values))
            .collect();
        self
    }
}

struct Integrator<'a> {
    space: &'a TestSpace<'a>,
    problem: &'a Problem,
    moments: Moments<'a>,
    datum: f64,
}

impl Integrator<'_> {
    fn add_force(&self, cell: usize, rows: &mut [Value]) -> Result<()> {
        let Self { space, problem, .. } = self;
        let unit = space.units.stress() / space.units.length;
        let term = |at: &PointData, force: &Point, v: &Flow| l_in_cell(at, &(force / unit), v);
        let force = &problem.forces[space.mesh.region(cell)];
        // In space the cones miss a sliver along each curved edge.
        if let Some(inside) = space
            .in_cones(cell, self.moments.extra)
            .filter(|_| space.mesh.dim == 2)
        {
            inside.test(0, &force.vectors(&inside.positions())?, term, rows);
            return Ok(());
        }
        let moments = self.moments.of(force, Point::ZERO, cell, None)?;
        space.at_nodes(cell, None).test(0, &moments, term, rows);
        for cap in space.in_caps(cell) {
            cap.test(0, &force.vectors(&cap.positions())?, term, rows);
        }
        Ok(())
    }

    /// What one boundary face adds to the rows of its cell.
    fn on_face(&self, (cell, face, patch): (usize, usize, usize)) -> Result<(Vec<Value>, Given)> {
        let space = self.space;
        let mut rows = vec![Value::ZERO; space.layout.reference(cell).len()];
        let mut given = Given::default();
        let traction = |at: &PointData, t: &Point, v: &Flow| {
            l_on_traction_face(at, &(t / space.units.stress()), v)
        };
        match &self.problem.conditions[patch] {
            Condition::Slip { velocity: None, .. } | Condition::Axis => {}
            Condition::Velocity(g)
            | Condition::Slip {
                velocity: Some(g), ..
            } if g.is_zero() => {}
            Condition::Velocity(g) | Condition::Inflow { velocity: g, .. } => {
                let (wall, g) = self.sample(g, |_| Point::ZERO, cell, face)?;
                given = self.hold(&wall, &g, l_on_wall, &mut rows);
                for (at, g) in wall.points.iter().zip(g) {
                    given.flux += at.weight * g.dot(at.normal);
                    given.turning += at.weight * g.cross(at.normal);
                }
            }
            Condition::Slip {
                velocity: Some(data),
                ..
            } => {
                /// Of the face's diameter.
                const STEP: f64 = 1e-3;
                let (wall, g) = self.sample(data, |_| Point::ZERO, cell, face)?;
                let step = STEP * space.mesh.simplex(cell).face(face).diameter();
                let with_slope = |(at, g): (&PointData, Point)| {
                    Ok([
                        g,
                        space.units.length * data.transposed_slope(at.position, at.normal, step)?,
                    ])
                };
                let g: Vec<[Point; 2]> = wall
                    .points
                    .iter()
                    .zip(g)
                    .map(with_slope)
                    .collect::<Result<_>>()?;
                given = self.hold(&wall, &g, l_on_moving_slip_wall, &mut rows);
                given.flux = wall
                    .points
                    .iter()
                    .zip(g)
                    .map(|(at, [g, _])| at.weight * g.dot(at.normal))
                    .sum();
            }
            Condition::Periodic { excess } => {
                let other = space.mesh.joined(cell, face).map_or(cell, |other| other.0);
                let share = (1.0 - space.lean(cell, other)) * excess / space.units.stress();
                let side = space.on_wall(cell, face, space.wall_rule(cell));
                side.test(0, &vec![share; side.points.len()], l_on_period, &mut rows);
            }
            Condition::Traction(t) => {
                let (opening, t) = self.sample(t, |normal| -self.datum * normal, cell, face)?;
                opening.test(0, &t, traction, &mut rows);
            }
            Condition::Pressure(p) | Condition::NormalFlow(p) => {
                let (opening, p) = self.sample(p, |_| self.datum * Point::X, cell, face)?;
                opening.test(
                    0,
                    &p,
                    |at, p, v| traction(at, &(-p.x * at.normal), v),
                    &mut rows,
                );
            }
        }
        Ok((rows, given))
    }

    /// Adds the terms of a given velocity to the rows, and returns their force and its moment.
    fn hold<G>(
        &self,
        wall: &Quadrature,
        g: &[G],
        term: impl Fn(&PointData, &G, &Trace) -> f64 + Copy,
        rows: &mut [Value],
    ) -> Given {
        wall.test(0, g, term, rows);
        let mut given = Given::default();
        for (at, g) in wall.points.iter().zip(g) {
            let along = |axis: Point| at.weight * term(at, g, &Trace::of_jumps(axis.extend(0.0)));
            let force = Point::from_array(Point::AXES.map(along));
            given.force += force;
            given.moment += self.space.arm(at.position).cross(force);
        }
        given
    }

    /// Points of a face that miss nothing narrow in the data, and the data there, less a part that goes with the normal.
    fn sample(
        &self,
        data: &Data,
        less: impl Fn(Point) -> Point,
        cell: usize,
        face: usize,
    ) -> Result<(Quadrature, Vec<Point>)> {
        let space = self.space;
        let wall = space.mesh.wall(cell, face);
        let is_even = space.varying(cell).is_none()
            && !space.swirls
            && !matches!(space.hold(cell, face), Some(Hold::Normal { .. }));
        if wall.bulge.is_none() && is_even {
            let moments = self.moments.of(data, less(wall.normal), cell, Some(face))?;
            return Ok((space.at_nodes(cell, Some(face)), moments));
        }
        let pieces = resolving(
            &data.program,
            wall.flat,
            |point| wall.over(point),
            finest_piece_of_face(space),
        );
        let quadrature = match pieces.len() {
            1 => space.on_wall(cell, face, space.wall_rule(cell)),
            _ => space.on_wall(
                cell,
                face,
                &space.wall_rule(cell).on_pieces(&wall.flat, &pieces),
            ),
        };
        let values = data
            .vectors(&quadrature.positions())?
            .into_iter()
            .zip(&quadrature.points);
        let values = values.map(|(value, at)| value - less(at.normal)).collect();
        Ok((quadrature, values))
    }
}

/// The median of the pressures that are given on Γ_N. A creeping flow is driven by differences so
/// far below an atmosphere that its round-off would drown them.
fn datum(mesh: &Mesh, problem: &Problem) -> f64 {
    let mut pressures = Vec::new();
    for (cell, face, patch) in mesh.boundary_faces() {
        let condition = &problem.conditions[patch];
        let (Condition::Traction(data) | Condition::Pressure(data) | Condition::NormalFlow(data)) =
            condition
        else {
            continue;
        };
        let wall = mesh.wall(cell, face);
        let spot = wall.spot(&wall.coordinates(wall.flat.centre()));
        let given = Point::from_array(data.unchecked(&[spot.point])[0]);
        pressures.push(match condition {
            Condition::Traction(_) => -given.dot(spot.normal),
            _ => given.x,
        });
    }
    pressures.retain(|pressure| pressure.is_finite());
    pressures.sort_by(f64::total_cmp);
    pressures.get(pressures.len() / 2).copied().unwrap_or(0.0)
}
