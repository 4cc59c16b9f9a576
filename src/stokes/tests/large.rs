//! The ways in which large meshes in space are solved, held to the plain ones.

use super::{discretize, solver_options};
use crate::Case;
use crate::control::Control;
use crate::fem::field::Value;
use crate::stokes::method::SolverOptions;
use crate::stokes::solver::strategy::{NormInversion, Preconditioning};
use crate::stokes::{Discretization, estimate, solve};
use crate::testing::{assert_close, levels};
use std::sync::{Arc, Mutex};

const LID: &str = "velocity = ['16*x*(1 - x)*y*(1 - y)', 0, 0]";

fn distance(d: &Discretization, a: &[Value], b: &[Value]) -> f64 {
    let difference: Vec<Value> = a.iter().zip(b).map(|(a, b)| *a - *b).collect();
    d.operator.norm(&difference)
}

fn cube(size: f64, more: &str) -> String {
    format!("mesh = {{ box = [[0, 0, 0], [1, 1, 1]], size = {size} }}\nboundary.top.{LID}\n{more}")
}

/// Both iterations are chosen, take at most so many steps, and give what the factors do in double precision.
#[track_caller]
fn assert_iterates_rightly(text: &str, options: &str, most_iterations: usize) {
    let case = Case::parse(text).unwrap();
    let control = Control::default();
    let d = discretize(&case, options);
    let solved = solve(&d, SolverOptions::default(), None, &control).unwrap();
    let to_round_off = solver_options(&case, "solver_tolerance=0");
    let expected = solve(&d, to_round_off, None, &control).unwrap();
    let [own, plain] = [&solved, &expected].map(|solved| solved.system.strategy);
    assert_eq!(
        (own.preconditioner, own.norm),
        (Preconditioning::SchurIteration, NormInversion::Iteration)
    );
    assert_eq!(plain.norm, NormInversion::DoubleFactor);
    assert!(
        solved.iterations <= most_iterations,
        "{}",
        solved.iterations
    );

    let estimator = estimate(&expected).squared().sqrt();
    assert_close(estimate(&solved).squared().sqrt(), estimator, 1e-3);
    assert_close(
        solved.system.norm.slenderness,
        expected.system.norm.slenderness,
        1e-3,
    );
    // The estimator is under a fifth of the error with a constant pressure, and under half with regions.
    let error = match d.method.element.pressure_order() {
        0 => 5.0 * estimator,
        _ if d.mesh.has_regions() => 2.0 * estimator,
        _ => estimator,
    };
    // Behind a narrow place, or in a very thin fluid, the pressure's error in L² is far above the estimator.
    let counted = Value::ONE.with_w(f64::from(expected.system.norm.slenderness < 10.0));
    let [own, plain] = [&solved, &expected].map(|solved| {
        solved
            .flow
            .iter()
            .map(|value| value * counted)
            .collect::<Vec<_>>()
    });
    let flows = distance(&d, &own, &plain) / error;
    let residuals = distance(&d, &solved.e.values, &expected.e.values) / estimator;
    assert!(flows < 1e-2 && residuals < 1e-2, "{flows}, {residuals}");
}

#[test]
fn a_cube_needs_no_large_factor_with_any_pair() {
    assert_iterates_rightly(&cube(0.15, ""), "norm=slender", 15);
    assert_iterates_rightly(&cube(0.1, ""), "element=P1P1", 15);
    assert_iterates_rightly(&cube(0.15, ""), "element=P2P0", 15);
    assert_iterates_rightly(&cube(0.2, ""), "element=P3P2", 15);
}

#[test]
fn nor_does_it_with_walls_that_slip_or_a_period() {
    assert_iterates_rightly(
        &cube(
            0.15,
            "boundary.bottom.slip = true\nboundary.left.slip_length = 0.1",
        ),
        "",
        15,
    );
    assert_iterates_rightly(
        &cube(
            0.15,
            "boundary.right = { periodic = 'left', pressure_drop = 3 }",
        ),
        "",
        20,
    );
    let round = "mesh = { circle = { center = [0, 0], radius = 0.5, boundary = 'wall' }, depth = 1, size = 0.22 }\n\
        boundary.wall.slip = true\nboundary.ceiling.velocity = ['0.25 - x^2 - y^2', 0, 0]";
    assert_iterates_rightly(round, "", 15);
}

#[test]
fn nor_with_regions_at_any_ratio() {
    for viscosity in [1e-6, 30.0, 1e6] {
        let text = format!(
            "boundary.ceiling.{LID}\nregion.rod.viscosity = {viscosity}\n\
             [mesh]\nrectangle = [[0, 0], [1, 1]]\ndepth = 1\nsize = 0.25\n\
             [[mesh.region]]\nname = 'rod'\ncircle = {{ center = [0.5, 0.5], radius = 0.25 }}"
        );
        assert_iterates_rightly(&text, "", 35);
    }
}

#[test]
fn nor_does_a_duct_or_a_chamber_behind_a_narrow_slit() {
    let duct = "mesh = { box = [[0, 0, 0], [5, 1, 1]], size = 0.17 }\nboundary = { left.inflow = 1, right.pressure = 0 }";
    assert_iterates_rightly(duct, "", 15);
    let chambers = "boundary = { inlet.inflow = 1, outlet.pressure = 0 }\n[mesh]\ndepth = 1\nsize = 0.13\n\
        outline = [{ at = [0, 0], boundary = 'inlet' }, { at = [1, 0] }, { at = [1, 0.6] }, { at = [0.53, 0.6] }, \
        { at = [0.53, 0.7] }, { at = [1, 0.7] }, { at = [1, 1], boundary = 'outlet' }, { at = [0, 1] }, { at = [0, 0.7] }, \
        { at = [0.47, 0.7] }, { at = [0.47, 0.6] }, { at = [0, 0.6] }]";
    assert_iterates_rightly(chambers, "", 25);
}

#[test]
fn iterations_do_not_grow_as_bisection_leaves_low_cells_on_the_walls() {
    let run = levels(
        &Case::load("chip").unwrap(),
        "goal=pressure_inlet max_dofs=50000",
    );
    let iterations: Vec<usize> = run.iter().map(|level| level.iterations()).collect();
    assert!(
        iterations.iter().all(|&count| count <= 14),
        "{iterations:?}"
    );
}

#[cfg(feature = "window")]
#[test]
fn progress_moves_in_small_steps_while_it_iterates() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let record = seen.clone();
    let control = Control::telling(move |progress| {
        if progress.phase == "iterating" {
            record.lock().unwrap().push(progress.fraction);
        }
    });
    let case = Case::parse(&cube(0.15, "")).unwrap();
    solve(
        &discretize(&case, ""),
        SolverOptions::default(),
        None,
        &control,
    )
    .unwrap();
    let seen = seen.lock().unwrap();
    assert!(seen.len() > 50 && seen[seen.len() - 1] > 0.8, "{seen:?}");
    assert!(
        seen.windows(2)
            .all(|pair| pair[0] < pair[1] && pair[1] < pair[0] + 0.15),
        "{seen:?}"
    );
}

#[test]
fn a_goal_that_fails_in_single_precision_can_have_all_digits() {
    let case = Case::parse(&cube(0.2, "")).unwrap();
    let control = Control::default();
    let d = discretize(&case, "");
    let solved = solve(&d, SolverOptions::default(), None, &control).unwrap();
    let safe = solved.system.with_all_digits().unwrap().unwrap();
    assert_eq!(
        (safe.strategy.preconditioner, safe.strategy.norm),
        (Preconditioning::DoubleFactor, NormInversion::DoubleFactor)
    );
    assert!(safe.with_all_digits().is_none());
}
