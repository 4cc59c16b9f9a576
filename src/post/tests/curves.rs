//! Pictures show curved walls in their true shape.

use crate::Case;
use crate::control::Control;
use crate::geometry::{Bounds, Point, Simplex};
use crate::mesh::{Boundaries, Bulge, Mesh};
use crate::post::fields::quantity::Quantity;
use crate::post::fields::range::Spread;
use crate::post::fields::values::Values;
use crate::post::streamlines::stream_function::StreamFunction;
use crate::post::surfaces::clip_box::ClipBox;
use crate::post::surfaces::conditions::borders;
use crate::post::surfaces::pieces::{Fineness, triangles};
use crate::post::surfaces::shape::Shapes;
use crate::post::surfaces::surface::{Plane, Surface, outline};
use crate::post::tests::lines;
use crate::testing::{assert_close, last};
use std::f64::consts::PI;
use std::sync::Arc;

/// Couette's flow between circles of radius 1/2 and 1, with a speed of (1/r − r)/3.
fn couette() -> Case {
    let mesh = "size = 0.5\ncircle = { center = [0, 0], radius = 1 }\nhole = { circle = { center = [0, 0], radius = 0.5, boundary = 'in' } }";
    Case::parse(&format!(
        "[mesh]\n{mesh}\n[boundary]\nin.velocity = ['-y', 'x']"
    ))
    .unwrap()
}

fn area(surface: &Surface) -> f64 {
    let triangles = surface.corners.chunks(3);
    let world =
        |corner: &crate::post::surfaces::surface::Corner| surface.clip_box.world(corner.position);
    triangles
        .map(|corners| Simplex::new(corners.iter().map(world)).measure())
        .sum()
}

fn around(point: Point, reach: f64) -> Bounds {
    Bounds::around([point]).grown(reach)
}

#[test]
fn the_cells_fill_a_ring_or_the_polygon_that_was_solved_on() {
    let drawn_and_straight = |options: &str| {
        let mesh = &last(&couette(), options).mesh;
        let surface = Surface::flat(&Shapes::new(mesh), ClipBox::whole(mesh.bounds), 1e-5);
        let cells = (0..mesh.cells.len()).map(|cell| mesh.simplex(cell).measure());
        (area(&surface), cells.sum::<f64>())
    };
    let (drawn, straight) = drawn_and_straight("levels=0");
    assert_close(drawn, 0.75 * PI, 3e-5);
    assert!(straight < 0.99 * drawn);
    let (drawn, straight) = drawn_and_straight("levels=0 walls=straight");
    assert_close(drawn, straight, 1e-6);
}

#[test]
fn a_deep_zoom_finds_the_field_the_outline_and_the_marks_on_the_wall() {
    const REACH: f64 = 1e-7;
    let case = couette();
    let level = last(&case, "levels=0");
    let shapes = Shapes::new(&level.mesh);
    for radius in [0.5, 1.0] {
        let clip_box = ClipBox(around(radius * Point::new(0.6, 0.8, 0.0), REACH));
        let surface = Surface::flat(&shapes, clip_box, 1e-4 * REACH);
        assert_close(area(&surface), 2.0 * REACH * REACH, 1e-3);

        let pieces = outline(&shapes, clip_box.fineness(1e-4 * REACH), |_| true);
        assert!(pieces.len() < 100, "only what is in view is cut finely");
        let seen = pieces.into_iter().filter_map(|ends| clip_box.clip(ends));
        let borders = borders(&level);
        let stations = borders
            .iter()
            .flat_map(|border| border.stations(10.0 * border.length() / REACH, clip_box.0));
        let marks: Vec<Point> = stations.map(|station| station.point).collect();
        assert!((24..=26).contains(&marks.len()), "{}", marks.len());
        let ends: Vec<Point> = seen.flatten().collect();
        assert!(!ends.is_empty());
        for point in ends.iter().chain(&marks) {
            assert!((point.length() - radius).abs() < 1e-3 * REACH);
        }
    }
}

#[test]
fn a_pore_with_three_cusps_is_filled_once() {
    const SIDES: usize = 300;
    let deltoid = |i: usize| {
        let t = 2.0 * PI * i as f64 / SIDES as f64;
        let turned = |angle: f64| Point::new(angle.cos(), angle.sin(), 0.0);
        2.0 * turned(t) + turned(-2.0 * t)
    };
    let pieces = triangles((0..SIDES).map(deltoid).collect());
    let areas = pieces
        .into_iter()
        .map(|piece| Simplex::new(piece).measure());
    assert_close(areas.sum(), 2.0 * PI, 1e-3);
}

#[test]
fn curved_walls_are_streamlines_on_the_coarsest_mesh() {
    let case = couette();
    let level = last(&case, "element=P4P4 levels=0");
    let psi = StreamFunction::new(&level, &Control::default());
    let psi = psi.unwrap().unwrap().field;
    let at = |radius: f64, angle: f64| {
        let point = radius * Point::new(angle.cos(), angle.sin(), 0.0);
        psi.value(&level.mesh.locate(point).unwrap()).x
    };
    let flux = (2f64.ln() - 0.375) / 3.0;
    for angle in 0..100 {
        assert_close(at(0.5, angle.into()) - at(1.0, 0.0), flux, 1e-3);
        assert!((at(1.0, angle.into()) - at(1.0, 0.0)).abs() < 1e-4 * flux);
    }
    let rings = lines(&level, level.mesh.bounds);
    assert!(rings.len() > 4);
    for ring in rings {
        let radius = ring.points[0].length();
        let is_round = |point: &Point| (point.length() - radius).abs() < 2e-3;
        assert!(ring.closed && ring.points.iter().all(is_round), "{radius}");
    }
}

#[test]
fn the_colours_span_the_fluid_and_not_the_chords() {
    let level = last(&couette(), "element=P4P4 levels=0");
    let values = Values::new(Quantity::Speed, &level, &[]);
    let spread = Spread::of_all(Quantity::Speed, &values, &Shapes::new(&level.mesh));
    assert_close(spread.most, 0.5, 5e-3);
}

#[test]
fn colours_fitted_to_a_speck_at_a_wall_do_not_show_round_off() {
    let level = last(&couette(), "element=P4P4 levels=0");
    let values = Values::new(Quantity::Speed, &level, &[]);
    let speck = [1e-9, 2e-9].map(|depth| (1.0 - depth) * Point::new(0.6, 0.8, 0.0));
    let speck = speck.map(|point| level.domain().locate(point).unwrap());
    let range = Spread::of_points(Quantity::Speed, &values, &speck, false).suggested;
    let largest = values.at_nodes(speck[0].location.cell).fold(0.0, f64::max);
    assert!(range.low >= 0.0 && range.width() > 50.0 * f64::from(f32::EPSILON) * largest);
}

/// An octahedron of eight cells, whose faces bulge out to the unit sphere.
fn ball() -> Arc<Mesh> {
    let axes = Point::AXES.into_iter().flat_map(|axis| [axis, -axis]);
    let points = [Point::ZERO].into_iter().chain(axes).collect();
    let cells = (0..8).map(|i| [0, 1 + (i & 1), 3 + (i >> 1 & 1), 5 + (i >> 2)]);
    let unnamed = |_, boundaries: &mut Boundaries| boundaries.patch([]);
    let mesh = Mesh::new(3, points, cells, Boundaries::default(), unnamed).unwrap();
    Arc::new(mesh.with_bulges(|mesh, cell, face| {
        let flat = mesh.simplex(cell).face(face);
        Some(Bulge::through(2, 10, |at| {
            flat.point(at).normalize() - flat.point(at)
        }))
    }))
}

#[test]
fn a_ball_has_round_slices_a_round_skin_and_no_creases() {
    let mesh = ball();
    let shapes = Shapes::new(&mesh);
    let clip_box = ClipBox::whole(mesh.bounds);
    let normal = Point::new(1.0, 2.0, 2.0) / 3.0;
    // The second plane misses the straight cells.
    for height in [0.3, 0.8] {
        let point = height * normal;
        let slice = Surface::slice(&shapes, clip_box, Plane { point, normal });
        assert_close(area(&slice), PI * (1.0 - height * height), 3e-3);
    }
    let skin = Surface::solid(&shapes, clip_box, &[true; 8]);
    assert_close(area(&skin), 4.0 * PI, 2e-3);
    for corner in &skin.corners {
        let normal = Point::from_slice(&corner.normal.map(f64::from)).normalize();
        assert!(normal.distance(clip_box.world(corner.position)) < 0.05);
    }
    let fineness = clip_box.fineness(Fineness::tolerance_in_space(mesh.bounds));
    assert!(outline(&shapes, fineness, |_| true).is_empty());
    let facets = Arc::new(Mesh::clone(&mesh).with_straight_walls(true));
    assert_eq!(outline(&Shapes::new(&facets), fineness, |_| true).len(), 12);
}
