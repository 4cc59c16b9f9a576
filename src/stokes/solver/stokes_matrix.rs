//! C: the form c on the trial space, stabilized, as a matrix for each cell and the faces that it owns.

use super::stabilization::Stabilization;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::sparse::Lists;
use crate::stokes::discretization::Discretization;
use crate::stokes::operator::{jump_weight, owned_faces};
use crate::stokes::point::PRESSURE;
use crate::stokes::terms::c_on_face;
use crate::stokes::trial::Trial;

pub struct StokesMatrix<'a> {
    pub d: &'a Discretization<'a>,
    pub trial: &'a Trial,
    /// Each cell's place in the factorization. Spaces that are continuous throughout need none.
    pub rank: &'a [u32],
    pub stabilization: &'a Stabilization,
}

impl StokesMatrix<'_> {
    /// The faces across which a constant pressure jumps, each with the neighbour.
    fn pressure_jumps(&self, cell: usize) -> impl Iterator<Item = (usize, usize, usize)> {
        owned_faces(
            self.d.mesh,
            cell,
            if self.stabilization.jumps > 0.0 {
                self.rank
            } else {
                &[]
            },
        )
        .filter(move |&(face, ..)| !self.d.space.cells[cell].faces[face].is_joint)
    }

    /// The joints that a cell owns. Those of `DGk` are faces like any other.
    fn joints(&self, cell: usize) -> impl Iterator<Item = (usize, usize, usize)> {
        let faces = &self.d.space.cells[cell].faces;
        let is_continuous = !self.d.method.element.is_discontinuous();
        owned_faces(self.d.mesh, cell, self.rank)
            .filter(move |&(face, ..)| is_continuous && faces[face].is_joint)
    }

    /// The velocity by component, and then the pressure.
    fn unknowns_in(&self, cell: usize) -> impl Iterator<Item = u32> {
        let trial = self.trial;
        let of_component = move |&component| {
            let nodes = trial.of(component).space.nodes(cell).iter();
            nodes.map(move |&node| trial.unknown(component, node) as u32)
        };
        self.d.space.components().iter().flat_map(of_component)
    }

    /// A cell's own unknowns, and then those that its faces reach in the neighbours.
    pub fn unknowns_of(&self, cell: usize) -> Vec<u32> {
        let Self { d, trial, .. } = self;
        if d.method.element.is_discontinuous() {
            let unknowns = d.operator.stokes_unknowns(cell, self.rank).into_iter();
            let unknowns =
                unknowns.flat_map(|(node, component)| trial.embedding_row(node, component));
            return unknowns.map(|(unknown, _)| unknown as u32).collect();
        }
        let mut list: Vec<u32> = self.unknowns_in(cell).collect();
        list.extend(
            self.pressure_jumps(cell)
                .filter_map(|(_, other, _)| self.unknowns_in(other).last()),
        );
        for unknown in self
            .joints(cell)
            .flat_map(|(_, other, _)| self.unknowns_in(other))
        {
            if !list.contains(&unknown) {
                list.push(unknown);
            }
        }
        list
    }

    pub fn unknowns(&self) -> Lists {
        Lists::build(self.d.mesh.cells.len(), |cell, list| {
            list.extend(self.unknowns_of(cell))
        })
    }

    pub fn of_cell(&self, cell: usize, matrix: &mut DenseMatrix) {
        self.without_joints(cell, matrix);
        if self.joints(cell).next().is_none() {
            return;
        }
        let space = &self.d.space;
        let unknowns = self.unknowns_of(cell);
        let own = std::mem::replace(matrix, DenseMatrix::zeros(unknowns.len()));
        matrix.add_block(0, 0, 1.0, &own);
        for (face, other, _) in self.joints(cell) {
            let mut both = space
                .on_face(cell, face, 0)
                .matrix(space.components(), c_on_face);
            self.trial
                .restrict_blocks(space.components(), &[cell, other], &mut both);
            let rows = self.unknowns_in(cell).chain(self.unknowns_in(other));
            let rows: Vec<_> = rows
                .map(|unknown| unknowns.iter().position(|&known| known == unknown))
                .collect();
            matrix.add_block_at(rows.into_iter(), &both);
        }
    }

    fn without_joints(&self, cell: usize, matrix: &mut DenseMatrix) {
        let Self {
            d,
            trial,
            stabilization,
            ..
        } = self;
        // Only a discontinuous velocity has terms on interior faces.
        let rank = if d.method.element.is_discontinuous() {
            self.rank
        } else {
            &[]
        };
        d.operator.stokes_matrix(cell, rank, true, matrix);
        stabilization.add_to(d, cell, matrix);
        trial.restrict_matrix(d.space.components(), cell, matrix);

        let geometry = &d.space.cells[cell];
        let first = trial.components * trial.velocity.space.nodes(cell).len();
        if stabilization.pinned.binary_search(&cell).is_ok() {
            matrix[(first, first)] -= geometry.compliance();
        }
        if stabilization.jumps > 0.0 {
            let own = std::mem::replace(
                matrix,
                DenseMatrix::zeros(first + 1 + self.pressure_jumps(cell).count()),
            );
            matrix.add_block(0, 0, 1.0, &own);
            for (theirs, (face, ..)) in (first + 1..).zip(self.pressure_jumps(cell)) {
                let weight = stabilization.jumps
                    * jump_weight(&d.space, &geometry.faces[face], [PRESSURE; 2]);
                matrix[(first, first)] -= weight;
                matrix[(theirs, theirs)] -= weight;
                matrix.add_both(first, theirs, weight);
            }
        }
    }
}
