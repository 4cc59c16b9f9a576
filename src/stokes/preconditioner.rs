//! Approximate inverses of Nᵀ G⁻¹ N.

use super::Discretization;
use super::factors::StokesFactor;
use super::matrices::{Block, GramMatrix};
use super::norm::{SlowPressure, TestNorm};
use super::saddle::SaddleFactor;
use super::trial::Trial;
use crate::error::Result;
use crate::fem::reference::{Reference, tabulate};
use crate::geometry::Point;
use crate::linalg::krylov::combine;
use crate::linalg::multigrid::Multigrid;
use crate::linalg::small::Small;
use crate::linalg::sparse::{Sparse, times, transposed};

pub(super) enum Preconditioner {
    /// C⁻¹ G_c C⁻¹ with G_c = EᵀGE, which is the exact inverse if the test space is cut down to the trial space.
    /// In the slender norm G_c loses the part that is given.
    Stokes(StokesFactor, Option<SlowPressure>),
    /// The exact inverse, for where that one is slow.
    Saddle(SaddleFactor),
    /// The paper's: a multigrid cycle for the velocity, and the diagonal of the mass matrix for the pressure.
    /// In the slender norm the pressure also gains K⁻¹, by way of the `linear` functions' values at its nodes.
    Blocks {
        laplacian: Multigrid,
        mass: Vec<f64>,
        linear: Sparse,
    },
    /// The paper's for `DGk`, where the two blocks are those of G, which is factored already.
    Gram,
}

impl Preconditioner {
    pub fn of_the_paper(d: &Discretization, trial: &Trial) -> Result<Self> {
        if d.method.element.is_discontinuous() {
            return Ok(Self::Gram);
        }
        let (space, rank) = (&trial.velocity.space, vec![0; d.cells.len()]);
        let (gram, mut element) = (
            GramMatrix {
                discretization: d,
                rank: &rank,
            },
            Small::default(),
        );
        let mut laplacian = sprs::TriMatI::<f64, u32>::new((space.size, space.size));
        for cell in 0..d.cells.len() {
            gram.element(Block::Velocity, cell, &mut element);
            for (i, &row) in space.nodes(cell).iter().enumerate() {
                let entries = space.nodes(cell).iter().zip(element.row(i));
                entries.for_each(|(&column, &entry)| {
                    laplacian.add_triplet(row as usize, column as usize, entry)
                });
            }
        }
        let mass = trial.sum_on_pressure(d, |i| trial.pressure.space.reference.mass[(i, i)]);
        Ok(Self::Blocks {
            laplacian: Multigrid::new(laplacian.to_csr())?,
            mass,
            linear: linear_pressures(d, trial),
        })
    }

    pub fn apply(
        &self,
        d: &Discretization,
        trial: &Trial,
        norm: &TestNorm,
        residual: &[f64],
    ) -> Vec<f64> {
        let balanced = || {
            let mut residual = residual.to_vec();
            trial.balance(&mut residual);
            residual
        };
        let mut x = match self {
            Self::Stokes(factor, slow) => {
                let half = factor.solve(trial, residual.to_vec());
                let lost = || {
                    slow.as_ref()
                        .map(|slow| slow.times(d, trial, &half[trial.first_pressure()..]))
                };
                let (mut image, lost) = rayon::join(|| d.gram_of_trial(trial, &half), lost);
                if let Some(lost) = lost {
                    combine(1.0, &mut image[trial.first_pressure()..], -1.0, &lost);
                }
                return factor.solve(trial, image);
            }
            Self::Saddle(factor) => factor.solve(&balanced()),
            Self::Gram => trial.restrict(&norm.inverse(&trial.embed(&balanced()))),
            Self::Blocks {
                laplacian,
                mass,
                linear,
            } => {
                let residual = balanced();
                let rhs: Vec<Point> = (0..trial.velocity.space.size)
                    .map(|i| trial.velocity_at(&residual, i))
                    .collect();
                let velocity = laplacian
                    .cycle(&rhs)
                    .into_iter()
                    .flat_map(|u| u.to_array().into_iter().take(trial.dim));
                let of_pressure = &residual[trial.first_pressure()..];
                let mut pressure: Vec<f64> = of_pressure
                    .iter()
                    .zip(mass)
                    .map(|(r, mass)| r / mass)
                    .collect();
                if let Some(lubrication) = norm.slender_part() {
                    let slow = lubrication.solve(times(&transposed(linear), of_pressure));
                    combine(1.0, &mut pressure, 1.0, &times(linear, &slow));
                }
                velocity.chain(pressure).collect()
            }
        };
        trial.centre(&mut x);
        x
    }
}

/// Takes a continuous linear function from the vertices to the nodes of the trial pressure.
fn linear_pressures(d: &Discretization, trial: &Trial) -> Sparse {
    let space = &trial.pressure.space;
    let local = tabulate(
        &Reference::get(d.mesh.dim, 1).basis,
        space.reference.basis.positions(),
    );
    let mut matrix = sprs::TriMatI::<f64, u32>::new((space.size, d.mesh.points.len()));
    let mut done = vec![false; space.size];
    for cell in 0..d.cells.len() {
        for (i, &node) in space.nodes(cell).iter().enumerate() {
            if !std::mem::replace(&mut done[node as usize], true) {
                for (&vertex, &weight) in d.mesh.vertices(cell).iter().zip(local.row(i)) {
                    matrix.add_triplet(node as usize, vertex as usize, weight);
                }
            }
        }
    }
    matrix.to_csr()
}
