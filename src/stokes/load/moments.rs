//! The means of the problem's data against the basis functions of a straight cell or a flat face.

use super::features::resolving;
use crate::error::Result;
use crate::fem::quadrature::Rule;
use crate::geometry::{Point, Simplex};
use crate::linalg::dense_matrix::DenseMatrix;
use crate::stokes::data::Data;
use crate::stokes::method::MAX_ORDER;
use crate::stokes::test_space::TestSpace;
use std::sync::OnceLock;

/// Rough data are integrated on pieces no larger than this, which samples them about every 0.1 %
/// of the domain in the plane and every 1 % in space.
pub fn finest_piece(space: &TestSpace) -> f64 {
    space.units.length / if space.mesh.dim == 2 { 250.0 } else { 13.0 }
}

/// The same on a face. On a line a kink is a point, so each halving adds only one piece.
pub(super) fn finest_piece_of_face(space: &TestSpace) -> f64 {
    match space.mesh.dim {
        2 => 1e-11 * space.units.length,
        _ => finest_piece(space),
    }
}

/// A rule, with a basis tabulated at its points.
struct Tabulated {
    rule: Rule,
    basis: DenseMatrix,
}

pub(super) struct Moments<'a> {
    space: &'a TestSpace<'a>,
    /// What the rules have beyond the degree of a product of two functions.
    pub extra: usize,
    /// For each order, the rule of a cell and then those of a face, by the number of halvings.
    tables: [[OnceLock<Tabulated>; 10]; MAX_ORDER + 1],
}

impl<'a> Moments<'a> {
    pub fn new(space: &'a TestSpace, extra: usize) -> Self {
        Self {
            space,
            extra,
            tables: Default::default(),
        }
    }

    /// The moments of the data less a constant, over a cell or over one of its faces.
    pub fn of(
        &self,
        data: &Data,
        less: Point,
        cell: usize,
        face: Option<usize>,
    ) -> Result<Vec<Point>> {
        /// Pieces this much smaller than the composite rule's hold a feature that it would miss.
        const HIDDEN: f64 = 0.25;
        const MOST_HALVINGS: usize = 8;
        let TestSpace {
            mesh,
            layout,
            units,
            ..
        } = self.space;
        let order = layout.order(cell);
        let degree = 2 * order + self.extra;
        let simplex = face.map_or(mesh.simplex(cell), |face| mesh.simplex(cell).face(face));
        let finest = finest_piece(self.space);
        let smallest = face.map_or(finest, |_| finest_piece_of_face(self.space));
        let pieces = resolving(&data.program, simplex, |point| point, smallest);
        let whole = || match face {
            Some(_) => Rule::for_faces(mesh.dim, degree),
            None => Rule::new(mesh.dim, degree),
        };
        let tabulated = |rule: Rule| {
            let basis = &layout.reference(cell).basis;
            let basis = face.map_or_else(|| basis.clone(), |_| basis.on_face());
            Tabulated {
                basis: basis.tabulate(rule.points.iter().copied()),
                rule,
            }
        };
        let is_hidden =
            |piece: &Simplex| piece.diameter() < HIDDEN * finest.min(simplex.diameter());
        let Tabulated { rule, basis } = match face {
            None if pieces.len() == 1 => self.tables[order][0].get_or_init(|| tabulated(whole())),
            // Large faces get composite rules that treat all their vertices alike, so mirror faces get the same load.
            Some(_) if !pieces.iter().any(is_hidden) => {
                let of_each_edge = (simplex.diameter() / finest).log2().ceil() as usize;
                let halvings = (simplex.dim * of_each_edge).min(MOST_HALVINGS);
                self.tables[order][1 + halvings]
                    .get_or_init(|| tabulated(whole().composite(simplex.dim, halvings)))
            }
            _ => &tabulated(whole().on_pieces(&simplex, &pieces)),
        };

        let points = rule.points_in(&simplex);
        let mean_sweep = units.sweep(simplex.centre());
        let mut moments = vec![Point::ZERO; basis.columns];
        for (q, value) in data.vectors(&points)?.into_iter().enumerate() {
            let weighted = (value - less) * (rule.weights[q] * units.sweep(points[q]) / mean_sweep);
            for (moment, &function) in moments.iter_mut().zip(basis.row(q)) {
                *moment += weighted * function;
            }
        }
        Ok(moments)
    }
}
