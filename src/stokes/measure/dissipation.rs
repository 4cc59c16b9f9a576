//! The power that a flow turns into heat.

use crate::fem::field::Field;
use crate::stokes::point::{Flow, PointData};
use crate::stokes::terms::{Parts, a_in_cell};
use crate::stokes::test_space::TestSpace;

/// ∫ 2ν D:D + α |u|², for a flow in the user's units.
pub(crate) fn dissipation(space: &TestSpace, flow: &Field) -> f64 {
    let flow = space.scaled(flow, 0.0);
    let term = |at: &PointData, u: &Flow, v: &Flow| {
        let at = PointData {
            is_stress_form: true,
            ..*at
        };
        Parts::X * a_in_cell(&at, u, v)
    };
    let of_cell = |cell: usize| {
        let places = space.in_caps(cell).chain([space.in_cell(cell, 0)]);
        places
            .map(|place| place.square(&place.evaluate(&flow), term).x)
            .sum::<f64>()
    };
    space.unit_of_energy() * space.map_cells(of_cell).iter().sum::<f64>()
}
