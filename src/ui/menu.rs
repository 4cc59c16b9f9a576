//! The menus.

use super::app::App;
use super::prompt::Purpose;
use super::state::{Action, Severity};
use super::widgets::{button, checkbox};
use crate::case::builtin::{CASES, LESSONS, heading};
use crate::case::lesson::Lesson;
use egui::{ThemePreference, Ui};
use std::path::Path;
use std::sync::Arc;

fn item(ui: &mut Ui, label: &str, keys: &str, tip: &str) -> bool {
    ui.add(egui::Button::new(label).shortcut_text(keys))
        .on_hover_text(tip)
        .clicked()
}

impl App {
    pub fn menus_ui(&mut self, ui: &mut Ui) {
        type Contents = fn(&mut App, &mut Ui);
        let menus: [(&str, &str, Contents); 5] = [
            ("File", "Open, save and export", Self::file_menu),
            ("Cases", "The built-in flows", Self::cases_menu),
            ("Lessons", "Short guided demonstrations", Self::lessons_menu),
            (
                "Window",
                "Theme, side panel and presentation",
                Self::window_menu,
            ),
            ("Help", "The keys and the mouse", Self::help_menu),
        ];
        ui.scope(|ui| {
            ui.visuals_mut().widgets.inactive.weak_bg_fill = egui::Color32::TRANSPARENT;
            ui.spacing_mut().item_spacing.x = 0.0;
            for (name, tip, contents) in menus {
                let menu = ui.menu_button(name, |ui| {
                    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                    contents(self, ui);
                });
                menu.response.on_hover_text(tip);
            }
        });
    }

    fn file_menu(&mut self, ui: &mut Ui) {
        let command = if cfg!(target_os = "macos") {
            "Cmd"
        } else {
            "Ctrl"
        };
        let mut ask = |ui: &mut Ui, purpose, browse, label, keys: &str, tip| {
            item(ui, label, keys, tip).then(|| self.ask_for_file(purpose, browse))
        };
        ask(
            ui,
            Purpose::Open,
            true,
            "Open…",
            &format!("{command}+O"),
            "A case, a saved run, a Gmsh mesh or a lesson. Dropping one on the window works too",
        );
        ask(
            ui,
            Purpose::Open,
            false,
            "Open by path…",
            &format!("{command}+L"),
            "Type or paste the path of a file",
        );
        let recent = self.preferences.recent.clone();
        ui.add_enabled_ui(!recent.is_empty(), |ui| {
            ui.menu_button("Open recent", |ui| {
                for path in recent {
                    if button(
                        ui,
                        &path.file_name().unwrap_or_default().to_string_lossy(),
                        &path.to_string_lossy(),
                    ) {
                        self.request(Action::Open(path));
                    }
                }
            })
        });
        ui.separator();
        if item(
            ui,
            "Save case",
            &format!("{command}+S"),
            "Write the problem and the current settings as a case file",
        ) {
            self.save_case_then(None);
        }
        for (purpose, browse, label, tip) in [
            (
                Purpose::SaveCase,
                true,
                "Save case as…",
                "Write the problem and the current settings to a new case file",
            ),
            (
                Purpose::SaveRun,
                true,
                "Save run…",
                "One file with every level, which opens at once and can be continued",
            ),
            (
                Purpose::Picture,
                false,
                "Export picture…",
                "These views as a PNG of any size",
            ),
            (
                Purpose::Animation,
                false,
                "Export animation…",
                "These views through all levels, as a GIF",
            ),
            (
                Purpose::Results,
                true,
                "Export VTU and CSV…",
                "Every level for ParaView, and the convergence history",
            ),
        ] {
            button(ui, label, tip).then(|| self.ask_for_file(purpose, browse));
        }
        if button(
            ui,
            "Copy command line",
            "The command that computes this run, up to the level on show",
        ) {
            let (line, caveat) = self.command_line();
            self.notify(
                Severity::Note,
                format!(
                    "Copied: {line}{}",
                    caveat
                        .map(|caveat| format!("\n{caveat}"))
                        .unwrap_or_default()
                ),
            );
            ui.ctx().copy_text(line);
        }
        ui.separator();
        if item(ui, "Quit", &format!("{command}+Q"), "Close the window") {
            self.request(Action::Quit);
        }
    }

    fn cases_menu(&mut self, ui: &mut Ui) {
        for (name, text) in CASES {
            if button(ui, &heading(text, "title"), &heading(text, "description")) {
                self.request(Action::Open(name.into()));
            }
        }
    }

    fn lessons_menu(&mut self, ui: &mut Ui) {
        for ((name, text), number) in LESSONS.into_iter().zip(1..) {
            if button(
                ui,
                &format!("{number}. {}", heading(text, "title")),
                "Start this lesson; the sliders stay live",
            ) {
                match Lesson::parse(name, text, Path::new("")) {
                    Ok(lesson) => self.request(Action::Teach(Arc::new(lesson), 0)),
                    Err(error) => self.notify(Severity::Error, error),
                }
            }
        }
        ui.separator();
        if button(
            ui,
            "Open a lesson file…",
            "Write your own: `stokescope lessons loop` prints one to start from",
        ) {
            self.ask_for_file(Purpose::Open, true);
        }
    }

    fn window_menu(&mut self, ui: &mut Ui) {
        let current = ui.ctx().options(|options| options.theme_preference);
        for (theme, label, tip) in [
            (
                ThemePreference::Light,
                "Light theme",
                "Best on a projector and on paper",
            ),
            (ThemePreference::Dark, "Dark theme", "Best in a dim room"),
            (
                ThemePreference::System,
                "Follow the desktop",
                "Light or dark, as the desktop is",
            ),
        ] {
            ui.radio(current == theme, label)
                .on_hover_text(tip)
                .clicked()
                .then(|| ui.ctx().set_theme(theme));
        }
        ui.separator();
        checkbox(
            ui,
            &mut self.preferences.sidebar,
            "Side panel",
            "The plots and the further settings",
        );
        if item(
            ui,
            if self.presenting {
                "Leave presentation"
            } else {
                "Presentation"
            },
            "F5",
            "Full screen, large type and thick lines; Page Up and Page Down step",
        ) {
            self.set_presenting(!self.presenting);
        }
    }

    fn help_menu(&mut self, ui: &mut Ui) {
        self.dialogs.help |= item(
            ui,
            "Keys and mouse",
            "F1",
            "Everything can be done from the keyboard",
        );
        ui.weak(concat!("stokescope ", env!("CARGO_PKG_VERSION")));
    }
}
