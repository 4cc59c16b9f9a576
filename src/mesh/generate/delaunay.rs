//! Constrained Delaunay refinement between given segments, by `spade`.

use super::locality::{CELLS_IN_CACHE, bring_neighbours_together};
use super::segment::{Fill, Segment, key};
use crate::error::{Fault, Result};
use crate::geometry::{Bounds, Point};
use crate::mesh::{MAX_CELLS, NONE};
use rustc_hash::FxHashMap;
use spade::handles::FixedVertexHandle;
use spade::{AngleLimit, Point2, RefinementParameters, Triangulation};
use std::collections::hash_map::Entry;

/// In degrees. Delaunay refinement may not end if asked for much more.
const SMALLEST_ANGLE: f64 = 27.0;
/// Of a triangle, in squares of the given size.
const LARGEST_AREA: f64 = 0.62;

type Delaunay = spade::ConstrainedDelaunayTriangulation<Point2<f64>>;

/// The triangulation, in coordinates that do not depend on the unit of length.
pub(super) struct Plane {
    delaunay: Delaunay,
    bounds: Bounds,
    /// Each segment's two vertices.
    ends: Vec<[usize; 2]>,
    /// How many vertices those are. They come first.
    corners: usize,
}

/// The vertices that refinement put on a segment, each with its fraction of the way along.
pub(super) type Inserted = Vec<(usize, f64)>;

impl Plane {
    pub fn new(bounds: Bounds) -> Self {
        Self {
            delaunay: Delaunay::new(),
            bounds,
            ends: Vec::new(),
            corners: 0,
        }
    }

    fn position(&self, vertex: usize) -> Point {
        let p = self
            .delaunay
            .vertex(FixedVertexHandle::from_index(vertex))
            .position();
        Point::new(p.x, p.y, 0.0)
    }

    /// None if a vertex is there already.
    fn insert(&mut self, point: Point) -> Option<usize> {
        const GRID: f64 = (1u64 << 36) as f64;
        let p = ((point - self.bounds.centre()) / self.bounds.extent() * GRID).round() / GRID;
        let next = self.delaunay.num_vertices();
        let vertex = self.delaunay.insert(Point2::new(p.x, p.y)).ok()?.index();
        (vertex == next).then_some(vertex)
    }

    /// Fails with the number of a segment that crosses or touches another, or lies on its wrong side.
    pub fn constrain(&mut self, segments: &[Segment]) -> Result<(), usize> {
        let mut vertices = FxHashMap::default();
        for end in 0..2 {
            for (i, segment) in segments.iter().enumerate() {
                if let Entry::Vacant(entry) = vertices.entry(key(segment.ends[end])) {
                    entry.insert(self.insert(segment.ends[end]).ok_or(i)?);
                }
            }
        }
        self.corners = vertices.len();
        self.ends = segments
            .iter()
            .map(|segment| segment.ends.map(|end| vertices[&key(end)]))
            .collect();
        for (i, ends) in self.ends.iter().enumerate() {
            let [from, to] = ends.map(FixedVertexHandle::from_index);
            let before = self.delaunay.num_constraints();
            if self.delaunay.try_add_constraint(from, to).len() != 1
                || self.delaunay.num_constraints() == before
            {
                return Err(i);
            }
        }
        self.fills(segments, &vec![Vec::new(); segments.len()])
            .map(drop)
    }

    /// The vertices along a segment.
    pub fn chain(&self, segment: usize, inserted: &Inserted) -> Vec<usize> {
        let [from, to] = self.ends[segment];
        [from]
            .into_iter()
            .chain(inserted.iter().map(|vertex| vertex.0))
            .chain([to])
            .collect()
    }

    /// The fill of each face, which spreads from the segments. Fails with a segment that disagrees with an earlier one.
    fn fills(&self, segments: &[Segment], inserted: &[Inserted]) -> Result<Vec<Fill>, usize> {
        let mut known: Vec<Option<Fill>> = vec![None; self.delaunay.num_all_faces()];
        known[self.delaunay.outer_face().index()] = Some(None);
        for (i, segment) in segments.iter().enumerate() {
            for link in self.chain(i, &inserted[i]).windows(2) {
                let [from, to] = [link[0], link[1]].map(FixedVertexHandle::from_index);
                let edge = self.delaunay.get_edge_from_neighbors(from, to).ok_or(i)?;
                let mut reached = vec![(edge, segment.fills[0]), (edge.rev(), segment.fills[1])];
                while let Some((edge, fill)) = reached.pop() {
                    match known[edge.face().index()].replace(fill) {
                        Some(earlier) if earlier != fill => return Err(i),
                        Some(_) => {}
                        None => {
                            let exits = [edge.next(), edge.prev(), edge]
                                .into_iter()
                                .filter(|exit| !exit.is_constraint_edge());
                            reached.extend(exits.map(|exit| (exit.rev(), fill)));
                        }
                    }
                }
            }
        }
        Ok(known.into_iter().map(Option::flatten).collect())
    }

    /// Adds vertices until the triangles are small and well shaped: those in the frame, or else those in the domain.
    pub fn refine(
        &mut self,
        size: f64,
        finest: f64,
        area: f64,
        frame: Option<Bounds>,
        keeps_segments: bool,
    ) -> Result<()> {
        if let Some(Bounds { min, max }) = frame {
            for corner in [min, min.with_x(max.x), max, max.with_x(min.x)] {
                self.insert(corner.with_z(0.0));
            }
        }
        // A generous bound on new vertices: for the area, for grading towards each chord, and for cusps.
        let budget =
            ((4.0 * area / size.powi(2)) as usize + 40 * self.corners + 30_000).min(MAX_CELLS / 2);
        let parameters = RefinementParameters::new()
            .with_angle_limit(AngleLimit::from_deg(SMALLEST_ANGLE))
            .with_max_allowed_area(LARGEST_AREA * (size / self.bounds.extent()).powi(2))
            .with_min_required_area((finest / self.bounds.extent()).powi(2))
            .with_max_additional_vertices(budget)
            .exclude_outer_faces(frame.is_none());
        let parameters = if keeps_segments {
            parameters.keep_constraint_edges()
        } else {
            parameters
        };
        match self.delaunay.refine(parameters).refinement_complete {
            true => Ok(()),
            false => Err(too_narrow()),
        }
    }

    pub fn inserted_on_chords(&self) -> Vec<Inserted> {
        let walk = |&[from, to]: &[usize; 2]| {
            let start = self.position(from);
            let along = self.position(to) - self.position(from);
            let mut at = from;
            let mut found = Vec::new();
            loop {
                let heading = |&next: &usize| {
                    (self.position(next) - self.position(at))
                        .normalize()
                        .dot(along)
                };
                let edges = self
                    .delaunay
                    .vertex(FixedVertexHandle::from_index(at))
                    .out_edges();
                let next = edges
                    .filter(|edge| edge.is_constraint_edge())
                    .map(|edge| edge.to().fix().index());
                match next.max_by(|a, b| heading(a).total_cmp(&heading(b))) {
                    Some(next) if next >= self.corners && heading(&next) > 0.0 => at = next,
                    _ => return found,
                }
                found.push((
                    at,
                    (self.position(at) - start).dot(along) / along.length_squared(),
                ));
            }
        };
        self.ends.iter().map(walk).collect()
    }

    /// The triangles that hold fluid, and the region of each.
    pub fn filled_triangles(
        &self,
        segments: &[Segment],
        inserted: &[Inserted],
    ) -> Result<(Vec<[u32; 4]>, Vec<usize>)> {
        let fills = self.fills(segments, inserted).map_err(|_| too_narrow())?;
        let mut cells = Vec::new();
        let mut of_cells = Vec::new();
        let mut faces: Vec<_> = self
            .delaunay
            .inner_faces()
            .map(|face| (face.center(), face))
            .collect();
        if faces.len() > CELLS_IN_CACHE {
            bring_neighbours_together(&mut faces, |(centre, _)| {
                Point::new(centre.x, centre.y, 0.0)
            });
        }
        for (_, face) in faces {
            if let Some(region) = fills[face.index()] {
                let [a, b, c] = face.vertices().map(|vertex| vertex.index() as u32);
                cells.push([a, b, c, NONE]);
                of_cells.push(usize::from(region));
            }
        }
        Ok((cells, of_cells))
    }

    /// The vertices, in the user's units.
    pub fn points(&self) -> Vec<Point> {
        let world =
            |vertex: usize| self.bounds.centre() + self.position(vertex) * self.bounds.extent();
        (0..self.delaunay.num_vertices()).map(world).collect()
    }
}

fn too_narrow() -> Fault {
    Fault::input(
        "the shape has gaps or spikes too narrow to fill with well-shaped triangles; widen them, or give a mesh file",
    )
}
