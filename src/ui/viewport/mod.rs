//! The linked views in the middle of the window.

mod annotations;
mod controls;
mod readout;
mod warning;

pub(crate) mod pointer;
pub(crate) mod stage;

use super::commands::{Command, Commands};
use super::model::notices::Severity;
use super::model::{Model, Tool};
use crate::adapt::Level;
use crate::post::quantity::Quantity;
use crate::render::camera::Lens;
use crate::render::export::Subject;
use crate::render::figure::Figure;
use crate::render::gpu::Gpu;
use crate::render::layout::{Slot, slots};
use crate::render::pane::panes;
use crate::worker::Wake;
use annotations::Annotations;
use controls::pane_controls_ui;
use egui::{Rect, Response, Sense, Ui};
use pointer::steer;
use stage::Stages;
use warning::warning_ui;

/// Frames a second while tracer particles move.
const PARTICLE_RATE: f32 = 40.0;

/// Where the views stand in this frame, and what the pointer does in each.
pub(crate) struct Placement {
    subjects: Vec<Subject>,
    /// How many runs stand side by side.
    sides: usize,
    slots: Vec<Slot>,
    responses: Vec<Response>,
    quantities: Vec<Quantity>,
    /// The first view, once all that is asked for has arrived.
    wanted: Rect,
}

pub(crate) struct Viewport {
    figure: Figure,
    stages: Stages,
    lens: Option<Lens>,
}

impl Viewport {
    pub fn new(gpu: Gpu, wake: &Wake) -> Self {
        Self {
            figure: Figure::new(gpu),
            stages: Stages::new(wake),
            lens: None,
        }
    }

    pub fn stages(&self) -> &Stages {
        &self.stages
    }

    /// Of the first view, as last drawn.
    pub fn lens(&self) -> Option<Lens> {
        self.lens
    }

    pub fn receive(&mut self, commands: &mut Commands) {
        for fault in self.stages.poll() {
            commands.push(Command::Notify(Severity::Error, fault.to_string()));
        }
    }

    /// Lays the views out and reads the pointer. None while there is no level to show.
    pub fn interact(
        &mut self,
        ui: &mut Ui,
        commands: &mut Commands,
        model: &Model,
    ) -> Option<Placement> {
        let (case, level) = model.session.shown.as_ref()?;
        let subjects = model.session.subjects(case, level);
        warning_ui(ui, &model.session, &subjects);
        let area = ui.available_rect_before_wrap();
        let quantities = model.shown_quantities();
        let lay_out = |sides: usize, level: &Level| {
            slots(
                area,
                quantities.len() * sides,
                sides > 1,
                level.mesh.bounds,
                ui.pixels_per_point(),
            )
        };
        if subjects.len() == 1 {
            self.stages.drop_second();
        }
        let scene = self.stages.scene();
        let sides = 1 + usize::from(self.stages.second_scene().is_some());
        let slots = lay_out(sides, scene.map_or(level, |scene| scene.level()));
        let wanted = lay_out(subjects.len(), level)[0].field;
        let responses: Vec<_> = slots
            .iter()
            .zip(0..)
            .map(|(slot, i)| {
                ui.interact(
                    slot.field,
                    ui.scope_id().with(("field", i)),
                    Sense::CLICK | Sense::DRAG,
                )
            })
            .collect();

        let indices = model.arrangement.shown_indices(&model.session);
        for (i, response) in responses.iter().enumerate() {
            steer(ui, commands, model, scene, response, quantities[i / sides]);
            if response.double_clicked()
                && model.session.phase.is_none()
                && model.tool == Tool::Move
                && let Some(&index) = indices.get(i / sides)
            {
                commands.push(Command::ToggleEnlarged(index));
            }
        }
        Some(Placement {
            subjects,
            sides,
            slots,
            responses,
            quantities,
            wanted,
        })
    }

    /// Asks the threads for what the views need, and draws what they have so far.
    pub fn paint(
        &mut self,
        ui: &mut Ui,
        commands: &mut Commands,
        model: &Model,
        placement: Placement,
    ) {
        let Placement {
            subjects,
            sides,
            slots,
            responses,
            quantities,
            wanted,
        } = placement;
        let view = &model.view;
        // The picture of another case stays as it is until it is replaced.
        if let Some(level) = model.session.shown_of_current_case() {
            let lens = Lens::new(&view.camera, level.mesh.bounds, wanted);
            let mut needed = quantities.clone();
            needed.extend(model.profile.as_ref().map(|profile| profile.quantity));
            self.stages.ask(&subjects, view, &needed, &lens);
            self.lens = Some(lens);
        }

        let shown = self.stages.sides();
        let panes = panes(view, &quantities, &shown);
        let now = ui.input(|input| input.time);
        let titles = self.figure.paint(ui.painter(), view, &panes, &slots, now);
        if view.particles && quantities.contains(&Quantity::Speed) {
            ui.ctx().request_repaint_after_secs(1.0 / PARTICLE_RATE);
        }

        let scenes: Vec<_> = self.stages.scenes().collect();
        let indices = model.arrangement.shown_indices(&model.session);
        let mut annotations = Annotations {
            view,
            profile: model.profile.as_ref(),
            hover: model.hover,
            behind_dialog: model.questions.any_open(),
        };
        for (i, title) in titles.into_iter().enumerate() {
            let side = i % sides;
            annotations.show(
                ui,
                commands,
                &responses[i],
                scenes[side],
                quantities[i / sides],
                side == 0,
            );
            if model.session.phase.is_none()
                && let Some(&index) = indices.get(i / sides)
            {
                pane_controls_ui(ui, commands, model, i, index, title, &slots[i]);
            }
        }
    }
}
