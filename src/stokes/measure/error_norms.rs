//! The distance of a discrete flow from the exact one.

use crate::control::Control;
use crate::error::Result;
use crate::fem::field::{Field, Value};
use crate::fem::quadrature::subdivide;
use crate::geometry::Simplex;
use crate::stokes::data::Data;
use crate::stokes::discretization::Discretization;
use crate::stokes::method::{Method, Norm};
use crate::stokes::operator::Quadrature;
use crate::stokes::point::{Flow, Trace};
use crate::stokes::terms::{norm_in_cell, norm_on_wall};
use crate::stokes::test_space::{FaceKind, Hold, TestSpace};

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

/// Integrals over a cell or a piece of it. The constants below say which is which.
type Integrals = [f64; 6];
/// |u − u_h|²
const VELOCITY: usize = 0;
/// ν |∇(u − u_h)|², or what the form has in its place
const GRADIENT: usize = 1;
/// (p − p_h)²
const PRESSURE: usize = 2;
/// p − p_h
const DIFFERENCE: usize = 3;
const MEASURE: usize = 4;
/// The exact flow's own squared norm, which sets the size of round-off.
const ENERGY: usize = 5;

/// The degrees that two rules have beyond that of a product of two functions.
const ROUGH: usize = 4;
const FINE: usize = 6;

/// At a high order the cells are large, so the modes that a rule leaves out fall slowly.
fn more_for(order: usize) -> usize {
    order.saturating_sub(4)
}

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
    let space = &TestSpace::new(d.mesh, d.problem, &as_published, d.space.layout.clone());
    let mut comparison = Comparison {
        space,
        exact,
        flow: space.scaled(flow, 0.0),
        offsets: vec![0.0; d.mesh.pieces().count()],
    };
    for (piece, cell) in largest_cells(space).into_iter().enumerate() {
        if d.enclosures.of(cell).is_some() {
            let inside = space
                .in_cones(cell, ROUGH)
                .unwrap_or_else(|| space.in_cell(cell, ROUGH));
            let integrals = comparison.integrate(cell, &inside)?;
            comparison.offsets[piece] = integrals[DIFFERENCE] / integrals[MEASURE];
        }
    }
    let suspect = suspect_vertices(d, exact);
    let can_jump = d.method.element.is_discontinuous() || d.method.element.pressure_order() == 0;
    let of_cell = |cell: usize| {
        control.check()?;
        if let Some(inside) = space.in_cones(cell, FINE) {
            return Ok((
                comparison.integrate(cell, &inside)?,
                comparison.on_faces(cell, can_jump)?,
            ));
        }
        let mut integrals = if d
            .mesh
            .vertices(cell)
            .iter()
            .any(|&vertex| suspect[vertex as usize])
        {
            comparison.integrate_carefully(cell)?
        } else {
            comparison.integrate(cell, &space.in_cell(cell, ROUGH))?
        };
        for cap in space.in_caps(cell) {
            let more = comparison.integrate(cell, &cap)?;
            integrals = std::array::from_fn(|i| integrals[i] + more[i]);
        }
        Ok((integrals, comparison.on_faces(cell, can_jump)?))
    };
    let cells: Vec<(Integrals, f64)> = space
        .map_cells(of_cell)
        .into_iter()
        .collect::<Result<_>>()?;

    // Where the pressure's level is free, each norm takes the level that makes it least. That is the mean in its own weight.
    let pressures = |weight: &dyn Fn(usize) -> f64| -> Vec<f64> {
        let weighted = |cell: usize| cells[cell].0.map(|integral| weight(cell) * integral);
        let means = d
            .enclosures
            .means(|cell| [DIFFERENCE, MEASURE].map(|which| weighted(cell)[which]));
        let of_cell = |cell: usize| {
            let of = weighted(cell);
            let enclosure = d.enclosures.of(cell);
            let mean = enclosure.map_or(0.0, |enclosure| means[enclosure]);
            (of[PRESSURE] - 2.0 * mean * of[DIFFERENCE] + mean * mean * of[MEASURE]).max(0.0)
        };
        (0..cells.len()).map(of_cell).collect()
    };
    let in_l2 = pressures(&|_| 1.0);
    let in_test_norm = pressures(&|cell| space.cells[cell].mean.viscosity.recip());
    let share = |cell: usize| {
        let (of, faces) = &cells[cell];
        space.unit_of_energy() * (of[GRADIENT].max(0.0) + in_test_norm[cell] + faces)
    };
    let shares: Vec<f64> = (0..cells.len()).map(share).collect();
    let l2 = |square: f64| (square.max(0.0) * space.unit_of_volume()).sqrt();
    let errors = Errors {
        velocity_l2: l2(cells.iter().map(|cell| cell.0[VELOCITY]).sum()),
        pressure_l2: l2(in_l2.iter().sum()) * space.units.stress(),
        dg: shares.iter().sum::<f64>().sqrt(),
    };
    Ok((errors, shares))
}

/// One for each piece of the mesh. In a tiny cell at a corner the pressure's error can be huge, and as an offset it would
/// drown that of all other cells.
fn largest_cells(space: &TestSpace) -> Vec<usize> {
    let pieces = space.mesh.pieces();
    let mut largest = pieces.first_cells.clone();
    for (cell, geometry) in space.cells.iter().enumerate() {
        let so_far = &mut largest[pieces.of(cell)];
        if geometry.volume > space.cells[*so_far].volume {
            *so_far = cell;
        }
    }
    largest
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

struct Comparison<'a> {
    space: &'a TestSpace<'a>,
    exact: &'a Data,
    flow: Vec<Value>,
    /// For each piece of the mesh, a first guess of the pressures' difference in mean, taken out early to spare digits.
    offsets: Vec<f64>,
}

impl Comparison<'_> {
    fn integrate(&self, cell: usize, quadrature: &Quadrature) -> Result<Integrals> {
        let TestSpace { mesh, units, .. } = self.space;
        let diameter = mesh.simplex(cell).diameter() / units.length;
        let exact = self.exact.evaluate::<16>(&quadrature.positions())?;
        let found = quadrature.evaluate::<Flow>(&self.flow);
        let mut sums = [0.0; 6];
        for ((at, exact), found) in quadrature.points.iter().zip(exact).zip(found) {
            let [value, slopes @ ..] = [0, 4, 8, 12].map(|i| Value::from_slice(&exact[i..]));
            let exact = Flow::new(
                value / units.flow(),
                slopes.map(|slope| slope * units.length),
                at.hoop,
            );
            let error = Flow {
                velocity: exact.velocity - found.velocity,
                gradient: exact.gradient - found.gradient,
                pressure: exact.pressure - found.pressure - self.offsets[mesh.pieces().of(cell)],
            };
            let of_error = norm_in_cell(at, &error, &error);
            let of_exact = norm_in_cell(at, &exact, &exact).element_sum();
            sums[VELOCITY] += at.weight * error.velocity.length_squared();
            sums[GRADIENT] += at.weight * of_error.x;
            sums[PRESSURE] += at.weight * error.pressure.powi(2);
            sums[DIFFERENCE] += at.weight * error.pressure;
            sums[MEASURE] += at.weight;
            sums[ENERGY] +=
                at.weight * (of_exact + exact.velocity.length_squared() / diameter.powi(2));
        }
        Ok(sums)
    }

    /// Subdivides the cell until the two rules agree.
    fn integrate_carefully(&self, cell: usize) -> Result<Integrals> {
        /// These are fractions of the squared error, and of the exact flow's squared norm.
        const TOLERANCE: f64 = 3e-4;
        const ROUND_OFF: f64 = 1e-24;
        const MOST_HALVINGS: usize = 100;
        let squared_error =
            |of: &Integrals| of[GRADIENT] + of[PRESSURE] - of[DIFFERENCE].powi(2) / of[MEASURE];
        let more = more_for(self.space.layout.order(cell));
        let both = |(), piece: &Simplex| {
            let rough = self.integrate(cell, &self.space.in_piece(cell, piece, ROUGH + more))?;
            let fine = self.integrate(cell, &self.space.in_piece(cell, piece, FINE + more))?;
            Ok((fine, (squared_error(&rough) - squared_error(&fine)).abs()))
        };
        let good = |total: &Integrals, doubt| {
            doubt <= TOLERANCE * squared_error(total) + ROUND_OFF * total[ENERGY]
        };
        subdivide(
            [((), self.space.mesh.simplex(cell))],
            both,
            good,
            MOST_HALVINGS,
        )
    }

    /// The cell's share of the face terms of the squared norm.
    fn on_faces(&self, cell: usize, can_jump: bool) -> Result<f64> {
        let space = self.space;
        let mut share = 0.0;
        for (f, face) in space.cells[cell].faces.iter().enumerate() {
            let quadrature = match face.kind {
                FaceKind::Interior if !can_jump && !face.is_joint => continue,
                FaceKind::Interior | FaceKind::Velocity => {
                    space.on_face(cell, f, FINE).with_mean_weight(&space.units)
                }
                FaceKind::Wall if space.hold(cell, f) != Some(Hold::Nothing) => {
                    space.on_wall(cell, f, space.wall_rule(cell))
                }
                _ => continue,
            };
            let mut errors = quadrature.evaluate::<Trace>(&self.flow);
            // The exact flow has no jumps inside the domain, and on the boundary its jump is its value.
            if face.kind != FaceKind::Interior {
                for (error, exact) in errors
                    .iter_mut()
                    .zip(self.exact.vectors(&quadrature.positions())?)
                {
                    error.jump -= exact;
                }
            }
            share += face.weight() * quadrature.square(&errors, norm_on_wall).element_sum();
        }
        Ok(share)
    }
}
