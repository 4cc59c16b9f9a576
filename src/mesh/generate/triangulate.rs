//! Quality triangles inside an outline with holes, for which the boundary's segments are shortened until they fit.

use super::delaunay::Plane;
use super::finish::to_mesh;
use super::grid::check_cell_count;
use super::outline::{Outline, Role};
use super::overlay::{Overlay, overlay};
use super::pairing::Pairing;
use super::segment::Segment;
use crate::error::{Result, refuse};
use crate::geometry::{Bounds, MAGNITUDES, Point, describe};
use crate::mesh::Mesh;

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
/// Figures that meet leave many cusps, and there refinement stops at this fraction of the size.
const FINEST_IN_CUSPS: f64 = 0.02;
/// How often chords are replaced by shorter ones, where they cross or the mesher splits them.
const ROUNDS: usize = 10;

/// That of `outlines[0]`, less the holes as if none overlapped.
pub(crate) fn area_inside(outlines: &[Outline]) -> f64 {
    let outer = outlines[0].area().abs();
    let holes = outlines.iter().filter(|outline| outline.role == Role::Hole);
    let holes: f64 = holes.map(|hole| hole.area().abs()).sum();
    (outer - holes).max(LEAST_AREA * outer)
}

/// Meshes the inside of `outlines[0]`, with the holes, plates and regions that the others are.
/// The two boundaries of each of the `periods` get vertices that face each other.
pub(crate) fn triangulate(
    outlines: &[Outline],
    periods: &[[String; 2]],
    size: Option<f64>,
) -> Result<Mesh> {
    graded(outlines, periods, size, 0.0)
}

/// The same for the floor of a solid. There each triangle costs a column of cells, so small ones are not improved.
pub(crate) fn triangulate_floor(
    outlines: &[Outline],
    periods: &[[String; 2]],
    size: Option<f64>,
) -> Result<Mesh> {
    graded(outlines, periods, size, 0.05)
}

/// No triangle is split that is smaller than `least` times the size.
fn graded(
    outlines: &[Outline],
    periods: &[[String; 2]],
    size: Option<f64>,
    least: f64,
) -> Result<Mesh> {
    let bounds = Bounds::around(outlines[0].sides.iter().flat_map(|side| side.points(4)));
    if !(*MAGNITUDES.start()..*MAGNITUDES.end()).contains(&bounds.extent()) {
        refuse!(
            "{} measures {:e} across, outside the range from 1e-30 to 1e30",
            outlines[0].label,
            bounds.extent()
        );
    }
    let pairings: Vec<Pairing> = periods
        .iter()
        .filter_map(|names| Pairing::new(&outlines[0], names))
        .collect();
    let outlines = &pairings
        .iter()
        .fold(outlines.to_vec(), |outlines, pairing| {
            pairing.with_copies(&outlines)
        });
    let Overlay {
        segments,
        regions,
        overlaps,
    } = overlay(outlines, bounds)?;
    let area = if overlaps {
        area_within(&segments)
    } else {
        area_inside(outlines)
    };
    let size = size.unwrap_or(
        (area / DEFAULT_SQUARES)
            .sqrt()
            .max(bounds.extent() / MOST_ACROSS),
    );
    // The mesher leaves alone all that lies across a segment from the fluid. So with a region or a plate, which has fluid
    // on both sides, it fills a frame round the whole shape.
    let needs_frame = !regions.is_empty() || segments.iter().any(Segment::is_plate);
    let frame = needs_frame.then(|| bounds.grown(size.min(bounds.extent())));
    let area = frame.map_or(area, |frame| frame.size().x * frame.size().y);
    let spans = || segments.iter().map(|segment| segment.chord);
    check_cell_count(
        CELLS_A_SQUARE * area / size.powi(2)
            + CELLS_A_SEGMENT * spans().map(|span| span.segments(size)).sum::<f64>(),
        size,
        BYTES_A_CELL,
    )?;
    // Well-shaped triangles would fill a cusp without end.
    let finest = spans()
        .map(|span| FINEST_OF_SEGMENT * span.length() / span.segments(size))
        .fold(
            size * if overlaps {
                FINEST_IN_CUSPS
            } else {
                FINEST_OF_SIZE
            },
            f64::min,
        )
        .max(least * size);

    let mut segments = divided(&segments, &pairings, size);
    let is_paired = |segment: &Segment| {
        pairings
            .iter()
            .any(|pairing| pairing.side_of(segment).is_some())
    };
    let mut repairs = if overlaps { 10 * ROUNDS } else { ROUNDS };
    let mut rounds = ROUNDS;
    // The first segments that could be meshed. In a cusp, the mesher's own cuts may only make things worse.
    let mut sound: Option<Vec<Segment>> = None;
    let mut keeps_segments = false;
    loop {
        pairings
            .iter()
            .for_each(|pairing| pairing.mirror_cuts(&mut segments));
        let mut plane = Plane::new(bounds);
        if let Err(flawed) = plane.constrain(&segments) {
            if let Some(earlier) = sound.take() {
                (segments, keeps_segments) = (earlier, true);
                continue;
            }
            let Segment {
                ends: [at, _],
                figure,
                ..
            } = segments[flawed];
            if repairs == 0 || !shorten_near(&mut segments, at, size, overlaps) {
                let others = if outlines.len() > 1 {
                    ", or all but touches another figure,"
                } else {
                    ""
                };
                refuse!(
                    "{} crosses or touches itself{others} near {}",
                    outlines[figure].label,
                    describe(at, 2)
                );
            }
            repairs -= 1;
            continue;
        }
        if (overlaps || !pairings.is_empty()) && !keeps_segments && sound.is_none() {
            sound = Some(segments.clone());
        }
        plane.refine(size, finest, area, frame, keeps_segments)?;
        let inserted = plane.inserted_on_chords();
        let fractions = |i: usize, segment: &Segment| match &inserted[i][..] {
            // Halves are the same from either side of a period, and the mesher's own cuts need not be.
            [_, ..] if is_paired(segment) => vec![0.5],
            _ if segment.chord.side.is_straight() => Vec::new(),
            cuts => cuts.iter().map(|vertex| vertex.1).collect(),
        };
        if (rounds == 0 && sound.is_none()) || !split(&mut segments, fractions) {
            return to_mesh(&plane, &segments, &inserted, regions);
        }
        if rounds == 0
            && let Some(earlier) = sound.take()
        {
            (segments, keeps_segments) = (earlier, true);
        }
        rounds = rounds.saturating_sub(1);
    }
}

/// Parts that are no longer than `size`. The second side of a period takes the cuts of the first.
fn divided<'a>(whole: &[Segment<'a>], pairings: &[Pairing], size: f64) -> Vec<Segment<'a>> {
    let is_second = |segment: &Segment| {
        pairings
            .iter()
            .any(|pairing| pairing.side_of(segment) == Some(1))
    };
    let first = |segment: &Segment<'a>| {
        if is_second(segment) {
            vec![*segment]
        } else {
            segment.divided(size)
        }
    };
    let mut parts: Vec<Segment> = whole.iter().flat_map(first).collect();
    pairings
        .iter()
        .for_each(|pairing| pairing.mirror_cuts(&mut parts));
    // Only where the sides do not match is anything left to divide.
    let second = |segment: &Segment<'a>| {
        if is_second(segment) {
            segment.divided(2.0 * size)
        } else {
            vec![*segment]
        }
    };
    parts.iter().flat_map(second).collect()
}

/// About the area of the fluid that these segments bound.
fn area_within(segments: &[Segment]) -> f64 {
    let origin = segments[0].ends[0];
    let twice = |part: Segment| {
        let [left, right] = part.fills.map(|fill| f64::from(fill.is_some()));
        (left - right) * (part.ends[0] - origin).cross(part.ends[1] - origin).z
    };
    segments
        .iter()
        .flat_map(|segment| segment.divided(f64::INFINITY))
        .map(twice)
        .sum::<f64>()
        .abs()
        / 2.0
}

/// Curves that only come close have chords that cross or pass on the wrong side, and shorter chords may not.
/// Curves that touch need their vertices face to face instead, since halving both changes nothing.
fn shorten_near(segments: &mut Vec<Segment>, at: Point, size: f64, may_touch: bool) -> bool {
    let is_near =
        |segment: &Segment| segment.ends[0].distance(at) < 4.0 * size.min(segment.chord.length());
    let others: Vec<Segment> = segments
        .iter()
        .copied()
        .filter(|segment| may_touch && is_near(segment))
        .collect();
    let facing = |_, segment: &Segment| {
        let vertices = others
            .iter()
            .filter(|other| other.figure != segment.figure)
            .flat_map(|other| other.ends);
        let mut places = vertices
            .filter(|&vertex| segment.bounds().contains(vertex))
            .map(|vertex| segment.chord.place(vertex));
        let faces_it = |&(fraction, offset): &(f64, f64)| {
            (0.02..0.98).contains(&fraction) && offset.abs() < 0.1 * segment.chord.length()
        };
        places
            .find(faces_it)
            .map(|place| place.0)
            .into_iter()
            .collect()
    };
    split_curved_chords(segments, facing)
        || split_curved_chords(
            segments,
            |_, segment| if is_near(segment) { vec![0.5] } else { vec![] },
        )
}

/// Cuts each curved segment at the fractions that `fractions` gives for its number, and says whether any was cut.
fn split_curved_chords(
    segments: &mut Vec<Segment>,
    fractions: impl Fn(usize, &Segment) -> Vec<f64>,
) -> bool {
    split(segments, |i, segment| {
        if segment.chord.side.is_straight() {
            Vec::new()
        } else {
            fractions(i, segment)
        }
    })
}

/// The same for straight segments too.
fn split(segments: &mut Vec<Segment>, fractions: impl Fn(usize, &Segment) -> Vec<f64>) -> bool {
    let before = std::mem::take(segments);
    for (i, segment) in before.iter().enumerate() {
        segments.extend(segment.cut(&fractions(i, segment)));
    }
    segments.len() > before.len()
}
