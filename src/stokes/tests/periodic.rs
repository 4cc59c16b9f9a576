//! Periodic cells, and cuts that the fluid crosses straight.

use super::{on, order};
use crate::testing::{assert_bars_hold, assert_close, last, levels, reference, refusal};
use crate::{Case, Level};
use std::f64::consts::PI;

/// The permeability of a square array of posts that fill a fifth of the plane. Sangani and Acrivos give 1/51.53.
const ARRAY: f64 = 0.019_407_320_25;

const BOTH_WAYS: &str =
    "boundary.right = { periodic = 'left', pressure_drop = 1 }\nboundary.top.periodic = 'bottom'\n";

fn case(name: &str) -> Case {
    Case::load(reference(&format!("periodic/{name}.toml"))).unwrap()
}

fn parse(text: &str) -> Case {
    Case::parse(text).unwrap()
}

fn flux(level: &Level, name: &str) -> f64 {
    on(level, name).flux
}

#[test]
fn the_permeability_of_an_array_has_a_true_bar() {
    for element in ["element=P4P4 theta=0.6", "element=hp"] {
        let options = format!("{element} goal=flux_right goal_tolerance=1e-6");
        let run = levels(&case("array"), &options);
        assert_bars_hold(&run, ARRAY, 1e-11);
        let end = run.last().unwrap();
        assert_close(end.goal().unwrap().value, ARRAY, 1e-6);
        assert_close(on(end, "post").force[0], 1.0, 1e-3);
        assert_close(flux(end, "left"), -flux(end, "right"), 1e-12);
    }
}

#[test]
fn it_does_not_matter_where_the_period_cuts_the_posts() {
    for centre in ["[0, 0]", "[0.9, 0.5]", "[0.15, 0.85]"] {
        let case = parse(&format!(
            "{BOTH_WAYS}mesh.rectangle = [[0, 0], [1, 1]]\n\
             [[mesh.hole]]\ncircle = {{ center = {centre}, radius = 'sqrt(0.2/pi)', boundary = 'post' }}"
        ));
        let run = levels(&case, "goal=flux_right goal_tolerance=1e-6 element=hp");
        assert_bars_hold(&run, ARRAY, 1e-11);
        assert_close(run.last().unwrap().goal().unwrap().value, ARRAY, 1e-6);
    }
}

#[test]
fn a_curved_cut_gives_the_permeability_of_a_straight_one() {
    let case = parse(&format!(
        "{BOTH_WAYS}mesh.outline = [{{ at = [0, 0], boundary = 'bottom' }}, \
         {{ at = [1, 0], through = [1.1, 0.5], boundary = 'right' }}, {{ at = [1, 1], boundary = 'top' }}, \
         {{ at = [0, 1], through = [0.1, 0.5], boundary = 'left' }}]\n\
         [[mesh.hole]]\ncircle = {{ center = [0.55, 0.5], radius = 'sqrt(0.2/pi)' }}"
    ));
    let run = levels(&case, "goal=flux_right goal_tolerance=1e-6 element=hp");
    assert_bars_hold(&run, ARRAY, 1e-11);
    assert_close(run.last().unwrap().goal().unwrap().value, ARRAY, 1e-6);
}

#[test]
fn a_cell_with_no_symmetry_sends_fluid_across_the_gradient() {
    let level = last(&case("skew"), "element=P3P3 theta=0.5 max_dofs=30000");
    assert_close(flux(&level, "right"), 0.006_593_922_15, 1e-4);
    assert_close(flux(&level, "top"), 0.001_080_480_66, 1e-3);
}

#[test]
fn stripes_that_slip_have_philips_slip_length() {
    let level = last(&case("stripes"), "element=P3P3 theta=0.5 max_dofs=30000");
    let slip_length = (0.25 * PI).cos().recip().ln() / (2.0 * PI);
    assert_close(on(&level, "lid").force[0], -1.0 / (3.0 + slip_length), 1e-4);
}

#[test]
fn every_element_keeps_its_order_across_a_period() {
    // The phase keeps the sides from being planes of symmetry.
    let case = parse(
        "define = { s = 'sin(2*pi*x + 1)', c = 'cos(2*pi*x + 1)' }\n\
         mesh = { rectangle = [[0, 0], [1, 1]], size = 0.3 }\nboundary.right.periodic = 'left'\n\
         exact = { velocity = ['s*exp(y)', '-2*pi*c*exp(y)'], pressure = 'c*sin(y)' }",
    );
    for (element, optimal) in [
        ("P1P1", 1.0),
        ("P2P0", 1.0),
        ("P2P1", 2.0),
        ("P2P2", 2.0),
        ("P3P3", 3.0),
        ("P4P4", 4.0),
        ("P6P5", 6.0),
        ("DG2", 2.0),
    ] {
        let found = order(&case, &format!("element={element} refine=regular levels=2"));
        assert!(found > 0.9 * optimal, "{element}: {found}");
    }
}

#[test]
fn parallel_flows_are_exact_in_space_round_an_axis_and_in_layers() {
    let exactly = "levels=0 solver_tolerance=1e-13";
    let plates = last(&case("plates"), exactly);
    assert_close(flux(&plates, "right"), 1.0 / 24.0, 1e-7);
    assert_close(flux(&plates, "back"), 0.5, 1e-7);

    let drop = "boundary.right = { periodic = 'left', pressure_drop = 2 }\nmesh.rectangle = [[0, 0], [2, 1]]\n";
    let pipe = last(&parse(&format!("axisymmetric = true\n{drop}")), exactly);
    assert_close(flux(&pipe, "right"), PI / 8.0, 1e-7);

    // Two layers of equal depth h pass G h³ (1 + 14 m + m²) / (12 m (1 + m)), with m the ratio of their viscosities.
    let layers = format!(
        "{drop}region.oil.viscosity = 5\n[[mesh.region]]\nname = 'oil'\nrectangle = [[-1, 0.5], [3, 2]]"
    );
    let layers = last(&parse(&layers), exactly);
    assert_close(flux(&layers, "right"), 0.125 * 96.0 / 360.0, 1e-7);
}

#[test]
fn posts_with_a_depth_are_periodic_in_three_directions() {
    let case = parse(&format!(
        "{BOTH_WAYS}boundary.ceiling.periodic = 'floor'\n\
         [mesh]\nrectangle = [[0, 0], [1, 1]]\ndepth = 0.5\nsize = 0.3\n\
         [[mesh.hole]]\ncircle = {{ center = [0.5, 0.5], radius = 'sqrt(0.2/pi)' }}"
    ));
    let run = levels(&case, "goal=flux_right theta=0.5 levels=2");
    assert_bars_hold(&run, 0.5 * ARRAY, 0.0);
    assert_close(run[2].goal().unwrap().value, 0.5 * ARRAY, 1e-2);
}

#[test]
fn half_an_orifice_needs_its_flow_to_be_normal() {
    let options = "element=P3P3 theta=0.6 goal=flux_hole goal_tolerance=1e-3";
    let sampson = 1.0 / 3.0;
    let whole = case("half-orifice");
    assert_close(last(&whole, options).goal().unwrap().value, sampson, 1e-3);
    let plain = parse(&whole.text.replace("normal_flow = true", ""));
    assert!(last(&plain, options).goal().unwrap().value > 1.1 * sampson);
}

#[test]
fn periods_that_cannot_be_are_refused_with_the_cause() {
    let mismatch = Case::load(reference("periodic/mismatch.toml")).unwrap_err();
    assert!(
        mismatch
            .to_string()
            .contains("`back` is not `front` shifted")
    );
    for (conditions, cause) in [
        ("right.periodic = 'right'", "periodic with itself"),
        ("right.periodic = 'lfet'", "unknown boundary `lfet`"),
        ("right.periodic = 'top'", "shifted"),
        ("right.pressure_drop = 1", "goes with `periodic`"),
        ("right.normal_flow = true", "goes with a `pressure`"),
        (
            "right.periodic = 'left'\nleft.pressure = 1",
            "no condition of its own",
        ),
        (
            "right = { periodic = 'left', pressure_drop = 1 }\ntop.periodic = 'bottom'",
            "no steady flow",
        ),
    ] {
        let message = refusal(&format!(
            "mesh.rectangle = [[0, 0], [2, 1]]\n[boundary]\n{conditions}"
        ));
        assert!(message.contains(cause), "{conditions}: {message}");
    }
}

#[test]
fn a_post_that_a_period_cuts_bears_the_whole_drop_and_no_torque() {
    for centre in ["0.1, 0.5", "0.5, 0.1", "0.95, 0.88", "0, 0"] {
        let text = format!(
            "mesh.rectangle = [[0, 0], [1, 1]]\n{BOTH_WAYS}\
             mesh.hole = [{{ circle = {{ center = [{centre}], radius = 0.25, boundary = 'post' }} }}]"
        );
        let case = Case::parse(&text).unwrap();
        let level = last(&case, "element=P5P5 levels=0 goal=force_post_x");
        assert_close(level.goal().unwrap().value, 1.0, 1e-9);
        let post = on(&level, "post");
        assert_close(post.force[0], 1.0, 1e-3);
        assert!(
            post.force[1].abs() + post.torque[0].abs() < 1e-3,
            "{post:?}"
        );

        let refused = case.run(&crate::testing::settings(&case, "goal=torque_post"));
        assert!(
            refused
                .err()
                .unwrap()
                .to_string()
                .contains("crosses a side")
        );
    }
}

#[test]
fn a_post_on_a_floor_or_a_ball_on_the_axis_has_the_same_force_across_a_period() {
    let post = "mesh = { rectangle = [[0, 0], [1, 1]], depth = 0.5, size = 0.3, \
        hole = [{ circle = { center = ['a', 0.5], radius = 0.25, boundary = 'body' } }] }";
    let ball = "axisymmetric = true\nmesh = { rectangle = [[0, 0], [1, 1]], \
        hole = [{ circle = { center = ['a', 0], radius = 0.3, boundary = 'body' } }] }";
    let endless = format!("{post}\nboundary.ceiling.periodic = 'floor'");
    for shape in [post, &endless, ball] {
        let [inside, across] = [0.5, 0.1].map(|place| {
            let text = format!(
                "define.a = {place}\n{shape}\nboundary.right = {{ periodic = 'left', pressure_drop = 1 }}"
            );
            let level = last(&Case::parse(&text).unwrap(), "element=P3P3 levels=0 goal=force_body_x");
            level.goal().unwrap().value
        });
        assert_close(across, inside, 0.02);
    }
}

#[test]
fn a_solid_that_lies_along_a_side_closes_the_other_side_too() {
    let plate =
        "mesh.plate = [{ line = [{ at = ['a', 0], boundary = 'body' }, { at = ['a', 0.6] }] }]";
    let block = "mesh.hole = [{ rectangle = [['a', 0.3], ['a + 0.4', 0.7]], boundary = 'body' }]";
    for (figure, places) in [(plate, [0.0, 1.0]), (block, [0.0, 0.6])] {
        let at = |place: f64| {
            let text = format!(
                "define.a = {place}\nmesh.rectangle = [[0, 0], [1, 1]]\n{figure}\n\
                 boundary.right = {{ periodic = 'left', pressure_drop = 1 }}"
            );
            let case = Case::parse(&text).unwrap();
            let level = last(&case, "element=hp goal=flux_right goal_tolerance=1e-4");
            [level.goal().unwrap().value, on(&level, "body").force[0]]
        };
        let [flux, force] = at(0.3);
        for place in places {
            let found = at(place);
            assert_close(found[0], flux, 2e-4);
            assert_close(found[1], force, 0.02);
        }
    }
}

#[test]
fn a_plate_along_an_outlet_closes_that_part_of_it() {
    let channel = "boundary.inlet.pressure = 1\nboundary.outlet.pressure = 0\n\
        mesh.outline = [{ at = [0, 1], boundary = 'inlet' }, { at = [0, 0] }, ";
    let covered = "{ at = [1, 0], boundary = 'outlet' }, { at = [1, 1] }]\n\
        mesh.plate = [{ line = [{ at = [1, 0] }, { at = [1, 0.6] }] }]";
    let drawn = "{ at = [1, 0] }, { at = [1, 0.6], boundary = 'outlet' }, { at = [1, 1] }]";
    let [covered, drawn] = [covered, drawn].map(|rest| {
        let case = Case::parse(&format!("{channel}{rest}")).unwrap();
        let level = last(&case, "element=hp goal=flux_outlet goal_tolerance=1e-3");
        level.goal().unwrap().value
    });
    assert_close(covered, drawn, 2e-3);
}

#[test]
fn a_wall_that_blocks_a_period_bears_the_whole_drop() {
    for figure in [
        "mesh.plate = [{ line = [{ at = [0.5, 0], boundary = 'dam' }, { at = [0.5, 1] }] }]",
        "mesh.hole = [{ rectangle = [[0.2, -1], [0.5, 2]], boundary = 'dam' }]",
    ] {
        let text = format!(
            "mesh.rectangle = [[0, 0], [1, 1]]\n{figure}\nboundary.right = {{ periodic = 'left', pressure_drop = 1 }}"
        );
        let level = last(&Case::parse(&text).unwrap(), "levels=0");
        assert_close(on(&level, "dam").force[0], 1.0, 1e-6);
    }
}

#[test]
fn the_flux_through_a_curved_side_of_an_exact_flow_is_exact() {
    let text = "boundary.right = { periodic = 'left', pressure_drop = 1 }\n\
        mesh.outline = [{ at = [0, 0] }, { at = [1, 0], through = [1.2, 0.5], boundary = 'right' }, \
        { at = [1, 1] }, { at = [0, 1], through = [0.2, 0.5], boundary = 'left' }]";
    let level = last(&Case::parse(text).unwrap(), "levels=0 goal=flux_right");
    let goal = level.goal().unwrap();
    assert!(
        (goal.value - 1.0 / 12.0).abs() <= goal.error.unwrap(),
        "{goal}"
    );
    assert_close(goal.value, 1.0 / 12.0, 1e-10);
}
