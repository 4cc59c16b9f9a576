//! The window's state, and the order of one frame.

use super::dialogs::Dialogs;
use super::document::{Action, Document};
use super::lesson::Teaching;
use super::plot::PlotOptions;
use super::pointer::{Hover, Tool};
use super::preferences::Preferences;
use super::profile::Profile;
use super::session::Session;
use super::stage::Stage;
use crate::adapt::Settings;
use crate::error::Result;
use crate::io::{Opened, lesson::Lesson};
use crate::post::quantity::Quantity;
use crate::render::{camera::Lens, figure::Figure, gpu::Gpu, theme, view::View};
use crate::worker::Wake;
use egui::{Context, Ui, ViewportCommand};
use std::sync::Arc;
use std::sync::mpsc::Receiver;

/// What the window opens with.
pub(crate) struct Start {
    pub opened: Opened,
    pub settings: Settings,
    pub lesson: Option<Lesson>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Severity {
    Note,
    Warning,
    Error,
}

pub(super) struct App {
    pub context: Context,
    pub wake: Wake,
    pub gpu: Gpu,
    pub figure: Figure,
    pub preferences: Preferences,

    pub session: Session,
    pub document: Document,
    /// Whether new settings apply from the level on show, not from level 0.
    pub from_here: bool,

    pub view: View,
    pub quantities: Vec<Quantity>,
    /// The place in `quantities` of the view that fills the window.
    pub enlarged: Option<usize>,
    /// For the current run, and for the one beside it.
    pub stage: Stage,
    pub second_stage: Option<Stage>,
    /// Of the first view, as last drawn.
    pub lens: Option<Lens>,
    pub tool: Tool,
    pub hover: Hover,
    pub profile: Option<Profile>,
    pub plot: PlotOptions,

    pub teaching: Option<Teaching>,
    pub presenting: bool,
    pub dialogs: Dialogs,
    pub notices: Vec<(Severity, String)>,
    /// Files being written; each reports what it wrote.
    pub exports: Vec<Receiver<Result<String>>>,
    title: String,
}

const PRESENTATION_ZOOM: f32 = 1.4;

impl App {
    pub fn new(context: &Context, gpu: Gpu, preferences: Preferences, start: Start) -> Self {
        theme::install(context);
        // The last session may have ended in the middle of a talk.
        context.set_zoom_factor(1.0);
        context.send_viewport_cmd(ViewportCommand::Fullscreen(false));
        let wake: Wake = Arc::new({
            let context = context.clone();
            move || context.request_repaint()
        });
        let session = Session::new(&wake, start.opened, start.settings);
        let mut app = Self {
            context: context.clone(),
            figure: Figure::new(gpu.clone()),
            document: Document::new(&wake, &session.current.case),
            quantities: preferences.quantities(),
            stage: Stage::new(&wake),
            gpu,
            preferences,
            session,
            wake,
            from_here: false,
            view: View::default(),
            enlarged: None,
            second_stage: None,
            lens: None,
            tool: Tool::Move,
            hover: Hover::default(),
            profile: None,
            plot: PlotOptions::default(),
            teaching: None,
            presenting: false,
            dialogs: Dialogs::default(),
            notices: Vec::new(),
            exports: Vec::new(),
            title: String::new(),
        };
        app.case_opened();
        start.lesson.into_iter().for_each(|lesson| app.request(Action::Teach(Arc::new(lesson), 0)));
        app
    }

    pub fn notify(&mut self, severity: Severity, text: impl ToString) {
        let text = text.to_string();
        self.notices.retain(|notice| notice.0 != Severity::Note && notice.1 != text);
        self.notices.push((severity, text));
        self.notices.drain(..self.notices.len().saturating_sub(3));
    }

    /// Starts a new run if these are not the settings of the current one.
    pub fn change_settings(&mut self, settings: Settings) {
        let Settings { galerkin, element, .. } = self.session.current.settings;
        if settings == self.session.current.settings {
            return;
        }
        if let Err(error) = settings.check(self.session.current.case.mesh.dim) {
            return self.notify(Severity::Error, error);
        }
        let (old, switched) =
            (self.session.current.settings.clone(), settings.galerkin != galerkin && !element.is_discontinuous());
        // Plain Galerkin keeps its stable twin beside it as the sliders move.
        let twinned =
            self.session.compared_track().is_some_and(|other| other.settings == Settings { galerkin: false, ..old });
        self.session.restart(self.session.current.case.clone(), settings.clone(), self.from_here);
        if switched || (twinned && galerkin) {
            let wanted = settings.galerkin && !settings.element.is_discontinuous();
            self.session.compared = wanted.then(|| self.session.add_run(Settings { galerkin: false, ..settings }));
        }
    }

    pub fn set_presenting(&mut self, presenting: bool) {
        if std::mem::replace(&mut self.presenting, presenting) != presenting {
            let factor = if presenting { PRESENTATION_ZOOM } else { 1.0 / PRESENTATION_ZOOM };
            self.context.set_zoom_factor(self.context.zoom_factor() * factor);
            self.context.send_viewport_cmd(ViewportCommand::Fullscreen(presenting));
            self.view.thickness = if presenting { 1.45 } else { 1.0 };
        }
    }

    /// Whether nothing is being loaded, solved, played, drawn or written.
    pub fn is_idle(&self) -> bool {
        let session = &self.session;
        let solving = session.earlier.iter().chain([&session.current]).any(|track| track.job.is_some());
        let drawn = self.second_stage.iter().chain([&self.stage]).all(Stage::is_settled);
        drawn
            && !solving
            && !session.playing
            && session.catch_up.is_none()
            && !self.document.is_busy()
            && self.exports.is_empty()
    }

    fn receive(&mut self) {
        self.update_document();
        if let Some(wait) =
            self.session.update(self.context.input(|input| input.time), self.preferences.levels_a_second)
        {
            self.context.request_repaint_after_secs(wait as f32);
        }
        let mut outcomes: Vec<Result<String>> = Vec::new();
        self.exports.retain(|export| export.try_recv().map(|outcome| outcomes.push(outcome)).is_err());
        outcomes.extend(
            self.second_stage.iter_mut().chain([&mut self.stage]).filter_map(|stage| stage.poll().err()).map(Err),
        );
        for outcome in outcomes {
            match outcome {
                Ok(done) => self.notify(Severity::Note, done),
                Err(error) => self.notify(Severity::Error, error),
            }
        }
        let title = format!(
            "{}{} – stokescope",
            self.session.current.case.title,
            if self.document.edited { " (edited)" } else { "" }
        );
        if title != self.title {
            self.title = title.clone();
            self.context.send_viewport_cmd(ViewportCommand::Title(crate::io::text::printable(&title)));
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        self.keys();
        self.receive();
        (self.view.preview, self.view.boundary) = (None, None);
        self.hover.next_frame();
        let bar = egui::Frame::side_top_panel(ui.style()).inner_margin(egui::Margin::symmetric(8, 5));
        egui::Panel::top("top").frame(bar).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                self.menus_ui(ui);
                self.sliders_ui(ui);
            })
        });
        egui::Panel::bottom("timeline").frame(bar).show(ui, |ui| self.timeline_ui(ui));
        if self.teaching.is_some() {
            egui::Panel::bottom("lesson").frame(bar.inner_margin(10)).show(ui, |ui| self.lesson_ui(ui));
        }
        if self.preferences.sidebar {
            let sizes = 290.0..=(0.45 * ui.available_width()).max(290.0);
            egui::Panel::right("sidebar")
                .frame(bar)
                .default_size(320.0)
                .size_range(sizes)
                .show(ui, |ui| self.sidebar_ui(ui));
        }
        let paper = egui::Frame::NONE.fill(theme::Palette::of(ui.ctx()).paper).inner_margin(6);
        egui::CentralPanel::no_frame().frame(paper).show(ui, |ui| self.views_ui(ui));
        self.dialogs_ui();
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        if self.teaching.is_none() {
            self.preferences.fields =
                self.quantities.iter().map(|quantity| quantity.name()).collect::<Vec<_>>().join(",");
        }
        self.preferences.store(storage);
    }

    fn on_exit(&mut self) {
        // A file that is being written gets finished.
        self.exports.drain(..).for_each(|export| _ = export.recv());
    }
}
