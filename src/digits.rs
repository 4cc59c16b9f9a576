//! Numbers as people read them.

/// To this many significant digits.
pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.max(1) - 1)
        .parse()
        .unwrap_or(value)
}

/// A number for people: about `digits` significant digits, no trailing zeros, an exponent only where it helps.
pub(crate) fn short(value: f64, digits: usize) -> String {
    // Plain digits from a thousandth to a million, and a power of ten beyond.
    let rounded = rounded(value, digits);
    match rounded.abs() {
        0.0 => "0".into(),
        1e-3..1e6 => format!("{rounded}"),
        _ => format!("{rounded:e}"),
    }
}

/// 1, 2 or 5 times a power of ten: the largest that is at most `limit`.
pub(crate) fn round_step(limit: f64) -> f64 {
    let power = 10f64.powf(limit.log10().floor());
    [5.0, 2.0, 1.0]
        .into_iter()
        .map(|digit| digit * power)
        .find(|&step| step <= limit)
        .unwrap_or(power)
}

/// A value to the last digit that its error bar supports, and the bar to one or two digits, rounded up.
pub(crate) fn with_bar(value: f64, bar: f64) -> [String; 2] {
    if !(bar > 0.0 && bar.is_finite() && value.is_finite()) {
        return [short(value, 15), short(bar, 2)];
    }
    // Rounding the value adds to its error, so the bar must cover that too.
    let widened = |place: i32| {
        let unit = 10f64.powi(place);
        let units = (value / unit).round();
        (units, ((bar + (value - units * unit).abs()) / unit).ceil())
    };
    // A bar of 1 or 2 in its place would be coarse, so it gets a second digit.
    let place = (bar / 3.0).log10().floor() as i32;
    let (units, bar_units) = widened(place);
    [units, bar_units].map(|units| {
        let number = units * 10f64.powi(place) + 0.0;
        if (1e-3..1e6).contains(&value.abs().max(bar)) {
            return format!("{number:.*}", (-place).max(0) as usize);
        }
        let digits = units.abs().max(1.0).log10().floor() as usize;
        format!("{number:.digits$e}")
    })
}

#[cfg(test)]
mod tests {
    use super::with_bar;

    #[test]
    fn a_value_shows_only_the_digits_that_its_bar_supports() {
        assert_eq!(with_bar(132.35745095, 6.1e-5), ["132.35745", "0.00007"]);
        assert_eq!(with_bar(132.35745095, 1.21e-3), ["132.3575", "0.0013"]);
        assert_eq!(with_bar(-1.638254e-7, 4.1e-12), ["-1.63825e-7", "5e-12"]);
        assert_eq!(with_bar(-1e-9, 0.45), ["0.0", "0.5"]);
        assert_eq!(with_bar(1234.5, 330.0), ["1200", "400"]);
    }
}
