//! Periodic cells and released bodies in the window.

use super::Window;
use crate::geometry::Point;
use crate::post::fields::quantity::Quantity;
use crate::testing::assert_close;
use egui::Key;

fn angle(window: &Window) -> f64 {
    window.level().problem.bodies[0].angle
}

#[test]
fn a_released_ellipse_turns_comes_back_when_reversed_and_is_put_back() {
    let mut window = Window::open("ellipse", "levels=1");
    window.control("Release").click();
    window.until(|model| {
        model
            .released
            .as_ref()
            .is_some_and(|released| released.clock > 1.5)
    });
    window.click(&["Pause the bodies"]);
    assert!(angle(&window) < -0.9, "{}", angle(&window));
    window.click(&["Reverse"]);
    assert!(angle(&window).abs() < 0.1, "{}", angle(&window));
    window.click(&["Release"]);
    assert!(window.released.is_none() && window.level().number == 1);
}

#[test]
fn dragging_one_side_of_a_period_moves_the_other() {
    let mut window = Window::open("posts", "levels=0");
    window.press(&[Key::E]);
    window.pull([1.0, 0.5], [1.1, 0.5]);
    assert!(
        window.document.error.is_none(),
        "{:?}",
        window.document.error
    );
    let level = window.level();
    assert!(level.mesh.locate(Point::new(1.05, 0.5, 0.0)).is_some());
    assert!(level.mesh.locate(Point::new(0.05, 0.5, 0.0)).is_none());
    // Only the cut has changed, and not the array.
    assert_close(level.goal().unwrap().value, 0.019_407_32, 1e-3);
}

#[test]
fn dye_that_leaves_a_periodic_cell_comes_back_in() {
    let mut window = Window::open("posts", "levels=1");
    window.press(&[Key::T]);
    window.tap(0.85, 0.9);
    let painted = window.dye_points();
    window.slide("Time", 12.0);
    window.settle();
    let carried = window.dye_points();
    assert_eq!(carried.len(), painted.len());
    assert!(carried.iter().all(|point| (0.0..0.7).contains(&point.x)));
}

#[test]
fn the_pressure_goes_on_falling_in_the_copies_of_a_cell() {
    let mut window = Window::open_drawn("posts", "levels=0");
    window.click(&[
        "Field of view 1",
        Quantity::Pressure.title(),
        "View",
        "Pressure contours",
    ]);
    let picture = window.0.render().unwrap();
    let blueness = |x: f64| {
        let place = window.place(x, 0.9);
        let [red, _, blue, _] = picture.get_pixel(place.x as u32, place.y as u32).0;
        i32::from(blue) - i32::from(red)
    };
    assert!(blueness(-0.1) < 0 && blueness(0.1) < 0);
    assert!(blueness(0.9) > 0 && blueness(1.1) > 0);
}
