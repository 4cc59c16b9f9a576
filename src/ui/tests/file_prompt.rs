use crate::case::Case;
use crate::ui::model::questions::{FileQuestion, Purpose};
use crate::ui::panels::dialogs::file_prompt::{Browsing, FilePrompt};
use crate::worker::Wake;
use std::sync::Arc;
use std::time::Duration;

/// What the prompt makes of an empty answer that took so long, and whether it has given up on dialogs.
fn after_no_path(seconds: f64, events: Vec<egui::Event>) -> (Option<bool>, bool) {
    let question = Arc::new(FileQuestion::new(Purpose::SaveCase, true));
    let wake: Wake = Arc::new(|| {});
    let mut prompt = FilePrompt::new(question, &Case::load("cavity").unwrap(), &wake, true);
    let (sender, answer) = std::sync::mpsc::channel();
    sender
        .send((None, Duration::from_secs_f64(seconds)))
        .unwrap();
    prompt.browsing = Some(Browsing {
        answer,
        was_seen: false,
    });
    let (mut outcome, mut no_browser) = (None, false);
    let input = egui::RawInput {
        events,
        ..Default::default()
    };
    let output = egui::Context::default().run_ui(input, |ui| {
        outcome = outcome.or(prompt.show(ui, &mut no_browser))
    });
    output.drop_without_applying_deltas();
    (outcome, no_browser)
}

#[test]
fn no_path_means_cancel_only_if_a_dialog_was_there() {
    let dialog = || {
        vec![
            egui::Event::WindowFocused(false),
            egui::Event::WindowFocused(true),
        ]
    };
    assert_eq!(after_no_path(0.01, Vec::new()), (None, true));
    assert_eq!(after_no_path(25.0, Vec::new()), (None, false));
    assert_eq!(after_no_path(3.0, dialog()), (Some(false), false));
}
