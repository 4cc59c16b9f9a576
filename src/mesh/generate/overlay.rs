//! Laying figures over one another: they are cut where they meet, and only the pieces that part two fills are kept.

use super::chord::Chord;
use super::outline::{Outline, Role};
use super::segment::{Fill, Segment, key};
use crate::error::{Result, refuse};
use crate::geometry::{Bounds, Point, describe};
use rustc_hash::{FxHashMap, FxHashSet};

/// Figures that come nearer than this fraction of the domain's extent touch.
pub(super) const TOUCHING: f64 = 1e-9;

pub(super) struct Overlay<'a> {
    pub segments: Vec<Segment<'a>>,
    /// The names of the regions from 1 on.
    pub regions: Vec<String>,
    /// Whether any figure meets or hides another.
    pub overlaps: bool,
}

/// `outlines[0]` is the outer one, and has these bounds. Where two figures run together, the earlier one names the side.
/// But a plate covers the outer outline, and so does a hole that lies against a period from its far side.
pub(super) fn overlay(outlines: &[Outline], bounds: Bounds) -> Result<Overlay<'_>> {
    let tolerance = TOUCHING * bounds.extent().max(1e-5 * bounds.reach());
    let of_outline = |(figure, outline)| Segment::all_of(outline, figure);
    let whole: Vec<Segment> = outlines.iter().enumerate().flat_map(of_outline).collect();
    let mut corners = FxHashSet::default();
    if let Some(again) = whole
        .iter()
        .find(|segment| !corners.insert((segment.figure, key(segment.ends[0]))))
    {
        refuse!(
            "{} crosses or touches itself near {}",
            outlines[again.figure].label,
            describe(again.ends[0], 2)
        );
    }

    let meetings = Meetings::of(&whole, tolerance);
    let painting = Painting::new(outlines, &whole);
    let mut segments: Vec<Segment> = Vec::new();
    let mut middles: FxHashMap<_, Vec<Point>> = FxHashMap::default();
    let mut is_astray = vec![true; outlines.len()];
    for mut piece in whole
        .iter()
        .enumerate()
        .flat_map(|(number, &segment)| meetings.pieces(number, segment))
    {
        let beside = points_beside(&piece.chord, 3.0 * tolerance);
        piece.fills = [0, 1].map(|side| painting.fill(beside[side], piece.figure, side));
        is_astray[piece.figure] &= !beside.iter().any(|&point| painting.figures[0].holds(point));

        let middle = piece.chord.point(0.5);
        let mut ends = piece.ends.map(key);
        ends.sort_unstable();
        let others = middles.entry(ends).or_default();
        let is_here = |other: Point| other.distance(middle) < 1e-3 * piece.chord.length();
        let is_repeat = others.iter().any(|&other| is_here(other));
        others.push(middle);

        let outline = &outlines[piece.figure];
        let is_plate = outline.role == Role::Plate;
        let parts_two_fills = piece.fills[0] != piece.fills[1];
        if !is_repeat && ends[0] != ends[1] && (parts_two_fills || is_plate && piece.is_plate()) {
            segments.push(piece);
        }
        let covers = is_plate || outline.is_copy && outline.role == Role::Hole;
        if is_repeat && covers && parts_two_fills {
            let mut outer = segments.iter_mut().filter(|segment| segment.figure == 0);
            if let Some(covered) = outer.find(|segment| is_here(segment.chord.point(0.5))) {
                *covered = piece;
            }
        }
    }
    if segments.is_empty() {
        refuse!("the holes leave no fluid");
    }
    // A region may well lie all round the domain.
    let is_lost = |&figure: &usize| {
        is_astray[figure]
            && !outlines[figure].is_copy
            && matches!(outlines[figure].role, Role::Hole | Role::Plate)
    };
    if let Some(lost) = (0..outlines.len())
        .find(is_lost)
        .map(|figure| &outlines[figure])
    {
        refuse!(
            "{} lies outside the domain, at {}",
            lost.label,
            describe(lost.sides[0].from, 2)
        );
    }
    Ok(Overlay {
        overlaps: !meetings.points.is_empty() || segments.len() != whole.len(),
        segments,
        regions: painting.regions,
    })
}

/// A point just to the left of a chord's side, and one just to the right.
fn points_beside(chord: &Chord, distance: f64) -> [Point; 2] {
    /// No other figure is likely to have a corner or a chord here.
    const ALONG: f64 = 0.4142;
    let ahead = chord.point(ALONG + 1e-3) - chord.point(ALONG - 1e-3);
    let left = Point::Z.cross(ahead).normalize_or_zero();
    [distance, -distance].map(|distance| chord.point(ALONG) + distance * left)
}

/// The places where two figures cross or touch.
struct Meetings {
    tolerance: f64,
    /// By the square of a fine grid that holds them.
    points: FxHashMap<[i64; 2], Point>,
    /// For each whole segment, the parameters and the points at which it is met.
    cuts: Vec<Vec<(f64, Point)>>,
}

impl Meetings {
    fn of(whole: &[Segment], tolerance: f64) -> Self {
        /// Of the shorter chord. Where two curves graze, meetings that are nearer to each other are one.
        const APART: f64 = 1e-3;
        let mut parts = Vec::new();
        let mut owners = Vec::new();
        for (number, segment) in whole.iter().enumerate() {
            parts.extend(segment.divided(f64::INFINITY));
            owners.resize(parts.len(), number);
        }
        let pairs = close_pairs(&parts, tolerance);
        let mut meetings = Self {
            tolerance,
            points: FxHashMap::default(),
            cuts: vec![Vec::new(); whole.len()],
        };
        let mut found: FxHashMap<[usize; 2], Vec<Point>> = FxHashMap::default();
        // Corners come first, since they are exact.
        for at_corners in [true, false] {
            for &pair in &pairs {
                let [a, b] = pair.map(|part| parts[part]);
                let chords = [a.chord, b.chord];
                let (candidates, apart) = match at_corners {
                    true => ([a.ends, b.ends].concat(), tolerance),
                    false => (
                        crossings(chords, tolerance),
                        APART * a.chord.length().min(b.chord.length()),
                    ),
                };
                for point in candidates {
                    let [Some(on_a), Some(on_b)] =
                        chords.map(|chord| fraction_on(&chord, point, tolerance))
                    else {
                        continue;
                    };
                    let known = found.entry([a.figure, b.figure]).or_default();
                    if known.iter().all(|other| other.distance(point) > apart) {
                        known.push(point);
                        let point = meetings.add(a.chord.point(on_a));
                        meetings.cuts[owners[pair[0]]].push((a.chord.parameter(on_a), point));
                        meetings.cuts[owners[pair[1]]].push((b.chord.parameter(on_b), point));
                    }
                }
            }
        }
        meetings
            .cuts
            .iter_mut()
            .for_each(|cuts| cuts.sort_by(|a, b| a.0.total_cmp(&b.0)));
        meetings
    }

    fn square(&self, point: Point) -> [i64; 2] {
        [point.x, point.y].map(|coordinate| (coordinate / (2.0 * self.tolerance)).round() as i64)
    }

    /// The meeting at a point, or else the point itself.
    fn snapped(&self, point: Point) -> Point {
        let [x, y] = self.square(point);
        let mut around = (0..9).filter_map(|i| self.points.get(&[x + i % 3 - 1, y + i / 3 - 1]));
        around.next().copied().unwrap_or(point)
    }

    fn add(&mut self, point: Point) -> Point {
        let point = self.snapped(point);
        self.points.insert(self.square(point), point);
        point
    }

    fn pieces<'a>(&self, number: usize, mut segment: Segment<'a>) -> Vec<Segment<'a>> {
        segment.ends = segment.ends.map(|end| self.snapped(end));
        let mut cuts = self.cuts[number].clone();
        cuts.retain(|cut| !segment.ends.contains(&cut.1));
        cuts.dedup_by_key(|cut| cut.1);
        let mut pieces = segment.cut_at(&cuts.iter().map(|cut| cut.0).collect::<Vec<_>>());
        for (i, &(_, point)) in cuts.iter().enumerate() {
            pieces[i].ends[1] = point;
            pieces[i + 1].ends[0] = point;
        }
        pieces
    }
}

/// The pairs of parts of different figures whose boxes meet. The earlier figure comes first.
fn close_pairs(parts: &[Segment], tolerance: f64) -> Vec<[usize; 2]> {
    let boxes: Vec<Bounds> = parts
        .iter()
        .map(|part| part.bounds().grown(tolerance))
        .collect();
    let mut order: Vec<usize> = (0..parts.len()).collect();
    order.sort_by(|&a, &b| boxes[a].min.x.total_cmp(&boxes[b].min.x));
    let mut pairs = Vec::new();
    for (place, &a) in order.iter().enumerate() {
        let later = order[place + 1..]
            .iter()
            .take_while(|&&b| boxes[b].min.x <= boxes[a].max.x);
        let close =
            later.filter(|&&b| parts[a].figure != parts[b].figure && boxes[a].meets(boxes[b]));
        pairs.extend(close.map(|&b| [a.min(b), a.max(b)]));
    }
    pairs.sort_unstable();
    pairs
}

/// How far along a chord's side a point is, if it lies on it.
pub(super) fn fraction_on(chord: &Chord, point: Point, tolerance: f64) -> Option<f64> {
    let fraction = chord.place(point).0.clamp(0.0, 1.0);
    (chord.point(fraction).distance(point) <= tolerance).then_some(fraction)
}

/// The points at which the shorter of two sides crosses or grazes the other, or what would continue the other.
fn crossings([a, b]: [Chord; 2], tolerance: f64) -> Vec<Point> {
    const SAMPLES: usize = 8;
    const STEPS: usize = 60;
    let (short, long) = if a.length() < b.length() {
        (a, b)
    } else {
        (b, a)
    };
    let gap = |fraction: f64| long.place(short.point(fraction)).1;
    let sample = |i: usize| i.min(SAMPLES) as f64 / SAMPLES as f64;
    let gaps: Vec<f64> = (0..=SAMPLES).map(|i| gap(sample(i))).collect();
    if gaps.iter().all(|gap| gap.abs() <= tolerance) {
        return Vec::new();
    }

    // Two crossings may hide between samples, on either side of a turning point.
    let mut stations: Vec<f64> = (0..=SAMPLES).map(sample).collect();
    let mut roots = Vec::new();
    for i in 0..=SAMPLES {
        let near = &gaps[i.saturating_sub(1)..=SAMPLES.min(i + 1)];
        let side = near.iter().sum::<f64>().signum();
        if near.iter().all(|other| side * gaps[i] <= side * other) {
            let narrowed = |[from, to]: [f64; 2], _| {
                let [left, right] = [0.4, 0.6].map(|part| from + part * (to - from));
                if side * gap(left) < side * gap(right) {
                    [from, right]
                } else {
                    [left, to]
                }
            };
            let [turn, _] = (0..STEPS).fold([sample(i.saturating_sub(1)), sample(i + 1)], narrowed);
            stations.push(turn);
            roots.extend((gap(turn).abs() <= tolerance).then_some(turn));
        }
    }
    stations.sort_by(f64::total_cmp);
    for pair in stations.windows(2) {
        let starts_above = gap(pair[0]) > 0.0;
        if starts_above != (gap(pair[1]) > 0.0) {
            let halved = |[from, to]: [f64; 2], _| {
                let middle = from.midpoint(to);
                if (gap(middle) > 0.0) == starts_above {
                    [middle, to]
                } else {
                    [from, middle]
                }
            };
            roots.push((0..STEPS).fold([pair[0], pair[1]], halved)[0]);
        }
    }
    roots
        .into_iter()
        .map(|fraction| short.point(fraction))
        .collect()
}

/// What each point of the plane is filled with.
struct Painting<'a> {
    outlines: &'a [Outline],
    figures: Vec<Figure<'a>>,
    regions: Vec<String>,
}

struct Figure<'a> {
    parts: Vec<Segment<'a>>,
    bounds: Bounds,
    /// 0 if its inside is on its left, and 1 if that is on its right.
    inner_side: usize,
    region: u16,
}

impl Figure<'_> {
    fn holds(&self, p: Point) -> bool {
        let flips = |part: &&Segment| {
            let [a, b] = part.ends;
            let is_crossed =
                (a.y > p.y) != (b.y > p.y) && p.x < a.x + (p.y - a.y) / (b.y - a.y) * (b.x - a.x);
            is_crossed != (part.bounds().contains(p) && part.chord.has_in_cap(p))
        };
        self.bounds.contains(p) && self.parts.iter().filter(flips).count() % 2 == 1
    }
}

impl<'a> Painting<'a> {
    fn new(outlines: &'a [Outline], whole: &[Segment<'a>]) -> Self {
        let mut regions: Vec<String> = Vec::new();
        let mut figures = Vec::new();
        for (outline, own) in outlines
            .iter()
            .zip(whole.chunk_by(|a, b| a.figure == b.figure))
        {
            let mut region = 0;
            if let Role::Region(name) = &outline.role {
                if !regions.contains(name) {
                    regions.push(name.clone());
                }
                region = 1 + regions.iter().take_while(|known| *known != name).count() as u16;
            }
            let parts: Vec<Segment> = own
                .iter()
                .flat_map(|segment| segment.divided(f64::INFINITY))
                .collect();
            figures.push(Figure {
                bounds: Bounds::around(
                    parts
                        .iter()
                        .map(Segment::bounds)
                        .flat_map(|bounds| [bounds.min, bounds.max]),
                ),
                parts,
                inner_side: usize::from(outline.area() < 0.0),
                region,
            });
        }
        Self {
            outlines,
            figures,
            regions,
        }
    }

    /// At a point that lies just on one side of a figure.
    fn fill(&self, point: Point, beside: usize, side: usize) -> Fill {
        let mut region = 0;
        for (number, figure) in self.figures.iter().enumerate() {
            let is_inside = || {
                if number == beside {
                    side == figure.inner_side
                } else {
                    figure.holds(point)
                }
            };
            match self.outlines[number].role {
                Role::Outer if !is_inside() => return None,
                Role::Hole if is_inside() => return None,
                Role::Region(_) if is_inside() => region = figure.region,
                _ => {}
            }
        }
        Some(region)
    }
}
