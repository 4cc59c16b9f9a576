//! Curved walls: patch tests, orders, and what is measured on them.

use super::{elements, order};
use crate::Case;
use crate::testing::{assert_close, in_bent_cube, last};
use std::f64::consts::PI;

const RING: &str = "[mesh]\nsize = 0.6\ncircle = { center = [0, 0], radius = 2, boundary = 'outer' }\n\
    [[mesh.hole]]\ncircle = { center = [0, 0], radius = 1, boundary = 'shaft' }\n";

/// The walls' velocities hold on the true circles only.
fn couette() -> Case {
    let physics = "[boundary]\nshaft.velocity = ['-y', 'x']\nouter.velocity = [0, 0]\n[exact]\n\
        velocity = ['-y*(4/(x^2 + y^2) - 1)/3', 'x*(4/(x^2 + y^2) - 1)/3']\npressure = 0";
    Case::parse(&format!("{RING}{physics}")).unwrap()
}

#[test]
fn every_element_reproduces_its_polynomials_in_a_ring() {
    for (element, k, r) in elements() {
        let exact =
            format!("[exact]\nvelocity = ['y^{k} + x', 'x^{k} - y']\npressure = '(x + 2*y)^{r}'");
        let case = Case::parse(&format!("{RING}{exact}")).unwrap();
        let level = last(
            &case,
            &format!("element={element} levels=0 solver_tolerance=1e-13"),
        );
        assert!(
            level.errors.unwrap().dg < 1e-7,
            "{element}: {:?}",
            level.errors
        );
    }
}

#[test]
fn polynomials_are_reproduced_in_space_and_under_refinement() {
    let case =
        in_bent_cube("[exact]\nvelocity = ['y^2 + x', 'z^2 - y', 'x*y']\npressure = 'x + 2*z'");
    for options in [
        "element=P2P2 levels=1 refine=uniform",
        "element=P3P1 levels=0",
        "element=DG2 levels=0",
    ] {
        let level = last(&case, &format!("{options} solver_tolerance=1e-13"));
        assert!(
            level.errors.unwrap().dg < 1e-7,
            "{options}: {:?}",
            level.errors
        );
    }
}

#[test]
fn plain_galerkin_is_as_exact_under_a_bent_lid_as_its_epsilon_allows() {
    let exact = "[exact]\nvelocity = ['y^2 + x', 'z^2 - y', 'x*y']\npressure = 'x + 2*z'";
    let flat = Case::parse(&format!(
        "[mesh]\nsize = 0.5\nbox = [[0, 0, 0], [1, 1, 1]]\n{exact}"
    ))
    .unwrap();
    let error = |case| {
        last(case, "element=P2P1 galerkin=true levels=0")
            .errors
            .unwrap()
            .dg
    };
    let [flat, bent] = [&flat, &in_bent_cube(exact)].map(error);
    assert!(
        bent < 10.0 * flat && flat < 1e-6,
        "{bent:e} against {flat:e}"
    );
}

#[test]
fn a_traction_and_a_force_act_on_the_true_shape() {
    // At rest under gravity, with the hydrostatic traction outside. The shaft feels Archimedes' force.
    let physics = "[boundary.outer]\ntraction = ['(y - 5)*x/2', '(y - 5)*y/2']";
    let case = Case::parse(&format!("force = [0, -1]\n{RING}{physics}")).unwrap();
    let level = last(&case, "levels=0 solver_tolerance=1e-13");
    assert!(level.fastest < 1e-9);
    let shaft = level
        .boundaries()
        .iter()
        .find(|result| result.name == "shaft");
    assert_close(shaft.unwrap().force[1], PI, 1e-9);
    assert_close(level.evaluate(&[1.2, 0.7]).unwrap().pressure, 4.3, 1e-9);
}

#[test]
fn a_bent_lid_is_pressed_by_the_fluid_under_it() {
    let level = last(
        &in_bent_cube("force = [0, 0, -1]"),
        "refine=uniform levels=1 solver_tolerance=1e-13",
    );
    let weight: f64 = level
        .boundaries()
        .iter()
        .map(|result| -result.force[2])
        .sum();
    assert_close(weight, 1.0 + 1.0 / 12.0 - 1.0 / 18.0, 1e-9);
    assert!(level.evaluate(&[0.5, 0.01, 1.12]).is_some());
    assert!(level.evaluate(&[0.01, 0.5, 0.925]).is_none());
}

#[test]
fn couette_flow_converges_at_full_order() {
    let case = couette();
    for (element, full) in [
        ("P1P1", 1.0),
        ("P2P1", 2.0),
        ("P3P3", 3.0),
        ("P4P4", 4.0),
        ("DG3", 3.0),
    ] {
        let found = order(&case, &format!("element={element} refine=regular levels=2"));
        assert!(found > full - 0.25, "{element}: {found}");
    }
    let level = last(&case, "element=P3P3 levels=8");
    assert!((0.2..1.0).contains(&(level.estimator().unwrap() / level.errors.unwrap().dg)));
}

#[test]
fn straight_cells_hold_any_element_to_the_order_of_a_polygon() {
    let found = order(
        &couette(),
        "element=P4P4 refine=regular levels=2 walls=straight",
    );
    assert!((1.3..1.7).contains(&found), "{found}");
}

#[test]
fn probes_see_the_true_walls() {
    let level = last(&couette(), "element=P4P4 levels=0");
    for step in 0..50 {
        let (sin, cos) = (0.13 * f64::from(step)).sin_cos();
        let speed = |r: f64| {
            level
                .evaluate(&[r * cos, r * sin])
                .map(|at| at.velocity[0].hypot(at.velocity[1]))
        };
        assert_eq!([speed(0.9999), speed(2.0001)], [None; 2]);
        assert!((speed(1.0).unwrap() - 1.0).abs() < 1e-3);
        assert!(speed(2.0).unwrap() < 1e-3 && speed(1.9999).is_some());
    }
}
