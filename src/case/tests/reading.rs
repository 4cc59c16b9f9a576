use crate::case::builtin;
use crate::case::options::Options;
use crate::testing::{last, mutated, open, seeded, settings};
use crate::{Case, Settings};
use proptest::prelude::*;

const CHANNEL: &str = "title = \"Kanal für Öl\"\n[mesh]\noutline = [\n{ at = [0, -1], boundary = \"Wand\" },\n{ at = [3, -1], boundary = \"aus\" },
{ at = [3, 1], boundary = \"Wand\" },\n{ at = [0, 1], boundary = \"Einlaß\" },\n]\n[boundary.\"Einlaß\"]\nvelocity = [\"1 - y^4\", 0]
[boundary.aus]\ntraction = [-1.0, 0]\n[run]\nlevels = 0\n";

#[test]
fn a_case_as_people_save_it_gives_the_same_result() {
    let wide = |unit: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{CHANNEL}")
            .encode_utf16()
            .flat_map(unit)
            .collect::<Vec<u8>>()
    };
    let typed = [
        format!("\u{feff}{CHANNEL}"),
        CHANNEL.replace('\n', "\r\n"),
        CHANNEL.replace('\n', "\r"),
        CHANNEL.replace('-', "−"),
        CHANNEL.replace(" = ", "\u{a0}=\u{a0}"),
        CHANNEL
            .replace("-1.0", "-1")
            .replace("levels = 0", "levels = 0.0"),
        CHANNEL
            .replace("boundary.aus", "boundary.AUS")
            .replacen("Wand", "wand", 1),
        CHANNEL.replace("\"aus\"", "“aus”"),
    ];
    let saved = [
        wide(u16::to_le_bytes, "\u{feff}"),
        wide(u16::to_be_bytes, "\u{feff}"),
        wide(u16::to_le_bytes, ""),
        encoding_rs::WINDOWS_1252.encode(CHANNEL).0.into(),
    ];
    let clean = last(&Case::parse(CHANNEL).unwrap(), "");
    for bytes in typed.map(String::into_bytes).into_iter().chain(saved) {
        let case = open(&bytes).unwrap().case;
        assert_eq!(
            (case.title(), last(&case, "").estimator()),
            ("Kanal für Öl", clean.estimator())
        );
    }
}

#[test]
fn mistakes_in_a_case_give_the_line_and_the_nearest_match() {
    for (right, wrong, message) in [
        (
            "title",
            "titel",
            "line 1: unknown key `titel`; did you mean `title`?",
        ),
        (
            "boundary.aus",
            "boundary.auss",
            "line 11: boundary.auss: unknown boundary `auss`; did you mean `aus`?",
        ),
        (
            "traction",
            "tracton",
            "line 12: unknown key `boundary.aus.tracton`; did you mean `traction`?",
        ),
        (
            "y^4",
            "yy^4",
            "line 10: boundary.Einlaß.velocity: in \"1 - yy^4\", at character 5: unknown name `yy`; did you mean `y`?",
        ),
        (
            "levels = 0",
            "max-dofs = 0",
            "line 14: unknown key `run.max-dofs`; did you mean `max_dofs`?",
        ),
        (
            "levels = 0",
            "theta = 1.5",
            "line 14: run.theta: theta must be above 0 and at most 1",
        ),
        ("levels = 0", "viscosity = 2", "it belongs at the top"),
        (
            "[3, 1]",
            "[3, \"x\"]",
            "line 6: mesh.outline.at: this value cannot depend on x",
        ),
        ("[3, 1]", "[3 1]", "line 6: "),
        (
            "[mesh]",
            "viscosity = -1\n[mesh]",
            "line 2: viscosity: must be positive",
        ),
        (
            "[mesh]",
            "[define]\nx = 1\n[mesh]",
            "line 3: define.x: `x` already has a meaning",
        ),
    ] {
        let error = Case::parse(&CHANNEL.replace(right, wrong))
            .unwrap_err()
            .to_string();
        assert!(error.contains(message), "{error}");
    }
    assert!(
        open(&vec![b'#'; 2_000_001])
            .err()
            .unwrap()
            .contains("larger than the limit of 2 MB")
    );
}

#[test]
fn settings_survive_as_text() {
    let case = Case::load("wedge").unwrap();
    let wanted = settings(
        &case,
        "element=p3p1 galerkin=true theta=0.123456789 focus=-1e-7,2,0.1 tolerance=1e-9 penalty=7 beta=3 solver=paper indicator=pressure",
    );
    for base in [Settings::default(), case.settings(), wanted.clone()] {
        assert_eq!(
            Options::between(&base, &wanted).applied_to(base.clone()),
            wanted
        );
        assert_eq!(
            Options::between(&wanted, &base).applied_to(wanted.clone()),
            base
        );
    }
}

#[test]
fn a_definition_that_needs_a_wrong_viscosity_blames_the_viscosity() {
    for (formula, message) in [
        ("2*nu", "case, line 1: viscosity: must be positive"),
        ("2*mu", "case, line 3: define.a: in"),
    ] {
        let text = format!("viscosity = -1\n[define]\na = '{formula}'");
        let error = Case::parse(&text).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_mangled_case_is_sound_or_is_refused_with_its_name(case in 0..9usize, edits in prop::collection::vec(any::<(usize, u8, u8)>(), 1..3)) {
        match Case::parse(&crate::files::text::decode(&mutated(builtin::CASES[case].1.as_bytes(), &edits)).0) {
            Ok(case) => prop_assert!(case.mesh.check().is_ok()),
            Err(error) => prop_assert!(error.to_string().starts_with("case"), "{error}"),
        }
    }
}

#[test]
fn an_apostrophe_does_not_end_curly_quotes() {
    let case = Case::parse("title = “Stokes’s box”\nmesh.rectangle = [[0, 0], [1, 1]]").unwrap();
    assert_eq!(case.title(), "Stokes’s box");
}
