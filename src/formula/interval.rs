//! What a formula can do inside a box, by interval arithmetic. It finds features that sampling would miss.

use super::graph::Operation::{self, *};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

/// A polynomial follows sin, exp and their like well while the argument changes by less than this.
const GENTLE: f64 = 4.0;
/// Past this, exp(−x) is lost in round-off, and tanh is flat.
const FADED: f64 = 36.0;

impl Interval {
    const ALL: Self = Self {
        low: f64::NEG_INFINITY,
        high: f64::INFINITY,
    };

    /// The smallest that holds these values; everything, if one is undefined.
    pub fn around<const N: usize>(values: [f64; N]) -> Self {
        if values.iter().any(|value| value.is_nan()) {
            return Self::ALL;
        }
        let low = values.into_iter().fold(f64::INFINITY, f64::min);
        Self {
            low,
            high: values.into_iter().fold(low, f64::max),
        }
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    fn changes_sign(self) -> bool {
        self.low < 0.0 && self.high > 0.0
    }

    fn magnitude(self) -> Self {
        let ends = Self::around([self.low.abs(), self.high.abs()]);
        if self.changes_sign() {
            Self { low: 0.0, ..ends }
        } else {
            ends
        }
    }

    /// Whether zero, where roots and quotients are singular, is near on the scale of the interval's width.
    fn nears_zero(self) -> bool {
        self.width() > GENTLE * self.magnitude().low
    }

    /// Whether it holds `phase` plus a multiple of `period`.
    fn meets(self, phase: f64, period: f64) -> bool {
        ((self.high - phase) / period).floor() >= ((self.low - phase) / period).ceil()
    }

    pub(super) fn squared(self) -> Self {
        let Self { low, high } = self.magnitude();
        Self {
            low: low * low,
            high: high * high,
        }
    }
}

impl Operation {
    /// An interval that holds every value for operands in these two.
    pub(super) fn enclose(self, a: Interval, b: Interval) -> Interval {
        let at_corners = |a: Interval| {
            let corners = [
                (a.low, b.low),
                (a.low, b.high),
                (a.high, b.low),
                (a.high, b.high),
            ];
            Interval::around(corners.map(|(a, b)| self.apply(a, b)))
        };
        let within = |low: f64, high: f64| Interval {
            low: a.low.clamp(low, high),
            high: a.high.clamp(low, high),
        };
        match self {
            Divide if b.magnitude().low == 0.0 => Interval::ALL,
            Power if b.width() == 0.0 && b.low % 2.0 == 0.0 => at_corners(a.magnitude()),
            Power
                if b.width() == 0.0 && b.low.fract() == 0.0 && b.low < 0.0 && a.changes_sign() =>
            {
                Interval::ALL
            }
            Power if b.width() == 0.0 && b.low.fract() == 0.0 => at_corners(a),
            Power | Sqrt | Log | Log10 => at_corners(within(0.0, f64::INFINITY)),
            Asin | Acos => at_corners(within(-1.0, 1.0)),
            Abs | Cosh => at_corners(a.magnitude()),
            Atan2 if b.low <= 0.0 && a.magnitude().low == 0.0 => Interval { low: -PI, high: PI },
            Gate if a.magnitude().high == 0.0 => Interval::around([0.0]),
            Gate if a.magnitude().low == 0.0 => Interval::around([0.0, b.low, b.high]),
            Tame if !b.width().is_finite() => Interval::around([0.0, b.low, b.high]),
            Gate | Tame => b,
            Tan if a.meets(FRAC_PI_2, PI) => Interval::ALL,
            Sin | Cos => {
                let crest = if self == Sin { FRAC_PI_2 } else { 0.0 };
                let ends = at_corners(a);
                Interval {
                    low: if a.meets(crest + PI, TAU) {
                        -1.0
                    } else {
                        ends.low
                    },
                    high: if a.meets(crest, TAU) { 1.0 } else { ends.high },
                }
            }
            // The rest are monotone in each operand.
            _ => at_corners(a),
        }
    }

    /// Whether the result may have a kink, a jump or a steep part for operands in these intervals.
    pub(super) fn is_rough(self, a: Interval, b: Interval) -> bool {
        match self {
            Add | Subtract | Multiply | Gate | Tame => false,
            Min | Max | Less => a.low < b.high && b.low < a.high,
            Abs => a.changes_sign(),
            Divide => b.nears_zero(),
            Power if b.width() == 0.0 && b.low.fract() == 0.0 && (0.0..=8.0).contains(&b.low) => {
                false
            }
            Power => {
                let exponent = Multiply.enclose(b, Log.enclose(a.magnitude(), a.magnitude()));
                a.width() + b.width() > 0.0 && (a.nears_zero() || Exp.is_rough(exponent, exponent))
            }
            Sqrt | Log | Log10 => a.nears_zero(),
            Atan2 => self.enclose(a, b).width() > FRAC_PI_2,
            Asin | Acos => a.width() > GENTLE * (1.0 - a.magnitude().high),
            Atan => a.width() > a.magnitude().low.max(1.0),
            Tan => Cos.enclose(a, a).nears_zero(),
            Exp => a.width() > GENTLE && a.high > -FADED,
            Tanh => 2.0 * a.width() > GENTLE && 2.0 * a.magnitude().low < FADED,
            Sin | Cos | Sinh | Cosh => a.width() > GENTLE,
        }
    }
}
