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

/// For an exponent written in digits, with or without a minus.
pub(crate) fn power_of_ten(exponent: &str) -> String {
    let raised = |c: char| {
        c.to_digit(10)
            .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize))
            .unwrap_or('⁻')
    };
    "10".chars().chain(exponent.chars().map(raised)).collect()
}

/// With a true minus sign, and powers of ten written as such.
pub(crate) fn number(value: f64, digits: usize) -> String {
    let text = short(value, digits);
    match text.split_once('e') {
        Some(("1", power)) => power_of_ten(power),
        Some((mantissa, power)) => format!("{mantissa}×{}", power_of_ten(power)),
        None => text,
    }
    .replace('-', "−")
}

/// With commas between thousands.
pub(crate) fn count(value: usize) -> String {
    if value < 1000 {
        value.to_string()
    } else {
        format!("{},{:03}", count(value / 1000), value % 1000)
    }
}

pub(crate) fn percent(fraction: f64) -> String {
    format!(
        "{}\u{a0}%",
        short(100.0 * fraction, if fraction < 0.995 { 2 } else { 3 })
    )
}
