//! The shape's editor in a view: what the pointer does there, and what is drawn over the flow.

mod grip;
mod paint;
mod snap;

use crate::case::sketch::{Edit, NewFigure, Part, Selection};
use crate::geometry::{Bounds, Circle, Point};
use crate::post::surfaces::surface::Plane;
use crate::render::camera::Lens;
use crate::ui::commands::{Command, Commands, SketchCommand};
use crate::ui::model::sketching::{Choices, Pen, Sketching};
use crate::ui::model::{Model, Tool};
use egui::{CursorIcon, PointerButton, Pos2, Rect, Response, Ui};
use grip::Grip;
use snap::{Snap, Snapped};

pub(crate) use paint::Overlay;

/// In points of the screen: the radius of a figure that is dropped in by a click.
const DROPPED: f64 = 30.0;
/// A click so near to a path's end finishes it.
const CLOSING: f64 = 9.0;

pub(crate) fn lens(model: &Model, field: Rect) -> Lens {
    let domain = model.session.current.case.domain().bounds();
    Lens::new(&model.view.camera, domain, field)
}

/// Looks at the whole sketch, with room to drag it outwards, and stays there as it changes.
fn fit(model: &Model, sketching: &Sketching, field: Rect) -> Command {
    const ROOM: f64 = 1.18;
    let mut camera = model.view.camera;
    if let Some(drawn) = sketching.sketch.bounds() {
        let solved = model.session.current.case.domain().bounds();
        camera.frame = Some(Bounds::around([
            drawn.min, drawn.max, solved.min, solved.max,
        ]));
    }
    let whole = Lens::new(&camera, lens(model, field).domain, field);
    camera.target = Some((whole.centre, ROOM * whole.width()));
    Command::SetCamera(camera)
}

/// What the pointer is doing.
#[derive(Default)]
pub(crate) struct SketchPointer {
    /// What is held, and where the button went down.
    held: Option<(Grip, Point)>,
    /// Where the circle or the rectangle that is being drawn began.
    anchor: Option<Point>,
    hovered: Option<Grip>,
    snapped: Option<Snapped>,
    preview: Option<NewFigure>,
}

/// One view, in one frame.
struct Touch<'a> {
    sketching: &'a Sketching,
    response: &'a Response,
    pointer: Point,
    pressed_at: Point,
    snap: Snap,
    commands: &'a mut Commands,
}

impl Touch<'_> {
    fn push(&mut self, command: SketchCommand) {
        self.commands.push(Command::Sketch(command));
    }

    fn choose(&mut self, change: impl FnOnce(&mut Choices)) {
        let mut choices = self.sketching.choices.clone();
        change(&mut choices);
        self.push(SketchCommand::Choose(choices));
    }
}

impl SketchPointer {
    pub fn next_frame(&mut self) {
        self.hovered = None;
        self.snapped = None;
        self.preview = None;
    }

    /// Returns whether it has used the drag, which otherwise moves the camera.
    pub fn steer(
        &mut self,
        ui: &Ui,
        commands: &mut Commands,
        model: &Model,
        response: &Response,
    ) -> bool {
        let Some(sketching) = model.sketching.as_ref().filter(|_| {
            model.tool == Tool::Move
                && (self.held.is_some() || ui.input(|input| input.multi_touch().is_none()))
        }) else {
            return false;
        };
        if model.view.camera.target.is_none() {
            commands.push(fit(model, sketching, response.rect));
        }
        let lens = lens(model, response.rect);
        let floor = Plane {
            point: Point::ZERO,
            normal: Point::Z,
        };
        let pick = |position: Option<Pos2>| Some(lens.pick(position?, floor)?.with_z(0.0));
        let Some(pointer) = pick(response.interact_pointer_pos().or(response.hover_pos())) else {
            return false;
        };
        let snap = Snap {
            scale: lens.scale,
            attracts: sketching.choices.snap && !ui.input(|input| input.modifiers.alt),
            points: self.attracting(sketching),
            lines: Vec::new(),
        };
        let pressed_at = pick(ui.input(|input| input.pointer.press_origin())).unwrap_or(pointer);
        let touch = Touch {
            sketching,
            response,
            pointer,
            pressed_at,
            snap,
            commands,
        };
        match sketching.choices.pen {
            Pen::Select => self.select(touch),
            Pen::Outline | Pen::Channel => self.click_out(touch),
            Pen::Circle | Pen::Rectangle => self.drop_in(touch),
        }
        ui.ctx().set_cursor_icon(match (self.held, self.hovered) {
            _ if sketching.choices.pen != Pen::Select => CursorIcon::Crosshair,
            (Some(_), _) => CursorIcon::Grabbing,
            (None, Some(_)) => CursorIcon::Grab,
            (None, None) => CursorIcon::Default,
        });
        let is_used = self.held.is_some() || self.anchor.is_some();
        if !response.dragged() {
            self.held = None;
            self.anchor = None;
        }
        is_used
    }

    /// The corners and centres, as they were before the drag. What is dragged can come back to its old place.
    fn attracting(&self, sketching: &Sketching) -> Vec<Point> {
        let grabbed = sketching.grabbed.as_ref().filter(|_| self.held.is_some());
        let mut points = sketching.choices.path.clone();
        for figure in &grabbed.unwrap_or(&sketching.sketch).figures {
            match figure.circle {
                Some(circle) => points.push(circle.centre),
                None => points.extend(figure.sides.iter().map(|side| side.from)),
            }
        }
        points
    }

    fn select(&mut self, mut touch: Touch) {
        let Sketching {
            sketch,
            choices,
            grabbed,
            ..
        } = touch.sketching;
        let scale = touch.snap.scale;
        let under = |point| Grip::under(point, sketch, choices.selection, scale);
        if touch.response.drag_started_by(PointerButton::Primary) {
            self.held = under(touch.pressed_at).map(|grip| (grip, touch.pressed_at));
            if let Some((grip, _)) = self.held {
                touch.choose(|choices| choices.selection = Some(grip.selection));
                touch.push(SketchCommand::Grab);
            }
        }
        if let Some((grip, start)) = self.held {
            let origin = grabbed
                .as_ref()
                .filter(|_| !touch.response.drag_started())
                .unwrap_or(sketch);
            if origin.has(grip.selection) {
                let (edit, snapped) = grip.dragged(touch.pointer - start, origin, touch.snap);
                touch
                    .commands
                    .push(Command::Sketch(SketchCommand::Apply(edit)));
                self.snapped = Some(snapped);
            }
            return;
        }
        self.hovered = under(touch.pointer);
        if touch.response.clicked() {
            let selection = self.hovered.map(|grip| grip.selection);
            touch.choose(|choices| choices.selection = selection);
        }
        let twice = |grip: &Grip| {
            touch.response.double_clicked() && choices.selection == Some(grip.selection)
        };
        if let Some(grip) = self.hovered.filter(twice) {
            let Selection { figure, part } = grip.selection;
            let sides = &sketch.figures[figure].sides;
            match part {
                Part::Corner(i) => touch.push(SketchCommand::Apply(Edit::SetSmooth(
                    grip.selection,
                    !sides[i].smooth,
                ))),
                Part::Side(side) => {
                    let at = sides[side].nearest(touch.snap.point(grip.at).point);
                    touch.push(SketchCommand::Apply(Edit::AddCorner { figure, side, at }));
                }
                Part::Whole => {}
            }
        }
    }

    fn click_out(&mut self, mut touch: Touch) {
        let Choices { path, pen, .. } = &touch.sketching.choices;
        if let [.., before, last] = path[..] {
            touch.snap.square_to(last, before);
        }
        let snapped = touch.snap.point(touch.pointer);
        let point = snapped.point;
        self.snapped = Some(snapped);
        if !touch.response.clicked() {
            return;
        }
        let is_near = |end: Option<&Point>| {
            end.is_some_and(|end| end.distance(touch.pointer) <= CLOSING * touch.snap.scale)
        };
        if is_near(path.last()) || (*pen == Pen::Outline && is_near(path.first())) {
            let finished = touch.sketching.finished_path();
            finished
                .into_iter()
                .for_each(|edit| touch.push(SketchCommand::Apply(edit)));
        } else {
            touch.choose(|choices| choices.path.push(point));
        }
    }

    fn drop_in(&mut self, mut touch: Touch) {
        let snapped = touch.snap.point(touch.pointer);
        let point = snapped.point;
        self.snapped = Some(snapped);
        if touch.response.drag_started_by(PointerButton::Primary) {
            self.anchor = Some(touch.snap.point(touch.pressed_at).point);
        }
        let reach = touch.snap.length(DROPPED * touch.snap.scale);
        let circle = |centre, radius| NewFigure::Circle(Circle { centre, radius });
        let figure = match (touch.sketching.choices.pen, self.anchor) {
            (Pen::Circle, Some(centre)) => {
                circle(centre, touch.snap.length(centre.distance(touch.pointer)))
            }
            (Pen::Circle, None) => circle(point, reach),
            (_, Some(corner)) => rectangle(corner, point),
            (_, None) => rectangle(point - reach, point + reach),
        };
        if touch.response.clicked() || (self.anchor.is_some() && touch.response.drag_stopped()) {
            touch.push(SketchCommand::Apply(touch.sketching.adding(figure)));
        } else {
            self.preview = Some(figure);
        }
    }
}

fn rectangle(corner: Point, opposite: Point) -> NewFigure {
    let Bounds { min, max } = Bounds::around([corner.with_z(0.0), opposite.with_z(0.0)]);
    NewFigure::Polygon(vec![min, min.with_x(max.x), max, min.with_y(max.y)])
}
