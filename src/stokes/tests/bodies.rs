//! Free bodies, swirl, and walls that move and slip.

use super::on;
use crate::testing::{assert_bars_hold, assert_close, last, levels, reference, refusal};
use crate::{BodyMotion, Case, Level};
use std::f64::consts::PI;

const FINE: &str = "element=P3P3 theta=0.5 max_dofs=30000";

fn case(name: &str) -> Case {
    Case::load(reference(&format!("bodies/{name}.toml"))).unwrap()
}

fn motion<'a>(level: &'a Level, body: &str) -> &'a BodyMotion {
    on(level, body).motion.as_ref().unwrap()
}

#[test]
fn a_carried_disc_lags_and_spins_with_a_true_bar() {
    const SPIN: f64 = 0.343_116_32;
    let level = last(&case("rolling"), FINE);
    let BodyMotion { velocity, spin, .. } = motion(&level, "bead");
    assert_close(velocity[0], 0.734_604_89, 1e-4);
    assert_close(spin[0], SPIN, 1e-3);
    assert!(velocity[1].abs() < 1e-4 && on(&level, "bead").force[0].abs() < 1e-2);
    for element in ["element=P3P3 theta=0.6", "element=hp"] {
        let options = format!("{element} goal=spin_bead goal_tolerance=1e-4");
        assert_bars_hold(&levels(&case("rolling"), &options), SPIN, 1e-7);
    }
}

#[test]
fn a_heavy_disc_pushes_a_neutral_one_aside() {
    let level = last(&case("pair"), FINE);
    assert_close(motion(&level, "a").velocity[1], -0.676_874_47, 1e-4);
    assert_close(motion(&level, "b").velocity[0], 0.238_100_86, 1e-4);
    assert_close(motion(&level, "b").spin[0], 0.349_714_2, 1e-3);
}

#[test]
fn a_sphere_settles_and_swims_along_a_tube() {
    let level = last(&case("settling"), FINE);
    assert_close(motion(&level, "sphere").velocity[0], 1.0, 1e-4);
    assert_close(on(&level, "sphere").force[0], -112.105_363_4, 1e-4);
    let level = last(&case("squirmer"), FINE);
    assert_close(motion(&level, "swimmer").velocity[0], 0.527_494_76, 1e-4);
}

#[test]
fn a_torque_turns_a_free_shaft_as_couette_found() {
    // Between the radii a and b, ω = T (1/a² − 1/b² + 2 l / a³) / 4πν, with l the slip length.
    for (surface, slip_length) in [("", 0.0), ("slip_length = 0.25", 0.25)] {
        let case = Case::parse(&format!(
            "viscosity = 3\nmesh.circle = {{ center = [5, 1], radius = 2 }}\n\
             [[mesh.hole]]\ncircle = {{ center = [5, 1], radius = 1, boundary = 'shaft' }}\n\
             [boundary.shaft]\nfree = true\ntorque = 7\n{surface}"
        ));
        let run = levels(
            &case.unwrap(),
            "element=hp goal=spin_shaft goal_tolerance=1e-7",
        );
        let spin = 7.0 * (0.75 + 2.0 * slip_length) / (12.0 * PI);
        assert_bars_hold(&run, spin, 0.0);
        assert_close(run.last().unwrap().goal().unwrap().value, spin, 1e-7);
    }
}

#[test]
fn a_ball_in_space_moves_and_turns_under_a_force_and_a_torque() {
    let file = reference("meshes/shell-valid.msh");
    let case = Case::parse(&format!(
        "mesh.file = '{}'\nboundary.inner = {{ free = true, force = [0, 2, 0], torque = [0, 0, 5] }}",
        file.display()
    ));
    let level = last(&case.unwrap(), "element=P3P2 levels=0");
    let BodyMotion { velocity, spin, .. } = motion(&level, "inner");
    // The drag and the torque between spheres of the radii a and b, at unit speed and at unit spin.
    let [a, b] = [1.22, 2.22_f64];
    let r = a / b;
    let drag = 6.0 * PI * a * (1.0 - r.powi(5))
        / (1.0 - 2.25 * r + 2.5 * r.powi(3) - 2.25 * r.powi(5) + r.powi(6));
    let torque = 8.0 * PI * a.powi(3) / (1.0 - r.powi(3));
    assert_close(velocity[1], 2.0 / drag, 2e-2);
    assert_close(spin[2], 5.0 / torque, 2e-2);
    assert!(velocity[0].hypot(velocity[2]) < 1e-2 * velocity[1]);
}

#[test]
fn a_ball_that_turns_about_the_axis_has_its_true_torque() {
    let torque = -8.0 * PI * 27.0 / 26.0;
    let options = "element=P3P3 theta=0.6 goal=torque_ball goal_tolerance=1e-6";
    let run = levels(&case("swirl"), options);
    assert_bars_hold(&run, torque, 0.0);
    assert_close(run.last().unwrap().goal().unwrap().value, torque, 1e-6);

    let free = case("swirl")
        .text
        .replace("velocity = [0, 0, \"1*y\"]", "free = true\ntorque = 2");
    let level = last(
        &Case::parse(&free).unwrap(),
        "element=P3P3 theta=0.6 levels=6",
    );
    assert_close(motion(&level, "ball").spin[0], -2.0 / torque, 1e-4);
}

#[test]
fn a_moving_wall_that_slips_shears_less() {
    let level = last(&case("moving-slip-wall"), "levels=0 solver_tolerance=1e-13");
    assert_close(on(&level, "right").flux, 0.5 / 1.1, 1e-7);
}

#[test]
fn a_body_whose_motion_is_not_determined_is_refused() {
    for (centre, conditions, cause) in [
        ("[0, 0.8]", "disc.free = true", "fluid all round it"),
        (
            "[0, 0]",
            "disc = { free = true, slip = true }",
            "`slip_length`",
        ),
        (
            "[0, 0]",
            "disc = { free = true, pressure = 1 }",
            "does not go with",
        ),
        ("[0, 0]", "disc.force = [1, 0]", "free = true"),
        (
            "[0, 0]",
            "disc.free = true\nright.periodic = 'left'\ntop.periodic = 'bottom'",
            "nothing holds them",
        ),
    ] {
        let message = refusal(&format!(
            "mesh.rectangle = [[-2, -1], [2, 1]]\n\
             [[mesh.hole]]\ncircle = {{ center = {centre}, radius = 0.3, boundary = 'disc' }}\n\
             [boundary]\n{conditions}"
        ));
        assert!(message.contains(cause), "{conditions}: {message}");
    }
}
