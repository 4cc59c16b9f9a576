//! The editor of the conditions, the plots about a boundary, and the gallery.

use super::Window;
use crate::Case;
use crate::case::builtin::{CASES, heading};
use crate::post::fields::quantity::Quantity;
use crate::testing::{assert_close, refusal, settings};
use crate::ui::commands::Command;
use crate::ui::model::advice::in_window;
use egui_kittest::kittest::Queryable;

const CHANNEL: &str = "[mesh]\nrectangle = [[0, 0], [4, 1]]\n[boundary.left]\ntraction = [4, 0] # the pump\n\
    [boundary.right]\npressure = 0\n[run]\nlevels = 0\n";

#[test]
fn each_condition_is_chosen_solved_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("channel.toml");
    std::fs::write(&path, CHANNEL).unwrap();
    let mut window = Window::open(&path, "");
    let right = window
        .document
        .draft
        .boundaries
        .iter()
        .position(|b| b.key == "right")
        .unwrap();
    let flux = |window: &Window| window.level().boundaries()[right].flux;

    window.click(&["Problem", "Condition on left", "Pressure"]);
    window.enter("left pressure", "12");
    assert_close(flux(&window), 0.25, 1e-6);
    window.click(&["Results"]);
    assert!(window.shows("Pressure 12 at left") && window.shows("Force x 6 at top"));
    assert!(window.shows("Flux out 0 at top") && window.shows("is given"));

    window.click(&["Problem", "Condition on top", "Slip"]);
    assert_close(flux(&window), 1.0, 1e-6);
    window.click(&["Condition on top", "Slip length"]);
    window.enter("top slip length", "-1");
    assert!(window.shows("must be positive"));
    window.enter("top slip length", "0.5");
    assert_close(flux(&window), 0.5, 1e-6);

    window.click(&["Condition on top", "Wall", "Axisymmetric"]);
    assert_close(flux(&window), 3.0 * std::f64::consts::PI / 8.0, 1e-6);
    assert!(window.shows("needs no condition") && !window.shows("Condition on bottom"));
    window.click(&["Condition on left", "Inflow"]);
    window.enter("left inflow", "2");
    assert_close(flux(&window), 2.0, 1e-6);

    window.click(&["Save case"]);
    let saved = std::fs::read_to_string(&path).unwrap();
    assert!(
        saved.starts_with("axisymmetric = true") && saved.contains("inflow = 2 # the pump"),
        "{saved}"
    );
}

#[test]
fn a_boundarys_numbers_lead_to_their_plots() {
    let mut window = Window::open("cylinder", "levels=2 element=P2P2");
    window.carry_out(Command::ShowQuantity(2, Quantity::WallStress));
    window.settle();
    assert!(window.shows("Arc length on cylinder, clockwise from (−1, 0)"));
    window.click(&["Results", "Stress along inlet"]);
    assert!(window.shows("Arc length on inlet, from (−10, −2) to (−10, 2)"));
    window.click(&["Boundary of the stress", "wall"]);
    assert!(window.shows("Arc length on wall, from (−10, −2), then from (−10, 2)"));
    window.click(&["Run"]);
    window.control("Arc length on wall").hover();
    window.settle();
    assert!(window.stages().scene().unwrap().highlight.is_some());
    window.click(&["Results"]);

    window.click(&["Flux out −4 at inlet"]);
    assert_eq!(
        window.arrangement.quantities[2..],
        [Quantity::WallStress, Quantity::BoundaryNumber]
    );
    assert!(window.shows("Flux out, inlet against the level"));
    window.click(&[
        "Plotted number",
        "Torque",
        "Boundary of the number",
        "outlet",
    ]);
    assert!(window.shows("Torque, outlet against the level"));

    // The choice was of the other case's boundaries.
    window.control("Cases").click();
    window.0.run_steps(3);
    window.control("Couette flow between two circles").click();
    window.until_app(|app| {
        let scene = app.viewport().stages().scene();
        scene.is_some_and(|scene| scene.level().boundaries().len() == 2)
    });
    assert_eq!(window.arrangement.quantities, Quantity::MAIN);
    window.carry_out(Command::ShowQuantity(3, Quantity::BoundaryNumber));
    window.settle();
    assert!(window.shows("Torque, shaft against the level"));
}

#[test]
fn a_click_makes_a_number_the_goal_and_another_ends_that() {
    let mut window = Window::open("couette", "levels=2 element=P3P3");
    window.carry_out(Command::ShowQuantity(0, Quantity::Influence));
    window.click(&["Results"]);
    assert!(Quantity::Influence.missing(&window.level()).is_some());

    window.click(&["Goal Torque of shaft"]);
    let goal = window.level().goal().unwrap().clone();
    assert_eq!(goal.name, "torque_shaft");
    assert!((goal.value + 16.0 * std::f64::consts::PI / 3.0).abs() < goal.error.unwrap());
    assert!(window.shows("±") && Quantity::Influence.missing(&window.level()).is_none());
    window.click(&["Goal Torque of shaft"]);
    assert!(window.level().goal().is_none());
}

#[test]
fn a_click_on_the_force_under_a_hole_makes_it_the_goal() {
    let mut window = Window::open("cylinder", "levels=0");
    window.click(&["Edit shape", "Force on hole 1"]);
    assert_eq!(window.level().goal().unwrap().name, "force_cylinder_x");
}

#[test]
fn in_space_the_wall_stress_says_where_to_find_its_values() {
    let mut window = Window::open("smooth-3d", "levels=0 element=P1P1");
    window.carry_out(Command::ShowQuantity(0, Quantity::WallStress));
    window.carry_out(Command::ShowQuantity(1, Quantity::BoundaryNumber));
    window.settle();
    assert!(window.shows("wall-stress.csv") && window.shows("against the level"));
}

#[test]
fn the_gallery_shows_every_case_within_the_window() {
    let mut window = Window::open("smooth", "levels=0");
    window.click(&["Cases"]);
    let screen = window.0.ctx.content_rect();
    for (name, text) in CASES {
        let title = heading(text, "title");
        let tile = window
            .0
            .get_by_role_and_label(egui::accesskit::Role::Button, &title);
        assert!(screen.contains_rect(tile.rect()), "{name}");
    }
}

/// The window's wording replaces phrases, so it would lapse unseen if a message were reworded.
#[test]
fn advice_names_the_windows_controls() {
    let closed = "[mesh]\nrectangle = [[0, 0], [4, 1]]\n[boundary.left]\nvelocity = [1, 0]\n";
    let solid = "[mesh]\nbox = [[0, 0, 0], [1, 1, 1]]\n[boundary.left]\nvelocity = [1, 0, 0]\n";
    for text in [closed, solid] {
        assert!(in_window(&refusal(text)).contains("by choosing Pressure for it"));
    }

    let slippery = Case::parse(&format!("{CHANNEL}[boundary.top]\nslip_length = 1e15\n")).unwrap();
    assert!(in_window(&slippery.warnings().join(" ")).contains("Choose Slip for it"));

    let bubble = Case::load("bubble").unwrap();
    let refused = bubble.run(&settings(&bubble, "walls=straight")).err();
    assert!(in_window(&refused.unwrap().to_string()).contains("choose Curved"));
}
