//! Colour ranges that a singular peak does not wash out.

use super::quantity::{Quantity, Values};
use crate::fem::quadrature::Rule;
use crate::mesh::{Location, Mesh};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Range {
    pub low: f64,
    pub high: f64,
    pub logarithmic: bool,
}

/// What is known of a field's values in order to colour it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    pub least: f64,
    pub most: f64,
    pub suggested: Range,
}

impl Range {
    /// Made usable: not empty, and positive if it is logarithmic.
    pub fn new(low: f64, high: f64, logarithmic: bool) -> Self {
        let (low, high) = (low.min(high), low.max(high));
        if logarithmic && high > 0.0 {
            let low = if low > 0.0 { low } else { high * 1e-6 };
            let room = if high < 1.001 * low { 2.0 } else { 1.0 };
            return Self {
                low: low / room,
                high: high * room,
                logarithmic,
            };
        }
        // Narrower than this, double precision would show its own noise.
        let room = (1e-12 * low.abs().max(high.abs()) - (high - low)).max(0.0);
        let high = if high == 0.0 && low == 0.0 {
            1.0
        } else {
            high + room
        };
        Self {
            low: low - room,
            high,
            logarithmic: false,
        }
    }

    /// From 0 at the low end to 1 at the high end.
    pub fn position(&self, value: f64) -> f64 {
        match self.logarithmic {
            true => (value.max(f64::MIN_POSITIVE) / self.low).ln() / (self.high / self.low).ln(),
            false => (value - self.low) / (self.high - self.low),
        }
    }

    pub fn width(&self) -> f64 {
        if self.logarithmic {
            (self.high / self.low).ln()
        } else {
            self.high - self.low
        }
    }
}

impl Spread {
    /// Over the whole domain.
    pub fn of_all(quantity: Quantity, values: &Values, mesh: &Mesh) -> Self {
        const MOST_CELLS: usize = 20_000;
        // Inside the cells, since nodes would count the walls many times over.
        let stride = mesh.cells.len().div_ceil(MOST_CELLS);
        let rule = &Rule::new(mesh.dim, if quantity.is_per_cell() { 0 } else { 3 });
        let weighted = |cell: usize| {
            // Small cells are where the eye goes for the estimator, so there each cell counts alike.
            let size = if quantity.is_per_cell() {
                1.0
            } else {
                mesh.simplex(cell).measure()
            };
            rule.points
                .iter()
                .zip(&rule.weights)
                .map(move |(&at, weight)| (values.at(&Location { cell, at }), size * weight))
        };
        let all = (0..mesh.cells.len())
            .flat_map(|cell| values.on(cell))
            .map(|vector| values.read(vector));
        let extremes = all.fold([f64::MAX, f64::MIN], |[least, most], value| {
            [least.min(value), most.max(value)]
        });
        let samples = (0..mesh.cells.len())
            .step_by(stride)
            .flat_map(weighted)
            .chain(extremes.map(|value| (value, 0.0)));
        Self::of_samples(quantity, values, samples.collect())
    }

    /// Over evenly spread points, of which there must be one or more.
    pub fn of_points(quantity: Quantity, values: &Values, points: &[Location]) -> Self {
        Self::of_samples(
            quantity,
            values,
            points
                .iter()
                .map(|location| (values.at(location), 1.0))
                .collect(),
        )
    }

    fn of_samples(quantity: Quantity, values: &Values, mut samples: Vec<(f64, f64)>) -> Self {
        samples.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut total = 0.0;
        for sample in &mut samples {
            total += sample.1;
            sample.1 = total;
        }
        let quantile = |fraction: f64| {
            samples[samples
                .partition_point(|s| s.1 < fraction * total)
                .min(samples.len() - 1)]
            .0
        };
        let least = samples[0].0;
        let most = samples[samples.len() - 1].0;
        // The outer 2 % at each end may be a singular peak.
        let low = quantile(0.02);
        let high = quantile(0.98);
        let suggested = if quantity.is_per_cell() {
            // At least a decade, so that a well balanced mesh looks even.
            Range::new(
                if quantity == Quantity::CellSize {
                    least
                } else {
                    low.clamp(1e-9 * most, 0.1 * most)
                },
                most,
                true,
            )
        } else if quantity == Quantity::Speed && quantile(0.15) < 1.5e-3 * most {
            // Most of such a flow would be one dark colour on a linear scale.
            Range::new(quantile(0.01).max(1e-15 * most), most, true)
        } else {
            // A peak is cut off only if it would take much of the scale.
            let is_peak = |excess: f64| high > low && excess > 0.6 * (high - low);
            let low = if is_peak(low - least) { low } else { least };
            let high = if is_peak(most - high) { high } else { most };
            // Narrower than this, single precision would show its own noise.
            let narrowest = 1e-5
                * (low - values.origin)
                    .abs()
                    .max((high - values.origin).abs());
            let room = (narrowest - (high - low)).max(0.0);
            Range::new(
                if values.is_length && low < 0.1 * high {
                    0.0
                } else {
                    low - room
                },
                high + room,
                false,
            )
        };
        Self {
            least,
            most,
            suggested,
        }
    }
}
