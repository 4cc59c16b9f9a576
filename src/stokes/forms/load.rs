//! L: the right-hand side l, on every test function.
//!
//! A term of l is the data times a polynomial that comes from the test function. So its integral
//! is a sum over the nodes, of the term with the data's moment in place of the data.

use super::moments::{CellMoments, FaceMoments};
use super::point::{Flow, Trace};
use super::terms::{l_in_cell, l_on_traction_face, l_on_velocity_face};
use crate::error::Result;
use crate::fem::field::Value;
use crate::fem::shapes::Shapes;
use crate::geometry::Point;
use crate::stokes::discretization::Discretization;
use crate::stokes::problem::Condition;
use rayon::prelude::*;

pub struct Load {
    pub values: Vec<Value>,
    /// The mean of g or t on each of the mesh's boundary faces.
    pub boundary_means: Vec<Point>,
    /// The pressure that the unknowns are measured from, in the user's units.
    pub datum: f64,
}

impl Load {
    pub fn new(d: &Discretization) -> Result<Self> {
        let mut load = Self {
            values: vec![Value::ZERO; d.nodes()],
            boundary_means: Vec::new(),
            datum: datum(d),
        };
        if !d.problem.force.program.is_zero() {
            load.add_force(d)?;
        }
        load.add_boundary_data(d)?;
        Ok(load)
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
        let moments = FaceMoments::new(d);
        let moments_on = |&(cell, f, patch): &(usize, usize, usize)| {
            let simplex = d.mesh.simplex(cell);
            match &d.problem.conditions[patch] {
                Condition::Velocity(g) => moments.of(g, Point::ZERO, &simplex.face(f)),
                Condition::Traction(t) => {
                    moments.of(t, -self.datum * simplex.normal(f), &simplex.face(f))
                }
            }
        };
        let all_moments: Vec<Result<Vec<Point>>> = faces.par_iter().map(moments_on).collect();

        let at_nodes = Shapes::new(&d.reference.basis, d.reference.basis.positions());
        for ((cell, f, patch), moments) in faces.into_iter().zip(all_moments) {
            let moments = moments?;
            self.boundary_means.push(moments.iter().sum());
            let geometry = &d.cells[cell];
            let face = &geometry.faces[f];
            let rows = &mut self.values[cell * d.reference.len()..];
            for (&node, moment) in d.reference.face_nodes[f].iter().zip(moments) {
                let data = moment * face.area;
                let term = |v: Flow| match d.problem.conditions[patch] {
                    Condition::Velocity(_) => {
                        l_on_velocity_face(face, data, &Trace::on_boundary(&v, face.normal))
                    }
                    Condition::Traction(_) => l_on_traction_face(data / d.unit().w, &v),
                };
                for (row, shape) in rows.iter_mut().zip(at_nodes.at(node)) {
                    *row += by_component(|component| {
                        term(Flow::basis(shape, component, &geometry.gradients))
                    });
                }
            }
        }
        Ok(())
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
        if let Condition::Traction(traction) = &d.problem.conditions[patch] {
            let simplex = d.mesh.simplex(cell);
            let given = traction
                .program
                .evaluate::<3>(&[simplex.face(face).centre()])[0];
            pressures.push(-Point::from_array(given).dot(simplex.normal(face)));
        }
    }
    pressures.retain(|pressure| pressure.is_finite());
    pressures.sort_by(f64::total_cmp);
    pressures.get(pressures.len() / 2).copied().unwrap_or(0.0)
}
