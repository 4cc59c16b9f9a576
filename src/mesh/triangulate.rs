//! Quality triangles inside an outline with holes, by constrained Delaunay refinement (`spade`).

use super::chord::Chord;
use super::grid::check_cell_count;
use super::outline::Outline;
use super::{Boundaries, MAX_CELLS, Mesh, NONE};
use crate::error::{Fault, Result, refuse};
use crate::geometry::{Bounds, MAGNITUDES, Point, Simplex, describe};
use crate::linalg::sparse::Lists;
use rustc_hash::{FxHashMap, FxHashSet};
use spade::handles::FixedVertexHandle;
use spade::{AngleLimit, Point2, RefinementParameters, Triangulation};

/// The fraction of the area that holes are taken to leave, before they have been checked.
const LEAST_AREA: f64 = 0.01;
/// So many squares of the default size fill the domain.
const DEFAULT_SQUARES: f64 = 80.0;
/// No more edges of the default size than this span the domain.
const MOST_ACROSS: f64 = 300.0;
/// The triangles to expect in a square of the given size.
const CELLS_A_SQUARE: f64 = 2.6;
/// The further triangles to expect at each segment of the boundary.
const CELLS_A_SEGMENT: f64 = 3.0;
/// The memory that meshing takes.
const BYTES_A_CELL: f64 = 450.0;
/// Refinement stops at this fraction of the shortest segment.
const FINEST_OF_SEGMENT: f64 = 0.05;
/// Or at this fraction of the given size, if that is less.
const FINEST_OF_SIZE: f64 = 2e-3;
/// In degrees. Delaunay refinement may not end if asked for much more.
const SMALLEST_ANGLE: f64 = 27.0;
/// Of a triangle, in squares of the given size.
const LARGEST_AREA: f64 = 0.62;
/// Smoothing moves a vertex only if its worst triangle improves by this fraction.
const LEAST_GAIN: f64 = 1e-6;

type Delaunay = spade::ConstrainedDelaunayTriangulation<Point2<f64>>;

/// How often chords are replaced by shorter ones, where they cross or the mesher splits them.
const ROUNDS: usize = 10;

/// That of `outlines[0]`, less the others.
pub(crate) fn area_inside(outlines: &[Outline]) -> f64 {
    let outer = outlines[0].area();
    let holes: f64 = outlines[1..].iter().map(Outline::area).sum();
    (outer - holes).max(LEAST_AREA * outer)
}

/// Meshes the inside of `outlines[0]`, less the others.
pub(crate) fn triangulate(outlines: &[Outline], size: Option<f64>) -> Result<Mesh> {
    graded(outlines, size, 0.0)
}

/// The same for the floor of a solid. There each triangle costs a column of cells, so small ones are not improved.
pub(crate) fn triangulate_floor(outlines: &[Outline], size: Option<f64>) -> Result<Mesh> {
    graded(outlines, size, 0.05)
}

/// No triangle is split that is smaller than `least` times the size.
fn graded(outlines: &[Outline], size: Option<f64>, least: f64) -> Result<Mesh> {
    let sides = || outlines.iter().flat_map(|outline| &outline.sides);
    let spans = || sides().flat_map(Chord::spanning);
    let bounds = Bounds::around(sides().flat_map(|side| side.points(4)));
    if !(*MAGNITUDES.start()..*MAGNITUDES.end()).contains(&bounds.extent()) {
        refuse!(
            "{} measures {:e} across, outside the range from 1e-30 to 1e30",
            outlines[0].label,
            bounds.extent()
        );
    }
    let area = area_inside(outlines);
    let size = size.unwrap_or(
        (area / DEFAULT_SQUARES)
            .sqrt()
            .max(bounds.extent() / MOST_ACROSS),
    );
    check_cell_count(
        CELLS_A_SQUARE * area / size.powi(2)
            + CELLS_A_SEGMENT * spans().map(|span| span.segments(size)).sum::<f64>(),
        size,
        BYTES_A_CELL,
    )?;
    let mut loops: Vec<Vec<Chord>> = Vec::new();
    for outline in outlines {
        let spans = outline.sides.iter().flat_map(Chord::spanning);
        loops.push(spans.flat_map(|span| span.divided(size)).collect());
    }
    // Well-shaped triangles would fill a cusp without end.
    let finest = spans()
        .map(|span| FINEST_OF_SEGMENT * span.length() / span.segments(size))
        .fold(FINEST_OF_SIZE * size, f64::min)
        .max(least * size);
    for round in 1.. {
        let mut plane = Plane {
            delaunay: Delaunay::new(),
            bounds,
        };
        // Curves that only come close have chords that cross or pass on the wrong side, and shorter chords may not.
        let shorten_near = |loops: &mut [Vec<Chord>], at: Point| {
            let near = |c: &Chord| c.first_point().distance(at) < 4.0 * size.min(c.length());
            let halves = |_, chord: &Chord| if near(chord) { vec![0.5] } else { vec![] };
            round <= ROUNDS && split_curved_chords(loops, halves)
        };
        if let Err(at) = plane.constrain(&loops) {
            if !shorten_near(&mut loops, at) {
                let (outline, at) = first_crossing(&loops, bounds).unwrap_or((0, at));
                let other = if outline == 0 {
                    "itself"
                } else {
                    "itself, the outline or another hole"
                };
                refuse!(
                    "{} crosses or touches {other} near {}",
                    outlines[outline].label,
                    describe(at, 2)
                );
            }
            continue;
        }
        if let Some((at, cause)) = misplaced_hole(outlines, &loops) {
            if !shorten_near(&mut loops, at) {
                refuse!("{cause}");
            }
            continue;
        }
        let triangles = plane.refine(size, finest, area)?;
        let inserted = plane.inserted_on_chords(&loops);
        let fractions = |i: usize, _: &Chord| inserted[i].iter().map(|vertex| vertex.1).collect();
        if round > ROUNDS || !split_curved_chords(&mut loops, fractions) {
            return plane.into_mesh(&loops, &inserted, triangles);
        }
    }
    unreachable!("the last round returns")
}

/// Cuts each curved chord at the fractions that `fractions` gives for its number, and says whether any was cut.
fn split_curved_chords(
    loops: &mut [Vec<Chord>],
    fractions: impl Fn(usize, &Chord) -> Vec<f64>,
) -> bool {
    let mut before = 0;
    let mut after = 0;
    for chords in loops {
        let cut = |(i, c): (usize, &Chord<'_>)| {
            if !c.side.is_straight() {
                fractions(before + i, c)
            } else {
                vec![]
            }
        };
        let cuts: Vec<Vec<f64>> = chords.iter().enumerate().map(cut).collect();
        before += chords.len();
        *chords = chords
            .iter()
            .zip(cuts)
            .flat_map(|(chord, fractions)| chord.cut(&fractions))
            .collect();
        after += chords.len();
    }
    after > before
}

/// The first loop that crosses itself or one before it, and where.
fn first_crossing(loops: &[Vec<Chord>], bounds: Bounds) -> Option<(usize, Point)> {
    let crossing = |last: usize| {
        let delaunay = Delaunay::new();
        Plane { delaunay, bounds }.constrain(&loops[..=last]).err()
    };
    let numbers: Vec<usize> = (0..loops.len()).collect();
    let first = *numbers.get(numbers.partition_point(|&last| crossing(last).is_none()))?;
    Some((first, crossing(first)?))
}

/// A point of a hole that is not in the fluid, and the words for that.
fn misplaced_hole(outlines: &[Outline], loops: &[Vec<Chord>]) -> Option<(Point, String)> {
    let polygons: Vec<Vec<Point>> = loops
        .iter()
        .map(|chords| chords.iter().map(Chord::first_point).collect())
        .collect();
    let inside = |p: Point, polygon: &[Point]| {
        let sides = polygon.iter().zip(polygon.iter().cycle().skip(1));
        let crosses = |(a, b): &(&Point, &Point)| {
            (a.y > p.y) != (b.y > p.y) && p.x < a.x + (p.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        sides.filter(crosses).count() % 2 == 1
    };
    let boxes: Vec<Bounds> = polygons
        .iter()
        .map(|polygon| Bounds::around(polygon.iter().copied()))
        .collect();
    for hole in 1..loops.len() {
        let label = &outlines[hole].label;
        let point = polygons[hole][0];
        if !inside(point, &polygons[0]) {
            let place = describe(point, 2);
            return Some((
                point,
                format!("{label} lies outside the domain, at {place}"),
            ));
        }
        if let Some(other) = (1..loops.len()).find(|&other| {
            other != hole && boxes[other].contains(point) && inside(point, &polygons[other])
        }) {
            let other = &outlines[other].label;
            return Some((
                point,
                format!("{label} lies outside the domain: it is inside {other}"),
            ));
        }
    }
    None
}

/// The triangulation, in coordinates that do not depend on the unit of length. Its first vertices are the chords' starts.
struct Plane {
    delaunay: Delaunay,
    bounds: Bounds,
}

impl Plane {
    fn position(&self, vertex: usize) -> Point {
        let p = self
            .delaunay
            .vertex(FixedVertexHandle::from_index(vertex))
            .position();
        Point::new(p.x, p.y, 0.0)
    }

    /// Each chord's two vertices.
    fn ends(loops: &[Vec<Chord>]) -> Vec<[usize; 2]> {
        let mut ends = Vec::new();
        for chords in loops {
            let first = ends.len();
            let count = chords.len();
            ends.extend((0..count).map(|i| [first + i, first + (i + 1) % count]));
        }
        ends
    }

    /// Fails with the place where chords cross or touch.
    fn constrain(&mut self, loops: &[Vec<Chord>]) -> Result<(), Point> {
        const GRID: f64 = (1u64 << 36) as f64;
        let starts: Vec<Point> = loops.iter().flatten().map(Chord::first_point).collect();
        for (i, &point) in starts.iter().enumerate() {
            let p = ((point - self.bounds.centre()) / self.bounds.extent() * GRID).round() / GRID;
            if self
                .delaunay
                .insert(Point2::new(p.x, p.y))
                .map(|vertex| vertex.index())
                != Ok(i)
            {
                return Err(point);
            }
        }
        for (ends, &start) in Self::ends(loops).iter().zip(&starts) {
            let [from, to] = ends.map(FixedVertexHandle::from_index);
            let before = self.delaunay.num_constraints();
            if self.delaunay.try_add_constraint(from, to).len() != 1
                || self.delaunay.num_constraints() == before
            {
                return Err(start);
            }
        }
        Ok(())
    }

    /// Adds vertices until the triangles are small and well shaped, and returns those in the domain.
    fn refine(&mut self, size: f64, finest: f64, area: f64) -> Result<Vec<[u32; 4]>> {
        let chords = self.delaunay.num_vertices();
        // A generous bound on new vertices: for the area, for grading towards each chord, and for cusps.
        let budget =
            ((4.0 * area / size.powi(2)) as usize + 40 * chords + 30_000).min(MAX_CELLS / 2);
        let parameters = RefinementParameters::new()
            .with_angle_limit(AngleLimit::from_deg(SMALLEST_ANGLE))
            .with_max_allowed_area(LARGEST_AREA * (size / self.bounds.extent()).powi(2))
            .with_min_required_area((finest / self.bounds.extent()).powi(2))
            .with_max_additional_vertices(budget)
            .exclude_outer_faces(true);
        let result = self.delaunay.refine(parameters);
        if !result.refinement_complete {
            let cause =
                "the shape has gaps or spikes too narrow to fill with well-shaped triangles";
            return Err(Fault::input(format!(
                "{cause}; widen them, or give a mesh file"
            )));
        }
        let outside: FxHashSet<_> = result.excluded_faces.into_iter().collect();
        let faces = self
            .delaunay
            .inner_faces()
            .filter(|face| !outside.contains(&face.fix()));
        let corners = faces.map(|face| face.vertices().map(|vertex| vertex.fix().index() as u32));
        Ok(corners.map(|[a, b, c]| [a, b, c, NONE]).collect())
    }

    /// For each chord, the vertices that refinement put on it, each with its fraction of the way along.
    fn inserted_on_chords(&self, loops: &[Vec<Chord>]) -> Vec<Vec<(usize, f64)>> {
        let ends = Self::ends(loops);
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
                    Some(next) if next >= ends.len() && heading(&next) > 0.0 => at = next,
                    _ => return found,
                }
                found.push((
                    at,
                    (self.position(at) - start).dot(along) / along.length_squared(),
                ));
            }
        };
        ends.iter().map(walk).collect()
    }

    fn into_mesh(
        self,
        loops: &[Vec<Chord>],
        inserted: &[Vec<(usize, f64)>],
        mut cells: Vec<[u32; 4]>,
    ) -> Result<Mesh> {
        let world =
            |vertex: usize| self.bounds.centre() + self.position(vertex) * self.bounds.extent();
        let mut points: Vec<Point> = (0..self.delaunay.num_vertices()).map(world).collect();
        let mut boundaries = Boundaries::default();
        let mut patch_of = FxHashMap::default();
        let mut fixed = vec![false; points.len()];
        let mut arcs = FxHashMap::default();
        let mut side_patches = FxHashMap::default();
        for ((chord, [from, to]), inserted) in
            loops.iter().flatten().zip(Self::ends(loops)).zip(inserted)
        {
            let patch = *side_patches
                .entry(std::ptr::from_ref(chord.side))
                .or_insert_with(|| boundaries.patch(chord.side.name.as_deref()));
            let mut chain = vec![from];
            chain.extend(inserted.iter().map(|vertex| vertex.0).chain([to]));
            patch_of.extend(
                chain
                    .windows(2)
                    .map(|e| ([e[0].min(e[1]), e[0].max(e[1])], patch)),
            );
            if !chord.side.is_straight() {
                let fractions: Vec<f64> = inserted.iter().map(|vertex| vertex.1).collect();
                arcs.extend(
                    chain
                        .windows(2)
                        .map(|ends| [ends[0], ends[1]])
                        .zip(chord.cut(&fractions)),
                );
            }
            for &(vertex, fraction) in [(from, 0.0)].iter().chain(inserted) {
                points[vertex] = chord.point(fraction);
                fixed[vertex] = true;
            }
        }
        smooth(&mut points, &fixed, &cells);
        // The mesher may have put vertices in the holes too.
        let mut used = Vec::new();
        let mut number = vec![NONE; points.len()];
        for vertex in cells.iter_mut().flat_map(|cell| &mut cell[..3]) {
            if number[*vertex as usize] == NONE {
                number[*vertex as usize] = used.len() as u32;
                used.push(*vertex as usize);
            }
            *vertex = number[*vertex as usize];
        }
        let mesh = Mesh::new(
            2,
            used.iter().map(|&v| points[v]).collect(),
            cells.iter().copied(),
            boundaries,
            |face, boundaries| {
                let [a, b] = [used[face[0] as usize], used[face[1] as usize]];
                patch_of
                    .get(&[a.min(b), a.max(b)])
                    .copied()
                    .unwrap_or_else(|| boundaries.patch([]))
            },
        )?;
        let bulge_of = |_: &Mesh, cell: usize, face: usize| {
            let mut vertices = cells[cell];
            vertices.sort_unstable();
            let [a, b, _] = super::face_key(&vertices, face);
            let [a, b] = [used[a as usize], used[b as usize]];
            let forwards = arcs.get(&[a, b]).map(|chord| chord.bulge());
            forwards.or_else(|| Some(arcs.get(&[b, a])?.reversed().bulge()))
        };
        mesh.with_bulges(bulge_of)
            .with_shallow_walls()
            .map_err(|fault| fault.with_cure("widen the gap there, or give a smaller `size`"))
    }
}

/// Moves each free vertex to the middle of its neighbours, where that improves its worst triangle.
fn smooth(points: &mut [Point], fixed: &[bool], cells: &[[u32; 4]]) {
    let around =
        Lists::build(cells.len(), |i, list| list.extend(&cells[i][..3])).inverse(points.len());
    for vertex in (0..4)
        .flat_map(|_| 0..fixed.len())
        .filter(|&v| !fixed[v] && !around[v].is_empty())
    {
        let triangles = |points: &[Point]| -> Vec<Simplex> {
            let triangle =
                |&c: &u32| Simplex::new(cells[c as usize][..3].iter().map(|&v| points[v as usize]));
            around[vertex].iter().map(triangle).collect()
        };
        let worst = |of: &[Simplex]| {
            of.iter()
                .map(|t| t.signed_measure() / t.diameter().powi(2))
                .fold(1.0, f64::min)
        };
        let start = points[vertex];
        let before = triangles(points);
        points[vertex] = before.iter().map(Simplex::centre).sum::<Point>() / before.len() as f64;
        if worst(&triangles(points)) < worst(&before) * (1.0 + LEAST_GAIN) {
            points[vertex] = start;
        }
    }
}
