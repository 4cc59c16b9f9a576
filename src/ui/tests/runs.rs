//! The runs, the problem in the fields, and the file stay in step with each other.

use super::Window;
use crate::ui::commands::Command;
use crate::{Settings, Walls};
use std::path::Path;

const CASE: &str = "[mesh]\nrectangle = [[0, 0], [1, 1]]\n[boundary.top]\nvelocity = ['x*(1 - x)', 0]\n[run]\nlevels = 1\n";

impl Window {
    fn on_file(path: &Path) -> Self {
        std::fs::write(path, CASE).unwrap();
        Self::open(path, "")
    }

    fn after(&mut self, command: Command) {
        self.carry_out(command);
        self.settle();
    }

    fn set_viscosity(&mut self, text: &str) {
        let mut draft = self.document.draft.clone();
        draft.viscosity = text.into();
        self.after(Command::EditDraft(Box::new(draft)));
    }

    fn change(&mut self, change: impl Fn(&mut Settings)) {
        let mut settings = self.session.current.settings.clone();
        change(&mut settings);
        self.after(Command::ChangeSettings(settings));
    }

    fn save_as(&mut self, path: &Path) {
        self.click(&["File", "Save case as"]);
        self.enter("Path", path.to_str().unwrap());
    }
}

#[test]
fn an_earlier_run_brings_its_problem_back_but_not_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let [old, new] = ["old.toml", "new.toml"].map(|name| folder.path().join(name));
    let mut window = Window::on_file(&old);
    let id = window.session.current.id;
    window.set_viscosity("2");
    window.save_as(&new);
    window.after(Command::ReturnTo { id, level: None });
    assert_eq!(window.session.current.id, id);
    assert!(window.document.edited && window.document.draft.viscosity.is_empty());

    window.change(|settings| settings.theta = 0.5);
    window.after(Command::SaveCase(None));
    assert_eq!(std::fs::read_to_string(&old).unwrap(), CASE);
    let saved = std::fs::read_to_string(&new).unwrap();
    assert!(saved.contains("theta = 0.5") && !saved.contains("viscosity"));
    window.after(Command::Travel(false));
    assert_eq!(
        window.session.current.case.problem.medium.typical_viscosity,
        2.0
    );
}

#[test]
fn a_pinned_run_outlives_a_reload_on_the_same_mesh() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("box.toml");
    let mut window = Window::on_file(&path);
    let id = window.session.current.id;
    window.change(|settings| settings.theta = 0.5);
    window.after(Command::TogglePinned(id));
    std::fs::write(&path, format!("viscosity = 9\n{CASE}")).unwrap();
    window.until(|model| model.session.current.case.problem.medium.typical_viscosity == 9.0);
    assert!(window.session.earlier.iter().any(|run| run.id == id));
}

#[test]
fn galerkins_twin_follows_an_edit() {
    let mut window = Window::open("smooth", "levels=0");
    window.change(|settings| settings.galerkin = true);
    window.set_viscosity("2");
    let twin = window.session.compared_track().unwrap();
    assert!(!twin.settings.galerkin && twin.case.problem.medium.typical_viscosity == 2.0);
}

#[test]
fn an_edit_that_the_settings_refused_is_tried_again_with_others() {
    let mut window = Window::open("bubble", "levels=0");
    window.set_viscosity("2");
    window.change(|settings| settings.walls = Walls::Straight);
    window.after(Command::Travel(false));
    assert!(window.document.error.is_some());
    window.change(|settings| settings.walls = Walls::Curved);
    assert!(window.document.error.is_none());
    assert_eq!(
        window.session.current.case.problem.medium.typical_viscosity,
        1.0
    );
}
