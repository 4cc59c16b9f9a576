use super::{contents, read, read_records, write, write_records};
use crate::case::options::SETTINGS;
use crate::testing::{assert_close, levels};
use crate::{Case, Norm};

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
