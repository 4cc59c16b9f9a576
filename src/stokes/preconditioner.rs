//! Approximate inverses of Nᵀ G⁻¹ N.

use super::Discretization;
use super::factors::{GramFactor, StokesFactor};
use super::matrices::{Block, GramMatrix};
use super::saddle::SaddleFactor;
use super::trial::Trial;
use crate::error::Result;
use crate::geometry::Point;
use crate::linalg::multigrid::Multigrid;
use crate::linalg::small::Small;

pub(super) enum Preconditioner {
    /// C⁻¹ G_c C⁻¹ with G_c = EᵀGE, which is the exact inverse if the test space is cut down to the trial space.
    Stokes(StokesFactor),
    /// The exact inverse, for where that one is slow.
    Saddle(SaddleFactor),
    /// The paper's: a multigrid cycle for the velocity, and the diagonal of the mass matrix for the pressure.
    Blocks { laplacian: Multigrid, mass: Vec<f64> },
    /// The paper's for `DGk`, where the two blocks are those of G, which is factored already.
    Gram,
}

impl Preconditioner {
    pub fn of_the_paper(d: &Discretization, trial: &Trial) -> Result<Self> {
        if d.method.element.is_discontinuous() {
            return Ok(Self::Gram);
        }
        let (space, rank) = (&trial.velocity.space, vec![0; d.cells.len()]);
        let (gram, mut element) = (GramMatrix { discretization: d, rank: &rank }, Small::default());
        let mut laplacian = sprs::TriMatI::<f64, u32>::new((space.size, space.size));
        for cell in 0..d.cells.len() {
            gram.element(Block::Velocity, cell, &mut element);
            for (i, &row) in space.nodes(cell).iter().enumerate() {
                let entries = space.nodes(cell).iter().zip(element.row(i));
                entries.for_each(|(&column, &entry)| laplacian.add_triplet(row as usize, column as usize, entry));
            }
        }
        let mass = trial.sum_on_pressure(d, |i| trial.pressure.space.reference.mass[(i, i)]);
        Ok(Self::Blocks { laplacian: Multigrid::new(laplacian.to_csr())?, mass })
    }

    pub fn apply(&self, d: &Discretization, trial: &Trial, gram: &GramFactor, residual: &[f64]) -> Vec<f64> {
        let balanced = || {
            let mut residual = residual.to_vec();
            trial.balance(&mut residual);
            residual
        };
        let mut x = match self {
            Self::Stokes(factor) => {
                let half = factor.solve(trial, residual.to_vec());
                return factor.solve(trial, d.gram_of_trial(trial, &half));
            }
            Self::Saddle(factor) => factor.solve(&balanced()),
            Self::Gram => trial.restrict(&gram.solve(&trial.embed(&balanced()))),
            Self::Blocks { laplacian, mass } => {
                let residual = balanced();
                let rhs: Vec<Point> = (0..trial.velocity.space.size).map(|i| trial.velocity_at(&residual, i)).collect();
                let velocity = laplacian.cycle(&rhs).into_iter().flat_map(|u| u.to_array().into_iter().take(trial.dim));
                velocity.chain(residual[trial.first_pressure()..].iter().zip(mass).map(|(r, mass)| r / mass)).collect()
            }
        };
        trial.centre(&mut x);
        x
    }
}
