//! What students do with the pointer: marking by hand, dye, and homework.

use super::Window;
use crate::geometry::Point;
use crate::post::dye::{Form, clip_box};
use crate::post::fields::quantity::Quantity;
use crate::testing::assert_close;
use egui::accesskit::Role;
use egui::{Event, Key, Modifiers, OutputCommand};
use egui_kittest::kittest::Queryable;

impl Window {
    pub(super) fn dye_points(&self) -> Vec<Point> {
        let dyed = self.view.dye.as_ref().unwrap();
        let markers = dyed.frame.patches[0].markers.iter();
        markers
            .map(|marker| clip_box(&dyed.level).world(marker.place))
            .collect()
    }
}

#[test]
fn cells_are_marked_by_hand_undone_and_saved() {
    let mut window = Window::open("lshape", "max_dofs=1500");
    window.click(&["Settings", "By hand"]);
    assert_eq!(window.session.current.levels.len(), 1);
    let first = window.level();
    let cell = first.mesh.locate(Point::new(-0.8, -0.6, 0.0)).unwrap().cell as u32;
    window.tap(-0.8, -0.6);
    assert_eq!(window.level().picked().cells, [cell]);
    window.tap(-0.8, -0.6);
    assert!(window.level().picked().cells.is_empty());

    window.drag(window.place(-0.3, -0.05), window.place(0.3, 0.1));
    let brushed = window.level().picked().cells;
    assert!(brushed.len() >= 3 && !brushed.contains(&cell) && window.view.camera.target.is_none());
    window.click(&["Refine marked"]);
    assert_eq!(
        window.level().cells(),
        first.mesh.bisect(&brushed).unwrap().mesh.cells.len()
    );
    assert!(window.shows("and Dörfler's is"));

    window.tap(0.5, 0.6);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.stokes");
    let track = &window.session.current;
    crate::io::saved::write(&path, &track.case, &track.levels).unwrap();
    let saved = Window::open(&path, "marking=hand");
    let marks = |window: &Window| -> Vec<Vec<u32>> {
        window
            .session
            .current
            .levels
            .iter()
            .map(|level| level.picked().cells)
            .collect()
    };
    assert_eq!(marks(&saved), marks(&window));
    assert_eq!(marks(&saved)[1].len(), 1);

    window.undo(Modifiers::NONE);
    window.undo(Modifiers::NONE);
    assert_eq!(marks(&window), [brushed]);
    window.undo(Modifiers::NONE);
    assert_eq!(marks(&window), [Vec::<u32>::new()]);
}

#[test]
fn a_painted_blob_smears_and_comes_back_when_reversed() {
    let mut window = Window::open("couette", "element=P3P3 levels=3");
    window.press(&[Key::T]);
    window.tap(1.5, 0.0);
    window.click(&["Colour 2"]);
    window.drag(window.place(-1.1, 0.0), window.place(-1.9, 0.0));
    let patches = &window.view.dye.as_ref().unwrap().frame.patches;
    assert_eq!(
        patches
            .iter()
            .map(|patch| (patch.form, patch.colour))
            .collect::<Vec<_>>(),
        [(Form::Area, 0), (Form::Thread, 1)]
    );
    let painted = window.dye_points();
    let strayed = |window: &Window| {
        let nearest = |point: Point| {
            painted
                .iter()
                .map(|start| start.distance(point))
                .fold(f64::MAX, f64::min)
        };
        window
            .dye_points()
            .into_iter()
            .map(nearest)
            .fold(0.0, f64::max)
    };

    window.control("Run the dye").click();
    window.until(|model| model.dyeing.time() > 8.0);
    window.click(&["Pause the dye"]);
    let turned_at = window.dyeing.time();
    assert!(strayed(&window) > 1.0);
    window.click(&["Reverse"]);
    assert_close(window.dyeing.time(), 2.0 * turned_at, 1e-9);
    assert!(strayed(&window) < 0.01);
    window.slide("Time", 4.0);
    window.settle();
    assert!(strayed(&window) > 0.5 && !window.view.dye.as_ref().unwrap().frame.is_reversed);

    window.click(&["Wash out"]);
    assert!(window.view.dye.is_none());
}

#[test]
fn drag_is_plotted_against_a_new_parameter_beside_lubrication_theory() {
    let mut window = Window::open("cylinder", "levels=2");
    window.click(&["Edit shape"]);
    window.tap(0.0, 0.0);
    window.enter("Radius", "2 - gap");
    window.click(&["Make gap a parameter", "Done"]);
    assert!(window.document.text.contains("2 - gap") && window.document.error.is_none());
    window.0.get_by_role_and_label(Role::Button, "gap").click();
    window.settle();
    window.enter("Least", "0.02");
    window.enter("Greatest", "0.5");
    window.enter("Rename", "slot");
    assert!(window.document.text.contains("2 - slot"));

    window.press(&[Key::Escape]);
    window.control("Sweep slot").click();
    window.0.run_steps(3);
    window.click(&["Log across", "Log up"]);
    // Half the flux of 4 passes each gap, and the pressure that this takes acts on a width of 4.
    window.enter("Theory", "36*pi*sqrt(2*(2 - slot))/slot^2.5");
    let sweep = &window.sweep.as_ref().unwrap().plotted;
    let theory = sweep.theory.clone().unwrap()[0];
    let narrowest = &sweep.values[0];
    assert_eq!(
        (sweep.values.len(), narrowest.value, theory[0]),
        (9, 0.02, 0.02)
    );
    let drag = narrowest
        .level
        .as_ref()
        .unwrap()
        .boundary("cylinder")
        .unwrap()
        .force[0];
    assert_close(drag, theory[1], 0.02);

    let plot = window.control("against slot").rect().center();
    window.0.event(Event::PointerMoved(plot));
    window.0.run_steps(3);
    window.click(&["Numbers"]);
    window.control("Copy numbers").click();
    window.0.step();
    let is_table = |command: &OutputCommand| matches!(command, OutputCommand::CopyText(text) if text.starts_with("slot,force_cylinder_x,") && text.lines().count() == 10);
    assert!(
        window
            .0
            .output()
            .platform_output
            .commands
            .iter()
            .any(is_table)
    );

    // The sweep belongs to its case.
    window.click(&["Cases", "Eccentric bearing", "Discard edits"]);
    assert!(window.sweep.is_none() && window.arrangement.quantities == Quantity::MAIN);
}

#[test]
fn a_name_in_any_field_is_offered_and_a_removed_one_leaves_its_value() {
    let mut window = Window::open("cavity", "levels=0");
    window.click(&["Problem"]);
    window.enter("Viscosity", "3*mu");
    assert!(window.shows("Not solved"));
    window.click(&["Make mu a parameter"]);
    assert_eq!(window.level().problem.medium.typical_viscosity, 3.0);
    window.0.get_by_role_and_label(Role::Button, "mu").click();
    window.settle();
    window.click(&["Remove"]);
    assert_eq!(window.document.draft.viscosity, "3*1");
    assert!(
        window
            .document
            .parameters
            .iter()
            .all(|parameter| parameter.name != "mu")
    );
}

#[test]
fn the_field_menu_has_every_field_once() {
    let mut listed: Vec<Quantity> = Quantity::GROUPS
        .iter()
        .flat_map(|group| group.1)
        .copied()
        .collect();
    listed.sort_by_key(|&quantity| quantity as usize);
    assert_eq!(listed, Quantity::names().map(|named| named.1));
}
