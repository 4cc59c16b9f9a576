//! C: the form c on the trial space, stabilized, as a matrix for each cell and the faces that it owns.

use crate::geometry::{Point, Simplex, edges};
use crate::linalg::small::Small;
use crate::linalg::sparse::Lists;
use crate::stokes::cell::FaceKind;
use crate::stokes::discretization::Discretization;
use crate::stokes::forms::assemble::{FaceAssembler, Side};
use crate::stokes::forms::fast_matrices::{OwnedFace, StokesInCells, add_jumps, owned_faces};
use crate::stokes::forms::revolved::Ring;
use crate::stokes::trial::Trial;
use glam::DMat3;

/// What is subtracted from the pressure block of EᵀN to make it quasi-definite.
#[derive(Clone, Debug, Default)]
pub struct Stabilization {
    /// Times h² (∇p, ∇q), with h and ∇ taken as if the cell were regular. On bisected tetrahedra
    /// this needs a third of the iterations that the longest edge and the true gradient do.
    pub gradients: f64,
    /// Times s(p, q), for a constant pressure beside a continuous velocity.
    pub jumps: f64,
    /// Whether `DGk` has its own term s.
    pub with_s: bool,
    /// Times (p, q).
    pub mass: f64,
    /// The cells, in rising order, in which one pressure is held. That removes the constants from the null space.
    pub pinned: Vec<usize>,
}

pub struct StokesMatrix<'a> {
    d: &'a Discretization<'a>,
    trial: &'a Trial,
    /// Each cell's place in the factorization.
    rank: &'a [u32],
    stabilization: Stabilization,
    in_cells: StokesInCells<'a>,
    on_faces: FaceAssembler<'a>,
    /// The terms of the stabilization inside a cell of unit volume.
    damping: Small,
}

impl<'a> StokesMatrix<'a> {
    pub fn new(
        d: &'a Discretization<'a>,
        trial: &'a Trial,
        rank: &'a [u32],
        stabilization: Stabilization,
    ) -> Self {
        let pressure = trial.pressure.space.reference;
        let mut damping = Small::default();
        damping.reset(pressure.len());
        damping.add_block(0, 0, stabilization.mass, &pressure.mass);
        // The regular simplex with unit edges has ∇λ_a · ∇λ_b = 2 δ_ab − 2 / (d + 1).
        let metric = |a, b| 2.0 * f64::from(a == b) - 2.0 / (d.mesh.dim + 1) as f64;
        pressure.add_stiffness(&mut damping, 0, |a, b| {
            stabilization.gradients * metric(a, b)
        });
        Self {
            d,
            trial,
            rank,
            stabilization,
            in_cells: StokesInCells::new(d, &trial.pressure),
            on_faces: FaceAssembler::new(d, pressure),
            damping,
        }
    }

    /// Only discontinuous spaces have terms on interior faces.
    fn coupled_faces(&self, cell: usize) -> impl Iterator<Item = OwnedFace> {
        let coupled = self.stabilization.jumps > 0.0 || self.velocities_reached() > 0;
        owned_faces(self.d.mesh, cell, self.rank).filter(move |_| coupled)
    }

    fn velocities_in_cell(&self) -> usize {
        self.d.mesh.dim * self.d.reference.len()
    }

    /// The number of velocity unknowns that a face reaches in the neighbour.
    fn velocities_reached(&self) -> usize {
        if self.d.method.element.is_discontinuous() {
            self.velocities_in_cell()
        } else {
            0
        }
    }

    /// For each cell the velocity by component, then the pressure. Of a neighbour's pressure, only
    /// the face's nodes.
    pub fn unknowns(&self) -> Lists {
        let dim = self.trial.dim as u32;
        let first_pressure = self.trial.first_pressure() as u32;
        let pressure = &self.trial.pressure.space;
        let velocities = |cell| {
            let nodes = self.trial.velocity.space.nodes(cell);
            (0..dim).flat_map(move |component| nodes.iter().map(move |node| node * dim + component))
        };
        Lists::build(self.rank.len(), |cell, list| {
            velocities(cell).for_each(|unknown| list.push(unknown));
            list.extend(
                pressure
                    .nodes(cell)
                    .iter()
                    .map(|node| first_pressure + node),
            );
            for OwnedFace {
                other, other_face, ..
            } in self.coupled_faces(cell)
            {
                list.extend(velocities(other).take(self.velocities_reached()));
                let on_face = &pressure.reference.face_nodes[other_face];
                list.extend(
                    on_face
                        .iter()
                        .map(|&i| first_pressure + pressure.nodes(other)[i]),
                );
            }
        })
    }

    pub fn of_cell(&self, cell: usize, matrix: &mut Small) {
        let pressure = self.trial.pressure.space.reference;
        let faces = &self.d.cells[cell].faces;
        let own = self.velocities_in_cell() + pressure.len();
        let reached = self.velocities_reached() + pressure.face_mass.rows;
        matrix.reset(own + reached * self.coupled_faces(cell).count());
        if self.d.problem.axisymmetric {
            self.add_special(&Ring::new(self.d, cell).stokes_matrix(), matrix);
        } else {
            self.in_cells.write(cell, matrix);
        }
        self.stabilize(cell, matrix);
        if let Some(special) = self.d.specials.of(cell) {
            self.add_special(&special.stokes, matrix);
        }

        let own_pressure =
            |face: usize| move |i: usize| self.velocities_in_cell() + pressure.face_nodes[face][i];
        for face in (0..=self.d.mesh.dim).filter(|&face| faces[face].kind == FaceKind::Velocity) {
            let side = Side {
                cell,
                face,
                first_velocity: 0,
                pressure_row: &own_pressure(face),
            };
            self.on_faces.add_velocity_face(side, matrix);
        }
        for (
            place,
            OwnedFace {
                face,
                other,
                other_face,
            },
        ) in self.coupled_faces(cell).enumerate()
        {
            let start = own + place * reached;
            let ours = own_pressure(face);
            let theirs = |i| start + self.velocities_reached() + i;
            if self.velocities_reached() > 0 {
                let sides = [
                    Side {
                        cell,
                        face,
                        first_velocity: 0,
                        pressure_row: &ours,
                    },
                    Side {
                        cell: other,
                        face: other_face,
                        first_velocity: start,
                        pressure_row: &theirs,
                    },
                ];
                self.on_faces
                    .add_interior_face(sides, self.stabilization.with_s, matrix);
            } else {
                let weight = -self.stabilization.jumps * faces[face].size * faces[face].area;
                add_jumps(matrix, &pressure.face_mass, weight, &[&ours, &theirs]);
            }
        }
    }

    /// From a matrix whose pressure has the test space's basis. It has no block for two pressures.
    fn add_special(&self, special: &Small, matrix: &mut Small) {
        let velocities = self.velocities_in_cell();
        let embedding = &self.trial.pressure.local;
        for row in 0..velocities {
            let (of_velocity, of_pressure) = special.row(row).split_at(velocities);
            matrix.add_outer_product([row, 0], &[1.0], of_velocity);
            for column in 0..embedding.columns {
                let terms = of_pressure
                    .iter()
                    .enumerate()
                    .map(|(node, entry)| entry * embedding[(node, column)]);
                matrix.add_both(row, velocities + column, terms.sum());
            }
        }
    }

    fn stabilize(&self, cell: usize, matrix: &mut Small) {
        let geometry = &self.d.cells[cell];
        let first = self.velocities_in_cell();
        let Stabilization {
            gradients,
            ref pinned,
            ..
        } = self.stabilization;
        if geometry.flat && gradients > 0.0 {
            let reach = reach_in_flat_cell(&self.d.mesh.simplex(cell)) * self.d.length.powi(-2);
            let metric = |a: usize, b: usize| {
                geometry.gradients[a + 1].dot(reach * geometry.gradients[b + 1])
            };
            let pressure = self.trial.pressure.space.reference;
            pressure.add_stiffness(matrix, first, |a, b| {
                -geometry.volume * gradients * metric(a, b)
            });
        } else {
            matrix.add_block(first, first, -geometry.volume, &self.damping);
        }
        if pinned.binary_search(&cell).is_ok() {
            matrix[(first, first)] -= geometry.volume;
        }
    }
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
