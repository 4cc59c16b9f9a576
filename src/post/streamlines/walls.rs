//! The stream function along the boundary, where the given flux fixes it up to a constant for each wall.

use crate::adapt::Level;
use crate::error::Result;
use crate::fem::quadrature::Rule;
use crate::fem::space::Space;
use crate::geometry::{Point, Simplex};
use crate::mesh::{Location, Mesh, NONE};
use crate::post::streamlines::radius::depth;
use crate::stokes::Condition;
use rustc_hash::FxHashMap;

/// A boundary face, with the fluid on its left.
pub(super) struct Segment {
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
pub(super) fn boundary_loops(level: &Level, space: &Space) -> Result<Vec<Vec<Segment>>> {
    let mesh = &level.mesh;
    let rule = Rule::new(1, 7);
    let steps = space.reference.basis.degree;
    let mut starting_at: FxHashMap<u32, Vec<Segment>> = FxHashMap::default();
    let mut starts = Vec::new();
    for (cell, face, patch) in mesh.boundary_faces() {
        let simplex = mesh.simplex(cell);
        let side = simplex.face(face);
        let wall = mesh.wall(cell, face);
        let condition = &level.problem.conditions[patch];
        let is_tight = matches!(
            condition,
            Condition::Slip { velocity: None, .. } | Condition::Axis
        );
        let nodes = space.reference.face_nodes[face]
            .iter()
            .map(|&i| space.nodes(cell)[i])
            .collect();
        let mut segment = Segment {
            nodes,
            fluxes: Vec::new(),
            motion: 0.0,
            given: !condition.is_open() && !condition.is_periodic(),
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
            let velocities: Vec<Point> = match condition.own_velocity() {
                Some(g) => g.vectors(&points)?,
                None => points.iter().map(computed).collect(),
            };
            let mut flux = 0.0;
            for ((spot, velocity), weight) in spots.iter().zip(velocities).zip(&rule.weights) {
                let length = weight * spot.stretch * side.measure() / steps as f64;
                let area = length * depth(level, spot.point);
                flux += area * velocity.dot(spot.normal);
                segment.motion += area * velocity.length();
            }
            segment.fluxes.push(if is_tight { 0.0 } else { flux });
        }
        if Simplex::new([side.corners[0], side.corners[1], simplex.corners[face]]).signed_measure()
            < 0.0
        {
            segment.nodes.reverse();
            segment.fluxes.reverse();
        }
        starts.push(segment.nodes[0]);
        starting_at
            .entry(segment.nodes[0])
            .or_default()
            .push(segment);
    }
    let follow = |mut node: u32| {
        let next = || {
            let segment = starting_at.get_mut(&node)?.pop()?;
            node = segment.nodes[steps];
            Some(segment)
        };
        std::iter::from_fn(next).collect::<Vec<_>>()
    };
    Ok(starts
        .into_iter()
        .map(follow)
        .filter(|segments| !segments.is_empty())
        .collect())
}

impl Constraints {
    pub fn new(
        mesh: &Mesh,
        space: &Space,
        mut loops: Vec<Vec<Segment>>,
        speeds: &[f64],
    ) -> Option<Self> {
        let sum = |of: &[Segment], part: fn(f64) -> f64| {
            of.iter()
                .flat_map(|segment| &segment.fluxes)
                .map(|&flux| part(flux))
                .sum::<f64>()
        };
        let motion: f64 = loops.iter().flatten().map(|segment| segment.motion).sum();
        let has_holes = loops.len() > mesh.pieces().count();
        for segments in &mut loops {
            let net = sum(segments, |flux| flux);
            let gross = sum(segments, f64::abs);
            // A net flux this large is a source or a sink, not an error of the solution.
            if has_holes && net.abs() > 0.05 * gross + 1e-4 * motion {
                return None;
            }
            match segments.iter().position(|segment| !segment.given) {
                Some(open) => segments.rotate_left(open),
                // What quadrature leaves over goes where the flux is, so that a closed wall closes.
                None if gross > 0.0 => segments
                    .iter_mut()
                    .flat_map(|s| &mut s.fluxes)
                    .for_each(|flux| *flux -= net * flux.abs() / gross),
                None => {}
            }
        }
        let walls: Vec<&[Segment]> = loops
            .iter()
            .flat_map(|all| all.split(|s| !s.given))
            .filter(|wall| !wall.is_empty())
            .collect();
        // In each piece of the mesh ψ = 0 where the flow is weakest, since that is where digits are needed.
        let mut origins: Vec<Option<(usize, &Segment)>> = vec![None; mesh.pieces().count()];
        for (wall, segments) in walls.iter().enumerate() {
            for segment in *segments {
                let origin = &mut origins[mesh.pieces().of(segment.cell)];
                if origin.is_none_or(|(_, known)| speeds[segment.cell] < speeds[known.cell]) {
                    *origin = Some((wall, segment));
                }
            }
        }
        let origins: Vec<(usize, &Segment)> = origins.into_iter().collect::<Option<_>>()?;
        let mut unknown = vec![None; space.size];
        let mut known = vec![0.0; space.size];
        let mut count = 0;
        for (wall, segments) in walls.iter().enumerate() {
            let (grounded, origin) = origins[mesh.pieces().of(segments[0].cell)];
            let constant = if wall == grounded { NONE } else { count };
            let mut psi = 0.0;
            count += u32::from(wall != grounded);
            let mut values = vec![(segments[0].nodes[0], 0.0)];
            for (&node, flux) in segments
                .iter()
                .flat_map(|segment| segment.nodes[1..].iter().zip(&segment.fluxes))
            {
                psi += flux;
                values.push((node, psi));
            }
            let zero = values
                .iter()
                .find(|value| value.0 == origin.nodes[0])
                .map_or(0.0, |value| value.1);
            let noise = 1e-14 * sum(segments, f64::abs);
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
