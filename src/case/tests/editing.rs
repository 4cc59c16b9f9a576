use crate::Case;
use crate::case::builtin;
use crate::case::editing::draft::{Draft, Entry, Kind, value_of, vector_of};
use crate::case::editing::save::save;
use crate::case::file::spec::{
    Circle, Condition, Contour, Corner, Course, Domain, Exact, Shape, Spec,
};
use crate::case::file::value::Placed;
use crate::case::file::{read, write};
use crate::testing::{last, open, reference, saved_bytes, settings};

const CYLINDER: &str = include_str!("../../../cases/cylinder.toml");

/// The text after an edit, which must read back as what was meant.
#[track_caller]
fn edited(text: &str, edit: impl FnOnce(&mut Spec)) -> String {
    let mut spec = read::spec("case", text).unwrap();
    edit(&mut spec);
    let written = write::text("case", text, &spec).unwrap();
    assert_eq!(
        read::spec("case", &written).as_ref(),
        Ok(&spec),
        "{written}"
    );
    written
}

fn domain(spec: &mut Spec) -> &mut Domain {
    &mut spec.domain.as_mut().unwrap().content
}

fn corners(spec: &mut Spec) -> &mut Vec<Placed<Corner>> {
    match &mut domain(spec).shape {
        Shape::Contour(Contour::Outline(corners)) => &mut corners.content,
        _ => panic!("the shape is no outline"),
    }
}

fn holes(spec: &mut Spec) -> &mut Vec<Placed<Contour>> {
    domain(spec).holes.get_or_insert_default()
}

fn corner(at: [&str; 2]) -> Placed<Corner> {
    Corner {
        course: Course::From {
            at: vector_of(&at),
            through: None,
        },
        smooth: None,
        boundary: None,
    }
    .into()
}

fn circle(x: &str) -> Placed<Contour> {
    let circle = Circle {
        centre: vector_of(&[x, "0"]),
        radius: value_of("0.5"),
        boundary: None,
    };
    Contour::Circle(Box::new(circle)).into()
}

#[test]
fn every_built_in_case_is_written_back_unchanged_and_can_be_written_afresh() {
    for (name, text) in builtin::CASES {
        assert_eq!(edited(text, |_| {}), text);
        let afresh = edited("", |spec| *spec = read::spec(name, text).unwrap());
        let mesh = Case::parse(&afresh).unwrap().mesh;
        assert_eq!(mesh.points, Case::load(name).unwrap().mesh.points);
    }
}

#[test]
fn any_built_in_case_can_be_edited_into_any_other() {
    for (_, from) in builtin::CASES {
        for (name, to) in builtin::CASES {
            let wanted = read::spec(name, to).unwrap();
            edited(from, |spec| {
                spec.domain = wanted.domain;
                spec.exact = wanted.exact;
                spec.force = wanted.force;
                spec.title = wanted.title;
            });
        }
    }
}

#[test]
fn an_edit_changes_only_its_own_value() {
    let check = |before: &str, after: &str, edit: fn(&mut Spec)| {
        assert!(CYLINDER.contains(before));
        assert_eq!(edited(CYLINDER, edit), CYLINDER.replace(before, after));
    };
    check("viscosity = 1", "viscosity = 1e-3", |spec| {
        spec.viscosity = Some(value_of("1e-3"))
    });
    check("force = [0, 0]\n", "", |spec| spec.force = None);
    check("peak = 1.5", "peak = \"pi\"", |spec| {
        spec.definitions[1].1 = value_of("pi")
    });
    check("size = 0.8", "size = 0.4", |spec| {
        domain(spec).size = Some(value_of("0.4"))
    });
    check("theta = 0.5", "theta = 0.2", |spec| {
        spec.run[1].1 = value_of("0.2")
    });
    check("traction = [0, 0]", "velocity = [1, 0]", |spec| {
        spec.conditions[1].1 = Condition::Velocity(vector_of(&["1", "0"])).into()
    });
    check("[10, 2]", "[11, 2]", |spec| {
        corners(spec)[2].content.course = corner(["11", "2"]).content.course
    });
    check("\"outlet\" }", "\"outlet\", through = [11, 0] }", |spec| {
        if let Course::From { through, .. } = &mut corners(spec)[1].content.course {
            *through = Some(vector_of(&["11", "0"]));
        }
    });
    check("center = [0, 0]", "center = [0, 0.5]", |spec| {
        if let Contour::Circle(circle) = &mut holes(spec)[0].content {
            circle.centre = vector_of(&["0", "0.5"]);
        }
    });
}

#[test]
fn comments_stay_with_their_corners() {
    let lines: Vec<&str> = CYLINDER
        .lines()
        .filter(|line| line.contains("{ at"))
        .collect();
    assert_eq!(lines.len(), 4);
    for (i, line) in lines.into_iter().enumerate() {
        let line = format!("{line}\n");
        let added = edited(CYLINDER, |spec| {
            corners(spec).insert(i + 1, corner(["0", "3"]))
        });
        assert_eq!(
            added,
            CYLINDER.replace(&line, &format!("{line}  {{ at = [0, 3] }},\n"))
        );
        let deleted = edited(CYLINDER, |spec| drop(corners(spec).remove(i)));
        assert_eq!(deleted, CYLINDER.replace(&line, ""));
    }
    let both = edited(CYLINDER, |spec| {
        corners(spec)[2].content.course = corner(["11", "2"]).content.course;
        corners(spec).remove(0);
    });
    assert!(both.contains("[11, 2], boundary = \"wall\" },       # through"));
}

#[test]
fn holes_come_and_go_however_they_were_written() {
    let round = "{ center = [0, 0], radius = 1 }";
    let mesh = "[mesh]\nrectangle = [[-9, -2], [9, 2]]\n";
    for text in [
        CYLINDER.to_owned(),
        mesh.to_owned(),
        format!("{mesh}hole = {{ circle = {round} }}"),
        format!("{mesh}hole = [{{ circle = {round} }} # last\n]"),
        format!("{mesh}hole.circle = {round}"),
        format!("{mesh}[mesh.hole]\ncircle = {round}"),
        format!("{mesh}[[mesh.hole]]\n[mesh.hole.circle]\ncenter = [0, 0]\nradius = 1"),
        "mesh = { rectangle = [[-9, -2], [9, 2]] }".to_owned(),
    ] {
        let triangle = [["-5", "0"], ["-4", "0"], ["-4", "1"]].map(corner).to_vec();
        let more = edited(&text, |spec| {
            holes(spec).insert(0, circle("3"));
            holes(spec).push(Contour::Outline(triangle.into()).into());
        });
        Case::parse(&more).unwrap();
        edited(&more, |spec| holes(spec).reverse());
        edited(&more, |spec| drop(holes(spec).remove(0)));
        edited(&more, |spec| holes(spec).clear());
        edited(&more, |spec| domain(spec).holes = None);
    }
}

#[test]
fn a_new_part_gets_a_table_of_its_own() {
    let text = edited(CYLINDER, |spec| {
        let exact = Exact {
            velocity: vector_of(&["y", "0"]),
            pressure: value_of("0"),
        };
        spec.exact = Some(exact.into());
        holes(spec).push(circle("3"));
    });
    assert!(
        text.contains("[exact]\nvelocity = [\"y\", 0]\npressure = 0\n"),
        "{text}"
    );
    assert!(
        text.contains("}\n\n[[mesh.hole]]\ncircle = { center = [3, 0], radius = 0.5 }\n"),
        "{text}"
    );
}

#[test]
fn an_error_is_blamed_on_the_entry_with_its_key() {
    let case = Case::load("cylinder").unwrap();
    let unedited = Draft::of(&case);
    let find = |key: &str| {
        unedited
            .boundaries
            .iter()
            .position(|b| b.key == key)
            .unwrap()
    };
    let inlet = find("inlet");
    let check = |entry: Option<Entry>, start: &str, edit: &dyn Fn(&mut Draft)| {
        let mut draft = unedited.clone();
        edit(&mut draft);
        let fault = draft.apply(&case).unwrap_err();
        let (blamed, cause) = draft.blame(&case, &fault);
        assert!(
            blamed == entry && cause.starts_with(start),
            "{blamed:?}: {cause}"
        );
        fault.to_string()
    };
    check(Some(Entry::Viscosity), "must be positive", &|draft| {
        draft.viscosity = "-1".into()
    });
    check(Some(Entry::Force), "in \"q\"", &|draft| {
        draft.force[1] = "q".into()
    });
    check(None, "the boundary velocities do not", &|draft| {
        draft.boundaries[find("outlet")].kind = Kind::Default
    });
    let message = check(
        Some(Entry::Boundary(inlet)),
        "velocity is not finite",
        &|draft| draft.boundaries[inlet].components[0] = "sqrt(y)".into(),
    );
    assert!(
        message.starts_with("cylinder, line 23: boundary.inlet.velocity is not finite at"),
        "{message}"
    );
}

#[test]
fn an_edited_case_keeps_its_comments_and_saves_with_its_mesh() {
    let case = Case::load("cylinder").unwrap();
    let mut draft = Draft::of(&case);
    draft.viscosity = "2*peak".into();
    draft.boundaries[3].kind = Kind::Velocity;
    draft.boundaries[3].components = vec!["-y".into(), "x".into()];
    let edited = draft.apply(&case).unwrap();
    assert!(
        edited.problem.medium.typical_viscosity == 3.0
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

#[test]
fn each_condition_replaces_any_other_between_the_same_comments() {
    let conditions = [
        (Kind::Velocity, "velocity = [0.5, 0]"),
        (Kind::Traction, "traction = [0.5, 0]"),
        (Kind::Pressure, "pressure = 0.5"),
        (Kind::Inflow, "inflow = 0.5"),
        (Kind::Slip, "slip = true"),
        (Kind::SlipLength, "slip_length = 0.5"),
    ];
    let layouts = [
        "[boundary.top] # the lid\n# above\n  CONDITION  # beside\n",
        "[boundary]\n# above\ntop.CONDITION # beside\n",
        "[boundary]\n# above\ntop = { CONDITION } # beside\n",
    ];
    for layout in layouts {
        let text = |condition| {
            let top = layout.replace("CONDITION", condition);
            format!(
                "[mesh]\nrectangle = [[0, 0], [1, 1]]\nsize = 0.5\n{top}[boundary.left]\npressure = 0\n"
            )
        };
        let doubled = (Kind::SlipLength, "slip_length = 0.5\nslip = true");
        let also = layout.starts_with("[boundary.top]").then_some(doubled);
        for (old_kind, old) in conditions.into_iter().chain(also) {
            let case = Case::parse(&text(old)).unwrap();
            for (kind, new) in conditions.into_iter().filter(|new| new.0 != old_kind) {
                let mut draft = Draft::of(&case);
                let top = draft
                    .boundaries
                    .iter_mut()
                    .find(|b| b.key == "top")
                    .unwrap();
                assert_eq!(top.kind, old_kind);
                top.kind = kind;
                // With a velocity, a wall that slips would move too.
                let slips = matches!(kind, Kind::Slip | Kind::SlipLength);
                top.components = vec![if slips { "" } else { "0.5" }.into(), String::new()];
                top.value = "0.5".into();
                let edited = draft.apply(&case).unwrap().text;
                if old == doubled.1 {
                    assert_eq!(
                        edited.replace("  # beside", ""),
                        text(new).replace("  # beside", "")
                    );
                } else {
                    assert_eq!(edited, text(new));
                }
            }
        }
    }
}

#[test]
fn a_shape_is_turned_about_the_axis_and_back() {
    // The wall lies partly on the axis, so its patch must be split.
    let text = "# A pipe\n[mesh]\noutline = [{ at = [0, 0], boundary = 'wall' }, { at = [2, 0], boundary = 'out' }, \
        { at = [2, 1], boundary = 'wall' }, { at = [0, 1], boundary = 'in' }]\n[boundary]\nin.pressure = 2\nout.pressure = 0\n";
    let mut case = Case::parse(text).unwrap();
    for (axisymmetric, flux) in [(true, std::f64::consts::PI / 8.0), (false, 1.0 / 12.0)] {
        let draft = Draft {
            axisymmetric,
            ..Draft::of(&case)
        };
        case = draft.apply(&case).unwrap();
        assert!(case.text.contains("# A pipe") && Draft::of(&case) == draft);
        crate::testing::assert_close(last(&case, "levels=0").boundaries()[1].flux, flux, 1e-6);
    }

    let case = Case::load("cylinder").unwrap();
    let draft = Draft {
        axisymmetric: true,
        ..Draft::of(&case)
    };
    let (entry, cause) = draft.blame(&case, &draft.apply(&case).unwrap_err());
    assert!(
        entry == Some(Entry::Axisymmetric) && cause.contains("upper half"),
        "{cause}"
    );
}
