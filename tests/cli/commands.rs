use crate::{assert_refused, program, run, solve};
use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

#[test]
fn the_table_has_a_row_a_level_with_orders() {
    let (status, table, _) =
        run("solve smooth --element p1p1 --refine uniform --levels 2 --probe 0.5,0.5");
    let row: Vec<&str> = table.lines().nth(3).unwrap().split_whitespace().collect();
    assert_eq!(
        (status, &row[..3], row[6]),
        (Some(0), &["2", "2592", "4107"][..], "0.99")
    );
}

#[test]
fn json_has_the_keys_that_apply() {
    let keys = |arguments| {
        solve(arguments)[0]
            .as_object()
            .unwrap()
            .keys()
            .cloned()
            .collect::<Vec<_>>()
            .join(" ")
    };
    let norm = "norm slenderness mass_defect pressures torques dissipation strategy";
    let always = "level cells trial_dofs test_dofs iterations seconds h_min h_max";
    assert_eq!(
        keys("cylinder --levels 0 --probe -5,-1"),
        format!(
            "{always} estimator estimator_velocity estimator_pressure marked probes forces fluxes {norm}"
        )
    );
    assert_eq!(
        keys("smooth --levels 0 --element DG1"),
        format!("{always} error_velocity_l2 error_pressure_l2 error_dg forces fluxes {norm}")
    );
}

#[test]
fn wrong_input_exits_with_2_and_says_why() {
    assert_refused("solve cavty", &["did you mean `cavity`?"]);
    assert_refused("solve missing.toml", &["missing.toml: cannot be read"]);
    assert_refused("solve cavity --element P2P3", &["--element", "exceeds"]);
    assert_refused("solve cavity --theta 0", &["--theta", "above 0"]);
    assert_refused("solve cavity --levels -1", &["--levels"]);
    assert_refused(
        "solve cylinder --probe 0,0",
        &["probe 0,0 lies outside the domain"],
    );
    assert_refused("solve cavity-3d --probe 0.5,0.5", &["needs 3 coordinates"]);
    assert_refused("solve cavity --focus 0,0,0,1", &["x,y,r"]);
    assert_refused(
        "solve cavity --element DG1 --tolerance 0.1",
        &["no estimator"],
    );
    assert_refused(
        "solve cavity --levels 0 --save cases/cavity.toml",
        &["not a saved run"],
    );
}

#[test]
fn an_exact_solution_ends_the_run_and_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let poiseuille = "[mesh]\nrectangle = [[0, 0], [4, 1]]\n[boundary]\nleft.velocity = ['y*(1 - y)', 0]\nright.traction = [0, 0]";
    std::fs::write(folder.path().join("pipe.toml"), poiseuille).unwrap();
    let (status, levels, notes) = run(&format!(
        "solve {}/pipe.toml --json",
        folder.path().display()
    ));
    assert!(
        status == Some(0) && levels.lines().count() == 1 && notes.contains("the solution is exact")
    );
}

#[cfg(all(unix, not(target_os = "macos")))]
#[test]
fn with_no_display_it_says_so_and_solves() {
    let (status, levels, notes) = run("cavity --levels 1 --json");
    assert!(
        status == Some(0) && levels.lines().count() == 2 && notes.lines().count() == 1,
        "{notes}"
    );
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut child = program("solve cavity --levels 9999")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 10])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_finished_levels() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run.stokes").display().to_string();
    let mut child = program(&format!("solve cavity --levels 9999 --json --save {file}"))
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    lines.nth(2).unwrap().unwrap();
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    let printed = 3 + lines.count();
    assert_eq!(
        (
            child.wait().unwrap().code(),
            solve(&format!("{file} --levels 0")).len()
        ),
        (Some(1), printed)
    );
}

#[test]
fn a_run_saved_in_format_1_opens_and_continues() {
    let stored = solve("../format-1.stokes --levels 3 --probe -0.4,0.3");
    let fresh = solve("../format-1.stokes");
    assert_eq!(
        (stored.len(), fresh.len(), &stored[2]["cells"]),
        (4, 3, &serde_json::json!(157))
    );
    assert!((stored[2]["probes"][0]["pressure"].as_f64().unwrap() - 0.258997430660).abs() < 1e-9);
    let estimator = |level: usize| stored[level]["estimator"].as_f64().unwrap();
    assert!(estimator(3) < estimator(2));
}

#[test]
fn a_run_saved_in_format_1_goes_on_with_the_papers_norm() {
    let levels = solve("../format-1-slit.stokes --levels 1");
    assert!(levels.len() == 2 && levels.iter().all(|level| level["norm"] == "paper"));
    assert!(
        run("solve ../format-1-slit.stokes")
            .2
            .contains("Fluid is lost inside the domain")
    );
}

#[test]
fn a_run_saved_in_format_2_opens_and_continues() {
    let stored = solve("../format-2.stokes --levels 2 --probe 2.5,0");
    let fresh = solve("narrow/slit.toml --element P1P1 --levels 2 --probe 2.5,0");
    assert_eq!(stored.len(), 3);
    assert_eq!(fresh.len(), 3);
    for (stored, fresh) in stored.iter().zip(fresh) {
        assert!(stored["norm"] == "slender" && stored["cells"] == fresh["cells"]);
        for key in [
            "/estimator",
            "/mass_defect",
            "/slenderness",
            "/probes/0/velocity/0",
        ] {
            let [found, expected] =
                [stored, &fresh].map(|level| level.pointer(key).unwrap().as_f64().unwrap());
            assert!((found - expected).abs() < 1e-2 * expected, "{key}");
        }
    }
}

#[test]
fn a_study_writes_a_table_and_plots() {
    let folder = tempfile::tempdir().unwrap();
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    for (lists, runs, axis) in [
        ("--element P1P1,DG1 --theta 0.1,0.5", 3, "Trial unknowns"),
        (
            "--element P2P2 --beta 1,3 --refine uniform",
            2,
            "diameter h",
        ),
    ] {
        assert_eq!(
            run(&format!(
                "study smooth {lists} --levels 1 --out {}",
                folder.path().display()
            ))
            .0,
            Some(0)
        );
        assert!(
            read("study.csv").lines().count() == 1 + 2 * runs
                && read("error_dg.svg").contains(axis)
                && read("estimator.svg").contains("slope")
        );
    }
}

#[test]
fn built_in_files_and_completions_print() {
    assert_eq!(
        run("cases").1.lines().count(),
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/cases"))
            .unwrap()
            .count()
    );
    assert_eq!(
        run("cases cylinder").1,
        include_str!("../../cases/cylinder.toml")
    );
    assert_eq!(
        run("lessons loop").1,
        include_str!("../../lessons/loop.toml")
    );
    assert!(run("completions bash").1.contains("--solver-tolerance"));
}

#[cfg(feature = "window")]
#[test]
fn slides_and_plots_are_drawn_to_files() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("slide.png");
    let draw = |arguments: &str| {
        let (status, _, errors) = run(&format!(
            "render {arguments} --size 640x360 --out {}",
            file.display()
        ));
        assert_eq!(status, Some(0), "{errors}");
        image::open(&file).unwrap().into_rgba8()
    };
    let second = draw("loop --step 2");
    assert!(
        second.dimensions() == (640, 360)
            && second != draw("loop")
            && second == draw("loop --step 2")
    );
    assert!(
        draw("smooth --levels 2 --field convergence")
            != draw("smooth --levels 2 --field effectivity")
    );
    assert_refused(
        "render loop --step 99 --out a.png",
        &["--step", "steps 1 to"],
    );
    assert_refused("render loop --theta 0.5 --out a.png", &["--theta"]);
    assert_refused("render cavity --step 1 --out a.png", &["no lesson"]);
}

#[cfg(feature = "window")]
#[test]
fn pictures_need_no_display() {
    use image::AnimationDecoder;
    let folder = tempfile::tempdir().unwrap();
    let png = folder.path().join("a.png");
    let gif = folder.path().join("a.gif");
    assert_eq!(
        run(&format!(
            "render wedge --levels 1 --field velocity --view 0,0.4,0.5 --size 333x201 --out {}",
            png.display()
        ))
        .0,
        Some(0)
    );
    assert_eq!(
        run(&format!(
            "render cavity-3d --levels 2 --size 400x300 --out {}",
            gif.display()
        ))
        .0,
        Some(0)
    );
    let frames =
        image::codecs::gif::GifDecoder::new(BufReader::new(std::fs::File::open(gif).unwrap()))
            .unwrap()
            .into_frames()
            .count();
    assert_eq!(
        (image::image_dimensions(png).unwrap(), frames),
        ((333, 201), 3)
    );
    assert_refused("render cavity --out a.jpg", &[".png or .gif"]);
    assert_refused(
        "render cavity --out a.png --size 99999x10",
        &["past the limits"],
    );
    let output = program(&format!(
        "render cavity --levels 0 --out {}/b.png",
        folder.path().display()
    ))
    .env("WGPU_BACKEND", "noop")
    .output()
    .unwrap();
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8_lossy(&output.stderr).contains("mesa-vulkan-drivers")
    );
}

#[test]
fn a_run_that_ends_short_of_its_tolerance_says_so() {
    for (options, is_met) in [
        ("--tolerance 1e-9 --levels 1", false),
        ("--tolerance 10 --levels 1", true),
        (
            "--goal torque_shaft --goal-tolerance 1e-9 --levels 2",
            false,
        ),
        ("--goal torque_shaft --goal-tolerance 0.1 --levels 2", true),
    ] {
        let (status, levels, message) = run(&format!("solve couette {options} --json"));
        assert_eq!(status, Some(0));
        assert_eq!(
            message.contains("without meeting its tolerance"),
            !is_met,
            "{options}"
        );
        let last = levels.lines().last().unwrap();
        assert!(
            last.contains(&format!("\"meets_tolerance\":{is_met}")),
            "{last}"
        );
    }
}
