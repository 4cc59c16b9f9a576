//! Keys in the wrong table.

use crate::Case;

fn with_definitions(top: &str, definitions: &str) -> Result<Vec<String>, String> {
    let text = format!("{top}\n[define]\n{definitions}\n[mesh]\nrectangle = [[0, 0], [1, 1]]");
    Case::parse(&text)
        .map(|case| case.warnings)
        .map_err(|error| error.to_string())
}

#[test]
fn a_viscosity_below_define_is_refused() {
    let error = with_definitions("", "viscosity = 1e-3").unwrap_err();
    assert!(
        error.contains("line 3: define.viscosity") && error.contains("at the top"),
        "{error}"
    );
}

#[test]
fn other_keys_below_define_are_named() {
    for (line, place) in [
        ("size = 0.1", "[mesh]"),
        ("theta = 0.5", "[run]"),
        ("levels = 3", "[run]"),
        ("velocity = 1", "[boundary.NAME]"),
    ] {
        let warnings = with_definitions("", line).unwrap();
        assert!(
            warnings[0].contains("line 3") && warnings[0].contains(place),
            "{warnings:?}"
        );
    }
    for line in ["force = [0, -1]", "title = 'My case'", "element = 'P3P3'"] {
        assert!(
            with_definitions("", line)
                .unwrap_err()
                .contains("it belongs")
        );
    }
}

#[test]
fn a_name_that_is_used_or_also_set_is_no_stray() {
    for (top, definitions) in [
        ("viscosity = 2", "viscosity = 3"),
        ("viscosity = 'viscosity'", "viscosity = 3"),
        ("force = ['theta', 0]", "theta = 'atan2(y, x + 1)'"),
        ("", "unused = 1"),
    ] {
        assert_eq!(with_definitions(top, definitions), Ok(Vec::new()));
    }
}

#[test]
fn a_long_definition_on_very_many_boundaries_is_refused() {
    let terms: Vec<String> = (1..1500).map(|i| format!("sin({i}*x)")).collect();
    let mut text = format!("[define]\ng = '{}'\n[mesh]\noutline = [", terms.join("+"));
    for side in 0..400 {
        let (y, x) = (f64::from(side) / 64.0).sin_cos();
        text += &format!("{{ at = [{x}, {y}], boundary = 'b{side}' }},");
    }
    text += "]\n[boundary]\n";
    text.extend((0..400).map(|side| format!("b{side}.velocity = ['g', 0]\n")));
    assert!(
        Case::parse(&text)
            .unwrap_err()
            .to_string()
            .contains("limit of 2000000 operations")
    );
}

#[test]
fn the_viscosity_by_another_name_and_a_cell_size_under_run_are_named() {
    for line in [
        "'ν' = 0.01",
        "mu = 0.01",
        "Viscosity = 0.01",
        "[run]\nsize = 0.05",
    ] {
        assert_eq!(with_definitions("", line).unwrap().len(), 1, "{line}");
    }
    let picture = "[run]\nsize = '800x600'\ntheme = 'dark'\nboundary = 'top'";
    assert!(with_definitions("", picture).unwrap().is_empty());
}
