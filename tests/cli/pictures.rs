//! `render` on a machine that is bare, or short of memory.

use super::program;

#[test]
fn a_picture_is_drawn_in_silence_with_no_runtime_folder() {
    let folder = tempfile::tempdir().unwrap();
    let output = program("render smooth --levels 0 --size 200x150 --out")
        .arg(folder.path().join("a.png"))
        .env_remove("XDG_RUNTIME_DIR")
        .output()
        .unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert!(output.status.success());
}

#[test]
fn titles_in_other_scripts_are_no_boxes() {
    let folder = tempfile::tempdir().unwrap();
    let [case, picture] = ["a.toml", "a.png"].map(|name| folder.path().join(name));
    let draw = |title: &str| {
        let text = format!("title = '{title}'\n[mesh]\nrectangle = [[0, 0], [1, 1]]\n");
        std::fs::write(&case, text).unwrap();
        let mut command = program("render --levels 0 --field mesh --size 600x400 --out");
        assert!(
            command
                .args([&picture, &case])
                .output()
                .unwrap()
                .status
                .success()
        );
        std::fs::read(&picture).unwrap()
    };
    // As boxes, two words of one length would look the same.
    for [one, other] in [["מים", "נהר"], ["流体", "方腔"]] {
        assert!(draw(one) != draw(other), "{one} is drawn as {other}");
    }
}

/// Whether a large picture is drawn in so many kilobytes of address space. If not, that must be a clear error.
#[cfg(target_os = "linux")]
fn is_drawn_within(limit: u32) -> bool {
    let folder = tempfile::tempdir().unwrap();
    let script = format!(
        "ulimit -v {limit}; \
        exec \"$0\" render cavity-3d --levels 0 --field mesh --size 1500x1500 --out a.png"
    );
    let output = std::process::Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_stokescope")])
        // Each thread takes address space of its own.
        .envs([("RAYON_NUM_THREADS", "2"), ("LP_NUM_THREADS", "2")])
        // Compiling shaders takes memory too.
        .env("MESA_SHADER_CACHE_DISABLE", "true")
        .current_dir(&folder)
        .output()
        .unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    let drawn = folder.path().join("a.png").exists();
    let code = if drawn { 0 } else { 1 };
    assert_eq!(output.status.code(), Some(code), "{limit}: {errors}");
    assert!(drawn || errors.contains(" memory"), "{limit}: {errors}");
    assert!(!errors.contains("panicked"), "{limit}: {errors}");
    drawn
}

#[cfg(target_os = "linux")]
#[test]
fn a_picture_too_large_for_the_memory_is_an_error_and_no_crash() {
    assert!(!is_drawn_within(450_000) && !is_drawn_within(600_000));
    // A driver crashes just short of what it needs, so the limits close in on that.
    let (mut too_little, mut enough) = (600_000, 1_600_000);
    while enough - too_little > 10_000 {
        let limit = u32::midpoint(too_little, enough);
        if is_drawn_within(limit) {
            enough = limit;
        } else {
            too_little = limit;
        }
    }
    assert!(enough < 1_600_000, "it was never drawn");
}

#[test]
fn a_boundary_or_a_number_is_plotted_by_its_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.png");
    let draw = |options: &str| {
        let mut command = program(&format!(
            "render cavity --levels 1 --size 400x300 {options} --out"
        ));
        assert!(command.arg(&path).status().unwrap().success(), "{options}");
        std::fs::read(&path).unwrap()
    };
    assert!(draw("--boundary top") != draw("--field wall-stress --boundary left"));
    assert!(draw("--number force_top_x") != draw("--number torque_top"));
    for (options, parts) in [
        ("--boundary tpo", ["--boundary", "did you mean `top`"]),
        ("--number force_top", ["--number", "force_B_x"]),
        ("--boundary top --field mesh", ["--boundary", "wall-stress"]),
    ] {
        super::assert_refused(&format!("render cavity --out a.png {options}"), &parts);
    }
}

#[test]
fn an_animation_follows_the_dye_in_time() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.gif");
    let render = |script: &str| {
        let mut command = program("render couette --levels 0 --size 200x200 --out");
        command.arg(&path).args(["--dye", script]).output().unwrap()
    };
    assert!(render("blob 1.5, 0, 0.2; run 0.5").status.success());
    let mut decoder = gif::Decoder::new(std::fs::File::open(&path).unwrap()).unwrap();
    let frames = std::iter::from_fn(|| {
        decoder
            .read_next_frame()
            .unwrap()
            .map(|frame| frame.buffer.to_vec())
    });
    let frames: Vec<Vec<u8>> = frames.collect();
    // One for each tenth of a unit of time.
    assert_eq!(frames.len(), 6);
    assert!(frames[0] != frames[5]);

    for (script, cause) in [
        ("blob 0, 0, 0.2", "none of it lies in the fluid"),
        ("grid; run 1e9", "clock ends at 600"),
    ] {
        let output = render(script);
        assert!(
            output.status.code() == Some(2)
                && String::from_utf8_lossy(&output.stderr).contains(cause),
            "{output:?}"
        );
    }
}
