//! The menus.

use crate::case::builtin::{LESSONS, heading};
use crate::case::sharing::lesson::Lesson;
use crate::case::sketch::Template;
use crate::platform::IS_PAGE;
use crate::ui::commands::{Command, Commands, SketchCommand};
use crate::ui::model::document::Action;
use crate::ui::model::notices::Severity;
use crate::ui::model::preferences::Preferences;
use crate::ui::model::questions::{FileQuestion, Purpose};
use crate::ui::widgets::{button, checkbox, with_command_key};
use egui::{ThemePreference, Ui};
use std::path::Path;
use std::sync::Arc;

fn item(ui: &mut Ui, label: &str, keys: &str, tip: &str) -> bool {
    ui.add(egui::Button::new(label).shortcut_text(keys))
        .on_hover_text(tip)
        .clicked()
}

pub(crate) struct Menus<'a> {
    pub preferences: &'a Preferences,
    pub presenting: bool,
}

impl<'a> Menus<'a> {
    pub fn show(&self, ui: &mut Ui, commands: &mut Commands) {
        type Contents<'a> = fn(&Menus<'a>, &mut Ui, &mut Commands);
        let menus: [(&str, &str, Contents<'a>); 5] = [
            ("File", "Draw, open, save and export", Self::file_menu),
            ("Cases", "The built-in flows", Self::cases_menu),
            ("Lessons", "Short guided demonstrations", Self::lessons_menu),
            (
                "Window",
                "Theme, side panel and presentation",
                Self::window_menu,
            ),
            (
                "Help",
                "The keys, the mouse and the licences",
                Self::help_menu,
            ),
        ];
        ui.scope(|ui| {
            ui.visuals_mut().widgets.inactive.weak_bg_fill = egui::Color32::TRANSPARENT;
            ui.spacing_mut().item_spacing.x = 0.0;
            for (name, tip, contents) in menus {
                let menu = ui.menu_button(name, |ui| {
                    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                    contents(self, ui, commands);
                });
                menu.response.on_hover_text(tip);
            }
        });
    }

    fn file_menu(&self, ui: &mut Ui, commands: &mut Commands) {
        let modifier = with_command_key(ui, "Ctrl");
        ui.menu_button("New", |ui| {
            for (template, name, tip) in Template::ALL {
                if button(ui, name, tip) {
                    commands.push(Command::Request(Action::New(template)));
                }
            }
        });
        let mut ask = |ui: &mut Ui, purpose, browse, label, keys: &str, tip| {
            if item(ui, label, keys, tip) {
                commands.push(Command::AskForFile(FileQuestion::new(purpose, browse)));
            }
        };
        ask(
            ui,
            Purpose::Open,
            true,
            "Open…",
            &format!("{modifier}+O"),
            "A case, a saved run, a Gmsh mesh or a lesson. Dropping one on the window works too",
        );
        let (label, keys, tip) = match IS_PAGE {
            true => (
                "Open a link…",
                String::new(),
                "Paste a link to a case or a lesson",
            ),
            false => (
                "Open by path…",
                format!("{modifier}+L"),
                "Type or paste the path of a file, or a link",
            ),
        };
        ask(ui, Purpose::Open, false, label, &keys, tip);
        if !IS_PAGE {
            self.recent_menu(ui, commands);
        }
        ui.separator();
        for (label, keys, tip, command) in [
            (
                "Edit shape",
                "E".into(),
                "Drag the shape, and watch the flow follow",
                Command::Sketch(SketchCommand::Open(true)),
            ),
            (
                "Undo edit",
                format!("{modifier}+Z"),
                "Of the shape, a parameter, a condition or your marks",
                Command::Travel(false),
            ),
            (
                "Redo edit",
                format!("{modifier}+Shift+Z"),
                "What was last undone",
                Command::Travel(true),
            ),
        ] {
            if item(ui, label, &keys, tip) {
                commands.push(command);
            }
        }
        ui.separator();
        if item(
            ui,
            "Save case",
            &format!("{modifier}+S"),
            "Write the problem and the current settings as a case file",
        ) {
            commands.push(Command::SaveCase(None));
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
                "Every level for ParaView, the convergence history, and the stress along the boundaries",
            ),
        ] {
            if button(ui, label, tip) {
                commands.push(Command::AskForFile(FileQuestion::new(purpose, browse)));
            }
        }
        if button(
            ui,
            "Copy link",
            "A link that holds this whole case or lesson, with its settings and its view",
        ) {
            commands.push(Command::CopyLink);
        }
        if button(
            ui,
            "Copy command line",
            "The command that computes this run, up to the current level",
        ) {
            commands.push(Command::CopyCommandLine);
        }
        if !IS_PAGE {
            ui.separator();
            if item(ui, "Quit", &format!("{modifier}+Q"), "Close the window") {
                commands.push(Command::Request(Action::Quit));
            }
        }
    }

    fn recent_menu(&self, ui: &mut Ui, commands: &mut Commands) {
        let recent = &self.preferences.recent;
        ui.add_enabled_ui(!recent.is_empty(), |ui| {
            ui.menu_button("Open recent", |ui| {
                for path in recent {
                    let name = path.file_name().unwrap_or_default().to_string_lossy();
                    if button(ui, &name, &path.to_string_lossy()) {
                        commands.push(Command::Request(Action::Open(path.clone())));
                    }
                }
            })
        });
    }

    fn cases_menu(&self, ui: &mut Ui, commands: &mut Commands) {
        super::gallery::show(ui, commands);
    }

    fn lessons_menu(&self, ui: &mut Ui, commands: &mut Commands) {
        for ((name, text), number) in LESSONS.into_iter().zip(1..) {
            if button(
                ui,
                &format!("{number}. {}", heading(text, "title")),
                "Start this lesson; the sliders stay live",
            ) {
                match Lesson::parse(name, text, Path::new("")) {
                    Ok(lesson) => {
                        commands.push(Command::Request(Action::Teach(Arc::new(lesson), 0)))
                    }
                    Err(error) => {
                        commands.push(Command::Notify(Severity::Error, error.to_string()))
                    }
                }
            }
        }
        ui.separator();
        if button(
            ui,
            "Open a lesson file…",
            "Write your own: `stokescope lessons loop` prints one to start from",
        ) {
            commands.push(Command::AskForFile(FileQuestion::new(Purpose::Open, true)));
        }
    }

    fn window_menu(&self, ui: &mut Ui, commands: &mut Commands) {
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
            if ui
                .radio(current == theme, label)
                .on_hover_text(tip)
                .clicked()
            {
                ui.ctx().set_theme(theme);
            }
        }
        ui.separator();
        let mut sidebar = self.preferences.sidebar;
        if checkbox(
            ui,
            &mut sidebar,
            "Side panel",
            "The plots and the further settings",
        ) {
            commands.push(Command::ShowSidebar(sidebar));
        }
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
            commands.push(Command::Present(!self.presenting));
        }
    }

    fn help_menu(&self, ui: &mut Ui, commands: &mut Commands) {
        if item(
            ui,
            "Keys and mouse",
            "F1",
            "Everything can be done from the keyboard",
        ) {
            commands.push(Command::ShowHelp(true));
        }
        if button(ui, "Licences", "Of this program, its fonts and its crates") {
            commands.push(Command::ShowLicences(true));
        }
        ui.weak(concat!("stokescope ", env!("CARGO_PKG_VERSION")));
    }
}
