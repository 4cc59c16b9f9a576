//! The `stokescope` program.

/// Factorizations allocate and free many blocks of all sizes, which the system's allocator returns to the
/// kernel only to fault them in again.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    #[cfg(all(unix, feature = "window"))]
    quieten_drivers();
    stokescope::command_line()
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
