//! Approximate inverses of Nᵀ G⁻¹ N.

use super::damping::Damping;
use super::saddle::SaddleFactor;
use super::stokes_factor::StokesFactor;
use super::stokes_iteration::{ROUGHLY, StokesIteration};
use crate::error::Result;
use crate::fem::reference::{Reference, tabulate};
use crate::geometry::Point;
use crate::linalg::krylov::combine;
use crate::linalg::multigrid::Multigrid;
use crate::linalg::small::Small;
use crate::linalg::sparse::{Sparse, times, transposed};
use crate::stokes::discretization::Discretization;
use crate::stokes::forms::fast_apply::gram_of_trial;
use crate::stokes::forms::fast_matrices::{Block, Components, GramMatrix};
use crate::stokes::norm::{SlowPressure, TestNorm};
use crate::stokes::trial::Trial;

/// C⁻¹
pub(super) enum StokesInverse {
    Factor(StokesFactor),
    Iteration(Box<StokesIteration>),
}

impl StokesInverse {
    /// Well enough to precondition.
    pub fn solve(&self, trial: &Trial, rhs: Vec<f64>) -> Vec<f64> {
        match self {
            Self::Factor(factor) => factor.solve(trial, rhs),
            Self::Iteration(iteration) => iteration.solve(trial, &rhs, ROUGHLY),
        }
    }

    fn damping(&self) -> &Damping {
        match self {
            Self::Factor(factor) => &factor.damping,
            Self::Iteration(iteration) => &iteration.damping,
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
    pub fn of_the_paper(d: &Discretization, trial: &Trial) -> Result<Self> {
        if d.method.element.is_discontinuous() {
            return Ok(Self::Gram);
        }
        Ok(Self::Blocks(Box::new(Blocks::new(d, trial)?)))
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
            Self::Stokes { inverse, slow } => {
                let half = inverse.solve(trial, residual.to_vec());
                let image = middle(d, trial, inverse.damping(), slow.as_ref(), &half);
                return inverse.solve(trial, image);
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
    damping: &Damping,
    slow: Option<&SlowPressure>,
    x: &[f64],
) -> Vec<f64> {
    /// Tuned for few iterations.
    const GAMMA: f64 = 5.0;
    let pressures = trial.first_pressure()..;
    let pressure = &x[pressures.clone()];
    let (mut image, (damped, lost)) = rayon::join(
        || gram_of_trial(d, trial, x),
        || {
            let damped = damping.times(d, trial, pressure);
            (damped, slow.map(|slow| slow.times(d, trial, pressure)))
        },
    );
    let of_pressure = &mut image[pressures];
    combine(1.0, of_pressure, GAMMA, &damped);
    if let Some(lost) = lost {
        combine(1.0, of_pressure, -1.0, &lost);
    }
    image
}

/// A multigrid cycle for the velocity, and the diagonal of the mass matrix for the pressure.
/// In the slender norm the pressure also gains K⁻¹.
pub(super) struct Blocks {
    /// One for all components, or one for each.
    laplacians: Vec<Multigrid>,
    mass: Vec<f64>,
    /// Takes a function of Z to the nodes of the trial pressure, and its transpose.
    from_linear: Sparse,
    to_linear: Sparse,
}

impl Blocks {
    fn new(d: &Discretization, trial: &Trial) -> Result<Self> {
        let pressure = trial.pressure.space.reference;
        let from_linear = linear_pressures(d, trial);
        let blocks = match Components::of(d) {
            Components::Alike => vec![Block::Velocity],
            _ => (0..d.mesh.dim).map(Block::Component).collect(),
        };
        let multigrid = |block| Multigrid::new(laplacian(d, trial, block));
        Ok(Self {
            laplacians: blocks.into_iter().map(multigrid).collect::<Result<_>>()?,
            mass: trial.sum_on_pressure(d, |i| pressure.mass[(i, i)]),
            to_linear: transposed(&from_linear),
            from_linear,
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
            .flat_map(|u| u.to_array().into_iter().take(trial.dim));

        let of_pressure = &residual[trial.first_pressure()..];
        let mut pressure: Vec<f64> = of_pressure
            .iter()
            .zip(&self.mass)
            .map(|(r, mass)| r / mass)
            .collect();
        if let Some(lubrication) = norm.slender_part() {
            let slow = lubrication.solve(times(&self.to_linear, of_pressure));
            combine(1.0, &mut pressure, 1.0, &times(&self.from_linear, &slow));
        }
        velocity.chain(pressure).collect()
    }
}

/// The velocity's block of G, on continuous functions.
fn laplacian(d: &Discretization, trial: &Trial, block: Block) -> Sparse {
    let space = &trial.velocity.space;
    let gram = GramMatrix::continuous(d);
    let mut local = Small::default();
    let mut matrix = sprs::TriMatI::<f64, u32>::new((space.size, space.size));
    for cell in 0..d.cells.len() {
        gram.of_cell(block, cell, &mut local);
        for (i, &row) in space.nodes(cell).iter().enumerate() {
            for (&column, &entry) in space.nodes(cell).iter().zip(local.row(i)) {
                matrix.add_triplet(row as usize, column as usize, entry);
            }
        }
    }
    matrix.to_csr()
}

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
