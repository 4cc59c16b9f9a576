use crate::files::{write_with};

#[test]
fn a_failed_write_leaves_the_earlier_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run");
    std::fs::write(&path, "earlier").unwrap();
    let outcome = write_with(&path, |out| {
        out.write_all(&[0; 100_000])
            .and(Err(std::io::ErrorKind::StorageFull.into()))
    });
    assert!(
        outcome
            .unwrap_err()
            .to_string()
            .contains("cannot be written")
    );
    assert_eq!(
        (
            std::fs::read_to_string(&path).unwrap(),
            std::fs::read_dir(&folder).unwrap().count()
        ),
        ("earlier".into(), 1)
    );
}
