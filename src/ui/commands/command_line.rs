//! The run in the window as a command for the terminal.

use crate::adapt::Settings;
use crate::case::options::{Options, SETTINGS};
use crate::case::parameters::{Assignment, assigned, parameters};
use crate::case::sketch::Template;
use crate::ui::model::Model;
use crate::ui::model::document::Document;

/// The command that computes the current run as far as the level on show, and what it leaves out, if anything.
pub fn command_line(model: &Model) -> (String, Option<&'static str>) {
    let track = &model.session.current;
    let case = &model.document.base;
    let settings = Settings {
        levels: Some(model.session.playback.cursor),
        max_dofs: None,
        tolerance: None,
        goal_tolerance: None,
        ..track.settings.clone()
    };
    let from_saved_run = case.link.is_none()
        && case.file.is_none()
        && case.mesh_file.is_none()
        && crate::case::builtin::case(&case.name).is_none();
    let base = track
        .levels
        .last()
        .filter(|_| from_saved_run)
        .map_or_else(|| case.settings(), |last| last.settings.clone());
    let mut words = vec![
        "stokescope".into(),
        "solve".into(),
        quoted(&case.source().to_string_lossy()),
    ];
    if let Some(mesh) = case
        .mesh_file
        .as_ref()
        .filter(|_| case.mesh_replaced && !case.text.is_empty())
    {
        words.extend(["--mesh".into(), quoted(&mesh.to_string_lossy())]);
    }
    let slid = slid(&model.document).filter(|_| !from_saved_run);
    let is_replaced = |old: &&Assignment| slid.iter().flatten().any(|new| new.name == old.name);
    let kept = case.assignments.iter().filter(|old| !is_replaced(old));
    for assignment in kept.chain(slid.iter().flatten()) {
        words.extend(["--set".into(), quoted(&assignment.to_string())]);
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
            (_, "none") if ["max_dofs", "tolerance", "goal_tolerance"].contains(&&*key) => {}
            _ => words.extend([flag, quoted(&value)]),
        }
    }
    let mixed = track
        .levels
        .iter()
        .any(|level| level.settings.label() != settings.label());
    // The command would print the stored levels, not these.
    let is_solved_anew = from_saved_run && track.inherited == 0;
    if settings.is_by_hand() {
        return (
            words.join(" "),
            Some("A command cannot hold your marks; save the run to keep them."),
        );
    }
    let caveat = match (
        (model.document.edited && slid.is_none())
            || is_solved_anew
            || Template::of_case(&case.name).is_some(),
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

/// The parameters that have been changed, if nothing else has.
fn slid(document: &Document) -> Option<Vec<Assignment>> {
    let file = &document.base.name;
    let saved = parameters(file, &document.saved_text).ok()?;
    let pairs = document.parameters.iter().zip(saved);
    let changed = pairs.filter(|(now, saved)| now.value != saved.value);
    let assignments: Vec<_> = changed.map(|(now, _)| now.at(now.value)).collect();
    let text = assigned(file, &document.saved_text, &assignments).ok()?;
    (text == document.text).then_some(assignments)
}

/// One word for the shell.
fn quoted(word: &str) -> String {
    match word
        .chars()
        .all(|c| c.is_alphanumeric() || "-_./:,=".contains(c))
    {
        true => word.to_owned(),
        false if cfg!(windows) => format!("\"{word}\""),
        false => format!("'{}'", word.replace('\'', "'\\''")),
    }
}
