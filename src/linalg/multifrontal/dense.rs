//! The partial LDLᵀ factorization of one dense front, by `faer`, in tiles that threads share.

use crate::control::Control;
use crate::error::{Fault, Result};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::{matmul, triangular, triangular::BlockStructure};
use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use pulp::Simd;
use rayon::prelude::*;
use std::ops::{AddAssign, SubAssign};

/// The precision of a factor.
pub(crate) trait Real:
    faer::traits::RealField + Copy + Default + AddAssign + SubAssign + 'static
{
    fn narrow(value: f64) -> Self;
    fn widen(self) -> f64;
    /// a b + c in each lane.
    fn mul_add<S: Simd>(simd: S, a: [Self; 8], b: [Self; 8], c: [Self; 8]) -> [Self; 8];
}

macro_rules! real {
    ($type:ty, $vectors:ident, $vectors_mut:ident, $mul_add:ident) => {
        impl Real for $type {
            #[inline(always)]
            fn narrow(value: f64) -> Self {
                value as $type
            }
            #[inline(always)]
            fn widen(self) -> f64 {
                self.into()
            }
            #[inline(always)]
            fn mul_add<S: Simd>(
                simd: S,
                a: [Self; 8],
                b: [Self; 8],
                mut c: [Self; 8],
            ) -> [Self; 8] {
                let (a, a_rest) = S::$vectors(&a);
                let (b, b_rest) = S::$vectors(&b);
                let (sums, rest) = S::$vectors_mut(&mut c);
                for i in 0..sums.len() {
                    sums[i] = simd.$mul_add(a[i], b[i], sums[i]);
                }
                for i in 0..rest.len() {
                    rest[i] += a_rest[i] * b_rest[i];
                }
                c
            }
        }
    };
}
real!(f32, as_simd_f32s, as_mut_simd_f32s, mul_add_e_f32s);
real!(f64, as_simd_f64s, as_mut_simd_f64s, mul_add_e_f64s);

/// Columns factored at a time, and the side of a thread's tile.
const TILE: usize = 192;

/// Overwrites the pivot columns of a front with L and D, and its `rim` block with the Schur complement.
/// Only lower triangles are read and written.
pub(super) fn eliminate<T: Real>(
    mut columns: MatMut<T>,
    mut rim: MatMut<T>,
    control: &Control,
) -> Result<()> {
    let (order, pivots) = columns.shape();
    for start in (0..pivots).step_by(TILE) {
        control.check()?;
        let width = TILE.min(pivots - start);
        let rest = columns
            .rb_mut()
            .submatrix_mut(start, start, order - start, pivots - start);
        let (mut diagonal, _, mut below, later) = rest.split_at_mut(width, width);
        let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<T>(
            width,
            Par::Seq,
            Default::default(),
        ));
        cholesky_in_place(
            diagonal.rb_mut(),
            Default::default(),
            Par::Seq,
            MemStack::new(&mut scratch),
            Default::default(),
        )
        .map_err(|_| Fault::precision("a matrix of the method is singular to working precision"))?;

        let height = below.nrows();
        let mut buffer = vec![T::default(); height * width];
        let mut scaled = MatMut::from_column_major_slice_mut(&mut buffer, height, width);
        if height > 2 * TILE {
            let tiles = below
                .rb_mut()
                .par_row_chunks_mut(TILE)
                .zip(scaled.rb_mut().par_row_chunks_mut(TILE));
            tiles.for_each(|(below, scaled)| divide(diagonal.rb(), below, scaled));
        } else {
            divide(diagonal.rb(), below.rb_mut(), scaled.rb_mut());
        }
        let left = later.ncols();
        subtract(later, below.rb(), scaled.rb());
        subtract(
            rim.rb_mut(),
            below.rb().subrows(left, height - left),
            scaled.rb().subrows(left, height - left),
        );
    }
    Ok(())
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
    let tile = |first: usize, target: MatMut<T>| {
        let height = target.nrows() - first;
        let width = target.ncols();
        let (square, below) = target.subrows_mut(first, height).split_at_row_mut(width);
        let (l_square, l_below) = l.subrows(first, height).split_at_row(width);
        let right = scaled.subrows(first, width).transpose();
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
    };
    match target.ncols() {
        0 => {}
        columns if columns <= 2 * TILE => tile(0, target),
        _ => target
            .par_col_chunks_mut(TILE)
            .with_max_len(1)
            .enumerate()
            .for_each(|(i, target)| tile(i * TILE, target)),
    }
}
