//! Developed flow across a section of any shape, by finite elements on a fine mesh of its own.
//! So it is the same on every level.

use super::rim::Opening;
use crate::control::Control;
use crate::error::Result;
use crate::fem::field::{Field, Value};
use crate::fem::layout::Layout;
use crate::fem::space::Space;
use crate::geometry::{Point, from_face};
use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::multifrontal::{Factor, Plan, Precision};
use crate::linalg::sparse::Lists;
use crate::mesh::{Bulge, Mesh, NONE};
use crate::stokes::method::Method;
use crate::stokes::point::Trace;
use crate::stokes::profile::{Plane, Profile, Section};
use crate::stokes::terms::{a_in_cell, a_on_face, l_on_wall};
use crate::stokes::test_space::{Hold, TestSpace, least_height};
use crate::stokes::units::Units;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

const ORDER: usize = 4;

/// That of `flow`, and that of a unit of flow between neighbours at rest.
pub(super) fn profiles(opening: &Opening, flow: f64) -> Result<[Profile; 2]> {
    let (first, second) = opening.direction.any_orthonormal_pair();
    let (cell, face) = opening.faces[0];
    let plane = Plane {
        origin: opening.mesh.simplex(cell).face(face).centre(),
        axes: [first, second],
    };
    let mesh = refined(flattened(opening, &plane)?)?;
    let (field, [conductance, dragged]) = Poisson::new(opening, &plane, &mesh).solve()?;
    let section = Arc::new(Section { plane, mesh, field });
    let profile = |driven: f64, moving: f64| Profile::Section {
        section: section.clone(),
        weights: Value::new(driven / conductance, moving, 0.0, 0.0),
    };
    Ok([profile(flow - dragged, 1.0), profile(1.0, 0.0)])
}

/// The section's faces as a plane mesh. Its patches are those of the neighbours.
fn flattened(opening: &Opening, plane: &Plane) -> Result<Mesh> {
    let solid = opening.mesh;
    let corners = |&(cell, face): &(usize, usize)| solid.face_vertices(cell, face);
    let mut vertices: Vec<usize> = opening.faces.iter().flat_map(corners).collect();
    vertices.sort_unstable();
    vertices.dedup();
    let triangle = |face| {
        let mut numbers =
            corners(face).map(|vertex| vertices.partition_point(|&other| other < vertex) as u32);
        std::array::from_fn(|_| numbers.next().unwrap_or(NONE))
    };
    let points = vertices
        .iter()
        .map(|&vertex| plane.point(solid.points[vertex]))
        .collect();
    let patch_of = |[a, b, _]: [u32; 3], _: &mut _| {
        let [a, b] = [a, b].map(|end| vertices[end as usize] as u32);
        opening.neighbour([a, b, NONE]).unwrap_or(0) as u32
    };
    let mesh = Mesh::new(
        2,
        points,
        opening.faces.iter().map(triangle),
        (*solid.boundaries).clone(),
        patch_of,
    )?;
    let bulge_of = |_: &Mesh, triangle: usize, corner: usize| {
        let (cell, face) = opening.faces[triangle];
        opening.neighbour(solid.ridge(cell, face, corner))?;
        let bulge = solid.true_wall(cell, face).bulge?;
        Some(Bulge::through(1, bulge.degree(), |at| {
            plane.vector(bulge.at(&from_face(at, corner)))
        }))
    };
    mesh.with_bulges(bulge_of).with_shallow_walls()
}

/// Fine throughout, and finer at the corners of the rim, where the flow is singular.
fn refined(mut mesh: Mesh) -> Result<Mesh> {
    const FEWEST_CELLS: usize = 150;
    const MOST_CELLS: usize = 4000;
    const GRADINGS: usize = 10;
    /// In a cell's diameters.
    const NEAR: f64 = 0.65;
    /// The cosine of the angle between two faces' normals.
    const SMOOTH: f64 = 0.8;
    let mut seen = FxHashMap::default();
    let mut corners = Vec::new();
    for (cell, face, patch) in mesh.boundary_faces() {
        let normal = mesh.simplex(cell).normal(face);
        for vertex in mesh.face_vertices(cell, face) {
            let other = seen.insert(vertex, (normal, patch));
            if other.is_some_and(|other| other.0.dot(normal) < SMOOTH || other.1 != patch) {
                corners.push(mesh.points[vertex]);
            }
        }
    }
    while mesh.cells.len() < FEWEST_CELLS {
        mesh = mesh.refine_uniformly()?.mesh;
    }
    // Two bisections halve a cell, and a long one has to be halved down to its height first.
    let elongation =
        |cell| mesh.simplex(cell).diameter() / least_height(&mesh.simplex(cell).gradients());
    let longest = (0..mesh.cells.len()).map(elongation).fold(0.0, f64::max);
    for _ in 0..GRADINGS.max(2 * longest.log2() as usize + 6) {
        // In a thin section the cells are long, and one that is near a corner may not touch it.
        let at_corner = |&cell: &u32| {
            let simplex = mesh.simplex(cell as usize);
            let is_near = |vertex: &Point| {
                corners
                    .iter()
                    .any(|corner| corner.distance(*vertex) < NEAR * simplex.diameter())
            };
            simplex.vertices().iter().any(is_near)
        };
        let marked: Vec<u32> = (0..mesh.cells.len() as u32).filter(at_corner).collect();
        if mesh.cells.len() < MOST_CELLS {
            mesh = mesh.bisect(&marked)?.mesh;
        }
    }
    Ok(mesh)
}

/// Two problems with one matrix: −Δw = 1 between neighbours at rest, and Δw = 0 between them as they move.
struct Poisson<'a> {
    opening: &'a Opening<'a>,
    plane: &'a Plane,
    space: TestSpace<'a>,
}

/// Of one cell. The first load is also the integral of each basis function.
struct Local {
    matrix: DenseMatrix,
    loads: Vec<[f64; 2]>,
}

impl<'a> Poisson<'a> {
    fn new(opening: &'a Opening, plane: &'a Plane, mesh: &'a Mesh) -> Self {
        let holds = vec![Hold::Nothing; mesh.boundaries.patches.len().max(1)];
        let space = TestSpace::holding(
            holds,
            None,
            mesh,
            Units::unscaled(false),
            &Method::plain(2),
            Layout::uniform(mesh, ORDER),
        );
        Self {
            opening,
            plane,
            space,
        }
    }

    /// The two solutions as a field's first components, and their fluxes.
    fn solve(&self) -> Result<(Field, [f64; 2])> {
        let cells = self.space.mesh.cells.len();
        let space = Space::continuous(self.space.mesh, ORDER);
        let locals: Vec<Local> = (0..cells)
            .into_par_iter()
            .map(|cell| self.local(cell))
            .collect();
        let mut loads = vec![[0.0; 2]; space.size];
        for (cell, local) in locals.iter().enumerate() {
            for (&node, part) in space.nodes(cell).iter().zip(&local.loads) {
                loads[node as usize] =
                    [0, 1].map(|which| loads[node as usize][which] + part[which]);
            }
        }
        let unknowns = Lists::build(cells, |cell, list| list.extend(space.nodes(cell)));
        let plan = Plan::new(
            self.space.mesh.dissect()?.tree(ORDER as f64),
            &unknowns,
            space.size,
        );
        let of_cell =
            |cell: usize, matrix: &mut DenseMatrix| matrix.clone_from(&locals[cell].matrix);
        let factor = Factor::new(
            &plan.fronts,
            &of_cell,
            Precision::Double,
            &Control::default(),
            0.0,
        )?;
        let solved = factor.solve(|node| loads[node]);
        let fluxes = [0, 1].map(|which| {
            (0..space.size)
                .map(|node| loads[node][0] * solved.get(node)[which])
                .sum()
        });
        let value = |&node: &u32| {
            let [driven, dragged] = solved.get(node as usize);
            Value::new(driven, dragged, 0.0, 0.0)
        };
        let values = (0..cells)
            .flat_map(|cell| space.nodes(cell))
            .map(value)
            .collect();
        Ok((
            Field {
                reference: space.reference,
                values,
            },
            fluxes,
        ))
    }

    fn local(&self, cell: usize) -> Local {
        /// In extents of the section. With such a slip length all round, the flow is a plug to this many digits.
        const FREE: f64 = 1e7;
        let Self { opening, space, .. } = self;
        let nodes = space.layout.reference(cell).len();
        let mut matrix = DenseMatrix::zeros(nodes);
        for inside in space.in_caps(cell).chain([space.in_cell(cell, 0)]) {
            matrix.add_block(0, 0, 1.0, &inside.matrix(&[0], a_in_cell));
        }
        let mut dragging = vec![Value::ZERO; nodes];
        for (face, patch) in space.mesh.boundary_of(cell) {
            let mut rim = space.on_wall(cell, face, space.wall_rule(cell));
            let length = opening
                .slip_length(patch)
                .min(FREE * space.mesh.bounds.extent());
            if length > 0.0 {
                matrix.add_block(
                    0,
                    0,
                    1.0 / length,
                    &rim.matrix(&[0], |_, w: &Trace, v: &Trace| w.jump.dot(v.jump)),
                );
                continue;
            }
            let penalty =
                Method::default_penalty(ORDER, 2) / space.mesh.simplex(cell).height_over(face);
            rim.points.iter_mut().for_each(|at| at.penalty = penalty);
            matrix.add_block(0, 0, 1.0, &rim.matrix(&[0], a_on_face));
            let speed = |point| Point::X * opening.speed_of(patch, self.plane.in_space(point));
            let speeds: Vec<Point> = rim.positions().into_iter().map(speed).collect();
            rim.test(0, &speeds, l_on_wall, &mut dragging);
        }
        let loads = space
            .integrals(cell)
            .into_iter()
            .zip(dragging)
            .map(|(integral, drag)| [integral, drag.x]);
        Local {
            matrix,
            loads: loads.collect(),
        }
    }
}
