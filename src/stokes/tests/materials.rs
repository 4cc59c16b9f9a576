//! Regions, viscosities that vary, porous media, and figures that overlap.

use super::{on, order};
use crate::testing::{assert_close, last, levels, open, reference, refusal, saved_bytes};
use crate::{Case, Level};
use std::f64::consts::PI;

fn case(name: &str) -> Case {
    Case::load(reference(&format!("materials/{name}.toml"))).unwrap()
}

fn with_ratio(name: &str, ratio: f64) -> Case {
    case(name).with_parameter("ratio", ratio).unwrap()
}

fn velocity(level: &Level, point: &[f64]) -> Vec<f64> {
    level.evaluate(point).unwrap().velocity
}

const CHANNEL: &str = "boundary.left.pressure = 4\nboundary.right.pressure = 0\n[mesh]\nrectangle = [[0, 0], [4, 1]]\n";

#[test]
fn drops_move_rightly_at_any_ratio_in_few_iterations() {
    for (ratio, heavy, light) in [
        (1e6, -0.27592455, -0.10209563),
        (1e-6, -0.8759913, 0.15550808),
    ] {
        let run = levels(
            &with_ratio("drops", ratio),
            "element=P3P3 theta=0.5 max_dofs=15000",
        );
        let end = run.last().unwrap();
        assert!((velocity(end, &[0.6, 0.5])[1] - heavy).abs() < 1e-4);
        assert!((velocity(end, &[-0.5, -0.7])[1] - light).abs() < 1e-4);
        assert!(run.iter().all(|level| level.iterations() < 40));
    }
}

#[test]
fn every_element_keeps_its_order_at_a_curved_interface() {
    for (element, ratio, least) in [
        ("P1P1", 1e3, 0.9),
        ("P2P0", 1e3, 0.9),
        ("P2P2", 1e3, 1.75),
        ("P3P3", 1e-3, 2.6),
        ("P4P3", 1e3, 3.5),
        ("DG2 levels=3", 1e-3, 1.75),
    ] {
        let found = order(
            &with_ratio("inclusion", ratio),
            &format!("refine=regular levels=2 element={element}"),
        );
        assert!(found > least, "{element}: {found}");
    }
    assert!(order(&Case::load("inclusion").unwrap(), "refine=regular levels=2") > 1.75);
}

#[test]
fn the_shortcut_and_the_general_operator_agree_on_materials() {
    for case in [
        with_ratio("drops", 30.0),
        case("porous-plug"),
        case("mantle"),
    ] {
        let [auto, general] = ["auto", "general"].map(|kernel| {
            last(
                &case,
                &format!("levels=0 solver_tolerance=1e-12 kernel={kernel}"),
            )
        });
        assert_close(
            auto.estimator().unwrap(),
            general.estimator().unwrap(),
            1e-8,
        );
    }
}

#[test]
fn flows_that_the_cells_can_hold_are_exact() {
    let layers = last(&case("layers"), "levels=0 solver_tolerance=1e-13");
    assert_close(on(&layers, "right").flux, 0.0380934216336, 1e-7);
    // The pressure's work all turns into heat.
    assert_close(layers.dissipation(), 8.0 * 0.0380934216336, 1e-7);
    let bar = last(&case("stretched-bar"), "levels=0 solver_tolerance=1e-13");
    assert_close(bar.evaluate(&[0.5, 0.5]).unwrap().pressure, -6.0, 1e-7);
    assert_close(on(&bar, "left").force[0], 12.0, 1e-7);
}

#[test]
fn known_flows_of_several_materials_are_met() {
    let options = "element=P3P3 theta=0.5 max_dofs=15000";
    assert_close(
        velocity(&last(&case("falling-drop"), options), &[0.0, 0.0])[0],
        0.334365325,
        1e-4,
    );
    assert_close(
        velocity(&last(&case("mantle"), options), &[0.3, 0.2])[1],
        -4.264473e-5,
        1e-3,
    );
    assert_close(
        on(
            &last(
                &case("layered-duct"),
                "element=P3P3 theta=0.5 max_dofs=8000",
            ),
            "ceiling",
        )
        .flux,
        0.015118136,
        2e-3,
    );
    assert_close(
        last(&case("plate"), options)
            .evaluate(&[0.5, 0.5])
            .unwrap()
            .pressure,
        197.1,
        0.01,
    );
}

#[test]
fn bars_hold_with_materials_and_overlapping_holes() {
    // The last figure is how well the truth is known.
    for (name, truth, doubt) in [
        ("porous-plug", 0.0625997, 1e-8),
        ("brinkman", 4.9e-5, 1e-14),
        ("grains", 0.0144716347, 1e-9),
    ] {
        let run = levels(&case(name), "goal=flux_right goal_tolerance=1e-6");
        assert_eq!(run.last().unwrap().meets_tolerance(), Some(true));
        for goal in run[2..].iter().map(|level| level.goal().unwrap()) {
            assert!(
                (goal.value - truth).abs() <= goal.error.unwrap() + doubt,
                "{name}: {goal}"
            );
        }
    }
}

/// Between two cylinders, a torque passes through layers as a current does through resistances in a row.
#[test]
fn the_torque_through_two_rings_has_its_bar() {
    let text = "boundary.shaft.velocity = ['-y', 'x']\nregion.oil.viscosity = 20\n[mesh]
        circle = { center = [0, 0], radius = 3 }
        hole = [{ circle = { center = [0, 0], radius = 1, boundary = 'shaft' } }]
        region = [{ name = 'oil', circle = { center = [0, 0], radius = 2 } }]";
    let truth = -4.0 * PI / ((1.0 - 1.0 / 4.0) / 20.0 + (1.0 / 4.0 - 1.0 / 9.0));
    let level = last(
        &Case::parse(text).unwrap(),
        "goal=torque_shaft goal_tolerance=1e-7",
    );
    let goal = level.goal().unwrap();
    assert!(
        (goal.value - truth).abs() <= goal.error.unwrap() && level.meets_tolerance() == Some(true),
        "{goal}"
    );
}

#[test]
fn the_force_of_an_exact_flow_minds_the_materials() {
    let text = "viscosity = 'exp(2*x + y)'\npermeability = '0.1 + x'\nmesh = { rectangle = [[0, 0], [1, 1]], size = 0.5 }
        exact = { velocity = ['sin(2*y)', 'cos(x)'], pressure = 'x*y' }";
    assert!(
        order(
            &Case::parse(text).unwrap(),
            "element=P3P3 refine=regular levels=2"
        ) > 2.7
    );
}

#[test]
fn a_point_beside_a_curved_interface_has_the_pressure_of_its_own_side() {
    let level = last(&case("inclusion"), "element=P4P4 levels=0");
    for angle in (0..20).map(|i| 0.02 * f64::from(i)) {
        let pressure = |radius: f64| {
            level
                .evaluate(&[radius * angle.cos(), radius * angle.sin()])
                .unwrap()
                .pressure
        };
        assert!(
            pressure(0.9999).abs() < 0.3 && pressure(1.0001) < -2.5,
            "{angle}"
        );
    }
}

#[test]
fn regions_survive_a_saved_run_and_a_gmsh_file() {
    let case = with_ratio("drops", 50.0);
    let level = last(&case, "levels=1");
    let opened = open(&saved_bytes(&case, "levels=1"))
        .unwrap()
        .levels
        .pop()
        .unwrap();
    assert!(opened.mesh.is_same_as(&level.mesh) && opened.dissipation() == level.dissipation());

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("drops.msh"),
        crate::gmsh::write::text_of(&case.mesh),
    )
    .unwrap();
    let tables = &case.text[case.text.find("[region.heavy]").unwrap()..];
    std::fs::write(
        folder.path().join("case.toml"),
        format!("define.ratio = 50\nmesh.file = 'drops.msh'\n{tables}"),
    )
    .unwrap();
    let from_file = last(
        &Case::load(folder.path().join("case.toml")).unwrap(),
        "levels=0",
    );
    assert_close(
        from_file.dissipation(),
        last(&case, "levels=0").dissipation(),
        1e-5,
    );
}

#[test]
fn figures_may_cross_touch_and_run_along_each_other() {
    let area = |figures: &str| {
        // This flow dissipates 4 in each unit of area.
        let text = format!(
            "exact = {{ velocity = ['x', '-y'], pressure = 0 }}\n[mesh]\nrectangle = [[0, 0], [4, 1]]\n{figures}"
        );
        last(
            &Case::parse(&text).unwrap(),
            "levels=0 solver_tolerance=1e-12",
        )
        .dissipation()
            / 4.0
    };
    let disc = |x: f64, y: f64, r: f64| format!("circle = {{ center = [{x}, {y}], radius = {r} }}");
    let lens = 2.0 * 0.09 * (PI / 3.0) - 0.15 * (0.36f64 - 0.09).sqrt();
    for (figures, removed) in [
        (
            format!(
                "hole = [{{ {} }}, {{ {} }}]",
                disc(1.0, 0.5, 0.3),
                disc(1.3, 0.5, 0.3)
            ),
            0.18 * PI - lens,
        ),
        (
            format!(
                "hole = [{{ {} }}, {{ {} }}]",
                disc(1.0, 0.2, 0.2),
                disc(1.24, 0.52, 0.2)
            ),
            0.08 * PI,
        ),
        (
            format!(
                "hole = [{{ {} }}, {{ {} }}]",
                disc(4.0, 1.0, 0.5),
                disc(3.9, 0.9, 0.1)
            ),
            PI / 16.0,
        ),
        (
            "hole = [{ rectangle = [[2, 0.8], [2.5, 1]] }, { rectangle = [[2.5, 0.8], [3, 2]] }]"
                .into(),
            0.2,
        ),
        (
            format!(
                "region = [{{ name = 'a', {} }}, {{ name = 'b', {} }}]",
                disc(3.0, 0.5, 0.5),
                disc(3.25, 0.5, 0.25)
            ),
            0.0,
        ),
        (
            "plate = [{ line = [{ at = [1, -1], through = [1.2, 0.3] }, { at = [1, 0.7] }] }]"
                .into(),
            0.0,
        ),
    ] {
        assert_close(area(&figures), 4.0 - removed, 1e-7);
    }
}

#[test]
fn what_cannot_be_meant_is_refused_with_the_reason() {
    let drop = "region = [{ name = 'drop', circle = { center = [0, 0.5], radius = 0.3 } }]";
    for (text, words) in [
        (
            format!("viscosity = 'x - 0.1'\n{CHANNEL}"),
            "must be positive",
        ),
        (
            format!("region.drop.permeability = 0\n{CHANNEL}{drop}"),
            "must be positive",
        ),
        (
            format!("region.dorp.viscosity = 2\n{CHANNEL}{drop}"),
            "did you mean `drop`",
        ),
        (
            format!("{CHANNEL}{}", drop.replace("[0, 0.5]", "[9, 9]")),
            "holds no fluid",
        ),
        (
            format!("viscosity = '1 + y'\nboundary.top.traction = [0, 0]\n{CHANNEL}"),
            "not a true stress",
        ),
        (
            format!(
                "region.drop.viscosity = 2\n{}{drop}",
                CHANNEL.replace("pressure = 4", "inflow = 1")
            ),
            "one open fluid",
        ),
    ] {
        assert!(refusal(&text).contains(words), "{}", refusal(&text));
    }
    let step = Case::parse(&format!("viscosity = 'if(y < 0.37, 1, 10)'\n{CHANNEL}")).unwrap();
    assert!(step.warnings()[0].contains("[[mesh.region]]"));
    assert_eq!(
        last(&step, "goal=flux_right levels=0")
            .goal()
            .unwrap()
            .error,
        None
    );
}

#[test]
fn the_cells_round_a_plate_have_the_size_that_is_asked_for() {
    let text = format!(
        "{CHANNEL}size = 0.2\n[[mesh.plate]]\nline = [{{ at = [1, 0.4] }}, {{ at = [1.7, 0.6] }}]"
    );
    let mesh = Case::parse(&text).unwrap().mesh;
    assert!((0..mesh.cells.len()).all(|cell| mesh.simplex(cell).diameter() < 0.4));
}
