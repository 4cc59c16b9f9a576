mod hp;

use super::marking::{Marking, Picks};
use crate::stokes::Solution;
use crate::testing::{assert_close, last, levels, reference, settings};
use crate::{Case, Error};

#[test]
fn marking_takes_the_fewest_cells_and_breaks_ties_by_number() {
    let case = Case::load("cavity").unwrap();
    let mut indicators = vec![[0.0; 2]; 162];
    indicators[9] = [3.0000001, 0.0];
    indicators[4] = [3.0, 0.0];
    indicators[7] = [0.0, 4.0];
    indicators[20] = [1e-30, 0.0];
    let solution = Solution {
        indicators,
        ..last(&case, "levels=0").solution.clone()
    };
    let marked = |options, theta| {
        Marking::new(
            &case.mesh,
            &solution,
            &settings(&case, options),
            0,
            &Picks::default(),
        )
        .marked(theta)
        .to_vec()
    };
    assert_eq!(marked("", 1e-9), [7]);
    assert_eq!(marked("", 0.5), [7, 4]);
    assert_eq!(marked("", 0.71), [7, 4, 9]);
    assert_eq!(marked("", 1.0), [7, 4, 9, 20]);
    assert_eq!(marked("indicator=velocity", 0.4), [4]);
    assert_eq!(marked("indicator=pressure", 0.9), [7]);
}

#[test]
fn the_cavity_has_its_velocities() {
    for case in [
        Case::load("cavity").unwrap(),
        Case::load(reference("cases/cavity.toml")).unwrap(),
    ] {
        let level = last(&case, "element=P3P3 theta=0.1 levels=50");
        assert!(level.estimator().unwrap() < 0.1);
        for (at, velocity) in [
            ([0.5, 0.5], [-0.205195, 0.0]),
            ([0.25, 0.75], [-0.101133, 0.266654]),
        ] {
            assert!(
                level
                    .evaluate(&at)
                    .unwrap()
                    .velocity
                    .iter()
                    .zip(velocity)
                    .all(|(found, expected)| (found - expected).abs() < 5e-4)
            );
        }
        assert!(level.evaluate(&[1.1, 0.5]).is_none() && level.evaluate(&[0.5]).is_none());
    }
}

#[test]
fn the_cubic_cavity_has_its_centre_velocity() {
    let levels = levels(
        &Case::load("cavity-3d").unwrap(),
        "element=P3P3 theta=0.1 levels=26",
    );
    let velocity = levels[26].evaluate(&[0.5; 3]).unwrap().velocity;
    assert!(
        velocity
            .iter()
            .zip([-0.2206, -0.2206, 0.0])
            .all(|(found, expected)| (found - expected).abs() < 0.01),
        "{velocity:?}"
    );
    assert!(levels[26].estimator().unwrap() < 0.7 * levels[0].estimator().unwrap());
}

#[test]
fn a_focus_finds_moffatts_eddies() {
    let level = last(
        &Case::load("wedge").unwrap(),
        "element=P4P4 theta=0.3 focus=0,0,0.01 levels=12",
    );
    let heights: Vec<f64> = (0..20_000).map(|i| 0.99 * 0.9998f64.powi(i)).collect();
    let u = |y: f64| level.evaluate(&[0.0, y]).unwrap().velocity[0];
    let centres: Vec<f64> = heights
        .windows(2)
        .filter(|pair| u(pair[0]) * u(pair[1]) < 0.0)
        .map(|pair| pair[0])
        .collect();
    assert!(centres.len() >= 6, "{centres:?}");
    centres[1..6]
        .windows(2)
        .for_each(|pair| assert_close(pair[0] / pair[1], 2.031, 0.01));
}

#[test]
fn a_jump_in_the_lid_is_split_only_down_to_round_off() {
    let case =
        Case::parse("[mesh]\nrectangle = [[0, 0], [1, 1]]\n[boundary.top]\nvelocity = [1, 0]")
            .unwrap();
    let levels = levels(&case, "theta=0.6 max_dofs=40000");
    let level = levels.last().unwrap();
    assert!(level.diameters[0] > 1e-11 && level.diameters[0] < 1e-9);
    let away = |level: &crate::Level| {
        level
            .mesh
            .points
            .iter()
            .filter(|point| point.y < 0.9)
            .count()
    };
    let frozen = levels
        .iter()
        .find(|other| other.diameters[0] == level.diameters[0])
        .unwrap();
    assert!(away(level) > away(frozen), "refinement goes on elsewhere");
    assert_close(
        last(&case, "beta=3 levels=70")
            .evaluate(&[0.5, 0.5])
            .unwrap()
            .velocity[0],
        -0.2052,
        1e-2,
    );
    assert_close(
        level.evaluate(&[0.5, 0.5]).unwrap().velocity[0],
        -0.2052,
        2e-3,
    );
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    for (name, options) in [
        ("cavity", "element=P3P3 refine=uniform levels=2"),
        ("cavity-3d", "levels=7"),
    ] {
        let [one, three] = [1, 3].map(|threads| {
            last(
                &Case::load(name).unwrap(),
                &format!("{options} threads={threads}"),
            )
        });
        assert!(
            one.solution.flow.values == three.solution.flow.values
                && one.marking.order == three.marking.order
        );
    }
}

#[test]
fn runs_stop_at_the_first_limit_that_they_meet() {
    let case = Case::load("cylinder").unwrap();
    assert_eq!(levels(&case, "levels=1").len(), 2);
    let sizes: Vec<usize> = levels(&case, "element=P1P1 max_dofs=3000")
        .iter()
        .map(|level| level.trial_dofs())
        .collect();
    assert!(matches!(sizes[..], [.., 0..3000, 3000..=9000]));
    let estimators: Vec<f64> = levels(&case, "tolerance=0.03")
        .iter()
        .filter_map(|level| level.estimator())
        .collect();
    assert!(matches!(estimators[..], [.., before, last] if before > 0.03 && last <= 0.03));
}

#[test]
fn a_level_that_would_not_fit_in_memory_ends_the_run_and_leaves_the_others() {
    let case = Case::load("cavity-3d").unwrap();
    let outcomes: Vec<_> = case
        .run(&settings(&case, "refine=uniform levels=9 max_memory=0.12"))
        .unwrap()
        .collect();
    assert!(
        matches!(&outcomes[..], [Ok(_), Ok(_), Err(Error::Failure(cause))] if cause.starts_with("level 2: not enough memory")),
        "{outcomes:?}"
    );
}

#[test]
fn a_solve_that_does_not_converge_says_so() {
    let case = Case::load("cavity").unwrap();
    let outcome = case
        .run(&settings(
            &case,
            "element=P1P1 penalty=1e12 beta=6 solver=paper levels=0 threads=1",
        ))
        .unwrap()
        .next()
        .unwrap();
    assert!(
        matches!(&outcome, Err(Error::Failure(cause)) if cause.contains("did not converge") || cause.contains("singular")),
        "{outcome:?}"
    );
}

#[test]
fn the_maximum_rule_marks_by_the_largest_estimate() {
    let case = Case::load("lshape").unwrap();
    for theta in [0.05, 0.5, 1.0] {
        let level = last(&case, &format!("marking=maximum theta={theta} levels=2"));
        let estimates: Vec<f64> = level
            .solution
            .indicators
            .iter()
            .map(|[u, p]| (u + p).sqrt())
            .collect();
        let least = theta * estimates.iter().copied().fold(0.0, f64::max) * (1.0 - 1e-9);
        let expected: Vec<u32> = (0..level.cells() as u32)
            .filter(|&cell| estimates[cell as usize] >= least)
            .collect();
        let mut marked = level.marked().unwrap().to_vec();
        marked.sort_unstable();
        assert_eq!(marked, expected);
    }
}
