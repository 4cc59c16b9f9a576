//! The distance of a discrete flow from the exact one.

use super::discretization::FaceKind;
use super::problem::Data;
use super::{Discretization, Method, Norm};
use crate::control::Control;
use crate::error::Result;
use crate::fem::field::{Field, Value, combination, gradient};
use crate::fem::quadrature::{Rule, subdivide};
use crate::fem::reference::tabulate;
use crate::geometry::{Barycentric, Simplex, from_face};
use crate::linalg::small::Small;
use crate::mesh::Location;
use rayon::prelude::*;

/// The error of a level against the exact solution.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Errors {
    /// ‖u − u_h‖ in L².
    pub velocity_l2: f64,
    /// ‖p − p_h‖ in L², with the mean removed where the boundary leaves it free.
    pub pressure_l2: f64,
    /// Both in the norm of the test space.
    pub dg: f64,
}

/// Integrals of |u − u_h|², |∇(u − u_h)|², (p − p_h)² and p − p_h; the measure; the exact flow's own energy.
type Integrals = [f64; 6];

/// A rule, with the basis tabulated at its points in the whole cell.
struct Sampler(Rule, Small);

struct Comparison<'a> {
    d: &'a Discretization<'a>,
    exact: &'a Data,
    flow: &'a Field,
    /// A first guess of the pressures' difference in mean, taken out early to spare digits.
    offset: f64,
    rules: [Sampler; 2],
    face_rule: Rule,
}

impl Discretization<'_> {
    /// The three norms, and each cell's share of the last one's square.
    pub fn errors(
        &self,
        exact: &Data,
        flow: &Field,
        control: &Control,
    ) -> Result<(Errors, Vec<f64>)> {
        if self.has_flat_cells() {
            let as_published = Method {
                norm: Norm::Paper,
                ..self.method
            };
            return Discretization::new(self.mesh, self.problem, as_published)
                .errors(exact, flow, control);
        }
        let (mesh, degree, viscosity) = (
            self.mesh,
            2 * self.reference.basis.degree + 4,
            self.problem.viscosity,
        );
        let sampler = |degree| {
            let rule = Rule::new(mesh.dim, degree);
            let table = tabulate(&self.reference.basis, rule.points.iter().copied());
            Sampler(rule, table)
        };
        let (rules, face_rule) = (
            [sampler(degree), sampler(degree + 2)],
            Rule::new(mesh.dim - 1, degree + 2),
        );
        let mut comparison = Comparison {
            d: self,
            exact,
            flow,
            offset: 0.0,
            rules,
            face_rule,
        };
        let enclosed = self.problem.is_enclosed();
        if enclosed {
            let integrals = comparison.integrate(0, None, 0)?;
            comparison.offset = integrals[3] / integrals[4];
        }
        // Solutions are singular at corners of the boundary, or where a formula fails.
        let at_vertices = exact.program.evaluate::<16>(&mesh.points);
        let mut suspect: Vec<bool> = at_vertices
            .iter()
            .map(|values| !values.iter().all(|v| v.is_finite()))
            .collect();
        for (cell, face, _) in mesh.boundary_faces() {
            (0..=mesh.dim)
                .filter(|&v| v != face)
                .for_each(|v| suspect[mesh.vertices(cell)[v] as usize] = true);
        }
        let on_cell = |cell: usize| {
            control.check()?;
            let careful = mesh.vertices(cell).iter().any(|&v| suspect[v as usize]);
            let integrals = if careful {
                comparison.integrate_carefully(cell)
            } else {
                comparison.integrate(cell, None, 0)
            };
            Ok((integrals?, comparison.on_faces(cell)?))
        };
        let cells: Vec<Result<(Integrals, f64)>> =
            (0..mesh.cells.len()).into_par_iter().map(on_cell).collect();
        let cells: Vec<(Integrals, f64)> = cells.into_iter().collect::<Result<_>>()?;
        let total = |i: usize| cells.iter().map(|cell| cell.0[i]).sum::<f64>();
        let mean = if enclosed { total(3) / total(4) } else { 0.0 };
        let pressure = |i: &Integrals| (i[2] - 2.0 * mean * i[3] + mean * mean * i[4]).max(0.0);
        let shares: Vec<f64> = cells
            .iter()
            .map(|(i, faces)| viscosity * i[1] + pressure(i) / viscosity + faces)
            .collect();
        let pressure_l2 = cells
            .iter()
            .map(|cell| pressure(&cell.0))
            .sum::<f64>()
            .sqrt();
        Ok((
            Errors {
                velocity_l2: total(0).sqrt(),
                pressure_l2,
                dg: shares.iter().sum::<f64>().sqrt(),
            },
            shares,
        ))
    }
}

impl Comparison<'_> {
    /// Over a cell, or over a piece of it, with one of the two rules.
    fn integrate(&self, cell: usize, piece: Option<&Simplex>, rule: usize) -> Result<Integrals> {
        let (reference, simplex, Sampler(rule, table)) = (
            self.d.reference,
            self.d.mesh.simplex(cell),
            &self.rules[rule],
        );
        let (gradients, values, viscosity) = (
            simplex.gradients(),
            self.flow.on(cell),
            self.d.problem.viscosity,
        );
        let slope = |a: usize, i| {
            reference.derivative.get(a).map_or(Value::ZERO, |d| {
                combination(values, d.row(i).iter().copied())
            })
        };
        let nodal: Vec<[Value; 3]> = (0..values.len())
            .map(|i| gradient([0, 1, 2].map(|a| slope(a, i)), &gradients))
            .collect();
        let (points, measure) = (
            rule.points_in(piece.unwrap_or(&simplex)),
            piece.unwrap_or(&simplex).measure(),
        );
        let own_table = piece.map(|_| {
            tabulate(
                &reference.basis,
                points.iter().map(|&p| simplex.barycentric(p)),
            )
        });
        let mut sums = [0.0; 6];
        for (q, exact) in self.exact.evaluate::<16>(&points)?.iter().enumerate() {
            let exact: [Value; 4] = std::array::from_fn(|i| Value::from_slice(&exact[4 * i..]));
            let mut error = exact;
            for ((&basis, &value), slopes) in own_table
                .as_ref()
                .unwrap_or(table)
                .row(q)
                .iter()
                .zip(values)
                .zip(&nodal)
            {
                error[0] -= value * basis;
                (0..3).for_each(|c| error[c + 1] -= slopes[c] * basis);
            }
            let steepness = |of: &[Value; 4]| {
                of[1..]
                    .iter()
                    .map(|slope| slope.truncate().length_squared())
                    .sum::<f64>()
            };
            let (p, speed) = (
                error[0].w - self.offset,
                exact[0].truncate().length_squared() / simplex.diameter().powi(2),
            );
            let energy = steepness(&exact) + speed + (exact[0].w / viscosity).powi(2);
            let terms = [
                error[0].truncate().length_squared(),
                steepness(&error),
                p * p,
                p,
                1.0,
                energy,
            ];
            sums.iter_mut()
                .zip(terms)
                .for_each(|(sum, term)| *sum += term * rule.weights[q] * measure);
        }
        Ok(sums)
    }

    /// Subdivides the cell until the two rules agree.
    fn integrate_carefully(&self, cell: usize) -> Result<Integrals> {
        let (simplex, viscosity) = (self.d.mesh.simplex(cell), self.d.problem.viscosity);
        let energy = |i: &Integrals| i[1] + (i[2] - i[3] * i[3] / i[4]) / viscosity.powi(2);
        let both = |(), piece: &Simplex| {
            let piece = Some(piece).filter(|piece| piece.corners != simplex.corners);
            let (rough, fine) = (
                self.integrate(cell, piece, 0)?,
                self.integrate(cell, piece, 1)?,
            );
            Ok((fine, (energy(&rough) - energy(&fine)).abs()))
        };
        subdivide(
            [((), simplex)],
            both,
            |total, error| error <= 3e-4 * energy(total) + 1e-24 * total[5],
            100,
        )
    }

    /// The cell's share of the face terms of the squared norm, with β = 1.
    fn on_faces(&self, cell: usize) -> Result<f64> {
        let (d, mut sum) = (self.d, 0.0);
        let broken = d.method.element.is_discontinuous();
        for (f, face) in d.cells[cell].faces.iter().enumerate() {
            let value = |cell: usize, f: usize, at: &Barycentric| {
                self.flow.value(&Location {
                    cell,
                    at: from_face(at, f),
                })
            };
            let outside: Vec<Value> = match face.kind {
                FaceKind::Interior { cell, face } if broken => self
                    .face_rule
                    .points
                    .iter()
                    .map(|at| value(cell as usize, face as usize, at))
                    .collect(),
                FaceKind::Velocity => {
                    let points = self.face_rule.points_in(&d.mesh.simplex(cell).face(f));
                    self.exact
                        .evaluate::<4>(&points)?
                        .into_iter()
                        .map(Value::from)
                        .collect()
                }
                FaceKind::Interior { cell: other, .. }
                    if d.method.element.pressure_order() == 0 =>
                {
                    let jump =
                        (self.flow.on(cell)[0].w - self.flow.on(other as usize)[0].w) / d.unit().w;
                    sum += face.share() * face.area * face.size * jump * jump;
                    continue;
                }
                _ => continue,
            };
            let weights =
                glam::DVec3::splat(d.method.penalty / face.size).extend(face.jump_weights().w);
            for ((at, weight), outside) in self
                .face_rule
                .points
                .iter()
                .zip(&self.face_rule.weights)
                .zip(outside)
            {
                let jump = (value(cell, f, at) - outside) / d.unit();
                sum += face.share() * face.area * weight * weights.dot(jump * jump);
            }
        }
        Ok(sum * d.unit_of_energy())
    }
}
