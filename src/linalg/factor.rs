//! A multifrontal LDLᵀ factorization without pivoting, for definite and quasi-definite matrices.
//!
//! `faer` factors each dense front. The tree around them is ours so that subtrees factor and solve in
//! parallel, element matrices go straight into the fronts, and the work can be cancelled.

pub(crate) use super::dense::Real;
use super::fronts::{Front, Fronts};
use super::panel::{Block, LANES, Panel};
use super::small::Small;
use super::{dense, vectorized};
use crate::control::Control;
use crate::error::Result;
use faer::MatMut;
use rayon::prelude::*;
use std::sync::{Arc, OnceLock};

/// A subtree with fewer entries than this is one task.
const ENTRIES_A_TASK: usize = 30_000;

/// Writes the matrix of one element, in the order of its unknowns.
pub(crate) type ElementMatrix<'a> = &'a (dyn Fn(usize, &mut Small) + Sync);

pub(crate) struct Factor<T> {
    fronts: Arc<Fronts>,
    panels: Vec<OnceLock<Panel<T>>>,
}

/// The result of a solve with `R` right-hand sides.
pub(crate) struct Solved<'a, T, const R: usize> {
    slots: &'a [u32],
    work: Vec<Block<T, R>>,
}

impl<T: Real, const R: usize> Solved<'_, T, R> {
    #[inline(always)]
    pub fn get(&self, unknown: usize) -> [f64; R] {
        let slot = self.slots[unknown] as usize;
        self.work[slot / LANES].map(|rows| rows[slot % LANES].widen())
    }
}

struct Job<'a> {
    matrix: ElementMatrix<'a>,
    control: &'a Control,
    progress_a_flop: f64,
}

impl<T: Real> Factor<T> {
    /// Advances the progress by `share` in all.
    pub fn new(fronts: Arc<Fronts>, matrix: ElementMatrix, control: &Control, share: f64) -> Result<Self> {
        let factor = Self { panels: (0..fronts.count).map(|_| OnceLock::new()).collect(), fronts };
        let job = Job { matrix, control, progress_a_flop: share / factor.fronts.flops() };
        factor.eliminate(&factor.fronts.root, &job, &mut Small::default())?;
        Ok(factor)
    }

    /// Factors a subtree, and returns the Schur complement on its rim.
    fn eliminate(&self, front: &Front, job: &Job, element: &mut Small) -> Result<Vec<T>> {
        let updates: Vec<Vec<T>> = if front.total_entries > ENTRIES_A_TASK {
            let task = |child| self.eliminate(child, job, &mut Small::default());
            front.children.par_iter().with_max_len(1).map(task).collect::<Result<_>>()?
        } else {
            front.children.iter().map(|child| self.eliminate(child, job, element)).collect::<Result<_>>()?
        };
        job.control.check()?;
        let (pivots, rim, stride) = (front.pivots.len(), front.rim.len(), front.blocks() * LANES);
        let (mut columns, mut update) = (vec![T::default(); stride * pivots], vec![T::default(); rim * rim]);
        let mut rows = front.element_rows.as_slice();
        for &(number, size) in &front.elements {
            (job.matrix)(number as usize, element);
            let (own, rest) = rows.split_at(size as usize);
            for (i, &(column, local)) in own.iter().enumerate() {
                let (target, first) = match (column as usize).checked_sub(pivots) {
                    None => (&mut columns[column as usize * stride..], 0),
                    Some(column) => (&mut update[column * rim..], pivots),
                };
                let source = element.row(local as usize);
                own[i..].iter().for_each(|&(row, local)| target[row as usize - first] += T::narrow(source[local as usize]));
            }
            rows = rest;
        }
        for (child, source) in front.children.iter().zip(updates) {
            extend_add(&mut columns, stride, 0, &child.rim, &source);
            extend_add(&mut update, rim, pivots, &child.rim, &source);
        }
        dense::eliminate(
            MatMut::from_column_major_slice_mut(&mut columns, stride, pivots).subrows_mut(0, front.order()),
            MatMut::from_column_major_slice_mut(&mut update, rim, rim),
            job.control,
        )?;
        self.panels[front.number].get_or_init(|| vectorized!(Panel::pack(&mut columns, stride)));
        if front.total_entries > ENTRIES_A_TASK {
            job.control.advance(front.flops() * job.progress_a_flop);
        }
        Ok(update)
    }

    /// Solves for `R` right-hand sides at once; `rhs` gives their entries for one unknown.
    pub fn solve<const R: usize>(&self, rhs: impl Fn(usize) -> [f64; R] + Sync) -> Solved<'_, T, R> {
        let root = &self.fronts.root;
        let mut work = vec![[[T::default(); LANES]; R]; root.total_blocks];
        self.forward(root, &mut work, &rhs);
        self.backward(root, &mut work, &[]);
        Solved { slots: &self.fronts.slots, work }
    }

    fn forward<const R: usize>(
        &self,
        front: &Front,
        work: &mut [Block<T, R>],
        rhs: &(impl Fn(usize) -> [f64; R] + Sync),
    ) {
        let (below, own) = work.split_at_mut(work.len() - front.blocks());
        each_child(&front.children, below, &|child, work| self.forward(child, work, rhs));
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
                for (rows, source) in own[to as usize / LANES].iter_mut().zip(&source[from / LANES]) {
                    rows[to as usize % LANES] += source[from % LANES];
                }
            }
        }
        if let Some(panel) = self.panels[front.number].get() {
            vectorized!(panel.forward(own));
        }
    }

    fn backward<const R: usize>(&self, front: &Front, work: &mut [Block<T, R>], parent: &[Block<T, R>]) {
        let (below, own) = work.split_at_mut(work.len() - front.blocks());
        for (to, &from) in (front.pivots.len()..).zip(&front.rim) {
            for (rows, source) in own[to / LANES].iter_mut().zip(&parent[from as usize / LANES]) {
                rows[to % LANES] = source[from as usize % LANES];
            }
        }
        if let Some(panel) = self.panels[front.number].get() {
            vectorized!(panel.backward(own));
        }
        each_child(&front.children, below, &|child, work| self.backward(child, work, own));
    }
}

/// Adds a child's Schur complement to those columns of its parent that `target` holds: the ones from `first` on.
fn extend_add<T: Real>(target: &mut [T], stride: usize, first: usize, rows: &[u32], source: &[T]) {
    const COLUMNS_A_TASK: usize = 64;
    let add = |target: &mut [T], first_column: usize| {
        let (start, end) = (first_column as u32, (first_column + target.len() / stride.max(1)) as u32);
        for j in rows.partition_point(|&row| row < start)..rows.partition_point(|&row| row < end) {
            let column = &mut target[(rows[j] - start) as usize * stride..][..stride];
            let entries = rows[j..].iter().zip(&source[j * rows.len() + j..]);
            entries.for_each(|(&row, &value)| column[row as usize - first] += value);
        }
    };
    if rows.len() < 8 * COLUMNS_A_TASK || target.is_empty() {
        add(target, first);
    } else {
        let tasks = target.par_chunks_mut(COLUMNS_A_TASK * stride).enumerate();
        tasks.for_each(|(i, target)| add(target, first + i * COLUMNS_A_TASK));
    }
}

/// Visits sibling fronts, each with its part of the work space, in parallel where that pays.
fn each_child<W: Send>(children: &[Front], work: &mut [W], visit: &(impl Fn(&Front, &mut [W]) + Sync)) {
    match children {
        [] => {}
        [child] => visit(child, work),
        _ => {
            let (left, right) = children.split_at(children.len() / 2);
            let (left_work, right_work) = work.split_at_mut(left.iter().map(|c| c.total_blocks).sum());
            let (mut a, mut b) = (|| each_child(left, left_work, visit), || each_child(right, right_work, visit));
            if children.iter().map(|c| c.total_entries).sum::<usize>() > ENTRIES_A_TASK {
                rayon::join(a, b);
            } else {
                a();
                b();
            }
        }
    }
}
