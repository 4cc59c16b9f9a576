//! What the pointer can take hold of in a sketch, and the edit that dragging it makes.

use super::snap::{Snap, Snapped};
use crate::case::sketch::{Edit, Figure, Part, Role, Selection, SideKind, Sketch};
use crate::geometry::{Bounds, Point};
use glam::DMat3;

/// In points of the screen.
const REACH: f64 = 8.0;
/// A side that is shorter has no room for the dot that bends it.
const SHORTEST_TO_BEND: f64 = 36.0;
const HANDLE_OFFSET: f64 = 18.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Handle {
    /// The part itself.
    Body,
    /// The dot in the middle of a side.
    Middle,
    Rim,
    Resize,
    Turn,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grip {
    pub selection: Selection,
    pub handle: Handle,
    /// Where it is. A drag snaps this point.
    pub at: Point,
}

/// The box round a figure, along its first side.
pub struct Frame {
    pub centre: Point,
    axes: DMat3,
    half: Point,
}

impl Frame {
    pub fn of(figure: &Figure) -> Self {
        let along = figure.sides[0].to - figure.sides[0].from;
        let axes = DMat3::from_rotation_z(along.y.atan2(along.x));
        let bounds = Bounds::around(figure.points().map(|point| axes.transpose() * point));
        Self {
            centre: figure
                .circle
                .map_or(axes * bounds.centre(), |circle| circle.centre),
            axes,
            half: bounds.size() / 2.0,
        }
    }

    /// A point given in half sides from the centre, moved out by a margin.
    fn point(&self, x: f64, y: f64, margin: f64) -> Point {
        self.centre + self.axes * (Point::new(x, y, 0.0) * (self.half + margin))
    }

    pub fn corners(&self, scale: f64) -> [Point; 4] {
        [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
            .map(|(x, y)| self.point(x, y, HANDLE_OFFSET * scale))
    }
}

/// All that is drawn as a small sign. Of two that overlap, the earlier is taken.
pub fn signs(sketch: &Sketch, selected: Option<Selection>, scale: f64) -> Vec<Grip> {
    let mut grips = Vec::new();
    let outlines = sketch.figures.iter().enumerate();
    for (figure, drawn) in outlines.filter(|(_, drawn)| drawn.circle.is_none()) {
        let mut add = |part, handle, at| {
            let selection = Selection { figure, part };
            grips.push(Grip {
                selection,
                handle,
                at,
            });
        };
        for (i, side) in drawn.sides.iter().enumerate() {
            add(Part::Corner(i), Handle::Body, side.from);
            let can_bend = matches!(side.kind, SideKind::Straight | SideKind::Arc);
            if can_bend && side.from.distance(side.to) > SHORTEST_TO_BEND * scale {
                add(Part::Side(i), Handle::Middle, side.middle);
            }
        }
        if selected
            == Some(Selection {
                figure,
                part: Part::Whole,
            })
        {
            let frame = Frame::of(drawn);
            add(
                Part::Whole,
                Handle::Resize,
                frame.point(1.0, -1.0, HANDLE_OFFSET * scale),
            );
            add(
                Part::Whole,
                Handle::Turn,
                frame.point(0.0, 1.0, HANDLE_OFFSET * scale),
            );
        }
    }
    grips
}

impl Grip {
    /// A sign, or else a side, or else the inside of a hole.
    pub fn under(
        pointer: Point,
        sketch: &Sketch,
        selected: Option<Selection>,
        scale: f64,
    ) -> Option<Self> {
        let nearest = |grips: Vec<Self>| {
            let near = grips
                .into_iter()
                .filter(|grip| grip.at.distance(pointer) <= REACH * scale);
            near.min_by(|a, b| a.at.distance(pointer).total_cmp(&b.at.distance(pointer)))
        };
        let mut on_sides = Vec::new();
        let mut inside = None;
        for (figure, drawn) in sketch.figures.iter().enumerate() {
            let grip = |part, handle, at| Self {
                selection: Selection { figure, part },
                handle,
                at,
            };
            for (i, side) in drawn.sides.iter().enumerate() {
                on_sides.push(match drawn.circle {
                    Some(circle) => grip(Part::Whole, Handle::Rim, circle.project(pointer)),
                    None => grip(Part::Side(i), Handle::Body, side.nearest(pointer)),
                });
            }
            // A hole within a region comes first.
            if figure > 0
                && drawn.encloses(pointer)
                && (inside.is_none() || drawn.role == Role::Hole)
            {
                inside = Some(grip(Part::Whole, Handle::Body, Frame::of(drawn).centre));
            }
        }
        // A small hole is moved by its middle, though its sides are within reach too.
        let at_centre = inside.filter(|grip| grip.at.distance(pointer) <= REACH * scale / 2.0);
        at_centre
            .or_else(|| nearest(signs(sketch, selected, scale)))
            .or_else(|| nearest(on_sides))
            .or(inside)
    }

    /// The edit of `sketch`, as it was when the drag began, that moves this grip by so much.
    pub fn dragged(&self, by: Point, sketch: &Sketch, mut snap: Snap) -> (Edit, Snapped) {
        let Selection { figure, part } = self.selection;
        let drawn = &sketch.figures[figure];
        let side = |i: usize| &drawn.sides[i % drawn.sides.len()];
        let frame = Frame::of(drawn);
        let from = match (part, self.handle) {
            (Part::Side(i), Handle::Body) => side(i).from,
            _ => self.at,
        };
        if let Part::Corner(i) = part {
            let before = side(i + 2 * drawn.sides.len() - 2);
            snap.square_to(before.to, before.from);
            snap.square_to(side(i + 1).from, side(i + 1).to);
        }
        let snapped = snap.point(from + by);
        let free = Snapped {
            point: from + by,
            guides: Vec::new(),
        };
        let [old, new] = [from, from + by].map(|point| point - frame.centre);
        let map = |matrix| Edit::Map {
            figure,
            about: frame.centre,
            matrix,
        };
        match (self.handle, part) {
            (Handle::Middle, Part::Side(i)) => {
                let chord = side(i).to - side(i).from;
                let height = (from + by - side(i).from).cross(chord.normalize()).z.abs();
                let through = (height > REACH * snap.scale).then_some(snapped.point);
                (
                    Edit::Bend {
                        figure,
                        side: i,
                        through,
                    },
                    snapped,
                )
            }
            (Handle::Rim, _) => {
                let radius = snap.length(new.length().max(snap.scale * REACH / 2.0));
                (Edit::SetRadius { figure, radius }, free)
            }
            (Handle::Resize, _) => {
                let growth = frame.axes.transpose() * by * Point::new(1.0, -1.0, 0.0);
                let half = (frame.half + growth).max(Point::splat(REACH * snap.scale / 2.0));
                let factor = |axis: usize| {
                    if frame.half[axis] > 0.0 {
                        snap.length(half[axis]) / frame.half[axis]
                    } else {
                        1.0
                    }
                };
                let stretch = DMat3::from_diagonal(Point::new(factor(0), factor(1), 1.0));
                (map(frame.axes * stretch * frame.axes.transpose()), free)
            }
            (Handle::Turn, _) => {
                let heading = frame.axes.x_axis.y.atan2(frame.axes.x_axis.x);
                let turn = old.cross(new).z.atan2(old.dot(new));
                (
                    map(DMat3::from_rotation_z(snap.angle(heading + turn) - heading)),
                    free,
                )
            }
            _ => (Edit::Move(self.selection, snapped.point - from), snapped),
        }
    }
}
