//! The distance of a discrete flow from the exact one.

use crate::control::Control;
use crate::error::Result;
use crate::fem::field::{Field, Value, combination, gradient};
use crate::fem::quadrature::{Rule, subdivide};
use crate::fem::reference::tabulate;
use crate::fem::sites::Site;
use crate::geometry::{Point, Simplex};
use crate::linalg::small::Small;
use crate::mesh::Location;
use crate::stokes::cell::FaceKind;
use crate::stokes::discretization::Discretization;
use crate::stokes::element::{Method, Norm};
use crate::stokes::forms::shares::SquaredNorm;
use crate::stokes::frame::Frame;
use crate::stokes::point::{Flow, Trace};
use crate::stokes::problem::{Condition, Data};
use crate::stokes::special::WallRules;
use crate::stokes::terms::{Slip, norm_in_cell, norm_on_slip_face, norm_on_velocity_face};
use glam::DMat3;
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

/// Over a cell or a piece of it, in the user's units. The constants below say which is which.
type Integrals = [f64; 6];
/// |u − u_h|²
const VELOCITY: usize = 0;
/// |∇(u − u_h)|²
const GRADIENT: usize = 1;
/// (p − p_h)²
const PRESSURE: usize = 2;
/// p − p_h
const DIFFERENCE: usize = 3;
const MEASURE: usize = 4;
/// The exact flow's own squared norm, which sets the size of round-off.
const ENERGY: usize = 5;

/// The three norms, and each cell's share of the last one's square.
pub(crate) fn error_norms(
    d: &Discretization,
    exact: &Data,
    flow: &Field,
    control: &Control,
) -> Result<(Errors, Vec<f64>)> {
    // So that runs can be compared, all are measured with β = 1 and with no regard for flat cells.
    let as_published = Method {
        norm: Norm::Paper,
        beta: 1.0,
        ..d.method
    };
    let d = &Discretization::for_measuring(d.mesh, d.problem, as_published);
    let comparison = Comparison::new(d, exact, flow)?;
    let suspect = suspect_vertices(d, exact);
    let of_cell = |cell: usize| {
        control.check()?;
        let integrals = if d
            .mesh
            .vertices(cell)
            .iter()
            .any(|&vertex| suspect[vertex as usize])
        {
            comparison.integrate_carefully(cell)
        } else {
            comparison.integrate(cell, None, &comparison.rough)
        };
        let in_caps = comparison.in_caps(cell)?;
        let integrals = integrals?;
        Ok((
            std::array::from_fn(|i| integrals[i] + in_caps[i]),
            comparison.on_faces(cell)?,
        ))
    };
    let cells: Vec<Result<(Integrals, f64)>> =
        (0..d.cells.len()).into_par_iter().map(of_cell).collect();
    let cells: Vec<(Integrals, f64)> = cells.into_iter().collect::<Result<_>>()?;

    let total = |which: usize| cells.iter().map(|cell| cell.0[which]).sum::<f64>();
    let means = d
        .enclosures
        .means(|cell| [cells[cell].0[DIFFERENCE], cells[cell].0[MEASURE]]);
    let pressure = |cell: usize| {
        let of = &cells[cell].0;
        let mean = d
            .enclosures
            .of(cell)
            .map_or(0.0, |enclosure| means[enclosure]);
        (of[PRESSURE] - 2.0 * mean * of[DIFFERENCE] + mean * mean * of[MEASURE]).max(0.0)
    };
    let viscosity = d.problem.viscosity;
    let share = |cell: usize| {
        let (of, faces) = &cells[cell];
        viscosity * of[GRADIENT].max(0.0) + pressure(cell) / viscosity + faces
    };
    let shares: Vec<f64> = (0..cells.len()).map(share).collect();
    let errors = Errors {
        velocity_l2: total(VELOCITY).max(0.0).sqrt(),
        pressure_l2: (0..cells.len()).map(pressure).sum::<f64>().sqrt(),
        dg: shares.iter().sum::<f64>().sqrt(),
    };
    Ok((errors, shares))
}

/// Solutions are singular at corners of the boundary, or where a formula fails.
fn suspect_vertices(d: &Discretization, exact: &Data) -> Vec<bool> {
    let at_vertices = exact.program.evaluate::<16>(&d.mesh.points);
    let fails = |values: &[f64; 16]| !values.iter().all(|value| value.is_finite());
    let mut suspect: Vec<bool> = at_vertices.iter().map(fails).collect();
    for (cell, face, _) in d.mesh.boundary_faces() {
        for (corner, &vertex) in d.mesh.vertices(cell).iter().enumerate() {
            suspect[vertex as usize] |= corner != face;
        }
    }
    suspect
}

/// A rule, with the basis tabulated at its points in the whole cell.
struct Sampler {
    rule: Rule,
    basis: Small,
}

struct Comparison<'a> {
    d: &'a Discretization<'a>,
    exact: &'a Data,
    flow: &'a Field,
    /// For each piece of the mesh, a first guess of the pressures' difference in mean, taken out early to spare digits.
    offsets: Vec<f64>,
    rough: Sampler,
    fine: Sampler,
    faces: SquaredNorm<'a>,
    /// In the user's units.
    walls: WallRules,
}

impl<'a> Comparison<'a> {
    fn new(d: &'a Discretization<'a>, exact: &'a Data, flow: &'a Field) -> Result<Self> {
        let sampler = |degree| {
            let rule = Rule::new(d.mesh.dim, degree);
            Sampler {
                basis: tabulate(&d.reference.basis, rule.points.iter().copied()),
                rule,
            }
        };
        let degree = 2 * d.reference.basis.degree + 4;
        let mut comparison = Self {
            d,
            exact,
            flow,
            offsets: vec![0.0; d.mesh.pieces().count()],
            rough: sampler(degree),
            fine: sampler(degree + 2),
            faces: SquaredNorm::new(d, degree + 2),
            walls: WallRules::new(
                d.mesh,
                d.reference.basis.degree + 1,
                Frame {
                    length: 1.0,
                    ..d.frame()
                },
            ),
        };
        for (piece, &cell) in d.mesh.pieces().first_cells.iter().enumerate() {
            if d.enclosures.of(cell).is_some() {
                let integrals = comparison.integrate(cell, None, &comparison.rough)?;
                comparison.offsets[piece] = integrals[DIFFERENCE] / integrals[MEASURE];
            }
        }
        Ok(comparison)
    }

    /// The discrete flow's derivatives along x, y and z, at each node of a cell.
    fn nodal_gradients(&self, cell: usize) -> Vec<[Value; 3]> {
        let gradients = self.d.mesh.simplex(cell).gradients();
        let values = self.flow.on(cell);
        let slope = |edge: usize, node| match self.d.reference.derivative.get(edge) {
            Some(derivative) => combination(values, derivative.row(node).iter().copied()),
            None => Value::ZERO,
        };
        let at_node = |node| gradient([0, 1, 2].map(|edge| slope(edge, node)), &gradients);
        (0..values.len()).map(at_node).collect()
    }

    /// Over a cell, or over a piece of it.
    fn integrate(
        &self,
        cell: usize,
        piece: Option<&Simplex>,
        sampler: &Sampler,
    ) -> Result<Integrals> {
        let simplex = self.d.mesh.simplex(cell);
        let region = piece.unwrap_or(&simplex);
        let points = sampler.rule.points_in(region);
        let in_cell = points.iter().map(|&point| simplex.barycentric(point));
        let on_piece = piece.map(|_| tabulate(&self.d.reference.basis, in_cell));
        let basis = on_piece.as_ref().unwrap_or(&sampler.basis);
        let measure = region.measure();
        self.sum(cell, &points, basis, |point| {
            sampler.rule.weights[point] * measure * self.walls.frame.sweep(points[point])
        })
    }

    fn in_caps(&self, cell: usize) -> Result<Integrals> {
        let mesh = self.d.mesh;
        let walls = mesh
            .boundary_of(cell)
            .map(|(face, _)| mesh.wall(cell, face));
        let sites: Vec<Site> = walls.flat_map(|wall| self.walls.in_cap(&wall)).collect();
        if sites.is_empty() {
            return Ok(Integrals::default());
        }
        let points: Vec<Point> = sites.iter().map(|site| site.point).collect();
        let basis = tabulate(&self.d.reference.basis, sites.iter().map(|site| site.at));
        self.sum(cell, &points, &basis, |point| sites[point].weight)
    }

    /// Over points at which a cell's basis has these values.
    fn sum(
        &self,
        cell: usize,
        points: &[Point],
        basis: &Small,
        weight: impl Fn(usize) -> f64,
    ) -> Result<Integrals> {
        let nodal_gradients = self.nodal_gradients(cell);
        let diameter = self.d.mesh.simplex(cell).diameter();
        let offset = self.offsets[self.d.mesh.pieces().of(cell)];

        let mut sums = [0.0; 6];
        for (point, exact) in self.exact.evaluate::<16>(points)?.iter().enumerate() {
            let [mut value, mut slopes @ ..] =
                std::array::from_fn::<_, 4, _>(|i| Value::from_slice(&exact[4 * i..]));
            let hoop = self.walls.frame.hoop(points[point]);
            let exact = Flow::new(value, slopes).with_hoop(hoop);
            for (node, &weight) in basis.row(point).iter().enumerate() {
                value -= self.flow.on(cell)[node] * weight;
                for (slope, at_node) in slopes.iter_mut().zip(nodal_gradients[node]) {
                    *slope -= at_node * weight;
                }
            }
            let error = Flow::new(value - Value::W * offset, slopes).with_hoop(hoop);
            let of_error = norm_in_cell(&error, &error);
            let of_exact = norm_in_cell(&exact, &exact);
            let mut terms = [0.0; 6];
            terms[VELOCITY] = error.velocity.length_squared();
            terms[GRADIENT] = of_error.x;
            terms[PRESSURE] = of_error.y;
            terms[DIFFERENCE] = error.pressure;
            terms[MEASURE] = 1.0;
            terms[ENERGY] = of_exact.x
                + exact.velocity.length_squared() / diameter.powi(2)
                + of_exact.y / self.d.problem.viscosity.powi(2);
            for (sum, term) in sums.iter_mut().zip(terms) {
                *sum += term * weight(point);
            }
        }
        Ok(sums)
    }

    /// Subdivides the cell until the two rules agree.
    fn integrate_carefully(&self, cell: usize) -> Result<Integrals> {
        /// Of the squared error, and of the exact flow's squared norm.
        const TOLERANCE: f64 = 3e-4;
        const ROUND_OFF: f64 = 1e-24;
        const MOST_HALVINGS: usize = 100;
        let simplex = self.d.mesh.simplex(cell);
        let squared_error = |of: &Integrals| {
            let pressure = of[PRESSURE] - of[DIFFERENCE].powi(2) / of[MEASURE];
            of[GRADIENT] + pressure / self.d.problem.viscosity.powi(2)
        };
        let both = |(), piece: &Simplex| {
            let piece = Some(piece).filter(|piece| piece.corners != simplex.corners);
            let rough = self.integrate(cell, piece, &self.rough)?;
            let fine = self.integrate(cell, piece, &self.fine)?;
            Ok((fine, (squared_error(&rough) - squared_error(&fine)).abs()))
        };
        let good = |total: &Integrals, doubt| {
            doubt <= TOLERANCE * squared_error(total) + ROUND_OFF * total[ENERGY]
        };
        subdivide([((), simplex)], both, good, MOST_HALVINGS)
    }

    /// The cell's share of the face terms of the squared norm.
    fn on_faces(&self, cell: usize) -> Result<f64> {
        let d = self.d;
        let can_jump =
            d.method.element.is_discontinuous() || d.method.element.pressure_order() == 0;
        let mut share = 0.0;
        for (f, face) in d.cells[cell].faces.iter().enumerate() {
            let points = self.faces.face_rule.points.len();
            // The exact flow has no jumps inside the domain, and on Γ_D its jump is its value.
            let exact_jumps = match face.kind {
                FaceKind::Interior { .. } if can_jump => vec![[0.0; 4]; points],
                FaceKind::Velocity => {
                    let side = d.mesh.simplex(cell).face(f);
                    self.exact
                        .evaluate::<4>(&self.faces.face_rule.points_in(&side))?
                }
                _ => continue,
            };
            let jumps = self
                .faces
                .jumps(cell, f, &self.flow.values)
                .zip(exact_jumps);
            let errors = jumps.map(|(jump, exact)| (Value::from(exact) - jump) / d.unit());
            share += face.weight() * self.faces.on_face(face, errors).element_sum();
        }
        Ok(share * d.unit_of_energy() + self.on_special_faces(cell)?)
    }

    fn on_special_faces(&self, cell: usize) -> Result<f64> {
        let d = self.d;
        let mut share = 0.0;
        for (f, patch) in d.mesh.boundary_of(cell) {
            let face = &d.cells[cell].faces[f];
            let condition = &d.problem.conditions[patch];
            if face.kind != FaceKind::Special || condition.is_open() {
                continue;
            }
            let sites = self.walls.on_wall(&d.mesh.wall(cell, f));
            let points: Vec<Point> = sites.iter().map(|site| site.point).collect();
            for (site, exact) in sites.iter().zip(self.exact.evaluate::<4>(&points)?) {
                let error = Trace::of_jumps(
                    Value::from(exact) - self.flow.value(&Location { cell, at: site.at }),
                );
                let parts = match condition {
                    Condition::Slip { length } => {
                        let slip = Slip {
                            friction: d.length / length,
                            curvature: DMat3::ZERO,
                        };
                        norm_on_slip_face(&face.facing(site.normal), &slip, &error, &error)
                    }
                    _ => norm_on_velocity_face(face, &error, &error),
                };
                share += site.weight * parts.x;
            }
        }
        Ok(share * d.problem.viscosity / d.length)
    }
}
