//! Carrying commands out.

use super::Command;
use super::command_line::command_line;
use super::focus::{aim, refine_here};
use super::opening::{
    open, perform, request, save_case_as, save_case_then, start_lesson, update_document,
};
use super::output::Exports;
use super::recovery::{Keeper, discard};
use super::sketch;
use super::{dye, hand, link, release};
use crate::adapt::Settings;
use crate::case::sharing::lesson::Phase;
use crate::platform;
use crate::post::fields::quantity::Quantity;
use crate::render::camera::Lens;
use crate::render::export::check_size;
use crate::render::gpu::Gpu;
use crate::render::view::View;
use crate::ui::model::dyeing::FRAMES_A_SECOND;

use crate::ui::model::backup::Orphan;

use crate::ui::model::notices::Severity;
use crate::ui::model::questions::{FileQuestion, Purpose};
use crate::ui::model::{Model, Tool};
use egui::Context;
use std::path::PathBuf;
use std::sync::Arc;

const PRESENTATION_THICKNESS: f32 = 1.15;

pub(crate) struct Executor {
    context: Context,
    exports: Exports,
    keeper: Option<Keeper>,
}

impl Executor {
    pub fn new(context: &Context, gpu: Gpu) -> Self {
        Self {
            context: context.clone(),
            exports: Exports::new(gpu),
            keeper: None,
        }
    }

    pub fn keep_edits_in(&mut self, folder: PathBuf, model: &mut Model) {
        model.questions.orphans = Orphan::all_in(&folder).into_iter().map(Arc::new).collect();
        self.keeper = Some(Keeper::new(folder));
    }

    /// Brings the copy of the unsaved edits up to date.
    pub fn back_up(&mut self, model: &mut Model) {
        if let Some(keeper) = &mut self.keeper {
            keeper.follow(model);
        }
    }

    /// `lens` is that of the first view, as last drawn.
    pub fn carry_out(&mut self, command: Command, model: &mut Model, lens: Option<Lens>) {
        let context = &self.context;
        match command {
            Command::Step(forward) => model.session.playback.step(&model.session.current, forward),
            Command::GoTo(level) => model.session.go_to(level),
            Command::FollowToEnd => model.session.playback.follow_to_end(),
            Command::TogglePlaying => model
                .session
                .playback
                .toggle_playing(&model.session.current),
            Command::TogglePhases => {
                let phase = model.session.playback.phase.xor(Some(Phase::Solve));
                model
                    .session
                    .playback
                    .show_phase(&model.session.current, phase);
            }
            Command::ShowPhase(phase) => model
                .session
                .playback
                .show_phase(&model.session.current, Some(phase)),

            Command::ChangeSettings(settings) => model.change_settings(settings),
            Command::SetGoal(target) => model.set_goal(target),
            Command::ApplyFromHere(from_here) => model.from_here = from_here,
            Command::PreviewTheta(theta) => model.view.preview = Some(theta),
            Command::SetTheta(theta) => model.change_settings(Settings {
                theta,
                ..model.session.current.settings.clone()
            }),
            Command::HoldSlider(held) => model.session.hold_slider(held),
            Command::PreviewFocus => model.view.aim = lens.map(|lens| aim(model, &lens)),
            Command::RefineHere => {
                if let Some(lens) = &lens {
                    refine_here(model, lens);
                }
            }
            Command::Hand(command) => hand::carry_out(command, model),
            Command::Travel(forward) => {
                if model.sketching.is_some() || !hand::travel(model, forward) {
                    model
                        .document
                        .travel(forward, context.input(|input| input.time));
                    model.follow_text();
                }
                context.request_repaint();
            }
            Command::StopRun => {
                if let Some(job) = &mut model.session.current.job {
                    job.cancel();
                }
            }
            Command::ContinueRun => model.session.continue_run(),
            Command::DismissFailure => model.session.current.failure = None,
            Command::AddUniformRun => model.session.add_uniform_run(),
            Command::Compare(id) => model.session.compared = id,
            Command::TogglePinned(id) => model.session.toggle_pinned(id),
            Command::Forget(id) => model.session.forget(id),
            Command::ReturnTo { id, level } => {
                model.return_to(id, level, context.input(|input| input.time))
            }

            Command::SetView(view) => model.view = *view,
            Command::SetCamera(camera) => model.view.camera = camera,
            Command::HoldStill(ranges, domain) => {
                model.view.stills = Some(ranges);
                model.view.camera.frame.get_or_insert(domain);
            }
            Command::LookAt(None) => {
                (model.view.camera.target, model.view.camera.part) = (None, None)
            }
            Command::LookAt(target) => model.view.camera.target = target,
            Command::Orbit(drag) => model.view.camera.orbit(drag),
            Command::ShiftPlane(distance) => model.shift_plane(distance),
            Command::TurnPlane(normal) => {
                if let Some(plane) = &mut model.view.plane {
                    plane.normal = normal;
                }
            }
            Command::Seed(point) => {
                model.view.seeds.extend(point);
                model.view.streamlines = true;
            }
            Command::Dye(command) => {
                dye::carry_out(command, model);
                context.request_repaint();
            }
            Command::Release(command) => {
                release::carry_out(command, model);
                context.request_repaint();
            }
            Command::ResetViews => {
                model.reset_views();
                model.profile = None;
                model.view = View {
                    thickness: model.view.thickness,
                    ..View::default()
                };
            }
            Command::ShowQuantity(index, quantity) => {
                model.arrangement.quantities[index] = quantity
            }
            Command::ToggleEnlarged(index) => {
                model.arrangement.toggle_enlarged(index);
                model.session.playback.phase = None;
            }
            Command::SetTool(tool) => model.tool = tool,
            Command::SetProfile(profile) => model.profile = profile,
            Command::SetPlot(options) => model.plot = options,
            Command::PlotNumber(target) => {
                model.plot.number = Some(target);
                if model.sweep.is_none() {
                    model.bring_into_view(Quantity::BoundaryNumber);
                }
            }
            Command::PlotWallStress(boundary) => {
                model.plot.boundary = Some(boundary);
                model.bring_into_view(Quantity::WallStress);
            }
            Command::PlotSweep(parameter) => {
                model.plot.parameter = parameter;
                model.sweep.take_if(|sweep| sweep.was_stopped());
                model.bring_into_view(Quantity::Sweep);
            }
            Command::StopSweep => model.sweep.iter_mut().for_each(|sweep| sweep.stop()),
            Command::SetTheory(formula) => model.theory = formula,
            Command::CopyText(text) => platform::window::copy(context, text),
            Command::HoverCell(cell) => model.hover.found_cell = Some(cell),
            Command::HighlightBoundary(index) => model.view.boundary = Some(index),

            Command::EditDraft(draft) => {
                model
                    .document
                    .edit(*draft, context.input(|input| input.time));
                context.request_repaint();
            }
            Command::Sketch(command) => {
                let scale = lens.map_or(1.0, |lens| lens.scale);
                sketch::carry_out(command, model, scale, context.input(|input| input.time));
                context.request_repaint();
            }
            Command::Request(action) => request(model, context, action),
            Command::Perform(action) => perform(model, context, action),
            Command::SaveCase(then) => save_case_then(model, context, then),
            Command::AskForFile(question) => model.questions.file = Some(Arc::new(question)),
            Command::UseFile {
                question,
                path,
                size,
            } => self.use_file(model, &question, path, size, lens),
            Command::CloseFileQuestion => model.questions.file = None,
            Command::CloseUnsavedQuestion => model.questions.unsaved = None,
            Command::DiscardOrphan(orphan) => discard(model, &orphan),
            Command::CloseOrphans => model.questions.orphans.clear(),
            Command::CopyCommandLine => self.copy_command_line(model),
            Command::CopyLink => link::copy(model, context),
            Command::Begin(Some(lesson), link) => {
                start_lesson(model, context, lesson, link.map(|link| *link))
            }
            Command::Begin(None, Some(link)) => link::follow(model, context, &link),
            Command::Begin(None, None) => {}

            Command::TurnPage(forward) => {
                if let Some(teaching) = &model.teaching
                    && let Some(action) = teaching.neighbour(forward)
                {
                    request(model, context, action);
                }
            }
            Command::CloseLesson => model.close_lesson(),
            Command::Present(presenting) => self.set_presenting(model, presenting),
            Command::Escape => self.escape(model),
            Command::ShowSidebar(shown) => model.preferences.sidebar = shown,
            Command::ShowTab(tab) => model.preferences.tab = tab,
            Command::ShowHelp(shown) => model.questions.help = shown,
            Command::ShowLicences(shown) => model.questions.licences = shown,
            Command::SetPace(pace) => model.preferences.levels_a_second = pace,
            Command::Notify(severity, text) => model.notices.add(severity, text),
            Command::DismissNotice(text) => model.notices.dismiss(&text),
        }
    }

    /// Takes in the news from the threads, and moves playback on.
    pub fn receive(&mut self, model: &mut Model) {
        update_document(model, &self.context);
        model.follow_text();
        let now = self.context.input(|input| input.time);
        if let Some(wait) = model.session.update(now, model.preferences.levels_a_second) {
            self.context.request_repaint_after_secs(wait as f32);
        }
        model.follow_sweep();
        if let Some(teaching) = &mut model.teaching {
            let case = Some(&model.session.current.case).filter(|_| !model.document.edited);
            teaching.look_ahead(&model.wake, case, model.session.is_idle());
        }
        model.follow_bodies(now);
        model.follow_dye(now);
        if !model.dyeing.is_idle() || model.released.iter().any(|released| !released.is_idle()) {
            self.context
                .request_repaint_after_secs(1.0 / FRAMES_A_SECOND as f32);
        }
        self.exports.report(&mut model.notices);
    }

    pub fn is_idle(&self) -> bool {
        self.exports.is_idle()
    }

    /// A file that is being written gets finished.
    pub fn finish(&mut self) {
        self.exports.finish();
    }

    fn use_file(
        &mut self,
        model: &mut Model,
        question: &FileQuestion,
        path: PathBuf,
        size: [u32; 2],
        lens: Option<Lens>,
    ) {
        match question.purpose {
            Purpose::Open => open(model, &self.context, question, path),
            Purpose::SaveCase => save_case_as(model, &self.context, &path, question.then.clone()),
            Purpose::SaveRun => self.exports.save_run(model, path),
            Purpose::Numbers => self
                .exports
                .export_text(model, path, question.contents.clone()),
            Purpose::Results => self.exports.export_results(model, path),
            Purpose::Picture | Purpose::Animation => {
                let dark = self.context.theme() == egui::Theme::Dark;
                match check_size(size) {
                    Ok(()) => self.exports.export_picture(model, path, size, dark, lens),
                    Err(error) => model.notices.add(Severity::Error, error),
                }
            }
        }
    }

    fn copy_command_line(&self, model: &mut Model) {
        let (line, caveat) = command_line(model);
        let note = match caveat {
            Some(caveat) => format!("Copied: {line}\n{caveat}"),
            None => format!("Copied: {line}"),
        };
        model.notices.add(Severity::Note, note);
        platform::window::copy(&self.context, line);
    }

    fn escape(&self, model: &mut Model) {
        if let Some(sketching) = &model.sketching {
            sketch::carry_out(sketch::escape(sketching), model, 1.0, 0.0);
        } else if model.arrangement.enlarged.is_some() {
            model.arrangement.enlarged = None;
        } else if model.tool != Tool::Move {
            model.tool = Tool::Move;
        } else {
            self.set_presenting(model, false);
        }
    }

    fn set_presenting(&self, model: &mut Model, presenting: bool) {
        if presenting && !model.session.blank {
            model.stop_sketching();
        }
        if std::mem::replace(&mut model.presenting, presenting) != presenting {
            platform::window::fill_screen(&self.context, presenting);
            model.view.thickness = if presenting {
                PRESENTATION_THICKNESS
            } else {
                1.0
            };
        }
    }
}
