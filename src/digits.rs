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
