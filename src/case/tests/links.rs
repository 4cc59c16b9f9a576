use crate::case::Case;
use crate::case::sharing::lesson::Lesson;
use crate::case::sharing::link::Link;
use crate::io::Opened;
use crate::testing;
use proptest::prelude::*;
use std::path::Path;

const STORED: &str = include_str!("../../../tests/format-1.link");
const BOX: &str = "[mesh]\nrectangle = [[0, 0], [1, 1]]\n[boundary.top]\nvelocity = [1, 0]\n";

fn open(address: &str) -> Result<Case, String> {
    let opened = Opened::open(Path::new(address), None);
    opened
        .map(|opened| opened.case)
        .map_err(|fault| fault.to_string())
}

#[track_caller]
fn assert_refused(address: &str, cause: &str) {
    let message = open(address).expect_err("it opened");
    assert!(message.contains(cause), "{message}");
}

fn of_text(text: &str) -> String {
    let link = Link {
        case: Some(text.into()),
        ..Link::default()
    };
    link.fragment()
}

#[test]
fn a_link_gives_the_numbers_of_its_case_and_settings() {
    for name in ["cylinder", "cavity-3d", "sphere"] {
        let case = open(name).unwrap();
        let settings = testing::settings(&case, "element=P2P1 theta=0.3 levels=1");
        let link = Link::of_case(&case, &case.text, &settings).unwrap();
        let linked = open(&link.fragment()).unwrap();
        assert_eq!(linked.settings(), settings);
        let [own, found] = [(&case, "element=P2P1 levels=0"), (&linked, "levels=0")]
            .map(|(case, options)| testing::last(case, options).estimator());
        assert_eq!(own, found, "{name}");
    }
}

#[test]
fn a_stored_link_opens_however_mail_has_treated_it() {
    let (start, end) = STORED.trim().split_at(70);
    for address in [STORED.into(), format!("<{start}\r\n  {end}>.")] {
        let case = open(&address).unwrap();
        assert_eq!(case.title, "Straße");
        assert!(case.text.contains("# the lid"));
        assert_eq!(
            case.settings(),
            testing::settings(
                &open(&of_text(BOX)).unwrap(),
                "element=P3P2 levels=2 theta=0.4"
            )
        );
    }
}

#[test]
fn a_link_that_is_cut_anywhere_is_refused() {
    let link = STORED.trim();
    for end in "index.html#v1".len()..link.len() {
        assert_refused(&link[..end], "damaged or cut short");
    }
    assert_refused(&link.replace("#v1.", "#v2."), "newer stokescope");
    assert_refused(&of_text(&" ".repeat(3_000_000)), "limit of 2 MB");
}

#[test]
fn a_link_names_no_file_and_has_no_say_over_the_machine() {
    let mesh = testing::reference("meshes/square.msh");
    assert_refused(
        &of_text(&format!("[mesh]\nfile = '{}'", mesh.display())),
        "may not name a file",
    );
    for key in ["out", "save"] {
        assert_refused(
            &of_text(&format!("{BOX}[run]\n{key} = 'there'")),
            "may not name a file",
        );
        assert_refused(
            &format!("index.html?case=cavity&{key}=there"),
            "names a file",
        );
    }
    assert_refused("index.html?case=cases/cavity.toml", "no built-in case");
    let greedy = open(&of_text(&format!(
        "{BOX}[run]\nthreads = 999\nmax_memory = 999"
    )))
    .unwrap();
    assert_eq!(greedy.settings(), open(&of_text(BOX)).unwrap().settings());

    let lesson = Link {
        lesson: Some("title = 'T'\n[[step]]\ntext = 'x'\ncase = 'cases/cavity.toml'".into()),
        ..Link::default()
    };
    let fault = Lesson::open(Path::new(&lesson.fragment())).err().unwrap();
    assert!(fault.to_string().contains("may not name a file"), "{fault}");
}

#[test]
fn a_lesson_takes_its_own_cases_into_its_link() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("box.toml"),
        format!("title = 'Mine'\n{BOX}"),
    )
    .unwrap();
    let text = "title = 'T'\n[[step]]\ntext = 'x'\ncase = 'cavity'\n[[step]]\ntext = 'y'\ncase = 'box.toml'";
    let lesson = Lesson::parse("mine", text, folder.path()).unwrap();
    let address = lesson.link(1).unwrap().fragment();
    drop(folder);
    let linked = Lesson::open(Path::new(&address)).unwrap().unwrap();
    assert_eq!(
        open(&linked.steps[1].case.to_string_lossy()).unwrap().title,
        "Mine"
    );
    assert_eq!(linked.link(1).unwrap().fragment(), address);
}

#[test]
fn an_address_takes_the_keys_of_a_run() {
    let case =
        open("https://example.org/a/index.html?case=cavity&element=P3P3&levels=10&utm_source=mail")
            .unwrap();
    assert_eq!(
        case.settings(),
        testing::settings(&open("cavity").unwrap(), "element=P3P3 levels=10")
    );
    assert_refused("index.html?case=cavity&levels=many", "levels");
}

#[test]
fn the_deepest_text_is_read_on_the_stack_that_windows_gives() {
    let read = || {
        for depth in [5, 22, 23, 24, 79, 5000] {
            let arrays = format!("a = {}{}", "[".repeat(depth), "]".repeat(depth));
            let tables = format!("a = {}1{}", "{b.c.d = ".repeat(depth), "}".repeat(depth));
            let keys = format!("[{0}a]\n{0}b = 1", "a.".repeat(depth));
            for text in [arrays, tables, keys] {
                assert!(open(&of_text(&text)).is_err());
            }
        }
    };
    let thread = std::thread::Builder::new().stack_size(1 << 19).spawn(read);
    thread.unwrap().join().unwrap();
}

proptest! {
    #![proptest_config(testing::seeded(200))]
    #[test]
    fn a_mangled_link_is_refused_or_means_the_same(edits in prop::collection::vec(any::<(usize, u8, u8)>(), 1..3)) {
        let code = STORED.trim().split_once("#v1.").unwrap().1;
        let mangled = testing::mutated(code.as_bytes(), &edits);
        if let Ok(link) = Link::parse(&format!("#v1.{}", String::from_utf8_lossy(&mangled))) {
            prop_assert_eq!(link.case, Link::parse(STORED).unwrap().case);
        }
    }
}
