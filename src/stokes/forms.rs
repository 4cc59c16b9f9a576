//! The form c and the test space's inner product, applied cell by cell with no matrix.
//!
//! Both act on nodal values of the test space. Trial functions are embedded in it first, and c is symmetric,
//! so one kernel serves N and Nᵀ for every element.

use super::discretization::{CellGeometry, Discretization, FaceKind};
use crate::fem::field::Value;
use crate::fem::reference::Reference;
use crate::linalg::{one_vector_a_step, small::Small, vectorized};
use crate::mesh::Across;
use rayon::prelude::*;
use std::ops::Range;

const NODES_A_TASK: usize = 1024;

/// Calls a method of the [`Kernel`] whose sizes are those of the test space.
macro_rules! with_kernel {
    ($discretization:expr, $method:ident $arguments:tt) => {
        match ($discretization.mesh.dim, $discretization.reference.basis.degree) {
            (2, 1) => Kernel::<2, 3, 2>($discretization).$method$arguments,
            (2, 2) => Kernel::<2, 6, 3>($discretization).$method$arguments,
            (2, 3) => Kernel::<2, 10, 4>($discretization).$method$arguments,
            (2, _) => Kernel::<2, 15, 5>($discretization).$method$arguments,
            (_, 1) => Kernel::<3, 4, 3>($discretization).$method$arguments,
            (_, 2) => Kernel::<3, 10, 6>($discretization).$method$arguments,
            (_, 3) => Kernel::<3, 20, 10>($discretization).$method$arguments,
            (_, _) => Kernel::<3, 35, 15>($discretization).$method$arguments,
        }
    };
}

impl Discretization<'_> {
    /// c(x, ·) on every test function. The term s is there for `DGk` alone.
    pub(super) fn stokes(&self, x: &[Value]) -> Vec<Value> {
        with_kernel!(self, stokes(x))
    }

    /// G x, and each cell's share of |||x|||² by component.
    pub(super) fn gram(&self, x: &[Value]) -> (Vec<Value>, Vec<Value>) {
        with_kernel!(self, gram(x))
    }

    /// |||x|||
    pub(super) fn norm(&self, x: &[Value]) -> f64 {
        self.gram(x).1.iter().map(|share| share.element_sum()).sum::<f64>().max(0.0).sqrt()
    }
}

/// The forms in `D` dimensions, with `N` nodes in a cell and `F` on a face.
#[derive(Clone, Copy)]
struct Kernel<'a, const D: usize, const N: usize, const F: usize>(&'a Discretization<'a>);

impl<const D: usize, const N: usize, const F: usize> Kernel<'_, D, N, F> {
    fn stokes(self, x: &[Value]) -> Vec<Value> {
        let (reference, x, batch) = (self.0.reference, x.as_chunks::<N>().0, NODES_A_TASK / N);
        let mut y = vec![[Value::ZERO; N]; x.len()];
        let mut tractions = vec![[Value::ZERO; F]; x.len() * (D + 1)];
        y.par_chunks_mut(batch).zip(tractions.par_chunks_mut(batch * (D + 1))).enumerate().for_each(|(i, (y, t))| {
            let outside = self.values_across(i * batch..i * batch + y.len(), x);
            vectorized!(for (j, (y, tractions)) in y.iter_mut().zip(t.chunks_mut(D + 1)).enumerate() {
                *y = self.stokes_on(i * batch + j, &x[i * batch + j], &outside[j * (D + 1)..], tractions);
            })
        });
        // The neighbour's half of −∫ {∇u n − p n}·[v]; its normal is the opposite one.
        y.par_chunks_mut(batch).enumerate().for_each(|(i, y)| {
            let theirs = self.across(i * batch..i * batch + y.len(), |cell, face| tractions[cell * (D + 1) + face]);
            for (y, theirs) in y.iter_mut().zip(theirs.chunks(D + 1)) {
                for (nodes, theirs) in reference.face_nodes.iter().zip(theirs) {
                    for i in 0..F {
                        y[nodes[i]] += theirs[i];
                    }
                }
            }
        });
        y.into_flattened()
    }

    /// For each face of these cells, what `of` gives for the neighbour and its face; zero at the boundary.
    /// Fetching it all in one short loop lets the cache misses overlap.
    #[inline(always)]
    fn across(self, cells: Range<usize>, of: impl Fn(usize, usize) -> [Value; F]) -> Vec<[Value; F]> {
        let mut fetched = Vec::with_capacity(cells.len() * (D + 1));
        for cell in &self.0.mesh.cells[cells] {
            for across in &cell.across[..=D] {
                fetched.push(match *across {
                    Across::Cell { cell, face } => of(cell as usize, face as usize),
                    Across::Boundary { .. } => [Value::ZERO; F],
                });
            }
        }
        fetched
    }

    fn values_across(self, cells: Range<usize>, x: &[[Value; N]]) -> Vec<[Value; F]> {
        let nodes: [[usize; F]; 4] =
            std::array::from_fn(|f| std::array::from_fn(|i| self.0.reference.face_nodes[f.min(D)][i]));
        self.across(cells, |cell, face| nodes[face].map(|node| x[cell][node]))
    }

    /// One cell's rows, but for its neighbours' tractions. It leaves its own for them in `tractions`.
    #[inline(always)]
    fn stokes_on(
        self,
        number: usize,
        own: &[Value; N],
        outside: &[[Value; F]],
        tractions: &mut [[Value; F]],
    ) -> [Value; N] {
        let (reference, cell) = (self.0.reference, &self.0.cells[number]);
        let (slopes, mut stress) = Self::slopes_and_fluxes(reference, cell, own);
        for (i, own) in own.iter().enumerate() {
            let mut divergence = 0.0;
            for a in 0..D {
                stress[a][i] -= cell.gradients[a + 1].extend(0.0) * own.w;
                divergence += cell.gradients[a + 1].dot(slopes[a][i].truncate());
            }
            stress[0][i].w = -divergence;
        }
        // ∫ (∇u − p I) : ∇v − q ∇·u
        let mut moments = Self::moments(reference, cell, &stress);
        let mut y = [Value::ZERO; N];
        for (f, (face, nodes)) in cell.faces.iter().zip(&reference.face_nodes).enumerate() {
            if face.kind == FaceKind::Traction {
                continue;
            }
            let (share, jump) = (face.share(), times(&reference.face_mass, &jump(nodes, own, &outside[f])));
            let mut traction = [Value::ZERO; F];
            // The normal is −∇λ_f / |∇λ_f|, where |∇λ_f| = |F| / (D |K|) and the λ add up to 1.
            let scale = share * D as f64 * cell.volume;
            for (a, stress) in stress.iter().enumerate().filter(|(a, _)| f == 0 || f == a + 1) {
                let weight = VELOCITY * if f == a + 1 { -scale } else { scale };
                (0..F).for_each(|i| traction[i] += stress[nodes[i]] * weight);
            }
            tractions[f] = times(&reference.face_mass, &traction);
            let mut weights = face.jump_weights();
            weights.w *= if self.0.method.element.is_discontinuous() { -1.0 } else { 0.0 };
            for i in 0..F {
                let (node, jump) = (nodes[i], jump[i] * face.area);
                // ∫ σ [u]·[v] − h [p][q] − {∇u n − p n}·[v]
                y[node] += weights * jump - tractions[f][i];
                // ∫ {q} [u]·n − {∇v} n·[u]
                y[node].w += share * jump.truncate().dot(face.normal);
                for (moments, gradient) in moments.iter_mut().zip(&cell.gradients[1..]) {
                    moments[node] -= jump * VELOCITY * (share * gradient.dot(face.normal));
                }
            }
        }
        Self::add_moments(reference, &moments, &mut y);
        y
    }

    fn gram(self, x: &[Value]) -> (Vec<Value>, Vec<Value>) {
        let (x, batch) = (x.as_chunks::<N>().0, NODES_A_TASK / N);
        let (mut y, mut shares) = (vec![[Value::ZERO; N]; x.len()], vec![Value::ZERO; x.len()]);
        y.par_chunks_mut(batch).zip(shares.par_chunks_mut(batch)).enumerate().for_each(|(i, (y, shares))| {
            let outside = self.values_across(i * batch..i * batch + y.len(), x);
            vectorized!(for (j, (y, share)) in y.iter_mut().zip(shares).enumerate() {
                *share = self.gram_on(i * batch + j, &x[i * batch + j], &outside[j * (D + 1)..], y);
            })
        });
        (y.into_flattened(), shares)
    }

    #[inline(always)]
    fn gram_on(self, number: usize, own: &[Value; N], outside: &[[Value; F]], y: &mut [Value; N]) -> Value {
        let (reference, cell) = (self.0.reference, &self.0.cells[number]);
        // ∫ ∇u : ∇v + p q
        let (mut slopes, mut fluxes) = Self::slopes_and_fluxes(reference, cell, own);
        (0..N).for_each(|i| (slopes[0][i].w, fluxes[0][i].w) = (own[i].w, own[i].w));
        let moments = Self::moments(reference, cell, &fluxes);
        Self::add_moments(reference, &moments, y);
        let mut share = Value::ZERO;
        slopes.as_flattened().iter().zip(moments.as_flattened()).for_each(|(&slope, &moment)| share += slope * moment);
        // ∫ σ [u]·[v] + h [p][q]
        for (f, (face, nodes)) in cell.faces.iter().zip(&reference.face_nodes).enumerate() {
            if face.kind != FaceKind::Traction {
                let (jump, weights) = (jump(nodes, own, &outside[f]), face.jump_weights() * face.area);
                for (i, moment) in times(&reference.face_mass, &jump).into_iter().enumerate() {
                    y[nodes[i]] += weights * moment;
                    share += weights * moment * jump[i] * face.share();
                }
            }
        }
        share
    }

    /// At the nodes, with ξ_a = λ_{a+1}: ∂u/∂ξ_a, and ∇u ∇ξ_a.
    #[inline(always)]
    fn slopes_and_fluxes(
        reference: &Reference,
        cell: &CellGeometry,
        x: &[Value; N],
    ) -> ([[Value; N]; D], [[Value; N]; D]) {
        let (mut slopes, mut fluxes) = ([[Value::ZERO; N]; D], [[Value::ZERO; N]; D]);
        for (b, slopes) in slopes.iter_mut().enumerate() {
            *slopes = times(&reference.derivative[b], x);
            for (fluxes, gradient) in fluxes.iter_mut().zip(&cell.gradients[1..]) {
                let metric = VELOCITY * gradient.dot(cell.gradients[b + 1]);
                (0..N).for_each(|i| fluxes[i] += slopes[i] * metric);
            }
        }
        (slopes, fluxes)
    }

    /// Integrals against the basis. The spare last component of `fluxes[0]` carries what multiplies q.
    #[inline(always)]
    fn moments(reference: &Reference, cell: &CellGeometry, fluxes: &[[Value; N]; D]) -> [[Value; N]; D] {
        let mut moments = [[Value::ZERO; N]; D];
        for a in 0..D {
            moments[a] = times(&reference.mass, &fluxes[a]);
            moments[a].iter_mut().for_each(|moment| *moment *= cell.volume);
        }
        moments
    }

    /// Tests with ∂v/∂ξ_a and with q.
    #[inline(always)]
    fn add_moments(reference: &Reference, moments: &[[Value; N]; D], y: &mut [Value; N]) {
        for (derivative, moments) in reference.derivative_transposed.iter().zip(moments) {
            let tested = times(derivative, moments);
            (0..N).for_each(|i| y[i] += tested[i] * VELOCITY);
        }
        (0..N).for_each(|i| y[i].w += moments[0][i].w);
    }
}

/// [x] at the nodes of a face.
#[inline(always)]
fn jump<const F: usize>(nodes: &[usize], own: &[Value], outside: &[Value; F]) -> [Value; F] {
    let mut jump = [Value::ZERO; F];
    for i in 0..F {
        jump[i] = own[nodes[i]] - outside[i];
    }
    jump
}

const VELOCITY: Value = Value::new(1.0, 1.0, 1.0, 0.0);

#[inline(always)]
fn times<const N: usize>(matrix: &Small, x: &[Value; N]) -> [Value; N] {
    let mut y = [Value::ZERO; N];
    for (y, row) in y.iter_mut().zip(matrix.entries.as_chunks::<N>().0) {
        let mut sum = x[0] * row[0];
        for j in 1..N {
            sum += x[j] * row[j];
        }
        *y = sum;
        one_vector_a_step();
    }
    y
}
