//! The rim of a boundary, where the full stress differs from the traction of the weak form.
//!
//! The full stress has (∇u)ᵀn more. With ∇·u = 0 that has only derivatives along the boundary, so by Stokes's theorem
//! its integral is ∮ dx × u, and that of its moment is ∮ r × (dx × u) + ∫ u × n.

use crate::fem::quadrature::Rule;
use crate::fem::wall_points::{along_ridge, sense_of_ridge};
use crate::geometry::{Point, from_face};
use crate::stokes::problem::{Condition, Problem};
use crate::stokes::test_space::TestSpace;
use glam::DMat3;
use rustc_hash::FxHashMap;

/// A cell, its face, and the face's patch.
type BoundaryFace = (usize, usize, usize);

/// A quadrature point of a rim. The velocity there is `given` plus `unknown` times that of the flow.
pub struct RimPoint {
    pub point: Point,
    /// dx, with its weight.
    pub step: Point,
    pub given: Point,
    /// Projects onto the directions that the conditions leave open.
    pub unknown: DMat3,
}

pub struct Rims<'a> {
    space: &'a TestSpace<'a>,
    problem: &'a Problem,
    rule: &'static Rule,
    at_ridges: FxHashMap<[u32; 3], Vec<BoundaryFace>>,
}

impl<'a> Rims<'a> {
    pub fn new(space: &'a TestSpace<'a>, problem: &'a Problem) -> Self {
        let mut at_ridges: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (cell, face, patch) in space.mesh.boundary_faces() {
            for corner in 0..space.mesh.dim {
                let ridge = space.mesh.ridge(cell, face, corner);
                at_ridges
                    .entry(ridge)
                    .or_default()
                    .push((cell, face, patch));
            }
        }
        Self {
            space,
            problem,
            rule: Rule::get(
                space.mesh.dim - 2,
                2 * space.layout.highest().basis.degree + 4,
            ),
            at_ridges,
        }
    }

    /// A given velocity may jump from face to face, so each such face has a rim of its own.
    /// Any other velocity is continuous, and only the rim of the whole patch counts.
    pub fn of_face(&self, own: BoundaryFace) -> Vec<RimPoint> {
        let (space, (cell, face, patch)) = (self.space, own);
        let velocity = self.problem.velocity_on(patch);
        if space.is_stress_form() || velocity.is_some_and(|g| g.is_zero()) {
            return Vec::new();
        }
        let wall = space.mesh.wall(cell, face);
        let mut points = Vec::new();
        for corner in 0..space.mesh.dim {
            let beside = &self.at_ridges[&space.mesh.ridge(cell, face, corner)];
            let sides = match beside.iter().find(|other| other.2 != patch) {
                _ if velocity.is_some() => [own, own],
                Some(&other) => [own, other],
                None => continue,
            };
            let scale =
                sense_of_ridge(&wall, corner) / space.units.length.powi(space.mesh.dim as i32 - 2);
            for (on_ridge, weight) in self.rule.points.iter().zip(&self.rule.weights) {
                let at = from_face(on_ridge, corner);
                let point = wall.point(&at);
                let tangent = along_ridge(&wall, corner, wall.offset_and_slopes(&at).1, 1.0);
                let (given, unknown) = self.known_at(point, sides);
                points.push(RimPoint {
                    point,
                    step: scale * weight * space.units.sweep(point) * tangent,
                    given,
                    unknown,
                });
            }
        }
        points
    }

    /// What the conditions of two faces say of the velocity where they meet.
    fn known_at(&self, point: Point, sides: [BoundaryFace; 2]) -> (Point, DMat3) {
        /// Where two formulas meet, each face takes its own.
        const JUST_INSIDE: f64 = 1e-13;
        /// In radians. Walls that meet at a smaller angle have one normal.
        const CORNER: f64 = 0.04;
        let mut unknown = DMat3::IDENTITY;
        let mut given = Point::ZERO;
        for (cell, face, patch) in sides {
            let wall = self.space.mesh.wall(cell, face);
            let condition = &self.problem.conditions[patch];
            if let Some(g) = condition.velocity() {
                let inside = point.lerp(wall.flat.centre(), JUST_INSIDE);
                return (g.finite_at(inside), DMat3::ZERO);
            }
            if let Condition::NormalFlow(_) = condition {
                let n = wall.spot(&wall.nearest(point)).normal;
                let n = n * f64::from((unknown * n).length() > 1.0 - CORNER);
                unknown = DMat3::from_cols(n.x * n, n.y * n, n.z * n);
            }
            if let Condition::Slip { velocity, .. } = condition {
                let own = wall.spot(&wall.nearest(point)).normal;
                let normal = unknown * own;
                if normal.length() > CORNER {
                    let n = normal.normalize();
                    let g = velocity
                        .as_ref()
                        .map_or(Point::ZERO, |g| g.finite_at(point));
                    given += n * (g - given).dot(own) / normal.length();
                    unknown -= DMat3::from_cols(n.x * n, n.y * n, n.z * n);
                }
            }
        }
        (given, unknown)
    }
}
