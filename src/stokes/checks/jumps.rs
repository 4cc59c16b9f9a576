//! Places where the given velocity jumps, so that the flow has infinite energy.

use super::survey::{Survey, VelocityFace};
use crate::geometry::{Point, Simplex, from_face, tangents};
use crate::mesh::{Mesh, NONE, face_key};
use crate::stokes::problem::{Condition, Problem};
use rustc_hash::FxHashMap;

/// As a fraction of the highest speed on the boundary.
const NOTICEABLE_JUMP: f64 = 2e-3;
/// So many times as much may seem to cross a wall, since a mesher's curved faces have rough normals.
const ROUGH_NORMAL: f64 = 10.0;
/// How far towards a face's centre a point on its rim is moved, to take that face's value.
const JUST_INSIDE: f64 = 1e-9;
/// How often the interval round a step is narrowed before the step counts as a jump.
const ZOOMS: usize = 9;

/// A point where the velocity differs between neighbouring faces or within one, or runs into a wall that slips, or along a cut.
pub(super) fn find_jump(mesh: &Mesh, problem: &Problem, survey: &Survey) -> Option<Point> {
    const SAMPLES: usize = 16;
    let Survey {
        walls,
        moving,
        fastest,
    } = survey;
    let noticeable = NOTICEABLE_JUMP * fastest;
    // Lines from each corner towards the middle of the opposite side, stopping just short of both.
    let lines = |face: Simplex| {
        let inside = move |p: Point| p.lerp(face.centre(), JUST_INSIDE);
        (0..if face.dim == 1 { 1 } else { 3 })
            .map(move |v| [inside(face.corners[v]), inside(face.face(v).centre())])
    };
    let velocity = |wall: &VelocityFace, points: &[Point]| {
        wall.velocity
            .unchecked::<3>(&wall.over(points))
            .into_iter()
            .map(Point::from_array)
            .collect::<Vec<_>>()
    };
    let steepest = |wall: &VelocityFace, [from, to]: [Point; 2]| {
        let points: Vec<Point> = (0..=SAMPLES)
            .map(|i| from.lerp(to, i as f64 / SAMPLES as f64))
            .collect();
        let mut samples: Vec<(Point, Point)> = points
            .iter()
            .copied()
            .zip(velocity(wall, &points))
            .collect();
        samples.retain(|sample| sample.1.is_finite());
        let steps = samples
            .windows(2)
            .map(|pair| (pair[0].1.distance(pair[1].1), [pair[0].0, pair[1].0]));
        steps.fold(
            (0.0, [from, to]),
            |best, step| if step.0 > best.0 { step } else { best },
        )
    };

    let held = held_directions(mesh, problem);
    let mut at_ridges = FxHashMap::default();
    for (wall, face, key) in walls {
        for v in 0..mesh.dim {
            let ridge = mesh.shared_ridge(face_key(&[key[0], key[1], key[2], NONE], v));
            let middle = face.face(v).centre();
            let here = velocity(wall, &[middle.lerp(face.centre(), JUST_INSIDE)])[0];
            let differs = |there: Point| here.distance(there) > noticeable;
            let crosses = |&[direction, own]: &[Point; 2]| {
                (here - own).dot(direction).abs() > ROUGH_NORMAL * noticeable
            };
            if at_ridges.insert(ridge, here).is_some_and(differs)
                || held.get(&ridge).into_iter().flatten().any(crosses)
            {
                return Some(middle);
            }
        }
    }
    // A jump is a step that stays as the interval around it shrinks.
    for (wall, mut interval) in moving
        .iter()
        .filter(|(wall, _)| !wall.velocity.program.is_constant())
        .flat_map(|(wall, face)| lines(*face).map(move |line| (wall, line)))
    {
        let mut zooms = 0;
        while zooms < ZOOMS {
            let (step, narrower) = steepest(wall, interval);
            if step <= noticeable {
                break;
            }
            interval = narrower;
            zooms += 1;
        }
        if zooms == ZOOMS {
            return Some(interval[0]);
        }
    }
    None
}

/// At the middle of each ridge of the faces that hold only a part of the velocity: each direction that is held,
/// with the velocity of the boundary.
fn held_directions(mesh: &Mesh, problem: &Problem) -> FxHashMap<[u32; 3], Vec<[Point; 2]>> {
    let middle = if mesh.dim == 2 {
        [1.0, 0.0, 0.0, 0.0]
    } else {
        [0.5, 0.5, 0.0, 0.0]
    };
    let mut held: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (cell, face, patch) in mesh.boundary_faces() {
        let condition = &problem.conditions[patch];
        let is_cut = matches!(condition, Condition::NormalFlow(_));
        for corner in (0..mesh.dim).filter(|_| is_cut || condition.slips()) {
            let spot = mesh.true_wall(cell, face).spot(&from_face(&middle, corner));
            let own = condition
                .own_velocity()
                .map_or(Point::ZERO, |g| g.finite_at(spot.point));
            let directions = if is_cut {
                tangents(spot.normal, mesh.dim)
            } else {
                vec![spot.normal]
            };
            let ridge = mesh.shared_ridge(mesh.ridge(cell, face, corner));
            let at_ridge = held.entry(ridge).or_default();
            at_ridge.extend(directions.into_iter().map(|direction| [direction, own]));
        }
    }
    held
}
