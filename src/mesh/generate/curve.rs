//! A side along any curve, in spans that each follow a polynomial over their chord.
//!
//! Over its chord a span does not depend on how fast t runs along it, so √t is as good as t.

use crate::error::{Result, refuse};
use crate::geometry::{Bounds, MAGNITUDES, Point, describe};
use crate::mesh::Bulge;
use std::sync::Arc;

/// The polynomials follow the curve to this fraction of its extent.
const TOLERANCE: f64 = 1e-9;
/// The tangent of the angle by which a span may leave its chord: 17°, so it stays inside a well-shaped triangle.
const STEEPEST: f64 = 0.306;
/// Halving t stops here. A span that is still long is a jump.
const SHORTEST_STEP: f64 = 1e-15;
/// Each span is compared with the curve at so many points, besides the witnesses.
const CHECKS: usize = 13;

type Path = Arc<dyn Fn(f64) -> Point + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Curve {
    /// The point at each t from 0 to 1.
    path: Path,
    /// Where the spans start and end, from 0 to 1.
    breaks: Vec<f64>,
}

/// How hard to look at a curve.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// It is compared with its spans at so many equal steps of t, so that no narrow bump is passed over.
    pub witnesses: usize,
    pub most_spans: usize,
}

impl Curve {
    pub fn new(
        path: impl Fn(f64) -> Point + Send + Sync + 'static,
        effort: Effort,
    ) -> Result<Self> {
        let mut curve = Self {
            path: Arc::new(path),
            breaks: Vec::new(),
        };
        let steps = effort.witnesses;
        let witness = |i| curve.checked(i as f64 / steps as f64);
        let witnesses: Vec<Point> = (0..=steps).map(witness).collect::<Result<_>>()?;
        let extent = Bounds::around(witnesses.iter().copied()).extent();
        if extent < *MAGNITUDES.start() {
            refuse!("the curve has no length: it must depend on t, which runs from 0 to 1");
        }
        let fitting = Fitting {
            curve: &curve,
            witnesses,
            tolerance: TOLERANCE * extent,
        };
        curve.breaks = fitting.merged(&fitting.halved(effort.most_spans)?)?;
        Ok(curve)
    }

    pub fn at(&self, t: f64) -> Point {
        (self.path)(t)
    }

    /// The same curve after a rigid motion, which `place` gives.
    pub fn moved(&self, place: impl Fn(Point) -> Point + Send + Sync + 'static) -> Self {
        let path = self.path.clone();
        Self {
            path: Arc::new(move |t| place(path(t))),
            breaks: self.breaks.clone(),
        }
    }

    /// How far round-off in t can move the point at t. Under a root that is far: (sin 2π)^(1/3) is 6e-6.
    /// It is zero at a true jump, which does not grow with the step.
    pub fn blur(&self, t: f64) -> f64 {
        let reach = |step: f64| {
            let ends = [t - step, t + step].map(|end| self.at(end.clamp(0.0, 1.0)));
            ends[0].distance(ends[1])
        };
        let (near, further) = (reach(4.0 * SHORTEST_STEP), reach(1e6 * SHORTEST_STEP));
        if further > 2.0 * near {
            2.0 * near
        } else {
            0.0
        }
    }

    fn checked(&self, t: f64) -> Result<Point> {
        let point = self.at(t);
        if !point.is_finite() || point.abs().max_element() > *MAGNITUDES.end() {
            refuse!("the curve is not finite at t = {t:.6}");
        }
        Ok(point)
    }

    /// The values of t at the two ends of each span.
    pub fn spans(&self) -> impl Iterator<Item = [f64; 2]> {
        self.breaks.windows(2).map(|ends| [ends[0], ends[1]])
    }

    /// The t at which a span, or a part of one, lies over this fraction of its chord.
    pub fn over(&self, [start, end]: [f64; 2], fraction: f64) -> f64 {
        const MOST_STEPS: usize = 80;
        const SETTLED: f64 = 1e-13;
        let origin = self.at(start);
        let chord = self.at(end) - origin;
        let miss = |t: f64| (self.at(t) - origin).dot(chord) / chord.length_squared() - fraction;
        // False position, with the Illinois rule against an end that never moves.
        let (mut old, mut old_miss) = (start, -fraction);
        let (mut new, mut new_miss) = (end, 1.0 - fraction);
        for _ in 0..MOST_STEPS {
            if new_miss.abs() < SETTLED || new == old {
                break;
            }
            let t = (old * new_miss - new * old_miss) / (new_miss - old_miss);
            let t = t.clamp(old.min(new), old.max(new));
            let t_miss = miss(t);
            if t_miss * new_miss < 0.0 {
                (old, old_miss) = (new, new_miss);
            } else {
                old_miss /= 2.0;
            }
            (new, new_miss) = (t, t_miss);
        }
        new
    }

    /// How a span, or a part of one, stands off its chord.
    pub fn bulge(&self, span: [f64; 2]) -> Bulge {
        let [from, to] = span.map(|t| self.at(t));
        Bulge::through(1, Bulge::OF_CURVES, |&[a, b, ..]| {
            let point = self.at(self.over(span, b));
            a * (point - from) + b * (point - to)
        })
    }

    /// The unit tangents at t = 0 and at t = 1.
    pub fn end_tangents(&self) -> [Point; 2] {
        let last = self.breaks.len() - 2;
        [(0, 0.0), (last, 1.0)].map(|(i, b)| {
            let span = [self.breaks[i], self.breaks[i + 1]];
            let slope = self.bulge(span).with_slopes(&[1.0 - b, b, 0.0, 0.0]).1[0];
            (self.at(span[1]) - self.at(span[0]) + slope).normalize()
        })
    }
}

impl std::fmt::Debug for Curve {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_tuple("Curve").field(&self.breaks).finish()
    }
}

/// The search for the spans.
struct Fitting<'a> {
    curve: &'a Curve,
    /// At equal steps of t.
    witnesses: Vec<Point>,
    tolerance: f64,
}

impl Fitting<'_> {
    /// The breaks that come of halving each span until it fits.
    fn halved(&self, most_spans: usize) -> Result<Vec<f64>> {
        let mut breaks = vec![0.0];
        let mut start = 0.0;
        let mut ends = vec![1.0];
        while let Some(&end) = ends.last() {
            let is_blur =
                || self.curve.at(start).distance(self.curve.at(end)) <= self.curve.blur(start);
            if self.fits([start, end])? || (end - start <= SHORTEST_STEP && is_blur()) {
                breaks.extend(ends.pop());
                start = end;
            } else if end - start > SHORTEST_STEP {
                ends.push((start + end) / 2.0);
            } else {
                let [from, to] = [start, end].map(|t| describe(self.curve.at(t), 2));
                refuse!("the curve jumps at t = {start:.6}, from {from} to {to}");
            }
            if breaks.len() > most_spans {
                refuse!(
                    "the curve winds too much: by t = {start:.6} it has passed the limit of {most_spans} pieces"
                );
            }
        }
        Ok(breaks)
    }

    /// Halving closes in on a corner with ever shorter spans. This joins them again, on either side of it.
    fn merged(&self, halved: &[f64]) -> Result<Vec<f64>> {
        let mut breaks = vec![0.0];
        let mut start = 0.0;
        for next in halved[1..].windows(2) {
            let is_point = self.curve.at(start).distance(self.curve.at(next[0])) <= self.tolerance;
            if !is_point && !self.fits([start, next[1]])? {
                start = next[0];
                breaks.push(start);
            }
        }
        if breaks.len() > 1 && self.is_point([start, 1.0])? {
            breaks.pop();
        }
        breaks.push(1.0);
        Ok(breaks)
    }

    fn samples(&self, [start, end]: [f64; 2]) -> Result<Vec<Point>> {
        let check = |i| start + (end - start) * i as f64 / CHECKS as f64;
        let checks = (0..=CHECKS).map(|i| self.curve.checked(check(i).min(1.0)));
        let steps = (self.witnesses.len() - 1) as f64;
        let within = (start * steps).ceil() as usize..=(end * steps).floor() as usize;
        checks
            .chain(within.map(|i| Ok(self.witnesses[i])))
            .collect()
    }

    fn is_point(&self, span: [f64; 2]) -> Result<bool> {
        Ok(Bounds::around(self.samples(span)?).extent() <= self.tolerance)
    }

    fn fits(&self, span: [f64; 2]) -> Result<bool> {
        let samples = self.samples(span)?;
        if Bounds::around(samples.iter().copied()).extent() <= self.tolerance {
            return Ok(true);
        }
        let origin = self.curve.at(span[0]);
        let chord = self.curve.at(span[1]) - origin;
        if chord.length() <= self.tolerance / 2.0 {
            return Ok(false);
        }
        let bulge = self.curve.bulge(span);
        let follows = |&point: &Point| {
            let b = ((point - origin).dot(chord) / chord.length_squared()).clamp(0.0, 1.0);
            let (offset, [slope, _]) = bulge.with_slopes(&[1.0 - b, b, 0.0, 0.0]);
            let miss = point.distance(origin + b * chord + offset);
            miss <= self.tolerance && slope.length() <= STEEPEST * chord.length()
        };
        Ok(samples.iter().all(follows))
    }
}
