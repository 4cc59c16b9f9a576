//! Developed flow across a line: a parabola, or in a body of revolution that of a pipe or an annulus.

use super::rim::Opening;
use crate::fem::quadrature::Rule;
use crate::geometry::Point;
use crate::stokes::profile::{Profile, Segment};
use crate::stokes::units::Units;
use glam::{DMat2, DVec2};

/// A point where the section ends, and the patch that goes on from there.
type End = (Point, usize);

/// That of `flow`, and that of a unit of flow between neighbours at rest.
pub(super) fn profiles(opening: &Opening, flow: f64) -> [Profile; 2] {
    let ends = ends(opening);
    let solved = |source: f64, moving: f64| -> Vec<Segment> {
        ends.iter()
            .map(|&ends| solve(opening, ends, source, moving))
            .collect()
    };
    let conductance = flux(opening, &solved(1.0, 0.0));
    let dragged = flux(opening, &solved(0.0, 1.0));
    [
        solved((flow - dragged) / conductance, 1.0),
        solved(1.0 / conductance, 0.0),
    ]
    .map(Profile::Line)
}

/// Of each separate segment.
fn ends(opening: &Opening) -> Vec<[End; 2]> {
    let mesh = opening.mesh;
    let ridges = opening
        .faces
        .iter()
        .flat_map(|&(cell, face)| [0, 1].map(|corner| mesh.ridge(cell, face, corner)));
    let end = |ridge: [u32; 3]| Some((mesh.points[ridge[0] as usize], opening.neighbour(ridge)?));
    let mut ends: Vec<End> = ridges.filter_map(end).collect();
    let along = Point::Z.cross(opening.direction);
    ends.sort_by(|a, b| a.0.dot(along).total_cmp(&b.0.dot(along)));
    ends.as_chunks().0.to_vec()
}

/// −Δw = `source`, with w + b ∂w/∂n at each end equal to `moving` times the speed of its neighbour.
fn solve(opening: &Opening, ends: [End; 2], source: f64, moving: f64) -> Segment {
    /// In widths. With such a slip length at both ends the flow is a plug, and the system is still regular.
    const FREE: f64 = 1e14;
    /// The sine of the angle by which a disc may be out of square with the axis.
    const SQUARE: f64 = 1e-3;
    let mut segment = Segment {
        ends: ends.map(|end| end.0),
        round: opening.problem.axisymmetric && opening.direction.y.abs() < SQUARE,
        coefficients: Point::ZERO,
    };
    let width = ends[0].0.distance(ends[1].0);
    let equation = |end: usize| -> (DVec2, f64) {
        let (point, patch) = ends[end];
        if segment.round && point.y == 0.0 {
            return (DVec2::Y, 0.0);
        }
        let [values, slopes] = segment.shapes(end as f64);
        let outwards = if end == 0 { -1.0 } else { 1.0 };
        let terms = values + opening.slip_length(patch).min(FREE * width) * outwards * slopes;
        (
            terms.truncate(),
            moving * opening.speed_of(patch, point) - source * terms.z,
        )
    };
    let [first, second] = [0, 1].map(equation);
    let harmonic =
        DMat2::from_cols(first.0, second.0).transpose().inverse() * DVec2::new(first.1, second.1);
    segment.coefficients = harmonic.extend(source);
    segment
}

fn flux(opening: &Opening, segments: &[Segment]) -> f64 {
    // The logarithm is steep beside a thin core.
    let rule = Rule::new(1, 15).composite(1, 7);
    let units = Units::unscaled(opening.problem.axisymmetric);
    let mut flux = 0.0;
    for segment in segments {
        let [from, to] = segment.ends;
        let width = (to - from).cross(opening.direction).length();
        for (&[_, fraction, ..], weight) in rule.points.iter().zip(&rule.weights) {
            flux += weight * width * units.sweep(from.lerp(to, fraction)) * segment.speed(fraction);
        }
    }
    flux
}
