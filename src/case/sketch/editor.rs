//! An edit under way: the figures that it changes, and how it writes numbers.

use super::{Role, Sketch};
use crate::case::file::spec::{Contour, Domain, Region, Shape, Spec};
use crate::case::file::value::{Literal, Placed, Value, Vector};
use crate::case::parameters::literal;
use crate::digits::rounded;
use crate::geometry::Circle;
use crate::geometry::Point;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum NewFigure {
    Circle(Circle),
    Polygon(Vec<Point>),
}

/// An edit under way.
pub(super) struct Editor<'a> {
    pub old: &'a Sketch,
    pub spec: Spec,
    pub contours: Vec<Contour>,
    /// One for each contour.
    pub roles: Vec<Role>,
    /// New numbers are multiples of this power of ten.
    pub grain: f64,
    pub remark: Option<String>,
}

impl Editor<'_> {
    /// `before` holds the contours as they were. A rectangle stays one until it is itself changed.
    pub fn put_back(&mut self, before: &[Contour]) {
        let Some(outer) = self.contours.first() else {
            return;
        };
        let shape = || Shape::Contour(outer.clone());
        let domain = self
            .spec
            .domain
            .get_or_insert_with(|| Domain::of(shape()).into());
        let domain = &mut domain.content;
        if before.first() != Some(outer) {
            domain.shape = shape();
        }
        let regions = domain
            .regions
            .drain(..)
            .map(|region| region.with(region.content.contour.clone()));
        let had_holes = domain.holes.as_ref().is_some_and(Vec::is_empty);
        let written = domain
            .holes
            .take()
            .into_iter()
            .flatten()
            .chain(domain.plates.drain(..))
            .chain(regions);
        let mut old: Vec<(Placed<Contour>, &Contour)> =
            written.zip(before.iter().skip(1)).collect();
        if old.len() >= self.contours.len() {
            old.retain(|(_, was)| self.contours.contains(was));
        }

        // A figure keeps its place in the file, by which its comments follow it.
        let mut old = old.into_iter();
        let mut holes = Vec::new();
        for (contour, role) in self.contours.iter().zip(&self.roles).skip(1) {
            let placed = match old.next() {
                Some((written, was)) if was == contour => written,
                Some((written, _)) => written.with(contour.clone()),
                None => contour.clone().into(),
            };
            match role {
                Role::Outer | Role::Hole => holes.push(placed),
                Role::Plate => domain.plates.push(placed),
                Role::Region(name) => domain.regions.push(placed.with(Region {
                    name: Literal::Text(name.clone()).into(),
                    contour: placed.content.clone(),
                })),
            }
        }
        domain.holes = Some(holes).filter(|holes| had_holes || !holes.is_empty());
    }

    /// The number that a figure will have once the figures are in the order of their roles.
    pub fn sorted_place(&self, figure: usize) -> usize {
        let rank = |figure: usize| match self.roles[figure] {
            Role::Outer => 0,
            Role::Hole => 1,
            Role::Plate => 2,
            Role::Region(_) => 3,
        };
        (0..self.roles.len())
            .filter(|&other| (rank(other), other) < (rank(figure), figure))
            .count()
    }

    pub fn tidy(&self, value: f64) -> f64 {
        rounded((value / self.grain).round() * self.grain, 14)
    }

    pub fn number(&self, value: f64) -> Value {
        literal(self.tidy(value)).into()
    }

    pub fn vector(&self, point: Point) -> Vector {
        vec![self.number(point.x), self.number(point.y)].into()
    }
}
