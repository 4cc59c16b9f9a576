//! The forms and their matrices.

use super::elements;
use crate::Case;
use crate::control::Control;
use crate::fem::field::Value;
use crate::linalg::multifrontal::Precision;
use crate::linalg::small::Small;
use crate::stokes::Discretization;
use crate::stokes::factors::GramFactor;
use crate::stokes::matrices::{Stabilization, StokesMatrix};
use crate::stokes::norm::TestNorm;
use crate::stokes::saddle::SaddleMatrix;
use crate::stokes::trial::Trial;
use crate::testing::{assert_close, last, reference, settings};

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
            let case = Case::parse(&format!(
                "viscosity = 0.3\n[mesh]\nsize = 0.5\n{shape}\npressure = '(x - 3*y + z)^{r}'"
            ))
            .unwrap();
            let level = last(
                &case,
                &format!(
                    "element={element} levels={}",
                    u8::from(element.starts_with('P'))
                ),
            );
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

#[test]
fn element_matrices_agree_with_the_matrix_free_form() {
    for (file, element) in [
        ("cylinder", "P3P2"),
        ("cylinder", "P2P0"),
        ("cylinder", "DG2"),
        ("smooth-3d", "P2P2"),
        ("smooth-3d", "DG2"),
    ] {
        let case = Case::load(reference(&format!("cases/{file}.toml"))).unwrap();
        let d = Discretization::new(
            &case.mesh,
            &case.problem,
            settings(&case, &format!("element={element}")).method(case.dimension()),
        );
        let (trial, rank) = (
            Trial::new(&d),
            (0..d.cells.len() as u32).collect::<Vec<_>>(),
        );
        let matrix = StokesMatrix::new(
            &d,
            &trial,
            &rank,
            Stabilization {
                jumps: f64::from(u8::from(element.starts_with('D'))),
                ..Default::default()
            },
        );
        let x: Vec<f64> = (0..trial.dofs()).map(|i| (i as f64).sin()).collect();
        let (mut difference, mut local, unknowns) = (
            trial.restrict(&d.stokes(&trial.embed(&x))),
            Small::default(),
            matrix.unknowns(),
        );
        let e: Vec<Value> = (0..d.nodes())
            .map(|i| {
                Value::new(1.0, 2.0, 3.0 * (d.mesh.dim - 2) as f64, 5.0)
                    .map(|c| (c * i as f64).sin())
            })
            .collect();
        let forward: f64 = d
            .stokes(&trial.embed(&x))
            .iter()
            .zip(&e)
            .map(|(image, e)| image.dot(*e))
            .sum();
        assert_close(
            crate::linalg::krylov::dot(&d.stokes_transposed(&trial, &e), &x),
            forward,
            1e-11,
        );
        for cell in 0..d.cells.len() {
            matrix.element(cell, &mut local);
            for (i, &row) in unknowns[cell].iter().enumerate() {
                difference[row as usize] -= local
                    .row(i)
                    .iter()
                    .zip(&unknowns[cell])
                    .map(|(entry, &j)| entry * x[j as usize])
                    .sum::<f64>();
            }
        }
        assert!(
            difference.iter().all(|entry| entry.abs() < 1e-11),
            "{element} on {file}"
        );
    }
}

#[test]
fn the_cells_shares_add_up_to_the_dual_norm_of_the_residual() {
    for file in ["cylinder", "soft-lid-3d"] {
        let case = Case::load(reference(&format!("cases/{file}.toml"))).unwrap();
        let level = last(&case, "levels=2 norm=paper");
        let d = Discretization::new(
            &level.mesh,
            &case.problem,
            level.settings.method(case.dimension()),
        );
        let scaled = |values: &[Value]| {
            values
                .iter()
                .map(|&value| value / d.unit())
                .collect::<Vec<_>>()
        };
        let (image, e) = (
            d.stokes(&scaled(&level.solution.flow.values)),
            scaled(&level.solution.residual.values),
        );
        let pairing: f64 = d
            .load()
            .unwrap()
            .values
            .iter()
            .zip(image)
            .zip(e)
            .map(|((&load, image), e)| (load - image).dot(e))
            .sum();
        assert_close(
            level.solution.indicators.as_flattened().iter().sum(),
            pairing * d.unit_of_energy(),
            1e-9,
        );
    }
}

#[test]
fn the_saddle_point_factor_inverts_the_normal_equations() {
    for (file, pairs) in [
        ("cylinder", &["P1P0", "P2P2", "P4P1", "P2P1 norm=paper"][..]),
        ("smooth", &["P1P1", "P3P0", "P4P4", "P2P2 norm=slender"]),
        ("smooth-3d", &["P1P0", "P2P2", "P1P1 norm=slender"]),
    ] {
        let case = Case::load(reference(&format!("cases/{file}.toml"))).unwrap();
        for element in pairs {
            let method = settings(&case, &format!("element={element}")).method(case.dimension());
            let (d, control) = (
                Discretization::new(&case.mesh, &case.problem, method),
                Control::default(),
            );
            let (trial, dissection) = (Trial::new(&d), case.mesh.dissect().unwrap());
            let gram = GramFactor::new(
                &d,
                &GramFactor::plan(&d, &dissection),
                [Precision::Double; 2],
                &control,
                1.0,
            );
            let norm = TestNorm::new(&d, gram.unwrap(), &dissection, &control).unwrap();
            let mut x: Vec<f64> = (0..trial.dofs()).map(|i| (i as f64).sin()).collect();
            trial.centre(&mut x);
            let image = d.stokes_transposed(&trial, &norm.inverse(&d.stokes(&trial.embed(&x))));
            let mut found = SaddleMatrix::new(&d, &trial, norm.slender_part(), &dissection)
                .unwrap()
                .factor(&control)
                .unwrap()
                .solve(&image);
            trial.centre(&mut found);
            assert!(
                x.iter()
                    .zip(found)
                    .all(|(x, found)| (x - found).abs() < 1e-6),
                "{element} on {file}"
            );
        }
    }
}
