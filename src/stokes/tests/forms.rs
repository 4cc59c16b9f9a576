//! The fast kernel and the matrices, held to the statement of the forms.

use super::discretize;
use super::elements;
use crate::Case;
use crate::control::Control;
use crate::fem::field::Value;
use crate::fem::quadrature::Rule;
use crate::fem::shapes::Shapes;
use crate::linalg::krylov::dot;
use crate::linalg::small::Small;
use crate::stokes::cell::{Face, FaceKind};
use crate::stokes::forms::assemble::Functions;
use crate::stokes::forms::fast_apply;
use crate::stokes::forms::fast_matrices::{Block, GramMatrix, StokesInCells};
use crate::stokes::forms::load::Load;
use crate::stokes::norm::Leeway;
use crate::stokes::point::{Flow, Trace};
use crate::stokes::solver::saddle::SaddleMatrix;
use crate::stokes::solver::{Accuracy, Stabilization, StokesMatrix, solve_for};
use crate::stokes::terms;
use crate::stokes::trial::Trial;
use crate::stokes::{Discretization, estimate, solve};
use crate::testing::{assert_close, last, reference};

fn case(file: &str) -> Case {
    Case::load(reference(&format!("cases/{file}.toml"))).unwrap()
}

fn any_unknowns(trial: &Trial) -> Vec<f64> {
    (0..trial.dofs()).map(|i| (i as f64).sin()).collect()
}

fn any_test_function(d: &Discretization, seed: f64) -> Vec<Value> {
    let rates = seed * Value::new(1.0, 2.0, 3.0 * (d.mesh.dim - 2) as f64, 5.0);
    (0..d.nodes())
        .map(|i| rates.map(|rate| (rate * i as f64).sin()))
        .collect()
}

fn pairing(a: &[Value], b: &[Value]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a.dot(*b)).sum()
}

/// A form of two functions of the test space, by quadrature of its terms alone.
fn integrate(
    d: &Discretization,
    functions: [&[Value]; 2],
    in_cell: impl Fn(&Flow, &Flow) -> f64,
    on_interior_face: impl Fn(&Face, &Trace, &Trace) -> f64,
    on_velocity_face: impl Fn(&Face, &Trace, &Trace) -> f64,
) -> f64 {
    let basis = &d.reference.basis;
    let cell_rule = Rule::new(basis.dim, 2 * basis.degree);
    let face_rule = Rule::new(basis.dim - 1, 2 * basis.degree);
    let inside = Shapes::new(basis, cell_rule.points.iter().copied());
    let on_faces = Shapes::on_faces(basis, &face_rule.points);
    let flow = |shapes: &Shapes, point, cell: usize, values| {
        Flow::at(
            shapes.at(point),
            d.on(cell, values),
            &d.cells[cell].gradients,
        )
    };
    let mut sum = 0.0;
    for (cell, geometry) in d.cells.iter().enumerate() {
        for (point, weight) in cell_rule.weights.iter().enumerate() {
            let [x, y] = functions.map(|values| flow(&inside, point, cell, values));
            sum += geometry.volume * weight * in_cell(&x, &y);
        }
        for (face, shapes) in geometry.faces.iter().zip(&on_faces) {
            for (point, weight) in face_rule.weights.iter().enumerate() {
                let ours = |values| flow(shapes, point, cell, values);
                let term = match face.kind {
                    FaceKind::Interior {
                        cell: other,
                        face: f,
                    } if cell < other as usize => {
                        let theirs =
                            |values| flow(&on_faces[f as usize], point, other as usize, values);
                        let [x, y] = functions.map(|values| {
                            Trace::between(&ours(values), &theirs(values), face.normal)
                        });
                        on_interior_face(face, &x, &y)
                    }
                    FaceKind::Velocity => {
                        let [x, y] =
                            functions.map(|values| Trace::on_boundary(&ours(values), face.normal));
                        on_velocity_face(face, &x, &y)
                    }
                    _ => 0.0,
                };
                sum += face.area * weight * term;
            }
        }
    }
    sum
}

#[test]
fn the_fast_kernel_applies_the_stated_forms_for_every_element() {
    for case in [case("cylinder"), case("smooth-3d")] {
        for (element, ..) in elements() {
            let d = discretize(&case, &format!("element={element} beta=1.5"));
            let trial = Trial::new(&d);
            let x = any_unknowns(&trial);
            let flow = trial.embed(&x);
            let y = any_test_function(&d, 1.0);
            let on_interior_face = if element.starts_with("DG") {
                terms::c_on_interior_face
            } else {
                terms::c_without_s_on_face
            };
            let stated = integrate(
                &d,
                [&flow, &y],
                terms::c_in_cell,
                on_interior_face,
                terms::c_on_velocity_face,
            );
            assert_close(pairing(&fast_apply::stokes(&d, &flow), &y), stated, 1e-9);
            assert_close(
                dot(&fast_apply::stokes_transposed(&d, &trial, &y), &x),
                stated,
                1e-9,
            );

            let product = |functions| {
                integrate(
                    &d,
                    functions,
                    |x, y| terms::norm_in_cell(x, y).element_sum(),
                    |face, x, y| terms::norm_on_interior_face(face, x, y).element_sum(),
                    |face, x, y| terms::norm_on_velocity_face(face, x, y).element_sum(),
                )
            };
            let z = any_test_function(&d, 0.7);
            assert_close(
                pairing(&fast_apply::gram(&d, &z), &y),
                product([&z, &y]),
                1e-9,
            );
            assert_close(
                dot(&fast_apply::gram_of_trial(&d, &trial, &x), &x),
                product([&flow, &flow]),
                1e-9,
            );
        }
    }
}

#[test]
fn the_tables_give_the_stated_matrix_of_an_affine_cell() {
    for (file, element) in [
        ("cylinder", "P3P2"),
        ("cylinder", "P1P0"),
        ("smooth-3d", "P2P2"),
    ] {
        let case = case(file);
        let d = discretize(&case, &format!("element={element}"));
        let trial = Trial::new(&d);
        let geometry = &d.cells[7];
        let rule = Rule::new(d.mesh.dim, 2 * d.reference.basis.degree);
        let velocities = (0..d.mesh.dim).map(|component| (component, d.reference));
        let mut functions = Functions::new();
        let mut rows = 0;
        for (component, reference) in velocities.chain([(3, trial.pressure.space.reference)]) {
            let shapes = Shapes::new(&reference.basis, rule.points.iter().copied());
            for node in 0..reference.len() {
                let sample =
                    |point| Flow::basis(&shapes.at(point)[node], component, &geometry.gradients);
                functions.push(rows, (0..rule.points.len()).map(sample));
                rows += 1;
            }
        }
        let mut stated = Small::from_fn(rows, rows, |_, _| 0.0);
        let mut fast = stated.clone();
        functions.integrate(&rule, geometry.volume, rows, terms::c_in_cell, &mut stated);
        StokesInCells::new(&d, &trial.pressure).write(7, &mut fast);
        let agree = |i: usize| (stated.entries[i] - fast.entries[i]).abs() < 1e-12;
        assert!(
            (0..rows * rows).all(agree) && stated[(0, 0)] > 0.0,
            "{element} on {file}"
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
fn subtract_product(matrix: &Small, unknowns: &[u32], x: &[f64], y: &mut [f64]) {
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
fn the_matrices_of_cells_agree_with_the_fast_kernel() {
    for (file, element) in [
        ("cylinder", "P3P2"),
        ("cylinder", "P2P0"),
        ("cylinder", "DG2"),
        ("smooth-3d", "P2P2"),
        ("smooth-3d", "DG2"),
    ] {
        let case = case(file);
        let d = discretize(&case, &format!("element={element}"));
        let trial = Trial::new(&d);
        let rank: Vec<u32> = (0..d.cells.len() as u32).collect();
        let mut local = Small::default();
        let vanishes = |difference: &[f64]| difference.iter().all(|entry| entry.abs() < 1e-11);

        let stokes = StokesMatrix::new(
            &d,
            &trial,
            &rank,
            Stabilization {
                with_s: true,
                ..Default::default()
            },
        );
        let unknowns = stokes.unknowns();
        let x = any_unknowns(&trial);
        let mut difference = trial.restrict(&fast_apply::stokes(&d, &trial.embed(&x)));
        for cell in 0..d.cells.len() {
            stokes.of_cell(cell, &mut local);
            subtract_product(&local, &unknowns[cell], &x, &mut difference);
        }
        assert!(vanishes(&difference), "C of {element} on {file}");

        let gram = GramMatrix { d: &d, rank: &rank };
        let unknowns = gram.unknowns();
        let y = any_test_function(&d, 1.0);
        for (block, component) in [(Block::Velocity, 1), (Block::Pressure, 3)] {
            let scalar = |values: &[Value]| {
                values
                    .iter()
                    .map(|value| value[component])
                    .collect::<Vec<_>>()
            };
            let x = scalar(&y);
            let mut difference = scalar(&fast_apply::gram(&d, &y));
            for cell in 0..d.cells.len() {
                gram.of_cell(block, cell, &mut local);
                subtract_product(&local, &unknowns[cell], &x, &mut difference);
            }
            assert!(vanishes(&difference), "G of {element} on {file}");
        }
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
        let solved = solve(&d, None, &control).unwrap();
        let residual = fast_apply::residual(&d, &solved.load.values, &solved.flow);
        let square =
            pairing(&residual, &solved.system.norm.inverse(&residual)) * d.unit_of_energy();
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
    let d = discretize(&case, "solver_tolerance=1e-12");
    let control = Control::default();
    let mut system = solve(&d, None, &control).unwrap().system;
    let x = any_unknowns(system.trial());
    let load = Load {
        amounts: Vec::new(),
        values: fast_apply::stokes(&d, &system.trial().embed(&x)),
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
            let d = discretize(&case, &format!("element={element} solver_tolerance=1"));
            let control = Control::default();
            let system = solve(&d, None, &control).unwrap().system;
            let trial = system.trial();
            let mut x = any_unknowns(trial);
            trial.centre(&mut x);
            let dissection = case.mesh.dissect().unwrap();
            let saddle =
                SaddleMatrix::new(&d, trial, system.norm.slender_part(), &dissection).unwrap();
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
