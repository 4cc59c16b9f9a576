//! N, Nᵀ and G, applied cell by cell with no matrix: what `terms` states, made fast for affine cells.
//!
//! All act on nodal values of the test space. Trial functions are embedded in it first, and c is
//! symmetric, so one kernel serves N and Nᵀ for every element.

use super::fast_kernel::{Jumps, Kernel};
use super::revolved;
use crate::fem::field::Value;
use crate::fem::modes::Modes;
use crate::mesh::Across;
use crate::stokes::discretization::Discretization;
use crate::stokes::trial::Trial;
use pulp::{Simd, WithSimd};
use rayon::prelude::*;

const CELLS_A_TASK: usize = 64;

/// N x: the form c of a trial function, on every test function. The term s is there for `DGk` alone.
pub fn stokes(d: &Discretization, embedded: &[Value]) -> Vec<Value> {
    let jumps = Jumps {
        of_argument: d.method.element.is_discontinuous(),
        of_test: true,
    };
    apply(d, Form::Stokes, jumps, embedded)
}

/// L − N x
pub fn residual(d: &Discretization, load: &[Value], embedded: &[Value]) -> Vec<Value> {
    const NODES_A_TASK: usize = 8192;
    let mut residual = stokes(d, embedded);
    let rows = residual.par_iter_mut().zip(load).with_min_len(NODES_A_TASK);
    rows.for_each(|(row, load)| *row = *load - *row);
    residual
}

/// Nᵀ e
pub fn stokes_transposed(d: &Discretization, trial: &Trial, e: &[Value]) -> Vec<f64> {
    let jumps = Jumps {
        of_argument: true,
        of_test: d.method.element.is_discontinuous(),
    };
    trial.restrict(&apply(d, Form::Stokes, jumps, e))
}

/// G x, in the paper's norm.
pub fn gram(d: &Discretization, x: &[Value]) -> Vec<Value> {
    apply(
        d,
        Form::Gram,
        Jumps {
            of_argument: true,
            of_test: true,
        },
        x,
    )
}

/// Eᵀ G E x, in the paper's norm.
pub fn gram_of_trial(d: &Discretization, trial: &Trial, x: &[f64]) -> Vec<f64> {
    let broken = d.method.element.is_discontinuous() || d.method.element.pressure_order() == 0;
    let jumps = Jumps {
        of_argument: broken,
        of_test: broken,
    };
    trial.restrict(&apply(d, Form::Gram, jumps, &trial.embed(x)))
}

/// |||x|||, in the paper's norm.
pub fn norm(d: &Discretization, x: &[Value]) -> f64 {
    let square: f64 = gram(d, x)
        .iter()
        .zip(x)
        .map(|(image, x)| image.dot(*x))
        .sum();
    square.max(0.0).sqrt()
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Stokes,
    Gram,
}

fn apply(d: &Discretization, form: Form, jumps: Jumps, x: &[Value]) -> Vec<Value> {
    // The dimension, then the numbers of a cell's nodes, of its modes, and of a face's nodes.
    let sized = match (d.mesh.dim, d.reference.basis.degree) {
        (2, 1) => apply_sized::<2, 3, 1, 2>,
        (2, 2) => apply_sized::<2, 6, 3, 3>,
        (2, 3) => apply_sized::<2, 10, 6, 4>,
        (2, _) => apply_sized::<2, 15, 10, 5>,
        (_, 1) => apply_sized::<3, 4, 1, 3>,
        (_, 2) => apply_sized::<3, 10, 4, 6>,
        (_, 3) => apply_sized::<3, 20, 10, 10>,
        (_, _) => apply_sized::<3, 35, 20, 15>,
    };
    let mut y = match form {
        Form::Stokes if d.problem.axisymmetric => revolved::stokes(d, x),
        _ => sized(d, form, jumps, x),
    };
    if form == Form::Gram && d.problem.axisymmetric {
        revolved::add_hoop(d, x, &mut y);
    }
    match form {
        Form::Stokes => d.specials.add_stokes(x, &mut y),
        Form::Gram => d.specials.add_gram(x, &mut y),
    }
    y
}

fn apply_sized<const D: usize, const N: usize, const M: usize, const F: usize>(
    d: &Discretization,
    form: Form,
    jumps: Jumps,
    x: &[Value],
) -> Vec<Value> {
    let x = x.as_chunks::<N>().0;
    let zeros = rayon::iter::repeat_n([Value::ZERO; N], x.len());
    let mut y: Vec<[Value; N]> = zeros.with_min_len(16 * CELLS_A_TASK).collect();
    let batch = |(i, y)| Batch::<D, N, M, F> {
        d,
        form,
        jumps,
        x,
        first: i * CELLS_A_TASK,
        y,
    };
    let batches = y.par_chunks_mut(CELLS_A_TASK).enumerate().map(batch);
    let tractions: Vec<_> = batches
        .map(|batch| pulp::Arch::new().dispatch(batch))
        .collect();

    // The neighbour's half of −∫ {∇u n − p n}·[v]; its normal is the opposite one.
    if form == Form::Stokes && jumps.of_test {
        let cells = y.par_iter_mut().zip(&d.mesh.cells);
        cells.with_min_len(4 * CELLS_A_TASK).for_each(|(y, cell)| {
            for (across, nodes) in cell.across.iter().zip(&d.reference.face_nodes) {
                if let Across::Cell { cell, face } = *across {
                    let batch = &tractions[cell as usize / CELLS_A_TASK];
                    let theirs = &batch[cell as usize % CELLS_A_TASK * (D + 1) + face as usize];
                    for (&node, &traction) in nodes.iter().zip(theirs) {
                        y[node] += traction;
                    }
                }
            }
        });
    }
    y.into_flattened()
}

/// The cells from `first` on, with their rows `y`.
struct Batch<'a, const D: usize, const N: usize, const M: usize, const F: usize> {
    d: &'a Discretization<'a>,
    form: Form,
    jumps: Jumps,
    x: &'a [[Value; N]],
    first: usize,
    y: &'a mut [[Value; N]],
}

impl<const D: usize, const N: usize, const M: usize, const F: usize> WithSimd
    for Batch<'_, D, N, M, F>
{
    /// The tractions on each face of each cell.
    type Output = Vec<[Value; F]>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self {
            d,
            form,
            jumps,
            x,
            first,
            y,
        } = self;
        let reference = d.reference;
        let modes = Modes::get(D, reference.basis.degree);
        let faces = y.len() * (D + 1);
        let on_faces = |wanted: bool| vec![[Value::ZERO; F]; if wanted { faces } else { 0 }];
        let mut outside = on_faces(jumps.of_argument);
        let mut tractions = on_faces(form == Form::Stokes && jumps.of_test);
        // Fetching all of the neighbours' values in one short loop lets the cache misses overlap.
        for (outside, cell) in outside.chunks_mut(D + 1).zip(&d.mesh.cells[first..]) {
            for (outside, across) in outside.iter_mut().zip(&cell.across) {
                if let Across::Cell { cell, face } = *across {
                    let nodes = &reference.face_nodes[face as usize][..F];
                    for (outside, &node) in outside.iter_mut().zip(nodes) {
                        *outside = x[cell as usize][node];
                    }
                }
            }
        }
        for (i, y) in y.iter_mut().enumerate() {
            let own = i * (D + 1)..(i + 1) * (D + 1);
            let kernel = Kernel::<S, D, N, M, F> {
                simd,
                reference,
                modes,
                cell: &d.cells[first + i],
                x: &x[first + i],
                outside: outside.get(own.clone()).unwrap_or_default(),
            };
            *y = match form {
                Form::Stokes => kernel.stokes(jumps, tractions.get_mut(own).unwrap_or_default()),
                Form::Gram => kernel.gram(jumps),
            };
        }
        tractions
    }
}
