//! Advice that names a case's keys or a command's options, reworded for the window's controls.

/// How it is put for files and commands, and how for the window.
const REWORDINGS: [(&str, &str); 4] = [
    (
        " with traction = [0, 0],",
        ", by choosing Pressure for it under Problem,",
    ),
    (
        " with traction = [0, 0, 0],",
        ", by choosing Pressure for it under Problem,",
    ),
    ("Use slip = true", "Choose Slip for it under Problem"),
    ("Set walls to curved", "Under Settings, choose Curved"),
];

pub(crate) fn in_window(message: &str) -> String {
    REWORDINGS
        .iter()
        .fold(message.to_owned(), |message, (written, shown)| {
            message.replace(written, shown)
        })
}
