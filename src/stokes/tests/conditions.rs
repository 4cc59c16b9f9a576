//! Pressures, inflows and walls that slip; the pressure and the torque of a boundary.

use super::{elements, on};
use crate::Case;
use crate::testing::{assert_close, last, settings};
use std::f64::consts::PI;

/// Of 6 by 1, at 30 degrees.
const OBLIQUE: &str = "[define]\nc = 'cos(pi/6)'\n[mesh]\noutline = [\
    { at = [0, 0], boundary = 'low' }, { at = ['6*c', 3], boundary = 'outlet' },\
    { at = ['6*c - 0.5', '3 + c'], boundary = 'high' }, { at = [-0.5, 'c'], boundary = 'inlet' }]\n[boundary]\n";
const RING: &str = "[mesh]\nsize = 0.6\ncircle = { center = [5, 1], radius = 2, boundary = 'outer' }\n\
    [[mesh.hole]]\ncircle = { center = [5, 1], radius = 1, boundary = 'shaft' }\n[boundary]\n";
const TURNING: &str = "shaft.velocity = ['1 - y', 'x - 5']\n";
const DUCT: &str =
    "[mesh]\nsize = 0.5\nbox = [[0, 0, 0], [2, 1, 1]]\n[boundary]\nright.pressure = 0\n";

fn case(parts: &[&str]) -> Case {
    Case::parse(&parts.concat()).unwrap()
}

#[test]
fn a_channel_has_its_flow_and_its_pressure_whatever_drives_it_and_however_its_walls_slip() {
    for (conditions, flux, drop) in [
        ("inlet.pressure = 100010", 1.0 / 12.0, 6.0),
        ("inlet.inflow = 2", 2.0, 144.0),
        ("inlet.inflow = -1\nlow.slip = true", -1.0, -18.0),
        (
            "inlet.inflow = 1.6\nlow.slip_length = 0.1\nhigh.slip_length = 0.1",
            1.6,
            72.0,
        ),
        (
            "inlet.pressure = 100010\nlow.slip = true\nhigh.slip_length = 0.5",
            1.0 / 3.0 + 0.5,
            6.0,
        ),
        ("inlet.inflow = 1\nhigh.velocity = ['c', 0.5]", 1.0, 36.0),
        (
            "inlet.inflow = 3\nlow.slip = true\nhigh.slip = true",
            3.0,
            0.0,
        ),
    ] {
        let case = case(&[OBLIQUE, "outlet.pressure = 100004\n", conditions]);
        assert_eq!(case.warnings, [""; 0]);
        for options in ["element=P2P1", "norm=paper", "element=DG2", "solver=paper"] {
            let level = last(&case, &format!("{options} levels=0 solver_tolerance=1e-13"));
            assert_close(on(&level, "outlet").flux, flux, 1e-8);
            assert_close(on(&level, "inlet").pressure - 100003.0, drop + 1.0, 1e-7);
            assert_close(on(&level, "outlet").pressure, 100004.0, 1e-12);
        }
    }
}

#[test]
fn every_element_converges_beside_a_wall_that_slips() {
    let text = "[mesh]\nrectangle = [[0, 0], [1, 1]]\nsize = 0.5\n[boundary]\nbottom.slip = true\nleft.slip = true\n\
        [exact]\nvelocity = ['sin(x)*cos(y)', '-cos(x)*sin(y)']\npressure = 'exp(x*y)'";
    for (element, k, r) in elements() {
        let order = super::order(
            &case(&[text]),
            &format!("element={element} refine=regular levels=3"),
        );
        assert!(order > k.min(r + 1) as f64 - 0.25, "{element}: {order}");
    }
}

#[test]
fn a_ring_with_a_free_outside_turns_as_a_solid() {
    for options in [
        "element=P1P1",
        "element=P3P3 norm=slender",
        "element=DG2",
        "solver=paper",
    ] {
        let level = last(
            &case(&[RING, TURNING, "outer.slip = true"]),
            &format!("{options} levels=0 solver_tolerance=1e-13"),
        );
        assert_close(level.evaluate(&[6.9, 1.0]).unwrap().velocity[1], 1.9, 1e-8);
        assert!(
            on(&level, "shaft").torque[0].abs() < 1e-7
                && on(&level, "outer").torque[0].abs() < 1e-7
        );
    }
}

#[test]
fn couettes_torque_is_that_of_the_full_stress() {
    // u = A r + B / r has the torque 4πB. With a slip length b outside, B = 1 / (3/4 + b/4).
    for (outer, b) in [("", 0.0), ("outer.slip_length = 0.5", 0.5)] {
        let level = last(
            &case(&["viscosity = 3\n", RING, TURNING, outer]),
            "element=P4P4 refine=regular levels=1",
        );
        let torque = 3.0 * 16.0 * PI / (3.0 + b);
        assert_close(on(&level, "shaft").torque[0], -torque, 1e-5);
        assert_close(on(&level, "outer").torque[0], torque, 1e-5);
    }
}

#[test]
fn the_torque_on_an_open_boundary_is_about_its_centroid() {
    // The shear stress on the top is x + x, and its normal stress is −p − 2.
    let exact = "[exact]\nvelocity = ['x*y', 'x^2/2 - y^2/2']\npressure = 'x^2'";
    let plane = case(&["[mesh]\nrectangle = [[0, 0], [2, 1]]\n", exact]);
    assert_close(
        on(&last(&plane, "levels=0"), "top").torque[0],
        4.0 / 3.0,
        1e-9,
    );
    // On the top of the box the stress is (2y, x, −p).
    let exact = "[exact]\nvelocity = ['y*z', 0, 'x*y']\npressure = 'x + 3*y'";
    let solid = case(&["[mesh]\nsize = 0.5\nbox = [[0, 0, 0], [1, 1, 1]]\n", exact]);
    let level = last(&solid, "levels=0");
    for (&found, expected) in on(&level, "top")
        .torque
        .iter()
        .zip([0.25, -1.0 / 12.0, 1.0 / 12.0])
    {
        assert_close(found, expected, 1e-9);
    }
}

#[test]
fn a_duct_gets_its_developed_profile() {
    let level = last(&case(&[DUCT, "left.inflow = 1"]), "element=P4P4 levels=0");
    assert_close(on(&level, "left").flux, -1.0, 1e-6);
    assert_close(on(&level, "left").pressure, 2.0 * 28.4542, 2e-3);
    let on_axis = level.evaluate(&[0.05, 0.5, 0.5]).unwrap();
    assert_close(on_axis.velocity[0], 2.09626, 5e-3);
    // With two sides that slip it is the flow between plates, here under a moving lid.
    let plates = "left.inflow = 1\nfront.slip = true\nback.slip = true\ntop.velocity = [1, 0, 0]";
    let level = last(&case(&[DUCT, plates]), "levels=0");
    assert_close(on(&level, "left").pressure, 12.0, 1e-5);
    assert_close(
        level.evaluate(&[1.0, 0.3, 0.5]).unwrap().velocity[0],
        1.25,
        1e-6,
    );
}

#[test]
fn only_a_fluid_that_is_driven_to_move_as_a_whole_is_refused() {
    let error = |parts: &[&str]| Case::parse(&parts.concat()).unwrap_err().to_string();
    assert!(
        error(&[
            "force = ['1 - y', 'x - 5']\n",
            RING,
            "shaft.slip = true\nouter.slip = true"
        ])
        .contains("free to turn about (5, 1)")
    );
    let plug = "inlet.pressure = 1\noutlet.pressure = 0\nlow.slip = true\nhigh.slip = true";
    assert!(error(&[OBLIQUE, plug]).contains("free to drift along (0.866, 0.5)"));
    assert!(
        error(&[RING, "shaft.inflow = 1\nouter.pressure = 0"]).contains("needs a flat section")
    );

    let walls = ["left", "right", "top", "bottom"]
        .map(|side| format!("boundary.{side}.slip = true\n"))
        .concat();
    let cell = "[mesh]\nrectangle = [[0, 0], [1, 1]]\n[exact]\nvelocity = ['sin(pi*x)*cos(pi*y)', '-cos(pi*x)*sin(pi*y)']\npressure = 0";
    let level = last(&case(&[&walls, cell]), "element=P4P4 levels=1 norm=slender");
    assert!(level.errors.unwrap().dg < 1e-3 && level.norm() == crate::Norm::Paper);
}

#[test]
fn the_viscometer_has_couettes_torque() {
    let level = last(&Case::load("viscometer").unwrap(), "");
    assert_close(on(&level, "bob").torque[0], -7.2 * PI, 1e-4);
    assert_close(on(&level, "cup").torque[0], 7.2 * PI, 1e-4);
}

#[test]
fn a_polygon_never_passes_for_a_curve_that_slips() {
    let ring = case(&[RING, TURNING, "outer.slip = true"]);
    let straight = ring.run(&settings(&ring, "walls=straight"));
    assert!(
        straight
            .unwrap_err()
            .to_string()
            .contains("needs curved cells")
    );
    for (sides, warnings) in [(6, 0), (100, 1)] {
        let corner = |i| {
            format!(
                "{{ at = ['cos(2*pi*{i}/{sides})', 'sin(2*pi*{i}/{sides})'], boundary = 'rim' }},"
            )
        };
        let corners: String = (0..sides).map(corner).collect();
        let polygon = case(&[
            "boundary.rim.slip_length = 1\nmesh.outline = [",
            &corners,
            "]",
        ]);
        assert_eq!(polygon.warnings.len(), warnings, "{:?}", polygon.warnings);
    }
}
