//! One step in the LDLᵀ factorization of a dense front, by `faer`, in parts that threads share.

use super::precision::Real;
use super::strip::{Strip, WIDTH};
use crate::error::{Fault, Result};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::{matmul, triangular, triangular::BlockStructure};
use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

/// Overwrites a strip with its columns of L and D, and the `later` ones with the Schur complement.
/// Only lower triangles are read and written.
pub(super) fn eliminate<T: Real>(strip: &mut Strip<T>, later: &mut [Strip<T>]) -> Result<()> {
    drop_negligible(strip);
    let width = strip.width;
    let first_below = strip.first + width;
    let (mut diagonal, mut below) = strip.matrix().split_at_row_mut(width);
    let scratch = cholesky_in_place_scratch::<T>(width, Par::Seq, Default::default());
    cholesky_in_place(
        diagonal.rb_mut(),
        Default::default(),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .map_err(|_| Fault::precision("a matrix of the method is singular to working precision"))?;

    let height = below.nrows();
    let is_large = height > 2 * WIDTH;
    let mut buffer = vec![T::default(); height * width];
    let mut scaled = MatMut::from_column_major_slice_mut(&mut buffer, height, width);
    if is_large {
        squares(below.rb_mut())
            .zip(squares(scaled.rb_mut()))
            .for_each(|(below, scaled)| divide(diagonal.rb(), below, scaled));
    } else {
        divide(diagonal.rb(), below.rb_mut(), scaled.rb_mut());
    }

    let update = |target: &mut Strip<T>| {
        let top = target.first - first_below;
        let l = below.rb().subrows(top, target.height);
        let scaled = scaled.rb().subrows(top, target.width);
        subtract(target.matrix(), l, scaled);
    };
    if is_large {
        later.par_iter_mut().with_max_len(1).for_each(update);
    } else {
        later.iter_mut().for_each(update);
    }
    Ok(())
}

/// Blocks of rows as high as a strip is wide.
fn squares<T: Real>(mut rest: MatMut<T>) -> rayon::vec::IntoIter<MatMut<T>> {
    let mut blocks = Vec::new();
    while rest.nrows() > 0 {
        let height = rest.nrows().min(WIDTH);
        let (block, below) = rest.split_at_row_mut(height);
        blocks.push(block);
        rest = below;
    }
    blocks.into_par_iter()
}

/// The fill of a mass matrix decays into subnormal numbers, with which some processors are very slow.
fn drop_negligible<T: Real>(strip: &mut Strip<T>) {
    for (j, column) in strip.entries.chunks_mut(strip.stride).enumerate() {
        let least = T::narrow(T::NEGLIGIBLE * column[j].widen().abs());
        for entry in &mut column[j + 1..] {
            let negligible = (*entry < least) & (*entry > -least);
            *entry = if negligible { T::default() } else { *entry };
        }
    }
}

/// Turns rows of the matrix under a factored diagonal block into rows of L, and writes those of LD.
fn divide<T: Real>(diagonal: MatRef<T>, mut below: MatMut<T>, mut scaled: MatMut<T>) {
    solve_unit_lower_triangular_in_place(diagonal, below.rb_mut().transpose_mut(), Par::Seq);
    scaled.copy_from(below.rb());
    for (j, mut column) in below.col_iter_mut().enumerate() {
        column *= faer::Scale(T::narrow(1.0) / diagonal[(j, j)]);
    }
}

/// Subtracts `l * scaledᵀ` from the lower trapezoid of `target`.
fn subtract<T: Real>(target: MatMut<T>, l: MatRef<T>, scaled: MatRef<T>) {
    let minus = T::narrow(-1.0);
    let width = target.ncols();
    let (square, below) = target.split_at_row_mut(width);
    let (l_square, l_below) = l.split_at_row(width);
    let right = scaled.transpose();
    let lower = BlockStructure::TriangularLower;
    let full = BlockStructure::Rectangular;
    triangular::matmul(
        square,
        lower,
        Accum::Add,
        l_square,
        full,
        right,
        full,
        minus,
        Par::Seq,
    );
    matmul(below, Accum::Add, l_below, right, minus, Par::Seq);
}
