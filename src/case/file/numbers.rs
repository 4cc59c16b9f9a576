//! Numbers and choices, as people type them in options.

use crate::error::{Result, refuse, suggestion};

pub(crate) fn choice<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T> {
    match choices
        .iter()
        .find(|choice| choice.0.eq_ignore_ascii_case(text.trim()))
    {
        Some(choice) => Ok(choice.1),
        None => refuse!(
            "unknown value `{text}`{}",
            suggestion(text, choices.iter().map(|choice| choice.0))
        ),
    }
}

pub(crate) fn number(text: &str) -> Result<f64> {
    match text
        .trim()
        .replace(['−', '–'], "-")
        .replace('_', "")
        .parse::<f64>()
    {
        Ok(value) if value.is_finite() => Ok(value),
        _ if text.contains(',') => {
            refuse!(
                "`{text}` is not a number; write decimals with a point, and thousands with nothing"
            )
        }
        _ => refuse!("`{text}` is not a number"),
    }
}

pub(crate) fn numbers(text: &str) -> Result<Vec<f64>> {
    text.trim()
        .trim_start_matches(['(', '['])
        .trim_end_matches([')', ']'])
        .split(',')
        .map(number)
        .collect()
}

pub(crate) fn count(text: &str) -> Result<usize> {
    match number(text)? {
        value if value >= 0.0 && value.fract() == 0.0 => Ok(value as usize),
        _ => refuse!("`{text}` is not a whole number of 0 or more"),
    }
}
