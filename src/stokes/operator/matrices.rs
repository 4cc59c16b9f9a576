//! The matrices of c and of the norm on one cell, in the basis of the test space.
//!
//! A cell's matrix also has the interior faces that the cell owns: those whose other cell comes later in the
//! factorization. `rank` is each cell's place in that. If it is empty, no cell owns a face.

use super::affine;
use super::apply::Operator;
use crate::fem::field::Value;
use crate::fem::reference::Reference;
use crate::geometry::Point;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::mesh::Mesh;
use crate::stokes::point::{PRESSURE, Trace};
use crate::stokes::terms::{c_in_cell, c_on_face, norm_in_cell, norm_on_face};
use crate::stokes::test_space::{Face, FaceKind, TestSpace};

/// Each face that a cell owns: its number for it, the neighbour, and the neighbour's number for it.
pub fn owned_faces(
    mesh: &Mesh,
    cell: usize,
    rank: &[u32],
) -> impl Iterator<Item = (usize, usize, usize)> {
    (0..=mesh.dim).filter_map(move |face| {
        let own = rank.get(cell)?;
        let (other, other_face) = mesh.joined(cell, face)?;
        (*own < rank[other]).then_some((face, other, other_face))
    })
}

/// What multiplies the mean over a flat face of the jumps of two components, in the norm.
#[inline]
pub fn jump_weight(space: &TestSpace, face: &Face, components: [usize; 2]) -> f64 {
    let [x, y] = components.map(|component| Trace::of_jumps(Value::AXES[component]));
    face.area * norm_on_face(&space.on(face, Point::ZERO, 0.0), &x, &y).element_sum()
}

impl Operator<'_> {
    /// The rows of [`Self::stokes_matrix`], each as a node and a component. A face reaches all of the neighbour's
    /// velocity, through its slope, but only that part of its pressure which lies on the face.
    pub fn stokes_unknowns(&self, cell: usize, rank: &[u32]) -> Vec<(usize, usize)> {
        let mut unknowns: Vec<_> = self.unknowns_in(cell).collect();
        for (_, other, face) in owned_faces(self.space.mesh, cell, rank) {
            let theirs = self.unknowns_in(other).zip(self.reached(other, face));
            unknowns
                .extend(theirs.filter_map(|(unknown, is_reached)| is_reached.then_some(unknown)));
        }
        unknowns
    }

    fn unknowns_in(&self, cell: usize) -> impl Iterator<Item = (usize, usize)> {
        let of_component = move |&component| {
            self.space
                .layout
                .nodes(cell)
                .map(move |node| (node, component))
        };
        self.space.components().iter().flat_map(of_component)
    }

    /// For each unknown of a cell, whether the terms on a face see it.
    fn reached(&self, cell: usize, face: usize) -> impl Iterator<Item = bool> {
        let nodes = &self.space.layout.reference(cell).basis.nodes;
        let is_irregular = self.space.is_irregular(cell, face);
        let of_component = move |&component| {
            nodes
                .iter()
                .map(move |node| component != PRESSURE || is_irregular || node[face] == 0)
        };
        self.space.components().iter().flat_map(of_component)
    }

    pub fn stokes_matrix(&self, cell: usize, rank: &[u32], with_s: bool, matrix: &mut DenseMatrix) {
        let space = &self.space;
        let components = space.components();
        let own = components.len() * space.layout.reference(cell).len();
        let owned = || owned_faces(space.mesh, cell, rank);
        let reached = owned().flat_map(|(_, other, face)| self.reached(other, face));
        matrix.reset(own + reached.filter(|&is_reached| is_reached).count());
        if self.has_shortcut && space.medium.is_none() {
            affine::write_stokes(space, cell, matrix);
        } else {
            matrix.add_block(
                0,
                0,
                1.0,
                &space.in_cell(cell, 0).matrix(components, c_in_cell),
            );
        }
        for face in space.faces(cell, FaceKind::Velocity) {
            matrix.add_block(
                0,
                0,
                1.0,
                &space.on_face(cell, face, 0).matrix(components, c_on_face),
            );
        }
        if let Some(wall) = self.walls.of(cell) {
            matrix.add_block(0, 0, 1.0, &wall.stokes);
        }
        let mut next = own..;
        for (face, other, other_face) in owned() {
            let both = space
                .on_face(cell, face, 0)
                .with_s(with_s)
                .matrix(components, c_on_face);
            let theirs = self
                .reached(other, other_face)
                .map(|is_reached| is_reached.then(|| next.next())?);
            matrix.add_block_at((0..own).map(Some).chain(theirs), &both);
        }
    }

    /// The nodes of [`Self::norm_matrix`]: the cell's own, and the neighbour's on each face that it owns.
    pub fn norm_nodes(&self, cell: usize, rank: &[u32]) -> impl Iterator<Item = usize> {
        let layout = &self.space.layout;
        let theirs = move |(own, other, face): (usize, usize, usize)| {
            // No basis function vanishes on a curved face.
            let is_irregular = self.space.is_irregular(cell, own);
            let nodes = layout
                .nodes(other)
                .zip(&layout.reference(other).basis.nodes);
            nodes
                .filter(move |(_, node)| is_irregular || node[face] == 0)
                .map(|(node, _)| node)
        };
        layout
            .nodes(cell)
            .chain(owned_faces(self.space.mesh, cell, rank).flat_map(theirs))
    }

    /// The norm without its walls, with a block of rows for each of these components. Returns the size of a block.
    pub fn norm_matrix(
        &self,
        components: &[usize],
        cell: usize,
        rank: &[u32],
        matrix: &mut DenseMatrix,
    ) -> usize {
        let space = &self.space;
        let reference = space.layout.reference(cell);
        let block = self.norm_nodes(cell, rank).count();
        matrix.reset(components.len() * block);
        if self.has_shortcut && space.medium.is_none() {
            for (i, &component) in components.iter().enumerate() {
                affine::add_norm(space, cell, component, i * block, matrix);
            }
        } else {
            let inside = space.norm_in(cell);
            let inside = if components.len() == 1 {
                inside.for_a_scalar()
            } else {
                inside
            };
            let part = inside.matrix(components, |at, x, y| norm_in_cell(at, x, y).element_sum());
            let rows = (0..components.len()).flat_map(|i| i * block..i * block + reference.len());
            matrix.add_block_at(rows.map(Some), &part);
        }
        // On a flat face the norm sees only jumps, with a constant weight. So its integrals are those of a table.
        for (i, &a) in components.iter().enumerate() {
            for (j, &b) in components.iter().enumerate() {
                let corner = [i * block, j * block];
                let weight =
                    |face: usize| jump_weight(space, &space.cells[cell].faces[face], [a, b]);
                let ours = |face: usize| FaceSide {
                    reference,
                    sign: 1.0,
                    first: 0,
                    nodes: Some(&reference.face_nodes[face]),
                };
                for face in space.faces(cell, FaceKind::Velocity) {
                    add_jumps(matrix, corner, weight(face), &[ours(face)]);
                }
                let mut first = reference.len();
                for (face, other, _) in owned_faces(space.mesh, cell, rank) {
                    if space.is_irregular(cell, face) {
                        let theirs = first..first + space.layout.reference(other).len();
                        first = theirs.end;
                        if i == j {
                            let part = space
                                .norm_on(cell, face)
                                .matrix(&[a], |at, x, y| norm_on_face(at, x, y).element_sum());
                            matrix.add_block_at(
                                (0..reference.len())
                                    .chain(theirs)
                                    .map(|row| Some(corner[0] + row)),
                                &part,
                            );
                        }
                        continue;
                    }
                    let theirs = FaceSide {
                        reference: space.layout.reference(other),
                        sign: -1.0,
                        first,
                        nodes: None,
                    };
                    first += theirs.reference.face_mass.rows;
                    add_jumps(matrix, corner, weight(face), &[ours(face), theirs]);
                }
            }
        }
        block
    }
}

/// The nodes that one cell has on a face. Their rows are those listed, or else they follow from the first.
struct FaceSide<'a> {
    reference: &'a Reference,
    sign: f64,
    first: usize,
    nodes: Option<&'a [usize]>,
}

/// Adds `weight` times the mean of [w][v] over a face, to the block at a corner.
fn add_jumps(matrix: &mut DenseMatrix, corner: [usize; 2], weight: f64, sides: &[FaceSide]) {
    let place = |side: &FaceSide, i: usize| side.nodes.map_or(side.first + i, |nodes| nodes[i]);
    for test in sides.iter().filter(|_| weight != 0.0) {
        for trial in sides {
            let products = test.reference.face_products(trial.reference);
            for i in 0..products.rows {
                for (j, product) in products.row(i).iter().enumerate() {
                    matrix[(corner[0] + place(test, i), corner[1] + place(trial, j))] +=
                        test.sign * trial.sign * weight * product;
                }
            }
        }
    }
}
