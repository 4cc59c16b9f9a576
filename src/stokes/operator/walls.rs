//! What curved walls and walls that slip add to the terms of the straight cells.
//!
//! Their points are many and differ from cell to cell, so each cell's part is integrated once and kept as a matrix.

use super::quadrature::Quadrature;
use crate::control::Control;
use crate::error::Result;
use crate::fem::field::Value;
use crate::fem::wall_points::sense_of_ridge;
use crate::geometry::Point;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::mesh::{Bulge, Mesh, Wall};
use crate::stokes::point::{PointData, Trace};
use crate::stokes::terms::{
    a_in_cell, c_in_cell, c_on_face, c_on_wall, norm_in_cell, norm_on_face, norm_on_wall,
};
use crate::stokes::test_space::{FaceKind, Hold, TestSpace};
use glam::BVec3;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The matrices of one cell, each with a block of rows for each of its components.
pub struct WallCell {
    cell: usize,
    /// The matrix of c, on all components.
    pub stokes: DenseMatrix,
    /// The matrix of the norm. It has no rows for the pressure unless it has the caps.
    pub norm: DenseMatrix,
    /// The norm of a scalar that slips along every wall that slips, for the torsion function.
    pub torsion: DenseMatrix,
    /// Whether the norm joins different components, as a wall that slips does unless it is square to an axis.
    pub couples: bool,
    /// The axes that such a wall is square to.
    pub normal_axes: BVec3,
}

pub struct Walls {
    /// The cells rise.
    pub cells: Vec<WallCell>,
    /// Where the caps of two cells meet, which in space is along each curved edge. Even a trial function jumps a little
    /// there, so a seam is an interior face. It has the terms that keep c consistent, and no place in any factor.
    pub seams: Vec<Quadrature>,
    /// The interior faces across which trial functions may jump.
    pub joints: Vec<Quadrature>,
    /// The same faces, as the norm takes them.
    pub joints_in_norm: Vec<Quadrature>,
}

impl WallCell {
    fn new(space: &TestSpace, cell: usize) -> Self {
        /// A normal with other components below this is along an axis.
        const ROUND_OFF: f64 = 1e-13;
        let zeros =
            |components: usize| DenseMatrix::zeros(components * space.layout.reference(cell).len());
        let mut stokes = zeros(space.components().len());
        let caps_in_norm: Vec<Quadrature> = space.caps_in_norm(cell).collect();
        let mut norm = zeros(space.velocities().len() + caps_in_norm.len().min(1));
        let mut torsion = zeros(1);
        let mut couples = false;
        let mut normal_axes = BVec3::FALSE;
        for cap in space.in_caps(cell) {
            stokes.add_block(0, 0, 1.0, &cap.matrix(space.components(), c_in_cell));
        }
        for cap in caps_in_norm {
            let part = cap.matrix(space.components(), |at, x, y| {
                norm_in_cell(at, x, y).element_sum()
            });
            norm.add_block(0, 0, 1.0, &part);
            torsion.add_block(0, 0, 1.0, &cap.for_a_scalar().matrix(&[0], a_in_cell));
        }
        for face in space.faces(cell, FaceKind::Wall) {
            if space.hold(cell, face) == Some(Hold::Nothing) {
                continue;
            }
            let wall = space.on_wall(cell, face, space.wall_rule(cell));
            let of_scalar = |at: &PointData, x: &Trace, y: &Trace| match at.slip {
                Some(slip) => at.viscosity * slip.friction * x.jump.dot(y.jump),
                None if at.is_cut => 0.0,
                None => norm_on_face(at, x, y).x,
            };
            stokes.add_block(0, 0, 1.0, &wall.matrix(space.components(), c_on_wall));
            norm.add_block(
                0,
                0,
                1.0,
                &wall.matrix(space.velocities(), |at, x, y| norm_on_wall(at, x, y).x),
            );
            torsion.add_block(0, 0, 1.0, &wall.matrix(&[0], of_scalar));
            for at in wall
                .points
                .iter()
                .filter(|at| at.slip.is_some() || at.is_cut)
            {
                couples |= at.normal.abs().element_sum() > 1.0 + ROUND_OFF;
                normal_axes |= at.normal.abs().cmpgt(Point::splat(0.5));
            }
        }
        Self {
            cell,
            stokes,
            norm,
            torsion,
            couples,
            normal_axes,
        }
    }
}

impl Walls {
    pub fn new(space: &TestSpace, control: &Control) -> Result<Self> {
        let has_wall = |&cell: &usize| {
            space
                .faces(cell, FaceKind::Wall)
                .chain(space.curved_faces(cell))
                .next()
                .is_some()
        };
        let joints: Vec<_> = space.joints().collect();
        let cells: Vec<usize> = (0..space.cells.len()).filter(has_wall).collect();
        let of_cell = |cell| control.check().map(|()| WallCell::new(space, cell));
        let seam =
            |[ours, theirs]: [Ridge; 2]| control.check().map(|()| space.on_seam(ours, theirs.0));
        Ok(Self {
            cells: cells.into_par_iter().map(of_cell).collect::<Result<_>>()?,
            joints: joints
                .par_iter()
                .map(|&(cell, face)| space.on_face(cell, face, 0))
                .collect(),
            joints_in_norm: joints
                .par_iter()
                .map(|&(cell, face)| space.norm_on(cell, face))
                .collect(),
            seams: bulging_ridges(space.mesh)
                .into_par_iter()
                .map(seam)
                .collect::<Result<_>>()?,
        })
    }

    /// About what they take: the matrices of each cell, and in space its share of the seams.
    pub fn bytes(space: &TestSpace) -> f64 {
        let dim = space.mesh.dim;
        let of_face = |cell: usize| {
            let nodes = space.layout.reference(cell).len();
            let order = space.layout.order(cell);
            let on_seams = (dim - 2) * (order + 4) * (order + 1) * (12 * nodes + 32);
            (2 * (dim + 1).pow(2) + 1) * nodes.pow(2) + on_seams
        };
        let of_cell = |cell| {
            space
                .faces(cell, FaceKind::Wall)
                .count()
                .max(space.curved_faces(cell).count())
                * of_face(cell)
        };
        (size_of::<f64>() * (0..space.cells.len()).map(of_cell).sum::<usize>()) as f64
    }

    pub fn of(&self, cell: usize) -> Option<&WallCell> {
        let place = self.cells.binary_search_by_key(&cell, |wall| wall.cell);
        place.ok().map(|place| &self.cells[place])
    }

    /// Adds one matrix of each cell, times x.
    pub fn add_cells(
        &self,
        space: &TestSpace,
        matrix: impl Fn(&WallCell) -> &DenseMatrix + Sync,
        x: &[Value],
        y: &mut [Value],
    ) {
        let image = |wall: &WallCell| {
            product(
                matrix(wall),
                space.components(),
                space.layout.on(wall.cell, x),
            )
        };
        let images: Vec<Vec<Value>> = self
            .cells
            .par_iter()
            .with_min_len(WALLS_A_TASK)
            .map(image)
            .collect();
        for (wall, image) in self.cells.iter().zip(images) {
            space
                .layout
                .nodes(wall.cell)
                .zip(image)
                .for_each(|(row, value)| y[row] += value);
        }
    }

    /// Adds the seams' part of c(x, ·).
    pub fn add_seams(&self, x: &[Value], y: &mut [Value]) {
        Self::add_faces(&self.seams, c_on_face, x, y);
    }

    /// Adds a term on interior faces.
    pub fn add_faces(
        faces: &[Quadrature],
        term: impl Fn(&PointData, &Trace, &Trace) -> f64 + Sync + Copy,
        x: &[Value],
        y: &mut [Value],
    ) {
        let image = |seam: &Quadrature| {
            let traces = seam.evaluate::<Trace>(x);
            [0, 1].map(|side| {
                let mut rows = vec![Value::ZERO; seam.sides[side].nodes.len()];
                seam.test(side, &traces, term, &mut rows);
                rows
            })
        };
        let images: Vec<_> = faces
            .par_iter()
            .with_min_len(WALLS_A_TASK)
            .map(image)
            .collect();
        for (seam, image) in faces.iter().zip(images) {
            let rows = seam.sides.iter().flat_map(|side| side.nodes.clone());
            rows.zip(image.concat())
                .for_each(|(row, value)| y[row] += value);
        }
    }
}

const WALLS_A_TASK: usize = 16;

/// A symmetric matrix times x. It has a block of rows for each of the first components.
pub(super) fn product(matrix: &DenseMatrix, components: &[usize], x: &[Value]) -> Vec<Value> {
    let nodes = x.len();
    let places = || {
        components
            .iter()
            .flat_map(|&c| (0..nodes).map(move |node| (node, c)))
            .take(matrix.rows)
    };
    let mut sum = DenseMatrix::from_fn(1, matrix.rows, |_, _| 0.0);
    for (row, (node, component)) in places().enumerate() {
        sum.add_to_row(0, x[node][component], matrix.row(row));
    }
    let mut y = vec![Value::ZERO; nodes];
    for ((node, component), entry) in places().zip(sum.entries) {
        y[node][component] = entry;
    }
    y
}

/// A cell, its face, and the face's corner opposite the ridge.
type Ridge = (usize, usize, usize);

/// The pairs of faces of different cells that meet in a ridge which is off the wall.
fn bulging_ridges(mesh: &Mesh) -> Vec<[Ridge; 2]> {
    // By their vertices and their region, the faces round which a ridge runs in either sense.
    let mut at_ridges: BTreeMap<([u32; 3], usize), [Vec<Ridge>; 2]> = BTreeMap::new();
    for (cell, face) in mesh.curved_faces() {
        let wall = mesh.wall(cell, face);
        for corner in (0..mesh.dim).filter(|&corner| bulges_at(&wall, corner)) {
            let sense = usize::from(sense_of_ridge(&wall, corner) > 0.0);
            at_ridges
                .entry((mesh.ridge(cell, face, corner), mesh.region(cell)))
                .or_default()[sense]
                .push((cell, face, corner));
        }
    }
    let pairs = at_ridges
        .into_values()
        .flat_map(|[ours, theirs]| ours.into_iter().zip(theirs));
    pairs
        .filter(|(ours, theirs)| ours.0 != theirs.0)
        .map(Into::into)
        .collect()
}

fn bulges_at(wall: &Wall, corner: usize) -> bool {
    /// A fraction of the face's diameter.
    const ROUND_OFF: f64 = 1e-13;
    let least = ROUND_OFF * wall.flat.diameter();
    wall.bulge.is_some_and(|bulge| {
        let mut nodes = Bulge::lattice(wall.flat.dim, bulge.degree()).zip(bulge.offsets());
        nodes.any(|(at, offset)| at[corner] == 0.0 && offset.length() > least)
    })
}
