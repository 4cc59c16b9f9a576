//! The `stokescope` program.

/// Factorizations allocate and free many blocks of all sizes, which the system's allocator returns to the
/// kernel only to fault them in again.
#[cfg(feature = "allocator")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    #[cfg(target_os = "linux")]
    restart_under_ulimit();
    #[cfg(all(unix, feature = "window"))]
    quieten_drivers();
    stokescope::command_line()
}

/// Allocators reserve address space ahead: mimalloc a gigabyte, and the C library 64 MB a thread.
/// Under `ulimit` that would use up the limit, and hide from the memory guard how much is left.
/// Both read their options before `main`, so the program starts over with these set.
#[cfg(target_os = "linux")]
fn restart_under_ulimit() {
    use std::os::unix::process::CommandExt;
    const OPTIONS: [(&str, &str); 2] = [("MIMALLOC_ARENA_RESERVE", "0"), ("MALLOC_ARENA_MAX", "1")];
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let limited = limits.lines().any(|line| {
        ["Max address space", "Max data size"]
            .iter()
            .filter_map(|key| line.strip_prefix(key))
            .any(|values| !values.trim_start().starts_with("unlimited"))
    });
    let is_set = OPTIONS
        .iter()
        .all(|(key, _)| std::env::var_os(key).is_some());
    if limited
        && !is_set
        && let Ok(program) = std::env::current_exe()
    {
        // This returns only if it fails, and then the program goes on as it is.
        _ = std::process::Command::new(program)
            .args(std::env::args_os().skip(1))
            .envs(OPTIONS)
            .exec();
    }
}

/// Mesa's drivers look for a Wayland display even for a command that wants none, and print an error if no folder is
/// named to look in. With a folder that does not exist they give up quietly.
#[cfg(all(unix, feature = "window"))]
fn quieten_drivers() {
    const FOLDER: &str = "XDG_RUNTIME_DIR";
    let command = std::env::args_os().nth(1).unwrap_or_default();
    let folder = std::path::PathBuf::from(std::env::var_os(FOLDER).unwrap_or_default());
    if (command == "render" || command == "frame-times") && !folder.is_absolute() {
        // SAFETY: `main` calls this first, so there is no other thread to read the environment.
        unsafe { std::env::set_var(FOLDER, "/nonexistent") };
    }
}
