//! Bodies of revolution.

use super::{elements, on, order};
use crate::Case;
use crate::testing::{assert_close, last};
use std::f64::consts::PI;

fn case(text: &str) -> Case {
    Case::parse(&format!("axisymmetric = true\n{text}")).unwrap()
}

/// A ball of radius 1 in a container of radius 4, whose wall moves.
fn concentric(ball: &str) -> Case {
    case(&format!(
        "[mesh]\noutline = [{{ at = [-4, 0] }}, {{ at = [-1, 0], through = [0, 1], boundary = 'ball' }}, {{ at = [1, 0] }},\
         {{ at = [4, 0], through = [0, 4], boundary = 'container' }}]\n[boundary]\ncontainer.velocity = [1, 0]\n{ball}"
    ))
}

#[test]
fn every_element_has_its_order_up_to_the_axis_and_an_honest_estimator() {
    // From Stokes's stream function r² exp(x) cos(r²).
    let case = case(
        "viscosity = 0.5\n[mesh]\nsize = 0.5\nrectangle = [[0, 0], [1, 1]]\n[exact]\n\
         velocity = ['2*exp(x)*(cos(y^2) - y^2*sin(y^2))', '-y*exp(x)*cos(y^2)']\npressure = 'sin(x + y^2)'",
    );
    assert_eq!(case.warnings, [""; 0]);
    for (element, k, r) in elements() {
        let found = order(&case, &format!("element={element} refine=regular levels=3"));
        assert!(found > k.min(r + 1) as f64 - 0.25, "{element}: {found}");
    }
    for options in [
        "element=P1P1",
        "element=P3P3",
        "norm=slender",
        "solver=paper",
    ] {
        let level = last(&case, &format!("{options} levels=6"));
        let effectivity = level.estimator().unwrap() / level.errors.unwrap().dg;
        assert!(
            (0.2..1.0).contains(&effectivity),
            "{options}: {effectivity}"
        );
    }
}

#[test]
fn a_pipe_and_an_annulus_carry_their_flow() {
    let pipe = case(
        "[mesh]\nrectangle = [[0, 0], [10, 1]]\n[boundary]\nleft.inflow = 'pi/8'\nright.pressure = 0",
    );
    for options in [
        "norm=paper",
        "norm=slender",
        "element=DG2",
        "element=P2P1 galerkin=true",
    ] {
        let level = last(&pipe, &format!("{options} levels=0 solver_tolerance=1e-13"));
        assert_close(on(&level, "right").flux, PI / 8.0, 1e-7);
        assert_close(on(&level, "left").pressure, 10.0, 1e-7);
        assert_close(on(&level, "bottom").pressure, 5.0, 1e-7);
        assert_close(on(&level, "top").force[0], 10.0 * PI, 1e-7);
    }
    let annulus = case(
        "[mesh]\nrectangle = [[0, 1], [2, 2]]\n[boundary]\nleft.inflow = 1\nright.pressure = 0",
    );
    let conductance = PI / 8.0 * (15.0 - 9.0 / 2f64.ln()) / 2.0;
    assert_close(
        on(&last(&annulus, "element=P4P4 levels=0"), "left").pressure,
        1.0 / conductance,
        1e-6,
    );
}

#[test]
fn a_ball_and_a_bubble_have_their_drag() {
    for (ball, drag) in [("", 39.677152), ("ball.slip = true", 20.0963946)] {
        let level = last(&concentric(ball), "element=P4P4 theta=0.6 max_dofs=8000");
        assert_close(on(&level, "ball").force[0], drag, 1e-5);
        assert_close(on(&level, "container").force[0], -drag, 1e-5);
        assert_eq!(on(&level, "ball").force[1], 0.0);
    }
}

#[test]
fn mistakes_about_the_axis_are_named() {
    let error =
        Case::parse("axisymmetric = true\n[mesh]\nrectangle = [[0, -1], [1, 1]]").unwrap_err();
    assert!(
        error
            .to_string()
            .contains("line 1: axisymmetric: y is the distance from the axis")
    );
    let case = case("[mesh]\nrectangle = [[0, 0], [1, 1]]\n[boundary]\nbottom.velocity = [1, 0]");
    assert!(case.warnings[0].contains("lies on the axis"));
}

#[test]
fn the_built_in_spheres_have_their_drag() {
    for (name, body, drag) in [
        ("stokes", "sphere", 6.0 * PI),
        ("bubble", "bubble", 4.0 * PI),
        ("sphere", "sphere", -112.1053634),
    ] {
        let level = last(&Case::load(name).unwrap(), "");
        assert_close(on(&level, body).force[0], drag, 1e-4);
    }
}

#[test]
fn a_bubble_converges_at_full_order_where_its_curved_surface_meets_the_axis() {
    let case = Case::load("bubble").unwrap();
    for (element, full) in [("P1P1", 1.0), ("P2P2", 2.0), ("P3P2", 3.0)] {
        let found = order(&case, &format!("element={element} refine=regular levels=2"));
        assert!(found > full - 0.25, "{element}: {found}");
    }
}
