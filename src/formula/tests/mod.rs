use super::{Program, Scope};
use crate::geometry::Point;
use crate::testing::{assert_close, seeded};
use proptest::prelude::*;

const AT: Point = Point::new(0.3, 0.7, 0.2);

/// The value and the derivative along x.
fn evaluate(text: &str, at: Point) -> Result<[f64; 2], crate::error::Fault> {
    let mut scope = Scope::new();
    let formula = scope.parse(text)?;
    let slope = scope.graph.derivative(formula, 0);
    Ok(Program::new(&scope.graph, &[formula, slope]).evaluate(&[at])[0])
}

#[test]
fn precedence_and_spellings() {
    for (text, value) in [
        ("-x^2", -0.09),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("1 - 2 - 3", -4.0),
        ("8/4/2", 1.0),
        ("2*-3", -6.0),
        ("min(3, 1, 2) + max(y)", 1.7),
        ("1e-3 + .5 + 2. + 1E+1", 12.501),
        ("−x² × π", -0.09 * std::f64::consts::PI),
        ("atan2(1, -1)/pi + log(e)", 1.75),
        ("sign(-x) + pow(2, 3) + ln(e) + log10(1000) + sign(0)", 11.0),
        (
            "if(x < y, 1, 2) + if(x >= 0.3, 10, 20) + if(x > 0.3, 100, 200)",
            211.0,
        ),
        ("if(x > 1 and y > 0 or z <= 0.2, 1, 2)", 1.0),
        ("if(x > 1 and (y > 0 or z ≤ 0.2), 1, 2)", 2.0),
        ("(0.5 < x < 1) + 2*(0 < x < 1) + 4*(1 > y > x)", 6.0),
        ("1 + x < 2*y", 1.0),
        (
            "if(x < 0, sqrt(-x), 3) + (x < 0 and sqrt(-x) < 1) + (x > 0 or 1/0 < 1)",
            4.0,
        ),
    ] {
        assert_close(evaluate(text, AT).unwrap()[0], value, 1e-14);
    }
}

#[test]
fn derivatives_match_differences() {
    let functions = "sin cos tan asin acos atan sinh cosh tanh exp log ln log10 sqrt abs"
        .split(' ')
        .map(|name| format!("{name}(x*y + x^2)"));
    let others = [
        "x^y",
        "pow(x, y) + sign(x)",
        "if(x < y, x^2, sqrt(-x)) + if(x > y, 1, x^3)",
        "y^x",
        "x^x",
        "y/x",
        "atan2(x, y*x^2)",
        "min(x, y, 2*x)",
        "max(x^2, -y)",
        "abs(-x)",
        "(x - 1)^3",
        "sqrt(max(0, x - 1))+x",
    ];
    for text in functions.chain(others.map(String::from)) {
        let [left, right] =
            [-1e-6, 1e-6].map(|step| evaluate(&text, AT + Point::X * step).unwrap()[0]);
        assert_close(evaluate(&text, AT).unwrap()[1], (right - left) / 2e-6, 1e-7);
    }
}

#[test]
fn no_choice_hides_an_undefined_value() {
    for text in [
        "min(1, sqrt(-x))",
        "if(sqrt(-x) > 0, 1, 2)",
        "sign(log(-x))",
        "sqrt(-x) <= 0 or 1",
    ] {
        assert!(evaluate(text, AT).unwrap()[0].is_nan(), "{text}");
    }
}

#[test]
fn a_case_may_define_the_names_of_newer_functions() {
    let mut scope = Scope::new();
    for (name, value) in [
        ("sign", 2.0),
        ("if", 3.0),
        ("and", 5.0),
        ("order", 7.0),
        ("pow", 11.0),
    ] {
        let value = scope.graph.number(value);
        scope.define(name, value).unwrap();
    }
    let formula = scope
        .parse("sign*if*and*order*pow*sign(-if) + (and and order)")
        .unwrap();
    assert_eq!(scope.graph.constant(formula), Some(-2309.0));
}

#[test]
fn only_a_near_name_is_suggested() {
    for text in ["erf(x)", "floor(x)", "w", "mod(x, 2)"] {
        let error = evaluate(text, AT).unwrap_err().to_string();
        assert!(!error.contains("did you mean"), "{error}");
    }
}

#[test]
fn mistakes_name_their_place_and_cause() {
    for (text, message) in [
        ("2x", "character 2: an operator such as `*` is missing"),
        ("sinn(x)", "unknown name `sinn`; did you mean `sin`?"),
        ("(x + 1", "expected an operator or `)`"),
        ("0,5", "decimals are written with a point"),
        ("sin(x, y)", "takes one argument"),
        ("if(x, 1)", "a condition and two values"),
        ("if(x == 1, 1, 2)", "character 6: the comparisons are"),
        ("x > 0 && y > 0", "joined by `and` and `or`"),
        ("", "the formula ends"),
        (&"(".repeat(500), "nested deeper than the limit of 200"),
        (&"-".repeat(500), "nested deeper"),
        (&"1+".repeat(20_000), "longer than the limit of 20000"),
    ] {
        let error = evaluate(text, AT).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn any_text_gives_a_value_or_an_error_with_a_place(text in "(sin|min|atan2|pi|if|and|or|[xy0-9e.(),+*/^<>= −²é-]){0,30}") {
        if let Err(error) = evaluate(&text, AT) {
            prop_assert!(error.to_string().contains("at character"));
        }
    }

    #[test]
    fn polynomials_evaluate_as_written(a in -9.0..9.0f64, b in -9.0..9.0f64, n in 0..6i32) {
        let [value, slope] = evaluate(&format!("{a} - {b}*x^{n}/y"), AT).unwrap();
        prop_assert!((value - (a - b * AT.x.powi(n) / AT.y)).abs() < 1e-12);
        prop_assert!((slope + b * f64::from(n) * AT.x.powi(n - 1) / AT.y).abs() < 1e-12);
    }
}

#[test]
fn a_second_derivative_is_right_where_the_inner_slope_vanishes() {
    for (text, expected) in [
        ("sqrt(1 + x^2)", 1.0),
        ("(1 + x^2)^1.5", 3.0),
        ("sqrt(x^2)^3", 0.0),
    ] {
        let mut scope = Scope::new();
        let formula = scope.parse(text).unwrap();
        let slope = scope.graph.derivative(formula, 0);
        let curvature = scope.graph.derivative(slope, 0);
        let found = Program::new(&scope.graph, &[curvature]).evaluate::<1>(&[Point::ZERO]);
        assert_eq!(found, [[expected]], "{text}");
    }
}
