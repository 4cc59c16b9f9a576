use crate::digits::with_bar;

#[test]
fn a_value_shows_only_the_digits_that_its_bar_supports() {
    assert_eq!(with_bar(132.35745095, 6.1e-5), ["132.35745", "0.00007"]);
    assert_eq!(with_bar(132.35745095, 1.21e-3), ["132.3575", "0.0013"]);
    assert_eq!(with_bar(-1.638254e-7, 4.1e-12), ["-1.63825e-7", "5e-12"]);
    assert_eq!(with_bar(-1e-9, 0.45), ["0.0", "0.5"]);
    assert_eq!(with_bar(1234.5, 330.0), ["1200", "400"]);
}
