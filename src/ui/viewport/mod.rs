//! The linked views in the middle of the window.

mod annotations;
mod boundary_plots;
mod brush;
mod controls;
mod readout;
mod sketch;
mod warning;

pub(crate) mod diagram;
pub(crate) mod pointer;
pub(crate) mod stage;
pub(crate) mod theta;

use super::commands::{Command, Commands};
use super::model::document::Hold;
use super::model::notices::Severity;
use super::model::preferences::Tab;
use super::model::{Model, Tool};
use crate::adapt::Level;
use crate::post::fields::quantity::Quantity;
use crate::post::scene::Scene;
use crate::render::camera::Lens;
use crate::render::diagram::paint_title;
use crate::render::export::Subject;
use crate::render::figure::Figure;
use crate::render::gpu::Gpu;
use crate::render::layout::{self, Contents, Layout, Slot};
use crate::render::pane::panes;
use crate::render::theme::Palette;
use crate::worker::Wake;
use annotations::Annotations;
use controls::PaneControls;
use diagram::DiagramView;
use egui::{Rect, Response, Sense, Ui};
use pointer::steer;
use sketch::{Overlay, SketchPointer};
use stage::Stages;
use std::sync::Arc;
use warning::warning_ui;

/// Where the views stand in this frame, and what the pointer does in each.
pub(crate) struct Placement {
    subjects: Vec<Subject>,
    /// How many runs stand side by side.
    sides: usize,
    layout: Layout,
    responses: Vec<Response>,
    /// The fields, and then the diagrams, each with its place in the arrangement if it has one.
    fields: Vec<(Quantity, Option<usize>)>,
    diagrams: Vec<(Quantity, Option<usize>)>,
    /// The views, and the place of the first, once all that is asked for has arrived.
    wanted: (Vec<Quantity>, Rect),
}

pub(crate) struct Viewport {
    figure: Figure,
    stages: Stages,
    sketch_pointer: SketchPointer,
    lens: Option<Lens>,
    /// The views of the frame before.
    drawn: Vec<Quantity>,
}

impl Viewport {
    pub fn new(gpu: Gpu, wake: &Wake) -> Self {
        Self {
            figure: Figure::new(gpu),
            stages: Stages::new(wake),
            sketch_pointer: SketchPointer::default(),
            lens: None,
            drawn: Vec::new(),
        }
    }

    pub fn stages(&self) -> &Stages {
        &self.stages
    }

    #[cfg(test)]
    pub fn drawn(&self) -> &[Quantity] {
        &self.drawn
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

    /// The views of before stay until the scene has the wanted ones, so that none is ever blank.
    fn drawable(&mut self, wanted: &[Quantity]) -> Vec<Quantity> {
        let ready = |quantities: &[Quantity]| {
            let has_all = |scene: &Scene| {
                layout::fields(quantities)
                    .iter()
                    .all(|&field| scene.layer(field).is_some())
            };
            self.stages.scenes().all(has_all)
        };
        if ready(wanted) || !ready(&self.drawn) || self.drawn.is_empty() {
            self.drawn = wanted.to_vec();
        }
        self.drawn.clone()
    }

    /// Lays the views out and reads the pointer. None while there is no level to show.
    pub fn interact(
        &mut self,
        ui: &mut Ui,
        commands: &mut Commands,
        model: &Model,
    ) -> Option<Placement> {
        self.sketch_pointer.next_frame();
        if model.session.blank {
            self.sheet(ui, commands, model);
        }
        let (case, level) = model.session.shown.as_ref()?;
        let subjects = model.session.subjects(case, level);
        // While the shape follows the pointer, a warning lies over the views and does not move them.
        if !model.is_reshaping() && !model.is_posing_a_question() {
            warning_ui(ui, &model.session, &subjects);
        }
        let area = ui.available_rect_before_wrap();
        let asked = model.shown_quantities();
        let quantities = self.drawable(&asked);
        let lay_out = |quantities: &[Quantity], sides: usize, level: &Level| {
            let contents = Contents {
                quantities,
                sides,
                domain: level.domain().bounds(),
                is_tiled: level.domain().is_tiled(),
                camera: &model.view.camera,
                pixels_per_point: ui.pixels_per_point(),
            };
            Layout::new(area, contents)
        };
        if subjects.len() == 1 {
            self.stages.drop_second();
        }
        let scene = self.stages.scene();
        let sides = 1 + usize::from(self.stages.second_scene().is_some());
        let layout = lay_out(
            &quantities,
            sides,
            scene.map_or(level, |scene| scene.level()),
        );
        let first_field = lay_out(&asked, subjects.len(), level).first_field();
        let wanted = (asked, first_field);

        // A phase chooses its own views.
        let indices = model.arrangement.shown_indices(&model.session);
        let index_of = |place: usize| {
            indices
                .get(place)
                .copied()
                .filter(|_| model.session.playback.phase.is_none())
        };
        let placed = quantities
            .iter()
            .enumerate()
            .map(|(place, &quantity)| (quantity, index_of(place)));
        let (diagrams, fields): (Vec<_>, Vec<_>) = placed.partition(|view| view.0.is_diagram());

        let mut responses = Vec::new();
        for (i, slot) in layout.pictures.iter().enumerate() {
            let (quantity, index) = fields[i / sides];
            let response = ui.interact(
                slot.field,
                ui.scope_id().with(("field", i)),
                Sense::CLICK | Sense::DRAG,
            );
            if !self.sketch_pointer.steer(ui, commands, model, &response) {
                // Marks and dye belong to the current run.
                let own = scene.filter(|_| i % sides == 0 || !model.paints_on(quantity));
                steer(ui, commands, model, own, &response, quantity);
            }
            if response.double_clicked()
                && model.tool == Tool::Move
                && model.sketching.is_none()
                && !model.paints_on(quantity)
            {
                commands.extend(index.map(Command::ToggleEnlarged));
            }
            responses.push(response);
        }
        for (&(quantity, _), slot) in diagrams.iter().zip(&layout.diagrams) {
            if quantity == Quantity::WallStress && ui.rect_contains_pointer(slot.field) {
                commands.extend(
                    model
                        .diagrams()
                        .boundary(level)
                        .map(Command::HighlightBoundary),
                );
            }
        }
        Some(Placement {
            subjects,
            sides,
            layout,
            responses,
            fields,
            diagrams,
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
            layout,
            responses,
            fields,
            diagrams,
            wanted: (wanted, first_field),
        } = placement;
        let quantities: Vec<Quantity> = fields.iter().map(|field| field.0).collect();
        let slots = &layout.pictures;
        let view = &model.view;
        // The picture of another case stays as it is until it is replaced.
        if let Some(level) = model.session.shown_of_current_case() {
            let lens = Lens::new(&view.camera, level.domain().bounds(), first_field);
            let mut needed = layout::fields(&wanted);
            if model.profile.is_some() || wanted.contains(&Quantity::Profile) {
                needed.push(model.diagrams().profiled());
            }
            let is_first_after_edit = model.session.current.inherited == 1 && level.number == 0;
            if is_first_after_edit || model.released.is_some() || model.document.hold != Hold::Free
            {
                self.stages.ask_in_step(&subjects, view, &needed, &lens);
            } else {
                self.stages.ask(&subjects, view, &needed, &lens);
            }
            self.lens = Some(lens);
        }

        let shown = self.stages.sides();
        let panes = panes(view, &quantities, &shown);

        let titles = self.figure.paint(ui.painter(), view, &panes, slots);

        let scenes: Vec<_> = self.stages.scenes().collect();
        if model.document.hold != Hold::Free
            && view.stills.is_none()
            && let Some(lens) = self.lens
        {
            let still = |&quantity: &Quantity| Some((quantity, view.range(quantity, &scenes)?));
            let ranges = quantities.iter().filter_map(still).collect();
            commands.push(Command::HoldStill(ranges, lens.domain));
        }
        let mut annotations = Annotations {
            view,
            profile: model.profile.as_ref(),
            hover: model.hover,
            behind_dialog: model.questions.any_open(),
        };
        for (i, title) in titles.into_iter().enumerate() {
            let side = i % sides;
            if model.sketching.is_some() && model.tool == Tool::Move {
                self.paint_sketch(
                    ui,
                    commands,
                    model,
                    slots[i].field,
                    Some(scenes[side].level()),
                );
            } else {
                let quantity = quantities[i / sides];
                annotations.show(
                    ui,
                    commands,
                    &responses[i],
                    scenes[side],
                    quantity,
                    side == 0,
                );
            }
            if let Some(index) = fields[i / sides].1 {
                PaneControls {
                    model,
                    number: i,
                    index,
                    title,
                    slot: &slots[i],
                }
                .show(ui, commands);
            }
        }
        // A lesson's new words must not seem to be about the flow of the step before.
        let is_stale = scenes.first().is_some_and(|scene| {
            !model
                .session
                .current
                .levels
                .iter()
                .any(|level| Arc::ptr_eq(&level.mesh, &scene.level().mesh))
        });
        if model.teaching.is_some()
            && model.released.is_none()
            && (is_stale || model.document.loading.is_some())
        {
            for slot in slots {
                ui.painter().rect_filled(
                    slot.field,
                    0.0,
                    Palette::of(ui.ctx()).paper.gamma_multiply(0.7),
                );
            }
        }
        if model.is_reshaping() {
            let options = egui::UiBuilder::new().max_rect(ui.available_rect_before_wrap());
            warning_ui(&mut ui.new_child(options), &model.session, &subjects);
        }
        let shown = diagrams.into_iter().zip(&layout.diagrams);
        for (i, (diagram, slot)) in shown.enumerate() {
            self.paint_diagram(ui, commands, model, diagram, slot, slots.len() + i);
        }
    }

    /// The editor with no flow under it, where its view will be.
    fn sheet(&mut self, ui: &mut Ui, commands: &mut Commands, model: &Model) {
        self.stages.clear();
        let contents = Contents {
            quantities: &[Quantity::Speed],
            sides: 1,
            domain: model.session.current.case.mesh.bounds,
            is_tiled: [false; 2],
            camera: &model.view.camera,
            pixels_per_point: ui.pixels_per_point(),
        };
        let field = Layout::new(ui.available_rect_before_wrap(), contents).first_field();
        let response = ui.interact(
            field,
            ui.scope_id().with(("field", 0)),
            Sense::CLICK | Sense::DRAG,
        );
        if !self.sketch_pointer.steer(ui, commands, model, &response) {
            steer(ui, commands, model, None, &response, Quantity::Speed);
        }
        self.lens = Some(sketch::lens(model, field));
        self.paint_sketch(ui, commands, model, field, None);
    }

    fn paint_sketch(
        &self,
        ui: &Ui,
        commands: &mut Commands,
        model: &Model,
        field: Rect,
        level: Option<&Level>,
    ) {
        if let Some(sketching) = &model.sketching {
            let overlay = Overlay {
                painter: &ui.painter_at(field),
                lens: &sketch::lens(model, field),
                sketching,
                pointer: &self.sketch_pointer,
                level,
                has_failed: model.document.error.is_some(),
            };
            for (number, (label, target)) in overlay.paint().into_iter().enumerate() {
                let response = ui.interact(
                    label.intersect(field),
                    ui.scope_id().with(("force", number)),
                    Sense::CLICK,
                );
                response.widget_info(|| {
                    egui::WidgetInfo::labeled(
                        egui::accesskit::Role::Button,
                        true,
                        format!("Force on hole {}", number + 1),
                    )
                });
                let response = response
                    .on_hover_cursor(egui::CursorIcon::PointingHand)
                    .on_hover_text(
                        "Click to adapt the mesh for this force, and give it an error bar",
                    );
                if response.clicked() {
                    commands.extend([
                        Command::SetGoal(Some(target)),
                        Command::ShowTab(Tab::Results),
                    ]);
                }
            }
        }
    }

    fn paint_diagram(
        &self,
        ui: &mut Ui,
        commands: &mut Commands,
        model: &Model,
        (quantity, index): (Quantity, Option<usize>),
        slot: &Slot,
        number: usize,
    ) {
        let title = paint_title(ui.painter(), slot.title, quantity);
        let diagram = DiagramView::new(model, &self.stages);
        let (response, _) = diagram.show(ui, commands, quantity, slot.field);
        if let Some(index) = index {
            if response.double_clicked() && quantity != Quantity::Marking {
                commands.push(Command::ToggleEnlarged(index));
            }
            PaneControls {
                model,
                number,
                index,
                title,
                slot,
            }
            .show(ui, commands);
        }
        let asked = controls::are_wanted(ui, model, slot) || egui::Popup::is_any_open(ui.ctx());
        if asked {
            let room = slot
                .title
                .with_min_x(title.right() + controls::ROOM_FOR_MENU);
            let row = egui::Layout::left_to_right(egui::Align::Center);
            let options = egui::UiBuilder::new()
                .max_rect(room)
                .layout(row)
                .id_salt(number);
            diagram.options_ui(&mut ui.new_child(options), commands, quantity);
        }
    }
}
