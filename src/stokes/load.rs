//! The right-hand side l, on every test function.

use super::features::resolving;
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

/// Rough data are integrated on pieces no larger than this, which samples them about every 0.1 % of the domain in
/// the plane and every 1 % in space.
fn finest_piece(d: &Discretization) -> f64 {
    d.length / if d.mesh.dim == 2 { 250.0 } else { 13.0 }
}

/// A rule, with a basis tabulated at its points.
struct Tester(Rule, Small);

impl Tester {
    fn new(basis: &Basis, rule: Rule) -> Self {
        let values = tabulate(basis, rule.points.iter().copied());
        Self(rule, values)
    }

    /// The mean of the data, less a constant, against each basis function.
    fn moments(&self, data: &Data, less: Point, simplex: &Simplex) -> Result<Vec<Point>> {
        let (Self(rule, basis), mut moments) = (self, vec![Point::ZERO; self.1.columns]);
        for (q, value) in data
            .vectors(&rule.points_in(simplex))?
            .into_iter()
            .enumerate()
        {
            let weighted = (value - less) * rule.weights[q];
            moments
                .iter_mut()
                .zip(basis.row(q))
                .for_each(|(moment, &basis)| *moment += weighted * basis);
        }
        Ok(moments)
    }
}

/// Integrates boundary data. Large faces get composite rules, so that a coarse mesh sees a narrow jet or ramp.
struct FaceTesters {
    basis: Basis,
    /// By the number of halvings; each is made when it is first needed.
    testers: [OnceLock<Tester>; 9],
    /// The diameter below which a face is not divided.
    finest: f64,
}

impl FaceTesters {
    fn new(d: &Discretization) -> Self {
        let basis = Basis::new(d.mesh.dim - 1, d.reference.basis.degree);
        Self {
            basis,
            testers: Default::default(),
            finest: finest_piece(d),
        }
    }

    /// The mean of the data, less a constant, against each basis function of the face.
    fn moments(&self, data: &Data, less: Point, face: &Simplex) -> Result<Vec<Point>> {
        if data.program.is_zero() && less == Point::ZERO {
            return Ok(Vec::new());
        }
        let Basis { dim, degree, .. } = self.basis;
        let whole = || Rule::for_faces(dim + 1, data_degree(degree));
        let pieces = resolving(&data.program, *face, self.finest);
        if pieces
            .iter()
            .any(|piece| piece.diameter() < 0.25 * self.finest.min(face.diameter()))
        {
            return Tester::new(&self.basis, whole().on_pieces(face, &pieces))
                .moments(data, less, face);
        }
        let halvings = (dim * (face.diameter() / self.finest).log2().ceil() as usize)
            .min(self.testers.len() - 1);
        let tester = || Tester::new(&self.basis, whole().composite(dim, halvings));
        self.testers[halvings]
            .get_or_init(tester)
            .moments(data, less, face)
    }
}

pub(super) struct Load {
    pub values: Vec<Value>,
    /// The mean of g or t on each of the mesh's boundary faces.
    pub boundary_means: Vec<Point>,
    /// The pressure that the unknowns are measured from, in the user's units.
    pub datum: f64,
}

impl Discretization<'_> {
    /// The median of the pressures that are given on Γ_N. A creeping flow is driven by differences so far below an
    /// atmosphere that its round-off would drown them.
    fn datum(&self) -> f64 {
        let mut pressures = Vec::new();
        for (cell, face, patch) in self.mesh.boundary_faces() {
            if let Condition::Traction(traction) = &self.problem.conditions[patch] {
                let simplex = self.mesh.simplex(cell);
                let [given] = traction
                    .program
                    .evaluate::<3>(&[simplex.face(face).centre()])[..]
                else {
                    continue;
                };
                pressures.push(-Point::from_array(given).dot(simplex.normal(face)));
            }
        }
        pressures.retain(|pressure| pressure.is_finite());
        pressures.sort_by(f64::total_cmp);
        pressures.get(pressures.len() / 2).copied().unwrap_or(0.0)
    }

    pub(super) fn load(&self) -> Result<Load> {
        let (reference, dim, order) = (self.reference, self.mesh.dim, self.reference.basis.degree);
        let (force, per_traction) = (&self.problem.force, self.length / self.problem.viscosity);
        let mut values = vec![Value::ZERO; self.nodes()];
        if !force.program.is_zero() {
            // ∫ f·v
            let tester = Tester::new(&reference.basis, Rule::new(dim, data_degree(order)));
            let rough = force.program.rough_ranges(self.mesh.bounds).is_some();
            let on_cell = |(cell, load): (usize, &mut [Value])| -> Result<()> {
                let scale = self.cells[cell].volume * per_traction * self.length;
                let simplex = self.mesh.simplex(cell);
                let pieces = if rough {
                    resolving(&force.program, simplex, finest_piece(self))
                } else {
                    Vec::new()
                };
                let divided = (pieces.len() > 1)
                    .then(|| Tester::new(&reference.basis, tester.0.on_pieces(&simplex, &pieces)));
                let moments =
                    divided
                        .as_ref()
                        .unwrap_or(&tester)
                        .moments(force, Point::ZERO, &simplex)?;
                load.iter_mut()
                    .zip(moments)
                    .for_each(|(load, moment)| *load = moment.extend(0.0) * scale);
                Ok(())
            };
            let outcomes = values
                .par_chunks_mut(reference.len())
                .enumerate()
                .with_min_len(64)
                .map(on_cell);
            outcomes.find_first(Result::is_err).unwrap_or(Ok(()))?;
        }

        let (testers, faces) = (
            FaceTesters::new(self),
            self.mesh.boundary_faces().collect::<Vec<_>>(),
        );
        let datum = self.datum();
        let on_face = |&(cell, f, patch): &(usize, usize, usize)| {
            let simplex = self.mesh.simplex(cell);
            match &self.problem.conditions[patch] {
                Condition::Velocity(data) => testers.moments(data, Point::ZERO, &simplex.face(f)),
                Condition::Traction(data) => {
                    testers.moments(data, -datum * simplex.normal(f), &simplex.face(f))
                }
            }
        };
        let all_moments: Vec<Result<Vec<Point>>> = faces.par_iter().map(on_face).collect();
        let mut boundary_means = Vec::with_capacity(faces.len());
        for ((number, f, patch), moments) in faces.into_iter().zip(all_moments) {
            let (cell, load, moments) = (
                &self.cells[number],
                &mut values[number * reference.len()..],
                moments?,
            );
            let face = &cell.faces[f];
            boundary_means.push(moments.iter().sum());
            for (&node, data) in reference.face_nodes[f]
                .iter()
                .zip(moments.iter().map(|&moment| moment * face.area))
            {
                match &self.problem.conditions[patch] {
                    // ∫ t·v
                    Condition::Traction(_) => load[node] += data.extend(0.0) * per_traction,
                    // ∫ σ g·v + q g·n − g·(∇v) n
                    Condition::Velocity(_) => {
                        load[node] += (data * face.penalty).extend(data.dot(face.normal));
                        for (derivative, gradient) in
                            reference.derivative.iter().zip(&cell.gradients[1..])
                        {
                            let g = data.extend(0.0) * gradient.dot(face.normal);
                            load.iter_mut()
                                .zip(derivative.row(node))
                                .for_each(|(load, &slope)| *load -= g * slope);
                        }
                    }
                }
            }
        }
        Ok(Load {
            values,
            boundary_means,
            datum,
        })
    }
}
