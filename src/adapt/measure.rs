//! What tables and plots show of each level, and against what.

use super::level::Level;
use super::settings::Settings;

/// What the levels are plotted against.
#[cfg(feature = "window")]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Abscissa {
    #[default]
    Unknowns,
    CellSize,
    Seconds,
    /// The cube root of the unknowns, against which exponential convergence is a straight line.
    CubeRoot,
}

/// The measures of error that tables and plots show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Measure {
    Estimator,
    Dg,
    Velocity,
    Pressure,
}

impl Measure {
    pub const ALL: [Self; 4] = [Self::Estimator, Self::Dg, Self::Velocity, Self::Pressure];

    pub fn key(self) -> &'static str {
        [
            "estimator",
            "error_dg",
            "error_velocity_l2",
            "error_pressure_l2",
        ][self as usize]
    }

    pub fn title(self) -> &'static str {
        [
            "Estimator",
            "Error in the DG norm",
            "Velocity error in L²",
            "Pressure error in L²",
        ][self as usize]
    }

    pub fn of(self, level: &Level) -> Option<f64> {
        match self {
            Self::Estimator => level.estimator(),
            Self::Dg => level.errors.map(|errors| errors.dg),
            Self::Velocity => level.errors.map(|errors| errors.velocity_l2),
            Self::Pressure => level.errors.map(|errors| errors.pressure_l2),
        }
    }

    /// The best order in h that the element allows. A low pressure order holds the velocity back.
    pub fn optimal_order(self, settings: &Settings) -> f64 {
        let order = settings
            .element
            .velocity_order()
            .min(settings.element.pressure_order() + 1);
        (order + usize::from(self == Self::Velocity)) as f64
    }
}
