//! The boundary conditions as a picture tells them apart: what each part of the boundary does, and where it runs.

use super::clip_box::ClipBox;
use super::pieces::path;
use crate::geometry::{Barycentric, Bounds, Point};
use crate::mesh::{Mesh, Wall, face_key};
use crate::stokes::{Condition, Problem};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Wall,
    /// A wall that moves along itself.
    Sliding,
    /// Fluid passes at a given velocity.
    Passage,
    /// A traction is given.
    Open,
    /// The true stress is given.
    Stress,
    /// A given flow passes, with the developed profile.
    Inflow,
    Pressure,
    /// A wall with no shear stress.
    Slip,
    /// A wall with this slip length.
    SlipLength(f64),
    Axis,
    /// A side of a period, whose pressure is so much more than that on the other side.
    Periodic(f64),
}

impl Kind {
    pub fn has_profile(self) -> bool {
        matches!(self, Self::Passage | Self::Inflow)
    }

    pub fn lets_fluid_pass(self) -> bool {
        self.has_profile() || matches!(self, Self::Open | Self::Stress | Self::Pressure)
    }
}

/// A boundary face, with what is given at its centre.
#[derive(Clone, Copy)]
pub(crate) struct Face {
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
    /// The given pressure, if it is the same all along.
    pub pressure: Option<f64>,
    mesh: Arc<Mesh>,
    sides: Vec<Side>,
    /// The way from the start to each side, and to the end.
    along: Vec<f64>,
}

/// A face of a border.
#[derive(Clone, Copy)]
struct Side {
    cell: usize,
    face: usize,
    /// Whether the border runs from its second vertex to its first.
    backwards: bool,
    /// It holds the face in its true shape.
    bounds: Bounds,
}

impl Side {
    fn new(mesh: &Mesh, &Face { cell, face, .. }: &Face) -> Self {
        let wall = mesh.wall(cell, face);
        let [from, to, ..] = wall.flat.corners;
        Self {
            cell,
            face,
            backwards: wall.normal.cross(to - from).z < 0.0,
            bounds: Bounds::around([from, to]).grown(wall.reach()),
        }
    }

    fn wall<'a>(&self, mesh: &'a Mesh) -> Wall<'a> {
        mesh.wall(self.cell, self.face)
    }

    /// The coordinates on the face, a fraction of the way along.
    fn at(&self, fraction: f64) -> Barycentric {
        match self.backwards {
            true => [fraction, 1.0 - fraction, 0.0, 0.0],
            false => [1.0 - fraction, fraction, 0.0, 0.0],
        }
    }

    fn ends(&self, mesh: &Mesh) -> [u32; 2] {
        let [a, b, _] = face_key(&mesh.cells[self.cell].vertices, self.face);
        if self.backwards { [b, a] } else { [a, b] }
    }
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
pub(crate) const SMOOTH: f64 = 0.8;

/// Zero where no velocity is given, or a formula has no value.
pub(crate) fn given_velocity(problem: &Problem, patch: usize, point: Point) -> Point {
    let values = problem.conditions[patch]
        .own_velocity()
        .map(|g| g.vectors(&[point]));
    match values {
        Some(Ok(values)) => values[0],
        _ => Point::ZERO,
    }
}

pub(crate) fn faces(mesh: &Mesh, problem: &Problem) -> Vec<Face> {
    let describe = |(cell, face, patch)| {
        let wall = mesh.wall(cell, face);
        let mut middle = [0.0; 4];
        middle[..mesh.dim].fill(1.0 / mesh.dim as f64);
        let spot = wall.spot(&middle);
        Face {
            cell,
            face,
            patch,
            centre: spot.point,
            outward: spot.normal,
            measure: wall.flat.measure() * spot.stretch,
            velocity: given_velocity(problem, patch, spot.point),
        }
    };
    mesh.boundary_faces().map(describe).collect()
}

pub(crate) fn top_speed(faces: &[Face]) -> f64 {
    let speeds = faces.iter().map(|face| face.velocity.length());
    speeds.fold(0.0, f64::max)
}

/// Of some faces of one patch, in a flow whose greatest speed is `fastest`.
pub(crate) fn kind_of(faces: &[Face], problem: &Problem, fastest: f64) -> Kind {
    /// A formula that vanishes on a wall may leave this fraction of the flow's speed.
    const ROUND_OFF: f64 = 1e-9;
    /// The flat faces of a curved wall let this fraction of its motion seem to cross them.
    const GRAZING: f64 = 0.15;
    let is_flat = faces
        .iter()
        .all(|face| face.outward.distance(faces[0].outward) < 1e-6);
    let allowed = if is_flat { 1e-3 } else { GRAZING };
    let mut motion = 0.0;
    let mut crossing = 0.0;
    for face in faces {
        motion += face.measure * face.velocity.length();
        crossing += face.measure * face.velocity.dot(face.outward).abs();
    }
    match problem.conditions[faces[0].patch] {
        Condition::Traction(_) if problem.medium.is_stress_form => Kind::Stress,
        Condition::Traction(_) => Kind::Open,
        Condition::Pressure(_) | Condition::NormalFlow(_) => Kind::Pressure,
        Condition::Periodic { excess } => Kind::Periodic(excess),
        Condition::Slip { length, .. } if length.is_finite() => Kind::SlipLength(length),
        Condition::Slip { .. } => Kind::Slip,
        Condition::Axis => Kind::Axis,
        _ if top_speed(faces) <= ROUND_OFF * fastest => Kind::Wall,
        Condition::Inflow { .. } => Kind::Inflow,
        Condition::Velocity(_) if crossing <= allowed * motion => Kind::Sliding,
        Condition::Velocity(_) => Kind::Passage,
    }
}

fn uniform_pressure(mesh: &Mesh, faces: &[Face], problem: &Problem) -> Option<f64> {
    let (Condition::Pressure(pressure) | Condition::NormalFlow(pressure)) =
        &problem.conditions[faces[0].patch]
    else {
        return None;
    };
    let on_face = |face: &Face| {
        let [from, to, ..] = mesh.wall(face.cell, face.face).flat.corners;
        [from, face.centre, to]
    };
    let points: Vec<Point> = faces.iter().flat_map(on_face).collect();
    let values = pressure.vectors(&points).ok()?;
    let first = values[0].x;
    values.iter().all(|value| value.x == first).then_some(first)
}

/// The boundary of a plane mesh, cut at its corners and wherever the condition changes.
pub(crate) fn borders(level: &crate::Level) -> Vec<Border> {
    let mesh = &*level.mesh;
    let problem = &level.problem;
    let faces = faces(mesh, problem);
    let sides: Vec<Side> = faces.iter().map(|face| Side::new(mesh, face)).collect();
    let ends: Vec<[u32; 2]> = sides.iter().map(|side| side.ends(mesh)).collect();
    let starting_at: FxHashMap<u32, usize> = (0..faces.len()).map(|i| (ends[i][0], i)).collect();
    let outward = |i: usize, fraction| sides[i].wall(mesh).spot(&sides[i].at(fraction)).normal;
    let next = |i: usize| {
        let j = *starting_at.get(&ends[i][1])?;
        let smooth = outward(i, 1.0).dot(outward(j, 0.0)) > SMOOTH;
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
        let mut own_sides = Vec::new();
        let mut current = Some(start);
        while let Some(i) = current.filter(|&i| !used[i]) {
            used[i] = true;
            chain.push(faces[i]);
            own_sides.push(sides[i]);
            current = next(i);
        }
        if !chain.is_empty() {
            borders.push(Border {
                kind: kind_of(&chain, problem, level.fastest),
                patch: chain[0].patch,
                fastest: top_speed(&chain),
                pressure: uniform_pressure(mesh, &chain, problem),
                mesh: level.mesh.clone(),
                sides: own_sides,
                along: running_sums(chain.iter().map(|face| face.measure)),
            });
        }
    }
    borders
}

/// From zero on.
pub(crate) fn running_sums(steps: impl Iterator<Item = f64>) -> Vec<f64> {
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
        let side = self.sides[i - 1];
        let fraction = (along - self.along[i - 1]) / (self.along[i] - self.along[i - 1]);
        let spot = side.wall(&self.mesh).spot(&side.at(fraction));
        Station {
            along,
            point: spot.point,
            ahead: Point::Z.cross(spot.normal),
            outward: spot.normal,
        }
    }

    /// The middles of `count` equal parts. Only those in `region` are visited, as a deep zoom has billions.
    pub fn stations(&self, count: f64, region: Bounds) -> Vec<Station> {
        let part = self.length() / count;
        let region = ClipBox(region.grown(1e-3 * region.extent()));
        let mut stations = Vec::new();
        let fineness = region.fineness(5e-4 * region.0.extent());
        for (side, span) in self.sides.iter().zip(self.along.windows(2)) {
            if !side.bounds.meets(region.0) {
                continue;
            }
            let wall = side.wall(&self.mesh);
            let joints = path(|fraction| wall.point(&side.at(fraction)), fineness);
            for (&(start, from), &(end, to)) in joints.iter().zip(&joints[1..]) {
                let Some(seen) = region.clip([from, to]) else {
                    continue;
                };
                let number = |point: Point| {
                    let on_piece = point.distance(from) / to.distance(from);
                    let fraction = start + (end - start) * on_piece;
                    let along = span[0] * (1.0 - fraction) + span[1] * fraction;
                    (along / part - 0.5).ceil() as u64
                };
                let numbers = number(seen[0])..number(seen[1]);
                stations.extend(numbers.map(|k| self.at((k as f64 + 0.5) * part)));
            }
        }
        stations
    }
}
