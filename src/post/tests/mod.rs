mod conditions;
mod curves;
mod dye;
mod floors;

use super::Same;
use super::fields::quantity::Quantity;
use super::fields::range::Spread;
use super::fields::values::Values;
use super::streamlines::stream_function::StreamFunction;
use super::streamlines::trace::Streamline;
use super::streamlines::{StreamlineRequest, Streamlines};
use super::surfaces::clip_box::ClipBox;
use super::surfaces::conditions::{Kind, borders};
use super::surfaces::shape::Shapes;
use super::surfaces::surface::{Plane, Surface};
use crate::control::Control;
use crate::geometry::{Bounds, Point, Simplex};
use crate::testing::{assert_close, last};
use crate::{Case, Level};
use std::sync::Arc;

/// As in a view 600 points across.
pub(super) fn lines(level: &Arc<Level>, region: Bounds) -> Vec<Streamline> {
    let level = Same(level.clone());

    let scale = region.extent() / 600.0;
    Streamlines::new(
        StreamlineRequest {
            level,
            region: region.grown(9.0 * scale),
            scale,
            seeds: Vec::new(),
        },
        None,
        &Control::default(),
    )
    .unwrap()
    .lines
}

/// Twice the area inside a closed line, positive if it runs anticlockwise.
fn turning(line: &Streamline) -> f64 {
    line.points
        .windows(2)
        .map(|pair| (pair[0] - line.points[0]).cross(pair[1] - line.points[0]).z)
        .sum()
}

#[test]
fn the_cavitys_stream_function_has_its_vortex_and_its_corner_eddy() {
    let case = Case::load("cavity").unwrap();
    let level = last(&case, "element=P4P4 focus=0,0,0.05 levels=22");
    let psi = StreamFunction::new(&level, &Control::default())
        .unwrap()
        .unwrap();
    let at = |x, y| {
        psi.field
            .value(&level.mesh.locate(Point::new(x, y, 0.0)).unwrap())
            .x
    };
    assert_close(at(0.5, 0.765025), -0.1000774, 1e-4);
    assert_close(at(0.03766, 0.03812), 2.2276e-6, 5e-3);
    let lines = lines(&level, level.mesh.bounds);
    assert!(lines.len() > 10 && lines.iter().all(|line| line.closed));
    assert!(lines.iter().any(|line| turning(line) > 0.0 && line.points.iter().all(|point| point.length() < 0.1)));
    let upper: Vec<_> = lines
        .iter()
        .filter(|line| line.points.iter().any(|point| point.y > 0.5))
        .collect();
    assert!(!upper.is_empty() && upper.iter().all(|line| turning(line) < 0.0));
}

#[test]
fn lines_pass_a_hole_from_the_inlet_to_the_outlet() {
    let case = Case::load("cylinder").unwrap();
    let level = last(&case, "levels=2");
    let lines = lines(&level, level.mesh.bounds);
    assert!(lines.len() >= 6);
    for line in lines {
        let [first, .., end] = line.points[..] else {
            unreachable!()
        };
        assert!(
            first.x < -9.99 && end.x > 9.99 && (first.y - end.y).abs() < 0.01,
            "{first} to {end}"
        );
        assert!(
            line.points
                .iter()
                .all(|point| point.length() > 0.998 && point.y.abs() <= 2.0)
        );
    }
}

#[test]
fn lines_close_round_a_turning_shaft_and_leave_a_source() {
    let bearing = Case::load("bearing").unwrap();
    let level = last(&bearing, "levels=3");
    let rings = lines(&level, level.mesh.bounds);
    assert!(rings.len() > 6 && rings.iter().all(|line| line.closed));

    let shape = "circle = { center = [0, 0], radius = 1, boundary = 'out' }\nhole = { circle = { center = [0, 0], radius = 0.3, boundary = 'in' } }";
    let source = Case::parse(&format!(
        "[mesh]\n{shape}\n[boundary]\nin.velocity = ['x', 'y']\nout.traction = [0, 0]"
    ))
    .unwrap();
    let level = last(&source, "levels=1");
    let rays = lines(&level, level.mesh.bounds);
    assert!(
        rays.len() > 20
            && rays.iter().all(|line| line.points[0]
                .angle_between(line.points[line.points.len() - 1])
                < 0.02)
    );
}

#[test]
fn each_of_moffatts_eddies_has_closed_lines_that_turn_against_the_last() {
    let case = Case::load("wedge").unwrap();
    let level = last(&case, "focus=0,0,0.01 levels=12");
    for eddy in 0..6 {
        let height = 0.905 / 2.031f64.powi(eddy);
        let lines = lines(
            &level,
            Bounds::around([
                Point::new(-0.6, 0.0, 0.0) * height,
                Point::new(0.6, 1.2, 0.0) * height,
            ]),
        );
        let rings: Vec<_> = lines
            .iter()
            .filter(|line| {
                line.closed
                    && line
                        .points
                        .iter()
                        .all(|point| (point.y / height - 0.9).abs() < 0.25)
            })
            .collect();
        assert!(
            rings.len() >= 2
                && rings
                    .iter()
                    .all(|ring| (turning(ring) > 0.0) == (eddy % 2 == 1)),
            "eddy {eddy}"
        );
    }
}

#[test]
fn a_symmetric_flow_gets_symmetric_and_evenly_spaced_lines() {
    let case = Case::load("cylinder").unwrap();
    let level = last(&case, "levels=1");
    let lines = lines(&level, level.mesh.bounds);
    let mut heights: Vec<f64> = lines.iter().map(|line| line.points[0].y).collect();
    heights.sort_by(f64::total_cmp);
    let gap = 4.0 / heights.len() as f64;
    for (i, height) in heights.iter().enumerate() {
        assert!(
            (height + 2.0 - (i as f64 + 0.5) * gap).abs() < 0.01,
            "{heights:?}"
        );
    }
}

#[test]
fn eddies_below_the_accuracy_get_no_lines() {
    let case = Case::load("wedge").unwrap();
    let tip = Bounds::around([Point::new(-0.06, 0.0, 0.0), Point::new(0.06, 0.13, 0.0)]);
    let in_fifth_eddy_or_below = |options: &str| {
        let lines = lines(&last(&case, options), tip);
        let is_low = |line: &&Streamline| line.points.iter().all(|point| point.y < 0.07);
        lines.iter().filter(is_low).count()
    };
    assert_eq!(in_fifth_eddy_or_below("levels=12"), 0);
    assert!(in_fifth_eddy_or_below("levels=12 focus=0,0,0.01") >= 3);
}

#[test]
fn borders_tell_the_conditions_apart_and_face_outwards() {
    use Kind::{Open, Passage, Sliding, Wall};
    for (name, expected) in [
        ("cavity", vec![Wall, Wall, Wall, Sliding]),
        ("bearing", vec![Wall, Sliding]),
        ("cylinder", vec![Wall, Wall, Wall, Passage, Open]),
    ] {
        let case = Case::load(name).unwrap();
        let level = last(&case, "levels=0");
        let mut borders = borders(&level);
        borders.sort_by_key(|border| expected.iter().position(|&kind| kind == border.kind));
        let kinds: Vec<Kind> = borders.iter().map(|border| border.kind).collect();
        assert_eq!(kinds, expected, "{name}");
        for border in borders {
            let stations = border.stations(7.0, level.mesh.bounds);
            assert_eq!(stations.len(), 7, "{name}");
            for station in stations {
                let step = 0.01 * station.outward;
                assert!(level.mesh.locate(station.point + step).is_none());
                assert!(level.mesh.locate(station.point - step).is_some());
            }
        }
    }
}

#[test]
fn the_default_plane_holds_the_main_vortex_and_cuts_the_whole_cube() {
    let level = last(
        &Case::load(crate::testing::reference("cases/cavity-3d.toml")).unwrap(),
        "levels=2",
    );
    let plane = Plane::across_main_vortex(&level);
    let clip_box = ClipBox::whole(level.mesh.bounds);
    assert_close(
        plane.normal.dot(Point::new(1.0, -1.0, 0.0).normalize()),
        1.0,
        1e-12,
    );
    let area = |surface: Surface| {
        surface
            .corners
            .chunks(3)
            .map(|corners| {
                Simplex::new(corners.iter().map(|c| clip_box.world(c.position))).measure()
            })
            .sum()
    };
    assert_close(
        area(Surface::slice(&Shapes::new(&level.mesh), clip_box, plane)),
        2f64.sqrt(),
        1e-4,
    );
    assert_close(
        area(Surface::solid(
            &Shapes::new(&level.mesh),
            clip_box,
            &vec![true; level.cells()],
        )),
        6.0,
        1e-5,
    );
}

#[test]
fn derived_fields_are_right_and_a_singular_peak_is_clipped() {
    let shear = Case::parse(
        "[mesh]\nrectangle = [[0, 0], [1, 1]]\n[exact]\nvelocity = ['y^2', '3*x']\npressure = 0",
    )
    .unwrap();
    let level = last(&shear, "levels=0");
    let at = |quantity| {
        Values::new(quantity, &level, &[])
            .at(&level.mesh.locate(Point::new(0.3, 0.4, 0.0)).unwrap())
    };
    for (quantity, value) in [
        (Quantity::Vorticity, 2.2),
        (Quantity::VelocityY, 0.9),
        (Quantity::Speed, 0.16f64.hypot(0.9)),
    ] {
        assert_close(at(quantity), value, 1e-6);
    }
    assert!(at(Quantity::Divergence).abs() < 1e-10);

    let level = last(&Case::load("cavity").unwrap(), "levels=15");
    let spread = |quantity| {
        Spread::of_all(
            quantity,
            &Values::new(quantity, &level, &[]),
            &Shapes::new(&level.mesh),
        )
    };
    assert!(spread(Quantity::Pressure).suggested.high < 0.1 * spread(Quantity::Pressure).most);
    assert_eq!(
        spread(Quantity::Speed).suggested.high,
        spread(Quantity::Speed).most
    );
}

#[test]
fn the_first_plane_holds_the_main_vortex_or_the_flow_that_passes_through() {
    let normal = |case: Case| Plane::across_main_vortex(&last(&case, "levels=0")).normal;
    assert!(
        normal(Case::load("cavity-3d").unwrap())
            .abs_diff_eq(Point::new(1.0, -1.0, 0.0).normalize(), 1e-12)
    );
    let jet = "bottom.velocity = [0, 0, 'x*(1 - x)*y*(1 - y)']\ntop.traction = [0, 0, 0]";
    let slab = Case::parse(&format!(
        "[mesh]\nbox = [[0, 0, 0], [1, 1, 0.5]]\n[boundary]\n{jet}"
    ))
    .unwrap();
    assert_eq!(
        normal(slab).z,
        0.0,
        "the thinnest side faces the flow, so it is not the one"
    );
}

#[test]
fn a_small_pressure_on_top_of_an_atmosphere_keeps_its_colours() {
    let level = last(
        &Case::load(crate::testing::reference("narrow/creeping.toml")).unwrap(),
        "levels=0",
    );
    let values = Values::new(Quantity::Pressure, &level, &[]);
    let inlet = level.mesh.locate(Point::new(0.001, 0.005, 0.0)).unwrap();
    let excess = level.solution.flow.value(&inlet).w - 101325.0;
    assert_close(values.at(&inlet) - 101325.0, excess, 1e-4);
    assert_close(
        Spread::of_all(Quantity::Pressure, &values, &Shapes::new(&level.mesh))
            .suggested
            .width(),
        excess,
        0.2,
    );
}
