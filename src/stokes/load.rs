//! The right-hand side l, on every test function.

use super::problem::Data;
use super::{Condition, Discretization};
use crate::error::Result;
use crate::fem::basis::Basis;
use crate::fem::field::Value;
use crate::fem::quadrature::Rule;
use crate::fem::reference::tabulate;
use crate::geometry::{Point, Simplex};
use crate::linalg::small::Small;
use rayon::prelude::*;
use std::sync::OnceLock;

/// Data are integrated with a rule exact to this degree.
fn data_degree(order: usize) -> usize {
    2 * order + 6
}

/// A rule, with a basis tabulated at its points.
struct Tester(Rule, Small);

impl Tester {
    fn new(basis: &Basis, rule: Rule) -> Self {
        let values = tabulate(basis, rule.points.iter().copied());
        Self(rule, values)
    }

    /// `scale` times the mean of the data against each basis function.
    fn moments(&self, data: &Data, simplex: &Simplex, scale: f64) -> Result<Vec<Point>> {
        let (Self(rule, basis), mut moments) = (self, vec![Point::ZERO; self.1.columns]);
        for (q, value) in data.vectors(&rule.points_in(simplex))?.into_iter().enumerate() {
            let weighted = value * (rule.weights[q] * scale);
            moments.iter_mut().zip(basis.row(q)).for_each(|(moment, &basis)| *moment += weighted * basis);
        }
        Ok(moments)
    }
}

/// Integrates boundary data. Large faces get composite rules, so that a coarse mesh sees a narrow jet or ramp.
pub(super) struct FaceTesters {
    basis: Basis,
    /// By the number of halvings; each is made when it is first needed.
    testers: [OnceLock<Tester>; 9],
    /// The diameter below which a face is not divided.
    finest: f64,
}

impl FaceTesters {
    pub fn new(d: &Discretization) -> Self {
        let (basis, parts) =
            (Basis::new(d.mesh.dim - 1, d.reference.basis.degree), if d.mesh.dim == 2 { 250.0 } else { 13.0 });
        Self { basis, testers: Default::default(), finest: d.length / parts }
    }

    /// `scale` times the mean of the data against each basis function of the face.
    pub fn moments(&self, data: &Data, face: &Simplex, scale: f64) -> Result<Vec<Point>> {
        if data.program.is_zero() {
            return Ok(Vec::new());
        }
        let Basis { dim, degree, .. } = self.basis;
        let halvings = (dim * (face.diameter() / self.finest).log2().ceil() as usize).min(self.testers.len() - 1);
        let rule = || Rule::for_faces(dim + 1, data_degree(degree)).composite(dim, halvings);
        self.testers[halvings].get_or_init(|| Tester::new(&self.basis, rule())).moments(data, face, scale)
    }
}

impl Discretization<'_> {
    pub(super) fn load(&self) -> Result<Vec<Value>> {
        let (reference, dim, order) = (self.reference, self.mesh.dim, self.reference.basis.degree);
        let in_cells = Tester::new(&reference.basis, Rule::new(dim, data_degree(order)));
        let on_faces = FaceTesters::new(self);
        let (force, per_traction) = (&self.problem.force, self.length / self.problem.viscosity);
        let on_cell = |(number, load): (usize, &mut [Value])| -> Result<()> {
            let cell = &self.cells[number];
            if !force.program.is_zero() {
                // ∫ f·v
                let moments =
                    in_cells.moments(force, &self.mesh.simplex(number), cell.volume * per_traction * self.length)?;
                load.iter_mut().zip(moments).for_each(|(load, moment)| *load += moment.extend(0.0));
            }
            for (f, patch) in self.mesh.boundary_of(number) {
                let (face, nodes, side) = (&cell.faces[f], &reference.face_nodes[f], self.mesh.simplex(number).face(f));
                match &self.problem.conditions[patch] {
                    // ∫ t·v
                    Condition::Traction(t) => {
                        let moments = on_faces.moments(t, &side, face.area * per_traction)?;
                        nodes.iter().zip(moments).for_each(|(&node, t)| load[node] += t.extend(0.0));
                    }
                    // ∫ σ g·v + q g·n − g·(∇v) n
                    Condition::Velocity(g) => {
                        for (&node, g) in nodes.iter().zip(on_faces.moments(g, &side, face.area)?) {
                            load[node] += (g * face.penalty).extend(g.dot(face.normal));
                            for (derivative, gradient) in reference.derivative.iter().zip(&cell.gradients[1..]) {
                                let g = g.extend(0.0) * gradient.dot(face.normal);
                                load.iter_mut().zip(derivative.row(node)).for_each(|(load, &slope)| *load -= g * slope);
                            }
                        }
                    }
                }
            }
            Ok(())
        };
        let mut load = vec![Value::ZERO; self.nodes()];
        let outcomes = load.par_chunks_mut(reference.len()).enumerate().with_min_len(64).map(on_cell);
        outcomes.find_first(Result::is_err).unwrap_or(Ok(()))?;
        Ok(load)
    }
}
