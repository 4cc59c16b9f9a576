//! Finding what is narrow in the data, such as a jet or a small spot of force, before a quadrature rule misses it.

use crate::formula::{Interval, Program};
use crate::geometry::{Bounds, Point, Simplex};
use std::collections::VecDeque;

/// A limit for formulas whose bounds stay loose however small the piece.
const MOST_HALVINGS: usize = 2_000;

/// Pieces that fill the simplex, on each of which a rule sees the formulas. Those with a kink or a steep part are
/// halved down to the diameter `finest`, and further for as long as something in them hides from a few samples.
pub(super) fn resolving(program: &Program, whole: Simplex, finest: f64) -> Vec<Simplex> {
    let mut pieces = Vec::new();
    let mut waiting = VecDeque::from([whole]);
    let mut halvings = 0;
    while let Some(piece) = waiting.pop_front() {
        let bounds = Bounds::around(piece.vertices().iter().copied());
        let unresolved = |ranges: Vec<Interval>| piece.diameter() > finest || hides(program, bounds, &ranges);
        if halvings < MOST_HALVINGS && program.rough_ranges(bounds).is_some_and(unresolved) {
            halvings += 1;
            waiting.extend(piece.halves());
        } else {
            pieces.push(piece);
        }
    }
    pieces
}

/// Whether a formula may range far wider in the box than its corners and its centre show.
fn hides(program: &Program, bounds: Bounds, ranges: &[Interval]) -> bool {
    /// Interval arithmetic overstates a range, but seldom by this much.
    const SLACK: f64 = 4.0;
    let corner = |i: usize| Point::select(glam::BVec3::new(i & 1 > 0, i & 2 > 0, i & 4 > 0), bounds.max, bounds.min);
    let points: [Point; 9] = std::array::from_fn(|i| if i < 8 { corner(i) } else { bounds.centre() });
    let samples = program.evaluate::<3>(&points);
    let seen = |component: usize| Interval::around::<9>(std::array::from_fn(|i| samples[i][component])).width();
    let widest = ranges.iter().map(|range| range.width()).fold(0.0, f64::max);
    // Where the range has no bound, the formula is singular rather than narrow.
    widest.is_finite() && widest > SLACK * (0..ranges.len()).map(seen).fold(0.0, f64::max)
}
