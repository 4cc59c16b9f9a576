//! Problems whose results can mislead get a warning, and their sound neighbours get none.

use crate::Case;
use crate::adapt::doubts::lost_fluid;
use crate::testing::last;

fn warns(text: &str, words: &str) -> bool {
    let warnings = Case::parse(text).unwrap().warnings;
    warnings.iter().any(|warning| warning.contains(words))
}

/// A quarter of a ring between the radii 1 and 2, with a straight lead at each end.
fn bend(lead: f64, wall: &str) -> String {
    format!(
        "[mesh]\noutline = [{{ at = [1, -{lead}], boundary = 'in' }}, {{ at = [2, -{lead}], boundary = 'wall' }}, \
         {{ at = [2, 0], through = ['sqrt(2)', 'sqrt(2)'], boundary = 'wall' }}, {{ at = [0, 2], boundary = 'wall' }}, \
         {{ at = [-{lead}, 2], boundary = 'out' }}, {{ at = [-{lead}, 1], boundary = 'wall' }}, \
         {{ at = [0, 1], through = ['sqrt(0.5)', 'sqrt(0.5)'], boundary = 'wall' }}, {{ at = [1, 0], boundary = 'wall' }}]\n\
         [boundary]\nin.pressure = 1\nout.pressure = 0\nwall.{wall}"
    )
}

#[test]
fn the_inflow_of_a_very_shallow_chip_is_not_taken_for_a_jump() {
    for depth in [0.03, 0.01] {
        let chip = Case::load("chip").unwrap().with_parameter("depth", depth);
        assert_eq!(chip.unwrap().warnings(), [""; 0]);
    }
}

#[test]
fn a_bend_that_slips_is_doubted_beside_an_opening_and_sound_two_widths_from_it() {
    let words = "close to a pressure";
    assert!(warns(&bend(0.1, "slip = true"), words));
    assert!(warns(&bend(0.1, "slip_length = 40"), words));
    assert!(!warns(&bend(0.1, "slip_length = 0.1"), words));
    assert!(!warns(&bend(2.0, "slip = true"), words));
    let flux = |lead| {
        let case = Case::parse(&bend(lead, "slip = true")).unwrap();
        last(&case, "element=P3P3 levels=4")
            .boundary("out")
            .unwrap()
            .flux
    };
    assert!(flux(0.1) < 0.0);
    crate::testing::assert_close(flux(2.0), flux(4.0), 0.01);

    // A straight pipe is curved only across the flow.
    let pipe = "[mesh]\ncircle = { center = [0, 0], radius = 1, boundary = 'wall' }\ndepth = 2\n\
        [boundary]\nfloor.pressure = 1\nceiling.pressure = 0\nwall.slip_length = 10";
    assert!(!warns(pipe, words));
}

#[test]
fn a_velocity_that_runs_into_a_wall_that_slips_is_a_jump() {
    for (shape, zero) in [
        ("rectangle = [[0, 0], [1, 1]]", ""),
        ("box = [[0, 0, 0], [1, 1, 1]]", "0, "),
    ] {
        let lid = |speed: &str| {
            let ends = if zero.is_empty() {
                ""
            } else {
                "front.slip = true\nback.slip = true"
            };
            format!(
                "mesh.{shape}\n[boundary]\ntop.velocity = ['{speed}', {zero}0]\nleft.slip = true\nright.slip = true\n{ends}"
            )
        };
        assert!(warns(&lid("1"), "jumps at"));
        assert!(!warns(&lid("x*(1 - x)"), "jumps at"));
    }
}

#[test]
fn z_in_the_plane_and_a_slip_length_past_round_off_are_named() {
    let square = "mesh.rectangle = [[0, 0], [1, 1]]\n";
    assert!(warns(&format!("{square}force = ['z', 0]"), "uses z"));
    assert!(warns(
        &format!("{square}axisymmetric = true\nboundary.left.pressure = 'z'"),
        "The axis is x"
    ));
    assert!(!warns(&format!("{square}force = ['y', 0]"), "uses z"));
    assert!(warns(
        &format!("{square}boundary.top.slip_length = 1e16"),
        "round-off"
    ));
    assert!(!warns(
        &format!("{square}boundary.top.slip = true"),
        "round-off"
    ));
}

fn loses_fluid(text: &str, options: &str) -> bool {
    let case = Case::parse(text).unwrap();
    lost_fluid(&last(&case, options)).is_some()
}

#[test]
fn a_pipe_that_loses_fluid_does_so_in_any_unit_of_length() {
    for radius in ["1", "1e-4"] {
        let pipe = format!(
            "axisymmetric = true\ndefine.r = {radius}\nmesh = {{ rectangle = [[0, 0], ['10*r', 'r']], size = 'r' }}\n\
             [boundary]\nleft.inflow = 'r*r'\nright.pressure = 0"
        );
        assert!(loses_fluid(&pipe, "element=P1P1 refine=uniform levels=1"));
    }
}

#[test]
fn one_name_for_both_ends_loses_no_fluid() {
    let ends = "[mesh]\noutline = [{ at = [0, 0] }, { at = [3, 0], boundary = 'ends' }, { at = [3, 0.5] }, \
        { at = [1, 1] }, { at = [0, 1], boundary = 'ends' }]\n[boundary.ends]\npressure = '3 - x'";
    for level in 0..4 {
        assert!(!loses_fluid(ends, &format!("levels={level}")));
    }
}

#[test]
fn a_very_weak_penalty_gets_no_error_bar() {
    let case = Case::load("cylinder").unwrap();
    let level = last(&case, "goal=force_cylinder_x penalty=0.01 levels=0");
    assert!(
        level
            .goal()
            .unwrap()
            .to_string()
            .contains("so weak a penalty")
    );
}

#[test]
fn a_velocity_along_a_cut_is_a_jump() {
    let through_the_top = |speed: &str| {
        format!(
            "mesh.rectangle = [[0, 0], [1, 1]]\nboundary.top.velocity = [0, '{speed}']\n\
             boundary.left = {{ pressure = 0, normal_flow = true }}\nboundary.right.pressure = 0"
        )
    };
    assert!(warns(&through_the_top("1"), "jumps at (0, 1)"));
    assert!(!warns(&through_the_top("x"), "jumps at"));
}

#[test]
fn a_material_in_a_figure_is_sent_to_its_regions_table() {
    let text = "mesh.rectangle = [[0, 0], [1, 1]]\n\
        [[mesh.region]]\nname = 'a'\nrectangle = [[0, 0], [1, 0.5]]\nviscosity = 5";
    assert!(crate::testing::refusal(text).contains("[region.NAME]"));
}
