//! Element matrices of the forms, for the factorizations.
//!
//! An element is a cell together with the interior faces that it owns: those whose other cell comes later
//! in the tree. Its unknowns are the cell's own, then those that each such face reaches in the neighbour.

use super::discretization::{Discretization, Face, FaceKind};
use super::trial::Trial;
use crate::geometry::{Point, Simplex, edges};
use crate::linalg::small::Small;
use crate::linalg::sparse::Lists;
use glam::DMat3;

impl Discretization<'_> {
    /// The faces that a cell owns, each with its number there, the neighbour, and its number in the neighbour.
    fn owned_faces(
        &self,
        cell: usize,
        rank: &[u32],
    ) -> impl Iterator<Item = (usize, usize, usize)> {
        let faces = (0..=self.mesh.dim)
            .filter_map(move |f| self.mesh.neighbour(cell, f).map(|(other, g)| (f, other, g)));
        faces.filter(move |&(_, other, _)| rank[cell] < rank[other])
    }

    fn velocity_faces(&self, cell: usize) -> impl Iterator<Item = usize> {
        (0..=self.mesh.dim).filter(move |&f| self.cells[cell].faces[f].kind == FaceKind::Velocity)
    }
}

/// Adds `weight` times the mean of [w][v] over a face. Each side gives the row of each of its nodes there.
fn add_jumps(matrix: &mut Small, mass: &Small, weight: f64, sides: &[&dyn Fn(usize) -> usize]) {
    let (n, mut rows) = (mass.rows, [0; 32]);
    sides
        .iter()
        .enumerate()
        .for_each(|(s, side)| (0..n).for_each(|i| rows[s * n + i] = side(i)));
    for (s, t) in (0..sides.len()).flat_map(|s| (0..sides.len()).map(move |t| (s, t))) {
        let weight = if s == t { weight } else { -weight };
        for i in 0..n {
            mass.row(i)
                .iter()
                .zip(&rows[t * n..])
                .for_each(|(entry, &column)| matrix[(rows[s * n + i], column)] += weight * entry);
        }
    }
}

/// The two scalar blocks of G.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Block {
    Velocity,
    Pressure,
}

pub(super) struct GramMatrix<'a> {
    pub discretization: &'a Discretization<'a>,
    /// Each cell's place in the tree. If all are equal no cell owns a face, as suits continuous functions.
    pub rank: &'a [u32],
}

impl GramMatrix<'_> {
    pub fn unknowns(&self) -> Lists {
        let (reference, n) = (
            self.discretization.reference,
            self.discretization.reference.len(),
        );
        Lists::build(self.rank.len(), |cell, list| {
            list.extend((cell * n..(cell + 1) * n).map(|node| node as u32));
            for (_, other, face) in self.discretization.owned_faces(cell, self.rank) {
                list.extend(
                    reference.face_nodes[face]
                        .iter()
                        .map(|node| (other * n + node) as u32),
                );
            }
        })
    }

    pub fn element(&self, block: Block, number: usize, matrix: &mut Small) {
        let (d, reference) = (self.discretization, self.discretization.reference);
        let (cell, n, mass) = (&d.cells[number], reference.len(), &reference.face_mass);
        matrix.reset(n + mass.rows * d.owned_faces(number, self.rank).count());
        let weight = |face: &Face| {
            face.area
                * if block == Block::Velocity {
                    face.penalty
                } else {
                    face.size
                }
        };
        match block {
            Block::Pressure => matrix.add_block(0, 0, cell.volume, &reference.mass),
            Block::Velocity => {
                reference.add_stiffness(matrix, 0, |a, b| cell.metric(a, b));
                for f in d.velocity_faces(number) {
                    add_jumps(
                        matrix,
                        mass,
                        weight(&cell.faces[f]),
                        &[&|i| reference.face_nodes[f][i]],
                    );
                }
            }
        }
        for (owned, (f, ..)) in d.owned_faces(number, self.rank).enumerate() {
            let theirs = |i| n + owned * mass.rows + i;
            add_jumps(
                matrix,
                mass,
                weight(&cell.faces[f]),
                &[&|i| reference.face_nodes[f][i], &theirs],
            );
        }
    }
}

/// What is subtracted from the pressure block of EᵀN to make it quasi-definite.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stabilization {
    /// Times h² (∇p, ∇q), with h and ∇ taken as if the cell were regular. On bisected tetrahedra this needs
    /// a third of the iterations that the longest edge and the true gradient do.
    pub gradients: f64,
    /// Times s(p, q).
    pub jumps: f64,
    /// Times (p, q).
    pub mass: f64,
    /// A cell in which one pressure is held, which removes the constant from the null space.
    pub pinned: Option<usize>,
}

/// What stands for h² in each direction. Along a flat cell it is bounded by the height, since the test functions that
/// C lacks are held back by the near sides.
fn reach_in_flat_cell(cell: &Simplex) -> DMat3 {
    /// In heights; tuned for few iterations.
    const MOST: f64 = 5.0;
    let height = (0..=cell.dim)
        .map(|face| cell.height_over(face))
        .fold(f64::MAX, f64::min);
    // For a regular cell this is h² times the identity.
    let mut spread =
        DMat3::from_diagonal(Point::Z * if cell.dim == 2 { height * height } else { 0.0 });
    for &(i, j) in edges(cell.dim) {
        let edge = cell.corners[i] - cell.corners[j];
        spread += DMat3::from_cols(edge * edge.x, edge * edge.y, edge * edge.z)
            * (2.0 / (cell.dim + 1) as f64);
    }
    (spread.inverse() + DMat3::IDENTITY * (MOST * height).powi(-2)).inverse()
}

/// C: the form c on the trial space, stabilized.
pub(super) struct StokesMatrix<'a> {
    discretization: &'a Discretization<'a>,
    trial: &'a Trial,
    rank: &'a [u32],
    stabilization: Stabilization,
    /// The mean of q ∂v/∂ξ_a over the cell, and of q v over each face; a row for each q.
    divergence: Vec<Small>,
    face_products: Vec<Small>,
    /// The terms of the stabilization inside a cell of unit volume.
    damping: Small,
}

/// One side of a face: its cell, its number for the face, and where that cell's unknowns start in the element.
type Side = (usize, usize, usize);

impl<'a> StokesMatrix<'a> {
    pub fn new(
        d: &'a Discretization<'a>,
        trial: &'a Trial,
        rank: &'a [u32],
        stabilization: Stabilization,
    ) -> Self {
        let (reference, q) = (d.reference, trial.pressure.local.transposed());
        let divergence = reference
            .derivative
            .iter()
            .map(|slope| q.times(&reference.mass).times(slope))
            .collect();
        let on_face = |nodes: &Vec<usize>| {
            Small::from_fn(q.rows, nodes.len(), |i, j| q[(i, nodes[j])]).times(&reference.face_mass)
        };
        let face_products = reference.face_nodes.iter().map(on_face).collect();
        let (pressure, mut damping) = (trial.pressure.space.reference, Small::default());
        damping.reset(pressure.len());
        damping.add_block(0, 0, stabilization.mass, &pressure.mass);
        // The regular simplex with unit edges has ∇λ_a · ∇λ_b = 2 δ_ab − 2 / (d + 1).
        let metric = |a, b| 2.0 * f64::from(u8::from(a == b)) - 2.0 / (d.mesh.dim + 1) as f64;
        pressure.add_stiffness(&mut damping, 0, |a, b| {
            stabilization.gradients * metric(a, b)
        });
        Self {
            discretization: d,
            trial,
            rank,
            stabilization,
            divergence,
            face_products,
            damping,
        }
    }

    /// Only discontinuous spaces have terms on interior faces.
    fn coupled_faces(&self, cell: usize) -> impl Iterator<Item = (usize, usize, usize)> {
        let coupled = self.stabilization.jumps > 0.0 || self.velocities_reached() > 0;
        self.discretization
            .owned_faces(cell, self.rank)
            .filter(move |_| coupled)
    }

    /// The number of velocity unknowns that a face reaches in the neighbour.
    fn velocities_reached(&self) -> usize {
        let d = self.discretization;
        if d.method.element.is_discontinuous() {
            d.mesh.dim * d.reference.len()
        } else {
            0
        }
    }

    /// For each cell the velocity by component, then the pressure. Of a neighbour's pressure, only the face's nodes.
    pub fn unknowns(&self) -> Lists {
        let (trial, dim, first_pressure) = (
            self.trial,
            self.trial.dim as u32,
            self.trial.first_pressure() as u32,
        );
        let velocities = |cell| {
            (0..dim).flat_map(move |c| {
                trial
                    .velocity
                    .space
                    .nodes(cell)
                    .iter()
                    .map(move |node| node * dim + c)
            })
        };
        let pressure = &trial.pressure.space;
        Lists::build(self.rank.len(), |cell, list| {
            velocities(cell).for_each(|unknown| list.push(unknown));
            list.extend(
                pressure
                    .nodes(cell)
                    .iter()
                    .map(|node| first_pressure + node),
            );
            for (_, other, face) in self.coupled_faces(cell) {
                list.extend(velocities(other).take(self.velocities_reached()));
                list.extend(
                    pressure.reference.face_nodes[face]
                        .iter()
                        .map(|&i| first_pressure + pressure.nodes(other)[i]),
                );
            }
        })
    }

    pub fn element(&self, number: usize, matrix: &mut Small) {
        let (d, pressure, stabilization) = (
            self.discretization,
            self.trial.pressure.space.reference,
            self.stabilization,
        );
        let (cell, dim, n) = (&d.cells[number], d.mesh.dim, d.reference.len());
        let (first_pressure, reached) =
            (dim * n, self.velocities_reached() + pressure.face_mass.rows);
        let order = first_pressure + pressure.len() + reached * self.coupled_faces(number).count();
        matrix.reset(order);

        // ∫ ∇u : ∇v − p ∇·v − q ∇·u
        d.reference
            .add_stiffness(matrix, 0, |a, b| cell.metric(a, b));
        for c in 0..dim {
            (0..n).for_each(|i| {
                matrix
                    .entries
                    .copy_within(i * order..i * order + n, (c * n + i) * order + c * n)
            });
            for (table, gradient) in self.divergence.iter().zip(&cell.gradients[1..]) {
                matrix.add_block(first_pressure, c * n, -cell.volume * gradient[c], table);
            }
        }
        for q in first_pressure..first_pressure + pressure.len() {
            (0..first_pressure).for_each(|v| matrix[(v, q)] = matrix[(q, v)]);
        }
        if cell.flat && stabilization.gradients > 0.0 {
            let reach = reach_in_flat_cell(&d.mesh.simplex(number)) * d.length.powi(-2);
            let metric =
                |a: usize, b: usize| cell.gradients[a + 1].dot(reach * cell.gradients[b + 1]);
            pressure.add_stiffness(matrix, first_pressure, |a, b| {
                -cell.volume * stabilization.gradients * metric(a, b)
            });
        } else {
            matrix.add_block(first_pressure, first_pressure, -cell.volume, &self.damping);
        }
        if stabilization.pinned == Some(number) {
            matrix[(first_pressure, first_pressure)] -= cell.volume;
        }

        for f in d.velocity_faces(number) {
            self.add_face(matrix, &[(number, f, 0)]);
        }
        for (owned, (f, other, g)) in self.coupled_faces(number).enumerate() {
            let (face, start) = (
                &cell.faces[f],
                first_pressure + pressure.len() + owned * reached,
            );
            if self.velocities_reached() > 0 {
                self.add_face(matrix, &[(number, f, 0), (other, g, start)]);
            }
            // −s(p, q)
            let (ours, theirs) = (
                |i| first_pressure + pressure.face_nodes[f][i],
                |i| start + self.velocities_reached() + i,
            );
            add_jumps(
                matrix,
                &pressure.face_mass,
                -stabilization.jumps * face.size * face.area,
                &[&ours, &theirs],
            );
        }
    }

    /// ∫ σ [u]·[v] − {∇u} n·[v] − {∇v} n·[u] + [v]·n {p} + [u]·n {q}, with n out of the first side.
    fn add_face(&self, matrix: &mut Small, sides: &[Side]) {
        let (d, reference, pressure) = (
            self.discretization,
            self.discretization.reference,
            self.trial.pressure.space.reference,
        );
        let (face, dim, n) = (
            &d.cells[sides[0].0].faces[sides[0].1],
            d.mesh.dim,
            reference.len(),
        );
        for (&(cell, f, start), sign) in sides.iter().zip([1.0, -1.0]) {
            let (nodes, gradients) = (&reference.face_nodes[f], &d.cells[cell].gradients);
            let slope = |i: usize, j| {
                (0..dim)
                    .map(|a| {
                        gradients[a + 1].dot(face.normal) * reference.derivative[a][(nodes[i], j)]
                    })
                    .sum()
            };
            let flux = reference
                .face_mass
                .times(&Small::from_fn(nodes.len(), n, slope));
            for (&(_, jumping_face, jumping_start), jump_sign) in sides.iter().zip([1.0, -1.0]) {
                let weight = jump_sign * face.area * face.share();
                for (c, i) in (0..dim).flat_map(|c| (0..nodes.len()).map(move |i| (c, i))) {
                    let v = jumping_start + c * n + reference.face_nodes[jumping_face][i];
                    for (&node, entry) in nodes.iter().zip(reference.face_mass.row(i)) {
                        matrix[(v, start + c * n + node)] +=
                            sign * jump_sign * face.penalty * face.area * entry;
                    }
                    (0..n).for_each(|j| {
                        matrix.add_both(v, start + c * n + j, -weight * flux[(i, j)])
                    });
                    for (j, &node) in pressure.face_nodes[f].iter().enumerate() {
                        let q = start + dim * n + if start == 0 { node } else { j };
                        matrix.add_both(
                            v,
                            q,
                            weight * face.normal[c] * self.face_products[f][(node, i)],
                        );
                    }
                }
            }
        }
    }
}
