//! C⁻¹ with no factor of C, for large meshes.
//!
//! In space C has four unknowns at a node, so its factor takes 64 times the arithmetic of that of one component of A.
//! What is left for the pressure is the Schur complement B A⁻¹ Bᵀ + S. That is close to the mass matrix M for a pressure
//! that changes quickly, and to lubrication theory's K for one that changes slowly along a narrow place. So M⁻¹ + K⁻¹
//! preconditions it in any shape (Sande, Koch, Kuchta and Mardal, arXiv 2510.24590).

use super::carrying::Carrying;
use super::stabilization::Stabilization;
use super::stokes_blocks::PressureBlocks;
use super::stokes_matrix::StokesMatrix;
use crate::control::Control;
use crate::error::Result;
use crate::geometry::Point;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::krylov::{ConjugateGradients, combine};
use crate::linalg::multifrontal::Precision;
use crate::linalg::sparse::ROWS_A_TASK;
use crate::stokes::discretization::Discretization;
use crate::stokes::norm::{Lubrication, NodalPlan, VelocityFactor};
use crate::stokes::trial::Trial;
use glam::Vec3A;
use rayon::prelude::*;
use std::sync::Arc;

/// The fraction of the residual that a solve may leave, if it is to precondition. Tuned for the least time.
pub(super) const ROUGHLY: f64 = 0.25;

pub struct StokesIteration {
    /// A⁻¹
    pub velocity: Arc<VelocityFactor>,
    blocks: PressureBlocks,
    carrying: Carrying,
    pub(super) stabilization: Stabilization,
}

impl StokesIteration {
    /// It advances the progress by `fraction`.
    pub fn new(
        d: &Discretization,
        trial: &Trial,
        plan: &NodalPlan,
        precision: Precision,
        control: &Control,
        fraction: f64,
    ) -> Result<Self> {
        // A pinned pressure would make the constant a very slow mode. It is taken out instead.
        let mut stabilization = Stabilization::new(d);
        stabilization.pinned.clear();
        let stokes = StokesMatrix {
            d,
            trial,
            rank: &plan.scalar.tree.rank,
            stabilization: &stabilization,
        };
        let of_cell = |cell, matrix: &mut DenseMatrix| {
            stokes.of_cell(cell, matrix);
            stokes
                .unknowns_of(cell)
                .into_iter()
                .map(|unknown| unknown as usize)
                .collect()
        };
        let factor = |components: &[usize], part| {
            plan.factor(components, &of_cell, precision, control, part * fraction)
        };
        let (blocks, velocity) = rayon::join(
            || PressureBlocks::new(&stokes),
            || VelocityFactor::new(d, factor),
        );
        Ok(Self {
            velocity: Arc::new(velocity?),
            blocks,
            carrying: Carrying::new(d, trial),
            stabilization,
        })
    }

    /// By conjugate gradients for the pressure, which leave this `fraction` of their residual.
    pub fn solve(
        &self,
        trial: &Trial,
        lubrication: &Lubrication,
        rhs: &[f64],
        fraction: f64,
    ) -> Vec<f64> {
        /// The outer iteration makes up for what is left then.
        const MOST_STEPS: usize = 40;
        // Single precision has a narrow range.
        let scale = rhs
            .iter()
            .fold(f64::MIN_POSITIVE, |most, r| most.max(r.abs()));
        let mut u = self.velocity_for(trial, |node| trial.velocity_at(rhs, node) / scale);
        let mut excess = self.blocks.divergence(&u);
        combine(
            1.0,
            &mut excess,
            -1.0 / scale,
            &rhs[trial.first_pressure()..],
        );
        trial.zero_mean.balance(&mut excess);

        let mut p = vec![0.0; excess.len()];
        let roughly = |residual: &[f64]| self.roughly(trial, lubrication, residual);
        let mut cg = ConjugateGradients::new(&roughly, excess);
        let goal = fraction * cg.residual_norm();
        for _ in 0..MOST_STEPS {
            if cg.residual_norm() <= goal {
                break;
            }
            let push = self.blocks.gradient(&cg.direction);
            let flow = self.velocity_for(trial, |node| push[node].truncate().as_dvec3());
            let mut image = self.blocks.divergence(&flow);
            image
                .iter_mut()
                .zip(&push)
                .for_each(|(image, push)| *image -= f64::from(push.w));
            let length = cg.step(&mut p, &image);
            u.iter_mut()
                .zip(flow)
                .for_each(|(u, flow)| *u -= length as f32 * flow);
            cg.turn(length, &image);
        }
        let u = u
            .iter()
            .flat_map(|u| u.as_dvec3().to_array().into_iter().take(trial.components));
        u.chain(p).map(|entry| scale * entry).collect()
    }

    /// A⁻¹ f
    fn velocity_for(&self, trial: &Trial, force: impl Fn(usize) -> Point + Sync) -> Vec<Vec3A> {
        let solved = self.velocity.solve(force);
        let nodes = (0..trial.velocity.space.size).into_par_iter();
        nodes
            .with_min_len(ROWS_A_TASK)
            .map(|node| solved(node).as_vec3a())
            .collect()
    }

    /// M⁻¹ + F K⁻¹ Fᵀ. Where the pressure's constant is free, it is removed before and after.
    fn roughly(&self, trial: &Trial, lubrication: &Lubrication, residual: &[f64]) -> Vec<f64> {
        let mut source = residual.to_vec();
        trial.zero_mean.balance(&mut source);
        let (mut p, head) = rayon::join(
            || self.blocks.over_mass(&source),
            || self.carrying.head(lubrication, &source),
        );
        combine(1.0, &mut p, 1.0, &head);
        trial.zero_mean.centre(&mut p);
        p
    }
}
