//! Four numbers in one vector register, with the instructions that this processor has.

use super::dense_matrix::DenseMatrix;
use glam::DVec4;
use pulp::Simd;
use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

/// Left to find the vectors in a `DVec4` by itself, the compiler makes code several times slower.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<S>(S, [f64; 4]);

/// Applies an instruction to whole vectors, and plain arithmetic to what is left over.
macro_rules! lanes {
    ($simd:expr, $instruction:ident, |$first:ident $(, $other:ident)*| $plain:expr) => {{
        let mut result = $first;
        let (vectors, rest) = S::as_mut_simd_f64s(&mut result);
        for i in 0..vectors.len() {
            vectors[i] = $simd.$instruction(vectors[i] $(, S::as_simd_f64s(&$other).0[i])*);
        }
        for i in 0..rest.len() {
            let ($first, $($other),*) = (rest[i], $(S::as_simd_f64s(&$other).1[i]),*);
            rest[i] = $plain;
        }
        Lanes($simd, result)
    }};
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn new(simd: S, value: DVec4) -> Self {
        Self(simd, value.to_array())
    }

    #[inline(always)]
    pub fn get(self) -> DVec4 {
        DVec4::from_array(self.1)
    }

    /// self + a b
    #[inline(always)]
    pub fn plus(self, Self(_, a): Self, b: f64) -> Self {
        let b = [b; 4];
        let c = self.1;
        lanes!(self.0, mul_add_e_f64s, |a, b, c| a * b + c)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, Self(_, b): Self) -> Self {
                let a = self.1;
                lanes!(self.0, $instruction, |a, b| a.$method(b))
            }
        }
    };
}

operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);

impl<S: Simd> Mul<f64> for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self * Self(self.0, [factor; 4])
    }
}

impl<S: Simd> AddAssign for Lanes<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd> SubAssign for Lanes<S> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

/// So many sums are gathered side by side, to keep the processor busy while each waits for its last term.
const SUMS: usize = 7;

/// y + A x, for a matrix stored by rows.
#[inline(always)]
pub(crate) fn plus_times<S: Simd, const R: usize, const C: usize>(
    mut y: [Lanes<S>; R],
    matrix: &[f64],
    x: &[Lanes<S>; C],
) -> [Lanes<S>; R] {
    let rows = &matrix.as_chunks::<C>().0[..R];
    for block in 0..R / SUMS {
        let mut sums = [y[0]; SUMS];
        sums.copy_from_slice(&y[block * SUMS..][..SUMS]);
        for j in 0..C {
            for i in 0..SUMS {
                sums[i] = sums[i].plus(x[j], rows[block * SUMS + i][j]);
            }
        }
        y[block * SUMS..][..SUMS].copy_from_slice(&sums);
    }
    for j in 0..C {
        for i in R / SUMS * SUMS..R {
            y[i] = y[i].plus(x[j], rows[i][j]);
        }
    }
    y
}

/// y + Aᵀ x
#[inline(always)]
pub(crate) fn plus_transposed_times<S: Simd, const R: usize, const C: usize>(
    mut y: [Lanes<S>; C],
    matrix: &[f64],
    x: &[Lanes<S>; R],
) -> [Lanes<S>; C] {
    let rows = &matrix.as_chunks::<C>().0[..R];
    for block in 0..C / SUMS {
        let mut sums = [y[0]; SUMS];
        sums.copy_from_slice(&y[block * SUMS..][..SUMS]);
        for i in 0..R {
            for j in 0..SUMS {
                sums[j] = sums[j].plus(x[i], rows[i][block * SUMS + j]);
            }
        }
        y[block * SUMS..][..SUMS].copy_from_slice(&sums);
    }
    for i in 0..R {
        for j in C / SUMS * SUMS..C {
            y[j] = y[j].plus(x[i], rows[i][j]);
        }
    }
    y
}

/// Adds A x to y, or Aᵀ x, where each entry of the vectors is four numbers.
pub(crate) struct Product<'a> {
    pub matrix: &'a DenseMatrix,
    pub transposed: bool,
    pub x: &'a [DVec4],
    pub y: &'a mut [DVec4],
}

impl Product<'_> {
    pub fn add(self) {
        pulp::Arch::new().dispatch(self);
    }

    /// Several rows at once keep the processor busy while each sum waits for its last term.
    #[inline(always)]
    fn add_rows<S: Simd, const R: usize>(&mut self, simd: S, first: usize) {
        let columns = self.matrix.columns;
        let mut rows = [&[][..]; R];
        let mut held = [Lanes::new(simd, DVec4::ZERO); R];
        for r in 0..R {
            rows[r] = self.matrix.row(first + r);
            let of_row = if self.transposed {
                self.x[first + r]
            } else {
                self.y[first + r]
            };
            held[r] = Lanes::new(simd, of_row);
        }
        if self.transposed {
            for (j, y) in self.y[..columns].iter_mut().enumerate() {
                let mut sum = Lanes::new(simd, *y);
                for r in 0..R {
                    sum = sum.plus(held[r], rows[r][j]);
                }
                *y = sum.get();
            }
            return;
        }
        for (j, &x) in self.x[..columns].iter().enumerate() {
            for r in 0..R {
                held[r] = held[r].plus(Lanes::new(simd, x), rows[r][j]);
            }
        }
        for (y, held) in self.y[first..].iter_mut().zip(held) {
            *y = held.get();
        }
    }
}

impl pulp::WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let mut row = 0;
        while row < self.matrix.rows {
            row += match self.matrix.rows - row {
                6.. => {
                    self.add_rows::<S, 6>(simd, row);
                    6
                }
                3.. => {
                    self.add_rows::<S, 3>(simd, row);
                    3
                }
                _ => {
                    self.add_rows::<S, 1>(simd, row);
                    1
                }
            };
        }
    }
}
