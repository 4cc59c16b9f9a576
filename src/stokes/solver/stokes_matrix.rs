//! C: the form c on the trial space, stabilized, as a matrix for each cell and the faces that it owns.

use super::damping::Damping;
use crate::linalg::small::Small;
use crate::linalg::sparse::Lists;
use crate::stokes::cell::FaceKind;
use crate::stokes::discretization::Discretization;
use crate::stokes::forms::assemble::{FaceAssembler, Side};
use crate::stokes::forms::fast_matrices::{OwnedFace, StokesInCells, add_jumps, owned_faces};
use crate::stokes::forms::revolved::Ring;
use crate::stokes::trial::Trial;

/// What is subtracted from the pressure block of EᵀN to make it quasi-definite.
#[derive(Clone, Debug, Default)]
pub struct Stabilization {
    /// The weight of the [`Damping`].
    pub gradients: f64,
    /// Times s(p, q), for a constant pressure beside a continuous velocity.
    pub jumps: f64,
    /// Whether `DGk` has its own term s.
    pub with_s: bool,
    /// Times (p, q).
    pub mass: f64,
    /// Times (u, v), added where the fluid is free to drift or turn.
    pub inertia: f64,
    /// The cells, in rising order, in which one pressure is held. That removes the constants from the null space.
    pub pinned: Vec<usize>,
}

pub struct StokesMatrix<'a> {
    d: &'a Discretization<'a>,
    trial: &'a Trial,
    /// Each cell's place in the factorization. Continuous spaces need none.
    rank: &'a [u32],
    stabilization: Stabilization,
    in_cells: StokesInCells<'a>,
    on_faces: FaceAssembler<'a>,
    pub(super) damping: Damping,
}

impl<'a> StokesMatrix<'a> {
    pub fn new(
        d: &'a Discretization<'a>,
        trial: &'a Trial,
        rank: &'a [u32],
        stabilization: Stabilization,
    ) -> Self {
        let pressure = trial.pressure.space.reference;
        let damping = Damping::new(d, trial, stabilization.gradients);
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
        Lists::build(self.d.cells.len(), |cell, list| {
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
        let Stabilization { mass, pinned, .. } = &self.stabilization;
        let pressure = self.trial.pressure.space.reference;
        matrix.add_block(first, first, -geometry.volume, self.damping.on(cell));
        if *mass > 0.0 {
            matrix.add_block(first, first, -geometry.volume * mass, &pressure.mass);
        }
        if self.d.is_loose(cell) {
            let weight = geometry.volume * self.stabilization.inertia;
            for first in (0..first).step_by(self.d.reference.len()) {
                matrix.add_block(first, first, weight, &self.d.reference.mass);
            }
        }
        if pinned.binary_search(&cell).is_ok() {
            matrix[(first, first)] -= geometry.volume;
        }
    }
}
