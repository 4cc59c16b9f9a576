//! Lubrication theory's measure of lost fluid: what it would cost to carry it along the channels to an outlet.
//!
//! Z is the space of continuous linear functions that vanish on Γ_N, or have zero mean if there is none.
//! F embeds it in the discontinuous pressures, and K is its matrix of ∫ κ ∇z·∇w. Vectors of Z hold a value
//! for each vertex of the mesh, which its images across a period share.

use crate::control::Control;
use crate::error::Result;
use crate::fem::field::{Value, combination};
use crate::fem::reference::Reference;
use crate::geometry::Point;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::lanczos::largest_eigenvalue;
use crate::linalg::multifrontal::{Dissection, Factor, Plan, Precision};
use crate::linalg::sparse::Lists;
use crate::stokes::discretization::Discretization;
use crate::stokes::enclosures::ZeroMean;
use crate::stokes::test_space::least_height;
use rayon::prelude::*;

pub struct Lubrication<'a> {
    d: &'a Discretization<'a>,
    /// κ on each cell: w²/12 on average across a channel of width w.
    mobility: Vec<f64>,
    /// The shared vertices of each cell.
    vertices: Lists,
    /// The vertices on Γ_N.
    at_outlet: Vec<bool>,
    zero_mean: ZeroMean,

    plan: Plan,
    diffusion: HeldFactor,
}

/// The entry of a mass matrix for a cell and two of its corners.
type Mass<'a> = &'a (dyn Fn(usize, usize, usize) -> f64 + Sync);

const NO_MASS: Mass = &|_, _, _| 0.0;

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
        let vertices = mesh.shared_corners();
        let mobility = mobility(d, torsion);
        let at_outlet = outlet_vertices(d);
        let mut held = at_outlet.clone();
        // K leaves a constant free. It is fixed where the domain is widest, which costs the fewest digits.
        for widest in d.enclosures.best_cells(|cell| mobility[cell]) {
            held[vertices[widest][0] as usize] = true;
        }

        let plan = Plan::new(dissection.tree(1.0), &vertices, mesh.shared_points().len());
        let of_cell = |cell, matrix: &mut DenseMatrix| {
            cell_matrix(d, cell, mobility[cell], NO_MASS, &held, matrix)
        };
        let factor = Factor::new(&plan.fronts, &of_cell, Precision::Double, control, 0.0)?;

        Ok(Self {
            d,
            mobility,
            at_outlet,
            zero_mean: zero_mean(d, &vertices),
            vertices,
            plan,
            diffusion: HeldFactor { factor, held },
        })
    }

    /// The factor of K + FᵀMF, with M the pressure's mass matrix.
    pub(super) fn factor_with_mass(&self, mass: Mass, control: &Control) -> Result<HeldFactor> {
        let of_cell = |cell, matrix: &mut DenseMatrix| {
            cell_matrix(
                self.d,
                cell,
                self.mobility[cell],
                mass,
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
    pub fn of_cell(&self, cell: usize, matrix: &mut DenseMatrix) {
        cell_matrix(
            self.d,
            cell,
            self.mobility[cell],
            NO_MASS,
            &self.diffusion.held,
            matrix,
        );
    }

    /// F on one cell.
    fn embedding(&self, cell: usize) -> &'static DenseMatrix {
        let layout = &self.d.space.layout;
        layout.of_order(1).transfer(layout.reference(cell))
    }

    /// A row of F: the vertices that make up the pressure at a node of the test space, each with its weight.
    pub fn embedding_row(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let (cell, node) = self.d.space.layout.locate(node);
        let vertices = self.vertices[cell].iter().map(|&vertex| vertex as usize);
        let entries = vertices.zip(self.embedding(cell).row(node).iter().copied());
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
        for cell in 0..self.d.mesh.cells.len() {
            let residual = self.d.space.layout.on(cell, residual);
            let embedding = self.embedding(cell);
            for (corner, &vertex) in self.vertices[cell].iter().enumerate() {
                let moments = residual
                    .iter()
                    .enumerate()
                    .map(|(node, r)| embedding[(node, corner)] * r.w);
                lost[vertex as usize] += moments.sum::<f64>();
            }
        }
        self.solve(lost)
    }

    /// Adds F z to the pressure of a test function.
    pub fn add_embedded(&self, z: &[f64], values: &mut [Value]) {
        self.d
            .space
            .layout
            .par_cells(values)
            .for_each(|(cell, values)| {
                let embedding = self.embedding(cell);
                let vertices = &self.vertices[cell];
                for (node, value) in values.iter_mut().enumerate() {
                    let terms = vertices.iter().zip(embedding.row(node));
                    value.w += terms
                        .map(|(&vertex, weight)| z[vertex as usize] * weight)
                        .sum::<f64>();
                }
            });
    }

    fn gradient(&self, z: &[f64], cell: usize) -> Point {
        let vertices = &self.vertices[cell];
        let first = z[vertices[0] as usize];
        let terms = vertices.iter().zip(self.d.space.cells[cell].gradients);
        terms
            .map(|(&vertex, gradient)| gradient * (z[vertex as usize] - first))
            .sum()
    }

    /// ∫ κ |∇z|² over a cell.
    pub fn energy(&self, z: &[f64], cell: usize) -> f64 {
        self.d.space.cells[cell].volume
            * self.mobility[cell]
            * self.gradient(z, cell).length_squared()
    }

    /// ‖w‖ / max(‖u‖, ‖w‖), where w = κ ∇z is the velocity that would carry the missing fluid.
    pub fn mass_defect(&self, head: &[f64], flow: &[Value]) -> f64 {
        let layout = &self.d.space.layout;
        let mut missing = 0.0;
        let mut moving = 0.0;
        for cell in 0..layout.cells() {
            let u = layout.on(cell, flow);
            let mass = &layout.reference(cell).mass;
            missing += self.mobility[cell] * self.energy(head, cell);
            for (i, u_i) in u.iter().enumerate() {
                let moment = combination(u, mass.row(i).iter().copied());
                moving += self.d.space.cells[cell].volume * u_i.truncate().dot(moment.truncate());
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
            for (cell, geometry) in self.d.space.cells.iter().enumerate() {
                for (i, &row) in self.vertices[cell].iter().enumerate() {
                    let terms = self.vertices[cell].iter().zip(local.row(i));
                    moments[row as usize] +=
                        geometry.compliance() * terms.map(|(&j, m)| m * z[j as usize]).sum::<f64>();
                }
            }
            moments
        };
        // Smooth, like the slowest mode, and with no symmetry that could hide it.
        let slant = Point::new(1.0, 0.6, 0.35) / self.d.space.units.length;
        let start: Vec<f64> = mesh
            .shared_points()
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
    let layout = &d.space.layout;
    let on_cell = |cell: usize| {
        let terms = layout
            .on(cell, torsion)
            .iter()
            .zip(&layout.reference(cell).means);
        let mean: f64 = terms.map(|(value, mean)| value * mean).sum();
        let geometry = &d.space.cells[cell];
        let resistance = geometry.mean.viscosity / least_height(&geometry.gradients).powi(2)
            + geometry.mean.drag;
        mean.abs().max(LEAST / resistance)
    };
    (0..layout.cells()).map(on_cell).collect()
}

fn outlet_vertices(d: &Discretization) -> Vec<bool> {
    let mut at_outlet = vec![false; d.mesh.shared_points().len()];
    for (cell, face, patch) in d.mesh.boundary_faces() {
        if d.problem.conditions[patch].is_open() {
            for (corner, &vertex) in d.mesh.vertices(cell).iter().enumerate() {
                at_outlet[d.mesh.shared(vertex) as usize] |= corner != face;
            }
        }
    }
    at_outlet
}

fn zero_mean(d: &Discretization, vertices: &Lists) -> ZeroMean {
    let mut integrals = vec![0.0; d.mesh.shared_points().len()];
    for (cell, _) in d.enclosures.cells() {
        for &vertex in &vertices[cell] {
            integrals[vertex as usize] += d.space.cells[cell].volume / (d.mesh.dim + 1) as f64;
        }
    }
    ZeroMean::new(&d.enclosures, &integrals, |cell| &vertices[cell])
}

/// ∫ κ ∇z·∇w over a cell, plus a mass matrix.
fn cell_matrix(
    d: &Discretization,
    cell: usize,
    mobility: f64,
    mass: Mass,
    held: &[bool],
    matrix: &mut DenseMatrix,
) {
    let vertices = &d.mesh.shared_vertices(cell)[..=d.mesh.dim];
    let geometry = &d.space.cells[cell];
    matrix.reset(vertices.len());
    for (i, &row) in vertices.iter().enumerate() {
        for (j, &column) in vertices.iter().enumerate() {
            matrix[(i, j)] = if held[row as usize] || held[column as usize] {
                f64::from(i == j)
            } else {
                let diffusion = mobility * geometry.gradients[i].dot(geometry.gradients[j]);
                geometry.volume * diffusion + mass(cell, i, j)
            };
        }
    }
}
