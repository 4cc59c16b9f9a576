//! The means of the problem's data against basis functions, over cells and over faces.

use super::features::resolving;
use crate::error::Result;
use crate::fem::basis::Basis;
use crate::fem::quadrature::Rule;
use crate::fem::reference::tabulate;
use crate::geometry::{Point, Simplex};
use crate::linalg::small::Small;
use crate::stokes::discretization::Discretization;
use crate::stokes::frame::Frame;
use crate::stokes::problem::Data;
use std::sync::OnceLock;

/// Data are integrated with a rule exact to this degree.
fn data_degree(order: usize) -> usize {
    2 * order + 6
}

/// Rough data are integrated on pieces no larger than this, which samples them about every 0.1 %
/// of the domain in the plane and every 1 % in space.
pub(super) fn finest_piece(d: &Discretization) -> f64 {
    d.length / if d.mesh.dim == 2 { 250.0 } else { 13.0 }
}

/// A rule, with a basis tabulated at its points.
struct Tester {
    rule: Rule,
    basis: Small,
}

impl Tester {
    fn new(basis: &Basis, rule: Rule) -> Self {
        Self {
            basis: tabulate(basis, rule.points.iter().copied()),
            rule,
        }
    }

    /// Of the data less a constant.
    fn moments(
        &self,
        frame: Frame,
        data: &Data,
        less: Point,
        simplex: &Simplex,
    ) -> Result<Vec<Point>> {
        let points = self.rule.points_in(simplex);
        let values = data.vectors(&points)?;
        let mean_sweep = frame.sweep(simplex.centre());
        let mut moments = vec![Point::ZERO; self.basis.columns];
        for (point, value) in values.into_iter().enumerate() {
            let weighted = (value - less)
                * (self.rule.weights[point] * frame.sweep(points[point]) / mean_sweep);
            for (moment, &basis) in moments.iter_mut().zip(self.basis.row(point)) {
                *moment += weighted * basis;
            }
        }
        Ok(moments)
    }
}

pub(super) struct CellMoments<'a> {
    d: &'a Discretization<'a>,
    data: &'a Data,
    tester: Tester,
    /// Whether the data may have a kink or a steep part anywhere.
    rough: bool,
}

impl<'a> CellMoments<'a> {
    pub fn new(d: &'a Discretization<'a>, data: &'a Data) -> Self {
        let basis = &d.reference.basis;
        let tester = Tester::new(basis, Rule::new(basis.dim, data_degree(basis.degree)));
        Self {
            d,
            data,
            tester,
            rough: data.program.rough_ranges(d.mesh.bounds).is_some(),
        }
    }

    pub fn of(&self, cell: usize) -> Result<Vec<Point>> {
        let simplex = self.d.mesh.simplex(cell);
        if self.rough {
            let pieces = resolving(
                &self.data.program,
                simplex,
                |point| point,
                finest_piece(self.d),
            );
            if pieces.len() > 1 {
                let rule = self.tester.rule.on_pieces(&simplex, &pieces);
                return Tester::new(&self.d.reference.basis, rule).moments(
                    self.d.frame(),
                    self.data,
                    Point::ZERO,
                    &simplex,
                );
            }
        }
        self.tester
            .moments(self.d.frame(), self.data, Point::ZERO, &simplex)
    }
}

/// Large faces get composite rules that treat all their vertices alike, so mirror faces get the same load.
pub(super) struct FaceMoments {
    basis: Basis,
    /// By the number of halvings; each is made when it is first needed.
    testers: [OnceLock<Tester>; 9],
    finest: f64,
    frame: Frame,
}

impl FaceMoments {
    pub fn new(d: &Discretization) -> Self {
        Self {
            basis: Basis::new(d.mesh.dim - 1, d.reference.basis.degree),
            testers: Default::default(),
            finest: finest_piece(d),
            frame: d.frame(),
        }
    }

    /// Of the data less a constant, against the face's own basis. Empty if that is zero.
    pub fn of(&self, data: &Data, less: Point, face: &Simplex) -> Result<Vec<Point>> {
        /// Pieces this much smaller than the composite rule's hold a feature that it would miss.
        const HIDDEN: f64 = 0.25;
        if data.program.is_zero() && less == Point::ZERO {
            return Ok(Vec::new());
        }
        let Basis { dim, degree, .. } = self.basis;
        let whole = || Rule::for_faces(dim + 1, data_degree(degree));
        let pieces = resolving(&data.program, *face, |point| point, self.finest);
        let hidden = HIDDEN * self.finest.min(face.diameter());
        if pieces.iter().any(|piece| piece.diameter() < hidden) {
            let tester = Tester::new(&self.basis, whole().on_pieces(face, &pieces));
            return tester.moments(self.frame, data, less, face);
        }
        let of_each_edge = (face.diameter() / self.finest).log2().ceil() as usize;
        let halvings = (dim * of_each_edge).min(self.testers.len() - 1);
        let tester = || Tester::new(&self.basis, whole().composite(dim, halvings));
        self.testers[halvings]
            .get_or_init(tester)
            .moments(self.frame, data, less, face)
    }
}
