//! The stream function in a cell at a curved wall. The unknowns of the curved face are its values on the wall,
//! not on the chord, so that the wall is a streamline.

use crate::fem::basis::Basis;
use crate::fem::field::Field;
use crate::fem::quadrature::Rule;
use crate::fem::reference::Reference;
use crate::fem::wall_points::{QuadraturePoint, in_cap};
use crate::geometry::{Barycentric, Point};
use crate::linalg::dense_matrix::DenseMatrix;
use crate::mesh::{Location, Mesh};

pub(super) struct Caps {
    /// From the cell's unknowns to its nodal values.
    nodal: DenseMatrix,
    /// ∫ curl φ · curl φ and ∫ curl φ · u over the caps, for the nodal basis.
    stiffness: DenseMatrix,
    load: Vec<f64>,
}

impl Caps {
    /// None if the cell has no curved face.
    pub fn new(mesh: &Mesh, cell: usize, reference: &Reference, flow: &Field) -> Option<Self> {
        let faces: Vec<usize> = (0..3)
            .filter(|&face| mesh.is_curved(cell, face) && !mesh.is_interface(cell, face))
            .collect();
        if faces.is_empty() {
            return None;
        }
        let basis = &reference.basis;
        let gradients = mesh.simplex(cell).gradients();
        let along = Rule::new(1, 2 * basis.degree + 4);
        let across = Rule::new(1, 2 * basis.degree);
        let mut stiffness = DenseMatrix::default();
        stiffness.reset(basis.len());
        let mut load = vec![0.0; basis.len()];
        let sites = |&face: &usize| in_cap(&mesh.wall(cell, face), &along, &across);
        for QuadraturePoint { at, weight, .. } in faces.iter().flat_map(sites) {
            let velocity = flow.value(&Location { cell, at }).truncate();
            let curl = |[a, b, _]: [f64; 3]| (gradients[1] * a + gradients[2] * b).cross(Point::Z);
            let curls: Vec<Point> = basis.slopes(&at).map(curl).collect();
            for (i, curl) in curls.iter().enumerate() {
                load[i] += weight * curl.dot(velocity);
                for (j, other) in curls.iter().enumerate() {
                    stiffness[(i, j)] += weight * curl.dot(*other);
                }
            }
        }
        Some(Self {
            nodal: nodal_values(mesh, cell, &faces, basis),
            stiffness,
            load,
        })
    }

    /// Turns the straight cell's matrix into that of the true cell, for its unknowns.
    pub fn complete_matrix(&self, matrix: &mut DenseMatrix, weight: f64) {
        matrix.add_block(0, 0, weight, &self.stiffness);
        *matrix = self.nodal.transposed().times(matrix).times(&self.nodal);
    }

    /// Likewise for the load.
    pub fn complete_load(&self, load: &mut Vec<f64>, weight: f64) {
        let whole = DenseMatrix::from_fn(1, load.len(), |_, i| load[i] + weight * self.load[i]);
        *load = whole.times(&self.nodal).entries;
    }

    pub fn to_nodal(&self, values: &mut Vec<f64>) {
        // Differences keep the digits of a weak eddy beside a wall with a large ψ.
        let base = values[0];
        let unknowns = DenseMatrix::from_fn(values.len(), 1, |i, _| values[i] - base);
        let nodal = self.nodal.times(&unknowns).entries;
        *values = nodal.iter().map(|value| base + value).collect();
    }
}

/// To the polynomial that has the unknowns at its nodes, this adds what gives it those of the curved faces on the
/// wall instead. What is added vanishes on the other faces, so ψ stays continuous.
fn nodal_values(mesh: &Mesh, cell: usize, faces: &[usize], basis: &Basis) -> DenseMatrix {
    let simplex = mesh.simplex(cell);
    let positions: Vec<Barycentric> = basis.positions().collect();
    // The nodes inside the curved faces, each with its face.
    let mut moved = Vec::new();
    for &face in faces {
        let is_inside = |&node: &usize| (0..3).all(|i| (basis.nodes[node][i] == 0) == (i == face));
        moved.extend((0..basis.len()).filter(is_inside).map(|node| (node, face)));
    }
    let on_wall = |&(node, face): &(usize, usize)| {
        simplex.barycentric(mesh.wall(cell, face).over(simplex.point(&positions[node])))
    };
    let on_wall: Vec<Barycentric> = moved.iter().map(on_wall).collect();
    // Bernstein's polynomials, since a Lagrange function may vanish just where the wall is.
    let addition = |at: &Barycentric, m: usize| {
        let powers = basis.nodes[moved[m].0];
        (0..3).map(|i| at[i].powi(powers[i] as i32)).product()
    };
    let values = basis.tabulate(on_wall.iter().copied());
    let one_if = |same: bool| f64::from(u8::from(same));
    let missing = DenseMatrix::from_fn(moved.len(), basis.len(), |m, j| {
        one_if(moved[m].0 == j) - values[(m, j)]
    });
    let effects = DenseMatrix::from_fn(moved.len(), moved.len(), |i, m| addition(&on_wall[i], m));
    let additions =
        DenseMatrix::from_fn(basis.len(), moved.len(), |i, m| addition(&positions[i], m));
    let added = additions.times(&solve(effects, missing));
    DenseMatrix::from_fn(basis.len(), basis.len(), |i, j| {
        one_if(i == j) + added[(i, j)]
    })
}

/// Gauss and Jordan's elimination. The matrix is near one that is totally positive, which needs no pivoting.
fn solve(mut matrix: DenseMatrix, mut right: DenseMatrix) -> DenseMatrix {
    let n = matrix.rows;
    for pivot in 0..n {
        for row in (0..n).filter(|&row| row != pivot) {
            let factor = matrix[(row, pivot)] / matrix[(pivot, pivot)];
            for table in [&mut matrix, &mut right] {
                for column in 0..table.columns {
                    table[(row, column)] -= factor * table[(pivot, column)];
                }
            }
        }
    }
    DenseMatrix::from_fn(n, right.columns, |i, j| right[(i, j)] / matrix[(i, i)])
}
