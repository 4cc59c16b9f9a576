//! The run in the window as a command for the terminal.

use crate::adapt::Settings;
use crate::case::options::{Options, SETTINGS};
use crate::case::sketch::Template;
use crate::ui::model::Model;

/// The command that computes the current run as far as the level on show, and what it leaves out, if anything.
pub fn command_line(model: &Model) -> (String, Option<&'static str>) {
    let track = &model.session.current;
    let case = &model.session.current.case;
    let settings = Settings {
        levels: Some(model.session.cursor),
        max_dofs: None,
        tolerance: None,
        ..track.settings.clone()
    };
    let from_saved_run = case.file.is_none()
        && case.mesh_file.is_none()
        && crate::case::builtin::case(&case.name).is_none();
    let base = track
        .levels
        .last()
        .filter(|_| from_saved_run)
        .map_or_else(|| case.settings(), |last| last.settings.clone());
    let mut words = vec!["stokescope".into(), "solve".into(), quoted(&case.name)];
    if let Some(mesh) = case
        .mesh_file
        .as_ref()
        .filter(|_| case.mesh_replaced && !case.text.is_empty())
    {
        words.extend(["--mesh".into(), quoted(&mesh.to_string_lossy())]);
    }
    for (key, value) in Options::between(&base, &settings).0 {
        let flag = format!("--{}", key.replace('_', "-"));
        match (
            SETTINGS
                .iter()
                .any(|option| option.0 == key && option.1.is_empty()),
            value.as_str(),
        ) {
            (true, "true") => words.push(flag),
            (true, _) => words.push(format!("{flag}={value}")),
            (_, "none") if key == "max_dofs" || key == "tolerance" => {}
            _ => words.extend([flag, value]),
        }
    }
    let mixed = track
        .levels
        .first()
        .is_some_and(|first| first.settings.label() != settings.label());
    let caveat = match (
        model.document.edited || Template::of_case(&case.name).is_some(),
        mixed,
    ) {
        (true, _) => Some("Save the case first: the command does not have your edits."),
        (_, true) => {
            Some("It uses the present settings from level 0; save the run to keep the mixed one.")
        }
        _ => None,
    };
    (words.join(" "), caveat)
}

/// One word for the shell.
fn quoted(word: &str) -> String {
    match word
        .chars()
        .all(|c| c.is_alphanumeric() || "-_./:".contains(c))
    {
        true => word.to_owned(),
        false if cfg!(windows) => format!("\"{word}\""),
        false => format!("'{}'", word.replace('\'', "'\\''")),
    }
}
