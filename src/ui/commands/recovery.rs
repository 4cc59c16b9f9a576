//! Keeping unsaved edits through a crash, and taking them up again.

use crate::adapt::Settings;
use crate::error::Result;
use crate::io::Opened;
use crate::ui::model::Model;
use crate::ui::model::backup::{Backup, Orphan};
use crate::ui::model::document::Hold;
use crate::ui::model::edits::Edit;
use crate::ui::model::notices::Severity;
use crate::ui::model::preferences::Tab;
use std::path::PathBuf;
use std::sync::Arc;

/// Makes the copy on the disk follow the window's edits.
pub(crate) struct Keeper {
    folder: PathBuf,
    backup: Option<Backup>,
    /// What was last written, or tried.
    kept: Option<(String, Settings)>,
}

impl Keeper {
    pub fn new(folder: PathBuf) -> Self {
        Self {
            folder,
            backup: None,
            kept: None,
        }
    }

    pub fn follow(&mut self, model: &mut Model) {
        let recovered = model.document.recovered.take();
        let outcome = if model.document.edited {
            self.write(model, recovered.is_some())
        } else {
            self.clear();
            Ok(())
        };
        match (outcome, recovered) {
            (Err(fault), _) => warn(
                model,
                format!("These edits would not survive a crash: {fault}"),
            ),
            // The old copy goes only once the new one is there.
            (Ok(()), Some(orphan)) => orphan.backup.remove(),
            (Ok(()), None) => {}
        }
    }

    fn write(&mut self, model: &Model, is_new_case: bool) -> Result<()> {
        let (document, track) = (&model.document, &model.session.current);
        let is_kept = (self.kept.as_ref())
            .is_some_and(|(text, settings)| *text == document.text && *settings == track.settings);
        // A drag is written once, at its end.
        if (is_kept && !is_new_case) || document.hold != Hold::Free {
            return Ok(());
        }
        self.kept = Some((document.text.clone(), track.settings.clone()));
        let edits = document.edits(&track.settings);
        if edits.entries.is_empty() {
            // Every edit has been typed back.
            self.backup.take().inspect(Backup::remove);
            return Ok(());
        }
        let backup = self
            .backup
            .take()
            .map_or_else(|| Backup::create(&self.folder), Ok)?;
        self.backup.insert(backup).write(&edits)
    }

    fn clear(&mut self) {
        self.kept = None;
        self.backup.take().inspect(Backup::remove);
    }
}

/// Shows the case with the edits in their fields, still unsaved. `now` is in seconds.
pub fn recover(model: &mut Model, orphan: Arc<Orphan>, opened: Opened, now: f64) {
    let settings = orphan.edits.settings(&opened);
    let (draft, left_over) = orphan.edits.draft(&opened.case);
    model.session.replace(opened, settings);
    model.close_lesson();
    model.case_opened();
    model.document.edit(draft, now);
    model.document.lasting_warnings = model.session.current.case.warnings.clone();
    if let [
        Edit::Text {
            before,
            after,
            names,
        },
    ] = &orphan.edits.entries[..]
    {
        if *before != model.document.text {
            let warning = "The file has changed since these edits were made, and saving them would undo that. Revert shows the file.";
            warn(model, warning.into());
        }
        model.document.rewrite(after.clone(), names.clone(), now);
    }
    super::sketch::open_if_new(model);
    model.preferences.sidebar = true;
    model.preferences.tab = Tab::Problem;
    if left_over.is_empty() {
        model.document.recovered = Some(orphan);
    } else {
        let texts: Vec<String> = left_over.iter().map(ToString::to_string).collect();
        let warning = format!(
            "The case has changed, and has no place for {}. The next start offers these edits again.",
            texts.join("; ")
        );
        warn(model, warning);
    }
}

fn warn(model: &mut Model, warning: String) {
    model.notices.add(Severity::Warning, &warning);
    model.document.lasting_warnings.push(warning);
}

pub fn discard(model: &mut Model, orphan: &Arc<Orphan>) {
    orphan.backup.remove();
    model
        .questions
        .orphans
        .retain(|other| !Arc::ptr_eq(other, orphan));
}
