use crate::adapt::Walls;
use crate::case::options::SETTINGS;
use crate::io::saved::record::Record;
use crate::io::saved::{MAGIC, contents, read, read_records, write, write_records};
use crate::testing::{assert_close, in_bent_cube, levels, open, reference, saved_bytes};
use crate::{Case, Norm, Settings};
use serde_bytes::ByteBuf;
use std::io::Write;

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

/// The same record, with another value in one field.
fn with_changed(record: Record, name: &str, value: impl serde::Serialize) -> Record {
    let mut fields: Vec<(String, ByteBuf)> =
        postcard::from_bytes(&record.into_bytes().unwrap()).unwrap();
    let field = fields.iter_mut().find(|field| field.0 == name).unwrap();
    field.1 = postcard::to_stdvec(&value).unwrap().into();
    Record::from_bytes(&postcard::to_stdvec(&fields).unwrap()).unwrap()
}

#[test]
fn a_value_from_a_later_release_is_called_newer_and_not_damaged() {
    let case = Case::load("cavity").unwrap();
    let run = levels(&case, "element=P1P1 levels=0");
    let header = || contents::store_case(&case, 1);
    let level = || contents::store_level(&run[0]);
    let later_text = format!("density = 1\n{}", case.text);
    for (records, unknown) in [
        (
            [
                header(),
                with_changed(level(), "settings", vec![("element", "P12P12")]),
            ],
            "P12P12",
        ),
        (
            [
                header(),
                with_changed(level(), "settings", vec![("norm", "graph")]),
            ],
            "graph",
        ),
        (
            [with_changed(header(), "text", later_text), level()],
            "density",
        ),
    ] {
        let mut bytes = Vec::new();
        write_records(&mut bytes, records).unwrap();
        let message = open(&bytes).err().unwrap();
        assert!(
            message.contains("newer") && message.contains(unknown),
            "{message}"
        );
    }
}

#[test]
fn the_mass_defect_of_a_run_in_format_1_is_worked_out() {
    let (case, stored) = read(&reference("../format-1.stokes")).unwrap();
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
    let built_in = |name| Case::load(name).unwrap();
    for (case, options) in [
        (built_in("sector"), "element=P3P1"),
        (built_in("couette"), "element=P2P2 walls=straight"),
        (built_in("cavity-3d"), "element=P1P1"),
        (in_bent_cube("force = ['y', 0, 0]"), "element=P1P1"),
        (built_in("smooth"), "element=DG1"),
        (built_in("step"), "element=hp theta=0.7"),
        (built_in("posts"), "element=P2P2"),
        (built_in("ellipse"), "goal=spin_ellipse"),
        (built_in("drop"), "element=P2P2"),
        (
            Case::load(reference("bodies/swirl.toml")).unwrap(),
            "element=P2P2",
        ),
    ] {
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
                "{}",
                case.title
            );
            assert!(a.mesh.bulges() == b.mesh.bulges());
            assert!(a.mesh.curved_faces().eq(b.mesh.curved_faces()));
            assert_eq!(
                (a.errors, a.estimator(), a.boundaries()),
                (b.errors, b.estimator(), b.boundaries())
            );
        }
    }
}

#[test]
fn an_opened_run_has_its_curved_walls() {
    let ring = Case::load("couette").unwrap();
    let cube = in_bent_cube("force = ['y', 0, 0]");
    // Each point lies between a flat face and its wall.
    for (case, point) in [
        (ring, &[1.9999 * 0.6, 1.9999 * 0.8][..]),
        (cube, &[0.3, 0.01, 1.1][..]),
    ] {
        let level = &levels(&case, "levels=0")[0];
        let opened = &open(&saved_bytes(&case, "levels=0")).unwrap().levels[0];
        let at = opened
            .mesh
            .locate(crate::geometry::padded(point))
            .unwrap()
            .at;
        assert!(at.iter().any(|&at| at < -1e-6));
        assert_eq!(
            opened.evaluate(point).unwrap().velocity,
            level.evaluate(point).unwrap().velocity
        );
    }
}

/// A record as format 1 has it: the values of these fields, with no names.
fn in_format_1(record: Record, names: &str) -> Vec<u8> {
    let fields: Vec<(String, Vec<u8>)> =
        postcard::from_bytes(&record.into_bytes().unwrap()).unwrap();
    // A field that was set again is at the end.
    let value = |name| &fields.iter().rfind(|field| field.0 == name).unwrap().1;
    names.split_whitespace().flat_map(value).copied().collect()
}

/// `couette` with P2P2, as format 1 saved it: with a circle for each patch, and no word of walls or norms.
fn couette_in_format_1(case: &Case, level: &crate::Level) -> Vec<u8> {
    let boundaries = &case.mesh.boundaries;
    let patch = |patch: &crate::mesh::Patch| {
        let names: Vec<u32> = patch.names.iter().map(|&name| name as u32).collect();
        let is_shaft = patch
            .names
            .iter()
            .any(|&name| boundaries.names[name] == "shaft");
        (names, Some([0.0, 0.0, if is_shaft { 1.0 } else { 2.0 }]))
    };
    let patches: Vec<_> = boundaries.patches.iter().map(patch).collect();
    let records = [
        in_format_1(
            contents::store_case(case, 1).with("patches", patches),
            "title text mesh_from_file names patches dim levels",
        ),
        in_format_1(
            contents::store_level(level).with("settings", vec![("refine", "regular")]),
            "settings points cells boundary flow residual indicators trial_dofs iterations exact seconds errors boundaries",
        ),
    ];
    let head = [&MAGIC[..], &1u32.to_le_bytes()].concat();
    let mut file = flate2::write::GzEncoder::new(head, flate2::Compression::fast());
    for bytes in records {
        file.write_all(&(bytes.len() as u64).to_le_bytes()).unwrap();
        file.write_all(&bytes).unwrap();
    }
    file.finish().unwrap()
}

#[test]
fn a_run_in_format_1_goes_on_with_straight_cells_and_new_vertices_on_its_circles() {
    let case = Case::load("couette").unwrap();
    let unbroken = levels(&case, "refine=regular norm=paper walls=straight levels=1");
    let opened = open(&couette_in_format_1(&case, &unbroken[0])).unwrap();
    let mut settings = opened.settings();
    assert_eq!(settings.walls, Walls::Straight);
    settings.levels = Some(1);
    let next = |settings: &Settings| opened.run(settings).unwrap().next().unwrap().unwrap();
    let straight = next(&settings);
    assert_eq!(
        (straight.number, straight.mesh.curved_faces().count()),
        (1, 0)
    );
    for (cell, face, _) in straight.mesh.boundary_faces() {
        for vertex in straight.mesh.face_vertices(cell, face) {
            let radius = straight.mesh.points[vertex].length();
            assert_close(radius, radius.round(), 1e-10);
        }
    }
    let error = straight.errors.unwrap().dg;
    assert_close(error, unbroken[1].errors.unwrap().dg, 1e-6);
    // Its circles also give it curved cells, for the asking.
    settings.walls = Walls::Curved;
    assert!(next(&settings).errors.unwrap().dg < error / 2.0);
}

#[test]
fn the_stored_sector_keeps_its_arc_and_its_straight_cells() {
    let opened = open(include_bytes!("../../../tests/format-1.stokes")).unwrap();
    let settings = Settings {
        levels: Some(3),
        ..opened.settings()
    };
    let next = opened.run(&settings).unwrap().next().unwrap().unwrap();
    assert!(next.number == 3 && next.mesh.has_straight_walls() && !next.mesh.bulges().is_empty());
}

#[test]
fn a_stored_run_with_hp_a_region_a_period_and_a_free_body_opens_whole_and_goes_on() {
    let opened = open(include_bytes!("../../../tests/format-2-hp.stokes")).unwrap();
    let stored = opened.levels[2].clone();
    assert!(stored.orders().len() > 1 && stored.mesh.is_periodic());
    assert_eq!(stored.mesh.boundaries.regions, ["oil"]);
    let spin = stored
        .boundary("bead")
        .unwrap()
        .motion
        .as_ref()
        .unwrap()
        .spin[0];
    let further = Settings {
        levels: Some(3),
        ..opened.settings()
    };
    let next = opened.run(&further).unwrap().next().unwrap().unwrap();
    let [before, after] = [&stored, &next].map(|level| level.goal().unwrap());
    assert!(next.number == 3 && after.error < before.error);
    assert!((after.value - before.value).abs() < before.error.unwrap());
    assert_close(spin, before.value, 1e-2);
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
