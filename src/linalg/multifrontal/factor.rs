//! A multifrontal LDLᵀ factorization without pivoting, for definite and quasi-definite matrices.
//!
//! `faer` factors each dense front. The tree around them is ours so that subtrees factor and solve in
//! parallel, cell matrices go straight into the fronts, and the work can be cancelled.

use super::dense;
use super::dense::Real;
use super::fronts::{Front, Fronts};
use super::panel::{Block, LANES, Sweep, Tile, pack};
use crate::control::Control;
use crate::error::Result;
use crate::linalg::small::Small;
use faer::MatMut;
use rayon::prelude::*;
use std::sync::Arc;

/// A subtree with fewer tiles than this is one task.
const TILES_A_TASK: usize = 1_000;

/// Writes the matrix of one cell, in the order of its unknowns.
pub(crate) type CellMatrix<'a> = &'a (dyn Fn(usize, &mut Small) + Sync);

pub(crate) struct Factored<T> {
    fronts: Arc<Fronts>,
    /// Every front's panel, in depth-first order.
    tiles: Vec<Tile<T>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Precision {
    Single,
    Double,
}

impl Precision {
    pub fn bytes(self) -> f64 {
        if self == Self::Single { 4.0 } else { 8.0 }
    }
}

pub(crate) enum Factor {
    Single(Factored<f32>),
    Double(Factored<f64>),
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
        match precision {
            Precision::Single => {
                Factored::new(fronts.clone(), matrix, control, fraction).map(Self::Single)
            }
            Precision::Double => {
                Factored::new(fronts.clone(), matrix, control, fraction).map(Self::Double)
            }
        }
    }

    /// Solves for `R` right-hand sides at once; `rhs` gives their entries for one unknown.
    pub fn solve<const R: usize>(&self, rhs: impl Fn(usize) -> [f64; R] + Sync) -> Solved<'_, R> {
        match self {
            Self::Double(factor) => Solved::Double(&factor.fronts.slots, factor.solve(rhs)),
            Self::Single(factor) => {
                // The bits of a magnitude order as it does, and integers compare faster.
                let mut bits = 0;
                for unknown in 0..factor.fronts.slots.len() {
                    bits = rhs(unknown)
                        .iter()
                        .fold(bits, |most, value| most.max(value.abs().to_bits()));
                }
                let scale = f64::from_bits(bits).max(f64::MIN_POSITIVE);
                let inverse = 1.0 / scale;
                Solved::Single(
                    &factor.fronts.slots,
                    factor.solve(|i| rhs(i).map(|value| value * inverse)),
                    scale,
                )
            }
        }
    }
}

struct Job<'a> {
    matrix: CellMatrix<'a>,
    control: &'a Control,
    progress_a_flop: f64,
}

impl<T: Real> Factored<T> {
    fn new(
        fronts: Arc<Fronts>,
        matrix: CellMatrix,
        control: &Control,
        fraction: f64,
    ) -> Result<Self> {
        // Zeros come from the system untouched, so that each thread faults in its own part.
        let mut tiles = vec![[[T::default(); LANES]; _]; fronts.root.total_tiles];
        let job = Job {
            matrix,
            control,
            progress_a_flop: fraction / fronts.flops(),
        };
        Self::eliminate(&fronts.root, &mut tiles, &job, &mut Small::default())?;
        Ok(Self { fronts, tiles })
    }

    /// Factors a subtree into its tiles, and returns the Schur complement on its rim.
    fn eliminate(
        front: &Front,
        tiles: &mut [Tile<T>],
        job: &Job,
        cell: &mut Small,
    ) -> Result<Vec<T>> {
        let (mut below, panel) = tiles.split_at_mut(front.tiles_below());
        let children = front
            .children
            .iter()
            .filter_map(|child| Some((child, below.split_off_mut(..child.total_tiles)?)));
        let updates: Vec<Vec<T>> = if front.total_tiles > TILES_A_TASK {
            let task = |(child, tiles)| Self::eliminate(child, tiles, job, &mut Small::default());
            children
                .collect::<Vec<_>>()
                .into_par_iter()
                .with_max_len(1)
                .map(task)
                .collect::<Result<_>>()?
        } else {
            children
                .map(|(child, tiles)| Self::eliminate(child, tiles, job, cell))
                .collect::<Result<_>>()?
        };
        job.control.check()?;
        let pivots = front.pivots.len();
        let rim = front.rim.len();
        let stride = front.blocks() * LANES;
        let mut columns = vec![T::default(); stride * pivots];
        let mut update = vec![T::default(); rim * rim];
        let mut rows = front.cell_rows.as_slice();
        for &(number, size) in &front.cells {
            (job.matrix)(number as usize, cell);
            let (own, rest) = rows.split_at(size as usize);
            for (i, &(column, local)) in own.iter().enumerate() {
                let (target, first) = match (column as usize).checked_sub(pivots) {
                    None => (&mut columns[column as usize * stride..], 0),
                    Some(column) => (&mut update[column * rim..], pivots),
                };
                let source = cell.row(local as usize);
                own[i..].iter().for_each(|&(row, local)| {
                    target[row as usize - first] += T::narrow(source[local as usize])
                });
            }
            rows = rest;
        }
        for (child, source) in front.children.iter().zip(updates) {
            extend_add(&mut columns, stride, 0, &child.rim, &source);
            extend_add(&mut update, rim, pivots, &child.rim, &source);
        }
        dense::eliminate(
            MatMut::from_column_major_slice_mut(&mut columns, stride, pivots)
                .subrows_mut(0, front.order()),
            MatMut::from_column_major_slice_mut(&mut update, rim, rim),
            job.control,
        )?;
        pack(&mut columns, stride, panel);
        if front.total_tiles > TILES_A_TASK {
            job.control.advance(front.flops() * job.progress_a_flop);
        }
        Ok(update)
    }

    fn solve<const R: usize>(&self, rhs: impl Fn(usize) -> [f64; R] + Sync) -> Vec<Block<T, R>> {
        let root = &self.fronts.root;
        let mut work = vec![[[T::default(); LANES]; R]; root.total_blocks];
        self.forward(root, &self.tiles, &mut work, &rhs);
        Self::backward(root, &self.tiles, &mut work, &[]);
        work
    }

    fn forward<const R: usize>(
        &self,
        front: &Front,
        tiles: &[Tile<T>],
        work: &mut [Block<T, R>],
        rhs: &(impl Fn(usize) -> [f64; R] + Sync),
    ) {
        let (below, own) = work.split_at_mut(work.len() - front.blocks());
        let (earlier, panel) = tiles.split_at(front.tiles_below());
        each_child(
            &front.children,
            earlier,
            below,
            false,
            &|child, tiles, work| self.forward(child, tiles, work, rhs),
        );
        for (row, &unknown) in self.fronts.pivots[front.pivots.clone()].iter().enumerate() {
            for (rows, value) in own[row / LANES].iter_mut().zip(rhs(unknown as usize)) {
                rows[row % LANES] = T::narrow(value);
            }
        }
        let mut end = 0;
        for child in &front.children {
            end += child.total_blocks;
            let source = &below[end - child.blocks()..end];
            for (from, &to) in (child.pivots.len()..).zip(&child.rim) {
                for (rows, source) in own[to as usize / LANES]
                    .iter_mut()
                    .zip(&source[from / LANES])
                {
                    rows[to as usize % LANES] += source[from % LANES];
                }
            }
        }
        Sweep {
            panel,
            pivots: front.pivots.len(),
            x: own,
            forward: true,
        }
        .run();
    }

    fn backward<const R: usize>(
        front: &Front,
        tiles: &[Tile<T>],
        work: &mut [Block<T, R>],
        parent: &[Block<T, R>],
    ) {
        let (below, own) = work.split_at_mut(work.len() - front.blocks());
        for (to, &from) in (front.pivots.len()..).zip(&front.rim) {
            for (rows, source) in own[to / LANES]
                .iter_mut()
                .zip(&parent[from as usize / LANES])
            {
                rows[to % LANES] = source[from as usize % LANES];
            }
        }
        let (earlier, panel) = tiles.split_at(front.tiles_below());
        Sweep {
            panel,
            pivots: front.pivots.len(),
            x: own,
            forward: false,
        }
        .run();
        each_child(
            &front.children,
            earlier,
            below,
            true,
            &|child, tiles, work| Self::backward(child, tiles, work, own),
        );
    }
}

/// Adds a child's Schur complement to those columns of its parent that `target` holds: the ones from `first` on.
fn extend_add<T: Real>(target: &mut [T], stride: usize, first: usize, rows: &[u32], source: &[T]) {
    const COLUMNS_A_TASK: usize = 64;
    // Unknowns of one node or face stay together, so the rows come in runs that are added as vectors.
    let mut run_ends = vec![rows.len(); rows.len()];
    (1..rows.len()).rev().for_each(|i| {
        run_ends[i - 1] = if rows[i] == rows[i - 1] + 1 {
            run_ends[i]
        } else {
            i
        }
    });
    let add = |target: &mut [T], first_column: usize| {
        let start = first_column as u32;
        let end = (first_column + target.len() / stride.max(1)) as u32;
        for j in rows.partition_point(|&row| row < start)..rows.partition_point(|&row| row < end) {
            let column = &mut target[(rows[j] - start) as usize * stride..][..stride];
            let mut i = j;
            while let Some(&run_end) = run_ends.get(i) {
                let run = &source[j * rows.len()..][i..run_end];
                column[rows[i] as usize - first..]
                    .iter_mut()
                    .zip(run)
                    .for_each(|(sum, &value)| *sum += value);
                i = run_end;
            }
        }
    };
    if rows.len() < 8 * COLUMNS_A_TASK || target.is_empty() {
        add(target, first);
    } else {
        let tasks = target.par_chunks_mut(COLUMNS_A_TASK * stride).enumerate();
        tasks.for_each(|(i, target)| add(target, first + i * COLUMNS_A_TASK));
    }
}

/// Visits sibling fronts, each with its tiles and its work space, in parallel where that pays.
/// `backwards` starts with the last, so that a backward sweep also reads memory in one direction.
fn each_child<P: Sync, W: Send>(
    children: &[Front],
    tiles: &[P],
    work: &mut [W],
    backwards: bool,
    visit: &(impl Fn(&Front, &[P], &mut [W]) + Sync),
) {
    match children {
        [] => {}
        [child] => visit(child, tiles, work),
        _ => {
            let (left, right) = children.split_at(children.len() / 2);
            let (left_tiles, right_tiles) =
                tiles.split_at(left.iter().map(|child| child.total_tiles).sum());
            let (left_work, right_work) =
                work.split_at_mut(left.iter().map(|child| child.total_blocks).sum());
            let mut first = (left, left_tiles, left_work);
            let mut second = (right, right_tiles, right_work);
            if backwards {
                std::mem::swap(&mut first, &mut second);
            }
            let visit =
                |(children, tiles, work)| each_child(children, tiles, work, backwards, visit);
            if tiles.len() > TILES_A_TASK {
                rayon::join(|| visit(first), || visit(second));
            } else {
                visit(first);
                visit(second);
            }
        }
    }
}
