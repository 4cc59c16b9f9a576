//! Developed flow across a section of any shape, by finite elements on a fine mesh of its own.
//! So it is the same on every level.

use super::rim::Opening;
use crate::control::Control;
use crate::error::Result;
use crate::fem::field::{Field, Value};
use crate::fem::reference::Reference;
use crate::fem::sites::Site;
use crate::fem::space::Space;
use crate::geometry::{Point, from_face};
use crate::linalg::multifrontal::{Factor, Plan, Precision};
use crate::linalg::small::Small;
use crate::linalg::sparse::Lists;
use crate::mesh::{Bulge, Mesh, NONE};
use crate::stokes::cell::Face;
use crate::stokes::element::Method;
use crate::stokes::frame::Frame;
use crate::stokes::point::{Flow, Trace};
use crate::stokes::profile::{Plane, Profile, Section};
use crate::stokes::special::{Jets, WallRules};
use crate::stokes::terms::{a_in_cell, a_on_face, l_on_velocity_face};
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
    /// The cosine of the angle between two faces' normals.
    const SMOOTH: f64 = 0.8;
    let mut seen = FxHashMap::default();
    let mut corners = Vec::new();
    for (cell, face, patch) in mesh.boundary_faces() {
        let normal = mesh.simplex(cell).normal(face);
        for vertex in mesh.face_vertices(cell, face) {
            let other = seen.insert(vertex, (normal, patch));
            if other.is_some_and(|other| other.0.dot(normal) < SMOOTH || other.1 != patch) {
                corners.push(vertex as u32);
            }
        }
    }
    corners.sort_unstable();
    while mesh.cells.len() < FEWEST_CELLS {
        mesh = mesh.refine_uniformly()?.mesh;
    }
    for _ in 0..GRADINGS {
        let at_corner = |&cell: &u32| {
            mesh.vertices(cell as usize)
                .iter()
                .any(|vertex| corners.binary_search(vertex).is_ok())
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
    mesh: &'a Mesh,
    reference: &'static Reference,
    rules: WallRules,
}

/// Of one cell. The first load is also the integral of each basis function.
struct Local {
    matrix: Small,
    loads: Vec<[f64; 2]>,
}

impl<'a> Poisson<'a> {
    fn new(opening: &'a Opening, plane: &'a Plane, mesh: &'a Mesh) -> Self {
        let rules = WallRules::new(
            mesh,
            ORDER,
            Frame {
                length: 1.0,
                revolved: false,
            },
        );
        Self {
            opening,
            plane,
            mesh,
            reference: Reference::get(2, ORDER),
            rules,
        }
    }

    /// The two solutions as a field's first components, and their fluxes.
    fn solve(&self) -> Result<(Field, [f64; 2])> {
        let cells = self.mesh.cells.len();
        let space = Space::continuous(self.mesh, ORDER);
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
            self.mesh.dissect()?.tree(ORDER as f64),
            &unknowns,
            space.size,
        );
        let of_cell = |cell: usize, matrix: &mut Small| matrix.clone_from(&locals[cell].matrix);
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
                reference: self.reference,
                values,
            },
            fluxes,
        ))
    }

    fn local(&self, cell: usize) -> Local {
        /// In extents of the section. With such a slip length all round, the flow is a plug to this many digits.
        const FREE: f64 = 1e7;
        let simplex = self.mesh.simplex(cell);
        let gradients = simplex.gradients();
        let mut matrix = Small::zeros(self.reference.len());
        self.reference.add_stiffness(&mut matrix, 0, |a, b| {
            simplex.measure() * gradients[a + 1].dot(gradients[b + 1])
        });
        let mut integrals: Vec<f64> = self
            .reference
            .means
            .iter()
            .map(|mean| simplex.measure() * mean)
            .collect();
        let mut dragging = vec![Value::ZERO; integrals.len()];
        let jets = |site: &Site| Jets::new(&self.reference.basis, &site.at, &gradients);

        for (face, patch) in self.mesh.boundary_of(cell) {
            let wall = self.mesh.wall(cell, face);
            for site in self.rules.in_cap(&wall) {
                let jets = jets(&site);
                jets.add_to_matrix(&[0], |w, v| site.weight * a_in_cell(w, v), &mut matrix);
                integrals
                    .iter_mut()
                    .zip(jets.values())
                    .for_each(|(integral, value)| *integral += site.weight * value);
            }
            let length = self
                .opening
                .slip_length(patch)
                .min(FREE * self.mesh.bounds.extent());
            let penalty = Method::default_penalty(ORDER, 2) / simplex.height_over(face);
            for site in self.rules.on_wall(&wall) {
                let jets = jets(&site);
                if length > 0.0 {
                    jets.add_to_matrix(
                        &[0],
                        |w, v| site.weight * w.velocity.dot(v.velocity) / length,
                        &mut matrix,
                    );
                    continue;
                }
                let face = Face {
                    normal: site.normal,
                    penalty,
                    ..Face::default()
                };
                let trace = |flow: &Flow| Trace::on_boundary(flow, site.normal);
                let g = Point::X
                    * self
                        .opening
                        .speed_of(patch, self.plane.in_space(site.point));
                jets.add_to_matrix(
                    &[0],
                    |w, v| site.weight * a_on_face(&face, &trace(w), &trace(v)),
                    &mut matrix,
                );
                jets.add_to_rows(
                    |v| site.weight * l_on_velocity_face(&face, g, &trace(v)),
                    &mut dragging,
                );
            }
        }
        let loads = integrals
            .into_iter()
            .zip(dragging)
            .map(|(integral, drag)| [integral, drag.x])
            .collect();
        Local { matrix, loads }
    }
}
