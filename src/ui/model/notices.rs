//! The messages above the views.

use crate::case::Case;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Severity {
    Note,
    Warning,
    Error,
}

/// Older messages make way beyond this many.
const MOST_NOTICES: usize = 3;

#[derive(Debug, Default)]
pub(crate) struct Notices(Vec<(Severity, String)>);

impl Notices {
    /// A note lasts only until the next message, and no text stands twice.
    pub fn add(&mut self, severity: Severity, text: impl ToString) {
        let text = super::advice::in_window(&text.to_string());
        self.0
            .retain(|notice| notice.0 != Severity::Note && notice.1 != text);
        self.0.push((severity, text));
        self.0.drain(..self.0.len().saturating_sub(MOST_NOTICES));
    }

    pub fn replace_by_warnings(&mut self, case: &Case) {
        self.0.clear();
        for warning in &case.warnings {
            self.add(Severity::Warning, warning);
        }
    }

    pub fn dismiss(&mut self, text: &str) {
        self.0.retain(|notice| notice.1 != text);
    }

    pub fn iter(&self) -> impl Iterator<Item = &(Severity, String)> {
        self.0.iter()
    }
}
