//! Matrices of affine cells from the reference cell's tables: those of `terms`, with no quadrature.
//!
//! A cell's matrix also has the interior faces that the cell owns: those whose other cell comes
//! later in the factorization. Its unknowns are the cell's own, then those that each such face
//! reaches in the neighbour.

use super::revolved::Ring;
use crate::linalg::small::Small;
use crate::linalg::sparse::Lists;
use crate::mesh::Mesh;
use crate::stokes::cell::{Face, FaceKind};
use crate::stokes::discretization::Discretization;
use crate::stokes::special::SlipNorm;
use crate::stokes::trial::Component;

/// An interior face: the owner's number for it, the neighbour, and the neighbour's number for it.
pub struct OwnedFace {
    pub face: usize,
    pub other: usize,
    pub other_face: usize,
}

/// `rank` is each cell's place in the factorization. If it is empty, no cell owns a face.
pub fn owned_faces(mesh: &Mesh, cell: usize, rank: &[u32]) -> impl Iterator<Item = OwnedFace> {
    (0..=mesh.dim).filter_map(move |face| {
        let (other, other_face) = mesh.neighbour(cell, face)?;
        (rank.get(cell) < rank.get(other)).then_some(OwnedFace {
            face,
            other,
            other_face,
        })
    })
}

/// Adds `weight` times the mean of [w][v] over a face. Each side gives the row of each of its nodes there.
pub fn add_jumps(matrix: &mut Small, mass: &Small, weight: f64, sides: &[&dyn Fn(usize) -> usize]) {
    /// On the face of a tetrahedron of the highest order.
    const MOST_NODES: usize = 15;
    let mut rows = [[0; MOST_NODES]; 2];
    for (rows, side) in rows.iter_mut().zip(sides) {
        for (node, row) in rows[..mass.rows].iter_mut().enumerate() {
            *row = side(node);
        }
    }
    for (s, rows_of_side) in rows[..sides.len()].iter().enumerate() {
        for (t, columns) in rows[..sides.len()].iter().enumerate() {
            let signed = if s == t { weight } else { -weight };
            for (i, &row) in rows_of_side[..mass.rows].iter().enumerate() {
                for (entry, &column) in mass.row(i).iter().zip(columns) {
                    matrix[(row, column)] += signed * entry;
                }
            }
        }
    }
}

/// The scalar blocks of G.
#[derive(Clone, Copy, PartialEq)]
pub enum Block {
    /// What all components of the velocity share.
    Velocity,
    /// On the diagonal, for one of them.
    Component(usize),
    /// The shared part, with the friction of walls that slip.
    Torsion,
    Pressure,
}

/// What multiplies the mean of the squared jump over a face.
pub fn jump_weight(block: Block, face: &Face) -> f64 {
    match block {
        Block::Pressure => face.area * face.size,
        _ => face.area * face.penalty,
    }
}

/// How the velocity's components stand to each other in G.
#[derive(Clone, Copy, PartialEq)]
pub enum Components {
    Alike,
    /// With the hoop strain, or with walls that slip and are square to the axes.
    Separate,
    Coupled,
}

impl Components {
    pub fn of(d: &Discretization) -> Self {
        if d.specials.slip_norms().any(|slip| slip.couples) {
            Self::Coupled
        } else if d.specials.slip_norms().next().is_some() || d.problem.axisymmetric {
            Self::Separate
        } else {
            Self::Alike
        }
    }
}

/// G, the matrix of the paper's norm.
pub struct GramMatrix<'a> {
    pub d: &'a Discretization<'a>,
    /// Each cell's place in the factorization.
    pub rank: &'a [u32],
}

impl<'a> GramMatrix<'a> {
    /// Continuous functions have no jumps, so no cell owns a face.
    pub fn continuous(d: &'a Discretization) -> Self {
        Self { d, rank: &[] }
    }

    pub fn unknowns(&self) -> Lists {
        let reference = self.d.reference;
        let n = reference.len();
        Lists::build(self.d.cells.len(), |cell, list| {
            list.extend((cell * n..(cell + 1) * n).map(|node| node as u32));
            for OwnedFace {
                other, other_face, ..
            } in owned_faces(self.d.mesh, cell, self.rank)
            {
                let nodes = &reference.face_nodes[other_face];
                list.extend(nodes.iter().map(|node| (other * n + node) as u32));
            }
        })
    }

    pub fn of_cell(&self, block: Block, cell: usize, matrix: &mut Small) {
        let reference = self.d.reference;
        let geometry = &self.d.cells[cell];
        let mass = &reference.face_mass;
        let owned = || owned_faces(self.d.mesh, cell, self.rank);
        let weight = |face| jump_weight(block, face);
        matrix.reset(reference.len() + mass.rows * owned().count());
        match block {
            Block::Pressure => matrix.add_block(0, 0, geometry.volume, &reference.mass),
            _ => {
                reference.add_stiffness(matrix, 0, |a, b| geometry.metric(a, b));
                for (face, nodes) in geometry.faces.iter().zip(&reference.face_nodes) {
                    if face.kind == FaceKind::Velocity {
                        add_jumps(matrix, mass, weight(face), &[&|i| nodes[i]]);
                    }
                }
                self.add_extras(block, cell, matrix);
            }
        }
        for (place, OwnedFace { face, .. }) in owned().enumerate() {
            let ours = |i| reference.face_nodes[face][i];
            let theirs = |i| reference.len() + place * mass.rows + i;
            add_jumps(
                matrix,
                mass,
                weight(&geometry.faces[face]),
                &[&ours, &theirs],
            );
        }
    }

    /// The terms of free motions, of the hoop strain and of special faces.
    fn add_extras(&self, block: Block, cell: usize, matrix: &mut Small) {
        /// A free drift has no norm. The residual does no work on it, so any small norm will do.
        const OF_A_DRIFT: f64 = 1e-6;
        if self.d.is_loose(cell) {
            let weight = OF_A_DRIFT * self.d.cells[cell].volume;
            matrix.add_block(0, 0, weight, &self.d.reference.mass);
        }
        if self.d.problem.axisymmetric && block == Block::Component(1) {
            Ring::new(self.d, cell).add_hoop_matrix(matrix);
        }
        let Some(special) = self.d.specials.of(cell) else {
            return;
        };
        matrix.add_block(0, 0, 1.0, &special.gram);
        match (block, &special.slip) {
            (Block::Component(c), Some(slip)) => {
                matrix.add_block(0, 0, 1.0, &self.part_of(slip, [c, c]))
            }
            (Block::Torsion, Some(slip)) => matrix.add_block(0, 0, 1.0, &slip.torsion),
            _ => {}
        }
    }

    /// The block that joins two components.
    fn part_of(&self, slip: &SlipNorm, [a, b]: [usize; 2]) -> Small {
        let n = self.d.reference.len();
        Small::from_fn(n, n, |i, j| slip.velocity[(a * n + i, b * n + j)])
    }

    /// For the whole velocity, with the rows of `of_cell` for one component after another.
    pub fn of_velocity(&self, cell: usize, matrix: &mut Small) {
        let dim = self.d.mesh.dim;
        let slip = self
            .d
            .specials
            .of(cell)
            .and_then(|special| special.slip.as_ref());
        let mut diagonal = Small::default();
        for a in 0..dim {
            self.of_cell(Block::Component(a), cell, &mut diagonal);
            let rows = diagonal.rows;
            if a == 0 {
                matrix.reset(dim * rows);
            }
            matrix.add_block(a * rows, a * rows, 1.0, &diagonal);
            for b in (0..dim).filter(|&b| b != a) {
                if let Some(slip) = slip {
                    matrix.add_block(a * rows, b * rows, 1.0, &self.part_of(slip, [a, b]));
                }
            }
        }
    }
}

/// The terms of c inside a cell. The rows are the velocity's, by component, and then the pressure's.
pub struct StokesInCells<'a> {
    d: &'a Discretization<'a>,
    /// The mean of q ∂v/∂ξ_a over the cell, with a row for each q.
    divergence: Vec<Small>,
}

impl<'a> StokesInCells<'a> {
    pub fn new(d: &'a Discretization<'a>, pressure: &Component) -> Self {
        let moments = pressure.local.transposed().times(&d.reference.mass);
        let divergence = d
            .reference
            .derivative
            .iter()
            .map(|slope| moments.times(slope))
            .collect();
        Self { d, divergence }
    }

    /// Into the first rows and columns of a matrix of zeros.
    pub fn write(&self, cell: usize, matrix: &mut Small) {
        let geometry = &self.d.cells[cell];
        let n = self.d.reference.len();
        let first_pressure = self.d.mesh.dim * n;
        self.d
            .reference
            .add_stiffness(matrix, 0, |a, b| geometry.metric(a, b));
        for component in 0..self.d.mesh.dim {
            let first = component * n;
            for i in 0..n {
                let source = i * matrix.columns;
                let target = (first + i) * matrix.columns + first;
                matrix.entries.copy_within(source..source + n, target);
            }
            for (table, gradient) in self.divergence.iter().zip(&geometry.gradients[1..]) {
                matrix.add_block(
                    first_pressure,
                    first,
                    -geometry.volume * gradient[component],
                    table,
                );
            }
        }
        for q in first_pressure..first_pressure + self.divergence[0].rows {
            for v in 0..first_pressure {
                matrix[(v, q)] = matrix[(q, v)];
            }
        }
    }
}
