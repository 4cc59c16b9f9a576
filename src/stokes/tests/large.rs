//! The ways in which large meshes in space are solved, held to the plain ones.

use crate::Case;
use crate::control::Control;
use crate::fem::field::Value;
use crate::linalg::multifrontal::Precision;
use crate::stokes::forms::fast_apply;
use crate::stokes::norm::{Continuous, GramFactor, GramIteration, Leeway};
use crate::stokes::{Discretization, estimate, solve};
use crate::testing::{assert_close, in_bent_cube, settings};

fn discretize<'a>(case: &'a Case, options: &str) -> Discretization<'a> {
    Discretization::new(&case.mesh, &case.problem, settings(case, options).method(3))
}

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
            let factor = GramFactor::new(&d, &plan, &dissection, Precision::Double, &control, 0.0);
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
fn a_large_cube_is_solved_as_well_with_no_factor_of_the_norm() {
    let text = "mesh = { box = [[0, 0, 0], [1, 1, 1]], size = 0.112 }\n\
        boundary.top.velocity = ['16*x*(1 - x)*y*(1 - y)', 0, 0]";
    let case = Case::parse(text).unwrap();
    let control = Control::default();
    let d = discretize(&case, "norm=slender");
    let tight = discretize(&case, "norm=slender solver_tolerance=1e-7");
    let solved = solve(&d, None, &control).unwrap();
    let expected = solve(&tight, None, &control).unwrap();
    assert!(solved.system.norm.iterates() && !expected.system.norm.iterates());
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
