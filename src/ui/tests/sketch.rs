//! The shape's editor, driven with the pointer.

use super::Window;
use crate::Case;
use crate::geometry::Point;
use crate::post::fields::quantity::Quantity;
use crate::testing::{assert_close, last};
use crate::ui::commands::Command;
use crate::ui::model::preferences::Tab;
use egui::{Event, Key, Modifiers, Pos2};

impl Window {
    pub(super) fn place(&self, x: f64, y: f64) -> Pos2 {
        self.lens().unwrap().project(Point::new(x, y, 0.0))
    }

    pub(super) fn tap(&mut self, x: f64, y: f64) {
        self.button(self.place(x, y), true);
        self.button(self.place(x, y), false);
        // So that the next one is no double click.
        self.0.run_steps(8);
        self.settle();
    }

    pub(super) fn pull(&mut self, from: [f64; 2], to: [f64; 2]) {
        self.drag(self.place(from[0], from[1]), self.place(to[0], to[1]));
    }

    pub(super) fn undo(&mut self, modifiers: Modifiers) {
        self.0
            .key_press_modifiers(Modifiers::COMMAND | modifiers, Key::Z);
        self.settle();
    }

    fn force(&self, name: &str) -> f64 {
        let level = self.level();
        let mut results = level.boundaries().iter();
        results.find(|result| result.name == name).unwrap().force[0]
    }

    /// File > New, with runs that end soon.
    fn new_case(template: &str) -> Self {
        let mut window = Self::open("cavity", "levels=0");
        window.click(&["File", "New", template]);
        let mut settings = window.session.current.settings.clone();
        settings.levels = Some(2);
        window.carry_out(Command::ChangeSettings(settings));
        window.settle();
        window
    }
}

#[test]
fn the_flow_follows_a_dragged_hole_while_camera_and_colours_hold_still() {
    let mut window = Window::open("cylinder", "levels=1");
    let text = window.document.text.clone();
    window.press(&[Key::E]);
    let colours = |window: &Window| {
        window
            .view
            .range(Quantity::Speed, &[window.stages().scene().unwrap()])
    };
    let before = (window.place(1.0, 1.0), colours(&window));
    window.button(window.place(0.0, 0.0), true);
    let mut drags = vec![window.force("cylinder")];
    for y in [0.4, 0.8] {
        window.0.hover_at(window.place(0.0, y));
        window.0.step();
        window.settle();
        // The button is still down, and the resting pointer has let the run go on.
        assert_eq!(window.level().number, 1);
        assert_eq!((window.place(1.0, 1.0), colours(&window)), before);
        drags.push(window.force("cylinder"));
    }
    assert!(drags.is_sorted_by(|a, b| a > b), "{drags:?}");
    window.button(window.place(0.0, 0.8), false);
    window.settle();
    let moved = window.document.text.clone();
    assert_eq!(moved, text.replace("center = [0, 0]", "center = [0, 0.8]"));
    let solved = last(&Case::parse(&moved).unwrap(), "levels=1");
    assert_eq!(window.level().boundaries(), solved.boundaries());

    window.undo(Modifiers::NONE);
    assert!(window.document.text == text && !window.document.edited);
    assert_close(window.force("cylinder"), drags[0], 1e-9);
    window.undo(Modifiers::SHIFT);
    assert_eq!(window.session.current.case.text, moved);
}

#[test]
fn a_hole_outside_the_fluid_keeps_the_last_good_flow() {
    let mut window = Window::open("cylinder", "levels=0");
    window.press(&[Key::E]);
    window.pull([0.0, 0.0], [0.0, 3.5]);
    assert!(window.shows("Not solved: hole 1"));
    assert!(window.force("cylinder") > 0.0);
    assert_ne!(window.session.current.case.text, window.document.text);
    window.pull([0.0, 3.5], [2.0, 0.0]);
    assert!(window.document.error.is_none());
    assert!(window.session.current.case.text.contains("center = [2, 0]"));
}

#[test]
fn clicks_alone_lead_from_an_empty_sheet_to_a_drag() {
    let mut window = Window::new_case("Empty sheet");
    assert!(window.session.shown.is_none());
    for (x, y) in [(1.0, 1.0), (9.0, 1.0), (9.0, 5.0), (1.0, 5.0), (1.0, 1.0)] {
        window.tap(x, y);
    }
    for (x, condition) in [(1.0, "Inflow"), (9.0, "Pressure")] {
        window.tap(x, 2.0);
        window.click(&["Condition on This side", condition]);
    }
    window.click(&["Circle"]);
    window.pull([5.0, 3.0], [6.0, 3.0]);
    let text = window.session.current.case.text.clone();
    for line in [
        "{ at = [9, 1], boundary = \"outlet\" },",
        "circle = { center = [5, 3], radius = 1, boundary = \"body\" }",
        "[boundary.inlet]\ninflow = 1\n",
    ] {
        assert!(text.contains(line), "{text}");
    }
    // The built-in cylinder, with a quarter of its flow.
    assert_close(window.force("body"), 132.357 / 4.0, 0.02);

    for _ in 0..4 {
        window.undo(Modifiers::NONE);
    }
    assert!(window.session.shown.is_none() && !window.document.edited);
}

#[test]
fn corners_sides_and_holes_are_dragged_bent_turned_and_typed() {
    let mut window = Window::new_case("Channel");
    let has = |window: &Window, text: &str| {
        assert!(
            window.document.text.contains(text),
            "{}",
            window.document.text
        )
    };
    window.pull([3.0, 2.0], [3.0, 2.6]);
    has(&window, "through = [3, 2.6]");
    window.pull([6.0, 0.0], [6.0, -0.4]);
    has(&window, "at = [6, -0.4]");
    window.enter("y", "-1/2");
    has(&window, "at = [6, \"-1/2\"]");
    window.pull([6.0, -0.5], [6.0, 0.4]);
    has(&window, "at = [6, \"-1/2\"]");
    assert!(window.shows("The formula -1/2 holds this in place"));

    window.click(&["Rectangle"]);
    window.pull([2.0, 0.8], [3.2, 1.2]);
    let above = 1.2 + 18.0 * window.lens().unwrap().scale;
    window.pull([2.6, above], [1.6, 1.0]);
    has(&window, "at = [2.8, 0.4]");
    window.press(&[Key::Delete]);
    assert!(!window.document.text.contains("hole"));
    assert_eq!(window.session.current.case.text, window.document.text);
}

#[test]
fn a_serpentine_takes_a_click_for_each_bend() {
    let mut window = Window::new_case("Empty sheet");
    window.click(&["Channel"]);
    for (x, y) in [
        (1.0, 1.0),
        (8.0, 1.0),
        (8.0, 3.0),
        (2.0, 3.0),
        (2.0, 5.0),
        (9.0, 5.0),
        (9.0, 5.0),
    ] {
        window.tap(x, y);
    }
    let level = window.level();
    let outlet = level
        .boundaries()
        .iter()
        .find(|result| result.name == "outlet");
    assert_close(outlet.unwrap().flux, 0.8, 1e-2);
}

#[test]
fn a_slider_changes_the_shape_and_undo_covers_it_and_typing() {
    let mut window = Window::open("bearing", "levels=1");
    window.carry_out(Command::ShowTab(Tab::Problem));
    window.settle();
    let load = window.force("shaft");
    window.slide("offset", 0.0);
    window.settle();
    assert!(window.force("shaft").abs() < 1e-2 * load);
    window.enter("Viscosity", "2");
    window.undo(Modifiers::NONE);
    assert_eq!(
        window.session.current.case.problem.medium.typical_viscosity,
        1.0
    );
    window.undo(Modifiers::NONE);
    assert_close(window.force("shaft"), load, 1e-9);
}

#[test]
fn a_sweep_plots_the_torque_over_a_sliders_range() {
    let mut window = Window::open("viscometer", "levels=0");
    window.click(&["Problem", "Sweep omega"]);
    window.until(|model| {
        model
            .sweep
            .as_ref()
            .is_some_and(|sweep| sweep.plotted.pending == 0)
    });
    assert!(window.shows("against omega"));
    let values = &window.sweep.as_ref().unwrap().plotted.values;
    assert!(values.len() >= 7 && values[0].value == 0.0);
    for swept in &values[1..] {
        let bob = swept.level.as_ref().unwrap().boundary("bob").unwrap();
        assert_close(bob.torque[0], -22.619 * swept.value, 1e-2);
    }
}

#[test]
fn a_depth_makes_a_solid_and_undo_makes_it_plane_again() {
    let mut window = Window::new_case("Channel");
    window.enter("Depth", "1");
    assert_eq!(window.level().mesh.dim, 3);
    assert!(window.shows("Condition on ceiling") && window.force("floor") > 0.0);
    window.undo(Modifiers::NONE);
    assert_eq!(window.level().mesh.dim, 2);
}

#[test]
fn input_that_comes_within_one_frame_keeps_its_order() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.toml");
    let text = crate::case::builtin::case("cylinder").unwrap();
    std::fs::write(&path, text).unwrap();
    let mut window = Window::open(&path, "threads=1");
    let mut settings = window.session.current.settings.clone();
    settings.levels = Some(0);
    window.carry_out(Command::ChangeSettings(settings));
    window.press(&[Key::E]);

    let [from, to, beyond] = [0.0, 0.4, 0.8].map(|y| window.place(0.0, y));
    let button = |pos, pressed| Event::PointerButton {
        pos,
        button: egui::PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    };
    window.0.hover_at(from);
    window.0.step();
    window.0.input_mut().events.extend([
        button(from, true),
        Event::PointerMoved(to),
        button(to, false),
        Event::PointerMoved(beyond),
    ]);
    window.settle();
    assert!(window.document.text.contains("center = [0, 0.4]"));

    let chord = |key| Event::Key {
        key,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers: Modifiers::COMMAND,
    };
    window
        .0
        .input_mut()
        .events
        .extend([Key::Z, Key::S].map(chord));
    window.settle();
    let saved = std::fs::read_to_string(&path).unwrap();
    assert!(saved.contains("center = [0, 0]") && saved.contains("levels = 0"));
    assert!(!saved.contains("threads") && !window.document.edited);
}

#[test]
fn closing_a_minimized_window_asks_about_its_edits() {
    let mut window = Window::open("cylinder", "levels=0");
    window.press(&[Key::E]);
    window.pull([0.0, 0.0], [0.0, 0.4]);
    let mut input = egui::RawInput::default();
    let root = input.viewports.entry(egui::ViewportId::ROOT).or_default();
    root.events.push(egui::ViewportEvent::Close);
    let context = window.0.ctx.clone();
    let output = context.run_logic(&input, |context| {
        eframe::App::logic(
            window.0.state_mut(),
            context,
            &mut eframe::Frame::_new_kittest(),
        );
    });
    let commands = &output.viewport_commands[&egui::ViewportId::ROOT];
    assert!(commands.contains(&egui::ViewportCommand::CancelClose));
    assert!(commands.contains(&egui::ViewportCommand::Minimized(false)));
    assert!(window.questions.unsaved.is_some());
}

#[test]
fn a_hole_becomes_a_drop_or_a_plate_and_merges_with_a_wall() {
    let mut window = Window::open("cylinder", "element=P2P2 levels=0");
    window.press(&[Key::E]);
    window.tap(0.0, 0.0);
    window.click(&["Region"]);
    assert_eq!(window.level().mesh.boundaries.regions, ["drop"]);
    let mut heat = Vec::new();
    for viscosity in [1e-3, 1.0, 1e3] {
        window.slide("Viscosity of drop", viscosity);
        window.settle();
        heat.push(window.level().dissipation());
    }
    // With one viscosity it is Poiseuille's flow, which dissipates ∫ (3y/4)² dy = 3 in each unit of length.
    assert_close(heat[1], 3.0 * window.level().mesh.bounds.size().x, 1e-6);
    assert!(
        heat[0] < 0.99 * heat[1] && heat[2] > 1.01 * heat[1],
        "{heat:?}"
    );

    window.click(&["Plate"]);
    assert!(!window.document.text.contains("region") && window.force("plate") > 10.0);
    window.undo(Modifiers::NONE);
    window.tap(0.0, 0.0);
    window.click(&["Hole"]);
    window.pull([0.0, 0.0], [0.0, 1.5]);
    assert!(window.document.error.is_none() && window.level().evaluate(&[0.0, 1.9]).is_none());
}
