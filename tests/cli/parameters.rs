//! `--set`, sweeps and goals.

use crate::{assert_refused, program, run, solve};
use std::f64::consts::PI;

/// Of the viscometer's bob, with a radius of 1, in a cup of this radius.
fn torque(cup: f64) -> f64 {
    -4.0 * PI / (1.0 - cup.powi(-2))
}

fn column(table: &str, name: &str) -> Vec<f64> {
    let mut rows = table.lines().map(|row| row.split(','));
    let place = rows.next().unwrap().position(|key| key == name).unwrap();
    rows.map(|mut row| row.nth(place).unwrap().parse().unwrap())
        .collect()
}

#[test]
fn set_changes_the_shape_and_the_data_and_a_saved_run_keeps_them() {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("run.stokes").display().to_string();
    solve(&format!(
        "viscometer --set cup=2 --set omega=3 --levels 0 --save {saved}"
    ));
    let levels = solve(&format!("{saved} --levels 1"));
    let found = levels[1]["torques"]["bob"].as_f64().unwrap();
    assert!((found / (3.0 * torque(2.0)) - 1.0).abs() < 1e-3, "{found}");
    assert_refused(&format!("solve {saved} --set cup=3"), &["saved run"]);
}

#[test]
fn a_wrong_set_is_refused() {
    assert_refused("solve bearing --set ofset=0.1", &["ofset", "offset"]);
    assert_refused("solve bearing --set offset", &["NAME=VALUE"]);
    assert_refused("solve bearing --set offset=wide", &["wide"]);
    assert_refused("solve bearing --set offset=3", &["hole"]);
}

#[test]
fn a_sweep_has_a_row_for_each_value_and_a_plot() {
    for (goal, key) in [("", "torque_bob"), ("--goal torque_bob", "goal_value")] {
        let folder = tempfile::tempdir().unwrap();
        let options = format!("--set cup=1.5,2,2.5 --levels 0 {goal}");
        let mut study = program(&format!("study viscometer {options} --out"));
        assert!(study.arg(folder.path()).output().unwrap().status.success());
        let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
        let table = read("sweep.csv");
        let cups = column(&table, "set_cup");
        assert_eq!(cups, [1.5, 2.0, 2.5]);
        for (cup, found) in cups.into_iter().zip(column(&table, key)) {
            assert!((found / torque(cup) - 1.0).abs() < 1e-2, "{cup}: {found}");
        }
        assert!(read("sweep.svg").contains("torque_bob"));
    }
}

#[test]
fn the_table_ends_with_the_digits_that_the_bar_supports() {
    let table = run("solve cylinder --goal force_cylinder_x --goal-tolerance 1e-4").1;
    let line = table.lines().last().unwrap();
    let figures = line.strip_prefix("force_cylinder_x = ").unwrap();
    let (value, bar) = figures.split_once(" ± ").unwrap();
    let decimals = |text: &str| text.split_once('.').unwrap().1.len();
    assert_eq!(decimals(value), decimals(bar), "{line}");
    let [value, bar] = [value, bar].map(|text| text.parse::<f64>().unwrap());
    assert!((value - 132.357_451).abs() <= bar && bar < 0.02, "{line}");
}

#[test]
fn a_sweep_says_which_runs_were_cut_short_and_a_study_which_files_are_old() {
    let folder = tempfile::tempdir().unwrap();
    let study = |options: &str| {
        let mut study = program(&format!("study viscometer {options} --out"));
        String::from_utf8(study.arg(folder.path()).output().unwrap().stderr).unwrap()
    };
    study("--set cup=2,2.5 --refine uniform --levels 6 --max-memory 0.02");
    let table = std::fs::read_to_string(folder.path().join("sweep.csv")).unwrap();
    let ends: Vec<_> = table
        .lines()
        .map(|row| row.rsplit(',').next().unwrap())
        .collect();
    assert_eq!(ends, ["finished", "false", "false"]);
    assert!(study("--levels 0").contains("sweep.csv is from an earlier study"));
}

#[test]
fn setting_a_number_that_nothing_uses_gets_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let case = folder.path().join("box.toml");
    std::fs::write(
        &case,
        "define = { a = 1, q = 1 }\nmesh.rectangle = [[0, 0], ['a', 1]]",
    )
    .unwrap();
    for (name, warned) in [("a", false), ("q", true)] {
        let output = program(&format!("solve --levels 0 --set {name}=2"))
            .arg(&case)
            .output()
            .unwrap();
        assert_eq!(
            String::from_utf8_lossy(&output.stderr).contains("nothing in"),
            warned
        );
    }
}
