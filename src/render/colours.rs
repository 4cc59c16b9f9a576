//! Colour maps that are perceptually uniform, and how each quantity uses them.

use crate::post::fields::quantity::Quantity;
use crate::post::fields::range::Range;
use crate::stokes::MAX_ORDER;
use egui::{Color32, Rgba};
use glam::{DMat3, DVec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Map {
    Viridis,
    Magma,
    Cividis,
    /// Blue, through a pale zero, to red.
    Diverging,
}

impl Map {
    pub const ALL: [Self; 4] = [Self::Viridis, Self::Magma, Self::Cividis, Self::Diverging];

    pub fn colour(self, at: f64) -> Color32 {
        let gradient = match self {
            Self::Viridis => colorous::VIRIDIS,
            Self::Magma => colorous::MAGMA,
            Self::Cividis => colorous::CIVIDIS,
            Self::Diverging => return diverging(2.0 * at - 1.0),
        };
        let (r, g, b) = gradient.eval_continuous(at).into_tuple();
        Color32::from_rgb(r, g, b)
    }
}

/// Lightness in Oklab falls evenly from zero to either end.
fn diverging(signed: f64) -> Color32 {
    const CONES_FROM_OKLAB: [f64; 9] = [
        1.0, 1.0, 1.0, 0.396_338, -0.105_561, -0.089_484, 0.215_804, -0.063_854, -1.291_486,
    ];
    const RGB_FROM_CONES: [f64; 9] = [
        4.076_742, -1.268_438, -0.004_196, -3.307_712, 2.609_757, -0.703_419, 0.230_970,
        -0.341_319, 1.707_615,
    ];
    let t = signed.abs().min(1.0);
    let chroma = 0.16 * (1.85 * t).sin();
    let hue = if signed < 0.0 {
        235.0 + 28.0 * t
    } else {
        52.0 - 30.0 * t
    }
    .to_radians();
    let cones = DMat3::from_cols_array(&CONES_FROM_OKLAB)
        * DVec3::new(0.965 - 0.52 * t, chroma * hue.cos(), chroma * hue.sin());
    let rgb = (DMat3::from_cols_array(&RGB_FROM_CONES) * (cones * cones * cones))
        .clamp(DVec3::ZERO, DVec3::ONE)
        .as_vec3();
    Rgba::from_rgb(rgb.x, rgb.y, rgb.z).into()
}

/// A range of values, and the stretch of a map that colours it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Colouring {
    pub range: Range,
    pub map: Map,
    pub stops: [f64; 2],
}

impl Colouring {
    pub fn new(quantity: Quantity, is_length: bool, range: Range) -> Self {
        let Range { low, high, .. } = range;
        let largest = range.low.abs().max(range.high.abs());
        let (map, stops) = match quantity {
            Quantity::CellSize => (Map::Cividis, [1.0, 0.0]),
            _ if quantity.is_per_cell() => (Map::Magma, [0.06, 1.0]),
            _ if is_length || range.logarithmic => (Map::Viridis, [0.0, 1.0]),
            // Far from zero, a map centred on it would leave no contrast.
            _ if low > 0.3 * high && low > 0.0 => (Map::Diverging, [0.56, 1.0]),
            _ if high < 0.3 * low && high < 0.0 => (Map::Diverging, [0.0, 0.44]),
            _ => (
                Map::Diverging,
                [low, high].map(|end| 0.5 + 0.5 * end / largest),
            ),
        };
        Self { range, map, stops }
    }

    /// For the orders of cells. It leaves out the darkest colours, on which edges would not show.
    pub fn of_orders() -> Self {
        Self {
            range: Range::new(1.0, MAX_ORDER as f64, false),
            map: Map::Viridis,
            stops: [0.12, 1.0],
        }
    }

    /// With `origin` in the place of zero, as for a pressure on top of an atmosphere.
    pub fn about(origin: f64, quantity: Quantity, is_length: bool, range: Range) -> Self {
        let relative = Range {
            low: range.low - origin,
            high: range.high - origin,
            ..range
        };
        Self {
            range,
            ..Self::new(quantity, is_length, relative)
        }
    }

    /// At a fraction of the way along the colour bar.
    pub fn colour(&self, fraction: f64) -> Color32 {
        self.map
            .colour(self.stops[0] + (self.stops[1] - self.stops[0]) * fraction.clamp(0.0, 1.0))
    }
}
