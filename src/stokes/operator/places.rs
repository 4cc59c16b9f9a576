//! The places that terms are integrated over: cells, faces, and any list of points in them.
//!
//! They differ only in their points and in the data there.

use super::quadrature::{Quadrature, Side};
use crate::fem::quadrature::Rule;
use crate::fem::shapes::{Shapes, Standard};
use crate::fem::wall_points::{self, QuadraturePoint};
use crate::geometry::{Barycentric, Point, Simplex};
use crate::stokes::medium::{Coefficients, just_inside};
use crate::stokes::point::{PointData, Weights};
use crate::stokes::test_space::{Face, TestSpace};
use std::borrow::Cow;

impl TestSpace<'_> {
    /// A straight cell. The rule is exact for a product of two functions and the radius, and for `extra` degrees more.
    pub fn in_cell(&self, cell: usize, extra: usize) -> Quadrature {
        let extra = extra + self.more_for(cell);
        self.with_true_coefficients(self.with_means_in(cell, extra), cell, None)
    }

    /// A straight cell as the norm takes it, with the means of the coefficients and of the weight.
    pub fn norm_in(&self, cell: usize) -> Quadrature {
        self.with_means_in(cell, 0).with_mean_weight(&self.units)
    }

    /// The degrees that a rule needs for a viscosity that varies.
    fn more_for(&self, cell: usize) -> usize {
        if self.varying(cell).is_some() { 2 } else { 0 }
    }

    fn with_means_in(&self, cell: usize, extra: usize) -> Quadrature {
        let degree = 2 * self.layout.order(cell) + extra;
        let simplex = self.mesh.simplex(cell);
        let volume = self.cells[cell].volume / self.units.sweep(simplex.centre());
        let rule = Rule::get(self.mesh.dim, degree);
        let points = rule.points.iter().zip(&rule.weights);
        let points =
            points.map(|(at, weight)| self.inside(cell, simplex.point(at), weight * volume));
        self.standard(
            points.collect(),
            cell,
            Standard::Gauss { face: None, degree },
        )
    }

    /// The same rule on a piece of a straight cell.
    pub fn in_piece(&self, cell: usize, piece: &Simplex, extra: usize) -> Quadrature {
        let simplex = self.mesh.simplex(cell);
        if piece.corners == simplex.corners {
            return self.in_cell(cell, extra);
        }
        let rule = Rule::get(piece.dim, 2 * self.layout.order(cell) + extra);
        let of_point = |(point, weight): (Point, &f64)| QuadraturePoint {
            point,
            at: simplex.barycentric(point),
            weight: weight * piece.measure(),
            normal: Point::ZERO,
        };
        let points: Vec<_> = rule
            .points_in(piece)
            .into_iter()
            .zip(&rule.weights)
            .map(of_point)
            .collect();
        self.at_points(cell, &points)
    }

    /// A face that is flat or interior, seen from one of its cells. A joint has its true shape, and no term s.
    pub fn on_face(&self, cell: usize, face: usize, extra: usize) -> Quadrature {
        let other = self
            .mesh
            .joined(cell, face)
            .map(|other| (other.0, self.shift_across(cell, face)));
        let quadrature = self.with_means_on(cell, face, extra + self.more_for(cell));
        self.with_true_coefficients(quadrature, cell, other)
            .with_s(!self.cells[cell].faces[face].is_joint)
    }

    /// What takes a point of a face to the same point of the cell on its other side.
    fn shift_across(&self, cell: usize, face: usize) -> Point {
        self.mesh
            .twin(cell, face)
            .map_or(Point::ZERO, |twin| twin.shift)
    }

    /// A face as the norm takes it, with the mean of the weight.
    pub fn norm_on(&self, cell: usize, face: usize) -> Quadrature {
        self.with_means_on(cell, face, 0)
            .with_mean_weight(&self.units)
    }

    fn with_means_on(&self, cell: usize, face: usize, extra: usize) -> Quadrature {
        let degree = 2 * self.order_on(cell, face) + extra;
        let simplex = self.mesh.simplex(cell).face(face);
        let geometry = &self.cells[cell].faces[face];
        if let Some((other, _)) = self
            .mesh
            .joined(cell, face)
            .filter(|_| self.is_irregular(cell, face))
        {
            let rule = Rule::get(
                simplex.dim,
                2 * self.order_on(cell, face) + self.wall_degree,
            );
            return self.between(
                cell,
                (other, self.shift_across(cell, face)),
                geometry,
                &wall_points::on_wall(&self.mesh.wall(cell, face), rule),
            );
        }
        let area = geometry.area / self.units.sweep(simplex.centre());
        let rule = Rule::get(simplex.dim, degree);
        let points = rule.points.iter().zip(&rule.weights);
        let points = points.map(|(at, weight)| self.on(geometry, simplex.point(at), weight * area));
        let gauss = |face| Standard::Gauss {
            face: Some(face),
            degree,
        };
        let ours = self.standard(points.collect(), cell, gauss(face));
        match self.mesh.neighbour(cell, face) {
            Some((other, face)) => ours.facing(
                self.standard(Vec::new(), other, gauss(face)),
                self.lean(cell, other),
            ),
            None => ours,
        }
    }

    /// The nodes of a straight cell or of its flat face, each with the measure of the whole.
    /// With the data's mean against each node's function in place of the data, this integrates a load exactly.
    pub fn at_nodes(&self, cell: usize, face: Option<usize>) -> Quadrature {
        let geometry = &self.cells[cell];
        let simplex = self.mesh.simplex(cell);
        let whole = match face {
            Some(face) => PointData {
                weight: geometry.faces[face].area,
                ..self.on(&geometry.faces[face], simplex.centre(), 0.0)
            },
            None => PointData {
                weight: geometry.volume,
                hoop: 0.0,
                ..self.inside(cell, simplex.centre(), 0.0)
            },
        };
        let nodes = self.layout.reference(cell).basis.positions();
        let nodes = nodes.filter(|at| face.is_none_or(|face| at[face] == 0.0));
        let points = nodes.map(|at| PointData {
            position: simplex.point(&at),
            ..whole
        });
        self.standard(points.collect(), cell, Standard::Nodes { face })
    }

    /// The rule for a product of two functions on a wall of this cell.
    pub fn wall_rule(&self, cell: usize) -> &'static Rule {
        Rule::get(
            self.mesh.dim - 1,
            2 * self.layout.order(cell) + self.wall_degree,
        )
    }

    /// Points of a surface between two cells, with the normal out of the first. The second comes with the shift to it.
    pub(super) fn between(
        &self,
        cell: usize,
        (other, shift): (usize, Point),
        face: &Face,
        points: &[QuadraturePoint],
    ) -> Quadrature {
        let simplex = self.mesh.simplex(other);
        let theirs = self.tabulated(
            Vec::new(),
            other,
            points.iter().map(|q| simplex.barycentric(q.point + shift)),
        );
        self.on_surface(cell, face, points)
            .facing(theirs, self.lean(cell, other))
    }

    /// A cell's weight in the mean of the stress between it and another. Each side has the other's viscosity for its weight.
    pub fn lean(&self, cell: usize, other: usize) -> f64 {
        let [own, theirs] = [cell, other].map(|cell| self.cells[cell].mean.viscosity);
        theirs / (own + theirs)
    }

    /// Puts the values of formulas in the place of their means, for the cell on each side.
    pub(super) fn with_true_coefficients(
        &self,
        mut quadrature: Quadrature,
        cell: usize,
        other: Option<(usize, Point)>,
    ) -> Quadrature {
        for (side, (cell, shift)) in [(cell, Point::ZERO)].into_iter().chain(other).enumerate() {
            let Some(material) = self.varying(cell) else {
                continue;
            };
            let simplex = self.mesh.simplex(cell);
            let points: Vec<Point> = quadrature
                .points
                .iter()
                .map(|at| just_inside(&simplex, at.position + shift))
                .collect();
            for (at, given) in quadrature.points.iter_mut().zip(material.at(&points)) {
                let Coefficients { viscosity, drag } = self.units.coefficients(given);
                // In a cap that lies outside the region, a formula may fail. There the mean stays.
                match viscosity > 0.0 && (viscosity + drag).is_finite() {
                    true if at.normal == Point::ZERO => (at.viscosity, at.drag) = (viscosity, drag),
                    true => at.excess[side] = viscosity / self.cells[cell].mean.viscosity - 1.0,
                    false => {}
                }
            }
        }
        quadrature
    }

    /// Any points in a cell or its caps, with their weights in the user's units.
    pub fn at_points(&self, cell: usize, points: &[QuadraturePoint]) -> Quadrature {
        let unit = self.units.length.powi(self.mesh.dim as i32);
        let data = points
            .iter()
            .map(|q| self.inside(cell, q.point, q.weight / unit));
        let quadrature = self.tabulated(data.collect(), cell, points.iter().map(|q| q.at));
        self.with_true_coefficients(quadrature, cell, None)
    }

    pub(super) fn on_surface(
        &self,
        cell: usize,
        face: &Face,
        points: &[QuadraturePoint],
    ) -> Quadrature {
        let unit = self.units.length.powi(self.mesh.dim as i32 - 1);
        let data = |q: &QuadraturePoint| PointData {
            normal: q.normal,
            ..self.on(face, q.point, q.weight / unit)
        };
        self.tabulated(
            points.iter().map(data).collect(),
            cell,
            points.iter().map(|q| q.at),
        )
    }

    #[inline(always)]
    fn inside(&self, cell: usize, position: Point, measure: f64) -> PointData {
        PointData {
            viscosity: self.cells[cell].mean.viscosity,
            drag: self.cells[cell].mean.drag,
            effective_viscosity: self.cells[cell].effective_viscosity,
            hoop: self.units.hoop(position),
            ..self.anywhere(position, measure)
        }
    }

    #[inline(always)]
    fn anywhere(&self, position: Point, measure: f64) -> PointData {
        PointData {
            position,
            weight: measure * self.units.sweep(position),
            is_stress_form: self.is_stress_form(),
            swirls: self.swirls,
            ..PointData::default()
        }
    }

    /// On a face only the swirl needs 1/r, which is infinite where the face ends on the axis.
    #[inline(always)]
    pub(super) fn on(&self, face: &Face, position: Point, measure: f64) -> PointData {
        PointData {
            viscosity: face.viscosity,
            normal: face.normal,
            penalty: face.penalty,
            size: face.size,
            hoop: if self.swirls && position.y > 0.0 {
                self.units.hoop(position)
            } else {
                0.0
            },
            ..self.anywhere(position, measure)
        }
    }

    fn standard(&self, points: Vec<PointData>, cell: usize, standard: Standard) -> Quadrature {
        self.one_sided(
            points,
            cell,
            Cow::Borrowed(Shapes::get(self.layout.reference(cell), standard)),
        )
    }

    fn tabulated(
        &self,
        points: Vec<PointData>,
        cell: usize,
        at: impl Iterator<Item = Barycentric>,
    ) -> Quadrature {
        self.one_sided(
            points,
            cell,
            Cow::Owned(Shapes::new(&self.layout.reference(cell).basis, at)),
        )
    }

    fn one_sided(
        &self,
        points: Vec<PointData>,
        cell: usize,
        shapes: Cow<'static, Shapes>,
    ) -> Quadrature {
        let side = Side {
            nodes: self.layout.nodes(cell),
            shapes,
            gradients: self.cells[cell].gradients,
            weights: Weights::ALONE,
        };
        Quadrature {
            dim: self.mesh.dim,
            points,
            sides: vec![side],
        }
    }
}
