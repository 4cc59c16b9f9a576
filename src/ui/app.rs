//! The window as a whole: who is handed what, and in which order.

use super::commands::{Command, Commands, Executor};
use super::model::Model;
use super::model::notices::Severity;
use super::model::preferences::Preferences;
use super::pacing::Pacing;
use super::panels::bars::dye_bar::DyeBar;
use super::panels::bars::header::Header;
use super::panels::bars::notices::NoticeList;
use super::panels::bars::sketch_bar::SketchBar;
use super::panels::bars::{hand_bar, release_bar};
use super::panels::dialogs::Dialogs;
use super::panels::keys::Keys;
use super::panels::menu::Menus;
use super::panels::profile::ProfilePlot;
use super::panels::sidebar::Sidebar;
use super::panels::sliders::Sliders;
use super::panels::teaching::lesson::LessonCard;
use super::panels::teaching::phases::Phases;
use super::panels::teaching::slide::{Drawer, Slide, Zoom};
use super::panels::timeline::Timeline;
use super::viewport::Viewport;
use super::viewport::diagram::DiagramView;
use crate::adapt::Settings;
use crate::case::sharing::lesson::Lesson;
use crate::case::sharing::link::Link;
use crate::io::Opened;
use crate::platform;
use crate::post::fields::quantity::Quantity;
use crate::render::gpu::Gpu;
use crate::render::theme;
use crate::render::theme::Palette;
use crate::worker::Wake;
use egui::{Align, Context, Layout, Ui};
use std::sync::Arc;

/// What the window opens with.
#[derive(Clone)]
pub(crate) struct Start {
    pub opened: Opened,
    pub settings: Settings,
    pub lesson: Option<Lesson>,
    /// The link that the case or the lesson came in.
    pub link: Option<Link>,
    /// Why this is not what was asked for.
    pub failure: Option<String>,
}

/// The side panel's width: in points, and at most as a fraction of the window.
const SIDEBAR_LEAST: f32 = 290.0;
const SIDEBAR_USUAL: f32 = 320.0;
const SIDEBAR_MOST: f32 = 0.45;

pub(crate) struct App {
    gpu: Gpu,
    model: Model,
    commands: Commands,
    executor: Executor,
    keys: Keys,
    sliders: Sliders,
    sidebar: Sidebar,
    viewport: Viewport,
    dialogs: Dialogs,
    drawer: Drawer,
    zoom: Zoom,
    title: String,
}

impl App {
    pub fn new(context: &Context, gpu: Gpu, preferences: Preferences, start: Start) -> Self {
        theme::install(context);
        context.add_plugin(Pacing::default());
        // The window may have been closed in the middle of a talk.
        context.set_zoom_factor(1.0);
        platform::window::fill_screen(context, false);
        let wake: Wake = Arc::new({
            let context = context.clone();
            move || context.request_repaint()
        });
        let mut app = Self {
            executor: Executor::new(context, gpu.clone()),
            viewport: Viewport::new(gpu.clone(), &wake),
            gpu,
            model: Model::new(wake, preferences, start.opened, start.settings),
            commands: Commands::new(),
            keys: Keys::default(),
            sliders: Sliders::default(),
            sidebar: Sidebar::default(),
            dialogs: Dialogs::default(),
            drawer: Drawer::default(),
            zoom: Zoom::default(),
            title: String::new(),
        };
        app.carry_out(Command::Begin(start.lesson, start.link.map(Box::new)));
        if let Some(failure) = start.failure {
            app.carry_out(Command::Notify(Severity::Error, failure));
        }
        app
    }

    /// Copies unsaved edits to this folder as they are made, and offers those that a crash has left there.
    pub fn keep_edits_in(&mut self, folder: std::path::PathBuf) {
        self.executor.keep_edits_in(folder, &mut self.model);
    }

    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn viewport(&self) -> &Viewport {
        &self.viewport
    }

    pub fn sliders(&self) -> &Sliders {
        &self.sliders
    }

    #[cfg(test)]
    pub fn sidebar(&self) -> &Sidebar {
        &self.sidebar
    }

    #[cfg(test)]
    pub fn do_without_browser(&mut self) {
        self.dialogs = Dialogs::without_browser();
    }

    /// Whether nothing is being loaded, solved, played, drawn or written.
    pub fn is_idle(&self) -> bool {
        self.model.session.is_idle()
            && !self.model.document.is_busy()
            && self.model.dyeing.is_idle()
            && self
                .model
                .released
                .iter()
                .all(|released| released.is_idle())
            && self
                .model
                .sweep
                .iter()
                .all(|sweep| sweep.plotted.pending == 0)
            && self.viewport.stages().is_settled()
            && self.executor.is_idle()
    }

    pub fn carry_out(&mut self, command: Command) {
        self.executor
            .carry_out(command, &mut self.model, self.viewport.lens());
    }

    /// A lesson chooses its own views, which are not the user's preference.
    pub fn store_preferences(&mut self, storage: &mut dyn eframe::Storage) {
        if self.model.teaching.is_none() {
            self.model.preferences.fields = self.model.arrangement.names();
        }
        self.model.preferences.store(storage);
    }

    /// Waits for the files that are being written.
    pub fn finish(&mut self) {
        self.executor.finish();
    }

    /// Called after each panel, so that the next one already shows the effect.
    fn obey(&mut self) {
        for command in std::mem::take(&mut self.commands) {
            self.carry_out(command);
        }
    }

    /// One frame: keys, news from the threads, then each panel.
    pub fn show(&mut self, ui: &mut Ui) {
        self.keys
            .read(ui.ctx(), &mut self.commands, &self.model, &self.viewport);
        self.obey();
        self.executor.receive(&mut self.model);
        self.viewport.receive(&mut self.commands);
        self.obey();
        self.update_title(ui.ctx());
        self.model.next_frame();

        self.zoom.follow(ui.ctx(), self.model.presenting);
        if self.model.presenting {
            self.slide(ui);
        } else {
            self.workbench(ui);
        }
        self.floating_profile(ui);

        let model = &self.model;
        self.dialogs.show(
            ui.ctx(),
            &mut self.commands,
            &model.questions,
            &model.session.current.case,
            &model.wake,
        );
        self.obey();
        self.executor.back_up(&mut self.model);
    }

    fn workbench(&mut self, ui: &mut Ui) {
        let bar =
            egui::Frame::side_top_panel(ui.style()).inner_margin(egui::Margin::symmetric(8, 5));
        self.top_bar(ui, bar);
        self.bottom_bars(ui, bar);
        self.side_panel(ui, bar);
        egui::CentralPanel::no_frame()
            .frame(paper(ui).inner_margin(6))
            .show(ui, |ui| {
                self.above_views(ui);
                self.views(ui);
            });
    }

    /// The views, the caption and the sliders. All else lies over them, so nothing moves them.
    fn slide(&mut self, ui: &mut Ui) {
        let model = &self.model;
        let commands = &mut self.commands;
        let scene = self.viewport.stages().scene();
        let track = &model.session.current;
        let slide = Slide {
            case: &track.case,
            teaching: model.teaching.as_ref(),
            phase: model.session.playback.phase,
            scene,
            preview: model.view.preview,
            number: model.plot.number,
        };
        let strip = paper(ui).inner_margin(egui::Margin::symmetric(14, 3));
        egui::Panel::bottom("slide")
            .frame(strip)
            .show_separator_line(false)
            .show(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                if model.is_marking() {
                    task_bars(ui, commands, model);
                }
                slide.show_caption(ui);
                ui.horizontal(|ui| {
                    let half = egui::vec2(ui.available_width() / 2.0, ui.available_height());
                    ui.allocate_ui(half, |ui| {
                        self.sliders
                            .show(ui, commands, &track.settings, model.hover.held_theta)
                    });
                    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                        slide.show_place(ui)
                    });
                });
            });
        self.drawer.show(ui.ctx(), |ui| {
            ui.horizontal(|ui| {
                Menus {
                    preferences: &model.preferences,
                    presenting: true,
                }
                .show(ui, commands);
                header(ui, commands, model, &self.viewport);
            });
            Timeline {
                session: &model.session,
                is_outdated: model.document.error.is_some(),
                scene: self.viewport.stages().scene(),
            }
            .show(ui, commands);
            if let Some(teaching) = &model.teaching {
                LessonCard { teaching }.show_heading(ui, commands);
            }
            if !model.is_marking() {
                task_bars(ui, commands, model);
            }
        });
        floating_notices(ui, commands, model);
        self.obey();
        egui::CentralPanel::no_frame()
            .frame(paper(ui).inner_margin(4))
            .show(ui, |ui| self.views(ui));
    }

    fn floating_profile(&mut self, ui: &Ui) {
        let model = &self.model;
        let in_sidebar = model.preferences.sidebar && !model.presenting;
        if model.profile.is_some()
            && !in_sidebar
            && !model.shown_quantities().contains(&Quantity::Profile)
        {
            let diagram = &DiagramView::new(model, self.viewport.stages());
            ProfilePlot { diagram }.show_floating(ui, &mut self.commands);
            self.obey();
        }
    }

    fn top_bar(&mut self, ui: &mut Ui, bar: egui::Frame) {
        let model = &self.model;
        let menus = Menus {
            preferences: &model.preferences,
            presenting: model.presenting,
        };
        let settings = &model.session.current.settings;
        egui::Panel::top("top").frame(bar).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                menus.show(ui, &mut self.commands);
                self.sliders
                    .show(ui, &mut self.commands, settings, model.hover.held_theta);
            })
        });
        self.obey();
    }

    fn bottom_bars(&mut self, ui: &mut Ui, bar: egui::Frame) {
        let timeline = Timeline {
            session: &self.model.session,
            is_outdated: self.model.document.error.is_some(),
            scene: self.viewport.stages().scene(),
        };
        egui::Panel::bottom("timeline")
            .frame(bar)
            .show(ui, |ui| timeline.show(ui, &mut self.commands));
        self.obey();
        if let Some(teaching) = &self.model.teaching {
            let card = LessonCard { teaching };
            egui::Panel::bottom("lesson")
                .frame(bar.inner_margin(10))
                .show(ui, |ui| card.show(ui, &mut self.commands));
            self.obey();
        }
    }

    fn side_panel(&mut self, ui: &mut Ui, bar: egui::Frame) {
        if !self.model.preferences.sidebar {
            return;
        }
        let widest = (SIDEBAR_MOST * ui.available_width()).max(SIDEBAR_LEAST);
        let stages = self.viewport.stages();
        egui::Panel::right("sidebar")
            .frame(bar)
            .default_size(SIDEBAR_USUAL)
            .size_range(SIDEBAR_LEAST..=widest)
            .show(ui, |ui| {
                self.sidebar
                    .show(ui, &mut self.commands, &self.model, stages)
            });
        self.obey();
    }

    fn above_views(&mut self, ui: &mut Ui) {
        let model = &self.model;
        let commands = &mut self.commands;
        let stages = self.viewport.stages();
        ui.horizontal(|ui| header(ui, commands, model, &self.viewport));
        if let Some(sketching) = &model.sketching {
            let document = &model.document;
            SketchBar {
                sketching,
                document,
            }
            .show(ui, commands);
            // They lie over the view, so that the shape stays where the pointer expects it.
            floating_notices(ui, commands, model);
        } else {
            notices(model).show(ui, commands);
        }
        task_bars(ui, commands, model);
        if let Some(phase) = model.session.playback.phase
            && let Some(scene) = stages.scene()
        {
            let preview = model.view.preview;
            Phases {
                phase,
                scene,
                preview,
            }
            .show(ui, commands);
        }
        self.obey();
    }

    fn views(&mut self, ui: &mut Ui) {
        // Input comes first, so that this frame already shows its effect.
        let Some(placement) = self.viewport.interact(ui, &mut self.commands, &self.model) else {
            return;
        };
        self.obey();
        self.model.settle_view();
        self.viewport
            .paint(ui, &mut self.commands, &self.model, placement);
        self.obey();
    }

    fn update_title(&mut self, context: &Context) {
        let edited = if self.model.document.edited {
            " (edited)"
        } else {
            ""
        };
        let name = &self.model.session.current.case.title;
        let title = format!("{name}{edited} – stokescope");
        if title != self.title {
            let printable = crate::files::text::printable(&title);
            platform::window::set_title(context, printable, self.model.document.edited);
            self.title = title;
        }
    }
}

/// The controls for marking by hand, for released bodies and for the dye, while those go on.
fn task_bars(ui: &mut Ui, commands: &mut Commands, model: &Model) {
    if model.is_marking() {
        hand_bar::show(ui, commands, &model.session);
    }
    if let Some(released) = &model.released {
        release_bar::show(ui, commands, released);
    } else if let Some((_, level)) = &model.session.shown
        && model.shown_quantities().contains(&Quantity::Dye)
    {
        DyeBar {
            dyeing: &model.dyeing,
            level,
        }
        .show(ui, commands);
    }
}

fn paper(ui: &Ui) -> egui::Frame {
    egui::Frame::NONE.fill(Palette::of(ui.ctx()).paper)
}

fn header(ui: &mut Ui, commands: &mut Commands, model: &Model, viewport: &Viewport) {
    let header = Header {
        session: &model.session,
        view: &model.view,
        scene: viewport.stages().scene(),
        tool: model.tool,
        is_sketching: model.sketching.is_some(),
        is_released: model.released.is_some(),
    };
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        header.show(ui, commands)
    });
}

fn floating_notices(ui: &Ui, commands: &mut Commands, model: &Model) {
    let over_views = ui
        .available_rect_before_wrap()
        .shrink2(egui::vec2(120.0, 32.0));
    egui::Area::new(egui::Id::unique("notices"))
        .fixed_pos(over_views.min)
        .show(ui.ctx(), |ui| {
            ui.set_max_width(over_views.width());
            notices(model).show(ui, commands);
        });
}

fn notices(model: &Model) -> NoticeList<'_> {
    NoticeList {
        failure: model.session.current.failure.as_deref(),
        notices: &model.notices,
    }
}
