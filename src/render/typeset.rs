//! Numbers and symbols as they are set in the window and in pictures.

use crate::digits::{rounded, short};
use egui::text::{LayoutJob, TextFormat};
use egui::{Color32, FontId};

/// Text in which an underscore makes a single letter a subscript.
pub(crate) fn with_subscripts(text: &str, font: FontId, colour: Color32) -> LayoutJob {
    let mut job = LayoutJob::default();
    let plain = TextFormat::simple(font.clone(), colour);
    let low = TextFormat {
        font_id: FontId::new(0.74 * font.size, font.family),
        valign: egui::Align::BOTTOM,
        ..plain.clone()
    };
    let mut rest = text;
    while let Some((before, after)) = rest.split_once('_') {
        let so_far = &text[..text.len() - after.len() - 1];
        job.append(before, 0.0, plain.clone());
        rest = after;
        if is_subscript(so_far, after) {
            let (subscript, further) = after.split_at(after.ceil_char_boundary(1));
            job.append(subscript, 0.0, low.clone());
            rest = further;
        } else {
            job.append("_", 0.0, plain.clone());
        }
    }
    job.append(rest, 0.0, plain);
    job
}

/// Whether an underscore stands between single signs, as in E_K. A name such as max_dofs or force_a_x stays as it is.
fn is_subscript(before: &str, after: &str) -> bool {
    let in_name = |c: &char| c.is_alphanumeric() || *c == '_';
    let base = before.chars().rev().take_while(in_name).count();
    let goes_on = after.chars().nth(1);
    base <= 1 && !goes_on.is_some_and(|c| c.is_ascii_alphabetic() || c == '_')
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

/// A plane point, to a thousandth of the domain's extent or better.
pub(crate) fn place(point: crate::geometry::Point, extent: f64) -> String {
    place_in(2, point, extent)
}

/// With this many coordinates.
pub(crate) fn place_in(dim: usize, point: crate::geometry::Point, extent: f64) -> String {
    let unit = 10f64.powf(extent.log10().floor() - 3.0);
    let coordinates = point
        .to_array()
        .map(|c| number((c / unit).round() * unit, 12));
    format!("({})", coordinates[..dim].join(", "))
}

/// With commas between thousands.
pub(crate) fn count(value: usize) -> String {
    if value < 1000 {
        value.to_string()
    } else {
        format!("{},{:03}", count(value / 1000), value % 1000)
    }
}

/// As [`number`], with commas between thousands.
pub(crate) fn grouped(value: f64, digits: usize) -> String {
    match rounded(value, digits) {
        value @ 1e3..1e6 => count(value as usize),
        value => number(value, digits),
    }
}

pub(crate) fn percent(fraction: f64) -> String {
    format!(
        "{}\u{a0}%",
        short(100.0 * fraction, if fraction < 0.995 { 2 } else { 3 })
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_keep_their_underscores() {
        let set = |text| with_subscripts(text, FontId::default(), Color32::BLACK).text;
        assert_eq!(set("Σ E_K², e_u and u_x"), "Σ EK², eu and ux");
        for name in ["max_dofs", "for force_post_x", "flux_a", "force_a_y"] {
            assert_eq!(set(name), name);
        }
    }
}
