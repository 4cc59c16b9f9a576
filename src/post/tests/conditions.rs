//! Fields and streamlines with slip, pressures and inflows, and in bodies of revolution.

use crate::control::Control;
use crate::geometry::{Bounds, Point, padded};
use crate::post::fields::quantity::Quantity;
use crate::post::fields::range::Spread;
use crate::post::fields::values::Values;
use crate::post::streamlines::stream_function::StreamFunction;
use crate::post::surfaces::conditions::{Kind, borders};
use crate::post::surfaces::shape::Shapes;
use crate::post::tests::lines;
use crate::testing::{assert_close, last, open, saved_bytes};
use crate::{Case, Level};
use std::f64::consts::PI;

const SQUARE: &str = "mesh.rectangle = [[0, 0], [1, 1]]";
const PIPE: &str = "axisymmetric = true\nmesh.rectangle = [[0, 0], [3, 1]]\nboundary.left.inflow = 'pi/2'\nboundary.right.pressure = 0";

fn exact(shape: &str, velocity: &str) -> Case {
    Case::parse(&format!(
        "{shape}\nexact = {{ velocity = {velocity}, pressure = 0 }}"
    ))
    .unwrap()
}

/// A flow that is stretched along its axis, and sheared.
fn stretched() -> Case {
    exact(
        &format!("axisymmetric = true\n{SQUARE}"),
        "['x^2 + y^2', '-x*y']",
    )
}

fn seen(quantity: Quantity, level: &Level, point: &[f64]) -> f64 {
    Values::new(quantity, level, &[]).seen(&level.domain().locate(padded(point)).unwrap())
}

fn stream_function<'a>(level: &'a Level) -> impl Fn(f64, f64) -> f64 + use<'a> {
    let psi = StreamFunction::new(level, &Control::default());
    let psi = psi.unwrap().unwrap().field;
    move |x, y| psi.value(&level.mesh.locate(padded(&[x, y])).unwrap()).x
}

#[test]
fn the_shear_rate_is_that_of_the_exact_flow_and_ignores_a_rotation() {
    let rate = |shape, velocity, point| {
        let level = last(&exact(shape, velocity), "levels=0 solver_tolerance=1e-13");
        seen(Quantity::ShearRate, &level, point)
    };
    // Inside a cell, just beside the line on which it has a kink.
    assert_close(rate(SQUARE, "['(y - 0.4)^2', 0]", &[0.3, 0.41]), 0.02, 1e-4);
    assert_close(
        rate(SQUARE, "['x - 7*y', '7*x - y']", &[0.3, 0.4]),
        2.0,
        1e-6,
    );
    let cube = "mesh = { box = [[0, 0, 0], [1, 1, 1]], size = 0.5 }";
    let in_space = rate(cube, "['z^2 + x', '2*x', '4*y - z']", &[0.3, 0.4, 0.5]);
    assert_close(in_space, 5.0, 1e-6);
}

#[test]
fn derived_fields_have_the_hoop_strain_on_the_axis_and_in_both_halves() {
    let case = stretched();
    let options = "levels=0 solver_tolerance=1e-13";
    let reopened = open(&saved_bytes(&case, options)).unwrap().levels.remove(0);
    for level in [last(&case, options), reopened] {
        for y in [0.4, 0.01, 0.0, -0.4] {
            let at = |quantity| seen(quantity, &level, &[0.3, y]);
            assert!(at(Quantity::Divergence).abs() < 1e-8);
            assert!((at(Quantity::Vorticity) + 3.0 * y).abs() < 1e-6);
            assert!((at(Quantity::VelocityY) + 0.3 * y).abs() < 1e-6);
            assert_close(at(Quantity::ShearRate), (12.0 * 0.09 + y * y).sqrt(), 1e-6);
            let probe = level.evaluate(&[0.3, y]).unwrap();
            assert!(padded(&probe.velocity).distance(padded(&[0.09 + y * y, -0.3 * y])) < 1e-8);
        }
        let values = Values::new(Quantity::Vorticity, &level, &[]);
        let spread = Spread::of_all(Quantity::Vorticity, &values, &Shapes::new(&level.mesh));
        assert_close(spread.suggested.low, -3.0, 1e-6);
        assert_close(spread.suggested.high, 3.0, 1e-6);
    }
}

#[test]
fn a_density_is_over_the_volume_of_the_ring() {
    let level = last(&stretched(), "element=P1P1 levels=0");
    let values = Values::new(Quantity::ErrorDensity, &level, &[]);
    let share = |cell: usize| {
        let simplex = level.mesh.simplex(cell);
        let density = values.at_nodes(cell).next().unwrap();
        density.powi(2) * simplex.measure() * 2.0 * PI * simplex.centre().y
    };
    let total: f64 = (0..level.cells()).map(share).sum();
    assert_close(total.sqrt(), level.errors.unwrap().dg, 1e-5);
}

#[test]
fn a_view_is_folded_onto_the_upper_half() {
    let case = stretched();
    let between = |low, high| Bounds::around([padded(&[0.0, low]), padded(&[1.0, high])]);
    assert_eq!(case.domain().bounds(), between(-1.0, 1.0));
    for ([low, high], folded) in [
        ([0.2, 0.5], between(0.2, 0.5)),
        ([-0.5, -0.2], between(0.2, 0.5)),
        ([-0.5, 0.2], between(0.0, 0.5)),
        ([-0.2, 0.5], between(0.0, 0.5)),
    ] {
        assert_eq!(case.domain().folded_region(between(low, high)), folded);
    }
}

#[test]
fn a_pipe_has_stokess_stream_function_and_straight_lines_up_to_the_axis() {
    let case = Case::parse(PIPE).unwrap();
    let level = last(&case, "element=P3P3 levels=0");
    let psi = stream_function(&level);
    for r in [0.01f64, 0.3, 0.8, 1.0] {
        let expected = r.powi(2) / 2.0 - r.powi(4) / 4.0;
        assert_close(psi(1.7, r) - psi(0.2, 0.0), expected, 1e-5);
    }
    let at_axis = Bounds::around([padded(&[1.3, 0.0]), padded(&[1.301, 5e-4])]);
    for options in [
        "element=P1P1 levels=2",
        "levels=0",
        "focus=1,0,0.1 levels=0",
    ] {
        let level = last(&case, options);
        for region in [level.mesh.bounds, at_axis] {
            let lines = lines(&level, region);
            assert!(lines.len() >= 3, "{options}");
            for line in lines {
                for (point, speed) in line.points.iter().zip(&line.speeds) {
                    assert_close(point.y, line.points[0].y, 0.1);
                    assert!(
                        (speed - 1.0 + point.y.powi(2)).abs() < 0.2,
                        "{options}: {point}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_bubble_is_a_streamline_of_hadamards_flow() {
    let outline = "{ at = [-3, 0] }, { at = [-1, 0], through = [0, 1], boundary = 'bubble' }, { at = [1, 0] }, { at = [3, 0], through = [0, 3] }";
    let shape = format!(
        "axisymmetric = true\nmesh.outline = [{outline}]\nboundary.bubble.slip = true\ndefine.R = 'sqrt(x^2 + y^2)'"
    );
    let velocity = "['1 - (1 + x^2/R^2)/(2*R)', '-x*y/(2*R^3)']";
    let case = Case::parse(&format!(
        "{shape}\nexact = {{ velocity = {velocity}, pressure = '-x/R^3' }}"
    ))
    .unwrap();
    let level = last(&case, "element=P4P4 levels=0");
    let speeds = Values::new(Quantity::Speed, &level, &[]);
    let spread = Spread::of_all(Quantity::Speed, &speeds, &Shapes::new(&level.mesh));
    assert_eq!(
        spread.suggested.low, 0.0,
        "the stagnation points are on the scale"
    );
    let psi = stream_function(&level);
    for (distance, angle) in [1.0, 1.1, 2.0]
        .into_iter()
        .flat_map(|d| (1..30).map(move |i| (d, 0.1 * f64::from(i))))
    {
        let (x, r) = (distance * angle.cos(), distance * angle.sin());
        let expected = r * r / 2.0 * (1.0 - 1.0 / distance);
        assert!(
            (psi(x, r) - psi(2.0, 0.0) - expected).abs() < 2e-4 * expected + 1e-5,
            "{x}, {r}"
        );
    }
}

#[test]
fn slip_walls_are_streamlines_on_a_coarse_mesh() {
    let shape = "mesh = { size = 0.5, rectangle = [[-3, -2], [3, 2]], hole = { circle = { center = [0, 0.3], radius = 1, boundary = 'post' } } }";
    let conditions = "left.pressure = 1\nright.pressure = 0\ntop.slip = true\nbottom.slip_length = 0.2\npost.slip = true";
    let case = Case::parse(&format!("{shape}\n[boundary]\n{conditions}")).unwrap();
    let level = last(&case, "levels=0");
    let psi = stream_function(&level);
    let flux = psi(0.0, 2.0) - psi(0.0, -2.0);
    let outlet = level
        .boundaries()
        .iter()
        .find(|result| result.name == "right");
    assert_close(flux, outlet.unwrap().flux, 0.02);
    for t in (0..20).map(f64::from) {
        for y in [-2.0, 2.0] {
            assert!((psi(0.3 * t - 2.9, y) - psi(0.0, y)).abs() < 1e-12 * flux);
        }
        assert!((psi(t.cos(), 0.3 + t.sin()) - psi(0.0, 1.3)).abs() < 1e-3 * flux);
    }
    let lines = lines(&level, level.mesh.bounds);
    let crosses = |points: &[Point]| points[0].x < -2.99 && points[points.len() - 1].x > 2.99;
    assert!(lines.len() > 6 && lines.iter().all(|line| crosses(&line.points)));
}

#[test]
fn each_condition_has_its_own_kind_of_border() {
    let kinds = |text: &str| {
        let case = Case::parse(text).unwrap();
        let borders = borders(&last(&case, "levels=0"));
        let kinds = borders.iter().map(|border| (border.kind, border.pressure));
        kinds.collect::<Vec<_>>()
    };
    let pipe = kinds(PIPE);
    for kind in [
        (Kind::Inflow, None),
        (Kind::Pressure, Some(0.0)),
        (Kind::Axis, None),
        (Kind::Wall, None),
    ] {
        assert!(pipe.contains(&kind), "{kind:?}");
    }
    let channel = kinds(&format!(
        "{SQUARE}\n[boundary]\nleft.pressure = 'y'\nright.pressure = -4\ntop.slip = true\nbottom.slip_length = 0.2"
    ));
    for kind in [
        (Kind::Pressure, None),
        (Kind::Pressure, Some(-4.0)),
        (Kind::Slip, None),
        (Kind::SlipLength(0.2), None),
    ] {
        assert!(channel.contains(&kind), "{kind:?}");
    }
}
