//! Plane shapes with a depth.

use crate::Case;
use crate::testing::{assert_close, last};
use std::f64::consts::PI;

const DISC: &str = "[mesh]\ncircle = { center = [0, 0], radius = 0.5, boundary = 'wall' }\n";

fn flux(text: &str, boundary: &str, options: &str) -> f64 {
    let level = last(&Case::parse(text).unwrap(), options);
    level.boundary(boundary).unwrap().flux
}

#[test]
fn a_disc_with_a_depth_is_a_round_pipe() {
    let pipe = format!("{DISC}depth = 3\n[boundary]\nfloor.pressure = 1\nceiling.pressure = 0");
    // Poiseuille's flow is a polynomial, so only the wall's shape can be wrong.
    for options in ["levels=0", "levels=2"] {
        assert_close(flux(&pipe, "ceiling", options), PI / 16.0 / 24.0, 1e-6);
    }
}

#[test]
fn between_lids_that_slip_the_flow_is_the_plane_one() {
    let channel = "[mesh]\nrectangle = [[0, 0], [3, 1]]\ndepth = 0.25\n[boundary]\n\
        floor.slip = true\nceiling.slip = true\nleft.traction = [36, 0]\nright.pressure = 0";
    assert_close(flux(channel, "right", "levels=0"), 0.25, 1e-6);
}

#[test]
fn a_thin_chip_has_few_cells_and_nearly_its_flux_on_level_0() {
    let depth: f64 = 0.02;
    let chip = format!(
        "[mesh]\nrectangle = [[0, 0], [4, 1]]\ndepth = {depth}\n[boundary]\nleft.pressure = 4\nright.pressure = 0"
    );
    let level = last(&Case::parse(&chip).unwrap(), "levels=0");
    assert!(level.cells() < 1_500, "{}", level.cells());
    let between_plates = depth.powi(3) / 12.0 * (1.0 - 0.63 * depth);
    assert_close(level.boundary("right").unwrap().flux, between_plates, 0.15);
}

#[test]
fn a_depth_that_makes_no_solid_is_refused_with_its_line() {
    let named_floor = DISC.replace("wall", "floor");
    for (text, cause) in [
        (format!("{DISC}depth = 0"), "positive"),
        (format!("{named_floor}depth = 1"), "another name"),
        (
            "[mesh]\nbox = [[0, 0, 0], [1, 1, 1]]\ndepth = 1".into(),
            "plane",
        ),
        (format!("{DISC}depth = 1e9\nsize = 0.2"), "cells"),
    ] {
        let fault = Case::parse(&text).unwrap_err().to_string();
        assert!(fault.contains("line 3") && fault.contains(cause), "{fault}");
    }
    let turned = Case::parse(&format!("axisymmetric = true\n{DISC}depth = 1"));
    assert!(turned.unwrap_err().to_string().contains("axisymmetric"));
}
