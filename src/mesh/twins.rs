//! The two sides of a period, face for face and vertex for vertex.
//!
//! Their faces stay on the boundary of the mesh, so every cell keeps its one place in space. Each has a *twin*.

use crate::geometry::{Point, Simplex};
use rustc_hash::FxHashMap;

/// Twins may miss each other by this fraction of their diameter.
const NEAR: f64 = 1e-3;

/// No two points of a mesh are likely to be equally far along this.
pub(crate) const ASKEW: Point = Point::new(0.793_700_526, 0.511_663_119, 0.329_006_871);

/// Two named boundaries, of which the second is the first shifted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Period {
    pub names: [usize; 2],
    pub shift: Point,
}

/// The face that another is joined to, and the shift that leads there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Twin {
    pub cell: usize,
    pub face: usize,
    pub shift: Point,
}

/// A face on one side of a period, with its corners on the true wall.
pub(super) struct SideFace {
    pub cell: usize,
    pub face: usize,
    pub vertices: [u32; 3],
    pub corners: Simplex,
    pub normal: Point,
}

/// For each vertex on a period, its images, each with the way there: twice the period's number, and one more backwards.
pub(super) type Images = FxHashMap<u32, Vec<(usize, u32)>>;

#[derive(Clone, Default)]
pub(super) struct Twins {
    pub faces: FxHashMap<(usize, usize), Twin>,
    pub images: Images,
    /// A period, and a place on it that has no twin.
    pub stray: Option<(usize, Point)>,
    /// For each vertex, a number that it shares with its images; and a point for each such number.
    pub shared: Vec<u32>,
    pub shared_points: Vec<Point>,
}

impl Twins {
    /// `side` lists the faces of a named boundary.
    pub fn new(
        periods: &[Period],
        points: &[Point],
        side: impl Fn(usize) -> Vec<SideFace>,
    ) -> Self {
        let mut twins = Self::default();
        for (number, period) in periods.iter().enumerate() {
            let [first, second] = period.names.map(&side);
            twins.pair(&first, &second, period.shift, 2 * number);
            twins.pair(&second, &first, -period.shift, 2 * number + 1);
        }
        twins.share(points);
        twins
    }

    fn pair(&mut self, from: &[SideFace], to: &[SideFace], shift: Point, way: usize) {
        let mut sorted: Vec<(f64, &SideFace)> = to
            .iter()
            .map(|face| (face.corners.centre().dot(ASKEW), face))
            .collect();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        for ours in from {
            let tolerance = NEAR * ours.corners.diameter();
            let place = (ours.corners.centre() + shift).dot(ASKEW);
            let first = sorted.partition_point(|other| other.0 < place - tolerance);
            let mut near = sorted[first..]
                .iter()
                .take_while(|other| other.0 <= place + tolerance);
            let Some((theirs, images)) = near
                .find_map(|&(_, theirs)| Some((theirs, ours.images_on(theirs, shift, tolerance)?)))
            else {
                self.stray.get_or_insert((way / 2, ours.corners.centre()));
                continue;
            };
            self.faces.insert(
                (ours.cell, ours.face),
                Twin {
                    cell: theirs.cell,
                    face: theirs.face,
                    shift,
                },
            );
            for (vertex, image) in ours.vertices.into_iter().zip(images) {
                let known = self.images.entry(vertex).or_default();
                if !known.contains(&(way, image)) {
                    known.push((way, image));
                }
            }
        }
    }

    fn share(&mut self, points: &[Point]) {
        self.shared = vec![0; points.len()];
        for (vertex, &point) in (0..).zip(points) {
            let first = copies(&self.images, vertex)
                .into_iter()
                .fold(vertex, u32::min);
            self.shared[vertex as usize] = if first < vertex {
                self.shared[first as usize]
            } else {
                self.shared_points.push(point);
                self.shared_points.len() as u32 - 1
            };
        }
    }
}

impl SideFace {
    /// The other face's vertex for each of this one's, if a shift takes this face onto it.
    fn images_on(&self, other: &Self, shift: Point, tolerance: f64) -> Option<Vec<u32>> {
        let image = |&corner: &Point| {
            let place = other
                .corners
                .vertices()
                .iter()
                .position(|theirs| theirs.distance(corner + shift) <= tolerance)?;
            Some(other.vertices[place])
        };
        (self.normal.dot(other.normal) < 0.0).then_some(())?;
        self.corners.vertices().iter().map(image).collect()
    }
}

/// The images of a vertex, their images and so on. The vertex itself is among them if there are any.
pub(super) fn copies(images: &Images, vertex: u32) -> Vec<u32> {
    let mut found = Vec::new();
    let mut next = Some(vertex);
    let mut done = 0;
    while let Some(vertex) = next {
        for &(_, image) in images.get(&vertex).into_iter().flatten() {
            if !found.contains(&image) {
                found.push(image);
            }
        }
        next = found.get(done).copied();
        done += 1;
    }
    found
}
