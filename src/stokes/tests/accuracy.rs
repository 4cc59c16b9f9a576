//! Orders of convergence, and the errors that they are measured by.

use super::smooth;
use crate::Case;
use crate::testing::{assert_close, last, levels, reference};

#[test]
fn orders_on_the_smooth_case() {
    for (element, expected) in [
        ("P1P0", [2.00, 0.98, 0.98]),
        ("P1P1", [2.00, 1.48, 1.02]),
        ("P2P0", [2.02, 1.00, 0.98]),
        ("P2P2", [2.55, 2.02, 2.02]),
        ("P3P1", [2.99, 2.00, 2.01]),
        ("P3P3", [3.98, 2.96, 3.05]),
        ("P4P4", [4.92, 4.02, 4.04]),
        ("DG1", [1.97, 1.37, 1.04]),
        ("DG2", [2.94, 1.97, 2.00]),
    ] {
        let found = last_orders(&smooth(), &format!("element={element} max_dofs=25000"));
        assert!(
            (0..3).all(|i| (found[i] - expected[i]).abs() < 0.2),
            "{element}: {found:?}"
        );
    }
    assert!(
        last_orders(&smooth(), "element=P2P2 beta=3 max_dofs=10000")[0] > 2.85,
        "β = 3 restores the order of even k"
    );
}

/// Of the velocity, the pressure and the DG norm, in the last uniform step.
fn last_orders(case: &Case, options: &str) -> [f64; 3] {
    let errors: Vec<_> = levels(case, &format!("refine=uniform {options}"))
        .iter()
        .map(|level| level.errors.unwrap())
        .collect();
    let [.., a, b] = errors[..] else {
        panic!("one level has no order")
    };
    [
        a.velocity_l2 / b.velocity_l2,
        a.pressure_l2 / b.pressure_l2,
        a.dg / b.dg,
    ]
    .map(f64::log2)
}

#[test]
fn orders_in_three_dimensions() {
    let case = Case::load("smooth-3d").unwrap();
    for (element, levels, k) in [
        ("P1P1", 2, 1.0),
        ("DG1", 1, 1.0),
        ("P2P2", 1, 2.0),
        ("DG2", 1, 2.0),
        ("P3P3", 1, 3.0),
        ("P4P4", 1, 4.0),
    ] {
        let found = last_orders(&case, &format!("element={element} levels={levels}"));
        // A first step also changes the cells' shapes, which adds to the order.
        let most = if levels == 1 { 0.5 } else { 0.2 };
        assert!(
            (k - 0.2..k + most).contains(&found[2]) && found[0] > k + 0.4,
            "{element}: {found:?}"
        );
    }
}

#[test]
fn adaptivity_reaches_the_optimal_constants_on_the_l_shape() {
    for case in [
        Case::load("lshape").unwrap(),
        Case::load(reference("cases/lshape.toml")).unwrap(),
    ] {
        for (k, theta, constant) in [(1, 0.1, 15.0), (2, 0.1, 213.0), (3, 0.3, 7400.0)] {
            let level = last(
                &case,
                &format!("element=P{k}P{k} theta={theta} max_dofs=20000"),
            );
            let found =
                level.errors.unwrap().dg * (level.trial_dofs() as f64).powf(f64::from(k) / 2.0);
            assert!(found < 1.3 * constant, "k = {k}: {found}");
        }
    }
}

#[test]
fn errors_are_right_beside_a_singularity() {
    // With no data the discrete flow is zero, so the error is the norm of p = r^(−1/2) on the unit square.
    let text = "force = [0, 0]\n[mesh]\nrectangle = [[0, 0], [1, 1]]\n[exact]\nvelocity = [0, 0]
        pressure = '(x^2 + y^2)^-0.25'\n[boundary.top]\ntraction = [0, 0]";
    let level = last(&Case::parse(text).unwrap(), "element=P1P1 levels=0");
    assert_close(
        level.errors.unwrap().pressure_l2,
        (2.0 * 1f64.asinh()).sqrt(),
        1e-4,
    );
}

#[test]
fn one_cell_leaves_no_residual_but_is_not_called_exact() {
    let shape =
        "size = 9\noutline = [{ at = [0, 0], boundary = 'a' }, { at = [1, 0] }, { at = [0, 1] }]";
    let case = Case::parse(&format!(
        "[mesh]\n{shape}\n[boundary.a]\nvelocity = ['x*(1 - x)', 0]"
    ))
    .unwrap();
    assert_eq!(levels(&case, "levels=2").len(), 3);
}

#[test]
fn plain_galerkin_has_the_wild_pressures_of_unstable_pairs() {
    for (element, ratio) in [("P1P0", 55.0), ("P1P1", 5.8), ("P2P2", 9.8), ("P2P1", 1.03)] {
        let error = |galerkin| {
            last(
                &smooth(),
                &format!("element={element} levels=0 galerkin={galerkin}"),
            )
            .errors
            .unwrap()
            .pressure_l2
        };
        assert_close(error(true) / error(false), ratio, 0.02);
    }
}
