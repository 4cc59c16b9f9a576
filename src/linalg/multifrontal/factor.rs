//! A multifrontal LDLᵀ factorization without pivoting, for definite and quasi-definite matrices.
//!
//! `faer` factors each dense front. The tree around them is ours so that subtrees factor and solve in
//! parallel, cell matrices go straight into the fronts, and the work can be cancelled.

use super::elimination::{CellMatrix, Elimination};
use super::fronts::Fronts;
use super::panel::{Block, Tile};
use super::precision::{LANES, Precision, Real};
use super::substitution;
use crate::control::Control;
use crate::error::Result;
use crate::linalg::dense_matrix::DenseMatrix;
use rayon::prelude::*;
use std::sync::Arc;

pub(crate) struct Factor {
    fronts: Arc<Fronts>,
    tiles: Tiles,
}

/// Every front's panel, in depth-first order.
enum Tiles {
    Single(Vec<Tile<f32>>),
    Double(Vec<Tile<f64>>),
}

/// The result of a solve with `R` right-hand sides: each unknown's slot, and the rows that they point to.
pub(crate) enum Solved<'a, const R: usize> {
    /// With the scale that kept the right-hand sides in the range of single precision.
    Single(&'a [u32], Vec<Block<f32, R>>, f64),
    Double(&'a [u32], Vec<Block<f64, R>>),
}

impl<const R: usize> Solved<'_, R> {
    #[inline(always)]
    pub fn get(&self, unknown: usize) -> [f64; R] {
        let place = |slots: &[u32]| {
            (
                slots[unknown] as usize / LANES,
                slots[unknown] as usize % LANES,
            )
        };
        match self {
            Self::Single(slots, work, scale) => {
                std::array::from_fn(|r| work[place(slots).0][r][place(slots).1].widen() * scale)
            }
            Self::Double(slots, work) => {
                std::array::from_fn(|r| work[place(slots).0][r][place(slots).1])
            }
        }
    }
}

impl Factor {
    /// Advances the progress by `fraction` in all.
    pub fn new(
        fronts: &Arc<Fronts>,
        matrix: CellMatrix,
        precision: Precision,
        control: &Control,
        fraction: f64,
    ) -> Result<Self> {
        let elimination = Elimination {
            matrix,
            control,
            progress_a_flop: fraction / fronts.flops(),
        };
        let tiles = match precision {
            Precision::Single => Tiles::Single(factored(fronts, &elimination)?),
            Precision::Double => Tiles::Double(factored(fronts, &elimination)?),
        };
        Ok(Self {
            fronts: fronts.clone(),
            tiles,
        })
    }

    /// Solves for `R` right-hand sides at once; `rhs` gives their entries for one unknown.
    pub fn solve<const R: usize>(&self, rhs: impl Fn(usize) -> [f64; R] + Sync) -> Solved<'_, R> {
        let fronts = &self.fronts;
        let slots = &fronts.slots;
        let scale = match self.tiles {
            Tiles::Double(_) => 1.0,
            _ => largest(slots.len(), &rhs),
        };
        let single =
            &|unknowns: &_, rows: &mut _| load::<f32, R>(&rhs, 1.0 / scale, unknowns, rows);
        let double = &|unknowns: &_, rows: &mut _| load::<f64, R>(&rhs, 1.0, unknowns, rows);
        match &self.tiles {
            Tiles::Single(tiles) => {
                Solved::Single(slots, substitution::solve(fronts, tiles, single), scale)
            }
            Tiles::Double(tiles) => {
                Solved::Double(slots, substitution::solve(fronts, tiles, double))
            }
        }
    }
}

fn factored<T: Real>(fronts: &Fronts, elimination: &Elimination) -> Result<Vec<Tile<T>>> {
    // Fresh memory is slow to touch, so all threads do that.
    let zeros = rayon::iter::repeat_n([[T::default(); LANES]; _], fronts.root.total_tiles);
    let mut tiles: Vec<Tile<T>> = zeros.collect();
    elimination.subtree(&fronts.root, &mut tiles, &mut DenseMatrix::default())?;
    Ok(tiles)
}

/// The largest magnitude among the right-hand sides, or else the least that can be divided by.
fn largest<const R: usize>(unknowns: usize, rhs: &(impl Fn(usize) -> [f64; R] + Sync)) -> f64 {
    const UNKNOWNS_A_TASK: usize = 1 << 15;
    // The bits of a magnitude order as it does, and integers compare faster.
    let of_task = |task: usize| {
        let own = task * UNKNOWNS_A_TASK..unknowns.min((task + 1) * UNKNOWNS_A_TASK);
        let bits = |most: u64, value: f64| most.max(value.abs().to_bits());
        own.fold(0, |most, unknown| rhs(unknown).into_iter().fold(most, bits))
    };
    let of_task: &(dyn Fn(usize) -> u64 + Sync) = &of_task;
    let tasks = (0..unknowns.div_ceil(UNKNOWNS_A_TASK)).into_par_iter();
    f64::from_bits(tasks.map(of_task).max().unwrap_or(0)).max(f64::MIN_POSITIVE)
}

fn load<T: Real, const R: usize>(
    rhs: impl Fn(usize) -> [f64; R],
    factor: f64,
    unknowns: &[u32],
    rows: &mut [Block<T, R>],
) {
    for (row, &unknown) in unknowns.iter().enumerate() {
        for (rows, value) in rows[row / LANES].iter_mut().zip(rhs(unknown as usize)) {
            rows[row % LANES] = T::narrow(factor * value);
        }
    }
}
