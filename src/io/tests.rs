use super::Opened;
use super::report;
use super::saved;
use super::svg;
use crate::Settings;
use crate::case::Case;
use crate::case::builtin;
use crate::case::options::Options;
use crate::gmsh;
use crate::testing::{last, levels, mutated, reference, seeded, settings};
use proptest::prelude::*;

const CHANNEL: &str = "title = \"Kanal für Öl\"\n[mesh]\noutline = [\n{ at = [0, -1], boundary = \"Wand\" },\n{ at = [3, -1], boundary = \"aus\" },
{ at = [3, 1], boundary = \"Wand\" },\n{ at = [0, 1], boundary = \"Einlaß\" },\n]\n[boundary.\"Einlaß\"]\nvelocity = [\"1 - y^4\", 0]
[boundary.aus]\ntraction = [-1.0, 0]\n[run]\nlevels = 0\n";

fn open(bytes: &[u8]) -> Result<Opened, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Opened::open(file.path(), None).map_err(|error| error.to_string())
}

#[test]
fn a_case_as_people_save_it_gives_the_same_result() {
    let wide = |unit: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{CHANNEL}")
            .encode_utf16()
            .flat_map(unit)
            .collect::<Vec<u8>>()
    };
    let typed = [
        format!("\u{feff}{CHANNEL}"),
        CHANNEL.replace('\n', "\r\n"),
        CHANNEL.replace('\n', "\r"),
        CHANNEL.replace('-', "−"),
        CHANNEL.replace(" = ", "\u{a0}=\u{a0}"),
        CHANNEL
            .replace("-1.0", "-1")
            .replace("levels = 0", "levels = 0.0"),
        CHANNEL
            .replace("boundary.aus", "boundary.AUS")
            .replacen("Wand", "wand", 1),
        CHANNEL.replace("\"aus\"", "“aus”"),
    ];
    let saved = [
        wide(u16::to_le_bytes, "\u{feff}"),
        wide(u16::to_be_bytes, "\u{feff}"),
        wide(u16::to_le_bytes, ""),
        encoding_rs::WINDOWS_1252.encode(CHANNEL).0.into(),
    ];
    let clean = last(&Case::parse(CHANNEL).unwrap(), "");
    for bytes in typed.map(String::into_bytes).into_iter().chain(saved) {
        let case = open(&bytes).unwrap().case;
        assert_eq!(
            (case.title(), last(&case, "").estimator()),
            ("Kanal für Öl", clean.estimator())
        );
    }
}

#[test]
fn mistakes_in_a_case_give_the_line_and_the_nearest_match() {
    for (right, wrong, message) in [
        (
            "title",
            "titel",
            "line 1: unknown key `titel`; did you mean `title`?",
        ),
        (
            "boundary.aus",
            "boundary.auss",
            "line 11: boundary.auss: unknown boundary `auss`; did you mean `aus`?",
        ),
        (
            "traction",
            "tracton",
            "line 12: unknown key `boundary.aus.tracton`; did you mean `traction`?",
        ),
        (
            "y^4",
            "yy^4",
            "line 10: boundary.Einlaß.velocity: in \"1 - yy^4\", at character 5: unknown name `yy`; did you mean `y`?",
        ),
        (
            "levels = 0",
            "max-dofs = 0",
            "line 14: unknown key `run.max-dofs`; did you mean `max_dofs`?",
        ),
        (
            "levels = 0",
            "theta = 1.5",
            "line 14: run.theta: theta must be above 0 and at most 1",
        ),
        ("levels = 0", "viscosity = 2", "it belongs at the top"),
        (
            "[3, 1]",
            "[3, \"x\"]",
            "line 6: mesh.outline.at: this value cannot depend on x",
        ),
        ("[3, 1]", "[3 1]", "line 6: "),
        (
            "[mesh]",
            "viscosity = -1\n[mesh]",
            "line 2: viscosity: must be positive",
        ),
        (
            "[mesh]",
            "[define]\nx = 1\n[mesh]",
            "line 3: define.x: `x` already has a meaning",
        ),
    ] {
        let error = Case::parse(&CHANNEL.replace(right, wrong))
            .unwrap_err()
            .to_string();
        assert!(error.contains(message), "{error}");
    }
    assert!(
        open(&vec![b'#'; 2_000_001])
            .err()
            .unwrap()
            .contains("larger than the limit of 2 MB")
    );
}

#[test]
fn settings_survive_as_text() {
    let case = Case::load("wedge").unwrap();
    let wanted = settings(
        &case,
        "element=p3p1 galerkin=true theta=0.123456789 focus=-1e-7,2,0.1 tolerance=1e-9 penalty=7 beta=3 solver=paper indicator=pressure",
    );
    for base in [Settings::default(), case.settings(), wanted.clone()] {
        assert_eq!(
            Options::between(&base, &wanted).applied_to(base.clone()),
            wanted
        );
        assert_eq!(
            Options::between(&wanted, &base).applied_to(wanted.clone()),
            base
        );
    }
}

/// A file of version 2.2 over the nodes of a row of three unit squares: 1 to 4 below, 5 to 8 above.
fn strip(names: &[u8], elements: &[&str]) -> Result<gmsh::GmshMesh, String> {
    let nodes: String = (0..8)
        .map(|i| format!("{} {} {} 0\n", i + 1, i % 4, i / 4))
        .collect();
    let rows: String = elements
        .iter()
        .zip(1..)
        .map(|(element, tag)| format!("{tag} {element}\n"))
        .collect();
    let body = format!(
        "$Nodes\n8\n{nodes}$EndNodes\n$Elements\n{}\n{rows}$EndElements\n",
        elements.len()
    );
    gmsh::parse(
        "strip.msh",
        &[
            b"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n",
            names,
            body.as_bytes(),
        ]
        .concat(),
    )
    .map_err(|error| error.to_string())
}

#[test]
fn gmsh_groups_may_be_unnamed_overlapping_inner_or_in_a_code_page() {
    let names = b"$PhysicalNames\n2\n1 1 \"entr\xe9e du haut\"\n1 3 \"cut\"\n$EndPhysicalNames\n";
    let read = strip(
        names,
        &[
            "3 2 9 1 1 2 6 5",
            "3 2 8 1 5 6 2 1",
            "3 2 9 1 2 3 7 6",
            "1 2 1 1 5 6",
            "1 2 2 1 6 5",
            "1 2 3 2 2 6",
        ],
    )
    .unwrap();
    assert_eq!((read.mesh.cells.len(), read.mesh.points.len()), (4, 6));
    assert_eq!(read.mesh.boundaries.names, ["entrée du haut", "2"]);
    assert!(
        read.mesh
            .boundaries
            .patches
            .iter()
            .any(|patch| patch.names == [0, 1])
    );
    assert_eq!(
        (read.inner_groups, read.notes),
        (
            vec!["cut".to_owned()],
            vec!["strip.msh: 2 quadrilaterals were each split into two triangles".to_owned()]
        )
    );
}

#[test]
fn unusable_meshes_are_refused_by_name() {
    for (elements, message) in [
        (
            &["5 2 1 1 1 2 3 4 5 6 7 8"][..],
            "strip.msh, line 17: the mesh has hexahedra",
        ),
        (
            &["3 2 1 1 1 2 6 5", "3 2 1 1 3 4 8 7"],
            "2 unconnected pieces",
        ),
        (&["2 2 1 1 1 2 6", "2 2 1 1 1 2 5"], "folds over"),
        (&["2 2 1 1 1 2 60"], "element 1 uses node 60"),
        (&["2 2 1 1 1 2 3"], "is flat"),
    ] {
        let error = strip(b"", elements).err().unwrap();
        assert!(error.contains(message), "{error}");
    }
    let huge = gmsh::parse(
        "huge.msh",
        b"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 99999999999 1 99999999999\n",
    );
    assert!(huge.err().unwrap().to_string().contains("past the limit"));
}

#[test]
fn a_written_mesh_reads_back() {
    for name in ["cylinder", "cavity-3d"] {
        let mesh = Case::load(name).unwrap().mesh;
        let read = gmsh::parse(name, gmsh::write::text_of(&mesh).as_bytes())
            .unwrap()
            .mesh;
        assert!(
            read.points == mesh.points
                && read.cells.len() == mesh.cells.len()
                && read.boundaries.names.len() == mesh.boundaries.names.len()
        );
    }
}

fn saved_bytes(case: &Case, options: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    saved::write(&folder.path().join("run"), case, &levels(case, options)).unwrap();
    std::fs::read(folder.path().join("run")).unwrap()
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
        let (continued, unbroken): (Vec<_>, _) = (
            opened.levels.iter().cloned().chain(continued).collect(),
            levels(&case, &format!("{options} levels=3")),
        );
        assert_eq!(continued.len(), 4);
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

#[test]
fn a_failed_write_leaves_the_earlier_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run");
    std::fs::write(&path, "earlier").unwrap();
    let outcome = crate::files::write_with(&path, |out| {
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

#[test]
fn users_text_stays_text() {
    let record = serde_json::json!({"=name": "@sum", "fluxes": {"a,\"b\"": -1.5}});
    assert_eq!(
        report::csv(&[record.as_object().unwrap().clone()]),
        "'=name,\"flux_a,\"\"b\"\"\"\n'@sum,-1.5\n"
    );
    let curve = svg::Curve {
        label: "a&b".into(),
        points: vec![[1.0, 1.0], [10.0, 0.1], [20.0, 0.0]],
        guide: -1.0,
    };
    let plot = svg::Plot {
        title: "<script>\u{1}",
        x_label: "x",
        y_label: "y",
        curves: vec![curve],
    }
    .svg();
    assert!(
        plot.contains(">&lt;script&gt; <")
            && plot.contains("a&amp;b")
            && plot.contains("slope −1")
            && !plot.contains("NaN")
    );
}

#[cfg(feature = "window")]
#[test]
fn an_edited_case_keeps_its_comments_and_saves_with_its_mesh() {
    use crate::case::draft::{Draft, Kind, save};
    let case = Case::load("cylinder").unwrap();
    let mut draft = Draft::of(&case);
    draft.viscosity = "2*peak".into();
    draft.boundaries[3].kind = Kind::Velocity;
    draft.boundaries[3].components = vec!["-y".into(), "x".into()];
    let edited = draft.apply(&case).unwrap();
    assert!(
        edited.problem.viscosity == 3.0
            && edited.text.contains("# edge length on level 0")
            && Draft::of(&edited) == draft
    );

    // The mesh's own file is unknown to a saved run.
    let folder = tempfile::tempdir().unwrap();
    let stored = open(&saved_bytes(
        &Case::load(reference("cases/cylinder.toml")).unwrap(),
        "levels=0",
    ))
    .unwrap();
    for case in [
        edited,
        stored.case,
        Case::load(reference("cases/cavity-3d.toml")).unwrap(),
    ] {
        let path = folder.path().join("case.toml");
        let wanted = settings(&case, "element=P2P1 levels=0");
        save(&case, &wanted, &path).unwrap();
        let again = Case::load(&path).unwrap();
        assert_eq!(again.settings(), wanted);
        crate::testing::assert_close(
            last(&again, "").estimator().unwrap(),
            last(&case, "element=P2P1 levels=0").estimator().unwrap(),
            1e-9,
        );
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_mangled_mesh_is_sound_or_is_refused_with_its_name(file in 0..5usize, edits in prop::collection::vec(any::<(usize, u8, u8)>(), 1..4)) {
        let name = ["v22", "v22-binary", "v41-binary", "parametric", "second-order"][file];
        match gmsh::parse(name, &mutated(&std::fs::read(reference(&format!("gmsh/same-square/{name}.msh"))).unwrap(), &edits)) {
            Ok(read) => prop_assert!(read.mesh.refine_uniformly().unwrap().mesh.cells.len() == 4 * read.mesh.cells.len()),
            Err(error) => prop_assert!(error.to_string().starts_with(name)),
        }
    }

    #[test]
    fn a_mangled_case_is_sound_or_is_refused_with_its_name(case in 0..9usize, edits in prop::collection::vec(any::<(usize, u8, u8)>(), 1..3)) {
        match Case::parse(&crate::files::text::decode(&mutated(builtin::CASES[case].1.as_bytes(), &edits)).0) {
            Ok(case) => prop_assert!(case.mesh.check().is_ok()),
            Err(error) => prop_assert!(error.to_string().starts_with("case"), "{error}"),
        }
    }
}

#[test]
fn too_many_elements_are_refused_before_the_nodes_are_read() {
    let counts = [1u64, 2_500_000].map(u64::to_le_bytes).concat();
    for (format, count) in [
        (&b"2.2 0 8"[..], &b"2500000\n"[..]),
        (b"4.1 0 8", b"1 2500000 1 9\n"),
        (b"4.1 1 8\n\x01\0\0\0", &counts),
    ] {
        let file = tempfile::NamedTempFile::new().unwrap();
        let parts = [
            b"$MeshFormat\n",
            format,
            b"\n$EndMeshFormat\n$Nodes\nunread\n$EndNodes\n$Elements\n",
            count,
        ];
        std::fs::write(&file, parts.concat()).unwrap();
        let error = gmsh::read(file.path()).err().unwrap().to_string();
        assert!(
            error.ends_with("in $Elements: 2500000 elements are past the limit of 2000000"),
            "{error}"
        );
    }
}
