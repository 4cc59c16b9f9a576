//! Outlines that pass smoothly through points: the cubic spline, with the chords' lengths as its parameter.

use super::curve::{Curve, Effort};
use super::outline::{Bend, Side};
use crate::error::{Fault, Result};
use crate::geometry::{Point, describe};

/// Each sweep halves the error of the slopes at least.
const SWEEPS: usize = 56;
/// Tangents that differ by less than this make no corner.
const SAME_TANGENT: f64 = 1e-4;
/// A cubic has no narrow bumps.
const EFFORT: Effort = Effort {
    witnesses: 8,
    most_spans: 400,
};

/// Bends the straight sides that meet at smooth points. `smooth[i]` is of the point where side i starts.
/// Arcs and curves stay as they are, and lend their tangents. A fault comes with its side's number.
pub(crate) fn smoothen(sides: &mut [Side], smooth: &[bool]) -> Result<(), (usize, Fault)> {
    if !smooth.contains(&true) {
        return Ok(());
    }
    let slopes = slopes(sides, smooth)?;
    for (i, side) in sides.iter_mut().enumerate() {
        let is_spline = smooth[i] || smooth[(i + 1) % smooth.len()];
        if is_spline && side.is_straight() {
            side.bend = cubic(side, slopes[i]).map_err(|fault| (i, fault))?;
        }
    }
    Ok(())
}

/// The derivatives at each side's start and end.
fn slopes(sides: &[Side], smooth: &[bool]) -> Result<Vec<[Point; 2]>, (usize, Fault)> {
    let mut slopes: Vec<[Point; 2]> = sides.iter().map(Side::end_tangents).collect();
    let chord = |i: usize| sides[i].to - sides[i].from;
    for after in (0..SWEEPS).flat_map(|_| 0..sides.len()) {
        let before = (after + sides.len() - 1) % sides.len();
        // The slopes with which the two sides would have no curvature at this point.
        let arriving = (3.0 * chord(before).normalize() - slopes[before][0]) / 2.0;
        let leaving = (3.0 * chord(after).normalize() - slopes[after][1]) / 2.0;
        let is_free = [before, after].map(|i| sides[i].is_straight());
        match (smooth[after], is_free) {
            (true, [true, true]) => {
                // With this one they have the same curvature.
                let [a, b] = [before, after].map(|i| chord(i).length());
                slopes[after][0] = (b * arriving + a * leaving) / (a + b);
                slopes[before][1] = slopes[after][0];
            }
            (true, [true, false]) => slopes[before][1] = slopes[after][0],
            (true, [false, true]) => slopes[after][0] = slopes[before][1],
            (true, [false, false]) => {
                if slopes[after][0].distance(slopes[before][1]) > SAME_TANGENT {
                    let at = describe(sides[after].from, 2);
                    let cause = format!(
                        "{at} cannot be smooth: the arcs or curves that meet there make a corner"
                    );
                    return Err((after, Fault::input(cause)));
                }
            }
            (false, [before_is_free, after_is_free]) => {
                if before_is_free {
                    slopes[before][1] = arriving;
                }
                if after_is_free {
                    slopes[after][0] = leaving;
                }
            }
        }
    }
    Ok(slopes)
}

/// Hermite's cubic between the ends of a side.
fn cubic(side: &Side, slopes: [Point; 2]) -> Result<Bend> {
    const STRAIGHT: f64 = 1e-12;
    let from = side.from;
    let chord = side.to - from;
    let [first, last] = slopes.map(|slope| slope * chord.length() - chord);
    if first.length().max(last.length()) < STRAIGHT * chord.length() {
        return Ok(Bend::Straight);
    }
    let path = move |t: f64| from + t * chord + t * (1.0 - t) * ((1.0 - t) * first - t * last);
    Ok(Bend::Curve(Curve::new(path, EFFORT)?))
}
