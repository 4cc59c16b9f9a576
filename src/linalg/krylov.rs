//! Preconditioned conjugate gradients, a step at a time so that the caller owns the stopping rule.

use glam::DVec4;
use rayon::prelude::*;
use std::ops::{Add, Mul, Neg};

/// An entry of a vector. With four numbers in each entry, two systems are solved side by side: one for the first
/// three, which are a velocity, and one for the last.
pub(crate) trait Entry:
    Copy + Default + Send + Sync + Add<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    const ONE: Self;

    /// The quotient of two dot products. Of two systems it is zero for one that has no residual left.
    fn over(self, divisor: Self) -> Self;
}

impl Entry for f64 {
    const ONE: Self = 1.0;

    fn over(self, divisor: Self) -> Self {
        self / divisor
    }
}

impl Entry for DVec4 {
    const ONE: Self = Self::ONE;

    fn over(self, divisor: Self) -> Self {
        let by_system = |sums: Self| Self::splat(sums.truncate().element_sum()).with_w(sums.w);
        let [dividend, divisor] = [self, divisor].map(by_system);
        Self::select(divisor.cmpeq(Self::ZERO), Self::ZERO, dividend / divisor)
    }
}

const BYTES_A_TASK: usize = 1 << 17;

pub(crate) fn dot<T: Entry>(a: &[T], b: &[T]) -> T {
    let part = |(a, b): (&[T], &[T])| {
        let mut sums = [T::default(); 8];
        for (a, b) in a.chunks(8).zip(b.chunks(8)) {
            for ((sum, &a), &b) in sums.iter_mut().zip(a).zip(b) {
                *sum = *sum + a * b;
            }
        }
        sums.into_iter().fold(T::default(), T::add)
    };
    let chunk = BYTES_A_TASK / size_of::<T>();
    let parts: Vec<T> = a
        .par_chunks(chunk)
        .zip(b.par_chunks(chunk))
        .map(part)
        .collect();
    parts.into_iter().fold(T::default(), T::add)
}

/// y ← a y + b x
pub(crate) fn combine<T: Entry>(a: T, y: &mut [T], b: T, x: &[T]) {
    let chunk = BYTES_A_TASK / size_of::<T>();
    let chunks = y.par_chunks_mut(chunk).zip(x.par_chunks(chunk));
    chunks.for_each(|(y, x)| y.iter_mut().zip(x).for_each(|(y, &x)| *y = a * *y + b * x));
}

/// A symmetric positive semi-definite operator.
pub(crate) type LinearMap<'a, T = f64> = &'a (dyn Fn(&[T]) -> Vec<T> + Sync);

/// The caller applies the operator, and so can keep what that yields on the way.
pub(crate) struct ConjugateGradients<'a, T = f64> {
    preconditioner: LinearMap<'a, T>,
    residual: Vec<T>,
    pub direction: Vec<T>,
    /// r · P r
    pub square: T,
}

impl<'a, T: Entry> ConjugateGradients<'a, T> {
    pub fn new(preconditioner: LinearMap<'a, T>, residual: Vec<T>) -> Self {
        let direction = preconditioner(&residual);
        Self {
            preconditioner,
            square: dot(&residual, &direction),
            residual,
            direction,
        }
    }

    /// Moves `x` to the best point along the direction, whose `image` under the operator is given.
    /// Returns the step's length, in multiples of the direction.
    pub fn step(&self, x: &mut [T], image: &[T]) -> T {
        let length = self.square.over(dot(&self.direction, image));
        combine(T::ONE, x, length, &self.direction);
        length
    }

    /// Finds the next direction. The last step needs none.
    pub fn turn(&mut self, length: T, image: &[T]) {
        combine(T::ONE, &mut self.residual, -length, image);
        let preconditioned = (self.preconditioner)(&self.residual);
        // Polak and Ribière's form tolerates the noise of a preconditioner in single precision.
        let memory = (-length * dot(&preconditioned, image)).over(self.square);
        self.square = dot(&self.residual, &preconditioned);
        combine(memory, &mut self.direction, T::ONE, &preconditioned);
    }
}

impl ConjugateGradients<'_> {
    /// √(r · P r)
    pub fn residual_norm(&self) -> f64 {
        self.square.abs().sqrt()
    }
}
