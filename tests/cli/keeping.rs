//! Whatever ends a run, its finished levels reach the disk.

use crate::{program, run, solve};
use std::fs;
use std::io::{BufRead, BufReader, Lines};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

const ENDLESS: &str = "cavity --levels 9999 --threads 1";

/// A run, once it has printed this many lines.
fn started(mut command: Command, lines: usize) -> (Child, Lines<BufReader<ChildStdout>>) {
    command.stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    output.nth(lines - 1).unwrap().unwrap();
    (child, output)
}

fn send(signal: &str, child: &Child) {
    let kill = format!("kill -{signal} {}", child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success()
    );
}

/// The program, after a line of the shell that changes its surroundings.
fn after(line: &str, arguments: &str) -> Command {
    let mut command = Command::new("sh");
    command
        .args(["-c", &format!("{line}; exec \"$0\" {arguments}")])
        .arg(env!("CARGO_BIN_EXE_stokescope"));
    command
}

/// A limit of this many megabytes, besides the buffer for products, whose size depends on the processor.
#[cfg(target_os = "linux")]
fn ulimit(option: &str, megabytes: usize) -> String {
    let cache = fs::read_to_string("/sys/devices/system/cpu/cpu0/cache/index3/size")
        .ok()
        .filter(|_| cfg!(target_arch = "x86_64"))
        .map_or(0, |size| size.trim().trim_end_matches('K').parse().unwrap());
    format!("ulimit {option} {}", 1000 * megabytes + 2 * cache)
}

fn saved_levels(file: &Path) -> usize {
    solve(&format!("{} --levels 0", file.display())).len()
}

fn rows(file: &Path) -> usize {
    fs::read_to_string(file).unwrap().lines().count() - 1
}

fn entries(folder: impl AsRef<Path>) -> usize {
    fs::read_dir(folder).unwrap().count()
}

#[test]
fn a_request_to_stop_saves_every_printed_level() {
    let hangup = cfg!(target_os = "linux").then_some("HUP");
    for signal in ["TERM", "XCPU"].into_iter().chain(hangup) {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("run");
        let arguments = format!("solve {ENDLESS} --json --save {}", file.display());
        let (mut child, rest) = started(program(&arguments), 4);
        send(signal, &child);
        let printed = 4 + rest.count();
        assert_eq!(child.wait().unwrap().code(), Some(1), "{signal}");
        assert_eq!((saved_levels(&file), entries(&folder)), (printed, 1));
    }
}

#[test]
fn under_nohup_a_hangup_changes_nothing() {
    let command = after("trap '' HUP", "solve cavity --levels 16 --json");
    let (mut child, rest) = started(command, 1);
    send("HUP", &child);
    assert_eq!((rest.count(), child.wait().unwrap().code()), (16, Some(0)));
}

#[test]
fn a_killed_run_has_saved_along_the_way() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run");
    let arguments = format!("solve {ENDLESS} --json --save {}", file.display());
    let (mut child, mut rest) = started(program(&arguments), 1);
    let first = saved_levels(&file);
    while saved_levels(&file) == first {
        rest.next().unwrap().unwrap();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(saved_levels(&file) > first);
}

#[test]
fn a_stopped_or_killed_study_has_its_table_and_plots() {
    for signal in ["TERM", "KILL"] {
        let folder = tempfile::tempdir().unwrap();
        let arguments = format!("study {ENDLESS} --out {}", folder.path().display());
        // A blank line, the label, the headings and two levels.
        let (mut child, rest) = started(program(&arguments), 5);
        send(signal, &child);
        let printed = 2 + rest.count();
        child.wait().unwrap();
        let least = if signal == "TERM" { printed } else { 1 };
        assert!(rows(&folder.path().join("study.csv")) >= least);
        assert!(folder.path().join("estimator.svg").exists());
    }
}

#[test]
fn a_second_ctrl_c_ends_a_stuck_run_and_leaves_no_hidden_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run");
    // The headings fit in a pipe, but with the first row they do not. So the run is stuck in printing.
    let probes = "--probe 0.5,0.5 ".repeat(1500);
    let arguments = format!("solve {ENDLESS} {probes} --save {}", file.display());
    let (mut child, _unread) = started(program(&arguments), 1);
    while child.try_wait().unwrap().is_none() {
        send("INT", &child);
    }
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(saved_levels(&file) >= 1 && entries(&folder) == 1);
}

#[test]
fn with_files_to_write_a_closed_pipe_does_not_end_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    for (command, option, name) in [
        ("solve", "save", "run"),
        ("solve", "out", "results"),
        ("study", "out", "study"),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let arguments = format!(
            "{command} cavity --levels 4 --{option} {}",
            path(name).display()
        );
        assert!(
            program(&arguments)
                .stdout(writer)
                .status()
                .unwrap()
                .success()
        );
    }
    assert_eq!(saved_levels(&path("run")), 5);
    assert_eq!(rows(&path("results/convergence.csv")), 5);
    assert_eq!(rows(&path("study/study.csv")), 5);
}

#[test]
fn a_place_that_cannot_take_the_run_is_refused_before_the_solve() {
    let folder = tempfile::tempdir().unwrap();
    let place = folder.path().display();
    let protected = folder.path().join("protected");
    solve(&format!("cavity --levels 0 --save {place}/protected"));
    fs::set_permissions(&protected, fs::Permissions::from_mode(0o444)).unwrap();
    symlink("circle", folder.path().join("circle")).unwrap();
    symlink("nowhere/run", folder.path().join("astray")).unwrap();
    for (name, cause) in [
        ("nodir/", "names a folder"),
        ("nodir/.", "names a folder"),
        ("nodir/run", "No such file"),
        ("astray", "No such file"),
        ("protected", "write-protected"),
        ("circle", "symbolic links"),
        (&"long".repeat(100), "too long"),
    ] {
        let (status, table, error) = run(&format!("solve cavity --levels 1 --save {place}/{name}"));
        assert!(
            status == Some(1) && table.is_empty() && error.contains(cause),
            "{name}: {error}"
        );
    }
    assert_eq!((saved_levels(&protected), entries(&folder)), (1, 3));
}

#[test]
fn saving_follows_a_dangling_link_and_keeps_permissions() {
    let folder = tempfile::tempdir().unwrap();
    let [link, file] = ["link", "run"].map(|name| folder.path().join(name));
    symlink("run", &link).unwrap();
    solve(&format!("cavity --levels 0 --save {}", link.display()));
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    solve(&format!("cavity --levels 1 --save {}", link.display()));
    assert!(link.is_symlink() && saved_levels(&file) == 2);
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(target_os = "linux")]
#[test]
fn under_ulimit_the_run_ends_with_a_message_and_its_levels() {
    for limit in [ulimit("-v", 400), ulimit("-d", 300)] {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("run");
        let arguments = format!(
            "solve cavity --refine uniform --levels 9 --json --save {}",
            file.display()
        );
        let output = after(&limit, &arguments)
            // As on a machine with many cores.
            .env("RAYON_NUM_THREADS", "64")
            .output()
            .unwrap();
        let error = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && error.contains("left under ulimit"),
            "{limit}: {error}"
        );
        let printed = output.stdout.lines().count();
        assert!(printed >= 2 && saved_levels(&file) == printed);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_mesh_that_would_not_fit_is_not_begun() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("fine.toml");
    for shape in [
        "rectangle = [[0, 0], [1, 1]]",
        "outline = [{ at = [0, 0] }, { at = [1, 0] }, { at = [0, 1] }]",
    ] {
        fs::write(&file, format!("[mesh]\n{shape}\nsize = 0.00101")).unwrap();
        let arguments = format!("solve {}", file.display());
        let output = after(&ulimit("-v", 290), &arguments).output().unwrap();
        let error = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && error.contains("cells: not enough memory"),
            "{error}"
        );
    }
}
