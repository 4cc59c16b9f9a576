//! High orders and hp, against values from other programs and exact flows.

use crate::geometry::Point;
use crate::testing::{assert_close, last, levels, open, reference, saved_bytes};
use crate::{Case, Level};

fn case(name: &str) -> Case {
    Case::load(reference(&format!("digits/{name}.toml"))).unwrap()
}

fn error(level: &Level) -> f64 {
    level.errors.unwrap().dg
}

/// The centre of the smallest cell.
fn finest_place(level: &Level) -> Point {
    let cells = (0..level.cells()).map(|cell| level.mesh.simplex(cell));
    cells
        .min_by(|a, b| a.diameter().total_cmp(&b.diameter()))
        .unwrap()
        .centre()
}

#[test]
fn a_tolerance_is_met_in_a_few_levels_and_every_bar_holds() {
    // The last figure is how well the truth is known.
    for (name, goal, tolerance, truth, doubt) in [
        ("cylinder", "force_body_x", 1e-10, 132.35745096111, 1e-11),
        ("sphere", "force_body_x", 1e-9, -112.1053634298, 1e-10),
        ("block", "force_body_x", 1e-7, 222.1862688, 1e-7),
        ("serpentine", "flux_outlet", 1e-7, 0.001829189373, 2e-12),
    ] {
        let run = levels(
            &case(name),
            &format!("goal={goal} goal_tolerance={tolerance}"),
        );
        let end = run.last().unwrap();
        assert!(end.settings.element.is_hp() && end.meets_tolerance() == Some(true));
        assert!(
            run.len() <= 6 && end.trial_dofs() < 60_000,
            "{name}: {end:?}"
        );
        for goal in run[2..].iter().map(|level| level.goal().unwrap()) {
            assert!(
                (goal.value - truth).abs() <= goal.error.unwrap() + doubt,
                "{name}: {goal}"
            );
        }
    }
}

#[test]
fn the_bar_of_a_needle_holds_at_high_orders() {
    let needle = Case::load(reference("trust/needle.toml")).unwrap();
    let run = levels(
        &needle,
        "goal=force_needle_x goal_tolerance=1e-8 max_dofs=20000",
    );
    for goal in run[2..].iter().map(|level| level.goal().unwrap()) {
        assert!(
            (goal.value + 1.81513).abs() <= goal.error.unwrap(),
            "{goal}"
        );
    }
}

#[test]
fn high_orders_keep_their_rates() {
    let case = case("high-orders");
    for (element, least) in [
        ("P5P5", 4.6),
        ("P6P5", 5.5),
        ("P7P7", 6.4),
        ("P8P8", 7.3),
        ("DG8", 7.3),
    ] {
        for norm in ["paper", "slender"] {
            let run = levels(
                &case,
                &format!("element={element} norm={norm} refine=regular levels=1"),
            );
            let order = (error(&run[0]) / error(&run[1])).log2();
            assert!(order > least, "{element}, {norm}: {order}");
        }
    }
}

#[test]
fn a_flow_of_degree_six_is_reproduced_in_space() {
    let text = "mesh = { box = [[0, 0, 0], [1, 1, 1]], size = 1 }
        exact = { velocity = ['y^6 + z^5*y', 'x^3*z^3', 'x^6'], pressure = 'x*y^2*z^3' }";
    let level = last(
        &Case::parse(text).unwrap(),
        "element=P6P6 levels=0 solver_tolerance=1e-13",
    );
    assert!(error(&level) < 1e-8);
}

#[test]
fn hp_grades_towards_a_corner_and_raises_the_rest() {
    let run = levels(&case("corner"), "element=hp theta=0.7 max_dofs=10000");
    let end = run.last().unwrap();
    assert!(error(end) < 2.5e-3 && finest_place(end).length() < 1e-4);
    for level in &run {
        assert!((0.15..1.0).contains(&(level.estimator().unwrap() / error(level))));
    }
    let order_at = |point| end.order_of(end.mesh.locate(point).unwrap().cell);
    assert!(order_at(finest_place(end)) <= 3 && order_at(Point::new(-0.2, 0.21, 0.0)) >= 5);
}

/// By then the pressure in the corner's cells is off by thousands, and elsewhere by a millionth.
#[test]
fn the_error_is_still_measured_after_thirty_halvings_at_a_corner() {
    let lshape = Case::load("lshape").unwrap();
    let run = levels(&lshape, "element=hp theta=0.9 max_dofs=45000");
    assert!(run.last().unwrap().diameters[0] < 1e-9);
    for level in &run[4..] {
        let effectivity = level.estimator().unwrap() / error(level);
        assert!(
            (0.2..0.4).contains(&effectivity),
            "{level:?}: {effectivity}"
        );
    }
}

/// The stiff half's pressure has a large error, which counts for little. It must not shift that of the soft half.
#[test]
fn the_estimator_follows_the_error_at_a_contrast_of_a_million() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/benchmarks/solcx.toml");
    for level in levels(&Case::load(path).unwrap(), "element=hp theta=0.9 levels=9") {
        let effectivity = level.estimator().unwrap() / error(&level);
        assert!(
            (0.15..1.0).contains(&effectivity),
            "{level:?}: {effectivity}"
        );
    }
}

#[test]
fn hp_finds_a_kink_in_the_data() {
    let text = "mesh = { rectangle = [[0, 0], [1, 1]], size = 0.5 }
        boundary.top.velocity = ['sin(pi*x)^4 * abs(x - 0.5)', 0]";
    let case = Case::parse(text).unwrap();
    let [hp, quadratic] = ["hp", "P2P2"]
        .map(|element| last(&case, &format!("element={element} theta=0.7 max_dofs=8000")));
    assert!(finest_place(&hp).distance(Point::new(0.5, 1.0, 0.0)) < 0.01);
    assert!(5.0 * hp.estimator().unwrap() < quadratic.estimator().unwrap());
}

#[test]
fn a_saved_run_keeps_each_cells_order() {
    let (case, options) = (case("cylinder"), "goal=force_body_x goal_tolerance=1e-5");
    let level = last(&case, options);
    let opened = open(&saved_bytes(&case, options))
        .unwrap()
        .levels
        .pop()
        .unwrap();
    assert!(level.orders().len() > 2);
    assert_eq!(
        (opened.orders(), opened.goal()),
        (level.orders(), level.goal())
    );
    assert_eq!(opened.evaluate(&[1.2, 0.3]), level.evaluate(&[1.2, 0.3]));
}

#[test]
fn hp_works_in_space() {
    let duct = Case::load(reference("goals/duct.toml")).unwrap();
    let level = last(&duct, "goal=flux_right goal_tolerance=1e-4");
    assert_close(level.goal().unwrap().value, 0.0351442537388, 1e-4);
}
