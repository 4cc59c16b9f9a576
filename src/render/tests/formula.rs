use crate::case::sharing::tex::{SYMBOLS, parse, symbols};
use crate::render::formula::{Formula, setter::family};
use crate::render::theme;
use egui::{Color32, FontFamily, FontId, Painter};

fn with_painter(check: impl Fn(&Painter)) {
    let context = egui::Context::default();
    theme::install(&context);
    let mut output = context.run_ui(egui::RawInput::default(), |ui| check(ui.painter()));
    output.textures_delta.clear();
}

#[test]
fn every_symbol_has_a_name_and_a_glyph() {
    for (_, names, signs) in SYMBOLS {
        assert_eq!(names.split(' ').count(), signs.chars().count(), "{names}");
    }
    with_painter(|painter| {
        for (name, sign, kind) in symbols() {
            let font = FontId::new(20.0, FontFamily::Name(family(kind).into()));
            assert!(
                painter.fonts_mut(|fonts| fonts.has_glyph(&font, sign)),
                "{name}"
            );
        }
    });
}

#[test]
fn limits_stand_below_and_scripts_beside() {
    with_painter(|painter| {
        let size = |source| Formula::new(painter, source, 20.0, Color32::BLACK).size();
        assert_eq!(size(r"\argmin_x").x, size(r"\argmin").x);
        assert!(size(r"\argmin_x").y > size(r"\argmin").y + 5.0);
        assert!(size(r"\int_x").x > size(r"\int").x);
        assert!(size(r"\frac{E}{E}").y > 2.0 * size("E").y);
        assert!(size("a-b").x > size("-ab").x + 5.0);
    });
}

#[test]
fn bad_formulas_are_refused_with_the_cause() {
    for (source, cause) in [
        (r"\thta", "theta"),
        ("x^", "lacks"),
        (r"\frac{1}", "lacks"),
        ("{x", "no `}`"),
        ("x}", "no `{`"),
        ("x_1_2", "two subscripts"),
        (r"\left( x", r"no `\right`"),
        (r"x \right)", r"no `\left`"),
        ("\theta", "single quotes"),
        ("x 😀", "cannot show"),
        ("x\\", "unknown command"),
        (&"{".repeat(500), "nested"),
    ] {
        let message = parse(source).unwrap_err().to_string();
        assert!(message.contains(cause), "{source}: {message}");
    }
}
