//! The stream function along the boundary, where the given flux fixes it up to a constant for each wall.

use crate::adapt::Level;
use crate::error::Result;
use crate::fem::quadrature::Rule;
use crate::fem::space::Space;
use crate::geometry::{Point, Simplex};
use crate::mesh::{Location, Mesh, NONE};
use crate::post::streamlines::radius::depth;
use crate::stokes::{Condition, Problem};
use rustc_hash::FxHashMap;

/// A boundary face, with the fluid on its left.
pub(super) struct Stretch {
    nodes: Vec<u32>,
    /// Out of the domain, between each node and the next. On a curved face they stand for the wall's points over them.
    fluxes: Vec<f64>,
    /// ∫ |u|, to judge the fluxes by.
    motion: f64,
    /// Whether the condition fixes the fluxes.
    given: bool,
    cell: usize,
}

/// At each node, ψ is `known` plus the unknown with this number, if there is one.
pub(super) struct Constraints {
    pub unknown: Vec<u32>,
    pub known: Vec<f64>,
    pub count: usize,
    /// Those with an unknown constant.
    pub free_walls: usize,
}

/// The boundary as closed chains of faces.
pub(super) fn boundary_loops(
    level: &Level,
    problem: &Problem,
    space: &Space,
) -> Result<Vec<Vec<Stretch>>> {
    let mesh = &level.mesh;
    let rule = Rule::new(1, 7);
    let steps = space.reference.basis.degree;
    let mut starting_at: FxHashMap<u32, Vec<Stretch>> = FxHashMap::default();
    let mut starts = Vec::new();
    for (cell, face, patch) in mesh.boundary_faces() {
        let simplex = mesh.simplex(cell);
        let side = simplex.face(face);
        let wall = mesh.wall(cell, face);
        let condition = &problem.conditions[patch];
        let is_tight = matches!(condition, Condition::Slip { .. } | Condition::Axis);
        let nodes = space.reference.face_nodes[face]
            .iter()
            .map(|&i| space.nodes(cell)[i])
            .collect();
        let mut stretch = Stretch {
            nodes,
            fluxes: Vec::new(),
            motion: 0.0,
            given: !condition.is_open(),
            cell,
        };
        for step in 0..steps {
            let along = rule
                .points
                .iter()
                .map(|at| (step as f64 + at[1]) / steps as f64)
                .map(|t| [1.0 - t, t, 0.0, 0.0]);
            let spots: Vec<_> = along.map(|at| wall.spot(&at)).collect();
            let points: Vec<Point> = spots.iter().map(|spot| spot.point).collect();
            let computed = |&point: &Point| {
                let at = simplex.barycentric(point);
                level.solution.flow.value(&Location { cell, at }).truncate()
            };
            let velocities: Vec<Point> = match condition.velocity() {
                Some(g) => g.vectors(&points)?,
                None => points.iter().map(computed).collect(),
            };
            let mut flux = 0.0;
            for ((spot, velocity), weight) in spots.iter().zip(velocities).zip(&rule.weights) {
                let length = weight * spot.stretch * side.measure() / steps as f64;
                let area = length * depth(level, spot.point);
                flux += area * velocity.dot(spot.normal);
                stretch.motion += area * velocity.length();
            }
            stretch.fluxes.push(if is_tight { 0.0 } else { flux });
        }
        if Simplex::new([side.corners[0], side.corners[1], simplex.corners[face]]).signed_measure()
            < 0.0
        {
            stretch.nodes.reverse();
            stretch.fluxes.reverse();
        }
        starts.push(stretch.nodes[0]);
        starting_at
            .entry(stretch.nodes[0])
            .or_default()
            .push(stretch);
    }
    let follow = |mut node: u32| {
        let next = || {
            let stretch = starting_at.get_mut(&node)?.pop()?;
            node = stretch.nodes[steps];
            Some(stretch)
        };
        std::iter::from_fn(next).collect::<Vec<_>>()
    };
    Ok(starts
        .into_iter()
        .map(follow)
        .filter(|stretches| !stretches.is_empty())
        .collect())
}

impl Constraints {
    pub fn new(
        mesh: &Mesh,
        space: &Space,
        mut loops: Vec<Vec<Stretch>>,
        speeds: &[f64],
    ) -> Option<Self> {
        let sum = |of: &[Stretch], part: fn(f64) -> f64| {
            of.iter()
                .flat_map(|stretch| &stretch.fluxes)
                .map(|&flux| part(flux))
                .sum::<f64>()
        };
        let motion: f64 = loops.iter().flatten().map(|stretch| stretch.motion).sum();
        let has_holes = loops.len() > mesh.pieces().count();
        for stretches in &mut loops {
            let net = sum(stretches, |flux| flux);
            let gross = sum(stretches, f64::abs);
            // A net flux this large is a source or a sink, not an error of the solution.
            if has_holes && net.abs() > 0.05 * gross + 1e-4 * motion {
                return None;
            }
            match stretches.iter().position(|stretch| !stretch.given) {
                Some(open) => stretches.rotate_left(open),
                // What quadrature leaves over goes where the flux is, so that a closed wall closes.
                None if gross > 0.0 => stretches
                    .iter_mut()
                    .flat_map(|s| &mut s.fluxes)
                    .for_each(|flux| *flux -= net * flux.abs() / gross),
                None => {}
            }
        }
        let walls: Vec<&[Stretch]> = loops
            .iter()
            .flat_map(|all| all.split(|s| !s.given))
            .filter(|wall| !wall.is_empty())
            .collect();
        // In each piece of the mesh ψ = 0 where the flow is weakest, since that is where digits are needed.
        let mut origins: Vec<Option<(usize, &Stretch)>> = vec![None; mesh.pieces().count()];
        for (wall, stretches) in walls.iter().enumerate() {
            for stretch in *stretches {
                let origin = &mut origins[mesh.pieces().of(stretch.cell)];
                if origin.is_none_or(|(_, known)| speeds[stretch.cell] < speeds[known.cell]) {
                    *origin = Some((wall, stretch));
                }
            }
        }
        let mut unknown = vec![None; space.size];
        let mut known = vec![0.0; space.size];
        let mut count = 0;
        for (wall, stretches) in walls.iter().enumerate() {
            let (grounded, origin) = origins[mesh.pieces().of(stretches[0].cell)]?;
            let constant = if wall == grounded { NONE } else { count };
            let mut psi = 0.0;
            count += u32::from(wall != grounded);
            let mut values = vec![(stretches[0].nodes[0], 0.0)];
            for (&node, flux) in stretches
                .iter()
                .flat_map(|stretch| stretch.nodes[1..].iter().zip(&stretch.fluxes))
            {
                psi += flux;
                values.push((node, psi));
            }
            let zero = values
                .iter()
                .find(|value| value.0 == origin.nodes[0])
                .map_or(0.0, |value| value.1);
            let noise = 1e-14 * sum(stretches, f64::abs);
            for (node, psi) in values {
                unknown[node as usize] = Some(constant);
                known[node as usize] = if (psi - zero).abs() > noise {
                    psi - zero
                } else {
                    0.0
                };
            }
        }
        let mut fresh = || {
            count += 1;
            count - 1
        };
        let unknown = unknown
            .into_iter()
            .map(|unknown| unknown.unwrap_or_else(&mut fresh))
            .collect();
        Some(Self {
            unknown,
            known,
            count: count as usize,
            free_walls: walls.len() - origins.len(),
        })
    }
}
