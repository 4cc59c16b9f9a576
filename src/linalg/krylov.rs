//! Preconditioned conjugate gradients, a step at a time so that the caller owns the stopping rule.

use rayon::prelude::*;

const CHUNK: usize = 16_384;

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let part = |(a, b): (&[f64], &[f64])| {
        let mut sums = [0.0; 8];
        a.chunks(8).zip(b.chunks(8)).for_each(|(a, b)| {
            sums.iter_mut()
                .zip(a)
                .zip(b)
                .for_each(|((s, a), b)| *s += a * b)
        });
        sums.iter().sum::<f64>()
    };
    a.par_chunks(CHUNK)
        .zip(b.par_chunks(CHUNK))
        .map(part)
        .collect::<Vec<_>>()
        .iter()
        .sum()
}

/// y ← a y + b x
pub(crate) fn combine(a: f64, y: &mut [f64], b: f64, x: &[f64]) {
    let chunks = y.par_chunks_mut(CHUNK).zip(x.par_chunks(CHUNK));
    chunks.for_each(|(y, x)| y.iter_mut().zip(x).for_each(|(y, x)| *y = a * *y + b * x));
}

/// A symmetric positive semi-definite operator.
pub(crate) type Operator<'a> = &'a (dyn Fn(&[f64]) -> Vec<f64> + Sync);

/// The caller applies the operator, and so can keep what that yields on the way.
pub(crate) struct ConjugateGradients<'a> {
    preconditioner: Operator<'a>,
    residual: Vec<f64>,
    direction: Vec<f64>,
    square: f64,
}

impl<'a> ConjugateGradients<'a> {
    pub fn new(preconditioner: Operator<'a>, residual: Vec<f64>) -> Self {
        let direction = preconditioner(&residual);
        Self {
            preconditioner,
            square: dot(&residual, &direction),
            residual,
            direction,
        }
    }

    /// √(r · P r)
    pub fn residual_norm(&self) -> f64 {
        self.square.abs().sqrt()
    }

    pub fn direction(&self) -> &[f64] {
        &self.direction
    }

    /// Moves `x` to the best point along the direction, whose `image` under the operator is given.
    pub fn step(&self, x: &mut [f64], image: &[f64]) -> Step {
        let length = self.square / dot(&self.direction, image);
        combine(1.0, x, length, &self.direction);
        Step {
            length,
            gain: length * self.square,
        }
    }

    /// Finds the next direction. The last step needs none.
    pub fn turn(&mut self, step: Step, image: &[f64]) {
        combine(1.0, &mut self.residual, -step.length, image);
        let preconditioned = (self.preconditioner)(&self.residual);
        // Polak and Ribière's form tolerates the noise of a preconditioner in single precision.
        let memory = -step.length * dot(&preconditioned, image) / self.square;
        self.square = dot(&self.residual, &preconditioned);
        combine(memory, &mut self.direction, 1.0, &preconditioned);
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Step {
    /// In multiples of the direction.
    pub length: f64,
    /// By how much the squared error fell, in the operator's norm.
    pub gain: f64,
}
