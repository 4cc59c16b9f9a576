//! Choosing the streamlines to draw. Each is drawn whole, so it closes wherever the flow's own does.

use crate::control::Control;
use crate::error::Result;
use crate::geometry::{Bounds, Point, nearest_on_segment};
use crate::post::streamlines::crowd::Crowd;
use crate::post::streamlines::stream_function::StreamFunction;
use crate::post::streamlines::trace::{Streamline, Tracer};
use crate::post::surfaces::conditions::{Border, Kind, running_sums};
use crate::post::surfaces::pieces::Fineness;
use crate::post::surfaces::shape::Shapes;
use crate::post::surfaces::surface::boundary_edges;

struct Layout<'a> {
    tracer: &'a Tracer<'a>,
    psi: Option<&'a StreamFunction>,
    spacing: f64,
    lines: Vec<Streamline>,
    taken: Crowd,
    walls: Crowd,
    /// Lines that were tried and refused; their neighbours would be too.
    refused: Crowd,
}

/// In the plane: lines across each inlet and rings in each eddy, then lines beside those, then any gaps.
/// No step prefers a side, so a symmetric flow gets symmetric lines.
pub(super) fn in_plane(
    tracer: &Tracer,
    psi: Option<&StreamFunction>,
    borders: &[Border],
    spacing: f64,
    control: &Control,
) -> Result<Vec<Streamline>> {
    const MOST_EDDIES: usize = 100;
    let region = tracer.region;
    let fineness = Fineness {
        tolerance: 0.1 * tracer.step,
        region,
    };
    let walls = boundary_edges(&Shapes::new(&tracer.level.mesh), fineness, |_| true);
    let crowd = || Crowd::new(region.min, spacing);
    let mut layout = Layout {
        tracer,
        psi,
        spacing,
        lines: Vec::new(),
        taken: crowd(),
        walls: crowd(),
        refused: crowd(),
    };
    for border in borders {
        let stations = border.stations((border.length() / tracer.step).ceil(), region);
        let points: Vec<Point> = stations.iter().map(|station| station.point).collect();
        layout.walls.add(&points, 0);
    }
    for border in borders {
        control.check()?;
        if border.kind.lets_fluid_pass() || matches!(border.kind, Kind::Periodic(_)) {
            layout.add_inflow(border);
        }
    }
    let centres = psi.iter().flat_map(|psi| &psi.centres);
    for &centre in centres
        .filter(|&&centre| region.contains(centre))
        .take(MOST_EDDIES)
    {
        control.check()?;
        let towards = walls
            .iter()
            .map(|&[a, b]| nearest_on_segment(centre, a, b) - centre);
        let nearest = towards.min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
        layout.add_rings(centre, nearest.unwrap_or_default());
    }
    let mut grid = grid(region, 0.4 * spacing);
    let mut done = 0;
    loop {
        control.check()?;
        if done < layout.lines.len() {
            layout.add_beside(done, 1.0);
            layout.add_beside(done, -1.0);
            done += 1;
        } else if let Some(seed) = grid.pop() {
            layout.fill_gap(seed);
        } else {
            return Ok(layout.lines);
        }
    }
}

/// Points all over a region, symmetric about its centre, the farthest from it first.
fn grid(region: Bounds, gap: f64) -> Vec<Point> {
    let reach = (region.size() / (2.0 * gap)).as_ivec3();
    let row = |j: i32| (-reach.x..=reach.x).map(move |i| Point::new(i.into(), j.into(), 0.0));
    let mut offsets: Vec<Point> = (-reach.y..=reach.y).flat_map(row).collect();
    offsets.sort_by(|a, b| b.length_squared().total_cmp(&a.length_squared()));
    let centre = region.centre().with_z(0.0);
    offsets.iter().map(|offset| centre + offset * gap).collect()
}

/// The fraction of a line's length on which something holds.
fn fraction_of(line: &Streamline, holds: impl Fn(Point) -> bool) -> f64 {
    let steps = line.points.windows(2);
    let held = steps.filter(|ends| holds(ends[0]));
    held.map(|ends| ends[0].distance(ends[1])).sum::<f64>() / line.length()
}

impl Layout<'_> {
    /// A line that leaves through a period goes on from the other side, until it comes upon a line that is there.
    fn keep(&mut self, line: Streamline) {
        let mut waiting = vec![line];
        while let Some(line) = waiting.pop() {
            self.taken.add(&line.points, self.lines.len());
            let is_free = |seed: &Point| !self.taken.any_within(*seed, 0.5 * self.spacing);
            waiting.extend(
                self.beyond_ends(&line)
                    .filter(is_free)
                    .filter_map(|seed| self.tracer.trace(seed)),
            );
            self.lines.push(line);
        }
    }

    /// Where a line that ends on a period comes back in.
    fn beyond_ends(&self, line: &Streamline) -> impl Iterator<Item = Point> {
        let points = &line.points;
        let ends = [[1, 0], [points.len() - 2, points.len() - 1]]
            .into_iter()
            .filter(|_| !line.closed);
        ends.filter_map(|[before, end]| {
            let ahead = (points[end] - points[before]).normalize_or_zero();
            Some(
                self.tracer
                    .level
                    .domain()
                    .wrapped(points[end] + 0.1 * self.tracer.step * ahead)?
                    .0,
            )
        })
    }

    fn is_noise(&self, line: &Streamline) -> bool {
        self.psi
            .is_some_and(|psi| psi.is_noise(self.tracer.level, line))
    }

    /// An even number of lines, so that none runs along an axis of symmetry into a body.
    fn add_inflow(&mut self, border: &Border) {
        let level = self.tracer.level;
        let pairs = (border.length() / (2.0 * self.spacing)).round().max(1.0);
        for station in border.stations(2.0 * pairs, self.tracer.region) {
            let seed = station.point - station.outward * 0.01 * self.spacing;
            let Some(location) = level.mesh.locate(seed) else {
                continue;
            };
            let velocity = level.solution.flow.value(&location).truncate();
            if velocity.dot(station.outward) < 0.0 {
                self.try_seed(seed);
            }
        }
    }

    /// An eddy too small for the usual spacing gets closer rings, for as long as the eye can tell them apart.
    fn add_rings(&mut self, centre: Point, to_wall: Point) {
        let room = to_wall.length();
        let finest = 0.13 * self.spacing;
        let radii: &[f64] = match room / self.spacing {
            1.8.. => &[0.5 * self.spacing],
            0.6.. => &[0.3 * room, 0.7 * room],
            0.1.. => &[0.55 * room],
            _ => &[],
        };
        for radius in radii {
            let seed = centre + to_wall * (radius / room);
            let Some(line) = self.tracer.trace(seed) else {
                continue;
            };
            let leaves = line.points.iter().any(|&p| !self.tracer.region.contains(p));
            if (line.closed || leaves)
                && !self.taken.any_within(seed, finest)
                && !self.is_noise(&line)
            {
                self.keep(line);
            }
        }
    }

    fn has_room(&self, point: Point, spacings: f64) -> bool {
        self.tracer.region.contains(point)
            && !self.taken.any_within(point, spacings * self.spacing)
            && !self.walls.any_within(point, 0.3 * self.spacing)
    }

    /// The line to the left (1) or right (−1) that is nearer than one spacing for half of the way, and farther for
    /// the other half. It has the median ψ of the points one spacing away.
    fn add_beside(&mut self, number: usize, side: f64) {
        let line = &self.lines[number];
        let mut candidates = Vec::new();
        for (ends, &speed) in line.points.windows(2).zip(&line.speeds) {
            let step = ends[1] - ends[0];
            let across = Point::Z.cross(step).normalize_or_zero();
            let point = ends[0] + across * side * self.spacing;
            if !self.has_room(point, 0.75) {
                continue;
            }
            if let Some(location) = self.tracer.level.mesh.locate(point) {
                let rank = self.tracer.psi.map_or(speed, |psi| psi.value(&location).x);
                candidates.push((rank, step.length(), point));
            }
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let passed = running_sums(candidates.iter().map(|candidate| candidate.1));
        let free = passed[candidates.len()];
        if free > 0.3 * line.length() {
            let median = passed.partition_point(|&length| length < free / 2.0);
            self.try_seed(candidates[median.max(1) - 1].2);
        }
    }

    fn fill_gap(&mut self, seed: Point) {
        if self.has_room(seed, 1.0) && !self.refused.any_within(seed, 0.25 * self.spacing) {
            self.try_seed(seed);
        }
    }

    fn try_seed(&mut self, seed: Point) {
        let Some(line) = self.tracer.trace(seed) else {
            return;
        };
        // A line may run close to others or to a wall, as in a gap, but not for most of its way.
        let squeezed = fraction_of(&line, |point| {
            self.taken.any_within(point, 0.55 * self.spacing)
                || self.walls.any_within(point, 0.2 * self.spacing)
        });
        if squeezed < 0.55 && line.length() > 0.7 * self.spacing && !self.is_noise(&line) {
            self.keep(line);
        } else {
            self.refused.add(&line.points, 0);
        }
    }
}

/// In space: each line starts where the flow is strong and the lines so far are far away.
pub(super) fn in_space(
    tracer: &Tracer,
    count: usize,
    control: &Control,
) -> Result<Vec<Streamline>> {
    let mesh = &tracer.level.mesh;
    let flow = &tracer.level.solution.flow;
    // Multiples of these spread evenly over a cube.
    let stride = Point::new(0.819_172_513_396, 0.671_043_606_704, 0.549_700_477_902);
    let points =
        (1..20_000).map(|i| mesh.bounds.min + (stride * f64::from(i)).fract() * mesh.bounds.size());
    let candidate = |point: Point| {
        Some((
            point,
            flow.value(&mesh.locate(point)?).truncate().length(),
            mesh.bounds.extent(),
        ))
    };
    let mut candidates: Vec<(Point, f64, f64)> = points.filter_map(candidate).take(500).collect();
    candidates.sort_by(|a, b| a.1.total_cmp(&b.1));
    let typical = candidates
        .get(candidates.len() / 2)
        .map_or(0.0, |candidate| candidate.1);
    // Lines that start beside a moving wall hug the walls all the way round, and hide the rest.
    let clear_of_walls = |point: Point| {
        (point - mesh.bounds.centre())
            .abs()
            .cmplt(0.4 * mesh.bounds.size())
            .all()
    };
    let mut lines = Vec::new();
    for _ in 0..count {
        control.check()?;
        let merit = |i: &usize| {
            candidates[*i].1.min(1.5 * typical)
                * candidates[*i].2
                * f64::from(u8::from(clear_of_walls(candidates[*i].0)))
        };
        let Some(best) = (0..candidates.len()).max_by(|a, b| merit(a).total_cmp(&merit(b))) else {
            break;
        };
        let Some(line) = tracer.trace(candidates.swap_remove(best).0) else {
            continue;
        };
        for (point, _, clearance) in &mut candidates {
            *clearance = line
                .points
                .iter()
                .step_by(3)
                .fold(*clearance, |least, other| least.min(other.distance(*point)));
        }
        lines.push(line);
    }
    Ok(lines)
}
