//! Crashes, and a graphics device that fails. A window that is dropped has crashed, since nothing is tidied then.

use super::Window;
use crate::ui::commands::Command;
use crate::ui::model::backup::Orphan;
use crate::ui::model::document::Action;
use std::path::Path;

const CASE: &str = "[mesh]\nrectangle = [[0, 0], [1, 1]]\n[boundary.top]\nvelocity = ['x*(1 - x)', 0]\n[run]\nlevels = 0\n";

fn start(case: impl AsRef<Path>, options: &str, data: &Path) -> Window {
    let mut window = Window::open(case, options);
    window.0.state_mut().keep_edits_in(data.join("unsaved"));
    window.settle();
    window
}

fn edit(window: &mut Window, label: &str, text: &str) {
    window.click(&["Problem"]);
    window.enter(label, text);
}

/// What a further window would offer, by the first edit of each.
fn offered(data: &Path) -> Vec<String> {
    let orphans = Orphan::all_in(&data.join("unsaved"));
    let first = |orphan: &Orphan| orphan.edits.entries[0].to_string();
    let mut texts: Vec<String> = orphans.iter().map(first).collect();
    texts.sort();
    texts
}

#[test]
fn edits_come_back_after_a_crash_with_later_changes_to_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let (data, path) = (folder.path(), folder.path().join("box.toml"));
    std::fs::write(&path, CASE).unwrap();
    let mut window = start(&path, "element=P2P1", data);
    edit(&mut window, "Viscosity", "4");
    window.enter("top x", "2*sin(");
    drop(window);
    std::fs::write(&path, format!("force = [0, 7]\n{CASE}")).unwrap();

    // A second crash loses nothing either.
    for _ in 0..2 {
        window = start("smooth", "levels=0", data);
        assert!(window.shows("top: velocity (2*sin(, 0)"));
        window.click(&["Recover"]);
        assert!(window.document.edited && window.document.error.is_some());
        assert!(offered(data).is_empty());
        drop(window);
    }
    window = start("smooth", "levels=0", data);
    window.click(&["Recover"]);
    window.enter("top x", "2*x*(1 - x)");
    window.click(&["File", "Save case"]);
    let saved = std::fs::read_to_string(&path).unwrap();
    for part in ["viscosity = 4", "force = [0, 7]", "2*x*(1 - x)", "P2P1"] {
        assert!(saved.contains(part), "{saved}");
    }
    assert_eq!(std::fs::read_dir(data.join("unsaved")).unwrap().count(), 0);
}

#[test]
fn each_window_keeps_its_own_edits_and_only_those_of_a_dead_one_are_offered() {
    let folder = tempfile::tempdir().unwrap();
    let data = folder.path();
    let [first, second, mut third] = ["2", "3", "4"].map(|viscosity| {
        let mut window = start("cavity", "levels=0", data);
        assert!(!window.shows("Recover"));
        edit(&mut window, "Viscosity", viscosity);
        window
    });
    drop(first);
    assert_eq!(offered(data), ["viscosity 2"]);
    third.carry_out(Command::Perform(Action::Quit));
    third.0.step();
    drop((second, third));

    let mut window = start("cavity", "levels=0", data);
    assert!(offered(data).is_empty(), "one window asks at a time");
    // The last button is that of the oldest.
    window.click(&["Discard", "Later"]);
    assert_eq!(offered(data), ["viscosity 3"]);
}

#[test]
fn edits_outlive_their_file_and_those_with_no_place_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let (data, path) = (folder.path(), folder.path().join("box.toml"));
    std::fs::write(&path, CASE).unwrap();
    let mut window = start(&path, "", data);
    edit(&mut window, "Viscosity", "4");
    window.enter("top x", "2*x*(1 - x)");
    drop(window);

    let cube = "[mesh]\nbox = [[0, 0, 0], [1, 1, 1]]\n[run]\nlevels = 0\nelement = 'P1P1'";
    std::fs::write(&path, cube).unwrap();
    window = start("smooth", "levels=0", data);
    window.click(&["Recover"]);
    assert!(window.shows("no place for top: velocity (2*x*(1 - x), 0)"));
    window.carry_out(Command::Perform(Action::Quit));
    window.0.step();
    drop(window);

    std::fs::remove_file(&path).unwrap();
    window = start("smooth", "levels=0", data);
    window.click(&["Recover"]);
    let case = &window.session.current.case;
    assert!(case.problem.medium.typical_viscosity == 4.0 && case.text.contains("2*x*(1 - x)"));
    assert!(window.shows("as it was when it was edited"));
}

#[test]
fn a_folder_that_cannot_hold_the_edits_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("unsaved"), "").unwrap();
    let mut window = start("cavity", "levels=0", folder.path());
    edit(&mut window, "Viscosity", "4");
    assert!(window.shows("would not survive a crash"));
}

#[test]
fn a_view_that_the_device_refuses_is_reported_and_the_window_goes_on() {
    let mut window = Window::open("cavity", "levels=0");
    window.0.state().gpu().fail_a_view();
    window.settle();
    assert!(window.shows("A view cannot be drawn: the graphics device failed"));
    edit(&mut window, "Viscosity", "4");
    assert_eq!(
        window.session.current.case.problem.medium.typical_viscosity,
        4.0
    );
}

#[test]
fn a_lost_device_ends_the_window_with_its_cause_and_keeps_the_edits() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = start("cavity", "levels=0", folder.path());
    edit(&mut window, "Viscosity", "4");
    let gpu = window.0.state().gpu().clone();
    let ended = gpu.health.guarded(move || -> crate::error::Result<()> {
        let device = &window.0.state().gpu().device;
        device.destroy();
        _ = device.poll(wgpu::PollType::wait_indefinitely());
        window.0.step();
        // A window that went on would keep its lock, and nothing would be offered.
        std::mem::forget(window);
        Ok(())
    });
    assert!(ended.unwrap_err().to_string().contains("was lost"));
    assert_eq!(offered(folder.path()), ["viscosity 4"]);
}
