//! The stream function of a plane flow, with u = ∂ψ/∂y and v = −∂ψ/∂x. Its contours close and never spiral,
//! although the discrete velocity is not quite free of divergence.
//!
//! ψ minimizes ∫ |curl ψ − u|² / |u|², and follows the given flux along velocity boundaries. The weight fits
//! each eddy relative to its own speed; without it, errors of the main flow drown one a million times weaker.
//! In a body of revolution it is Stokes's stream function, with r u in the place of u.

use crate::adapt::{Level, Settings};
use crate::control::Control;
use crate::error::Result;
use crate::fem::field::{Field, Value, combination};
use crate::fem::space::Space;
use crate::geometry::Point;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::multifrontal::{Factor, Plan, Precision};
use crate::linalg::sparse::Lists;
use crate::mesh::{Location, Mesh, NONE};
use crate::post::streamlines::caps::Caps;
use crate::post::streamlines::radius::{depth, flatten_on_axis, times_radius};
use crate::post::streamlines::trace::Streamline;
use crate::post::streamlines::walls::{Constraints, boundary_loops};
use crate::stokes::Norm;
use rustc_hash::FxHashMap;

pub(crate) struct StreamFunction {
    /// In the first component.
    pub field: Field,
    /// Of the eddies, the strongest first.
    pub centres: Vec<Point>,
    /// For each cell, how far curl ψ is from the computed velocity. The true flow would leave nothing.
    misfits: Vec<f64>,
}

impl StreamFunction {
    /// None if fluid comes out of a hole or goes into one, which gives ψ more than one value.
    pub fn new(level: &Level, control: &Control) -> Result<Option<Self>> {
        let mesh = &*level.mesh;
        let settings = &level.settings;
        let focused = settings.focus.is_some() && settings.is_adaptive() && !settings.galerkin;
        let settings = Settings {
            norm: Norm::Paper,
            ..settings.clone()
        };
        let conserving = || {
            crate::stokes::conserving(
                &settings.discretize(mesh, level.layout(), &level.problem, None, control)?,
                &level.solution.flow,
                control,
            )
        };
        let conserving = (focused && level.norm() == Norm::Paper)
            .then(conserving)
            .transpose()?;
        let flow = conserving.as_ref().unwrap_or(&level.solution.flow);
        let space = Space::continuous(mesh, flow.reference.basis.degree + 1);
        let swept = level.problem.axisymmetric.then(|| times_radius(mesh, flow));
        let flow = swept.as_ref().unwrap_or(flow);
        let reference = space.reference;
        let n = space.reference.len();
        let speeds = speeds_around_cells(mesh, flow);
        let Some(constraints) =
            Constraints::new(mesh, &space, boundary_loops(level, &space)?, &speeds)
        else {
            return Ok(None);
        };
        // The unknown constant of a second wall is a difference of the weights along it, so there they must be tamer.
        let slowest = speeds.iter().copied().fold(1e-100, f64::max)
            * if constraints.free_walls > 0 {
                1e-5
            } else {
                1e-15
            };
        let density = |cell: usize| (slowest / speeds[cell].max(slowest)).powi(2);
        let weight = |cell: usize| density(cell) * mesh.simplex(cell).measure();
        let caps: FxHashMap<usize, Caps> = mesh
            .curved_faces()
            .filter_map(|(cell, _)| Some((cell, Caps::new(mesh, cell, reference, flow)?)))
            .collect();
        let stiffness = |cell: usize, matrix: &mut DenseMatrix| {
            let gradients = mesh.simplex(cell).gradients();
            let weight = weight(cell);
            matrix.reset(n);
            reference.add_stiffness(matrix, 0, |a, b| {
                weight * gradients[a + 1].dot(gradients[b + 1])
            });
            if level.problem.axisymmetric {
                flatten_on_axis(matrix, mesh, cell, reference, weight);
            }
            if let Some(caps) = caps.get(&cell) {
                caps.complete_matrix(matrix, density(cell));
            }
        };
        let unknown_at = |node: &u32| constraints.unknown[*node as usize];
        let unknowns = Lists::build(level.cells(), |cell, list| {
            let mut own: Vec<u32> = space
                .nodes(cell)
                .iter()
                .map(unknown_at)
                .filter(|&unknown| unknown != NONE)
                .collect();
            own.sort_unstable();
            own.dedup();
            list.extend(own);
        });

        let velocity = flow.reference.basis.tabulate(reference.basis.positions());
        let moments: Vec<DenseMatrix> = reference
            .derivative
            .iter()
            .map(|slope| slope.transposed().times(&reference.mass).times(&velocity))
            .collect();
        let mut load = vec![0.0; constraints.count];
        let mut matrix = DenseMatrix::default();
        for cell in 0..level.cells() {
            control.check()?;
            let nodes = space.nodes(cell);
            let gradients = mesh.simplex(cell).gradients();
            let weight = weight(cell);
            stiffness(cell, &mut matrix);
            let curl = |i: usize, a: usize| {
                let moment = combination(flow.on(cell), moments[a].row(i).iter().copied());
                moment.truncate().cross(gradients[a + 1]).z
            };
            let mut own: Vec<f64> = (0..n).map(|i| weight * (curl(i, 0) + curl(i, 1))).collect();
            if let Some(caps) = caps.get(&cell) {
                caps.complete_load(&mut own, density(cell));
            }
            for (i, unknown) in nodes
                .iter()
                .map(unknown_at)
                .enumerate()
                .filter(|node| node.1 != NONE)
            {
                let lifted: f64 = nodes
                    .iter()
                    .zip(matrix.row(i))
                    .map(|(&node, entry)| constraints.known[node as usize] * entry)
                    .sum();
                load[unknown as usize] += own[i] - lifted;
            }
        }
        let cell_matrix = |cell: usize, reduced: &mut DenseMatrix| {
            let mut matrix = DenseMatrix::default();
            stiffness(cell, &mut matrix);
            reduced.reset(unknowns[cell].len());
            let row = |(i, node)| Some((i, unknowns[cell].binary_search(&unknown_at(node)).ok()?));
            let rows: Vec<(usize, usize)> = space
                .nodes(cell)
                .iter()
                .enumerate()
                .filter_map(row)
                .collect();
            for &(i, row) in rows.iter() {
                for &(j, column) in rows.iter() {
                    reduced[(row, column)] += matrix[(i, j)];
                }
            }
        };
        let tree = mesh.dissect()?.tree(reference.basis.degree as f64);
        let factor = Factor::new(
            &Plan::new(tree, &unknowns, constraints.count).fronts,
            &cell_matrix,
            Precision::Double,
            control,
            1.0,
        )?;
        let solved = factor.solve(|unknown| [load[unknown]]);
        let psi = |node: &u32| {
            constraints.known[*node as usize]
                + if unknown_at(node) == NONE {
                    0.0
                } else {
                    solved.get(unknown_at(node) as usize)[0]
                }
        };
        let on_cell = |cell: usize| {
            let mut values: Vec<f64> = space.nodes(cell).iter().map(psi).collect();
            if let Some(caps) = caps.get(&cell) {
                caps.to_nodal(&mut values);
            }
            values
        };
        let values = (0..level.cells())
            .flat_map(on_cell)
            .map(|psi| Value::X * psi)
            .collect();
        let field = Field { reference, values };
        Ok(Some(Self {
            centres: extrema(level, &space, &field, &speeds),
            misfits: (0..level.cells())
                .map(|cell| {
                    misfit(mesh, flow, &field, cell) / depth(level, mesh.simplex(cell).centre())
                })
                .collect(),
            field,
        }))
    }

    /// Whether a line is in a backwater, and for most of its way slower than the misfit there.
    pub(super) fn is_noise(&self, level: &Level, line: &Streamline) -> bool {
        /// Of the greatest speed. The main flow is drawn on the coarsest mesh too.
        const BACKWATER: f64 = 0.02;
        if line
            .speeds
            .iter()
            .any(|&speed| speed > BACKWATER * level.fastest)
        {
            return false;
        }
        let is_drowned = |&(&point, &speed): &(&Point, &f64)| {
            let location = level.mesh.locate(point);
            location.is_some_and(|location| self.misfits[location.cell] > speed)
        };
        let drowned = line.points.iter().zip(&line.speeds).filter(is_drowned);
        2 * drowned.count() > line.points.len()
    }
}

/// The root mean square of |curl ψ − u| over the nodes of a cell.
fn misfit(mesh: &Mesh, flow: &Field, psi: &Field, cell: usize) -> f64 {
    let gradients = mesh.simplex(cell).gradients();
    let square = |at| {
        let [x, y, _] = psi.gradient(cell, &at, &gradients);
        let velocity = flow.value(&Location { cell, at }).truncate();
        velocity.distance_squared(Point::new(y.x, -x.x, 0.0))
    };
    let sum: f64 = flow.reference.basis.positions().map(square).sum();
    (sum / flow.reference.len() as f64).sqrt()
}

/// For each cell, the greatest speed in the cells around its slowest vertex.
fn speeds_around_cells(mesh: &Mesh, flow: &Field) -> Vec<f64> {
    let mut at_vertex = vec![0.0f64; mesh.points.len()];
    for cell in 0..mesh.cells.len() {
        let speed = flow
            .on(cell)
            .iter()
            .map(|value| value.truncate().length())
            .fold(0.0, f64::max);
        for &v in mesh.vertices(cell).iter() {
            at_vertex[v as usize] = at_vertex[v as usize].max(speed);
        }
    }
    (0..mesh.cells.len())
        .map(|cell| {
            mesh.vertices(cell)
                .iter()
                .map(|&v| at_vertex[v as usize])
                .fold(f64::MAX, f64::min)
        })
        .collect()
}

/// The interior nodes at which ψ is above, or below, all the others of the cells around.
fn extrema(level: &Level, space: &Space, psi: &Field, speeds: &[f64]) -> Vec<Point> {
    let mesh = &level.mesh;
    let mut possible = vec![[true; 2]; space.size];
    for (cell, face, _) in mesh.boundary_faces() {
        for &i in space.reference.face_nodes[face].iter() {
            possible[space.nodes(cell)[i] as usize] = [false; 2];
        }
    }
    for cell in 0..level.cells() {
        let [least, most] = psi
            .on(cell)
            .iter()
            .fold([f64::MAX, f64::MIN], |[least, most], v| {
                [least.min(v.x), most.max(v.x)]
            });
        for (&node, value) in space.nodes(cell).iter().zip(psi.on(cell)) {
            let [low, high] = &mut possible[node as usize];
            *low = *low && value.x == least && least < most;
            *high = *high && value.x == most && least < most;
        }
    }
    let mut found = Vec::new();
    for (cell, &speed) in speeds.iter().enumerate() {
        for (&node, at) in space
            .nodes(cell)
            .iter()
            .zip(space.reference.basis.positions())
        {
            if std::mem::take(&mut possible[node as usize]) != [false; 2] {
                found.push((speed, mesh.simplex(cell).point(&at)));
            }
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.into_iter().map(|extremum| extremum.1).collect()
}
