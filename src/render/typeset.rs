//! Numbers and symbols as they are set in the window and in pictures.

use crate::digits::rounded;
pub(crate) use crate::digits::{count, number, percent};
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

/// As [`number`], with commas between thousands.
pub(crate) fn grouped(value: f64, digits: usize) -> String {
    match rounded(value, digits) {
        value @ 1e3..1e6 => count(value as usize),
        value => number(value, digits),
    }
}
