//! The forms of `terms` on one affine cell, rearranged for speed. Read them there first.
//!
//! Each value holds the velocity and the pressure in one vector register.

use crate::fem::field::Value;
use crate::fem::modes::Modes;
use crate::fem::reference::Reference;
use crate::geometry::Point;
use crate::linalg::lanes::{Lanes, plus_times, plus_transposed_times};
use crate::stokes::test_space::{CellGeometry, Face, FaceKind};
use pulp::Simd;

/// Which of a form's two functions can jump at interior faces. The terms of the other one's jumps vanish.
#[derive(Clone, Copy)]
pub struct Jumps {
    pub of_argument: bool,
    pub of_test: bool,
}

/// In `D` dimensions, with `N` nodes and `M` modes in a cell, and `F` nodes on a face.
pub(super) struct Kernel<'a, S, const D: usize, const N: usize, const M: usize, const F: usize> {
    pub simd: S,
    pub reference: &'a Reference,
    pub modes: &'a Modes,
    pub cell: &'a CellGeometry,
    pub is_stress_form: bool,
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
        let cell = self.cell;
        let zero = self.lanes(Value::ZERO);
        let x = self.load(self.x);
        let [slopes, fluxes] = self.slopes_and_fluxes(&x);

        // ∫ (∇u − p I) : ∇v − q ∇·u, as what multiplies ∂v/∂ξ_a and what multiplies q
        let pressure = plus_times([zero; M], &self.modes.values.entries, &x);
        let mut of_slopes = [[zero; M]; D];
        let mut of_pressure = [zero; M];
        for m in 0..M {
            let mut divergence = zero;
            for a in 0..D {
                let gradient = self.vector(cell.gradients[a + 1]);
                of_slopes[a][m] = fluxes[a][m].plus(gradient, -pressure[m].get().w) * cell.volume;
                divergence += gradient * slopes[a][m];
            }
            of_pressure[m] = self.lanes(Value::W) * (-cell.volume * sum(divergence));
        }

        let mut y = [zero; N];
        if cell.mean.drag > 0.0 {
            y = self.masses(&x, 0.0);
        }
        for (f, face) in cell.faces[..=D].iter().enumerate() {
            let nodes = &self.reference.face_nodes[f][..F];
            let wall = face.kind == FaceKind::Velocity;
            let normal = self.vector(face.normal * face.weight());
            if !face.is_plain() || face.is_joint {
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
                let mut weights = jump_weights(face);
                weights.w *= if jumps.of_test { -1.0 } else { 0.0 };
                // ∫ σ [u]·[v] − h [p][q] + {q} [u]·n
                let weights = self.lanes(if wall || jumps.of_test {
                    weights
                } else {
                    Value::ZERO
                });
                for i in 0..F {
                    y[nodes[i]] +=
                        (weights * moments[i]).plus(self.lanes(Value::W), sum(normal * moments[i]));
                }
                // −∫ {∇v} n·[u]
                let lifted = plus_times([zero; M], &self.modes.traces[f].entries, &jump);
                for (of_slopes, gradient) in of_slopes.iter_mut().zip(&cell.gradients[1..]) {
                    let gradient = face.weight() * cell.mean.viscosity * *gradient;
                    let weight = self.vector(Point::splat(gradient.dot(face.normal)));
                    for m in 0..M {
                        of_slopes[m] -= lifted[m] * weight;
                    }
                    for m in 0..M * usize::from(self.is_stress_form) {
                        of_slopes[m] -=
                            self.vector(face.normal) * sum(lifted[m] * self.vector(gradient));
                    }
                }
            }
        }
        store(&self.plus_tested(
            plus_transposed_times(y, &self.modes.values.entries, &of_pressure),
            &of_slopes,
        ))
    }

    /// G x
    #[inline(always)]
    pub fn gram(&self, jumps: Jumps) -> [Value; N] {
        let cell = self.cell;
        let x = self.load(self.x);
        let mut y = self.masses(&x, cell.compliance());

        // ∫ ∇u : ∇v
        let [_, mut fluxes] = self.slopes_and_fluxes(&x);
        for flux in fluxes.as_flattened_mut() {
            *flux = *flux * cell.volume;
        }
        // ∫ σ [u]·[v] + h [p][q]
        for (f, face) in cell.faces[..=D].iter().enumerate() {
            let nodes = &self.reference.face_nodes[f][..F];
            if face.kind == FaceKind::Velocity
                || (jumps.of_argument && face.is_plain() && !face.is_joint)
            {
                let (_, moments) = self.jump(f, face, &x);
                let weights = self.lanes(jump_weights(face));
                for i in 0..F {
                    y[nodes[i]] += weights * moments[i];
                }
            }
        }
        store(&self.plus_tested(y, &fluxes))
    }

    /// ∫ α u·v, and the mean of p q with this factor.
    #[inline(always)]
    fn masses(&self, x: &[Lanes<S>; N], of_pressure: f64) -> [Lanes<S>; N] {
        let weights =
            self.lanes(Point::splat(self.cell.mean.drag * self.cell.volume).extend(of_pressure));
        let mut y = plus_times(
            [self.lanes(Value::ZERO); N],
            &self.reference.mass.entries,
            x,
        );
        for row in &mut y {
            *row = *row * weights;
        }
        y
    }

    /// In modes, with ξ_a = λ_{a+1}: ∂u/∂ξ_a, and the viscous stress times ∇ξ_a.
    #[inline(always)]
    fn slopes_and_fluxes(&self, x: &[Lanes<S>; N]) -> [[[Lanes<S>; M]; D]; 2] {
        let zero = self.lanes(Value::ZERO);
        let gradients = &self.cell.gradients[1..];
        // In a tiny cell the changes are far smaller than the values, whose round-off would drown them.
        let mut changes = *x;
        for change in &mut changes {
            *change = (*change - x[0]) * self.vector(Point::ONE);
        }
        let mut slopes = [[zero; M]; D];
        let mut fluxes = [[zero; M]; D];
        for b in 0..D {
            slopes[b] = plus_times([zero; M], &self.modes.slopes[b].entries, &changes);
            for a in 0..D {
                let direction = self.cell.mean.viscosity * gradients[a];
                let metric = direction.dot(gradients[b]);
                for m in 0..M {
                    fluxes[a][m] = fluxes[a][m].plus(slopes[b][m], metric);
                }
                for m in 0..M * usize::from(self.is_stress_form) {
                    fluxes[a][m] = fluxes[a][m].plus(
                        self.vector(gradients[b]),
                        sum(slopes[b][m] * self.vector(direction)),
                    );
                }
            }
        }
        [slopes, fluxes]
    }

    /// This side's part of ∫ (∇u n − p n) φ, for the nodes of a face.
    #[inline(always)]
    fn traction(&self, f: usize, fluxes: &[[Lanes<S>; M]; D], x: &[Lanes<S>; N]) -> [Lanes<S>; F] {
        let face = &self.cell.faces[f];
        let nodes = &self.reference.face_nodes[f][..F];
        let zero = self.lanes(Value::ZERO);
        // The normal is −∇λ_f / |∇λ_f|, where |∇λ_f| = |F| / (D |K|) and the λ add up to 1.
        let scale = face.weight() * D as f64 * self.cell.volume;
        let mut viscous = [zero; M];
        for (a, fluxes) in fluxes.iter().enumerate() {
            let weight = scale * (f64::from(f == 0) - f64::from(f == a + 1));
            for m in 0..M {
                viscous[m] = viscous[m].plus(fluxes[m], weight);
            }
        }
        let mut pressure = [self.vector(face.normal * (-face.weight() * face.area)); F];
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
                [self.lanes(Value::ZERO); F],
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
    fn lanes(&self, value: Value) -> Lanes<S> {
        Lanes::new(self.simd, value)
    }

    #[inline(always)]
    fn vector(&self, vector: Point) -> Lanes<S> {
        self.lanes(vector.extend(0.0))
    }

    /// Plain loops here and below, since a closure would not be compiled for the vector instructions.
    #[inline(always)]
    fn load<const L: usize>(&self, values: &[Value; L]) -> [Lanes<S>; L] {
        let mut registers = [self.lanes(Value::ZERO); L];
        for i in 0..L {
            registers[i] = self.lanes(values[i]);
        }
        registers
    }
}

#[inline(always)]
fn store<S: Simd, const L: usize>(registers: &[Lanes<S>; L]) -> [Value; L] {
    let mut values = [Value::ZERO; L];
    for i in 0..L {
        values[i] = registers[i].get();
    }
    values
}

/// Of the velocity's components.
#[inline(always)]
fn sum<S: Simd>(lanes: Lanes<S>) -> f64 {
    lanes.get().truncate().element_sum()
}

/// The weights of the squared jumps of the velocity and of the pressure in the norm.
#[inline(always)]
pub(super) fn jump_weights(face: &Face) -> Value {
    Point::splat(face.viscosity * face.penalty).extend(face.size / face.viscosity)
}
