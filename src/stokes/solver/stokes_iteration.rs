//! C⁻¹ with no factor of C, for large meshes in space.
//!
//! C has four unknowns at a node, so its factor takes 64 times the arithmetic of that of A, the Laplacian of one
//! component. What is left for the pressure, B A⁻¹ Bᵀ + S, is close to a mass matrix unless the domain is narrow.

use super::damping::Damping;
use super::stokes_blocks::{CellBlocks, Couplings};
use super::stokes_factor::stabilization;
use super::stokes_matrix::{Stabilization, StokesMatrix};
use crate::control::Control;
use crate::error::Result;
use crate::geometry::Point;
use crate::linalg::chebyshev;
use crate::linalg::krylov::combine;
use crate::linalg::lanczos::{Spectrum, spectra};
use crate::linalg::multifrontal::{Dissection, Factor, Precision};
use crate::linalg::small::Small;
use crate::linalg::sparse::ROWS_A_TASK;
use crate::stokes::discretization::Discretization;
use crate::stokes::norm::scalar_plan;
use crate::stokes::trial::Trial;
use glam::Vec3;
use rayon::prelude::*;

/// The fraction of the pressure that a solve may leave as error, if it is to precondition. Tuned for the least time.
pub(super) const ROUGHLY: f64 = 0.2;

pub struct StokesIteration {
    schur: Schur,
    spectrum: Spectrum,
    pub(super) damping: Damping,
}

/// The Schur complement of C on the pressure.
struct Schur {
    /// Of A.
    velocity: Factor,
    couplings: Couplings,
    /// Of the pressure's mass matrix, which preconditions it.
    mass: Factor,
}

impl StokesIteration {
    /// None if a rough solve would take more than `most_steps`.
    pub fn new(
        d: &Discretization,
        trial: &Trial,
        dissection: &Dissection,
        most_steps: usize,
        control: &Control,
    ) -> Result<Option<Self>> {
        // A pinned pressure would make the constant a very slow mode. It is taken out instead.
        let stabilization = Stabilization {
            pinned: Vec::new(),
            ..stabilization(d)
        };
        let stokes = StokesMatrix::new(d, trial, &[], stabilization);
        let schur = Schur::new(d, trial, &stokes, dissection, control)?;
        let spectrum = schur.spectrum(d, trial, most_steps, control)?;
        Ok(spectrum.map(|spectrum| Self {
            schur,
            spectrum,
            damping: stokes.damping,
        }))
    }

    /// It leaves at most this `fraction` of the pressure as error.
    pub fn solve(&self, trial: &Trial, rhs: &[f64], fraction: f64) -> Vec<f64> {
        let schur = &self.schur;
        // Single precision has a narrow range.
        let scale = rhs
            .iter()
            .fold(f64::MIN_POSITIVE, |most, r| most.max(r.abs()));
        let (force, source) = rhs.split_at(trial.first_pressure());
        let force = |node: usize| (Point::from_slice(&force[3 * node..]) / scale).as_vec3();

        let unconstrained = schur.velocity_for(trial, force);
        let mut excess = schur.couplings.divergence(&unconstrained);
        combine(1.0, &mut excess, -1.0 / scale, source);
        let p = chebyshev::solve(
            &|p| schur.times(trial, p),
            &|r| schur.roughly(trial, r),
            self.spectrum,
            chebyshev::steps(self.spectrum, fraction),
            excess,
        );
        let push = schur.couplings.gradient(&p);
        let u = schur.velocity_for(trial, |node| force(node) - push[node]);
        let u = u.iter().flat_map(|u| u.as_dvec3().to_array());
        u.chain(p).map(|entry| scale * entry).collect()
    }
}

impl Schur {
    fn new(
        d: &Discretization,
        trial: &Trial,
        stokes: &StokesMatrix,
        dissection: &Dissection,
        control: &Control,
    ) -> Result<Self> {
        let [velocity, pressure] = [&trial.velocity.space, &trial.pressure.space];
        let cells = CellBlocks::of_all(d, trial, stokes);
        let laplacian = |cell: usize, matrix: &mut Small| cells[cell].write_a(matrix);
        let mass = |cell: usize, matrix: &mut Small| {
            matrix.reset(pressure.reference.len());
            matrix.add_block(0, 0, d.cells[cell].volume, &pressure.reference.mass);
        };
        let factor = |space, matrix: &(dyn Fn(usize, &mut Small) + Sync), precision| {
            let plan = scalar_plan(d, space, dissection);
            Factor::new(&plan.fronts, matrix, precision, control, 0.0)
        };
        let factors = || {
            rayon::join(
                || factor(velocity, &laplacian, Precision::Single),
                || factor(pressure, &mass, Precision::Half),
            )
        };
        let (couplings, (velocity, mass)) = rayon::join(|| Couplings::new(trial, &cells), factors);
        Ok(Self {
            velocity: velocity?,
            couplings,
            mass: mass?,
        })
    }

    /// A⁻¹ f
    fn velocity_for(&self, trial: &Trial, force: impl Fn(usize) -> Vec3 + Sync) -> Vec<Vec3> {
        let solved = self
            .velocity
            .solve(|node| force(node).as_dvec3().to_array());
        let nodes = (0..trial.velocity.space.size).into_par_iter();
        let at_node = |node| Point::from_array(solved.get(node)).as_vec3();
        nodes.with_min_len(ROWS_A_TASK).map(at_node).collect()
    }

    /// (B A⁻¹ Bᵀ + S) p
    fn times(&self, trial: &Trial, p: &[f64]) -> Vec<f64> {
        let push = self.couplings.gradient(p);
        let u = self.velocity_for(trial, |node| push[node]);
        let mut image = self.couplings.divergence(&u);
        combine(1.0, &mut image, 1.0, &self.couplings.damping(p));
        image
    }

    /// The preconditioner. Where the pressure's constant is free, it is removed before and after.
    fn roughly(&self, trial: &Trial, residual: &[f64]) -> Vec<f64> {
        let mut p = residual.to_vec();
        trial.zero_mean.balance(&mut p);
        let solved = self.mass.solve(|node| [p[node]]);
        for (node, p) in p.iter_mut().enumerate() {
            *p = solved.get(node)[0];
        }
        trial.zero_mean.centre(&mut p);
        p
    }

    /// None as soon as it is too wide for `most_steps`.
    fn spectrum(
        &self,
        d: &Discretization,
        trial: &Trial,
        most_steps: usize,
        control: &Control,
    ) -> Result<Option<Spectrum>> {
        /// So many find even a slow mode that fills a ten-thousandth of the domain.
        const FEWEST: usize = 12;
        /// The relative change in the least eigenvalue at which to stop.
        const SETTLED: f64 = 0.02;
        /// Lanczos's estimate lies inside the spectrum, and the iteration diverges outside it.
        const MARGIN: f64 = 1.05;
        let times = |p: &[f64]| self.times(trial, p);
        let roughly = |r: &[f64]| self.roughly(trial, r);
        let estimates = spectra(&roughly, &times, smooth_and_rough(d, trial));
        let mut before = f64::INFINITY;
        for (done, Spectrum { least, largest }) in (1..).zip(estimates) {
            control.check()?;
            let largest = MARGIN * largest;
            let spectrum = Spectrum { least, largest };
            let steps = chebyshev::steps(spectrum, ROUGHLY);
            if least <= 0.0 || steps > most_steps {
                break;
            }
            if done >= FEWEST.max(3 * steps) && before - least < SETTLED * least {
                return Ok(Some(spectrum));
            }
            before = least;
        }
        Ok(None)
    }
}

/// A source with a good part of both ends of the spectrum, and no symmetry that could hide a slow mode.
fn smooth_and_rough(d: &Discretization, trial: &Trial) -> Vec<f64> {
    let slant = Point::new(1.0, 0.6, 0.35) / d.length;
    let space = &trial.pressure.space;
    let mut source = vec![0.0; space.size];
    for (cell, geometry) in d.cells.iter().enumerate() {
        let smooth = (d.mesh.simplex(cell).centre() - d.mesh.bounds.min)
            .dot(slant)
            .exp();
        for (&node, mean) in space.nodes(cell).iter().zip(&space.reference.means) {
            let rough = 0.2 * f64::from(node).powi(2).sin();
            source[node as usize] += geometry.volume * mean * (smooth + rough);
        }
    }
    trial.zero_mean.balance(&mut source);
    source
}
