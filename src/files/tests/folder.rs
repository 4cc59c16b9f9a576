#[test]
fn a_locked_file_gets_one_other_name_and_replaces_nothing() {
    let parent = tempfile::tempdir().unwrap();
    std::fs::write(parent.path().join("table-2.csv"), "the user's").unwrap();
    let folder = crate::files::folder::Folder::create(parent.path()).unwrap();
    assert!(folder.place("table.csv").ends_with("table.csv") && folder.warnings().is_empty());
    for _ in 0..2 {
        let place = folder.place_unless("table.csv", |path| path.ends_with("table.csv"));
        assert!(place.ends_with("table-3.csv"));
        std::fs::write(place, "").unwrap();
    }
    assert!(folder.warnings()[0].contains("table-3.csv"));
}
