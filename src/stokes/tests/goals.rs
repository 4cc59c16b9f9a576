//! Goals: their values, their error bars, and where there can be none.

use super::elements;
use crate::testing::{assert_close, last, levels, open, reference, saved_bytes, settings};
use crate::{Case, Level};
use std::f64::consts::PI;

const CYLINDER_DRAG: f64 = 132.357_450_95;
/// Through a square of side 1, with a pressure gradient of 1.
const DUCT_FLUX: f64 = 0.035_144_253_738_8;

fn annulus_flux() -> f64 {
    PI * (15.0 - 9.0 / 2f64.ln()) / 8.0
}

fn own(name: &str) -> Case {
    Case::load(reference(&format!("goals/{name}.toml"))).unwrap()
}

fn built_in(name: &str) -> Case {
    Case::load(name).unwrap()
}

/// From level 2 on. Returns the last bar, relative to the truth.
#[track_caller]
fn assert_bars_hold(case: &Case, options: &str, truth: f64) -> f64 {
    let levels = levels(case, &format!("theta=0.5 {options}"));
    assert!(levels.len() > 2, "{options}");
    let bar = |level: &Level| level.goal().unwrap().error.unwrap();
    for level in &levels[2..] {
        let goal = level.goal().unwrap();
        assert!(
            (goal.value - truth).abs() <= bar(level),
            "{options}, level {}: {goal}, but the truth is {truth}",
            level.number
        );
    }
    bar(&levels[levels.len() - 1]) / truth.abs()
}

#[test]
fn the_bar_holds_the_truth_with_every_pair_beside_corners() {
    let case = own("square-body");
    for (element, ..) in elements().filter(|element| element.0.starts_with('P')) {
        let options = format!("goal=force_body_x element={element} levels=5");
        assert_bars_hold(&case, &options, -4.0 * PI);
    }
}

#[test]
fn every_kind_of_goal_has_a_small_bar_that_holds_the_truth() {
    let slipping = built_in("viscometer").with_parameter("slip", 0.25).unwrap();
    for (case, goal, truth, greatest) in [
        (built_in("couette"), "torque_shaft", -16.0 * PI / 3.0, 1e-4),
        (slipping, "torque_bob", -4.0 * PI * 27.0 / 19.0, 1e-4),
        (built_in("stokes"), "force_sphere_x", 6.0 * PI, 1e-4),
        (built_in("bubble"), "force_bubble_x", 4.0 * PI, 1e-4),
        (own("annulus"), "flux_right", annulus_flux(), 1e-4),
        (own("duct"), "flux_right", DUCT_FLUX, 1e-3),
        (own("pump"), "pressure_left", 2.0 / DUCT_FLUX, 1e-3),
        (own("rotor"), "torque_shaft_z", -16.0 * PI / 3.0, 1e-3),
    ] {
        let options = format!("goal={goal} element=P3P3 levels=4");
        let bar = assert_bars_hold(&case, &options, truth);
        assert!(bar < greatest, "{goal}: {bar}");
    }
}

#[test]
fn the_bar_holds_the_truth_with_any_penalty() {
    let case = own("annulus");
    for penalty in [3, 100, 10_000] {
        for element in ["P1P1", "P3P3"] {
            let options = format!("goal=flux_right element={element} penalty={penalty} levels=4");
            assert_bars_hold(&case, &options, annulus_flux());
        }
    }
}

#[test]
fn a_run_stops_on_the_first_level_whose_bar_is_small_enough() {
    let options = "goal=force_cylinder_x goal_tolerance=1e-6";
    let levels = levels(&built_in("cylinder"), options);
    let goals: Vec<_> = levels.iter().map(|level| level.goal().unwrap()).collect();
    let [.., before, end] = goals[..] else {
        panic!("only one level")
    };
    assert!(before.error.unwrap() > 1e-6 * before.value);
    assert!(end.error.unwrap() <= 1e-6 * end.value);
    assert!((end.value - CYLINDER_DRAG).abs() <= end.error.unwrap());
}

#[test]
fn a_goal_and_its_bar_do_not_depend_on_the_units() {
    let text = |length: f64, viscosity: f64| {
        format!(
            "viscosity = {viscosity}\n[define]\nl = {length}\n[mesh]\nsize = 'l/2'\n\
             rectangle = [[0, 0], ['4*l', '2*l']]\n[[mesh.hole]]\n\
             circle = {{ center = ['1.7*l', '0.8*l'], radius = 'l/2', boundary = 'post' }}\n\
             [boundary]\nleft.inflow = 'l'\nright.pressure = 0"
        )
    };
    let (length, viscosity) = (1.0 / 1024.0, 1e-3);
    let cases = [text(1.0, 1.0), text(length, viscosity)].map(|text| Case::parse(&text).unwrap());
    for (goal, unit) in [
        ("force_post_y", viscosity),
        ("torque_post", viscosity * length),
        ("pressure_left", viscosity / length),
    ] {
        let options = format!("goal={goal} levels=0");
        let [plain, scaled] = cases.each_ref().map(|case| last(case, &options));
        let [plain, scaled] = [&plain, &scaled].map(|level| level.goal().unwrap());
        assert_close(scaled.value, unit * plain.value, 1e-4);
        assert_close(scaled.error.unwrap(), unit * plain.error.unwrap(), 1e-2);
    }
}

#[test]
fn a_bar_that_cannot_be_trusted_gives_way_to_the_reason() {
    let lid = "[mesh]\nrectangle = [[0, 0], [1, 1]]\n[[mesh.hole]]\n\
        circle = { center = [0.5, 0.5], radius = 0.2, boundary = 'cylinder' }\n[boundary.top]\nvelocity = [1, 0]";
    let (lid, cylinder) = (Case::parse(lid).unwrap(), built_in("cylinder"));
    for (case, options, reason) in [
        (&lid, "goal=force_cylinder_x", "jumps"),
        (&cylinder, "goal=force_wall_x", "meets another"),
        (
            &cylinder,
            "goal=force_cylinder_x walls=straight",
            "straight",
        ),
        (&cylinder, "goal=force_cylinder_x norm=paper", "slender"),
        (&cylinder, "goal=force_cylinder_x beta=2", "β"),
        (&cylinder, "goal=force_cylinder_x element=DG1", "DGk"),
    ] {
        let level = last(case, &format!("{options} levels=0"));
        let goal = level.goal().unwrap();
        assert!(
            goal.error.is_none() && goal.to_string().contains(reason),
            "{goal}"
        );
    }
}

#[test]
fn a_number_that_cannot_be_a_goal_is_refused_with_the_reason() {
    let case = built_in("cylinder");
    for (goal, reason) in [
        ("flux_inlet", "is given"),
        ("force_outlet_x", "is given"),
        ("pressure_cylinder", "`inflow`"),
        ("force_cylindr_x", "force_cylinder_x"),
    ] {
        let refusal = case.run(&settings(&case, &format!("goal={goal}")));
        let refusal = refusal.unwrap_err().to_string();
        assert!(refusal.contains(reason), "{refusal}");
    }
}

#[test]
fn a_saved_run_keeps_its_goal() {
    let (case, options) = (built_in("couette"), "goal=torque_shaft levels=2");
    let opened = open(&saved_bytes(&case, options)).unwrap();
    let solved = levels(&case, options);
    assert_eq!(opened.levels.len(), 3);
    for (stored, solved) in opened.levels.iter().zip(solved) {
        assert!(stored.goal().is_some() && stored.goal() == solved.goal());
        assert_eq!(stored.marked(), solved.marked());
    }
}
