//! The `stokescope` program.

/// Factorizations allocate and free many blocks of all sizes, which the system's allocator returns to the
/// kernel only to fault them in again.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    stokescope::command_line()
}
