//! L: the right-hand side l, on every test function.
//!
//! A term of l is the data times a polynomial that comes from the test function. So its integral
//! is a sum over the nodes, of the term with the data's moment in place of the data.

use super::given::Given;
use super::moments::{CellMoments, FaceMoments};
use super::special_load::SpecialLoad;
use crate::error::Result;
use crate::fem::field::Value;
use crate::fem::shapes::Shapes;
use crate::geometry::{Barycentric, Point};
use crate::stokes::cell::FaceKind;
use crate::stokes::discretization::Discretization;
use crate::stokes::point::{Flow, Trace};
use crate::stokes::problem::Condition;
use crate::stokes::special::WallRules;
use crate::stokes::terms::{l_in_cell, l_on_traction_face, l_on_velocity_face};
use rayon::prelude::*;

pub struct Load {
    pub values: Vec<Value>,
    /// For each of the mesh's boundary faces.
    pub given: Vec<Given>,
    /// The pressure that the unknowns are measured from, in the user's units.
    pub datum: f64,
    /// Of each free motion, in the flow that this load drives.
    pub amounts: Vec<f64>,
}

impl Load {
    pub fn new(d: &Discretization) -> Result<Self> {
        let mut load = Self {
            values: vec![Value::ZERO; d.nodes()],
            given: Vec::new(),
            datum: datum(d),
            amounts: Vec::new(),
        };
        if !d.problem.force.program.is_zero() {
            load.add_force(d)?;
        }
        load.add_boundary_data(d)?;
        load.balance(d);
        Ok(load)
    }

    /// Takes away any work on a motion that nothing resists, and finds the amounts of all.
    pub fn balance(&mut self, d: &Discretization) {
        let amounts = d
            .motions
            .iter()
            .map(|motion| motion.amount(&mut self.values));
        self.amounts = amounts.collect();
    }

    fn add_force(&mut self, d: &Discretization) -> Result<()> {
        const CELLS_A_TASK: usize = 64;
        let unit = d.unit().w / d.length;
        let moments = CellMoments::new(d, &d.problem.force);
        let in_cell = |(cell, rows): (usize, &mut [Value])| -> Result<()> {
            for (row, moment) in rows.iter_mut().zip(moments.of(cell)?) {
                let force = moment * (d.cells[cell].volume / unit);
                *row = by_component(|component| {
                    l_in_cell(force, &Flow::uniform(Value::AXES[component]))
                });
            }
            Ok(())
        };
        let cells = self.values.par_chunks_mut(d.reference.len()).enumerate();
        let outcomes = cells.with_min_len(CELLS_A_TASK).map(in_cell);
        outcomes.find_first(Result::is_err).unwrap_or(Ok(()))
    }

    fn add_boundary_data(&mut self, d: &Discretization) -> Result<()> {
        let faces: Vec<_> = d.mesh.boundary_faces().collect();
        let plain = PlainLoad {
            d,
            moments: FaceMoments::new(d),
            positions: d.reference.basis.positions().collect(),
            at_nodes: Shapes::new(&d.reference.basis, d.reference.basis.positions()),
            datum: self.datum,
        };
        let special = SpecialLoad {
            d,
            rules: WallRules::new(d.mesh, d.reference.basis.degree, d.frame()),
            datum: self.datum,
        };
        let of_face =
            |&(cell, face, patch): &(usize, usize, usize)| match d.cells[cell].faces[face].kind {
                FaceKind::Special => special.of_face(cell, face, patch),
                _ => plain.of_face(cell, face, patch),
            };
        let parts: Vec<Result<_>> = faces.par_iter().map(of_face).collect();
        for ((cell, ..), part) in faces.into_iter().zip(parts) {
            let (rows, given) = part?;
            let values = &mut self.values[cell * d.reference.len()..];
            values
                .iter_mut()
                .zip(rows)
                .for_each(|(value, row)| *value += row);
            self.given.push(given);
        }
        Ok(())
    }
}

/// The terms of l on flat faces.
struct PlainLoad<'a> {
    d: &'a Discretization<'a>,
    moments: FaceMoments,
    positions: Vec<Barycentric>,
    at_nodes: Shapes,
    datum: f64,
}

impl PlainLoad<'_> {
    /// What one face adds to the rows of its cell.
    fn of_face(&self, cell: usize, f: usize, patch: usize) -> Result<(Vec<Value>, Given)> {
        let d = self.d;
        let wall = d.mesh.wall(cell, f);
        let geometry = &d.cells[cell];
        let face = &geometry.faces[f];
        let condition = &d.problem.conditions[patch];
        let moments = match condition {
            Condition::Velocity(g) | Condition::Inflow { velocity: g, .. } => {
                self.moments.of(g, Point::ZERO, &wall.flat)?
            }
            Condition::Traction(t) => self.moments.of(t, -self.datum * wall.normal, &wall.flat)?,
            Condition::Pressure(p) => {
                let moments = self.moments.of(p, self.datum * Point::X, &wall.flat)?;
                moments.into_iter().map(|p| -p.x * wall.normal).collect()
            }
            Condition::Slip { .. } | Condition::Axis => Vec::new(),
        };
        let mut rows = vec![Value::ZERO; d.reference.len()];
        let mut given = Given::default();
        for (&node, moment) in d.reference.face_nodes[f].iter().zip(moments) {
            let data = moment * face.area;
            let term = |v: Flow| {
                if condition.is_open() {
                    l_on_traction_face(data / d.unit().w, &v)
                } else {
                    l_on_velocity_face(face, data, &Trace::on_boundary(&v, face.normal))
                }
            };
            for (row, shape) in rows.iter_mut().zip(self.at_nodes.at(node)) {
                *row += by_component(|component| {
                    term(Flow::basis(shape, component, &geometry.gradients))
                });
            }
            if !condition.is_open() {
                given.add(d, wall.cell.point(&self.positions[node]), face.normal, data);
            }
        }
        Ok((rows, given))
    }
}

#[inline(always)]
fn by_component(term: impl Fn(usize) -> f64) -> Value {
    Value::new(term(0), term(1), term(2), term(3))
}

/// The median of the pressures that are given on Γ_N. A creeping flow is driven by differences so
/// far below an atmosphere that its round-off would drown them.
fn datum(d: &Discretization) -> f64 {
    let mut pressures = Vec::new();
    for (cell, face, patch) in d.mesh.boundary_faces() {
        let condition = &d.problem.conditions[patch];
        let (Condition::Traction(data) | Condition::Pressure(data)) = condition else {
            continue;
        };
        let wall = d.mesh.wall(cell, face);
        let spot = wall.spot(&wall.coordinates(wall.flat.centre()));
        let given = Point::from_array(data.unchecked(&[spot.point])[0]);
        pressures.push(match condition {
            Condition::Pressure(_) => given.x,
            _ => -given.dot(spot.normal),
        });
    }
    pressures.retain(|pressure| pressure.is_finite());
    pressures.sort_by(f64::total_cmp);
    pressures.get(pressures.len() / 2).copied().unwrap_or(0.0)
}
