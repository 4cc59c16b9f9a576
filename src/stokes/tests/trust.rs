//! Problems on which a plausible wrong number, or a false error bar, is easy to give.

use super::on;
use crate::adapt::Ending;
use crate::testing::{assert_close, last, levels, reference};
use crate::{Case, Level};
use std::f64::consts::PI;
use std::sync::Arc;

pub(super) fn own(name: &str) -> Case {
    Case::load(reference(&format!("trust/{name}.toml"))).unwrap()
}

/// On every level. Returns the last bar.
#[track_caller]
pub(super) fn assert_bars_hold(levels: &[Arc<Level>], truth: f64) -> f64 {
    let mut bar = f64::NAN;
    for level in levels {
        let goal = level.goal().unwrap();
        bar = goal.error.unwrap();
        let number = level.number;
        assert!(
            (goal.value - truth).abs() <= bar,
            "level {number}: {goal}, not {truth}"
        );
    }
    bar
}

#[test]
fn a_force_is_that_of_the_full_stress() {
    let roller = own("roller");
    let level = last(&roller, "element=P3P3 theta=0.5 max_dofs=5000");
    assert_close(on(&level, "roller").force[0], 4.0, 1e-4);
    // The shear stress 2/r² on the cut from r = 1 to 2.
    assert_close(on(&level, "in").force[0], -1.0, 1e-3);
    let run = levels(
        &roller,
        "element=P3P3 goal=force_roller_x goal_tolerance=1e-5",
    );
    assert!(assert_bars_hold(&run, 4.0) <= 4e-5);

    let level = last(&own("roof"), "element=P3P3 theta=0.5 max_dofs=5000");
    assert_close(on(&level, "roof").force[1], 1.0 / (PI * PI), 1e-3);
}

#[test]
fn the_forces_of_a_polynomial_flow_are_exact_on_every_kind_of_boundary() {
    // The flow (x, −y) presses on the floor with 2ν, and pulls on the wall at x = 2 as much.
    let plane =
        "mesh.rectangle = [[0, 0], [2, 1]]\nexact = { velocity = ['x', '-y'], pressure = 0 }\n";
    let solid = "mesh = { box = [[0, 0, 0], [2, 3, 1]], size = 1 }\n\
        exact = { velocity = ['x', 0, '-z'], pressure = 0 }\n";
    for (shape, depth) in [(plane, 1.0), (solid, 3.0)] {
        for more in ["", "boundary.bottom.slip = true"] {
            let text = format!("viscosity = 5\n{shape}boundary.right.pressure = -5\n{more}");
            let level = last(&Case::parse(&text).unwrap(), "levels=0");
            assert_close(
                *on(&level, "bottom").force.last().unwrap(),
                -20.0 * depth,
                1e-8,
            );
            assert_close(on(&level, "right").force[0], -10.0 * depth, 1e-8);
        }
    }
    // Round the axis the flow (2x, −r) pulls on a disc with 4ν.
    let text = "axisymmetric = true\nmesh.rectangle = [[0, 0], [2, 3]]\nboundary.left.slip = true\n\
        exact = { velocity = ['2*x', '-y'], pressure = 0 }";
    let level = last(&Case::parse(text).unwrap(), "levels=0");
    assert_close(on(&level, "left").force[0], 36.0 * PI, 1e-8);
    assert_close(on(&level, "right").force[0], -36.0 * PI, 1e-8);
}

#[test]
fn the_load_on_a_wall_that_slips_and_ends_at_openings_is_a_goal() {
    // On the floor p = 0, and the normal stress is 2 cos x.
    let text = "mesh.rectangle = [[0, 0], [1, 1]]\n\
        exact = { velocity = ['sin(x)*cos(y)', '-cos(x)*sin(y)'], pressure = 0 }\n[boundary]\nbottom.slip = true\n\
        left.traction = ['-cos(y)', 0]\nright.traction = ['cos(1)*cos(y)', 'sin(1)*sin(y)']";
    let case = Case::parse(text).unwrap();
    let torque = 2.0 * (1.0 - 1f64.cos()) - 1f64.sin();
    for (goal, truth) in [
        ("force_bottom_y", -2.0 * 1f64.sin()),
        ("torque_bottom", torque),
    ] {
        let run = levels(
            &case,
            &format!("goal={goal} element=P3P3 theta=0.6 levels=4"),
        );
        assert!(assert_bars_hold(&run, truth) < 1e-4, "{goal}");
    }
}

#[test]
fn the_pressure_of_an_inflow_that_spreads_is_a_pressure() {
    let level = last(&own("discs"), "element=P3P3 theta=0.5 max_dofs=5000");
    let drop = on(&level, "bottom").pressure - on(&level, "top").pressure;
    assert_close(drop, 6.0 * 4f64.ln() / PI, 1e-4);
}

#[test]
fn a_thin_wire_holds_the_flow_back_however_thin_it_is() {
    for radius in [1e-2_f64, 1e-3, 1e-6] {
        let text = own("wire").text.replace("1e-3", &radius.to_string());
        let case = Case::parse(&text).unwrap();
        let square = radius * radius;
        let truth = PI / 8.0 * (1.0 - square * square + (1.0 - square).powi(2) / radius.ln());
        for element in ["P2P1", "P3P3"] {
            let run = levels(&case, &format!("goal=flux_out element={element} levels=2"));
            assert!(assert_bars_hold(&run, truth) < 0.01, "{radius}, {element}");
        }
        let is_told = case
            .warnings
            .iter()
            .any(|text| text.contains("above the axis"));
        assert_eq!(is_told, radius < 1e-2);
    }
    assert!(own("axis-off").warnings[0].contains("`centre` lies 1e-6 above the axis"));
}

#[test]
fn a_needle_has_the_drag_of_a_slender_body() {
    let case = own("needle");
    assert_eq!(case.warnings, [""; 0]);
    for element in ["P1P1", "P2P2", "P3P3"] {
        let options = format!("goal=force_needle_x element={element} theta=0.5 levels=6");
        assert_bars_hold(&levels(&case, &options), -1.81513);
    }
}

#[test]
fn a_bar_covers_the_error_of_a_mesh_files_walls() {
    for (name, truth, widest) in [
        ("gmsh-ball", 56.0851541, 0.1),
        ("gmsh-bubble", 25.047372, 0.5),
    ] {
        let run = levels(
            &own(name),
            "goal=force_sphere_x element=P3P3 goal_tolerance=1e-6",
        );
        assert!(assert_bars_hold(&run, truth) < widest, "{name}");
        let end = &run[run.len() - 1];
        assert_eq!(end.ending(&end.settings), Some(Ending::Floor));
        assert_eq!(end.meets_tolerance(), Some(false));
    }
}

#[test]
fn a_bar_covers_round_off_and_a_loose_solve() {
    let run = levels(&own("round-off"), "goal=torque_shaft levels=4");
    assert!(assert_bars_hold(&run, 6.2831850715601e-7) < 1e-10);
    let couette = Case::load("couette").unwrap();
    for tolerance in [0.3, 1e-2, 1e-4] {
        let options = format!("goal=torque_shaft levels=4 solver_tolerance={tolerance}");
        assert_bars_hold(&levels(&couette, &options), -16.0 * PI / 3.0);
    }
}

#[test]
fn a_level_that_leaves_an_earlier_bar_widens_those_that_follow() {
    let case = Case::load("couette").unwrap();
    let settings = crate::testing::settings(&case, "goal=torque_shaft levels=2");
    let sound = levels(&case, "goal=torque_shaft levels=2");
    let mut first = last(&case, "goal=torque_shaft levels=0");
    let goal = &mut Arc::get_mut(&mut first)
        .unwrap()
        .solution
        .goal
        .as_mut()
        .unwrap()
        .goal;
    goal.value += 5.0 * goal.error.unwrap();
    let later = crate::Run::after(&first, &settings).unwrap();
    for (level, sound) in later.map(Result::unwrap).zip(&sound[1..]) {
        let [goal, sound] = [&level, sound].map(|level| level.goal().unwrap());
        assert!(
            goal.warning
                .as_ref()
                .unwrap()
                .contains("left the error bar of level 0")
        );
        assert!(sound.warning.is_none());
        assert_close(goal.error.unwrap(), 10.0 * sound.error.unwrap(), 0.2);
    }
}

#[test]
fn coarse_curved_solids_are_mended_or_refused() {
    for name in ["shell-valid", "shell"] {
        let case = own(name);
        assert!(case.mesh.cells.len() < 700, "{name}");
        let level = last(&case, "element=P3P3 levels=0");
        assert_close(on(&level, "inner").torque[2], -54.718714, 0.05);
    }
    let level = last(&own("tangled"), "element=P2P2 levels=0");
    assert_close(on(&level, "ball").force[0], -7960.2, 0.3);
    let refusal = Case::load(reference("meshes/torus-tangled.msh"))
        .unwrap_err()
        .to_string();
    assert!(refusal.contains("inside out") && refusal.contains("HighOrderOptimize"));
    let cusp = own("cusp");
    assert!(cusp.mesh.cells.len() < 3000);
    assert_close(
        on(&last(&cusp, "element=P2P1 levels=0"), "ceiling").flux,
        0.0458,
        0.1,
    );
}

#[test]
fn a_superellipse_is_closed_whatever_its_power() {
    // The area is 4 Γ(1 + 1/n)² / Γ(1 + 2/n).
    for (power, area) in [
        ("1/2", 3.708149354602744),
        ("1/3", 3.855242593319996),
        ("1/5", 3.942927897810032),
    ] {
        let body = own("superellipse").text.replace("1/3", power);
        let text = format!(
            "force = [0, 1]\n{}",
            &body[..body.find("[boundary").unwrap()]
        );
        let level = last(&Case::parse(&text).unwrap(), "element=P1P1 levels=0");
        assert_close(on(&level, "body").force[1], -area, 1e-6);
    }
}

#[test]
fn two_holes_that_all_but_touch_are_meshed() {
    for gap in [1e-3, 1e-5, 1e-7] {
        let hole = |x: f64| {
            format!(
                "[[mesh.hole]]\ncircle = {{ center = [{x}, {}], radius = 1, boundary = 'holes' }}\n",
                0.75 * x
            )
        };
        let text = format!(
            "force = [0, 1]\n[mesh]\nrectangle = [[-4, -4], [4, 4]]\n{}{}",
            hole(-0.8),
            hole(0.8 + 0.8 * gap)
        );
        let level = last(&Case::parse(&text).unwrap(), "element=P1P1 levels=0");
        assert_close(on(&level, "holes").force[1], -2.0 * PI, 1e-6);
    }
}
