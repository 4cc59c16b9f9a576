//! Cutting curved things into straight pieces that the eye cannot tell from them.

use crate::geometry::{Bounds, Point, edges};
use glam::DVec4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fineness {
    /// How far a piece may be from its curve.
    pub tolerance: f64,
    /// Outside it, pieces may be coarse.
    pub region: Bounds,
}

impl Fineness {
    /// For a view in which a point of the screen has the length `scale`. The tolerance goes in steps, so that
    /// a zoom seldom asks for new pieces.
    pub fn tolerance_at(scale: f64) -> f64 {
        const STEP: f64 = 8.0;
        STEP.powf((0.15 * scale).log(STEP).floor())
    }

    /// In space, where all of the domain is cut once for every view.
    pub fn tolerance_in_space(domain: Bounds) -> f64 {
        1.5e-4 * domain.extent()
    }
}

/// The joints of a broken line along a curve, each with its parameter from 0 to 1.
pub(crate) fn path(curve: impl Fn(f64) -> Point, fineness: Fineness) -> Vec<(f64, Point)> {
    /// Below this part of the curve, what seems a bend is round-off.
    const SHORTEST: f64 = 1e-7;
    let mut joints = vec![(0.0, curve(0.0))];
    let mut ahead = vec![(1.0, curve(1.0))];
    while let Some(&(end, to)) = ahead.last() {
        let (start, from) = joints[joints.len() - 1];
        // The middle alone would miss an S.
        let gap = |t: f64| curve(start + t * (end - start)).distance(from.lerp(to, t));
        let gap = gap(0.25).max(gap(0.5)).max(gap(0.75));
        let around = Bounds::around([from, to]).grown(2.0 * gap);
        if gap > fineness.tolerance && around.meets(fineness.region) && end - start > SHORTEST {
            let middle = start.midpoint(end);
            ahead.push((middle, curve(middle)));
        } else {
            joints.extend(ahead.pop());
        }
    }
    joints
}

pub(crate) fn segments(points: Vec<Point>) -> impl Iterator<Item = [Point; 2]> {
    (1..points.len()).map(move |i| [points[i - 1], points[i]])
}

/// Where a corner is shown, and its coordinates in the cell.
pub(crate) type Joint = (Point, DVec4);

/// Splits a bent triangle or tetrahedron until every edge is straight enough, and hands out the pieces, which keep
/// its orientation. An edge is split for its own bend alone, the longest first, so neighbours leave no cracks.
/// `is_wanted` is asked about each piece, with how far it may reach beyond its corners.
pub(crate) fn split<const N: usize>(
    corners: [DVec4; N],
    shown_at: impl Fn(DVec4) -> Point,
    tolerance: f64,
    is_wanted: impl Fn(&[Joint; N], f64) -> bool,
    mut each: impl FnMut([Joint; N]),
) {
    const MOST_SPLITS: usize = 16;
    let mut pieces = vec![(corners.map(|at| (shown_at(at), at)), 0)];
    while let Some((piece, splits)) = pieces.pop() {
        let mut longest = (0.0, None);
        let mut widest_gap = 0.0f64;
        for &(i, j) in edges(N - 1) {
            let at = piece[i].1.midpoint(piece[j].1);
            let middle = shown_at(at);
            let gap = middle.distance(piece[i].0.midpoint(piece[j].0));
            let length = piece[i].0.distance(piece[j].0);
            widest_gap = widest_gap.max(gap);
            if gap > tolerance && length > longest.0 {
                longest = (length, Some(([i, j], (middle, at))));
            }
        }
        match longest.1 {
            _ if !is_wanted(&piece, 2.0 * widest_gap) => {}
            Some((ends, middle)) if splits < MOST_SPLITS => pieces.extend(ends.map(|moved| {
                let mut half = piece;
                half[moved] = middle;
                (half, splits + 1)
            })),
            _ => each(piece),
        }
    }
}

/// Triangles that fill an anticlockwise plane polygon, which need not be convex.
pub(crate) fn triangles(mut polygon: Vec<Point>) -> Vec<[Point; 3]> {
    let turn = |a: Point, b: Point, c: Point| (b - a).cross(c - a).z;
    let mut triangles = Vec::new();
    while polygon.len() >= 3 {
        let n = polygon.len();
        let ear = |i: usize| [n - 1, 0, 1].map(|step| polygon[(i + step) % n]);
        let is_free = |&i: &usize| {
            let [a, b, c] = ear(i);
            let is_inside =
                |&p: &Point| turn(a, b, p) > 0.0 && turn(b, c, p) > 0.0 && turn(c, a, p) > 0.0;
            turn(a, b, c) > 0.0 && !polygon.iter().any(is_inside)
        };
        // The bluntest ears are the slivers, so they come last.
        let mut order: Vec<usize> = (0..n).collect();
        let sharpness = |i: usize| {
            let [a, b, c] = ear(i);
            (a - b).normalize_or_zero().dot((c - b).normalize_or_zero())
        };
        order.sort_by(|&i, &j| sharpness(j).total_cmp(&sharpness(i)));
        let Some(i) = order.into_iter().find(is_free) else {
            break;
        };
        triangles.push(ear(i));
        polygon.remove(i);
    }
    triangles
}
