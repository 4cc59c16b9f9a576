//! Finding what is narrow in the data, such as a jet or a small spot of force, before a quadrature rule misses it.

use crate::formula::{Interval, Program};
use crate::geometry::{Bounds, Point, Simplex};
use std::collections::VecDeque;

/// A limit for formulas whose bounds stay loose however small the piece.
const MOST_HALVINGS: usize = 2_000;

/// Pieces that fill the simplex, on each of which a rule sees the formulas. Those with a kink or a steep part are
/// halved down to the diameter `finest`, and further for as long as something in them hides from a few samples.
/// `place` takes a point of the simplex to where the formulas are evaluated.
pub fn resolving(
    program: &Program,
    whole: Simplex,
    place: impl Fn(Point) -> Point,
    finest: f64,
) -> Vec<Simplex> {
    let mut pieces = Vec::new();
    // Each piece with the halvings that it is owed: a feature that has just been found is still too small for a rule.
    let mut waiting = VecDeque::from([(whole, 0)]);
    let mut halvings = 0;
    while let Some((piece, owed)) = waiting.pop_front() {
        let bounds = Bounds::around(
            piece
                .vertices()
                .iter()
                .copied()
                .chain([piece.centre()])
                .map(&place),
        );
        let owed_by_halves = match program.rough_ranges(bounds) {
            Some(_) if halvings == MOST_HALVINGS => None,
            Some(ranges) if hides(program, bounds, &ranges) => Some(2 * piece.dim),
            Some(_) if owed > 0 => Some(owed - 1),
            Some(_) if piece.diameter() > finest => Some(0),
            _ => None,
        };
        match owed_by_halves {
            Some(owed) => {
                halvings += 1;
                waiting.extend(piece.halves().map(|half| (half, owed)));
            }
            None => pieces.push(piece),
        }
    }
    pieces
}

/// Whether a formula may range far wider in the box than its corners and its centre show.
fn hides(program: &Program, bounds: Bounds, ranges: &[Interval]) -> bool {
    /// Interval arithmetic overstates a range, but seldom by this much.
    const SLACK: f64 = 4.0;
    // A little off the corners and the centre, since a spot at round coordinates would lie on one and seem large.
    const INSIDE: f64 = 0.413;
    const PLACES: [f64; 2] = [-0.137, 1.173];
    let corner = |i: usize| Point::from_array([0, 1, 2].map(|axis| PLACES[i >> axis & 1]));
    let place = |i: usize| {
        if i < 8 {
            corner(i)
        } else {
            Point::splat(INSIDE)
        }
    };
    let points: [Point; 9] = std::array::from_fn(|i| bounds.min + place(i) * bounds.size());
    let samples = program.evaluate::<3>(&points);
    let seen = |component: usize| {
        Interval::around::<9>(std::array::from_fn(|i| samples[i][component])).width()
    };
    let widest = ranges.iter().map(|range| range.width()).fold(0.0, f64::max);
    // Where the range has no bound, the formula is singular rather than narrow.
    widest.is_finite() && widest > SLACK * (0..ranges.len()).map(seen).fold(0.0, f64::max)
}
