//! The weak forms on one cell. Each value holds the velocity and the pressure in one vector register.

use super::discretization::{CellGeometry, Face, FaceKind};
use crate::fem::field::Value;
use crate::fem::modes::Modes;
use crate::fem::reference::Reference;
use crate::geometry::Point;
use crate::linalg::lanes::{Lanes, plus_times, plus_transposed_times};
use pulp::Simd;

/// Which of a form's two functions can jump at interior faces. The terms of the other one's jumps vanish.
#[derive(Clone, Copy)]
pub(super) struct Jumps {
    pub of_argument: bool,
    pub of_test: bool,
}

/// In `D` dimensions, with `N` nodes and `M` modes in a cell, and `F` nodes on a face.
pub(super) struct Kernel<'a, S, const D: usize, const N: usize, const M: usize, const F: usize> {
    pub simd: S,
    pub reference: &'a Reference,
    pub modes: &'a Modes,
    pub cell: &'a CellGeometry,
    pub x: &'a [Value; N],
    /// For each face, the neighbour's values; zero at the boundary. Empty if the argument cannot jump.
    pub outside: &'a [[Value; F]],
}

impl<S: Simd, const D: usize, const N: usize, const M: usize, const F: usize>
    Kernel<'_, S, D, N, M, F>
{
    /// c(x, ·), but for the neighbours' tractions. It leaves its own for them, if the test functions jump.
    #[inline(always)]
    pub fn stokes(&self, jumps: Jumps, tractions: &mut [[Value; F]]) -> [Value; N] {
        let (cell, zero, x) = (self.cell, self.quad(Value::ZERO), self.load(self.x));
        let [slopes, fluxes] = self.slopes_and_fluxes(&x);

        // ∫ (∇u − p I) : ∇v − q ∇·u, as what multiplies ∂v/∂ξ_a and what multiplies q
        let pressure = plus_times([zero; M], &self.modes.values.entries, &x);
        let (mut of_slopes, mut of_pressure) = ([[zero; M]; D], [zero; M]);
        for m in 0..M {
            let mut divergence = zero;
            for a in 0..D {
                let gradient = self.vector(cell.gradients[a + 1]);
                of_slopes[a][m] = fluxes[a][m].plus(gradient, -pressure[m].get().w) * cell.volume;
                divergence += gradient * slopes[a][m];
            }
            of_pressure[m] = self.quad(Value::W) * (-cell.volume * sum(divergence));
        }

        let mut y = [zero; N];
        for (f, face) in cell.faces[..=D].iter().enumerate() {
            let nodes = &self.reference.face_nodes[f][..F];
            let (wall, normal) = (
                face.kind == FaceKind::Velocity,
                self.vector(face.normal * face.share()),
            );
            if face.kind == FaceKind::Traction {
                continue;
            }
            if wall || jumps.of_test {
                // −∫ {∇u n − p n}·[v]
                let traction = self.traction(f, &fluxes, &x);
                for i in 0..F {
                    y[nodes[i]] -= traction[i];
                }
                if jumps.of_test {
                    tractions[f] = store(&traction);
                }
            }
            if wall || jumps.of_argument {
                let (jump, moments) = self.jump(f, face, &x);
                let mut weights = face.jump_weights();
                weights.w *= if jumps.of_test { -1.0 } else { 0.0 };
                // ∫ σ [u]·[v] − h [p][q] + {q} [u]·n
                let weights = self.quad(if wall || jumps.of_test {
                    weights
                } else {
                    Value::ZERO
                });
                for i in 0..F {
                    y[nodes[i]] +=
                        (weights * moments[i]).plus(self.quad(Value::W), sum(normal * moments[i]));
                }
                // −∫ {∇v} n·[u]
                let lifted = plus_times([zero; M], &self.modes.traces[f].entries, &jump);
                for (of_slopes, gradient) in of_slopes.iter_mut().zip(&cell.gradients[1..]) {
                    let weight =
                        self.vector(Point::splat(face.share() * gradient.dot(face.normal)));
                    for m in 0..M {
                        of_slopes[m] -= lifted[m] * weight;
                    }
                }
            }
        }
        store(&self.plus_tested(
            plus_transposed_times(y, &self.modes.values.entries, &of_pressure),
            &of_slopes,
        ))
    }

    /// G x, and the cell's share of |||x|||² by component.
    #[inline(always)]
    pub fn gram(&self, jumps: Jumps) -> ([Value; N], Value) {
        let (cell, zero, x) = (self.cell, self.quad(Value::ZERO), self.load(self.x));
        // ∫ p q
        let (mut y, mut share) = (
            plus_times([zero; N], &self.reference.mass.entries, &x),
            zero,
        );
        for i in 0..N {
            y[i] = y[i] * self.quad(Value::W * cell.volume);
            share += y[i] * x[i];
        }
        // ∫ ∇u : ∇v
        let [slopes, mut fluxes] = self.slopes_and_fluxes(&x);
        for (flux, &slope) in fluxes
            .as_flattened_mut()
            .iter_mut()
            .zip(slopes.as_flattened())
        {
            *flux = *flux * cell.volume;
            share += *flux * slope;
        }
        // ∫ σ [u]·[v] + h [p][q]
        for (f, face) in cell.faces[..=D].iter().enumerate() {
            let nodes = &self.reference.face_nodes[f][..F];
            if face.kind == FaceKind::Velocity
                || (jumps.of_argument && face.kind != FaceKind::Traction)
            {
                let ((jump, moments), weights) =
                    (self.jump(f, face, &x), self.quad(face.jump_weights()));
                for i in 0..F {
                    y[nodes[i]] += weights * moments[i];
                    share = share.plus(weights * moments[i] * jump[i], face.share() / face.area);
                }
            }
        }
        (store(&self.plus_tested(y, &fluxes)), share.get())
    }

    /// In modes, with ξ_a = λ_{a+1}: ∂u/∂ξ_a, and ∇u ∇ξ_a.
    #[inline(always)]
    fn slopes_and_fluxes(&self, x: &[Lanes<S>; N]) -> [[[Lanes<S>; M]; D]; 2] {
        let (zero, gradients) = (self.quad(Value::ZERO), &self.cell.gradients[1..]);
        // In a tiny cell the changes are far smaller than the values, whose round-off would drown them.
        let mut changes = *x;
        for change in &mut changes {
            *change = (*change - x[0]) * self.vector(Point::ONE);
        }
        let (mut slopes, mut fluxes) = ([[zero; M]; D], [[zero; M]; D]);
        for b in 0..D {
            slopes[b] = plus_times([zero; M], &self.modes.slopes[b].entries, &changes);
            for a in 0..D {
                let metric = gradients[a].dot(gradients[b]);
                for m in 0..M {
                    fluxes[a][m] = fluxes[a][m].plus(slopes[b][m], metric);
                }
            }
        }
        [slopes, fluxes]
    }

    /// This side's share of ∫ (∇u n − p n) φ, for the nodes of a face.
    #[inline(always)]
    fn traction(&self, f: usize, fluxes: &[[Lanes<S>; M]; D], x: &[Lanes<S>; N]) -> [Lanes<S>; F] {
        let (face, nodes, zero) = (
            &self.cell.faces[f],
            &self.reference.face_nodes[f][..F],
            self.quad(Value::ZERO),
        );
        // The normal is −∇λ_f / |∇λ_f|, where |∇λ_f| = |F| / (D |K|) and the λ add up to 1.
        let (scale, mut viscous) = (face.share() * D as f64 * self.cell.volume, [zero; M]);
        for (a, fluxes) in fluxes.iter().enumerate() {
            let weight = scale * (f64::from(u8::from(f == 0)) - f64::from(u8::from(f == a + 1)));
            for m in 0..M {
                viscous[m] = viscous[m].plus(fluxes[m], weight);
            }
        }
        let mut pressure = [self.vector(face.normal * (-face.share() * face.area)); F];
        for i in 0..F {
            pressure[i] = pressure[i] * x[nodes[i]].get().w;
        }
        let pressure = plus_times([zero; F], &self.reference.face_mass.entries, &pressure);
        plus_transposed_times(pressure, &self.modes.traces[f].entries, &viscous)
    }

    /// At the nodes of a face, |F| [x] and ∫ [x] φ.
    #[inline(always)]
    fn jump(&self, f: usize, face: &Face, x: &[Lanes<S>; N]) -> ([Lanes<S>; F], [Lanes<S>; F]) {
        let nodes = &self.reference.face_nodes[f][..F];
        let mut jump = self.load(self.outside.get(f).unwrap_or(&[Value::ZERO; F]));
        for i in 0..F {
            jump[i] = (x[nodes[i]] - jump[i]) * face.area;
        }
        (
            jump,
            plus_times(
                [self.quad(Value::ZERO); F],
                &self.reference.face_mass.entries,
                &jump,
            ),
        )
    }

    /// Adds the integrals against each ∂φ/∂ξ_a.
    #[inline(always)]
    fn plus_tested(&self, mut y: [Lanes<S>; N], of_slopes: &[[Lanes<S>; M]; D]) -> [Lanes<S>; N] {
        for (table, of_slopes) in self.modes.slopes.iter().zip(of_slopes) {
            y = plus_transposed_times(y, &table.entries, of_slopes);
        }
        y
    }

    #[inline(always)]
    fn quad(&self, value: Value) -> Lanes<S> {
        Lanes::new(self.simd, value)
    }

    #[inline(always)]
    fn vector(&self, vector: Point) -> Lanes<S> {
        self.quad(vector.extend(0.0))
    }

    /// Plain loops here and below, since a closure would not be compiled for the vector instructions.
    #[inline(always)]
    fn load<const L: usize>(&self, values: &[Value; L]) -> [Lanes<S>; L] {
        let mut quads = [self.quad(Value::ZERO); L];
        for i in 0..L {
            quads[i] = self.quad(values[i]);
        }
        quads
    }
}

#[inline(always)]
fn store<S: Simd, const L: usize>(quads: &[Lanes<S>; L]) -> [Value; L] {
    let mut values = [Value::ZERO; L];
    for i in 0..L {
        values[i] = quads[i].get();
    }
    values
}

/// Of the velocity's components.
#[inline(always)]
fn sum<S: Simd>(quad: Lanes<S>) -> f64 {
    quad.get().truncate().element_sum()
}
