//! The places that terms are integrated over: straight cells and faces, and the walls, caps and seams of curved ones.
//!
//! They differ only in their points and in the data there.

use super::quadrature::{Quadrature, Side};
use crate::fem::field::Value;
use crate::fem::quadrature::Rule;
use crate::fem::shapes::{Shapes, Standard};
use crate::fem::wall_points::{self, QuadraturePoint};
use crate::geometry::{Barycentric, Point, Simplex};
use crate::stokes::medium::{Coefficients, just_inside};
use crate::stokes::point::{Flow, PointData, Slip, Weights};
use crate::stokes::test_space::{Face, Hold, TestSpace};
use crate::stokes::units::Units;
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

    /// Points of a surface between two cells, with the normal out of the first. The second comes with the shift to it.
    fn between(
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
    fn with_true_coefficients(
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

    fn on_surface(&self, cell: usize, face: &Face, points: &[QuadraturePoint]) -> Quadrature {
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

impl Quadrature {
    /// Adds the cell on the other side. `lean` is the weight of the first in the mean of the pressure.
    fn facing(mut self, other: Self, lean: f64) -> Self {
        self.sides.extend(other.sides);
        self.sides[0].weights = Weights {
            in_jump: 1.0,
            in_mean: lean,
            in_slope: 0.5,
            side: 0,
        };
        self.sides[1].weights = Weights {
            in_jump: -1.0,
            in_mean: 1.0 - lean,
            in_slope: 0.5,
            side: 1,
        };
        self
    }

    /// The same points, as if the face were on the boundary of its first cell.
    pub fn first_side_alone(mut self) -> Self {
        self.sides.truncate(1);
        self.sides[0].weights = Weights::ALONE;
        self
    }

    /// For the norm of a body of revolution, the weight 2πr is replaced by its mean, which is equivalent.
    /// The hoop strain's square keeps the true weight.
    pub fn with_mean_weight(self, units: &Units) -> Self {
        let sum = |of: fn(&PointData) -> f64| self.points.iter().map(of).sum::<f64>();
        let mean_radius = || sum(|at| at.weight) / sum(|at| at.weight / at.position.y);
        let radius = if units.revolved { mean_radius() } else { 1.0 };
        self.with_radius(units, radius)
    }

    fn with_radius(mut self, units: &Units, radius: f64) -> Self {
        for at in self.points.iter_mut().filter(|_| units.revolved) {
            let ratio = at.position.y / radius;
            at.weight /= ratio;
            at.hoop *= ratio.sqrt();
        }
        self
    }

    /// One component by itself has no transposed gradient.
    pub fn for_a_scalar(mut self) -> Self {
        self.points
            .iter_mut()
            .for_each(|at| at.is_stress_form = false);
        self
    }

    /// The trial spaces `PkPr` leave s out of N.
    pub fn with_s(mut self, with_s: bool) -> Self {
        if !with_s {
            self.points.iter_mut().for_each(|at| at.size = 0.0);
        }
        self
    }
}
