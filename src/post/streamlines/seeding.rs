//! Choosing the streamlines to draw. Each is drawn whole, so it closes wherever the flow's own does.

use crate::control::Control;
use crate::error::Result;
use crate::geometry::Point;
use crate::post::clip_box::ClipBox;
use crate::post::streamlines::trace::{Streamline, Tracer, nearest_on_segment};
use crate::post::surface::boundary_edges;
use rustc_hash::FxHashMap;

/// Points in bins as wide as the largest distance that is asked about.
struct Crowd {
    origin: Point,
    width: f64,
    bins: FxHashMap<[i64; 2], Vec<Point>>,
}

impl Crowd {
    fn bin(&self, point: Point) -> [i64; 2] {
        ((point - self.origin) / self.width)
            .floor()
            .truncate()
            .to_array()
            .map(|index| index as i64)
    }

    fn add(&mut self, points: impl IntoIterator<Item = Point>) {
        for point in points {
            self.bins.entry(self.bin(point)).or_default().push(point);
        }
    }

    fn any_within(&self, point: Point, distance: f64) -> bool {
        let [x, y] = self.bin(point);
        let square = distance * distance;
        let bins = [0, -1, 1]
            .into_iter()
            .flat_map(|i| [0, -1, 1].map(|j| [x + i, y + j]));
        bins.filter_map(|bin| self.bins.get(&bin))
            .flatten()
            .any(|other| other.distance_squared(point) < square)
    }
}

struct Layout<'a> {
    tracer: &'a Tracer<'a>,
    spacing: f64,
    lines: Vec<Streamline>,
    taken: Crowd,
    walls: Crowd,
    /// Lines that were tried and found too crowded; their neighbours would be too.
    refused: Crowd,
}

/// In the plane: rings in each eddy, then lines beside those, as Jobard and Lefer place them, then any gaps.
pub(super) fn in_plane(
    tracer: &Tracer,
    centres: &[Point],
    spacing: f64,
    control: &Control,
) -> Result<Vec<Streamline>> {
    const MOST_EDDIES: usize = 100;
    let region = tracer.region;
    let walls = boundary_edges(&tracer.level.mesh, |_| true);
    let crowd = || Crowd {
        origin: region.min,
        width: spacing,
        bins: FxHashMap::default(),
    };
    let mut layout = Layout {
        tracer,
        spacing,
        lines: Vec::new(),
        taken: crowd(),
        walls: crowd(),
        refused: crowd(),
    };
    for [a, b] in walls.iter().filter_map(|&wall| ClipBox(region).clip(wall)) {
        let steps = (a.distance(b) / tracer.step).ceil().max(1.0);
        layout
            .walls
            .add((0..steps as usize).map(|i| a.lerp(b, i as f64 / steps)));
    }
    for &centre in centres
        .iter()
        .filter(|&&centre| region.contains(centre))
        .take(MOST_EDDIES)
    {
        control.check()?;
        let towards = walls
            .iter()
            .map(|&[a, b]| nearest_on_segment(centre, a, b) - centre);
        layout.add_rings(
            centre,
            towards
                .min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
                .unwrap_or_default(),
        );
    }
    let counts = (region.size() / (0.4 * spacing)).ceil();
    let grid = (0..(counts.x * counts.y) as usize).map(|i| {
        Point::new(
            (i as f64) % counts.x + 0.5,
            (i as f64 / counts.x).floor() + 0.5,
            0.0,
        )
    });
    let mut grid: Vec<Point> = grid
        .map(|cell| (region.min + cell * 0.4 * spacing).with_z(0.0))
        .collect();
    grid.sort_by(|a, b| {
        b.distance_squared(region.centre())
            .total_cmp(&a.distance_squared(region.centre()))
    });
    let mut done = 0;
    loop {
        control.check()?;
        if let Some(line) = layout.lines.get(done) {
            done += 1;
            for seed in beside(line, spacing) {
                layout.try_seed(seed);
            }
        } else if let Some(seed) = grid.pop() {
            layout.try_seed(seed);
        } else {
            return Ok(layout.lines);
        }
    }
}

/// Points one spacing to each side of a line. The slowest come first, since lines are farthest apart there.
fn beside(line: &Streamline, spacing: f64) -> Vec<Point> {
    let mut order: Vec<usize> = (1..line.points.len()).step_by(3).collect();
    order.sort_by(|&a, &b| line.speeds[a].total_cmp(&line.speeds[b]));
    let across = |i: usize| {
        Point::Z
            .cross(line.points[i] - line.points[i - 1])
            .normalize_or_zero()
            * spacing
    };
    order
        .into_iter()
        .flat_map(|i| [line.points[i] + across(i), line.points[i] - across(i)])
        .collect()
}

impl Layout<'_> {
    fn keep(&mut self, line: Streamline) {
        self.taken.add(line.points.iter().copied());
        self.lines.push(line);
    }

    /// An eddy too small for the usual spacing gets closer rings, for as long as the eye can tell them apart.
    fn add_rings(&mut self, centre: Point, to_wall: Point) {
        let room = to_wall.length();
        let finest = 0.13 * self.spacing;
        let radii: &[f64] = match room / self.spacing {
            1.6.. => &[0.4 * self.spacing],
            0.5.. => &[0.22 * room, 0.5 * room, 0.78 * room],
            0.3.. => &[0.3 * room, 0.7 * room],
            0.1.. => &[0.6 * room],
            _ => &[],
        };
        for radius in radii {
            let seed = centre + to_wall * (radius / room);
            let whole = |line: &Streamline| {
                line.closed || line.points.iter().any(|&p| !self.tracer.region.contains(p))
            };
            if let Some(line) = self
                .tracer
                .trace(seed)
                .filter(|line| whole(line) && !self.taken.any_within(seed, finest))
            {
                self.keep(line);
            }
        }
    }

    fn try_seed(&mut self, seed: Point) {
        let s = self.spacing;
        // A seed keeps nearly a spacing from other lines, and less from walls and refused lines.
        let crowded = self.taken.any_within(seed, 0.9 * s)
            || self.walls.any_within(seed, 0.3 * s)
            || self.refused.any_within(seed, 0.25 * s);
        let Some(line) = (self.tracer.region.contains(seed) && !crowded)
            .then(|| self.tracer.trace(seed))
            .flatten()
        else {
            return;
        };
        let mut squeezed = 0.0;
        let mut length = 0.0;
        for pair in line.points.windows(2) {
            let step = pair[0].distance(pair[1]);
            length += step;
            squeezed += if self.taken.any_within(pair[0], 0.14 * s) {
                step
            } else {
                0.0
            };
        }
        // A line stays unless it is a stub, or nearly half of it touches others.
        if squeezed < 0.45 * length && length > 0.7 * s {
            self.keep(line)
        } else {
            self.refused.add(line.points)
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
