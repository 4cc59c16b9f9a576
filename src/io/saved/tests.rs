use super::{contents, read, read_records, write, write_records};
use crate::case::options::SETTINGS;
use crate::testing::{assert_close, levels, open, saved_bytes};
use crate::{Case, Norm, Settings};

#[test]
fn every_setting_is_stored_whatever_its_default() {
    let case = Case::load("cavity").unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    write(file.path(), &case, &levels(&case, "levels=0")).unwrap();
    let (_, records) = read_records(std::fs::File::open(&file).unwrap()).unwrap();
    let stored: Vec<(String, String)> = records[0].get("settings").unwrap();
    assert!(
        stored
            .iter()
            .map(|setting| setting.0.as_str())
            .eq(SETTINGS.map(|setting| setting.0))
    );
    assert_eq!(read(file.path()).unwrap().1[0].settings.norm, Norm::Auto);
}

#[test]
fn a_field_from_a_later_release_is_skipped_unless_it_is_needed() {
    let case = Case::load("cylinder").unwrap();
    let level = &levels(&case, "element=P1P1 levels=0")[0];
    let with_field = |name: &str| {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        let records = [
            contents::store_case(&case, 1),
            contents::store_level(level).with(name, [1.5, 2.5]),
        ];
        write_records(&mut file, records).unwrap();
        read(file.path()).map(|(_, levels)| levels)
    };
    let opened = &with_field("temperature").unwrap()[0];
    assert_eq!(opened.solution.balance, level.solution.balance);
    assert_eq!(opened.norm(), Norm::Slender);
    assert!(
        with_field("!temperature")
            .unwrap_err()
            .to_string()
            .contains("newer stokescope, and needs its `temperature`")
    );
}

#[test]
fn the_mass_defect_of_a_run_in_format_1_is_worked_out() {
    let (case, stored) = read(&crate::testing::reference("../format-1.stokes")).unwrap();
    let last = &stored[2];
    assert_eq!(last.settings.norm, Norm::Paper);
    let again = crate::Run::new(&case.problem, &last.mesh, 0, &last.settings)
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    assert_close(
        last.mass_defect().unwrap(),
        again.mass_defect().unwrap(),
        1e-2,
    );
}

#[test]
fn a_continued_run_has_the_same_levels_as_an_unbroken_one() {
    for (name, options) in [
        ("sector", "element=P3P1"),
        ("cavity-3d", "element=P1P1"),
        ("smooth", "element=DG1"),
    ] {
        let case = Case::load(name).unwrap();
        let opened = open(&saved_bytes(&case, &format!("{options} levels=1"))).unwrap();
        let continued = opened
            .run(&Settings {
                levels: Some(3),
                ..opened.settings()
            })
            .unwrap()
            .map(Result::unwrap);
        let continued: Vec<_> = opened.levels.iter().cloned().chain(continued).collect();
        let unbroken = levels(&case, &format!("{options} levels=3"));
        assert_eq!(continued.len(), 4);
        assert_eq!(unbroken.len(), 4);
        for (a, b) in continued.iter().zip(unbroken) {
            assert!(
                a.solution.flow.values == b.solution.flow.values && a.mesh.points == b.mesh.points,
                "{name}"
            );
            assert_eq!(
                (a.errors, a.estimator(), a.boundaries()),
                (b.errors, b.estimator(), b.boundaries())
            );
        }
    }
}

#[test]
fn a_damaged_or_newer_saved_run_is_refused() {
    let mut bytes = saved_bytes(&Case::load("lshape").unwrap(), "element=P1P1 levels=1");
    for at in (30..bytes.len()).step_by(97).chain([bytes.len() - 1]) {
        assert!(
            open(&bytes[..at])
                .err()
                .unwrap()
                .contains("damaged or cut short")
        );
        bytes[at] ^= 0x10;
        assert!(open(&bytes).is_err(), "byte {at}");
        bytes[at] ^= 0x10;
    }
    bytes[16] = 3;
    assert!(
        open(&bytes)
            .err()
            .unwrap()
            .contains("saved in format 3 by a newer stokescope")
    );
}
