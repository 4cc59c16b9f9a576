//! The boundary conditions as a picture tells them apart: what each part of the boundary does, and where it runs.

use super::clip_box::ClipBox;
use crate::geometry::{Bounds, Point};
use crate::mesh::Mesh;
use crate::stokes::Problem;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Wall,
    /// A wall that moves along itself.
    Sliding,
    /// Fluid passes at a given velocity.
    Passage,
    /// A traction is given.
    Open,
}

/// A boundary face, with what is given at its centre.
#[derive(Clone, Copy)]
pub(super) struct Face {
    pub cell: usize,
    pub face: usize,
    pub patch: usize,
    pub centre: Point,
    pub outward: Point,
    pub measure: f64,
    pub velocity: Point,
}

/// A stretch of a plane boundary with one condition and no corner. The fluid is on its left.
pub(crate) struct Border {
    pub kind: Kind,
    pub patch: usize,
    /// The greatest given speed.
    pub fastest: f64,
    points: Vec<Point>,
    /// The way from the start to each point.
    along: Vec<f64>,
}

/// A place on a border.
#[derive(Clone, Copy)]
pub(crate) struct Station {
    pub along: f64,
    pub point: Point,
    pub ahead: Point,
    pub outward: Point,
}

/// The cosine of the sharpest bend that still counts as a smooth boundary.
pub(super) const SMOOTH: f64 = 0.8;

/// Zero where a traction is given, or a formula has no value.
pub(crate) fn given_velocity(problem: &Problem, patch: usize, point: Point) -> Point {
    let values = problem.velocity_on(patch).map(|g| g.vectors(&[point]));
    match values {
        Some(Ok(values)) => values[0],
        _ => Point::ZERO,
    }
}

pub(super) fn faces(mesh: &Mesh, problem: &Problem) -> Vec<Face> {
    let describe = |(cell, face, patch)| {
        let simplex = mesh.simplex(cell);
        let side = simplex.face(face);
        Face {
            cell,
            face,
            patch,
            centre: side.centre(),
            outward: simplex.normal(face),
            measure: side.measure(),
            velocity: given_velocity(problem, patch, side.centre()),
        }
    };
    mesh.boundary_faces().map(describe).collect()
}

pub(super) fn top_speed(faces: &[Face]) -> f64 {
    let speeds = faces.iter().map(|face| face.velocity.length());
    speeds.fold(0.0, f64::max)
}

/// Of some faces of one patch, in a flow whose greatest speed is `fastest`.
pub(super) fn kind_of(faces: &[Face], problem: &Problem, fastest: f64) -> Kind {
    /// A formula that vanishes on a wall may leave this fraction of the flow's speed.
    const ROUND_OFF: f64 = 1e-9;
    /// The flat faces of a curved wall let this fraction of its motion seem to cross them.
    const GRAZING: f64 = 0.15;
    let mut motion = 0.0;
    let mut crossing = 0.0;
    for face in faces {
        motion += face.measure * face.velocity.length();
        crossing += face.measure * face.velocity.dot(face.outward).abs();
    }
    if problem.velocity_on(faces[0].patch).is_none() {
        Kind::Open
    } else if top_speed(faces) <= ROUND_OFF * fastest {
        Kind::Wall
    } else if crossing <= GRAZING * motion {
        Kind::Sliding
    } else {
        Kind::Passage
    }
}

/// The boundary of a plane mesh, cut at its corners and wherever the condition changes.
pub(crate) fn borders(level: &crate::Level, problem: &Problem) -> Vec<Border> {
    let mesh = &*level.mesh;
    let faces = faces(mesh, problem);
    let ends_of = |face: &Face| {
        let [a, b] = [1, 2].map(|i| mesh.vertices(face.cell)[(face.face + i) % 3] as usize);
        let fluid_on_left = face.outward.cross(mesh.points[b] - mesh.points[a]).z > 0.0;
        if fluid_on_left { [a, b] } else { [b, a] }
    };
    let ends: Vec<[usize; 2]> = faces.iter().map(ends_of).collect();
    let starting_at: FxHashMap<usize, usize> = (0..faces.len()).map(|i| (ends[i][0], i)).collect();
    let next = |i: usize| {
        let j = *starting_at.get(&ends[i][1])?;
        let smooth = faces[i].outward.dot(faces[j].outward) > SMOOTH;
        (smooth && faces[i].patch == faces[j].patch).then_some(j)
    };
    let followers: FxHashSet<usize> = (0..faces.len()).filter_map(next).collect();
    // Rings come last. They start at their oldest vertex, so that their marks stay put from level to level.
    let mut starts: Vec<usize> = (0..faces.len()).collect();
    starts.sort_by_key(|&i| (followers.contains(&i), ends[i][0]));

    let mut used = vec![false; faces.len()];
    let mut borders = Vec::new();
    for start in starts {
        let mut chain = Vec::new();
        let mut points = vec![mesh.points[ends[start][0]]];
        let mut current = Some(start);
        while let Some(i) = current.filter(|&i| !used[i]) {
            used[i] = true;
            chain.push(faces[i]);
            points.push(mesh.points[ends[i][1]]);
            current = next(i);
        }
        if !chain.is_empty() {
            borders.push(Border {
                kind: kind_of(&chain, problem, level.fastest),
                patch: chain[0].patch,
                fastest: top_speed(&chain),
                points,
                along: running_sums(chain.iter().map(|face| face.measure)),
            });
        }
    }
    borders
}

/// From zero on.
pub(super) fn running_sums(steps: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0];
    for step in steps {
        sums.push(sums[sums.len() - 1] + step);
    }
    sums
}

impl Border {
    pub fn length(&self) -> f64 {
        self.along[self.along.len() - 1]
    }

    pub fn at(&self, along: f64) -> Station {
        let along = along.clamp(0.0, self.length());
        let after = self.along.partition_point(|&passed| passed <= along);
        let i = after.clamp(1, self.along.len() - 1);
        let ahead = (self.points[i] - self.points[i - 1]).normalize_or_zero();
        Station {
            along,
            point: self.points[i - 1] + ahead * (along - self.along[i - 1]),
            ahead,
            outward: ahead.cross(Point::Z),
        }
    }

    /// The middles of `count` equal parts. Only those in `region` are visited, as a deep zoom has billions.
    pub fn stations(&self, count: f64, region: Bounds) -> Vec<Station> {
        let part = self.length() / count;
        let region = ClipBox(region.grown(1e-3 * region.extent()));
        let mut stations = Vec::new();
        for (ends, start) in self.points.windows(2).zip(&self.along) {
            let Some(seen) = region.clip([ends[0], ends[1]]) else {
                continue;
            };
            let number = |end: Point| ((start + end.distance(ends[0])) / part - 0.5).ceil() as u64;
            let numbers = number(seen[0])..number(seen[1]);
            stations.extend(numbers.map(|k| self.at((k as f64 + 0.5) * part)));
        }
        stations
    }
}
