//! How little a field may vary and still fill its colour scale. Less is round-off, or the error of a constant.

use super::quantity::Quantity::{self, *};
use crate::adapt::Level;
use std::f64::consts::TAU;

/// The least span of a scale over the whole domain.
pub(crate) fn least_span(quantity: Quantity, level: &Level) -> f64 {
    /// Of the typical viscous stress.
    const OF_STRESS: f64 = 0.2;
    /// Differences of a velocity lose about so many times more digits.
    const OF_SLOPES: f64 = 100.0;
    let least_rate = || OF_SLOPES * least_speed(level) / level.mesh.bounds.extent();
    match quantity {
        Speed | VelocityX | VelocityY | VelocityZ | Swirl => least_speed(level),
        Vorticity | Divergence | ShearRate => least_rate(),
        Pressure => {
            level.problem.medium.typical_viscosity
                * least_rate().max(OF_STRESS * typical_rate(level))
        }
        _ => 0.0,
    }
}

/// Whether the velocity is only round-off, as where the pressure bears a force such as gravity.
pub(crate) fn is_at_rest(level: &Level) -> bool {
    level.fastest <= least_speed(level)
}

fn least_speed(level: &Level) -> f64 {
    /// Of the greatest speed, and of the one that the pressure would drive in a wide domain.
    const OF_FASTEST: f64 = 1e-9;
    const OF_DRIVEN: f64 = 1e-12;
    let pressures = || level.solution.flow.values.iter().map(|value| value.w);
    let drop = pressures().fold(f64::MIN, f64::max) - pressures().fold(f64::MAX, f64::min);
    let driven = drop * level.mesh.bounds.extent() / level.problem.medium.typical_viscosity;
    // Behind a narrow throat a true flow can be as slow, but then it is not exact.
    let unreal = if level.solution.exact {
        OF_DRIVEN * driven
    } else {
        0.0
    };
    unreal.max(OF_FASTEST * level.fastest)
}

/// The root of the mean of |∇u|².
fn typical_rate(level: &Level) -> f64 {
    let volume: f64 = (0..level.cells())
        .map(|cell| swept_measure(level, cell))
        .sum();
    level.gradient_norm() / volume.sqrt()
}

/// A cell's area or volume; in a body of revolution, the volume of its ring.
pub(crate) fn swept_measure(level: &Level, cell: usize) -> f64 {
    let simplex = level.mesh.simplex(cell);
    if level.problem.axisymmetric {
        simplex.measure() * TAU * simplex.centre().y
    } else {
        simplex.measure()
    }
}
