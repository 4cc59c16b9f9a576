//! Long channels, narrow gaps, large pressures and small forces, against their true answers.

use crate::adapt::doubts::{Milestone, doubt_about, lost_fluid, stalled};
use crate::geometry::Point;
use crate::mesh::Mesh;
use crate::mesh::generate::grid::grid;
use crate::testing::{assert_close, last, levels, reference};
use crate::{Case, Level, Norm};
use std::sync::Arc;

fn narrow(name: &str) -> Case {
    Case::load(reference(&format!("narrow/{name}.toml"))).unwrap()
}

fn flux(level: &Level, name: &str) -> f64 {
    level
        .boundaries()
        .iter()
        .find(|result| result.name == name)
        .unwrap()
        .flux
}

fn pressure_drop(level: &Level, from: &[f64], to: &[f64]) -> f64 {
    level.evaluate(from).unwrap().pressure - level.evaluate(to).unwrap().pressure
}

fn most_iterations(run: &[Arc<Level>]) -> usize {
    run.iter().map(|level| level.iterations()).max().unwrap()
}

#[test]
fn all_of_the_flow_passes_through_a_slit() {
    let case = narrow("slit");
    for (element, of_speed, of_pressure) in [("P2P2", 1e-3, 2e-3), ("P1P1", 0.03, 0.02)] {
        let run = levels(&case, &format!("element={element} max_dofs=15000"));
        let level = run.last().unwrap();
        assert_close(
            level.evaluate(&[2.5, 0.0]).unwrap().velocity[0],
            15.0,
            of_speed,
        );
        assert_close(
            pressure_drop(level, &[0.5, 0.0], &[4.5, 0.0]),
            13018.6,
            of_pressure,
        );
        assert!(level.norm() == Norm::Slender && most_iterations(&run) <= 35);
        assert_eq!(lost_fluid(level), None);
    }
}

#[test]
fn a_constant_pressure_on_cells_too_long_for_it_is_warned_of() {
    let text = "viscosity = 100\nmesh = { rectangle = [[0, 0], [4, 0.5]], size = 1 }\n\
        boundary.left.pressure = 400\nboundary.right.pressure = 0";
    let case = Case::parse(text).unwrap();
    let true_flux = 0.5_f64.powi(3) / 12.0;
    let run = levels(&case, "element=P2P0 refine=uniform levels=3");
    let (coarse, fine) = (&run[1], &run[3]);
    assert!(flux(coarse, "right") > 1.1 * true_flux);
    let warning = doubt_about(coarse).unwrap();
    assert!(warning.contains("Raise the pressure's order"), "{warning}");

    assert_close(flux(fine, "right"), true_flux, 0.02);
    assert_eq!(doubt_about(fine), None);
    // The power of the pressure is what the viscosity dissipates.
    assert_close(
        100.0 * fine.gradient_norm().powi(2),
        400.0 * true_flux,
        0.05,
    );
}

#[test]
fn a_linear_velocity_with_one_cell_across_a_gap_is_warned_of() {
    let text = "mesh = { rectangle = [[0, 0], [4, 2]], size = 1, depth = 0.1 }\n\
        boundary.left.pressure = 4\nboundary.right.pressure = 0";
    let case = Case::parse(text).unwrap();
    let linear = last(&case, "element=P1P1 levels=2");
    let quadratic = last(&case, "element=P2P2 levels=2");
    assert!(flux(&linear, "right") < 0.5 * flux(&quadratic, "right"));
    let warning = doubt_about(&linear).unwrap();
    assert!(warning.contains("Raise the velocity's order"), "{warning}");
    assert_eq!(doubt_about(&quadratic), None);
}

#[test]
fn the_papers_norm_loses_the_flow_of_the_slit_and_the_warning_names_the_cure() {
    let case = narrow("slit");
    let level = last(&case, "norm=paper max_dofs=5000");
    assert!(level.mass_defect().unwrap() > 0.5);
    let warning = lost_fluid(&level).unwrap();
    assert!(
        warning.contains("lost inside the domain") && warning.contains("slender"),
        "{warning}"
    );
}

#[test]
fn a_serpentine_has_its_flux_with_both_solvers() {
    for (options, most) in [("max_dofs=30000", 30), ("max_dofs=15000 solver=paper", 120)] {
        let run = levels(&narrow("serpentine"), options);
        assert_close(flux(run.last().unwrap(), "outlet"), 1.63825e-7, 2e-3);
        assert!(
            most_iterations(&run) <= most,
            "{options}: {}",
            most_iterations(&run)
        );
    }
}

#[test]
fn a_long_duct_has_its_outflow_and_its_pressure_drop() {
    let run = levels(&narrow("duct"), "");
    let level = run.last().unwrap();
    assert_close(flux(level, "right"), 1.0, 0.01);
    assert_close(
        pressure_drop(level, &[10.0, 0.5, 0.5], &[30.0, 0.5, 0.5]),
        20.0 * 28.4542,
        0.025,
    );
    assert!(most_iterations(&run) <= 40);
}

#[test]
fn low_orders_give_the_cylinder_its_drag() {
    for (element, tolerance) in [("P1P1", 0.02), ("P2P0", 0.03)] {
        let level = last(
            &narrow("low-orders"),
            &format!("element={element} theta=0.5 max_dofs=20000"),
        );
        assert_close(flux(&level, "outlet"), 4.0, 0.01);
        assert_close(level.boundaries()[3].force[0], 132.357, tolerance);
    }
}

#[test]
fn the_papers_domains_keep_its_norm_and_slenderness_grows_as_the_square_of_the_length() {
    for name in ["cavity", "smooth", "lshape", "sector", "cavity-3d"] {
        let case = Case::load(name).unwrap();
        let [auto, paper] =
            ["auto", "paper"].map(|norm| last(&case, &format!("levels=3 norm={norm}")));
        assert!(
            auto.norm() == Norm::Paper && auto.solution.flow.values == paper.solution.flow.values,
            "{name}"
        );
    }
    // Between walls a unit apart κ has the mean 1/12, and the slowest mode is half a wave.
    let channel = Case::parse("[mesh]\nrectangle = [[0, 0], [100, 1]]\nsize = 0.25").unwrap();
    let expected = 12.0 * (100.0 / std::f64::consts::PI).powi(2);
    assert_close(
        last(&channel, "levels=0 penalty=1e4")
            .slenderness()
            .unwrap(),
        expected,
        0.01,
    );
}

/// A channel or a duct with three cells across, each fifteen times as long as it is wide.
pub(super) fn with_flat_cells(dim: usize, conditions: &str) -> Case {
    let far = Point::new(4.0, 1.0, (dim - 2) as f64);
    let even = grid(
        dim,
        crate::geometry::Bounds::around([Point::ZERO, far]),
        Some(1.0 / 3.0),
    )
    .unwrap();
    let points = even
        .points
        .iter()
        .map(|point| point.with_x(15.0 * point.x))
        .collect();
    let patch_of = |cell: usize, opposite: u32| {
        even.boundary_of(cell)
            .find(|&(face, _)| even.vertices(cell)[face] == opposite)
            .unwrap()
            .1 as u32
    };
    let tags = even.cells.iter().map(|cell| cell.tag).collect();
    let mesh =
        Arc::new(Mesh::connect(dim, points, tags, even.boundaries.clone(), patch_of).unwrap());
    Case::build(
        "flat",
        conditions,
        None,
        crate::case::MeshSource::Ready(&mesh),
    )
    .unwrap()
}

#[test]
fn flat_cells_cost_few_iterations_and_no_fluid() {
    let channel = with_flat_cells(
        2,
        "[boundary]\nleft.velocity = ['2*sin(pi*y)^2', 0]\nright.traction = [0, 0]",
    );
    let duct = with_flat_cells(
        3,
        "[boundary]\nleft.velocity = ['36*y*(1 - y)*z*(1 - z)', 0, 0]\nright.traction = [0, 0, 0]",
    );
    for (case, gradient) in [(channel, 12.0), (duct, 28.4542)] {
        let run = levels(&case, "element=P3P3 levels=4");
        let level = run.last().unwrap();
        let [from, to] = [20.0, 40.0].map(|x| [x, 0.5, 0.5][..case.dimension()].to_vec());
        assert_close(flux(level, "right"), 1.0, 0.01);
        assert_close(pressure_drop(level, &from, &to), 20.0 * gradient, 0.01);
        assert!(most_iterations(&run) <= 40, "{}", most_iterations(&run));
    }
}

#[test]
fn an_atmosphere_changes_nothing_but_the_pressure() {
    let on_top = narrow("atmosphere");
    let alone = Case::parse(&on_top.text.replace("101326", "1").replace("-101325", "0")).unwrap();
    for options in [
        "max_dofs=20000",
        "element=P2P1 galerkin=true max_dofs=20000",
        "element=DG2 levels=1",
    ] {
        let [on_top, alone] = [&on_top, &alone].map(|case| last(case, options));
        assert_eq!(on_top.cells(), alone.cells());
        assert_close(flux(&on_top, "right"), flux(&alone, "right"), 1e-10);
        assert_close(flux(&on_top, "right"), 4.5184e-8, 3e-3);
        assert_close(flux(&on_top, "left"), -4.5184e-8, 3e-3);
        assert_close(
            on_top.boundaries()[4].force[0],
            alone.boundaries()[4].force[0],
            1e-10,
        );
        let pressure = |level: &Level| level.evaluate(&[2e-4, 5e-5]).unwrap().pressure;
        assert_close(pressure(&on_top) - 101325.0, pressure(&alone), 1e-9);
    }
}

#[test]
fn plain_galerkin_leaks_nothing_from_a_long_channel() {
    let level = last(
        &narrow("serpentine"),
        "element=P2P1 galerkin=true norm=paper levels=0",
    );
    assert_close(flux(&level, "outlet"), -flux(&level, "inlet"), 1e-5);
}

#[test]
fn a_flow_is_called_exact_only_if_it_is() {
    let creeping = last(&narrow("creeping"), "max_dofs=15000");
    assert!(!creeping.solution.exact);
    assert_close(flux(&creeping, "right"), 2e-8 / std::f64::consts::PI, 2e-3);

    let tank = |lid: &str| {
        let text = format!(
            "force = [0, -1e4]\n[mesh]\nrectangle = [[0, 0], [1, 1]]\n[boundary.top]\nvelocity = [{lid}, 0]"
        );
        let case = Case::parse(&text).unwrap();
        let level = last(&case, "levels=0");
        (level.solution.exact, lost_fluid(&level))
    };
    assert_eq!(tank("0"), (true, None), "a fluid at rest");
    assert!(
        !tank("'1e-9*x*(1 - x)'").0,
        "a flow that the round-off of the pressure hides"
    );
}

#[test]
fn forces_between_the_quadrature_points_are_found() {
    let level = last(&narrow("small-force"), "max_dofs=10000");
    assert!(level.evaluate(&[0.53, 0.47]).unwrap().velocity[0] > 0.05 && !level.solution.exact);

    // The walls take up the whole force.
    let pi = std::f64::consts::PI;
    let square = "rectangle = [[0, 0], [1, 1]]";
    let cube = "box = [[0, 0, 0], [1, 1, 1]]";
    for (shape, force, total) in [
        (square, "'max(0, 1 - r2/1e-5^2)', 0", pi / 2.0 * 1e-10),
        (square, "'exp(-r2/1e-4^2)', 0", pi * 1e-8),
        (
            square,
            "'exp(-((x - 0.5)^2 + (y - 0.5)^2)/1e-6^2)', 0",
            pi * 1e-12,
        ),
        (square, "'1 - tanh((y - 0.4321)/3e-4)^2', 0", 6e-4),
        (
            cube,
            "'exp(-(r2 + (z - 0.41)^2)/1e-3^2)', 0, 0",
            pi.powf(1.5) * 1e-9,
        ),
    ] {
        let text = format!(
            "force = [{force}]\n[define]\nr2 = '(x - 0.53)^2 + (y - 0.47)^2'\n[mesh]\n{shape}"
        );
        let level = last(&Case::parse(&text).unwrap(), "element=DG1 levels=0");
        assert_close(
            level
                .boundaries()
                .iter()
                .map(|result| result.force[0])
                .sum(),
            total,
            0.03,
        );
    }
}

#[test]
fn a_jet_between_the_quadrature_points_is_found() {
    let jet = "left.velocity = ['max(0, 1 - ((y - 0.5123)/1e-5)^2)', 0]\nright.traction = [0, 0]";
    let case = Case::parse(&format!(
        "[mesh]\nrectangle = [[0, 0], [1, 1]]\n[boundary]\n{jet}"
    ))
    .unwrap();
    assert_close(flux(&last(&case, "levels=0"), "left"), -4e-5 / 3.0, 0.03);
}

#[test]
fn an_estimator_that_stalls_is_remarked_on() {
    let remark = |case: Case| {
        let run = levels(&case, "element=P1P1 refine=uniform levels=2");
        stalled(
            &run.iter()
                .map(|level| Milestone::of(level))
                .collect::<Vec<_>>(),
        )
    };
    let jump =
        Case::parse("[mesh]\nrectangle = [[0, 0], [1, 1]]\n[boundary.top]\nvelocity = [1, 0]")
            .unwrap();
    assert!(remark(jump).unwrap().contains("has stalled"));
    assert_eq!(remark(Case::load("lshape").unwrap()), None);
}
