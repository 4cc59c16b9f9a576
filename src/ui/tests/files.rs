use super::Window;
use crate::testing::reference;
use crate::ui::model::preferences::Preferences;
use egui_kittest::kittest::Queryable;

const CASE: &str = "[mesh]\nrectangle = [[0, 0], [1, 1]]\n[boundary.top]\nvelocity = ['x*(1 - x)', 0] # the lid\n[run]\nlevels = 1\n";

#[test]
fn edits_show_errors_in_place_and_are_never_dropped_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("box.toml");
    std::fs::write(&path, CASE).unwrap();
    let mut window = Window::open(&path, "");
    let first = window.level();
    window.click(&["Problem"]);
    window.0.get_by_label("top x").hover();
    window.settle();
    assert!(
        window
            .stages()
            .scene()
            .unwrap()
            .highlight
            .as_ref()
            .is_some_and(|lines| lines.segments.len() >= 9)
    );
    window.enter("top x", "sinn(x)");
    assert!(window.shows("unknown name `sinn`") && std::sync::Arc::ptr_eq(&first, &window.level()));
    window.enter("top x", "2*x*(1 - x)");
    window.enter("Viscosity", "4");
    crate::testing::assert_close(
        window.level().estimator().unwrap(),
        4.0 * first.estimator().unwrap(),
        1e-6,
    );

    window.click(&["Cases", "Smooth solution", "Cancel"]);
    assert!(window.document.edited && window.session.current.case.title == "box");
    window.click(&["File", "Save case"]);
    let saved = std::fs::read_to_string(&path).unwrap();
    assert!(
        saved.contains("[\"2*x*(1 - x)\", 0] # the lid")
            && saved.starts_with("viscosity = 4")
            && !window.document.edited
    );

    std::fs::write(&path, format!("viscosity = 9\n{CASE}")).unwrap();
    window.until(|model| model.session.current.case.problem.medium.typical_viscosity == 9.0);
    std::fs::write(&path, "viscosty = 1").unwrap();
    window.until(|model| {
        model
            .notices
            .iter()
            .any(|notice| notice.1.contains("box.toml, line 1"))
    });
    window.enter("Force x", "y");
    std::fs::write(&path, CASE).unwrap();
    window.until(|model| model.questions.unsaved.is_some());
    window.click(&["Discard edits"]);
    assert_eq!(window.level().estimator(), first.estimator());
}

#[test]
fn runs_pictures_and_results_are_written_and_files_open_again() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::open("cavity", "levels=2 element=P2P1");
    for (item, name) in [
        ("Save run…", "run"),
        ("Export picture…", "view"),
        ("Export animation…", "film"),
        ("Export VTU and CSV…", "out"),
    ] {
        window.click(&["File", item]);
        window.enter("Path", folder.path().join(name).to_str().unwrap());
    }
    assert_eq!(
        image::image_dimensions(folder.path().join("view.png")).unwrap(),
        (1920, 1440)
    );
    assert!(
        folder.path().join("film.gif").is_file()
            && folder.path().join("out/level-002.vtu").is_file()
            && folder.path().join("out/wall-stress.csv").is_file()
    );
    window.click(&["File", "Copy command line"]);
    assert!(window.shows("stokescope solve cavity --element P2P1 --levels 2"));

    window.drop_file(&reference("meshes/cylinder.msh"));
    assert!(window.shows("The solution is exact") && window.document.draft.boundaries.len() >= 3);
    window.drop_file(&reference("gmsh/refuse/truncated.msh"));
    assert!(window.shows("cut short"));
    window.click(&["File", "Open…"]);
    window.enter("Path", folder.path().join("run.stokes").to_str().unwrap());
    assert!(window.shows("P2P1, θ = 0.3 · level 2") && window.preferences.recent.len() == 2);
}

#[test]
fn preferences_come_back_and_a_damaged_record_gives_the_defaults() {
    struct Record(String);
    impl eframe::Storage for Record {
        fn get_string(&self, _: &str) -> Option<String> {
            Some(self.0.clone())
        }
        fn set_string(&mut self, _: &str, value: String) {
            self.0 = value;
        }
        fn remove_string(&mut self, _: &str) {}
        fn flush(&mut self) {}
    }
    let chosen = Preferences {
        sidebar: false,
        fields: "vorticity,mesh".into(),
        ..Default::default()
    };
    let mut record = Record(String::new());
    chosen.store(&mut record);
    assert_eq!(Preferences::load(Some(&record)), chosen);
    for damaged in [&record.0[..20], "\0\0", "(levels_a_second: 0.0)"] {
        assert_eq!(
            Preferences::load(Some(&Record(damaged.into()))),
            Preferences::default()
        );
    }
}

#[test]
fn a_bare_mesh_is_given_conditions_followed_to_its_last_level_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::open(reference("meshes/cylinder.msh"), "levels=3");
    assert!(window.shows("nothing flows yet") && window.level().number == 0);
    let boundary = |name: &str| {
        window
            .document
            .draft
            .boundaries
            .iter()
            .position(|b| b.key == name)
            .unwrap()
    };
    let outlet = boundary("outlet");
    window.click(&["Condition on inlet", "Velocity"]);
    window.enter("inlet x", "4*y*(1 - y)");
    let error = window
        .0
        .get_by_label_contains("do not conserve mass")
        .rect();
    assert!(
        error.top() > window.0.get_by_label("inlet y").rect().top(),
        "the error stands under the inlet"
    );
    window.click(&["Condition on outlet", "Traction"]);
    assert!(window.level().number == 3 && !window.shows("is lost"));
    crate::testing::assert_close(window.level().boundaries()[outlet].flux, 2.0 / 3.0, 0.01);

    let solved = window.level();
    window.click(&["Save case"]);
    window.enter("Path", folder.path().join("mine").to_str().unwrap());
    assert!(
        folder.path().join("mine.toml").is_file()
            && std::sync::Arc::ptr_eq(&solved, &window.level())
    );
}
