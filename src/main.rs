//! The `stokescope` program.

/// Factorizations allocate and free many blocks of all sizes, which the system's allocator returns to the
/// kernel only to fault them in again.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    #[cfg(target_os = "linux")]
    restart_under_ulimit();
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
