use super::Discretization;
use super::matrices::{Stabilization, StokesMatrix};
use super::trial::Trial;
use crate::Case;
use crate::fem::field::Value;
use crate::linalg::small::Small;
use crate::testing::{assert_close, last, levels, reference, settings};

fn elements() -> impl Iterator<Item = (String, usize, usize)> {
    (1..=4).flat_map(|k| (0..=k).map(move |r| (format!("P{k}P{r}"), k, r)).chain([(format!("DG{k}"), k, k)]))
}

fn smooth() -> Case {
    Case::load(reference("cases/smooth.toml")).unwrap()
}

#[test]
fn every_element_reproduces_its_own_polynomials_in_2d_and_3d() {
    for (element, k, r) in elements() {
        let plane =
            format!("rectangle = [[0, 0], [2, 1]]\n[exact]\nvelocity = ['2*(x + 2*y)^{k}', '1 - (x + 2*y)^{k}']");
        let space = format!(
            "box = [[0, 0, 0], [1, 1, 1]]\n[exact]\nvelocity = ['(y - z)^{k}', '(x + 2*z)^{k}', '(x - y)^{k}']"
        );
        for shape in [plane, space] {
            let case =
                Case::parse(&format!("viscosity = 0.3\n[mesh]\nsize = 0.5\n{shape}\npressure = '(x - 3*y + z)^{r}'"))
                    .unwrap();
            let level = last(&case, &format!("element={element} levels={}", u8::from(element.starts_with('P'))));
            assert!(level.errors.unwrap().dg < 1e-9, "{element} in {}D: {:?}", case.dimension(), level.errors);
            assert!(level.number == 0, "{element}: an exact solution ends the run");
        }
    }
}

#[test]
fn element_matrices_agree_with_the_matrix_free_form() {
    for (file, element) in
        [("cylinder", "P3P2"), ("cylinder", "P2P0"), ("cylinder", "DG2"), ("smooth-3d", "P2P2"), ("smooth-3d", "DG2")]
    {
        let case = Case::load(reference(&format!("cases/{file}.toml"))).unwrap();
        let d = Discretization::new(
            &case.mesh,
            &case.problem,
            settings(&case, &format!("element={element}")).method(case.dimension()),
        );
        let (trial, rank) = (Trial::new(&d), (0..d.cells.len() as u32).collect::<Vec<_>>());
        let matrix = StokesMatrix::new(
            &d,
            &trial,
            &rank,
            Stabilization { jumps: f64::from(u8::from(element.starts_with('D'))), ..Default::default() },
        );
        let x: Vec<f64> = (0..trial.dofs()).map(|i| (i as f64).sin()).collect();
        let (mut difference, mut local, unknowns) =
            (trial.restrict(&d.stokes(&trial.embed(&x))), Small::default(), matrix.unknowns());
        let e: Vec<Value> = (0..d.nodes())
            .map(|i| Value::new(1.0, 2.0, 3.0 * (d.mesh.dim - 2) as f64, 5.0).map(|c| (c * i as f64).sin()))
            .collect();
        let forward: f64 = d.stokes(&trial.embed(&x)).iter().zip(&e).map(|(image, e)| image.dot(*e)).sum();
        assert_close(crate::linalg::krylov::dot(&d.stokes_transposed(&trial, &e), &x), forward, 1e-11);
        for cell in 0..d.cells.len() {
            matrix.element(cell, &mut local);
            for (i, &row) in unknowns[cell].iter().enumerate() {
                difference[row as usize] -=
                    local.row(i).iter().zip(&unknowns[cell]).map(|(entry, &j)| entry * x[j as usize]).sum::<f64>();
            }
        }
        assert!(difference.iter().all(|entry| entry.abs() < 1e-11), "{element} on {file}");
    }
}

#[test]
fn the_cells_shares_add_up_to_the_dual_norm_of_the_residual() {
    for file in ["cylinder", "soft-lid-3d"] {
        let case = Case::load(reference(&format!("cases/{file}.toml"))).unwrap();
        let level = last(&case, "levels=2");
        let d = Discretization::new(&level.mesh, &case.problem, level.settings.method(case.dimension()));
        let scaled = |values: &[Value]| values.iter().map(|&value| value / d.unit()).collect::<Vec<_>>();
        let (image, e) = (d.stokes(&scaled(&level.solution.flow.values)), scaled(&level.solution.residual.values));
        let pairing: f64 =
            d.load().unwrap().values.iter().zip(image).zip(e).map(|((&load, image), e)| (load - image).dot(e)).sum();
        assert_close(level.solution.indicators.as_flattened().iter().sum(), pairing * d.unit_of_energy(), 1e-9);
    }
}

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
        assert!((0..3).all(|i| (found[i] - expected[i]).abs() < 0.2), "{element}: {found:?}");
    }
    assert!(
        last_orders(&smooth(), "element=P2P2 beta=3 max_dofs=10000")[0] > 2.85,
        "β = 3 restores the order of even k"
    );
}

/// Of the velocity, the pressure and the DG norm, in the last uniform step.
fn last_orders(case: &Case, options: &str) -> [f64; 3] {
    let errors: Vec<_> =
        levels(case, &format!("refine=uniform {options}")).iter().map(|level| level.errors.unwrap()).collect();
    let [.., a, b] = errors[..] else { panic!("one level has no order") };
    [a.velocity_l2 / b.velocity_l2, a.pressure_l2 / b.pressure_l2, a.dg / b.dg].map(f64::log2)
}

#[test]
fn orders_in_three_dimensions() {
    let case = Case::load("smooth-3d").unwrap();
    for (element, levels, k) in
        [("P1P1", 2, 1.0), ("DG1", 1, 1.0), ("P2P2", 1, 2.0), ("DG2", 1, 2.0), ("P3P3", 1, 3.0), ("P4P4", 1, 4.0)]
    {
        let found = last_orders(&case, &format!("element={element} levels={levels}"));
        // A first step also changes the cells' shapes, which adds to the order.
        let most = if levels == 1 { 0.5 } else { 0.2 };
        assert!((k - 0.2..k + most).contains(&found[2]) && found[0] > k + 0.4, "{element}: {found:?}");
    }
}

#[test]
fn adaptivity_reaches_the_optimal_constants_on_the_l_shape() {
    for case in [Case::load("lshape").unwrap(), Case::load(reference("cases/lshape.toml")).unwrap()] {
        for (k, theta, constant) in [(1, 0.1, 15.0), (2, 0.1, 213.0), (3, 0.3, 7400.0)] {
            let level = last(&case, &format!("element=P{k}P{k} theta={theta} max_dofs=20000"));
            let found = level.errors.unwrap().dg * (level.trial_dofs() as f64).powf(f64::from(k) / 2.0);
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
    assert_close(level.errors.unwrap().pressure_l2, (2.0 * 1f64.asinh()).sqrt(), 1e-4);
}

#[test]
fn a_jet_much_narrower_than_the_cells_is_seen() {
    for (shape, jet, outlet, flux) in [
        ("rectangle = [[0, 0], [1, 1]]", "'max(0, 1 - ((y - 0.5)/0.01)^2)', 0", "0, 0", 0.04 / 3.0),
        (
            "box = [[0, 0, 0], [1, 1, 1]]",
            "'max(0, 1 - ((y - 0.4)^2 + (z - 0.55)^2)/0.02^2)', 0, 0",
            "0, 0, 0",
            6.283e-4,
        ),
    ] {
        let text = format!("[mesh]\n{shape}\n[boundary]\nleft.velocity = [{jet}]\nright.traction = [{outlet}]");
        let case = Case::parse(&text).unwrap();
        assert_close(-last(&case, "levels=0").boundaries()[0].flux, flux, 0.05);
        assert_eq!(case.warnings, [""; 0]);
    }
}

#[test]
fn fluid_that_a_coarse_mesh_loses_is_warned_of() {
    let case = Case::load("cylinder").unwrap();
    let warning = |options| last(&case, options).leak(&case.problem);
    assert!(warning("element=P1P1 levels=0").unwrap().contains("of the flow through the boundary is lost"));
    assert_eq!(warning("element=P3P3 levels=2"), None);
}

#[test]
fn one_cell_leaves_no_residual_but_is_not_called_exact() {
    let shape = "size = 9\noutline = [{ at = [0, 0], boundary = 'a' }, { at = [1, 0] }, { at = [0, 1] }]";
    let case = Case::parse(&format!("[mesh]\n{shape}\n[boundary.a]\nvelocity = ['x*(1 - x)', 0]")).unwrap();
    assert_eq!(levels(&case, "levels=2").len(), 3);
}

#[test]
fn other_units_give_the_same_run_scaled() {
    let run = |length: f64, viscosity: f64, options: &str| {
        let shape = "rectangle = [[0, 0], ['3*L', 'L']]\n[[mesh.hole]]\ncircle = { center = ['L', 'L/2'], radius = 'L/5', boundary = 'post' }";
        let flow = "[boundary.left]\nvelocity = ['y/L*(1 - y/L)', 0]\n[boundary.right]\ntraction = ['-nu/L', 0]";
        let text = format!(
            "viscosity = {viscosity:e}\nforce = [0, 'nu/L^2']\n[define]\nL = {length:e}\n[mesh]\n{shape}\n{flow}"
        );
        let level = last(&Case::parse(&text).unwrap(), options);
        let pressure = level.evaluate(&[0.4 * length, 0.5 * length]).unwrap().pressure * length / viscosity;
        (
            level.cells(),
            level.iterations(),
            [level.estimator().unwrap_or(0.0) / viscosity.sqrt(), pressure, level.boundaries()[4].force[0] / viscosity],
        )
    };
    for options in
        ["levels=4", "levels=1 solver=paper", "levels=0 element=DG2", "levels=1 beta=3", "levels=2 element=P2P0"]
    {
        let plain = run(1.0, 1.0, options);
        for scaled in [run(1e-6, 1.0, options), run(1.0, 1e9, options), run(1e-6, 1e-9, options)] {
            assert!(
                scaled.0 == plain.0 && scaled.1.abs_diff(plain.1) <= 1 + plain.1 / 10,
                "{options}: {scaled:?}, {plain:?}"
            );
            (0..3).for_each(|i| assert_close(scaled.2[i], plain.2[i], 1e-5));
        }
    }
}

#[test]
fn iterations_stay_bounded_on_graded_meshes_and_in_long_channels() {
    let channel = "[mesh]\nrectangle = [[0, 0], [40, 1]]\nsize = 0.5\n[boundary.left]\nvelocity = ['sin(pi*y)^2', 0]\n[boundary.right]\ntraction = [0, 0]";
    for (case, last_level) in [(Case::parse(channel).unwrap(), 4), (Case::load("lshape").unwrap(), 22)] {
        for (element, ..) in elements() {
            let stop = if element.starts_with('D') {
                "levels=1".into()
            } else {
                format!("levels={last_level} max_dofs=30000")
            };
            let most = levels(&case, &format!("element={element} {stop}"))
                .iter()
                .map(|level| level.iterations())
                .max()
                .unwrap();
            assert!(most <= 30, "{element} on {}: {most}", case.title);
        }
    }
}

#[test]
fn the_papers_solver_grows_less_than_twofold_over_three_refinements() {
    for element in ["P1P1", "P2P2", "P3P2"] {
        let iterations: Vec<usize> =
            levels(&smooth(), &format!("element={element} solver=paper refine=uniform levels=3"))
                .iter()
                .map(|l| l.iterations())
                .collect();
        assert!(iterations[3] < 2 * iterations[0], "{element}: {iterations:?}");
    }
}

#[test]
fn the_default_tolerance_leaves_the_estimator_and_the_errors_right() {
    for (name, options) in [
        ("smooth", "P2P2 levels=3"),
        ("smooth", "P4P4 levels=2"),
        ("smooth", "P3P0 levels=2"),
        ("lshape", "P3P3 levels=2"),
        ("smooth-3d", "P2P2 levels=1"),
    ] {
        let run = |more: &str| last(&Case::load(name).unwrap(), &format!("refine=uniform element={options} {more}"));
        let tight = run("solver_tolerance=0");
        for loose in [run(""), run("solver=paper")] {
            assert_close(loose.estimator().unwrap(), tight.estimator().unwrap(), 1e-3);
            crate::adapt::Norm::ALL
                .iter()
                .for_each(|norm| assert_close(norm.of(&loose).unwrap(), norm.of(&tight).unwrap(), 1e-2));
        }
    }
}

#[test]
fn plain_galerkin_has_the_wild_pressures_of_unstable_pairs() {
    for (element, ratio) in [("P1P0", 55.0), ("P1P1", 5.8), ("P2P2", 9.8), ("P2P1", 1.03)] {
        let error = |galerkin| {
            last(&smooth(), &format!("element={element} levels=0 galerkin={galerkin}")).errors.unwrap().pressure_l2
        };
        assert_close(error(true) / error(false), ratio, 0.02);
    }
}

#[test]
fn the_cylinder_has_its_drag_and_the_forces_balance() {
    let level = last(&Case::load("cylinder").unwrap(), "");
    let of = |name: &str| level.boundaries().iter().find(|result| result.name == name).unwrap();
    assert_close(of("cylinder").force[0], 132.357, 1e-3);
    assert_close(of("cylinder").force[0] + of("wall").force[0], -of("inlet").force[0], 1e-3);
    assert_close(of("inlet").flux, -4.0, 1e-12);
    assert_close(of("outlet").flux, 4.0, 1e-4);
}

#[test]
fn mistakes_in_the_physics_have_their_messages() {
    let square = |rest: &str| Case::parse(&format!("[mesh]\nrectangle = [[0, 0], [1, 1]]\n{rest}"));
    let through = |out: &str| {
        square(&format!("[boundary.left]\nvelocity = ['6*y*(1 - y)', 0]\n[boundary.right]\nvelocity = ['{out}', 0]"))
    };
    let free: String =
        ["left", "right", "top", "bottom"].map(|side| format!("[boundary.{side}]\ntraction = [0, 0]\n")).concat();
    for (case, message) in [
        (
            through("0"),
            "1 flows in and 0 flows out, a net flux of 100 % of the total. Make one boundary an outlet with traction = [0, 0]",
        ),
        (through("1.03*6*y*(1 - y)"), "1 flows in and 1.03 flows out"),
        (square("[boundary.left]\nvelocity = ['max(0, 1 - 200*abs(y - 0.31))', 0]"), "0.005 flows in"),
        (square(&free), "no boundary has a given velocity"),
        (
            square("[boundary.top]\nvelocity = ['sqrt(x - 0.5)', 0]"),
            "line 4: boundary.top.velocity is not finite at (0.",
        ),
        (square("[boundary.top]\nvelocity = [1, 0, 0]"), "line 4: boundary.top.velocity: expected 2 components in 2D"),
    ] {
        let error = case.unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    for (case, message) in [
        (through("1.001*6*y*(1 - y)"), "do not quite conserve mass"),
        (square("[boundary.top]\nvelocity = [1, 0]"), "the boundary velocity jumps at ("),
        (square("[boundary.top]\nvelocity = ['x*(1 - x)*abs(x - 0.3001)/(x - 0.3001)', 0]"), "jumps at (0.3001, 1)"),
        (Case::parse("[mesh]\nbox = [[0, 0, 0], [1, 1, 1]]\n[boundary.top]\nvelocity = [1, 0, 0]"), "jumps at"),
        (square("[exact]\nvelocity = ['sin(2*pi*x)', 0]\npressure = 0"), "not free of divergence"),
    ] {
        let warnings = case.unwrap().warnings.join("\n");
        assert!(warnings.contains(message), "{warnings}");
    }
    assert_eq!(through("min(y, 1 - y)*4").unwrap().warnings, [""; 0], "a kink is integrated accurately");
    assert_eq!(
        square("[boundary.top]\nvelocity = [0, 'sin(pi*y)']").unwrap().warnings,
        [""; 0],
        "round-off is no flux"
    );
    crate::io::builtin::CASES.iter().for_each(|(name, _)| assert_eq!(Case::load(name).unwrap().warnings, [""; 0]));
    let force = Case::parse("force = ['log(x - 0.5)', 0]\n[mesh]\nrectangle = [[0, 0], [1, 1]]").unwrap();
    assert!(
        force
            .run(&force.settings())
            .unwrap()
            .next()
            .unwrap()
            .unwrap_err()
            .to_string()
            .contains("line 1: force is not finite at (")
    );
}
