//! Quadrature on curved walls, in their caps, and on the seams between caps.

use super::quadrature::Rule;
use crate::geometry::{Barycentric, Point, from_face};
use crate::mesh::Wall;

/// A point of a rule, on or beside one cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct QuadraturePoint {
    pub point: Point,
    /// In the straight cell, which it may lie outside.
    pub at: Barycentric,
    /// The measure that it stands for. It is negative where a wall cuts into its cell.
    pub weight: f64,
    /// Out of the cell and its cap. Zero inside them.
    pub normal: Point,
}

/// The quadrature point that is `offset` away from a point of the flat face.
fn quadrature_point(
    wall: &Wall,
    gradients: &[Point; 4],
    on_face: &Barycentric,
    offset: Point,
) -> QuadraturePoint {
    let flat = from_face(on_face, wall.face);
    QuadraturePoint {
        point: wall.flat.point(on_face) + offset,
        at: std::array::from_fn(|i| flat[i] + gradients[i].dot(offset)),
        weight: 0.0,
        normal: Point::ZERO,
    }
}

pub(crate) fn on_wall(wall: &Wall, rule: &Rule) -> Vec<QuadraturePoint> {
    let gradients = wall.cell.gradients();
    let measure = wall.flat.measure();
    let of_point = |(at, weight): (&Barycentric, &f64)| {
        let spot = wall.spot(at);
        QuadraturePoint {
            weight: weight * measure * spot.stretch,
            normal: spot.normal,
            ..quadrature_point(wall, &gradients, at, spot.offset)
        }
    };
    rule.points
        .iter()
        .zip(&rule.weights)
        .map(of_point)
        .collect()
}

/// `across` is a rule for the way from the flat face to the wall.
pub(crate) fn in_cap(wall: &Wall, along: &Rule, across: &Rule) -> Vec<QuadraturePoint> {
    let gradients = wall.cell.gradients();
    let measure = wall.flat.measure();
    let mut points = Vec::new();
    for (at, weight) in along.points.iter().zip(&along.weights) {
        let (offset, slopes) = wall.offset_and_slopes(at);
        for (&[_, height, ..], share) in across.points.iter().zip(&across.weights) {
            points.push(QuadraturePoint {
                weight: weight * share * measure * wall.area_vector(slopes, height).dot(offset),
                ..quadrature_point(wall, &gradients, at, height * offset)
            });
        }
    }
    points
}

/// On the side of a cap that stands on the face's ridge opposite a corner. `along` is a rule for that ridge.
/// Both caps at a ridge give the same points.
pub(crate) fn on_seam(
    wall: &Wall,
    corner: usize,
    along: &Rule,
    across: &Rule,
) -> Vec<QuadraturePoint> {
    let gradients = wall.cell.gradients();
    let sense = sense_of_ridge(wall, corner);
    let mut points = Vec::new();
    for (on_ridge, weight) in along.points.iter().zip(&along.weights) {
        let at = from_face(on_ridge, corner);
        let (offset, slopes) = wall.offset_and_slopes(&at);
        for (&[_, height, ..], share) in across.points.iter().zip(&across.weights) {
            let area = sense * along_ridge(wall, corner, slopes, height).cross(offset);
            points.push(QuadraturePoint {
                weight: weight * share * area.length(),
                normal: area.normalize_or_zero(),
                ..quadrature_point(wall, &gradients, &at, height * offset)
            });
        }
    }
    points
}

/// The tangent of the ridge opposite a corner, a fraction `height` of the way from the flat face to the wall.
pub(crate) fn along_ridge(wall: &Wall, corner: usize, slopes: [Point; 2], height: f64) -> Point {
    let [a, b] = wall.tangents(slopes, height);
    match (wall.flat.dim, corner) {
        (1, _) => Point::Z,
        (_, 0) => b - a,
        (_, 1) => b,
        _ => a,
    }
}

/// 1 if the ridge opposite a corner runs anticlockwise round the face, as seen from outside; else −1.
/// In the plane a ridge is a vertex, and runs along z.
pub(crate) fn sense_of_ridge(wall: &Wall, corner: usize) -> f64 {
    let ridge = wall.flat.face(corner);
    let tangent = if ridge.dim == 0 {
        Point::Z
    } else {
        ridge.corners[1] - ridge.corners[0]
    };
    tangent
        .cross(wall.normal)
        .dot(ridge.corners[0] - wall.flat.corners[corner])
        .signum()
}
