//! Sides along formulas in t, and splines.

use crate::Case;
use crate::geometry::Point;
use crate::testing::{assert_close, levels};
use std::f64::consts::PI;

fn case(outline: &str) -> Result<Case, String> {
    let text = format!("[define]\nr = '1 + 0.3*cos(10*pi*t)'\n[mesh]\noutline = [{outline}]\n");
    Case::parse(&text).map_err(|error| error.to_string())
}

/// Points and unit normals all along the walls of level 0, each with the length that it stands for.
fn wall(case: &Case) -> Vec<(Point, Point, f64)> {
    const STEPS: usize = 400;
    let mut samples = Vec::new();
    for (cell, face, _) in case.mesh.boundary_faces() {
        let wall = case.mesh.wall(cell, face);
        let point = |i: f64| wall.point(&[1.0 - i / STEPS as f64, i / STEPS as f64, 0.0, 0.0]);
        let outwards = case.mesh.simplex(cell).normal(face);
        for i in (0..STEPS).map(|i| i as f64) {
            let across = (point(i + 1.0) - point(i)).cross(Point::Z);
            let normal = across.normalize() * across.dot(outwards).signum();
            samples.push((point(i + 0.5), normal, across.length()));
        }
    }
    samples
}

fn area(case: &Case) -> f64 {
    let parts = wall(case).into_iter();
    parts.map(|(x, n, length)| x.dot(n) * length / 2.0).sum()
}

#[test]
fn curves_enclose_their_true_areas() {
    let lid = "{ at = [1, 1] }, { at = [0, 1] }";
    let floor = |y: &str| format!("{{ curve = ['t', '{y}'] }}, {{ at = [1, 0] }}, {lid}");
    let shapes = [
        (
            "{ curve = ['2*cos(2*pi*t)', 'sin(2*pi*t)'] }".into(),
            2.0 * PI,
            150,
        ),
        // A name in [define] may be in t too.
        (
            "{ curve = ['r*cos(2*pi*t)', '-r*sin(2*pi*t)'] }".into(),
            1.045 * PI,
            900,
        ),
        // Its speed is infinite at t = 0.
        (
            "{ curve = ['t', 'sqrt(t)'] }, { at = [1, 1] }, { at = [1, 0] }".into(),
            2.0 / 3.0,
            400,
        ),
        // A corner within the curve costs no tiny cells.
        (floor("min(t/0.3, (1 - t)/0.7)/2"), 0.75, 400),
        (
            floor("0.01*exp(-((t - 0.377)/0.002)^2)"),
            1.0 - 2e-5 * PI.sqrt(),
            1500,
        ),
    ];
    for (outline, true_area, most_cells) in shapes {
        let case = case(&outline).unwrap();
        assert_close(area(&case), true_area, 3e-7);
        let cells = case.mesh.cells.len();
        assert!(cells < 2 * most_cells, "{outline}: {cells} cells");
    }
}

#[test]
fn an_ellipse_is_followed_closely_and_solved_at_full_order() {
    let text = "[define]\nf = '1 - x^2/4 - y^2'\nt = 7\n[mesh]\nsize = 0.7\n\
        outline = [{ curve = ['2*cos(2*pi*t)', 'sin(2*pi*t)'], boundary = 'wall' }]\n\
        [boundary.wall]\nvelocity = [0, 0]\n\
        [exact]\nvelocity = ['-4*y*f*exp(x)', '(x - f)*f*exp(x)']\npressure = 't*x*y'";
    let case = Case::parse(text).unwrap();
    for (point, ..) in wall(&case) {
        assert!((point.x.powi(2) / 4.0 + point.y.powi(2) - 1.0).abs() < 2e-8);
    }
    let levels = levels(&case, "element=P3P3 refine=uniform levels=2");
    let [coarse, fine] = [1, 2].map(|i| levels[i].errors.unwrap().dg);
    assert!((coarse / fine).log2() > 2.75, "{coarse} {fine}");
}

#[test]
fn a_spline_through_points_of_a_circle_nears_it_at_fourth_order() {
    let miss = |count: usize| {
        let point = |i| (2.0 * PI * i as f64 / count as f64).sin_cos();
        let entry = |(y, x)| format!("{{ at = [{x:?}, {y:?}], smooth = true }},");
        let outline: String = (0..count).map(point).map(entry).collect();
        let samples = wall(&case(&outline).unwrap()).into_iter();
        samples
            .map(|(x, ..)| (x.length() - 1.0).abs())
            .fold(0.0, f64::max)
    };
    assert!(miss(8) < 1.3e-3);
    assert_close(miss(8) / miss(16), 16.0, 0.15);
}

#[test]
fn a_smooth_point_has_no_corner_beside_splines_or_arcs() {
    let case = case(
        "{ at = [0, 0] }, { at = [2, -0.5], smooth = true }, \
         { at = [4, 0], through = [4.8, 1], smooth = true }, { at = [4, 2], smooth = true }, { at = [0, 2] }",
    );
    let samples = wall(&case.unwrap());
    let turn_at = |x, y| {
        let point = Point::new(x, y, 0.0);
        let near: Vec<_> = samples
            .iter()
            .filter(|s| s.0.distance(point) < 2e-3)
            .collect();
        assert!(near.len() >= 2, "the wall misses {point}");
        near.iter()
            .map(|s| s.1.distance(near[0].1))
            .fold(0.0, f64::max)
    };
    for (x, y) in [(2.0, -0.5), (4.0, 0.0), (4.0, 2.0)] {
        assert!(turn_at(x, y) < 0.01);
    }
    assert!(turn_at(0.0, 0.0) > 1.0);
}

#[test]
fn faulty_curves_are_refused_with_their_place_and_cause() {
    let closed =
        |y: &str| format!("{{ curve = ['t', '{y}'] }}, {{ at = [1, 0] }}, {{ at = [0, 9] }}");
    let faults = [
        (closed("x"), "cannot depend on x"),
        (closed("log(t)"), "not finite at t = 0"),
        (closed("if(0.3 < t < 0.6, 1, 0)"), "jumps at t = 0.3"),
        (closed("t"), "ends at [1.0, 1.0]"),
        (closed("sin(1e5*pi*t)"), "winds too much"),
        ("{ curve = [1, 2] }".into(), "no length"),
        ("{ curve = ['cos(2*pi*t)', 'sin(4*pi*t)'] }".into(), "crosses"),
        ("{ curve = ['cos(4*pi*t)', 'sin(4*pi*t)'] }".into(), "crosses"),
        ("{ curve = ['t', 0], at = [0, 0] }".into(), "does not go with"),
        ("{ at = ['r', 0] }".into(), "`t` is unknown here"),
        (
            "{ at = [0, 0], through = [1, 0.3], smooth = true }, { at = [2, 0], through = [1, -0.3] }".into(),
            "cannot be smooth",
        ),
    ];
    for (outline, cause) in faults {
        let error = case(&outline).unwrap_err();
        assert!(error.contains(cause), "{outline}: {error}");
        assert!(error.starts_with("case"), "{error}");
    }
}

#[test]
fn a_curve_along_the_axis_is_the_axis() {
    let pipe = |axis: &str| {
        let text = format!(
            "axisymmetric = true\n[mesh]\noutline = [{{ {axis} }}, {{ at = [3, 0], boundary = 'out' }}, {{ at = [3, 1] }}, \
             {{ at = [0, 1], boundary = 'in' }}]\n[boundary]\nin.inflow = 1\nout.pressure = 0"
        );
        let level = crate::testing::last(&Case::parse(&text).unwrap(), "levels=0");
        level.boundary("in").unwrap().pressure
    };
    crate::testing::assert_close(pipe("curve = ['3*t', '0']"), pipe("at = [0, 0]"), 1e-8);
}

#[test]
fn a_hole_between_a_chord_and_its_arc_is_inside() {
    let with_hole_at = |radius: f64| {
        Case::parse(&format!(
            "[mesh]\ncircle = {{ center = [0, 0], radius = 1 }}\nsize = 0.6\n[[mesh.hole]]\n\
             circle = {{ center = ['{radius}*cos(pi/12)', '{radius}*sin(pi/12)'], radius = 0.005 }}"
        ))
    };
    with_hole_at(0.985).unwrap();
    assert!(
        with_hole_at(1.015)
            .unwrap_err()
            .to_string()
            .contains("outside the domain")
    );
}
