mod animation;
mod diagram;
mod formula;
mod health;
mod nodes;
mod phases;
mod snapshots;
mod typeset;

use super::camera::Lens;
use super::colours::{Colouring, Map};
use super::export::{Picture, Studio};
use super::gpu::Gpu;
use super::typeset::{count, number};
use super::view::View;
use crate::Case;
use crate::geometry::Point;
use crate::post::fields::quantity::Quantity;
use crate::post::fields::range::Range;
use crate::post::fields::values::Values;
use crate::testing::last;

/// Draws one field with no lines over it, and compares pixels with the solution's own values.
fn check_pixels(
    case: &str,
    options: &str,
    quantity: Quantity,
    target: Option<(Point, f64)>,
    range: Range,
) {
    let case = Case::parse(case).unwrap();
    let level = last(&case, options);
    let mut view = View {
        streamlines: false,
        contours: false,
        ranges: [(quantity, range)].into(),
        ..View::default()
    };
    view.settle(&level);
    view.camera.target = target;
    let picture = Picture {
        title: String::new(),
        view: view.clone(),
        quantities: vec![quantity],
        diagrams: Default::default(),
        size: [1000, 750],
        dark: false,
        covering: None,
    };
    let mut studio = Studio::new(Gpu::headless().unwrap(), picture).unwrap();
    let image =
        pollster::block_on(studio.draw(&[(level.clone(), std::sync::Arc::new(case.clone()))]))
            .unwrap();
    let whole = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(1000.0, 750.0));
    let contents = super::layout::Contents {
        quantities: &[quantity],
        sides: 1,
        domain: level.domain().bounds(),
        is_tiled: [false; 2],
        camera: &view.camera,
        pixels_per_point: 1.0,
    };
    let field =
        super::layout::Layout::new(super::export::below_heading(whole), contents).pictures[0].field;
    let lens = Lens::new(&view.camera, level.domain().bounds(), field);
    let values = Values::new(quantity, &level, &[]);
    let colouring = Colouring::new(quantity, values.is_length, range);
    let mut checked = 0;
    let mut wrong = 0;
    let mut colours = std::collections::HashSet::new();
    for (x, y, pixel) in image.enumerate_pixels().step_by(97) {
        let position = egui::pos2(x as f32 + 0.5, y as f32 + 0.5);
        let found = lens
            .pick(position, view.field_plane())
            .and_then(|point| level.domain().locate(point));
        // Edges and the scale bar are drawn over the field.
        let clear = |found: &crate::mesh::Sighting| {
            target.is_some()
                || found.location.at[..=level.mesh.dim]
                    .iter()
                    .all(|&weight| weight > 0.04)
        };
        if let Some(found) =
            found.filter(|found| field.shrink(40.0).contains(position) && clear(found))
        {
            let flow = level.solution.flow.value(&found.location);
            let expected = colouring.colour(range.position(match quantity {
                Quantity::Speed => flow.truncate().length(),
                Quantity::Pressure => flow.w,
                _ => values.seen(&found),
            }));
            checked += 1;
            wrong += usize::from((0..3).any(|c| pixel[c].abs_diff(expected[c]) > 3));
            colours.insert(expected);
        }
    }
    // In space, the outline of the domain crosses the slice.
    let allowed = if level.mesh.dim == 3 { checked / 50 } else { 0 };
    assert!(
        checked > 300 && colours.len() > 25 && wrong <= allowed,
        "{options}: {wrong} of {checked} pixels, {} colours",
        colours.len()
    );
}

#[test]
fn pixels_have_the_values_of_each_cells_polynomial() {
    let coarse = crate::case::builtin::case("smooth")
        .unwrap()
        .replace("[mesh]", "[mesh]\nsize = 0.4");
    for element in ["P1P1", "P2P2", "P3P2", "P4P4", "DG2", "P6P5", "P8P8"] {
        check_pixels(
            &coarse,
            &format!("element={element} levels=0"),
            Quantity::Pressure,
            None,
            Range::new(-0.1, 0.08, false),
        );
    }
    check_pixels(
        &coarse,
        "element=P4P4 levels=0",
        Quantity::Speed,
        None,
        Range::new(1e-4, 0.03, true),
    );
}

#[test]
fn a_slice_has_the_values_of_each_tetrahedrons_polynomial() {
    let case = crate::case::builtin::case("smooth-3d")
        .unwrap()
        .replace("[mesh]", "[mesh]\nsize = 1");
    check_pixels(
        &case,
        "element=P4P4 levels=0",
        Quantity::Speed,
        None,
        Range::new(0.0, 3.0, false),
    );
}

#[test]
fn the_mirror_half_has_the_shear_rate_and_the_opposite_vorticity() {
    let pipe = "axisymmetric = true\nmesh = { rectangle = [[0, 0], [2, 1]], size = 0.5 }\nexact = { velocity = ['x^2 + y^2', '-x*y'], pressure = 0 }";
    let below_axis = Some((Point::new(1.0, -0.5, 0.0), 0.7));
    for (quantity, low, high) in [
        (Quantity::Vorticity, -3.0, 3.0),
        (Quantity::ShearRate, 0.0, 7.0),
    ] {
        for target in [None, below_axis] {
            check_pixels(
                pipe,
                "levels=0",
                quantity,
                target,
                Range::new(low, high, false),
            );
        }
    }
}

#[test]
fn a_view_a_hundred_millionth_as_wide_as_the_domain_is_still_right() {
    let step = crate::case::builtin::case("step")
        .unwrap()
        .replace("[0, 0], boundary", "[0.3, 0.1], boundary");
    let view = Some((Point::new(0.3 + 3e-8, 0.1 + 3e-8, 0.0), 5e-8));
    check_pixels(
        &step,
        "element=P4P4 theta=0.1 max_dofs=25000",
        Quantity::Speed,
        view,
        Range::new(0.0, 3e-4, false),
    );
}

#[test]
fn the_diverging_map_darkens_steadily_from_zero() {
    let lightness = |step: i32| {
        egui::Rgba::from(Map::Diverging.colour(0.5 + f64::from(step) / 40.0)).intensity()
    };
    assert!((0..20).all(
        |step| lightness(step) > lightness(step + 1) && lightness(-step) > lightness(-step - 1)
    ));
    let colouring = Colouring::new(Quantity::Pressure, false, Range::new(-1.0, 3.0, false));
    assert_eq!(
        colouring.colour(colouring.range.position(0.0)),
        Map::Diverging.colour(0.5)
    );
}

#[test]
fn numbers_are_set_as_in_print() {
    assert_eq!(
        [
            number(-0.25, 3),
            number(1e-9, 3),
            number(3.14e7, 2),
            count(1_002_030)
        ],
        ["−0.25", "10⁻⁹", "3.1×10⁷", "1,002,030"]
    );
}
