//! The stream function of a plane flow, with u = ∂ψ/∂y and v = −∂ψ/∂x. Its contours close and never spiral,
//! although the discrete velocity is not quite free of divergence.
//!
//! ψ minimizes ∫ |curl ψ − u|² / |u|², and follows the given flux along velocity boundaries. The weight fits
//! each eddy relative to its own speed; without it, errors of the main flow drown one a million times weaker.

use crate::adapt::Level;
use crate::control::Control;
use crate::error::Result;
use crate::fem::field::{Field, Value, combination};
use crate::fem::quadrature::Rule;
use crate::fem::reference::tabulate;
use crate::fem::space::Space;
use crate::geometry::{Point, Simplex, from_face};
use crate::linalg::factor::{Factor, Precision};
use crate::linalg::fronts::Fronts;
use crate::linalg::{small::Small, sparse::Lists};
use crate::mesh::{Location, Mesh, NONE};
use crate::stokes::{Discretization, Problem};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub(crate) struct StreamFunction {
    /// In the first component.
    pub field: Field,
    /// Of the eddies, the strongest first.
    pub centres: Vec<Point>,
}

/// A boundary face, with the fluid on its left.
struct Stretch {
    nodes: Vec<u32>,
    /// Out of the domain, between each node and the next.
    fluxes: Vec<f64>,
    /// ∫ |u|, to judge the fluxes by.
    motion: f64,
    given: bool,
    cell: usize,
}

/// At each node, ψ is `known` plus the unknown with this number, if there is one.
struct Constraints {
    unknown: Vec<u32>,
    known: Vec<f64>,
    count: usize,
    walls: usize,
}

impl StreamFunction {
    /// None if fluid comes out of a hole or goes into one, which gives ψ more than one value.
    pub fn new(level: &Level, problem: &Problem, control: &Control) -> Result<Option<Self>> {
        let mesh = &*level.mesh;
        let focused = level.settings.focus.is_some() && level.settings.is_adaptive() && !level.settings.galerkin;
        let conserving =
            || Discretization::new(mesh, problem, level.settings.method(2)).conserving(&level.solution.flow, control);
        let conserving = focused.then(conserving).transpose()?;
        let flow = conserving.as_ref().unwrap_or(&level.solution.flow);
        let space = Space::continuous(mesh, flow.reference.basis.degree + 1);
        let (reference, n) = (space.reference, space.reference.len());
        let speeds = speeds_around_cells(mesh, flow);
        let Some(constraints) = Constraints::new(&space, boundary_loops(level, problem, &space)?, &speeds) else {
            return Ok(None);
        };
        // The unknown constant of a second wall is a difference of the weights along it, so there they must be tamer.
        let slowest = speeds.iter().copied().fold(1e-100, f64::max) * if constraints.walls > 1 { 1e-5 } else { 1e-15 };
        let weight = |cell: usize| (slowest / speeds[cell].max(slowest)).powi(2) * mesh.simplex(cell).measure();
        let stiffness = |cell: usize, matrix: &mut Small| {
            let (gradients, weight) = (mesh.simplex(cell).gradients(), weight(cell));
            matrix.reset(n);
            reference.add_stiffness(matrix, 0, |a, b| weight * gradients[a + 1].dot(gradients[b + 1]));
        };
        let unknown_at = |node: &u32| constraints.unknown[*node as usize];
        let unknowns = Lists::build(level.cells(), |cell, list| {
            let mut own: Vec<u32> =
                space.nodes(cell).iter().map(unknown_at).filter(|&unknown| unknown != NONE).collect();
            own.sort_unstable();
            own.dedup();
            list.extend(own);
        });

        let velocity = tabulate(&flow.reference.basis, reference.basis.positions());
        let moments: Vec<Small> =
            reference.derivative_transposed.iter().map(|slope| slope.times(&reference.mass).times(&velocity)).collect();
        let (mut load, mut matrix) = (vec![0.0; constraints.count], Small::default());
        for cell in 0..level.cells() {
            control.check()?;
            let (nodes, gradients, weight) = (space.nodes(cell), mesh.simplex(cell).gradients(), weight(cell));
            stiffness(cell, &mut matrix);
            for (i, unknown) in nodes.iter().map(unknown_at).enumerate().filter(|node| node.1 != NONE) {
                let curl = |a: usize| {
                    combination(flow.on(cell), moments[a].row(i).iter().copied()).truncate().cross(gradients[a + 1]).z
                };
                let lifted: f64 = nodes
                    .iter()
                    .zip(matrix.row(i))
                    .map(|(&node, entry)| constraints.known[node as usize] * entry)
                    .sum();
                load[unknown as usize] += weight * (curl(0) + curl(1)) - lifted;
            }
        }
        let element = |cell: usize, reduced: &mut Small| {
            let mut matrix = Small::default();
            stiffness(cell, &mut matrix);
            reduced.reset(unknowns[cell].len());
            let row = |(i, node)| Some((i, unknowns[cell].binary_search(&unknown_at(node)).ok()?));
            let rows: Vec<(usize, usize)> = space.nodes(cell).iter().enumerate().filter_map(row).collect();
            rows.iter()
                .for_each(|&(i, row)| rows.iter().for_each(|&(j, column)| reduced[(row, column)] += matrix[(i, j)]));
        };
        let tree = mesh.dissect()?.tree(reference.basis.degree as f64);
        let factor = Factor::new(
            &Arc::new(Fronts::new(&tree, &unknowns, constraints.count)),
            &element,
            Precision::Double,
            control,
            1.0,
        )?;
        let solved = factor.solve(|unknown| [load[unknown]]);
        let psi = |node: &u32| {
            constraints.known[*node as usize]
                + if unknown_at(node) == NONE { 0.0 } else { solved.get(unknown_at(node) as usize)[0] }
        };
        let values = (0..level.cells()).flat_map(|cell| space.nodes(cell)).map(|node| Value::X * psi(node)).collect();
        let field = Field { reference, values };
        Ok(Some(Self { centres: extrema(level, &space, &field, &speeds), field }))
    }
}

/// For each cell, the greatest speed in the cells around its slowest vertex.
fn speeds_around_cells(mesh: &Mesh, flow: &Field) -> Vec<f64> {
    let mut at_vertex = vec![0.0f64; mesh.points.len()];
    for cell in 0..mesh.cells.len() {
        let speed = flow.on(cell).iter().map(|value| value.truncate().length()).fold(0.0, f64::max);
        mesh.vertices(cell).iter().for_each(|&v| at_vertex[v as usize] = at_vertex[v as usize].max(speed));
    }
    (0..mesh.cells.len())
        .map(|cell| mesh.vertices(cell).iter().map(|&v| at_vertex[v as usize]).fold(f64::MAX, f64::min))
        .collect()
}

/// The boundary as closed chains of faces.
fn boundary_loops(level: &Level, problem: &Problem, space: &Space) -> Result<Vec<Vec<Stretch>>> {
    let (mesh, rule, steps) = (&level.mesh, Rule::new(1, 7), space.reference.basis.degree);
    let (mut starting_at, mut starts): (FxHashMap<u32, Vec<Stretch>>, _) = (FxHashMap::default(), Vec::new());
    for (cell, face, patch) in mesh.boundary_faces() {
        let simplex = mesh.simplex(cell);
        let (side, normal, given) = (simplex.face(face), simplex.normal(face), problem.velocity_on(patch));
        let nodes = space.reference.face_nodes[face].iter().map(|&i| space.nodes(cell)[i]).collect();
        let mut stretch = Stretch { nodes, fluxes: Vec::new(), motion: 0.0, given: given.is_some(), cell };
        for step in 0..steps {
            let along =
                rule.points.iter().map(|at| (step as f64 + at[1]) / steps as f64).map(|t| [1.0 - t, t, 0.0, 0.0]);
            let velocities: Vec<Point> = match given {
                Some(g) => g.vectors(&along.map(|at| side.point(&at)).collect::<Vec<_>>())?,
                None => along
                    .map(|at| level.solution.flow.value(&Location { cell, at: from_face(&at, face) }).truncate())
                    .collect(),
            };
            let moved = velocities.iter().zip(&rule.weights).map(|(&u, weight)| u * weight).sum::<Point>()
                * side.measure()
                / steps as f64;
            stretch.fluxes.push(moved.dot(normal));
            stretch.motion += moved.length();
        }
        if Simplex::new([side.corners[0], side.corners[1], simplex.corners[face]]).signed_measure() < 0.0 {
            stretch.nodes.reverse();
            stretch.fluxes.reverse();
        }
        starts.push(stretch.nodes[0]);
        starting_at.entry(stretch.nodes[0]).or_default().push(stretch);
    }
    let follow = |mut node: u32| {
        let next = || starting_at.get_mut(&node)?.pop().inspect(|stretch| node = stretch.nodes[steps]);
        std::iter::from_fn(next).collect::<Vec<_>>()
    };
    Ok(starts.into_iter().map(follow).filter(|stretches| !stretches.is_empty()).collect())
}

impl Constraints {
    fn new(space: &Space, mut loops: Vec<Vec<Stretch>>, speeds: &[f64]) -> Option<Self> {
        let sum = |of: &[Stretch], part: fn(f64) -> f64| {
            of.iter().flat_map(|stretch| &stretch.fluxes).map(|&flux| part(flux)).sum::<f64>()
        };
        let motion: f64 = loops.iter().flatten().map(|stretch| stretch.motion).sum();
        let has_holes = loops.len() > 1;
        for stretches in &mut loops {
            let (net, gross) = (sum(stretches, |flux| flux), sum(stretches, f64::abs));
            if has_holes && net.abs() > 0.05 * gross + 1e-4 * motion {
                return None;
            }
            match stretches.iter().position(|stretch| !stretch.given) {
                Some(open) => stretches.rotate_left(open),
                // What quadrature leaves over goes where the flux is, so that a closed wall closes.
                None if gross > 0.0 => {
                    stretches.iter_mut().flat_map(|s| &mut s.fluxes).for_each(|flux| *flux -= net * flux.abs() / gross)
                }
                None => {}
            }
        }
        let walls: Vec<&[Stretch]> =
            loops.iter().flat_map(|all| all.split(|s| !s.given)).filter(|wall| !wall.is_empty()).collect();
        // ψ = 0 where the flow is weakest, since that is where digits are needed.
        let given =
            walls.iter().enumerate().flat_map(|(wall, stretches)| stretches.iter().map(move |stretch| (wall, stretch)));
        let (grounded, origin) = given.min_by(|a, b| speeds[a.1.cell].total_cmp(&speeds[b.1.cell]))?;
        let (mut unknown, mut known, mut count) = (vec![None; space.size], vec![0.0; space.size], 0);
        for (wall, stretches) in walls.iter().enumerate() {
            let (constant, mut psi) = (if wall == grounded { NONE } else { count }, 0.0);
            count += u32::from(wall != grounded);
            let mut values = vec![(stretches[0].nodes[0], 0.0)];
            for (&node, flux) in stretches.iter().flat_map(|stretch| stretch.nodes[1..].iter().zip(&stretch.fluxes)) {
                psi += flux;
                values.push((node, psi));
            }
            let zero = values.iter().find(|value| value.0 == origin.nodes[0]).map_or(0.0, |value| value.1);
            let noise = 1e-14 * sum(stretches, f64::abs);
            for (node, psi) in values {
                (unknown[node as usize], known[node as usize]) =
                    (Some(constant), if (psi - zero).abs() > noise { psi - zero } else { 0.0 });
            }
        }
        let mut fresh = || {
            count += 1;
            count - 1
        };
        let unknown = unknown.into_iter().map(|unknown| unknown.unwrap_or_else(&mut fresh)).collect();
        Some(Self { unknown, known, count: count as usize, walls: walls.len() })
    }
}

/// The interior nodes at which ψ is above, or below, all the others of the cells around.
fn extrema(level: &Level, space: &Space, psi: &Field, speeds: &[f64]) -> Vec<Point> {
    let (mesh, mut possible) = (&level.mesh, vec![[true; 2]; space.size]);
    for (cell, face, _) in mesh.boundary_faces() {
        space.reference.face_nodes[face].iter().for_each(|&i| possible[space.nodes(cell)[i] as usize] = [false; 2]);
    }
    for cell in 0..level.cells() {
        let [least, most] =
            psi.on(cell).iter().fold([f64::MAX, f64::MIN], |[least, most], v| [least.min(v.x), most.max(v.x)]);
        for (&node, value) in space.nodes(cell).iter().zip(psi.on(cell)) {
            let [low, high] = &mut possible[node as usize];
            (*low, *high) = (*low && value.x == least && least < most, *high && value.x == most && least < most);
        }
    }
    let mut found = Vec::new();
    for (cell, &speed) in speeds.iter().enumerate() {
        for (&node, at) in space.nodes(cell).iter().zip(space.reference.basis.positions()) {
            if std::mem::take(&mut possible[node as usize]) != [false; 2] {
                found.push((speed, mesh.simplex(cell).point(&at)));
            }
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.into_iter().map(|extremum| extremum.1).collect()
}
