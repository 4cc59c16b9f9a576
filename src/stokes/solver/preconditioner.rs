//! Approximate inverses of Nᵀ G⁻¹ N.

use super::carrying::Carrying;
use super::saddle::SaddleFactor;
use super::stabilization::Stabilization;
use super::stokes_factor::StokesFactor;
use super::stokes_iteration::{ROUGHLY, StokesIteration};
use crate::error::Result;
use crate::fem::space::Space;
use crate::geometry::Point;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::krylov::combine;
use crate::linalg::multigrid::Multigrid;
use crate::linalg::sparse::Sparse;
use crate::stokes::discretization::Discretization;
use crate::stokes::norm::{GramMatrix, SlowPressure, TestNorm};
use crate::stokes::operator::Components;
use crate::stokes::trial::Trial;
use glam::BVec3;
use rayon::prelude::*;

/// C⁻¹
pub(super) enum StokesInverse {
    Factor(Box<StokesFactor>),
    Iteration(Box<StokesIteration>),
}

impl StokesInverse {
    /// Well enough to precondition.
    pub fn solve(&self, trial: &Trial, norm: &TestNorm, rhs: Vec<f64>) -> Vec<f64> {
        match self {
            Self::Factor(factor) => factor.solve(trial, rhs),
            Self::Iteration(iteration) => iteration.solve(trial, &norm.lubrication, &rhs, ROUGHLY),
        }
    }

    fn stabilization(&self) -> &Stabilization {
        match self {
            Self::Factor(factor) => &factor.stabilization,
            Self::Iteration(iteration) => &iteration.stabilization,
        }
    }
}

pub(super) enum Preconditioner {
    /// C⁻¹ (G_c + γ S) C⁻¹ with G_c = EᵀGE. With no S it is the exact inverse if the test space is cut down to the
    /// trial space. In the slender norm G_c loses the `slow` part.
    Stokes {
        inverse: StokesInverse,
        slow: Option<SlowPressure>,
    },
    /// The exact inverse, for where that one is slow.
    Saddle(SaddleFactor),
    /// The paper's.
    Blocks(Box<Blocks>),
    /// The paper's for `DGk`, where the two blocks are those of G, which is factored already.
    Gram,
}

impl Preconditioner {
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
            Self::Stokes { inverse, slow } => {
                let half = inverse.solve(trial, norm, residual.to_vec());
                let image = middle(d, trial, inverse.stabilization(), slow.as_ref(), &half);
                return inverse.solve(trial, norm, image);
            }
            Self::Saddle(factor) => factor.solve(&balanced()),
            Self::Blocks(blocks) => blocks.apply(trial, norm, &balanced()),
            Self::Gram => trial.restrict(&norm.inverse(&trial.embed(&balanced()))),
        };
        trial.centre(&mut x);
        x
    }
}

/// (G_c + γ S) x. For a rough pressure C is about S, and so is Nᵀ G⁻¹ N, so the middle must be too.
fn middle(
    d: &Discretization,
    trial: &Trial,
    stabilization: &Stabilization,
    slow: Option<&SlowPressure>,
    x: &[f64],
) -> Vec<f64> {
    /// Tuned for few iterations, in the plane and in space.
    const GAMMAS: [f64; 2] = [5.0, 3.0];
    let gamma = GAMMAS[d.mesh.dim - 2];
    let flow = trial.embed(x);
    let (mut image, slow) = rayon::join(
        || d.operator.gram_of_trial(&flow),
        || slow.map(|slow| (slow, slow.of(&d.space, &flow))),
    );
    d.space
        .layout
        .par_cells(&mut image)
        .for_each(|(cell, rows)| {
            stabilization.add_product(&d.space, cell, gamma, &flow, rows);
            if let Some((slow, part)) = &slow {
                slow.add_moments(&d.space, cell, -1.0, part, rows);
            }
        });
    trial.restrict(&image)
}

/// A multigrid cycle for the velocity, and the diagonal of the mass matrix for the pressure.
/// In the slender norm the pressure also gains K⁻¹.
pub(super) struct Blocks {
    /// One for all components, or one for each.
    laplacians: Vec<Multigrid>,
    mass: Vec<f64>,
    carrying: Carrying,
}

impl Blocks {
    pub fn new(d: &Discretization, trial: &Trial) -> Result<Self> {
        let gram = GramMatrix::continuous(d);
        let multigrid = |component: usize| {
            Multigrid::new(assemble(d, &trial.velocity.space, |cell, matrix| {
                gram.of_cell(&[component], cell, matrix);
                trial.restrict_matrix(&[component], cell, matrix);
            }))
        };
        let are_alike = d.operator.components == Components::Apart(BVec3::FALSE);
        let distinct = if are_alike { 1 } else { d.mesh.dim };
        let mass = assemble(d, &trial.pressure.space, |cell, matrix| {
            trial.pressure_mass(&d.space, cell, matrix)
        });
        Ok(Self {
            laplacians: (0..distinct).map(multigrid).collect::<Result<_>>()?,
            mass: mass.diag().data().to_vec(),
            carrying: Carrying::new(d, trial),
        })
    }

    fn apply(&self, trial: &Trial, norm: &TestNorm, residual: &[f64]) -> Vec<f64> {
        let nodes = 0..trial.velocity.space.size;
        let of_velocity: Vec<Point> = nodes
            .map(|node| trial.velocity_at(residual, node))
            .collect();
        let mut velocities = self.laplacians[0].cycle(&of_velocity);
        for (component, laplacian) in self.laplacians.iter().enumerate().skip(1) {
            for (velocity, own) in velocities.iter_mut().zip(laplacian.cycle(&of_velocity)) {
                velocity[component] = own[component];
            }
        }
        let velocity = velocities
            .into_iter()
            .flat_map(|u| u.to_array().into_iter().take(trial.components));

        let of_pressure = &residual[trial.first_pressure()..];
        let mut pressure: Vec<f64> = of_pressure
            .iter()
            .zip(&self.mass)
            .map(|(r, mass)| r / mass)
            .collect();
        if let Some(lubrication) = norm.slender_part() {
            combine(
                1.0,
                &mut pressure,
                1.0,
                &self.carrying.head(lubrication, of_pressure),
            );
        }
        velocity.chain(pressure).collect()
    }
}

/// The sum of the cells' matrices on a scalar space.
fn assemble(
    d: &Discretization,
    space: &Space,
    of_cell: impl Fn(usize, &mut DenseMatrix),
) -> Sparse {
    let mut local = DenseMatrix::default();
    let mut matrix = sprs::TriMatI::<f64, u32>::new((space.size, space.size));
    for cell in 0..d.space.cells.len() {
        of_cell(cell, &mut local);
        for (i, &row) in space.nodes(cell).iter().enumerate() {
            for (&column, &entry) in space.nodes(cell).iter().zip(local.row(i)) {
                matrix.add_triplet(row as usize, column as usize, entry);
            }
        }
    }
    matrix.to_csr()
}
