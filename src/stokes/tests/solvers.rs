//! Iterations, tolerances and units.

use super::{elements, smooth};
use crate::Case;
use crate::testing::{assert_close, last, levels, reference};

#[test]
fn other_units_give_the_same_run_scaled() {
    let run = |length: f64, viscosity: f64, options: &str| {
        let shape = "rectangle = [[0, 0], ['3*L', 'L']]\n[[mesh.hole]]\ncircle = { center = ['L', 'L/2'], radius = 'L/5', boundary = 'post' }";
        let flow = "[boundary.left]\nvelocity = ['y/L*(1 - y/L)', 0]\n[boundary.right]\ntraction = ['-nu/L', 0]";
        let text = format!(
            "viscosity = {viscosity:e}\nforce = [0, 'nu/L^2']\n[define]\nL = {length:e}\n[mesh]\n{shape}\n{flow}"
        );
        let level = last(&Case::parse(&text).unwrap(), options);
        let pressure = level
            .evaluate(&[0.4 * length, 0.5 * length])
            .unwrap()
            .pressure
            * length
            / viscosity;
        (
            level.cells(),
            level.iterations(),
            [
                level.estimator().unwrap_or(0.0) / viscosity.sqrt(),
                pressure,
                level.boundaries()[4].force[0] / viscosity,
            ],
        )
    };
    for options in [
        "levels=4",
        "levels=1 solver=paper",
        "levels=0 element=DG2",
        "levels=1 beta=3",
        "levels=2 element=P2P0",
    ] {
        let plain = run(1.0, 1.0, options);
        for scaled in [
            run(1e-6, 1.0, options),
            run(1.0, 1e9, options),
            run(1e-6, 1e-9, options),
        ] {
            assert!(
                scaled.0 == plain.0 && scaled.1.abs_diff(plain.1) <= 1 + plain.1 / 10,
                "{options}: {scaled:?}, {plain:?}"
            );
            (0..3).for_each(|i| assert_close(scaled.2[i], plain.2[i], 1e-5));
        }
    }
}

#[test]
fn iterations_stay_bounded_on_graded_meshes_and_in_long_channels() {
    let channel = |length: u32| {
        let flow =
            "[boundary.left]\nvelocity = ['sin(pi*y)^2', 0]\n[boundary.right]\ntraction = [0, 0]";
        Case::parse(&format!(
            "[mesh]\nrectangle = [[0, 0], [{length}, 1]]\nsize = 0.5\n{flow}"
        ))
        .unwrap()
    };
    for (case, last_level) in [
        (channel(40), 4),
        (channel(400), 1),
        (Case::load("lshape").unwrap(), 22),
    ] {
        for (element, ..) in elements() {
            let stop = if element.starts_with('D') {
                "levels=1".into()
            } else {
                format!("levels={last_level} max_dofs=30000")
            };
            let most = levels(&case, &format!("element={element} {stop}"))
                .iter()
                .map(|level| level.iterations())
                .max()
                .unwrap();
            assert!(most <= 30, "{element} on {}: {most}", case.title);
        }
    }
}

#[test]
fn high_orders_take_few_iterations_at_a_curved_wall_and_an_axis() {
    for (name, most) in [("cylinder", 9), ("sphere", 13)] {
        let case = Case::load(reference(&format!("digits/{name}.toml"))).unwrap();
        let run = levels(&case, "element=hp goal=force_body_x goal_tolerance=1e-9");
        let iterations: Vec<usize> = run.iter().map(|level| level.iterations()).collect();
        assert!(
            iterations.iter().all(|&count| count <= most),
            "{name}: {iterations:?}"
        );
    }
}

#[test]
fn the_papers_solver_grows_less_than_twofold_over_three_refinements() {
    for element in ["P1P1", "P2P2", "P3P2"] {
        let iterations: Vec<usize> = levels(
            &smooth(),
            &format!("element={element} solver=paper refine=uniform levels=3"),
        )
        .iter()
        .map(|l| l.iterations())
        .collect();
        assert!(
            iterations[3] < 2 * iterations[0],
            "{element}: {iterations:?}"
        );
    }
}

#[test]
fn the_default_tolerance_leaves_the_estimator_and_the_errors_right() {
    for (name, options) in [
        ("smooth", "P2P2 levels=3"),
        ("smooth", "P4P4 levels=2"),
        ("smooth", "P3P0 levels=2"),
        ("lshape", "P3P3 levels=2"),
        ("smooth-3d", "P2P2 levels=1"),
    ] {
        let run = |more: &str| {
            last(
                &Case::load(name).unwrap(),
                &format!("refine=uniform element={options} {more}"),
            )
        };
        let tight = run("solver_tolerance=0");
        for loose in [run(""), run("solver=paper")] {
            assert_close(loose.estimator().unwrap(), tight.estimator().unwrap(), 1e-3);
            crate::adapt::Measure::ALL.iter().for_each(|norm| {
                assert_close(norm.of(&loose).unwrap(), norm.of(&tight).unwrap(), 1e-2)
            });
        }
    }
}

#[test]
fn a_small_penalty_is_solved_in_few_iterations() {
    let run = |solver: &str| last(&smooth(), &format!("penalty=0.05 levels=0 solver={solver}"));
    assert!(run("auto").iterations() <= 30);
    assert_close(
        run("auto").estimator().unwrap(),
        run("paper").estimator().unwrap(),
        1e-4,
    );
}
