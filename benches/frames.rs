//! The time of a frame on the window's thread at 100,000 cells, while panning and while dragging θ.

fn main() -> std::io::Result<std::process::ExitCode> {
    let arguments = "frame-times cavity --element P1P1 --theta 0.5 --max-dofs 150000".split(' ');
    let status = std::process::Command::new(env!("CARGO_BIN_EXE_stokescope"))
        .args(arguments)
        .status()?;
    Ok(u8::from(!status.success()).into())
}
