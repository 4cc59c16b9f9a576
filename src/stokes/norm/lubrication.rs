//! Lubrication theory's measure of lost fluid: what it would cost to carry it along the channels to an outlet.
//!
//! Z is the space of continuous linear functions that vanish on Γ_N, or have zero mean if there is none.
//! F embeds it in the discontinuous pressures, and K is its matrix of ∫ κ ∇z·∇w. Vectors of Z hold a value
//! for each vertex of the mesh.

use crate::control::Control;
use crate::error::Result;
use crate::fem::field::{Value, combination};
use crate::fem::reference::{Reference, tabulate};
use crate::geometry::Point;
use crate::linalg::lanczos::largest_eigenvalue;
use crate::linalg::multifrontal::{Dissection, Factor, Plan, Precision};
use crate::linalg::small::Small;
use crate::linalg::sparse::Lists;
use crate::stokes::cell::CellGeometry;
use crate::stokes::discretization::{CELLS_A_TASK, Discretization};
use crate::stokes::enclosures::ZeroMean;
use rayon::prelude::*;

pub struct Lubrication<'a> {
    d: &'a Discretization<'a>,
    /// κ on each cell: w²/12 on average across a channel of width w.
    mobility: Vec<f64>,
    /// The vertices on Γ_N.
    at_outlet: Vec<bool>,
    zero_mean: ZeroMean,
    /// F on one cell.
    embedding: Small,
    plan: Plan,
    diffusion: HeldFactor,
}

/// The factor of a matrix on the vertices, of which some are held at zero.
pub(super) struct HeldFactor {
    factor: Factor,
    held: Vec<bool>,
}

impl HeldFactor {
    pub fn solve(&self, rhs: &[f64]) -> Vec<f64> {
        let solved = self
            .factor
            .solve(|vertex| [if self.held[vertex] { 0.0 } else { rhs[vertex] }]);
        (0..rhs.len()).map(|vertex| solved.get(vertex)[0]).collect()
    }
}

impl<'a> Lubrication<'a> {
    pub fn new(
        d: &'a Discretization,
        torsion: &[f64],
        dissection: &Dissection,
        control: &Control,
    ) -> Result<Self> {
        let mesh = d.mesh;
        let mobility = mobility(d, torsion);
        let at_outlet = outlet_vertices(d);
        let mut held = at_outlet.clone();
        // K leaves a constant free. It is fixed where the domain is widest, which costs the fewest digits.
        for widest in d.enclosures.best_cells(|cell| mobility[cell]) {
            held[mesh.vertices(widest)[0] as usize] = true;
        }
        let vertices = Lists::build(mesh.cells.len(), |cell, list| {
            list.extend(mesh.vertices(cell))
        });
        let plan = Plan::new(dissection.tree(1.0), &vertices, mesh.points.len());
        let of_cell =
            |cell, matrix: &mut Small| cell_matrix(d, cell, mobility[cell], 0.0, &held, matrix);
        let factor = Factor::new(&plan.fronts, &of_cell, Precision::Double, control, 0.0)?;
        let mut embedding = tabulate(
            &Reference::get(mesh.dim, 1).basis,
            d.reference.basis.positions(),
        );
        embedding.round_whole_entries();
        Ok(Self {
            d,
            mobility,
            at_outlet,
            zero_mean: zero_mean(d),
            embedding,
            plan,
            diffusion: HeldFactor { factor, held },
        })
    }

    /// The factor of K + FᵀMF, with M the pressure's mass matrix.
    pub(super) fn factor_with_mass(&self, control: &Control) -> Result<HeldFactor> {
        let of_cell = |cell, matrix: &mut Small| {
            cell_matrix(
                self.d,
                cell,
                self.mobility[cell],
                1.0,
                &self.at_outlet,
                matrix,
            )
        };
        let factor = Factor::new(&self.plan.fronts, &of_cell, Precision::Double, control, 0.0)?;
        Ok(HeldFactor {
            factor,
            held: self.at_outlet.clone(),
        })
    }

    /// K on one cell, with rows of the identity for the vertices that are held.
    pub fn of_cell(&self, cell: usize, matrix: &mut Small) {
        cell_matrix(
            self.d,
            cell,
            self.mobility[cell],
            0.0,
            &self.diffusion.held,
            matrix,
        );
    }

    /// A row of F: the vertices that make up the pressure at a node of the test space, each with its weight.
    pub fn embedding_row(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let vertices = self
            .d
            .mesh
            .vertices(node / self.embedding.rows)
            .iter()
            .map(|&vertex| vertex as usize);
        let entries = vertices.zip(
            self.embedding
                .row(node % self.embedding.rows)
                .iter()
                .copied(),
        );
        entries.filter(|&(vertex, weight)| weight != 0.0 && !self.diffusion.held[vertex])
    }

    /// K⁻¹ r
    pub fn solve(&self, mut rhs: Vec<f64>) -> Vec<f64> {
        self.zero_mean.balance(&mut rhs);
        let mut z = self.diffusion.solve(&rhs);
        self.zero_mean.centre(&mut z);
        z
    }

    /// K⁻¹ Fᵀ r_p: the pressure that would drive the fluid that a residual r has lost.
    pub fn head(&self, residual: &[Value]) -> Vec<f64> {
        let mut lost = vec![0.0; self.at_outlet.len()];
        for (cell, residual) in residual.chunks(self.embedding.rows).enumerate() {
            for (corner, &vertex) in self.d.mesh.vertices(cell).iter().enumerate() {
                let moments = residual
                    .iter()
                    .enumerate()
                    .map(|(node, r)| self.embedding[(node, corner)] * r.w);
                lost[vertex as usize] += moments.sum::<f64>();
            }
        }
        self.solve(lost)
    }

    /// Adds F z to the pressure of a test function.
    pub fn add_embedded(&self, z: &[f64], values: &mut [Value]) {
        values
            .par_chunks_mut(self.embedding.rows)
            .enumerate()
            .with_min_len(4 * CELLS_A_TASK)
            .for_each(|(cell, values)| {
                let vertices = self.d.mesh.vertices(cell);
                for (node, value) in values.iter_mut().enumerate() {
                    let terms = vertices.iter().zip(self.embedding.row(node));
                    value.w += terms
                        .map(|(&vertex, weight)| z[vertex as usize] * weight)
                        .sum::<f64>();
                }
            });
    }

    fn gradient(&self, z: &[f64], cell: usize) -> Point {
        let vertices = self.d.mesh.vertices(cell);
        let first = z[vertices[0] as usize];
        let terms = vertices.iter().zip(self.d.cells[cell].gradients);
        terms
            .map(|(&vertex, gradient)| gradient * (z[vertex as usize] - first))
            .sum()
    }

    /// ∫ κ |∇z|² over a cell.
    pub fn energy(&self, z: &[f64], cell: usize) -> f64 {
        self.d.cells[cell].volume * self.mobility[cell] * self.gradient(z, cell).length_squared()
    }

    /// ‖w‖ / max(‖u‖, ‖w‖), where w = κ ∇z is the velocity that would carry the missing fluid.
    pub fn mass_defect(&self, head: &[f64], flow: &[Value]) -> f64 {
        let mass = &self.d.reference.mass;
        let mut missing = 0.0;
        let mut moving = 0.0;
        for (cell, u) in flow.chunks(mass.rows).enumerate() {
            missing += self.mobility[cell] * self.energy(head, cell);
            for (i, u_i) in u.iter().enumerate() {
                let moment = combination(u, mass.row(i).iter().copied());
                moving += self.d.cells[cell].volume * u_i.truncate().dot(moment.truncate());
            }
        }
        if missing > 0.0 {
            (missing / moving.max(missing)).sqrt()
        } else {
            0.0
        }
    }

    /// The largest λ with FᵀMF z = λ K z. For a channel it grows as the square of its length over its width.
    pub fn slenderness(&self) -> f64 {
        let mesh = self.d.mesh;
        let local = &Reference::get(mesh.dim, 1).mass;
        let mass = |z: &[f64]| {
            let mut moments = vec![0.0; z.len()];
            for (cell, geometry) in self.d.cells.iter().enumerate() {
                for (i, &row) in mesh.vertices(cell).iter().enumerate() {
                    let terms = mesh.vertices(cell).iter().zip(local.row(i));
                    moments[row as usize] +=
                        geometry.volume * terms.map(|(&j, m)| m * z[j as usize]).sum::<f64>();
                }
            }
            moments
        };
        // Smooth, like the slowest mode, and with no symmetry that could hide it.
        let slant = Point::new(1.0, 0.6, 0.35) / self.d.length;
        let start: Vec<f64> = mesh
            .points
            .iter()
            .map(|&point| (point - mesh.bounds.min).dot(slant).exp())
            .collect();
        largest_eigenvalue(&mass, &|moments| self.solve(moments.to_vec()), &start)
    }
}

/// The mean on each cell of the torsion function φ.
fn mobility(d: &Discretization, torsion: &[f64]) -> Vec<f64> {
    /// Times a cell's squared height. The mean of φ can pass through zero in a corner, and K must stay definite.
    const LEAST: f64 = 1e-6;
    let means = &d.reference.means;
    let on_cell = |(torsion, cell): (&[f64], &CellGeometry)| {
        let mean: f64 = torsion
            .iter()
            .zip(means)
            .map(|(value, mean)| value * mean)
            .sum();
        mean.abs().max(LEAST * cell.height().powi(2))
    };
    torsion
        .chunks(means.len())
        .zip(&d.cells)
        .map(on_cell)
        .collect()
}

fn outlet_vertices(d: &Discretization) -> Vec<bool> {
    let mut at_outlet = vec![false; d.mesh.points.len()];
    for (cell, face, patch) in d.mesh.boundary_faces() {
        if d.problem.conditions[patch].is_open() {
            for (corner, &vertex) in d.mesh.vertices(cell).iter().enumerate() {
                at_outlet[vertex as usize] |= corner != face;
            }
        }
    }
    at_outlet
}

fn zero_mean(d: &Discretization) -> ZeroMean {
    let mut integrals = vec![0.0; d.mesh.points.len()];
    for (cell, _) in d.enclosures.cells() {
        for &vertex in d.mesh.vertices(cell) {
            integrals[vertex as usize] += d.cells[cell].volume / (d.mesh.dim + 1) as f64;
        }
    }
    ZeroMean::new(&d.enclosures, &integrals, |cell| d.mesh.vertices(cell))
}

/// ∫ κ ∇z·∇w + `mass` ∫ z w over a cell.
fn cell_matrix(
    d: &Discretization,
    cell: usize,
    mobility: f64,
    mass: f64,
    held: &[bool],
    matrix: &mut Small,
) {
    let vertices = d.mesh.vertices(cell);
    let geometry = &d.cells[cell];
    let products = &Reference::get(d.mesh.dim, 1).mass;
    matrix.reset(vertices.len());
    for (i, &row) in vertices.iter().enumerate() {
        for (j, &column) in vertices.iter().enumerate() {
            matrix[(i, j)] = if held[row as usize] || held[column as usize] {
                f64::from(i == j)
            } else {
                let diffusion = mobility * geometry.gradients[i].dot(geometry.gradients[j]);
                geometry.volume * (diffusion + mass * products[(i, j)])
            };
        }
    }
}
