//! The window's state. Each panel adds its own methods, in its own file.

use super::document::Document;
use super::preferences::Preferences;
use super::prompt::Dialogs;
use super::session::Session;
use super::stage::Stage;
use super::state::{Action, Hover, PlotOptions, Profile, Severity, Teaching, Tool};
use crate::adapt::Settings;
use crate::case::lesson::Lesson;
use crate::error::Result;
use crate::io::Opened;
use crate::post::quantity::Quantity;
use crate::post::scene::Scene;
use crate::render::camera::Lens;
use crate::render::figure::Figure;
use crate::render::gpu::Gpu;
use crate::render::theme;
use crate::render::view::View;
use crate::worker::Wake;
use egui::{Context, ViewportCommand};
use std::sync::Arc;
use std::sync::mpsc::Receiver;

/// What the window opens with.
pub(crate) struct Start {
    pub opened: Opened,
    pub settings: Settings,
    pub lesson: Option<Lesson>,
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
    pub title: String,
}

const PRESENTATION_ZOOM: f32 = 1.4;

impl App {
    pub fn new(context: &Context, gpu: Gpu, preferences: Preferences, start: Start) -> Self {
        theme::install(context);
        // The window may have been closed in the middle of a talk.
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
        start
            .lesson
            .into_iter()
            .for_each(|lesson| app.request(Action::Teach(Arc::new(lesson), 0)));
        app
    }

    pub fn notify(&mut self, severity: Severity, text: impl ToString) {
        let text = text.to_string();
        self.notices
            .retain(|notice| notice.0 != Severity::Note && notice.1 != text);
        self.notices.push((severity, text));
        self.notices.drain(..self.notices.len().saturating_sub(3));
    }

    /// Starts a new run if these are not the settings of the current one.
    pub fn change_settings(&mut self, settings: Settings) {
        let Settings {
            galerkin, element, ..
        } = self.session.current.settings;
        if settings == self.session.current.settings {
            return;
        }
        if let Err(error) = settings.check(self.session.current.case.mesh.dim) {
            return self.notify(Severity::Error, error);
        }
        let (old, switched) = (
            self.session.current.settings.clone(),
            settings.galerkin != galerkin && !element.is_discontinuous(),
        );
        // Plain Galerkin keeps its stable twin beside it as the sliders move.
        let twinned = self.session.compared_track().is_some_and(|other| {
            other.settings
                == Settings {
                    galerkin: false,
                    ..old
                }
        });
        self.session.restart(
            self.session.current.case.clone(),
            settings.clone(),
            self.from_here,
        );
        if switched || (twinned && galerkin) {
            let wanted = settings.galerkin && !settings.element.is_discontinuous();
            self.session.compared = wanted.then(|| {
                self.session.add_run(Settings {
                    galerkin: false,
                    ..settings
                })
            });
        }
    }

    pub fn set_presenting(&mut self, presenting: bool) {
        if std::mem::replace(&mut self.presenting, presenting) != presenting {
            let factor = if presenting {
                PRESENTATION_ZOOM
            } else {
                1.0 / PRESENTATION_ZOOM
            };
            self.context
                .set_zoom_factor(self.context.zoom_factor() * factor);
            self.context
                .send_viewport_cmd(ViewportCommand::Fullscreen(presenting));
            self.view.thickness = if presenting { 1.45 } else { 1.0 };
        }
    }

    /// What is on show: of the current run, then of the one beside it.
    pub fn scenes(&self) -> impl Iterator<Item = &Arc<Scene>> {
        [&self.stage]
            .into_iter()
            .chain(&self.second_stage)
            .filter_map(Stage::scene)
    }

    /// Whether nothing is being loaded, solved, played, drawn or written.
    pub fn is_idle(&self) -> bool {
        let session = &self.session;
        let solving = session
            .earlier
            .iter()
            .chain([&session.current])
            .any(|track| track.job.is_some());
        let drawn = self
            .second_stage
            .iter()
            .chain([&self.stage])
            .all(Stage::is_settled);
        drawn
            && !solving
            && !session.playing
            && session.catch_up.is_none()
            && !self.document.is_busy()
            && self.exports.is_empty()
    }
}
