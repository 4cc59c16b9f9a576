//! Errors that no residual shows, since the test functions are as blind to them as the trial functions are.
//!
//! Each is an energy, in the discretization's units, and joins its cell's share of the squared estimator.

use super::load::{finest_piece, resolving};
use super::medium::Coefficients;
use super::operator::Quadrature;
use super::point::{Flow, PointData, Trace};
use super::problem::Problem;
use super::terms::{Parts, a_in_cell, c_on_wall};
use super::test_space::{Hold, TestSpace, least_height};
use crate::fem::field::Value;
use crate::geometry::Point;

/// The conditions of the `problem` must have the motions of its free bodies.
pub(super) fn share(space: &TestSpace, problem: &Problem, flow: &[Value], cell: usize) -> f64 {
    of_layers(space, problem, flow, cell) + of_narrow_features(space, flow, cell)
}

/// A porous cell may be far thicker than the layer at its wall or its interface. That layer then carries the part of
/// the wall's shear stress that the cell's own gradient does not.
fn of_layers(space: &TestSpace, problem: &Problem, flow: &[Value], cell: usize) -> f64 {
    /// A goal's bar multiplies this by ten or more, and so holds twice the layer's whole effect.
    const WEIGHT: f64 = 0.2;
    let geometry = &space.cells[cell];
    let Coefficients { viscosity, drag } = geometry.mean;
    let thickness = (viscosity / drag).sqrt();
    if thickness > least_height(&geometry.gradients) {
        return 0.0;
    }
    let of_face = |face: usize| {
        let place = match space.hold(cell, face) {
            None if space.mesh.is_interface(cell, face) => space.on_face(cell, face, 0),
            None | Some(Hold::Nothing) => return 0.0,
            Some(_) => space.on_wall(cell, face, space.wall_rule(cell)),
        };
        let patch = space.mesh.patch(cell, face);
        let given = patch.and_then(|patch| problem.conditions[patch].own_velocity());
        let energy = |(at, (mut x, own)): (&PointData, (Trace, Trace))| {
            x.jump -= given.map_or(Point::ZERO, |g| g.finite_at(at.position));
            let along = |axis: Point| c_on_wall(at, &x, &Trace::of_jumps(axis.extend(0.0)));
            let lacking = Point::from_array(Point::AXES.map(along)) + viscosity * own.mean_slope;
            let shear = lacking.reject_from_normalized(at.normal);
            // The cell itself resolves what is thicker than one over the penalty.
            at.weight * shear.length_squared() * thickness.min(at.penalty.recip()) / viscosity
        };
        let of_both = place.evaluate(flow);
        let place = place.first_side_alone();
        let traces = of_both.into_iter().zip(place.evaluate(flow));
        place.points.iter().zip(traces).map(energy).sum()
    };
    WEIGHT * (0..=space.mesh.dim).map(of_face).sum::<f64>()
}

/// A narrow feature in the formula of a material may lie between a cell's quadrature points.
fn of_narrow_features(space: &TestSpace, flow: &[Value], cell: usize) -> f64 {
    /// The degrees that the cell's own rule has for a material that varies.
    const EXTRA: usize = 2;
    let Some(material) = space.varying(cell) else {
        return 0.0;
    };
    let simplex = space.mesh.simplex(cell);
    let cuts = material
        .formulas()
        .map(|data| resolving(&data.program, simplex, |point| point, finest_piece(space)));
    let Some(pieces) = cuts.max_by_key(Vec::len).filter(|pieces| pieces.len() > 1) else {
        return 0.0;
    };
    let energy = |place: Quadrature| {
        let term = |at: &PointData, x: &Flow, y: &Flow| Parts::X * a_in_cell(at, x, y);
        place.square(&place.evaluate(flow), term).x
    };
    let on_pieces = pieces
        .iter()
        .map(|piece| energy(space.in_piece(cell, piece, EXTRA)));
    (on_pieces.sum::<f64>() - energy(space.in_cell(cell, 0))).abs()
}
