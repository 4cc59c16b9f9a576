//! The licence notices.

use super::run;

#[test]
fn licences_are_printed_under_both_spellings() {
    let (status, text, errors) = run("licences");
    assert_eq!((status, errors.as_str()), (Some(0), ""));
    for part in [
        "The Inter Project Authors",
        "KaTeX",
        "UBUNTU FONT LICENCE",
        "* faer ",
        "Apache License",
    ] {
        assert!(text.contains(part), "{part}");
    }
    assert!(run("licenses").1 == text);
}
