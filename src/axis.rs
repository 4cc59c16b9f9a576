//! One axis of a plot, on the screen or in a file: its range, and ticks that all have one format.

use crate::digits::{count, number, percent, power_of_ten, round_step};

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    not(feature = "window"),
    expect(dead_code, reason = "files use only two of the scales")
)]
pub(crate) enum Scale {
    Linear,
    /// Linear, with ticks at whole numbers only.
    Whole,
    Logarithmic,
    /// For fractions from 0 to 1, of which the smallest matter most.
    SquareRoot,
}

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub title: String,
    pub scale: Scale,
    /// The values at its start and at its end.
    pub ends: [f64; 2],
}

impl Scale {
    pub fn straighten(self, value: f64) -> f64 {
        match self {
            Self::Linear | Self::Whole => value,
            Self::Logarithmic => value.log10(),
            Self::SquareRoot => value.sqrt(),
        }
    }
}

impl Axis {
    /// Wide enough for these values, with a margin.
    pub fn around(title: &str, scale: Scale, values: impl Iterator<Item = f64>) -> Self {
        const MARGIN: f64 = 0.06;
        /// A logarithmic axis spans at least this many decades, so that a level curve looks level.
        const LEAST_DECADES: f64 = 0.5;
        /// A linear one spans at least this fraction of its values, or it would show round-off.
        const LEAST_SPAN: f64 = 1e-11;
        let places: Vec<f64> = values
            .map(|value| scale.straighten(value))
            .filter(|place| place.is_finite())
            .collect();
        let low = places.iter().copied().reduce(f64::min).unwrap_or(0.0);
        let high = places.iter().copied().reduce(f64::max).unwrap_or(1.0);
        let least = match scale {
            Scale::Logarithmic => LEAST_DECADES,
            _ if low == 0.0 && high == 0.0 => 1.0,
            _ => LEAST_SPAN * low.abs().max(high.abs()),
        };
        let margin = (MARGIN * (high - low)).max((least - (high - low)) / 2.0);
        let ends = [low - margin, high + margin];
        Self {
            title: title.into(),
            scale,
            ends: if scale == Scale::Logarithmic {
                ends.map(|end| 10f64.powf(end))
            } else {
                ends
            },
        }
    }

    /// From 0 at the start to 1 at the end.
    pub fn position(&self, value: f64) -> f32 {
        let [start, end] = self.ends.map(|end| self.scale.straighten(end));
        ((self.scale.straighten(value) - start) / (end - start)) as f32
    }

    /// Round values with their labels: about `most` of them at most, and two at least.
    pub fn ticks(&self, most: f64) -> Vec<(f64, String)> {
        let [low, high] = self.ends;
        let values = match self.scale {
            Scale::Linear => linear_ticks(low, high, most.max(3.0)),
            Scale::Whole => {
                let ticks = linear_ticks(low, high, most.max(3.0).min(high - low)).into_iter();
                ticks.filter(|tick| tick.fract() == 0.0).collect()
            }
            Scale::Logarithmic => logarithmic_ticks(low, high, most.max(2.0)),
            Scale::SquareRoot => {
                let fractions: &[f64] = if most < 5.0 {
                    &[0.01, 0.25, 1.0]
                } else {
                    &[0.01, 0.1, 0.25, 0.5, 1.0]
                };
                return fractions
                    .iter()
                    .map(|&fraction| (fraction, percent(fraction)))
                    .collect();
            }
        };
        let labels = labels(&values, self.scale);
        values.into_iter().zip(labels).collect()
    }
}

fn linear_ticks(low: f64, high: f64, most: f64) -> Vec<f64> {
    // The round step can be as little as 2/5 of its limit.
    let step = round_step(2.0 * (high - low) / most).min(round_step((high - low) / 2.0));
    let multiples = (low / step).ceil() as i64..=(high / step).floor() as i64;
    multiples.map(|multiple| multiple as f64 * step).collect()
}

/// Powers of ten if there are enough of them, and otherwise further round numbers.
fn logarithmic_ticks(low: f64, high: f64, most: f64) -> Vec<f64> {
    let decades = (high / low).log10();
    let with = |digits: &[f64], stride: i32| -> Vec<f64> {
        let powers = (low.log10().floor() as i32..=high.log10().ceil() as i32)
            .filter(|power| power % stride == 0);
        let values =
            powers.flat_map(|power| digits.iter().map(move |digit| digit * 10f64.powi(power)));
        values
            .filter(|value| (low..=high).contains(value))
            .collect()
    };
    let powers = with(&[1.0], (decades / most).ceil().max(1.0) as i32);
    if powers.len() >= 3 {
        return powers;
    }
    let finer = [&[1.0, 2.0, 5.0][..], &[1.0, 3.0], &[1.0]].map(|digits| with(digits, 1));
    let fitting = finer
        .into_iter()
        .find(|ticks| ticks.len() >= 2 && ticks.len() as f64 <= most + 1.0);
    fitting.unwrap_or_else(|| {
        if powers.len() == 2 {
            powers
        } else {
            with(&[1.0, 2.0, 3.0, 5.0, 7.0], 1)
        }
    })
}

/// All as plain decimals, or all with a power of ten.
fn labels(values: &[f64], scale: Scale) -> Vec<String> {
    const PLAIN: std::ops::RangeInclusive<f64> = 0.999e-3..=1e6;
    /// More than any tick has, and fewer than round-off spoils.
    const DIGITS: usize = 14;
    let plain = values
        .iter()
        .all(|value| *value == 0.0 || PLAIN.contains(&value.abs()));
    let is_power = |value: &f64| (value.log10() - value.log10().round()).abs() < 1e-9;
    let only_powers = scale == Scale::Logarithmic && values.iter().all(is_power);
    let label = |&value: &f64| {
        let rounded = crate::digits::rounded(value, DIGITS);
        if value == 0.0 {
            "0".into()
        } else if plain && rounded >= 1.0 && rounded.fract() == 0.0 {
            count(rounded as usize)
        } else if plain {
            number(value, DIGITS)
        } else {
            let text = format!("{rounded:e}");
            let (mantissa, power) = text.split_once('e').unwrap_or((&text, "0"));
            let factor = if only_powers {
                String::new()
            } else {
                mantissa.replace('-', "−") + "×"
            };
            factor + &power_of_ten(power)
        }
    };
    let labels: Vec<String> = values.iter().map(label).collect();
    if scale == Scale::Linear {
        with_equal_decimals(labels)
    } else {
        labels
    }
}

/// Adds zeros, so that the digits in which the labels differ stand in line.
fn with_equal_decimals(labels: Vec<String>) -> Vec<String> {
    let parts = |label: &str| {
        let (digits, power) = label.split_at(label.find('×').unwrap_or(label.len()));
        let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
        [whole, decimals, power].map(str::to_owned)
    };
    let most = labels
        .iter()
        .map(|label| parts(label)[1].len())
        .max()
        .unwrap_or(0);
    let pad = |label: String| {
        let [whole, decimals, power] = parts(&label);
        if most == 0 || label == "0" {
            label
        } else {
            format!("{whole}.{decimals:0<most$}{power}")
        }
    };
    labels.into_iter().map(pad).collect()
}
