//! Features taken two or three at a time, held against closed forms and against a shift of the period.

use crate::Case;
use crate::testing::{last, reference};
use std::f64::consts::PI;

fn with_bar(case: &Case, goal: &str) -> (f64, f64) {
    let level = last(
        case,
        &format!("element=hp goal={goal} goal_tolerance=1e-5 max_dofs=15000"),
    );
    let goal = level.goal().unwrap();
    (goal.value, goal.error.unwrap())
}

#[test]
fn each_pair_has_a_small_bar_that_holds_its_closed_form() {
    // The resistances of concentric layers add up, and a slip length is one more layer.
    let round_a_shaft = ((1.0 - 1.0 / 2.25) / 20.0 + (1.0 / 2.25 - 1.0 / 4.0)) / (4.0 * PI);
    let round_a_ball = ((1.0 - 1.0 / 8.0) / 20.0 + (1.0 / 8.0 - 1.0 / 27.0)) / (8.0 * PI);
    let with_slip = (1.0 - 1.0 / 27.0 + 3.0 * 0.2) / (8.0 * PI);
    let brinkmans_drag = 6.0 * PI * (1.0 + 2.0 + 4.0 / 9.0);
    for (name, goal, truth) in [
        ("shaft-in-layers", "spin_shaft", 7.0 * round_a_shaft),
        ("swirl-in-layers", "torque_ball", -1.0 / round_a_ball),
        ("swirl-with-slip", "torque_ball", -1.0 / with_slip),
        ("free-swirl-with-slip", "spin_ball", 2.0 * with_slip),
        ("swirl-in-a-period", "torque_bottom", -0.7 * 16.0 * PI / 3.0),
        (
            "porous-period",
            "flux_right",
            0.005 * (1.0 - 5f64.tanh() / 5.0),
        ),
        (
            "sphere-in-a-porous-medium",
            "velocity_ball_x",
            1.0 / brinkmans_drag,
        ),
        ("buoyant", "velocity_disc_y", 0.0),
        ("slip-period-3d", "flux_right", 1.0 / 6.0),
        ("cut-3d", "flux_right", 0.035_144_253_738_8),
    ] {
        let case = Case::load(reference(&format!("pairs/{name}.toml"))).unwrap();
        let (value, bar) = with_bar(&case, goal);
        assert!(
            (value - truth).abs() <= bar,
            "{name}: {value} ± {bar} misses {truth}"
        );
        assert!(bar < 1e-4 * truth.abs() + 1e-12, "{name}: {bar}");
    }
}

#[test]
fn a_drop_a_plate_or_a_free_body_may_stand_anywhere_along_a_period() {
    let drop = "mesh.region = [{ name = 'drop', circle = { center = ['a', 0.4], radius = 0.25 } }]\nregion.drop.viscosity = 50";
    let plate =
        "mesh.plate = [{ line = [{ at = ['a - 0.25', 0.4] }, { at = ['a + 0.25', 0.6] }] }]";
    let bead = "mesh.hole = [{ circle = { center = ['a', 0.4], radius = 0.2, boundary = 'bead' } }]\n\
        boundary.bead.free = true\nboundary.top.slip = true";
    for (figure, goal, aside) in [
        (drop, "flux_right", 0.95),
        (plate, "flux_right", 0.9),
        (bead, "spin_bead", 0.27),
    ] {
        let at = |place: f64| {
            let text = format!(
                "define.a = {place}\nmesh.rectangle = [[0, 0], [1, 1]]\n\
                 boundary.right = {{ periodic = 'left', pressure_drop = 1 }}\n{figure}"
            );
            with_bar(&Case::parse(&text).unwrap(), goal)
        };
        let [(middle, bar), (shifted, its_bar)] = [0.5, aside].map(at);
        assert!(
            (middle - shifted).abs() <= bar + its_bar,
            "{figure}: {middle}, {shifted}"
        );
        assert!(
            bar + its_bar < 1e-3 * middle.abs(),
            "{figure}: {bar}, {its_bar}"
        );
    }
}

#[test]
fn a_wall_that_slips_has_the_viscosity_of_the_fluid_at_it() {
    let couette = "viscosity = 'exp(2*y)'\nmesh.rectangle = [[0, 0], [1, 1]]\n\
        boundary = { right.periodic = 'left', top.velocity = [1, 0], bottom.slip_length = 0.5 }";
    let shaft = "viscosity = 'x^2 + y^2'\nmesh.circle = { center = [0, 0], radius = 1 }\n\
        mesh.hole = [{ circle = { center = [0, 0], radius = 0.5, boundary = 'shaft' } }]\n\
        boundary.shaft = { free = true, torque = 1, slip_length = 0.1 }";
    // The rate of turning falls by 1 / (2π ν r³) for each unit of r, and the slip length is one more layer.
    let spin = (15.0 / 4.0 + 0.1 * 32.0) / (2.0 * PI);
    for (text, goal, truth) in [
        (couette, "force_top_x", -1.0 / (1.0 - (-2f64).exp() / 2.0)),
        (shaft, "spin_shaft", spin),
    ] {
        let (value, bar) = with_bar(&Case::parse(text).unwrap(), goal);
        assert!(
            (value - truth).abs() <= bar && bar < 1e-4,
            "{value} ± {bar} misses {truth}"
        );
    }
}

#[test]
fn the_bar_of_a_body_that_all_but_spins_freely_has_its_round_off() {
    let text = "mesh.circle = { center = [0, 0], radius = 1 }\n\
        mesh.hole = [{ circle = { center = [0, 0], radius = 0.5, boundary = 'disc' } }]\n\
        boundary.disc = { free = true, torque = 1, slip_length = 1e5 }";
    let (value, bar) = with_bar(&Case::parse(text).unwrap(), "spin_disc");
    assert!(
        (value - (3.0 + 16e5) / (4.0 * PI)).abs() <= bar,
        "{value} ± {bar}"
    );
}

#[test]
fn a_developed_swirl_passes_a_pressure_in_the_stress_form() {
    let text = "axisymmetric = true\nmesh.rectangle = [[0, 0.5], [2, 1]]\n\
        mesh.region = [{ name = 'film', rectangle = [[0, 0.5], [2, 0.75]] }]\nregion.film.viscosity = 3\n\
        boundary = { left.pressure = 1, right.pressure = 0, top.velocity = [0, 0, 1] }";
    let resistance = ((4.0 - 16.0 / 9.0) / 3.0 + (16.0 / 9.0 - 1.0)) / (4.0 * PI);
    let (value, bar) = with_bar(&Case::parse(text).unwrap(), "torque_bottom");
    assert!((value - 2.0 / resistance).abs() <= bar, "{value} ± {bar}");
}
