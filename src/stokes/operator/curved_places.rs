//! The places that a curved cell adds: its walls, its caps, and the seams between caps.

use super::quadrature::Quadrature;
use crate::fem::field::Value;
use crate::fem::quadrature::Rule;
use crate::fem::wall_points::{self, QuadraturePoint};
use crate::geometry::Point;
use crate::stokes::medium::Coefficients;
use crate::stokes::point::{Flow, PointData, Slip};
use crate::stokes::test_space::{Face, Hold, TestSpace};

impl TestSpace<'_> {
    /// A boundary face in its true shape.
    pub fn on_wall(&self, cell: usize, face: usize, rule: &Rule) -> Quadrature {
        let wall = self.mesh.wall(cell, face);
        let mut quadrature = self.on_surface(
            cell,
            &self.cells[cell].faces[face],
            &wall_points::on_wall(&wall, rule),
        );
        if self.hold(cell, face) == Some(Hold::Tangential) {
            quadrature.points.iter_mut().for_each(|at| at.is_cut = true);
        }
        if let Some(Hold::Normal { slip_length }) = self.hold(cell, face) {
            let length = self.units.length;
            for (at, curvature) in quadrature
                .points
                .iter_mut()
                .zip(wall.curvatures(&rule.points))
            {
                at.slip = Some(Slip {
                    friction: length / slip_length,
                    curvature: curvature * if at.is_stress_form { 0.0 } else { length },
                });
            }
        }
        self.with_true_coefficients(quadrature, cell, None)
    }

    /// The slivers between a cell's flat faces and its curved walls.
    pub fn in_caps(&self, cell: usize) -> impl Iterator<Item = Quadrature> {
        let across = Rule::get(1, 2 * self.layout.order(cell) + 1);
        self.curved_faces(cell).map(move |face| {
            let points =
                wall_points::in_cap(&self.mesh.wall(cell, face), self.wall_rule(cell), across);
            self.at_points(cell, &points)
        })
    }

    /// Whether the norm has a cell's caps too. It need only be equivalent to the true one, and at low orders the straight cell
    /// is. At high orders a polynomial can be far larger in a cap than in the rest of its cell.
    pub fn has_caps_in_norm(&self, cell: usize) -> bool {
        const LOWEST_ORDER: usize = 4;
        self.layout.order(cell) >= LOWEST_ORDER && self.curved_faces(cell).next().is_some()
    }

    pub fn caps_in_norm(&self, cell: usize) -> impl Iterator<Item = Quadrature> {
        let caps = self.has_caps_in_norm(cell).then(|| self.in_caps(cell));
        caps.into_iter().flatten().map(move |mut cap| {
            // To take away what lies outside the straight cell could leave the norm indefinite.
            let simplex = self.mesh.simplex(cell);
            let is_outside = |at: &PointData| {
                simplex
                    .barycentric(at.position)
                    .iter()
                    .any(|&coordinate| coordinate < -1e-9)
            };
            if cap
                .points
                .iter()
                .any(|at| at.weight < 0.0 && is_outside(at))
            {
                cap.points
                    .iter_mut()
                    .for_each(|at| at.weight = at.weight.max(0.0));
            }
            let Coefficients { viscosity, drag } = self.cells[cell].mean;
            cap.points
                .iter_mut()
                .for_each(|at| (at.viscosity, at.drag) = (viscosity, drag));
            cap.with_radius(&self.units, simplex.centre().y)
        })
    }

    /// Where a cell's cap meets that of another, over the ridge opposite one corner of its face.
    pub fn on_seam(&self, (cell, face, corner): (usize, usize, usize), other: usize) -> Quadrature {
        let degree = 2 * self.layout.order(cell).max(self.layout.order(other));
        let along = Rule::get(self.mesh.dim - 2, degree + self.wall_degree);
        let points = wall_points::on_seam(
            &self.mesh.wall(cell, face),
            corner,
            along,
            Rule::get(1, degree + 1),
        );
        // A seam is too thin to need a penalty.
        let [own, theirs] = [cell, other].map(|cell| self.cells[cell].mean.viscosity);
        let face = Face {
            viscosity: own * (theirs / own.midpoint(theirs)),
            ..Face::default()
        };
        self.with_true_coefficients(
            self.between(cell, (other, Point::ZERO), &face, &points),
            cell,
            Some((other, Point::ZERO)),
        )
    }

    /// A cell at a curved interface in its true shape, as cones over its faces. Unlike the straight cell
    /// and its caps, this has no point beyond the interface, where a formula may have another branch.
    pub fn in_cones(&self, cell: usize, extra: usize) -> Option<Quadrature> {
        let mesh = self.mesh;
        let interface = self
            .curved_faces(cell)
            .find(|&face| mesh.is_interface(cell, face))?;
        let simplex = mesh.simplex(cell);
        // The opposite corner sees all of a face that bulges into the cell, and the centre may not.
        let (apex, bases) = match self.curved_faces(cell).count() {
            1 => (simplex.corners[interface], interface..=interface),
            _ => (simplex.centre(), 0..=mesh.dim),
        };
        let outwards = Rule::get(1, 2 * self.layout.order(cell) + extra + mesh.dim);
        let mut points = Vec::new();
        for base in bases
            .flat_map(|face| wall_points::on_wall(&mesh.wall(cell, face), self.wall_rule(cell)))
        {
            let ray = base.point - apex;
            for (&[_, reach, ..], weight) in outwards.points.iter().zip(&outwards.weights) {
                let point = apex + reach * ray;
                points.push(QuadraturePoint {
                    point,
                    at: simplex.barycentric(point),
                    weight: weight
                        * reach.powi(mesh.dim as i32 - 1)
                        * base.weight
                        * ray.dot(base.normal),
                    normal: Point::ZERO,
                });
            }
        }
        Some(self.at_points(cell, &points))
    }

    /// The integral of each basis function over a cell in its true shape.
    pub fn integrals(&self, cell: usize) -> Vec<f64> {
        let reference = self.layout.reference(cell);
        let simplex = self.mesh.simplex(cell);
        let sweeps = simplex
            .corners
            .map(|corner| self.units.sweep(corner) / self.units.sweep(simplex.centre()));
        // The weight is linear, so the straight cell needs no quadrature.
        let mean = |node| {
            (0..=self.mesh.dim)
                .map(|i| sweeps[i] * reference.linear_moments[(i, node)])
                .sum::<f64>()
        };
        let mut rows: Vec<Value> = (0..reference.len())
            .map(|node| Value::W * self.cells[cell].volume * mean(node))
            .collect();
        for cap in self.in_caps(cell) {
            cap.test(0, &cap.points, |_, _, v: &Flow| v.pressure, &mut rows);
        }
        rows.into_iter().map(|row| row.w).collect()
    }
}
