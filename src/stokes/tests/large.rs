//! The ways in which large meshes in space are solved, held to the plain ones.

use super::discretize;
use crate::Case;
use crate::control::Control;
use crate::fem::field::Value;
use crate::linalg::multifrontal::Precision;
use crate::stokes::forms::fast_apply;
use crate::stokes::norm::{Continuous, GramFactor, GramIteration, Leeway};
use crate::stokes::solver::StokesIteration;
use crate::stokes::solver::stokes_factor::StokesFactor;
use crate::stokes::trial::Trial;
use crate::stokes::{Discretization, estimate, solve};
use crate::testing::{assert_close, in_bent_cube};

fn distance(d: &Discretization, a: &[Value], b: &[Value]) -> f64 {
    let difference: Vec<Value> = a.iter().zip(b).map(|(a, b)| *a - *b).collect();
    fast_apply::norm(d, &difference)
}

#[test]
fn iterating_for_the_norms_inverse_gives_what_its_factor_does() {
    let open = "mesh = { box = [[0, 0, 0], [2, 1, 1]], size = 0.5 }\nboundary.right.pressure = 0";
    let control = Control::default();
    for case in [Case::parse(open).unwrap(), in_bent_cube("")] {
        for order in 1..=4 {
            let d = discretize(&case, &format!("element=P{order}P1"));
            let dissection = case.mesh.dissect().unwrap();
            let plan = GramFactor::plan(&d, &dissection);
            let factor = GramFactor::new(
                &d,
                &plan,
                &dissection,
                [Precision::Double; 2],
                &control,
                0.0,
            );
            let continuous = Continuous::new(&d, &dissection);
            let iteration = GramIteration::new(&d, &continuous, &control, 0.0).unwrap();

            // One component has no residual at all.
            let rough = |i: f64| Value::new(i.sin(), 0.0, 1.0, 0.1 * (i * i).cos());
            let rhs: Vec<Value> = (0..d.nodes()).map(|i| rough(i as f64)).collect();
            let exact = factor.unwrap().solve(&rhs);
            for relative in [1e-2, 1e-8] {
                let leeway = Leeway {
                    relative,
                    ..Leeway::USUAL
                };
                let found = iteration.solve(&rhs, leeway).unwrap();
                let error = distance(&d, &found, &exact) / fast_apply::norm(&d, &exact);
                assert!(error < 3.0 * relative, "order {order}: {error}");
            }
        }
    }
}

#[test]
fn a_large_cube_is_solved_as_well_with_no_large_factor() {
    let text = "mesh = { box = [[0, 0, 0], [1, 1, 1]], size = 0.112 }\n\
        boundary.top.velocity = ['16*x*(1 - x)*y*(1 - y)', 0, 0]";
    let case = Case::parse(text).unwrap();
    let control = Control::default();
    let d = discretize(&case, "norm=slender");
    let tight = discretize(&case, "norm=slender solver_tolerance=0");
    let solved = solve(&d, None, &control).unwrap();
    let expected = solve(&tight, None, &control).unwrap();
    assert!(solved.system.norm.iterates() && !expected.system.norm.iterates());
    assert!(solved.system.iterates_for_stokes() && !expected.system.iterates_for_stokes());
    assert!(solved.iterations <= 15, "{}", solved.iterations);

    let estimator = estimate(&expected).squared().sqrt();
    assert_close(estimate(&solved).squared().sqrt(), estimator, 1e-3);
    assert_close(
        solved.system.norm.slenderness,
        expected.system.norm.slenderness,
        1e-3,
    );
    assert!(distance(&d, &solved.flow, &expected.flow) < 1e-2 * estimator);
    assert!(distance(&d, &solved.e.values, &expected.e.values) < 1e-2 * estimator);
}

/// Two chambers, one above the other in y, joined by a slit of this width.
fn chambers(slit: f64) -> Case {
    let [low, high] = [0.5 - slit / 2.0, 0.5 + slit / 2.0];
    let text = format!(
        "[mesh]\ndepth = 1\nsize = 0.4\noutline = [{{ at = [0, 0] }}, {{ at = [1, 0] }}, {{ at = [1, 0.6] }}, \
         {{ at = [{high}, 0.6] }}, {{ at = [{high}, 0.8] }}, {{ at = [1, 0.8] }}, {{ at = [1, 1.1] }}, {{ at = [0, 1.1] }}, \
         {{ at = [0, 0.8] }}, {{ at = [{low}, 0.8] }}, {{ at = [{low}, 0.6] }}, {{ at = [0, 0.6] }}]"
    );
    Case::parse(&text).unwrap()
}

fn iteration_for(d: &Discretization, trial: &Trial, most_steps: usize) -> Option<StokesIteration> {
    let dissection = d.mesh.dissect().unwrap();
    StokesIteration::new(d, trial, &dissection, most_steps, &Control::default()).unwrap()
}

#[test]
fn iterating_for_the_stokes_inverse_gives_what_its_factor_does() {
    let open = "mesh = { box = [[0, 0, 0], [2, 1, 1]], size = 0.5 }\nboundary.right.pressure = 0";
    let cases = [Case::parse(open).unwrap(), in_bent_cube(""), chambers(0.5)];
    for (case, element) in cases.iter().zip(["P3P2", "P2P2", "P1P1"]) {
        let d = discretize(case, &format!("element={element}"));
        let trial = Trial::new(&d);
        let plan = StokesFactor::plan(&d, &trial, &case.mesh.dissect().unwrap());
        let factor = StokesFactor::new(
            &d,
            &trial,
            &plan,
            Precision::Double,
            &Control::default(),
            0.0,
        );
        let iteration = iteration_for(&d, &trial, 30).unwrap();

        // Far outside the range of single precision.
        let rhs: Vec<f64> = (0..trial.dofs())
            .map(|i| 1e-60 * (i as f64).powi(2).sin())
            .collect();
        let exact = trial.embed(&factor.unwrap().solve(&trial, rhs.clone()));
        for fraction in [0.2, 1e-3] {
            let found = trial.embed(&iteration.solve(&trial, &rhs, fraction));
            let error = distance(&d, &found, &exact) / fast_apply::norm(&d, &exact);
            assert!(error < 2.0 * fraction, "{element}: {error}");
        }
    }
}

#[test]
fn the_slow_pressure_behind_a_narrow_slit_is_found_so_that_c_is_factored() {
    for (slit, iterates) in [(0.5, true), (0.04, false)] {
        let case = chambers(slit);
        let d = discretize(&case, "");
        assert_eq!(iteration_for(&d, &Trial::new(&d), 12).is_some(), iterates);
    }
}
