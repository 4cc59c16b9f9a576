//! The pressure and the shear stress along boundaries, against flows that are known.

use crate::Case;
use crate::stokes::measure::wall_stress::Station;
use crate::testing::{assert_close, last};
use std::f64::consts::{PI, TAU};

fn along<const N: usize>(text: &str, options: &str, names: [&str; N]) -> [Vec<Vec<Station>>; N] {
    let case = Case::parse(text).unwrap();
    let level = last(&case, options);
    let known = &case.mesh.boundaries.names;
    names.map(|name| {
        let boundary = known.iter().position(|known| known == name).unwrap();
        level.gauge().along(Some(boundary))
    })
}

#[test]
fn poiseuille_flow_drags_both_walls_downstream() {
    // A channel of 10 by 5, at a slant. The shear stress is Δp h / 2L.
    let text = "viscosity = 3\n[mesh]\noutline = [{ at = [0, 0], boundary = 'wall' }, { at = [8, 6], boundary = 'outlet' }, \
        { at = [5, 10], boundary = 'wall' }, { at = [-3, 4], boundary = 'inlet' }]\n\
        [boundary]\ninlet.pressure = 120\noutlet.pressure = 100";
    let [wall] = along(text, "levels=0 solver_tolerance=1e-12", ["wall"]);
    assert_eq!(wall.len(), 2);
    assert_eq!([wall[0][0].point.x, wall[1][0].point.x], [-3.0, 0.0]);
    for (piece, start) in wall.iter().zip([0.0, 10.0]) {
        assert_close(piece.last().unwrap().along, start + 10.0, 1e-12);
        for station in piece {
            assert_close(station.shear, 5.0, 1e-7);
            assert_close(
                station.pressure,
                120.0 - 2.0 * (station.along - start),
                1e-8,
            );
        }
    }
}

#[test]
fn a_round_pipe_has_half_the_shear_of_a_channel_and_none_on_its_axis() {
    let text = "axisymmetric = true\n[mesh]\nrectangle = [[0, 0], [4, 1]]\n[boundary]\nleft.pressure = 8\nright.pressure = 0";
    let [wall, axis] = along(text, "levels=0 solver_tolerance=1e-12", ["top", "bottom"]);
    wall[0]
        .iter()
        .for_each(|station| assert_close(station.shear, 1.0, 1e-7));
    assert!(axis[0].iter().all(|station| station.shear == 0.0));
    assert_close(axis[0][0].pressure, 8.0, 1e-7);
}

#[test]
fn couette_flow_has_the_shear_of_the_full_stress_on_the_true_circles() {
    // u = (4/r − r)/3, so r (u/r)′ = −8/3r². From ∂u/∂n alone the shaft would have 5/3.
    let text = crate::case::builtin::case("couette").unwrap();
    let [shaft, outer] = along(
        text,
        "element=P4P4 refine=uniform levels=2",
        ["shaft", "outer"],
    );
    for (pieces, radius, shear) in [(shaft, 1.0, 8.0 / 3.0), (outer, 2.0, -2.0 / 3.0)] {
        assert_eq!(pieces.len(), 1);
        assert_close(pieces[0].last().unwrap().along, TAU * radius, 1e-7);
        for station in &pieces[0] {
            // Clockwise from the left.
            let angle = PI - station.along / radius;
            let expected = radius * glam::DVec2::from_angle(angle).extend(0.0);
            assert!(station.point.distance(expected) < 1e-6, "{station:?}");
            assert_close(station.shear, shear, 5e-3);
        }
    }
}

#[test]
fn a_ring_that_turns_as_a_solid_has_no_shear() {
    let text = crate::case::builtin::case("couette")
        .unwrap()
        .replace("velocity = [0, 0]", "slip = true");
    let text = text.split("[exact]").next().unwrap();
    for pieces in along(text, "levels=0 solver_tolerance=1e-12", ["shaft", "outer"]) {
        assert!(pieces[0].iter().all(|station| station.shear.abs() < 1e-5));
    }
}
