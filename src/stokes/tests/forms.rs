//! The general operator, its shortcut and its matrices, held to each other and to polynomial flows.

use super::{discretize, elements, solver_options};
use crate::Case;
use crate::control::Control;
use crate::fem::field::Value;
use crate::fem::layout::Layout;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::krylov::dot;
use crate::stokes::load::Load;
use crate::stokes::method::SolverOptions;
use crate::stokes::norm::{GramMatrix, Leeway};
use crate::stokes::point::Trace;
use crate::stokes::solver::saddle::SaddleMatrix;
use crate::stokes::solver::{Accuracy, Stabilization, StokesMatrix, solve_for};
use crate::stokes::trial::Trial;
use crate::stokes::{Discretization, estimate, solve};
use crate::testing::{assert_close, last, reference, settings};

fn case(file: &str) -> Case {
    Case::load(reference(&format!("cases/{file}.toml"))).unwrap()
}

fn any_unknowns(trial: &Trial) -> Vec<f64> {
    (0..trial.dofs()).map(|i| (i as f64).sin()).collect()
}

fn any_test_function(d: &Discretization, seed: f64) -> Vec<Value> {
    let rates = seed * Value::new(1.0, 2.0, 3.0 * (d.mesh.dim - 2) as f64, 5.0);
    (0..d.space.layout.len())
        .map(|i| rates.map(|rate| (rate * i as f64).sin()))
        .collect()
}

fn pairing(a: &[Value], b: &[Value]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a.dot(*b)).sum()
}

#[test]
fn the_shortcut_gives_the_numbers_of_the_general_operator_for_every_element() {
    for case in [case("cylinder"), case("smooth-3d")] {
        for (element, ..) in elements() {
            let [fast, general] = ["auto", "general"].map(|kernel| {
                discretize(
                    &case,
                    &format!("element={element} beta=1.5 kernel={kernel}"),
                )
            });
            assert!(fast.operator.has_shortcut && !general.operator.has_shortcut);
            let trial = Trial::new(&fast);
            let flow = trial.embed(&any_unknowns(&trial));
            let [y, z] = [1.0, 0.7].map(|seed| any_test_function(&fast, seed));
            let numbers = |Discretization { operator, .. }: &Discretization| {
                [
                    pairing(&operator.stokes(&flow), &y),
                    pairing(&operator.stokes_transposed(&y), &flow),
                    pairing(&operator.gram(&z), &y),
                    pairing(&operator.gram_of_trial(&flow), &flow),
                ]
            };
            let stated = numbers(&general);
            for (found, stated) in numbers(&fast).into_iter().zip(stated) {
                assert_close(found, stated, 1e-9);
            }
            let shares = fast.operator.shares(&y).into_iter();
            for (found, stated) in shares.zip(general.operator.shares(&y)) {
                assert_close(found.x, stated.x, 1e-9);
                assert_close(found.y, stated.y, 1e-9);
            }
            assert_close(stated[1], stated[0], 1e-9);
            assert_close(stated[3], general.operator.norm(&flow).powi(2), 1e-9);
        }
    }
}

#[test]
fn a_whole_run_is_the_same_without_the_shortcut() {
    for (name, options) in [
        ("cylinder", "goal=force_cylinder_x"),
        ("lshape", "element=P2P0"),
        ("smooth-3d", "element=P1P1"),
    ] {
        let case = Case::load(name).unwrap();
        let [fast, general] = ["auto", "general"]
            .map(|kernel| last(&case, &format!("{options} levels=1 kernel={kernel}")));
        assert_eq!(fast.cells(), general.cells());
        assert_close(
            fast.estimator().unwrap(),
            general.estimator().unwrap(),
            1e-7,
        );
    }
}

/// Orders from 1 to 4, with no pattern.
fn with_mixed_orders<'a>(case: &'a Case, options: &str) -> Discretization<'a> {
    let orders = (0..case.mesh.cells.len()).map(|cell| 1 + (cell * cell % 7 % 4) as u8);
    let layout = Layout::new(case.mesh.dim, orders.collect());
    let method = settings(case, options).method(case.mesh.dim);
    Discretization::new(
        &case.mesh,
        layout,
        &case.problem,
        method,
        None,
        &Control::default(),
    )
    .unwrap()
}

#[test]
fn trial_functions_are_continuous_where_the_orders_differ() {
    for case in [case("cylinder"), case("smooth-3d")] {
        let d = with_mixed_orders(&case, "");
        let trial = Trial::new(&d);
        let x = any_unknowns(&trial);
        let flow = trial.embed(&x);
        for (cell, face, ..) in case.mesh.interior_faces() {
            for trace in d.space.on_face(cell, face, 0).evaluate::<Trace>(&flow) {
                assert!(trace.jump.length() + trace.pressure_jump.abs() < 1e-12);
            }
        }
        let again = trial.interpolate(&d.space.layout, &flow);
        assert!(
            x.iter()
                .zip(again)
                .all(|(x, again)| (x - again).abs() < 1e-12)
        );
    }
}

#[test]
fn every_element_reproduces_its_own_polynomials_in_2d_and_3d() {
    for (element, k, r) in elements() {
        let plane = format!(
            "rectangle = [[0, 0], [2, 1]]\n[exact]\nvelocity = ['2*(x + 2*y)^{k}', '1 - (x + 2*y)^{k}']"
        );
        let space = format!(
            "box = [[0, 0, 0], [1, 1, 1]]\n[exact]\nvelocity = ['(y - z)^{k}', '(x + 2*z)^{k}', '(x - y)^{k}']"
        );
        for shape in [plane, space] {
            let text = format!(
                "viscosity = 0.3\n[mesh]\nsize = 0.5\n{shape}\npressure = '(x - 3*y + z)^{r}'"
            );
            let case = Case::parse(&text).unwrap();
            let levels = u8::from(element.starts_with('P'));
            let level = last(&case, &format!("element={element} levels={levels}"));
            assert!(
                level.errors.unwrap().dg < 1e-9,
                "{element} in {}D: {:?}",
                case.dimension(),
                level.errors
            );
            assert!(
                level.number == 0,
                "{element}: an exact solution ends the run"
            );
        }
    }
}

/// Subtracts a cell's matrix times `x` from `y`.
fn subtract_product(matrix: &DenseMatrix, unknowns: &[u32], x: &[f64], y: &mut [f64]) {
    assert_eq!(matrix.rows, unknowns.len());
    let local: Vec<f64> = unknowns
        .iter()
        .map(|&unknown| x[unknown as usize])
        .collect();
    for (i, &row) in unknowns.iter().enumerate() {
        y[row as usize] -= dot(matrix.row(i), &local);
    }
}

#[test]
fn the_matrices_of_cells_agree_with_the_operator() {
    let [plane, space] = ["cylinder", "smooth-3d"].map(case);
    let bubble = Case::load("bubble").unwrap();
    let mut all = vec![
        with_mixed_orders(&plane, ""),
        with_mixed_orders(&bubble, ""),
    ];
    for kernel in ["auto", "general"] {
        for (case, element) in [
            (&plane, "P3P2"),
            (&plane, "P2P0"),
            (&plane, "DG2"),
            (&space, "P2P2"),
            (&space, "DG2"),
            (&bubble, "DG2"),
        ] {
            all.push(discretize(
                case,
                &format!("element={element} kernel={kernel}"),
            ));
        }
    }
    for (number, d) in all.iter().enumerate() {
        let trial = Trial::new(d);
        let cells = d.mesh.cells.len();
        let rank: Vec<u32> = (0..cells as u32).collect();
        let mut local = DenseMatrix::default();
        let vanishes = |difference: &[f64]| difference.iter().all(|entry| entry.abs() < 1e-11);

        let stokes = StokesMatrix {
            d,
            trial: &trial,
            rank: &rank,
            stabilization: &Stabilization::default(),
        };
        let unknowns = stokes.unknowns();
        let x = any_unknowns(&trial);
        let mut difference = trial.restrict(&d.operator.stokes(&trial.embed(&x)));
        for cell in 0..cells {
            stokes.of_cell(cell, &mut local);
            subtract_product(&local, &unknowns[cell], &x, &mut difference);
        }
        assert!(vanishes(&difference), "C of number {number}");

        let gram = GramMatrix { d, rank: &rank };
        let components = d.space.components();
        let unknowns = gram.unknowns(components.len());
        let flat = |values: &[Value]| -> Vec<f64> {
            values
                .iter()
                .flat_map(|value| components.iter().map(|&c| value[c]))
                .collect()
        };
        let y = any_test_function(d, 1.0);
        let x = flat(&y);
        let mut difference = flat(&d.operator.gram(&y));
        for cell in 0..cells {
            gram.of_cell(components, cell, &mut local);
            subtract_product(&local, &unknowns[cell], &x, &mut difference);
        }
        assert!(vanishes(&difference), "G of number {number}");
    }
}

#[test]
fn the_cells_shares_add_up_to_the_dual_norm_of_the_residual() {
    for (file, norm) in [
        ("cylinder", "paper"),
        ("cylinder", "slender"),
        ("soft-lid-3d", "paper"),
        ("soft-lid-3d", "slender"),
    ] {
        let case = case(file);
        let d = discretize(&case, &format!("norm={norm}"));
        let control = Control::default();
        let solved = solve(&d, SolverOptions::default(), None, &control).unwrap();
        let residual = d.operator.residual(&solved.load.values, &solved.flow);
        let square =
            pairing(&residual, &solved.system.norm.inverse(&residual)) * d.space.unit_of_energy();
        assert_close(
            estimate(&solved).indicators.as_flattened().iter().sum(),
            square,
            1e-9,
        );
    }
}

#[test]
fn a_factored_system_takes_a_second_load() {
    let case = case("cylinder");
    let d = discretize(&case, "");
    let control = Control::default();
    let mut system = solve(
        &d,
        solver_options(&case, "solver_tolerance=1e-12"),
        None,
        &control,
    )
    .unwrap()
    .system;
    let x = any_unknowns(system.trial());
    let load = Load {
        amounts: Vec::new(),
        values: d.operator.stokes(&system.trial().embed(&x)),
        given: Vec::new(),
        datum: 0.0,
    };
    let found = solve_for(&mut system, &load, None, Accuracy::Full)
        .unwrap()
        .x;
    assert!((0..x.len()).all(|i| (x[i] - found[i]).abs() < 1e-6));
}

#[test]
fn the_saddle_point_factor_inverts_the_normal_equations() {
    let flat = super::narrow::with_flat_cells(2, "[boundary.right]\ntraction = [0, 0]");
    for (case, pairs) in [
        (
            case("cylinder"),
            &["P1P0", "P2P2", "P4P1", "P2P1 norm=paper"][..],
        ),
        (
            case("smooth"),
            &["P1P1", "P3P0", "P4P4", "P2P2 norm=slender"],
        ),
        (case("smooth-3d"), &["P1P0", "P2P2", "P1P1 norm=slender"]),
        (flat, &["P2P2"]),
    ] {
        for element in pairs {
            let d = discretize(&case, &format!("element={element} "));
            let control = Control::default();
            let system = solve(
                &d,
                solver_options(&case, "solver_tolerance=1"),
                None,
                &control,
            )
            .unwrap()
            .system;
            let trial = system.trial();
            let mut x = any_unknowns(trial);
            trial.centre(&mut x);
            let dissection = case.mesh.dissect().unwrap();
            let saddle =
                SaddleMatrix::new(&d, trial, system.norm.slender_part(), &dissection, None)
                    .unwrap();
            let normal = system.transposed(&system.response(&x, Leeway::USUAL).unwrap());
            let mut found = saddle.factor(&control).unwrap().solve(&normal);
            trial.centre(&mut found);
            assert!(
                (0..x.len()).all(|i| (x[i] - found[i]).abs() < 1e-6),
                "{element} on {}",
                case.title
            );
        }
    }
}
