//! The form c and the test space's inner product, applied cell by cell with no matrix.
//!
//! Both act on nodal values of the test space. Trial functions are embedded in it first, and c is symmetric,
//! so one kernel serves N and Nᵀ for every element.

use super::discretization::Discretization;
use super::kernel::{Jumps, Kernel};
use super::trial::Trial;
use crate::fem::field::Value;
use crate::mesh::Across;
use pulp::{Simd, WithSimd};
use rayon::prelude::*;

const CELLS_A_TASK: usize = 64;

impl Discretization<'_> {
    /// N x: the form c of a trial function, on every test function. The term s is there for `DGk` alone.
    pub(super) fn stokes(&self, embedded: &[Value]) -> Vec<Value> {
        let jumps = Jumps {
            of_argument: self.method.element.is_discontinuous(),
            of_test: true,
        };
        self.apply(Form::Stokes, jumps, embedded).0
    }

    /// Nᵀ e
    pub(super) fn stokes_transposed(&self, trial: &Trial, e: &[Value]) -> Vec<f64> {
        let jumps = Jumps {
            of_argument: true,
            of_test: self.method.element.is_discontinuous(),
        };
        trial.restrict(&self.apply(Form::Stokes, jumps, e).0)
    }

    /// Eᵀ G E x
    pub(super) fn gram_of_trial(&self, trial: &Trial, x: &[f64]) -> Vec<f64> {
        let broken =
            self.method.element.is_discontinuous() || self.method.element.pressure_order() == 0;
        trial.restrict(
            &self
                .apply(
                    Form::Gram,
                    Jumps {
                        of_argument: broken,
                        of_test: broken,
                    },
                    &trial.embed(x),
                )
                .0,
        )
    }

    /// Each cell's share of |||x|||², by component.
    pub(super) fn shares(&self, x: &[Value]) -> Vec<Value> {
        self.apply(
            Form::Gram,
            Jumps {
                of_argument: true,
                of_test: true,
            },
            x,
        )
        .1
    }

    /// |||x|||
    pub(super) fn norm(&self, x: &[Value]) -> f64 {
        self.shares(x)
            .iter()
            .map(|share| share.element_sum())
            .sum::<f64>()
            .max(0.0)
            .sqrt()
    }

    fn apply(&self, form: Form, jumps: Jumps, x: &[Value]) -> (Vec<Value>, Vec<Value>) {
        let apply = match (self.mesh.dim, self.reference.basis.degree) {
            (2, 1) => apply::<2, 3, 1, 2>,
            (2, 2) => apply::<2, 6, 3, 3>,
            (2, 3) => apply::<2, 10, 6, 4>,
            (2, _) => apply::<2, 15, 10, 5>,
            (_, 1) => apply::<3, 4, 1, 3>,
            (_, 2) => apply::<3, 10, 4, 6>,
            (_, 3) => apply::<3, 20, 10, 10>,
            (_, _) => apply::<3, 35, 20, 15>,
        };
        apply(self, form, jumps, x)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Stokes,
    Gram,
}

/// The form on every test function, and for G each cell's share. The sizes are those of the [`Kernel`].
fn apply<const D: usize, const N: usize, const M: usize, const F: usize>(
    d: &Discretization,
    form: Form,
    jumps: Jumps,
    x: &[Value],
) -> (Vec<Value>, Vec<Value>) {
    let x = x.as_chunks::<N>().0;
    let mut y: Vec<[Value; N]> = rayon::iter::repeat_n([Value::ZERO; N], x.len())
        .with_min_len(1024)
        .collect();
    let batch = |(i, y)| Batch::<D, N, M, F> {
        d,
        form,
        jumps,
        x,
        first: i * CELLS_A_TASK,
        y,
    };
    let batches = y.par_chunks_mut(CELLS_A_TASK).enumerate().map(batch);
    let (tractions, shares): (Vec<_>, Vec<_>) = batches
        .map(|batch| pulp::Arch::new().dispatch(batch))
        .unzip();

    // The neighbour's half of −∫ {∇u n − p n}·[v]; its normal is the opposite one.
    if form == Form::Stokes && jumps.of_test {
        let cells = y
            .par_iter_mut()
            .zip(&d.mesh.cells)
            .with_min_len(4 * CELLS_A_TASK);
        cells.for_each(|(y, cell)| {
            for (across, nodes) in cell.across.iter().zip(&d.reference.face_nodes) {
                if let Across::Cell { cell, face } = *across {
                    let (batch, place) =
                        (cell as usize / CELLS_A_TASK, cell as usize % CELLS_A_TASK);
                    for (&node, &theirs) in nodes
                        .iter()
                        .zip(&tractions[batch][place * (D + 1) + face as usize])
                    {
                        y[node] += theirs;
                    }
                }
            }
        });
    }
    (y.into_flattened(), shares.concat())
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
    /// The tractions on each face of each cell, and the cells' shares.
    type Output = (Vec<[Value; F]>, Vec<Value>);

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
        let (reference, modes, faces) = (d.reference, d.modes, y.len() * (D + 1));
        let on_faces = |wanted: bool| vec![[Value::ZERO; F]; if wanted { faces } else { 0 }];
        let (mut outside, mut tractions) = (
            on_faces(jumps.of_argument),
            on_faces(form == Form::Stokes && jumps.of_test),
        );
        // Fetching all of the neighbours' values in one short loop lets the cache misses overlap.
        for (outside, cell) in outside.chunks_mut(D + 1).zip(&d.mesh.cells[first..]) {
            for (outside, across) in outside.iter_mut().zip(&cell.across) {
                if let Across::Cell { cell, face } = *across {
                    for (outside, &node) in outside
                        .iter_mut()
                        .zip(&reference.face_nodes[face as usize][..F])
                    {
                        *outside = x[cell as usize][node];
                    }
                }
            }
        }
        let mut shares = Vec::with_capacity(if form == Form::Gram { y.len() } else { 0 });
        for (i, y) in y.iter_mut().enumerate() {
            let own = i * (D + 1)..(i + 1) * (D + 1);
            let (cell, x, outside) = (
                &d.cells[first + i],
                &x[first + i],
                outside.get(own.clone()).unwrap_or_default(),
            );
            let kernel = Kernel::<S, D, N, M, F> {
                simd,
                reference,
                modes,
                cell,
                x,
                outside,
            };
            if form == Form::Stokes {
                *y = kernel.stokes(jumps, tractions.get_mut(own).unwrap_or_default());
            } else {
                let share;
                (*y, share) = kernel.gram(jumps);
                shares.push(share);
            }
        }
        (tractions, shares)
    }
}
