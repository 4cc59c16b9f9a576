//! Colours that hold still, and that mean the same wherever they are compared.

use super::Window;
use crate::post::fields::quantity::Quantity;
use crate::render::colours::Colouring;
use crate::ui::commands::Command;
use egui::Key;
use egui::accesskit::Role;
use egui_kittest::kittest::Queryable;

fn colouring(window: &Window, quantity: Quantity) -> Colouring {
    let scenes: Vec<_> = window.stages().scenes().collect();
    window.view.colouring(quantity, &scenes).unwrap()
}

#[test]
fn one_scale_holds_over_a_run_unless_each_level_is_fitted() {
    let mut window = Window::open("cavity", "levels=6");
    let all = |window: &Window| {
        [Quantity::Speed, Quantity::Pressure, Quantity::Estimator].map(|q| colouring(window, q))
    };
    let last = all(&window);
    window.press(&[Key::Home]);
    assert_eq!(all(&window), last);
    window.click(&["View", "Fit each level"]);
    let first = colouring(&window, Quantity::Estimator).range;
    window.press(&[Key::End]);
    assert!(colouring(&window, Quantity::Estimator).range.high < 0.8 * first.high);
}

#[test]
fn a_suction_peak_does_not_look_like_zero() {
    let window = Window::open("step", "levels=6 element=P2P2");
    let layer = window.stages().scene().unwrap().layer(Quantity::Pressure);
    let pressure = colouring(&window, Quantity::Pressure);
    let peak = pressure.colour(pressure.range.position(layer.unwrap().whole.least));
    assert!(peak.r() < 200 && peak.b() > peak.r(), "{peak:?}");
}

#[test]
fn runs_side_by_side_show_densities_that_integrate_to_the_estimate() {
    let mut window = Window::open("lshape", "levels=1");
    window.carry_out(Command::ShowQuantity(2, Quantity::Estimator));
    window.slide("θ", 0.6);
    window.settle();
    window.click(&["Beside"]);
    let level = window.level();
    let scene = window.stages().scene().unwrap();
    let values = &scene.layer(Quantity::EstimatorDensity).unwrap().values;
    let on_cell = |cell: usize| {
        values.at_nodes(cell).next().unwrap().powi(2) * level.mesh.simplex(cell).measure()
    };
    let integral: f64 = (0..level.cells()).map(on_cell).sum();
    assert!((integral.sqrt() / level.estimator().unwrap() - 1.0).abs() < 1e-6);
}

#[test]
fn a_slider_leaves_no_runs_behind_and_each_run_keeps_its_colour() {
    let mut window = Window::open("smooth", "levels=0 element=P1P1");
    let first = (window.session.current.id, window.session.current.colour);
    let slider = window
        .0
        .get_by_role_and_label(Role::Slider, "Velocity order");
    let rail = slider.rect().shrink(4.0);
    window.button(rail.left_center(), true);
    for fraction in [0.3, 0.6] {
        window
            .0
            .hover_at(rail.left_center().lerp(rail.right_center(), fraction));
        window.settle();
    }
    window.button(rail.left_center().lerp(rail.right_center(), 0.6), false);
    window.settle();
    assert!(window.session.current.id > first.0 + 1);
    let earlier = window.session.earlier.iter();
    assert_eq!(
        earlier.map(|run| (run.id, run.colour)).collect::<Vec<_>>(),
        [first]
    );
    let second = window.session.current.colour;
    assert_ne!(second, first.1);
    window.carry_out(Command::ReturnTo {
        id: first.0,
        level: None,
    });
    assert_eq!(window.session.current.colour, first.1);
    assert_eq!(window.session.earlier[0].colour, second);
}
