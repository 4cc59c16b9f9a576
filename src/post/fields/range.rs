//! Colour ranges that a singular peak does not wash out.

use super::quantity::Quantity;
use super::values::Values;
use crate::fem::quadrature::Rule;
use crate::geometry::Barycentric;
use crate::mesh::{Location, Sighting};
use crate::post::surfaces::shape::Shapes;

/// In a range narrower than this fraction of its values, single precision would show its own noise.
pub(crate) const SINGLE_PRECISION: f64 = 1e-5;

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
    pub median: f64,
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

    /// The logarithmic range that holds two such.
    pub fn union(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high), true)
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
    pub fn of_all(quantity: Quantity, values: &Values, shapes: &Shapes) -> Self {
        const MOST_CELLS: usize = 20_000;
        let mesh = &*shapes.mesh;
        // Inside the cells, since nodes would count the walls many times over.
        let stride = mesh.cells.len().div_ceil(MOST_CELLS);
        let rule = &Rule::new(mesh.dim, if quantity.is_per_cell() { 0 } else { 3 });
        let weighted = |cell: usize| {
            // Small cells are where the eye goes for the estimator, so there each cell counts alike.
            let size = if quantity.is_per_cell() && !quantity.is_density() {
                1.0
            } else {
                mesh.simplex(cell).measure()
            };
            let shape = shapes.bent(cell);
            let sample = move |(at, weight): (&Barycentric, &f64)| {
                let at = shape.as_ref().map_or(*at, |shape| shape.reading(at));
                (values.at(&Location { cell, at }), size * weight)
            };
            rule.points.iter().zip(&rule.weights).map(sample)
        };
        let mut extremes = [f64::MAX, f64::MIN];
        let mut note = |value: f64| extremes = [extremes[0].min(value), extremes[1].max(value)];
        for cell in 0..mesh.cells.len() {
            // The nodes of a cell at a curved wall may lie outside the fluid, or stop short of the wall.
            if let Some(shape) = shapes.bent(cell) {
                for node in values.reference.basis.positions() {
                    let at = shape.reading(&node);
                    note(values.at(&Location { cell, at }));
                }
            } else {
                values.at_nodes(cell).for_each(&mut note);
            }
        }
        let mut samples: Vec<(f64, f64)> = (0..mesh.cells.len())
            .step_by(stride)
            .flat_map(weighted)
            .chain(extremes.map(|value| (value, 0.0)))
            .collect();
        if values.is_odd {
            let mirrored = samples.clone().into_iter();
            samples.extend(mirrored.map(|(value, weight)| (-value, weight)));
        }
        Self::of_samples(quantity, values, samples, None, values.least_span)
    }

    /// Over evenly spread points, of which there must be one or more. The whole domain says whether the
    /// scale is `logarithmic`, so that the shape of a view cannot.
    pub fn of_points(
        quantity: Quantity,
        values: &Values,
        points: &[Sighting],
        logarithmic: bool,
    ) -> Self {
        // A cell's round-off is that of its largest nodal value, however small the values in view are.
        let largest_at_nodes = |point: &Sighting| {
            let nodal = values.at_nodes(point.location.cell);
            nodal.fold(0.0, |most, value| (value - values.origin).abs().max(most))
        };
        let magnitude = points.iter().map(largest_at_nodes).fold(f64::MAX, f64::min);
        Self::of_samples(
            quantity,
            values,
            points
                .iter()
                .map(|point| (values.seen(point), 1.0))
                .collect(),
            Some(logarithmic),
            values.noise().max(SINGLE_PRECISION * magnitude),
        )
    }

    /// With the values at these places among its extremes. They do not change its range.
    pub fn with_peaks(mut self, values: &Values, places: &[Location]) -> Self {
        for value in places.iter().map(|place| values.at(place)) {
            self.least = self.least.min(value);
            self.most = self.most.max(value);
        }
        self
    }

    fn of_samples(
        quantity: Quantity,
        values: &Values,
        mut samples: Vec<(f64, f64)>,
        logarithmic: Option<bool>,
        least_span: f64,
    ) -> Self {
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
        } else if quantity == Quantity::Viscosity {
            Range::new(least, most, true)
        } else if quantity == Quantity::Speed
            && !values.is_even()
            && logarithmic.unwrap_or(quantile(0.15) < 1.5e-3 * most)
        {
            // Most of such a flow would be one dark colour on a linear scale.
            Range::new(quantile(0.01).max(1e-15 * most), most, true)
        } else {
            // A peak is cut off only if it would take much of the scale.
            let is_peak = |excess: f64| high > low && excess > 0.6 * (high - low);
            // A length ends at zero, so a dip such as a stagnation point is no peak.
            let low = if !values.is_length && is_peak(low - least) {
                low
            } else {
                least
            };
            let high = if is_peak(most - high) { high } else { most };
            let [low, high] = both_signs([low, high], [least, most], values.origin);
            let magnitude = (low - values.origin)
                .abs()
                .max((high - values.origin).abs());
            let narrowest = least_span.max(SINGLE_PRECISION * magnitude);
            let room = (narrowest - (high - low)).max(0.0) / 2.0;
            Range::new(
                if values.is_length && low - room < 0.1 * high {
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
            median: quantile(0.5),
            suggested,
        }
    }
}

/// Makes a range even about `zero` if the values lie on both sides of it. Otherwise a peak that is cut off
/// on the weaker side would get the pale colour of that end, and look like zero.
fn both_signs([low, high]: [f64; 2], [least, most]: [f64; 2], zero: f64) -> [f64; 2] {
    /// Values within this fraction of the range do look like zero.
    const PALE: f64 = 0.03;
    let reach = (zero - low).max(high - zero);
    if (zero - least).min(most - zero) > PALE * reach {
        [zero - reach, zero + reach]
    } else {
        [low, high]
    }
}
