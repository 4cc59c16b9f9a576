use crate::case::editing::defining::{Definition, defined};
use crate::case::parameters::{Assignment, parameters};

const CASE: &str = "title = 'a'\n[define]\n# the lid\na = -2 # its speed\naa = 'a^2 + 1e-3*b'\n\
    [mesh]\ncircle = { center = [0, 0], radius = 'aa', boundary = 'a' }\n[boundary.a]\nvelocity = ['-a*y', 'a*x']\n";

#[test]
fn a_parameter_is_added_renamed_and_removed_in_formulas_only() {
    let change = |text: &str, change| defined("case", text, &change);
    let add = |name: &str| {
        Definition::Add(Assignment {
            name: name.into(),
            value: 3.0,
        })
    };
    let text = change(CASE, add("b")).unwrap();
    assert!(
        text.contains("[define]\nb = 3\n# the lid\na = -2"),
        "{text}"
    );
    for taken in ["aa", "x", "sin", "nu", "two words"] {
        assert!(change(CASE, add(taken)).is_err(), "{taken}");
    }

    let a = parameters("case", &text).unwrap().remove(1);
    let renamed = change(&text, Definition::Rename(a.clone(), "spin".into())).unwrap();
    for part in [
        "title = 'a'",
        "# the lid\nspin = -2 # its speed",
        "spin^2 + 1e-3*b",
        "'aa', boundary = 'a'",
        "[boundary.a]",
        "-spin*y",
    ] {
        assert!(renamed.contains(part), "{part} in {renamed}");
    }
    let ranged = change(&text, Definition::SetRange(a.clone(), -3.0..=1.0)).unwrap();
    assert_eq!(
        parameters("case", &ranged).unwrap()[1].range,
        Some(-3.0..=1.0)
    );
    let removed = change(&text, Definition::Remove(a)).unwrap();
    assert!(removed.contains("(-2)^2") && parameters("case", &removed).unwrap().len() == 1);
}
