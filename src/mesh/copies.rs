//! A body that crosses a period lies in the mesh in pieces. Each piece belongs to one copy of the periodic cell.

use super::topology::Mesh;
use crate::geometry::Point;
use glam::{BVec3, IVec3};
use rustc_hash::FxHashMap;

/// Of the domain's volume. A plate encloses no more than this.
const ROUND_OFF: f64 = 1e-9;

/// A cell, its face, and that face's patch.
type BoundaryFace = (usize, usize, usize);

/// Where a face must go to join those that it is connected with.
#[derive(Clone, Copy, Default)]
struct Joining {
    /// Along each period.
    steps: IVec3,
    /// The periods along which those faces have no end, as a channel's wall has none.
    endless: BVec3,
    /// What those faces enclose, if they are closed. It is positive for fluid and negative for a solid.
    volume: f64,
}

impl Mesh {
    /// For each boundary face, the steps along the periods that make its body whole. The largest piece stays where it is.
    /// `is_solid` tells the patches that are walls.
    pub fn steps_to_whole(&self, is_solid: impl Fn(usize) -> bool) -> Vec<IVec3> {
        let faces: Vec<BoundaryFace> = self.boundary_faces().collect();
        if !self.is_periodic() {
            return vec![IVec3::ZERO; faces.len()];
        }
        let of_solids = self.joinings(&faces, |a, b| is_solid(a) && is_solid(b));
        // A post that stands on an endless floor is made whole by itself.
        let of_patches = self.joinings(&faces, |a, b| is_solid(a) && a == b);
        let least_volume = ROUND_OFF
            * self.bounds.size().to_array()[..self.dim]
                .iter()
                .product::<f64>();
        let choose = |(solid, patch): (Joining, Joining)| {
            // Where a wall blocks the period, the fluid would be made whole and the wall torn apart.
            if solid.volume > least_volume {
                return IVec3::ZERO;
            }
            let alone = IVec3::select(patch.endless, IVec3::ZERO, patch.steps);
            IVec3::select(solid.endless, alone, solid.steps)
        };
        of_solids.into_iter().zip(of_patches).map(choose).collect()
    }

    /// The way that so many steps along the periods go.
    pub fn shift_of(&self, steps: IVec3) -> Point {
        let periods = self.boundaries.periods.iter().zip(steps.to_array());
        periods
            .map(|(period, steps)| f64::from(steps) * period.shift)
            .sum()
    }

    /// Faces are connected if they share a vertex or its image, and if `may_join` holds for their patches.
    fn joinings(
        &self,
        faces: &[BoundaryFace],
        may_join: impl Fn(usize, usize) -> bool,
    ) -> Vec<Joining> {
        let mut at_vertex: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
        for (number, &(cell, face, _)) in faces.iter().enumerate() {
            for vertex in self.face_vertices(cell, face) {
                at_vertex.entry(vertex as u32).or_default().push(number);
            }
        }
        let mut found: Vec<Option<Joining>> = vec![None; faces.len()];
        for first in 0..faces.len() {
            let mut group = Vec::new();
            let mut endless = BVec3::FALSE;
            let mut waiting =
                Vec::from_iter(found[first].is_none().then_some((first, IVec3::ZERO)));
            while let Some((number, steps)) = waiting.pop() {
                if let Some(known) = found[number] {
                    endless |= known.steps.cmpne(steps);
                    continue;
                }
                found[number] = Some(Joining {
                    steps,
                    ..Joining::default()
                });
                group.push((number, steps));
                let (cell, face, patch) = faces[number];
                for (vertex, step) in self
                    .face_vertices(cell, face)
                    .flat_map(|vertex| self.with_images(vertex as u32))
                {
                    let others = at_vertex.get(&vertex).into_iter().flatten();
                    let others = others.filter(|&&other| may_join(patch, faces[other].2));
                    waiting.extend(others.map(|&other| (other, steps - step)));
                }
            }
            let placed = || group.iter().map(|&(number, steps)| (faces[number], steps));
            let home = self.largest_piece(placed());
            let volume = self.volume_within(placed(), endless);
            for &(number, steps) in &group {
                found[number] = Some(Joining {
                    steps: steps - home,
                    endless,
                    volume,
                });
            }
        }
        found.into_iter().flatten().collect()
    }

    /// A vertex and its images, each with the step that leads there.
    fn with_images(&self, vertex: u32) -> impl Iterator<Item = (u32, IVec3)> {
        let images = self.twins().images.get(&vertex).into_iter().flatten();
        let with_step = |&(way, image): &(usize, u32)| {
            let sign = if way % 2 == 0 { 1 } else { -1 };
            (image, sign * IVec3::AXES[way / 2])
        };
        images.map(with_step).chain([(vertex, IVec3::ZERO)])
    }

    /// By the divergence theorem, along a period in which the faces have ends. With no such period it is zero.
    fn volume_within(
        &self,
        faces: impl Iterator<Item = (BoundaryFace, IVec3)>,
        endless: BVec3,
    ) -> f64 {
        let mut periods = self.boundaries.periods.iter().enumerate();
        let Some((_, period)) = periods.find(|&(number, _)| !endless.test(number)) else {
            return 0.0;
        };
        let way = period.shift.normalize();
        let of_face = |((cell, face, _), steps): (BoundaryFace, IVec3)| {
            let simplex = self.simplex(cell);
            let flat = simplex.face(face);
            let place = flat.centre() + self.shift_of(steps) - self.bounds.centre();
            flat.measure() * place.dot(way) * simplex.normal(face).dot(way)
        };
        faces.map(of_face).sum()
    }

    /// The steps that the greatest area of these faces has.
    fn largest_piece(&self, faces: impl Iterator<Item = (BoundaryFace, IVec3)>) -> IVec3 {
        let mut areas: Vec<(IVec3, f64)> = Vec::new();
        for ((cell, face, _), steps) in faces {
            let area = self.simplex(cell).face(face).measure();
            match areas.iter_mut().find(|piece| piece.0 == steps) {
                Some(piece) => piece.1 += area,
                None => areas.push((steps, area)),
            }
        }
        let largest = areas.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
        largest.map_or(IVec3::ZERO, |piece| piece.0)
    }
}
