//! The state of the shape's editor.

use crate::case::sketch::{Edit, NewFigure, Selection, Sketch};
use crate::geometry::Point;
use std::sync::Arc;

/// What a click or a drag draws.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pen {
    Select,
    Outline,
    Circle,
    Rectangle,
    Channel,
}

/// What the user has chosen in the editor.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Choices {
    pub pen: Pen,
    pub selection: Option<Selection>,
    /// The points clicked so far, of an outline or of a channel's path.
    pub path: Vec<Point>,
    /// Of a channel.
    pub width: f64,
    pub snap: bool,
}

pub(crate) struct Sketching {
    pub sketch: Arc<Sketch>,
    /// As it was when the drag began. A drag's edits all start from it.
    pub grabbed: Option<Arc<Sketch>>,
    pub choices: Choices,
    /// Why the last edit did less or more than was asked.
    pub remark: Option<String>,
    /// An edit that waits for a parameter with this name.
    pub waiting: Option<(String, Edit)>,
    /// The view that filled the window before.
    pub enlarged_before: Option<usize>,
}

impl Sketching {
    /// Inside the fluid it is a hole. Elsewhere it takes the outer figure's place.
    pub fn adding(&self, figure: NewFigure) -> Edit {
        let start = match &figure {
            NewFigure::Circle(circle) => Some(circle.centre),
            NewFigure::Polygon(points) => points.first().copied(),
        };
        match self.sketch.figures.first().zip(start) {
            Some((outer, start)) if outer.encloses(start) => Edit::AddHole(figure),
            _ => Edit::ReplaceOuter(figure),
        }
    }

    /// What the points clicked so far make, if they are enough.
    pub fn finished_path(&self) -> Option<Edit> {
        let Choices {
            pen, path, width, ..
        } = self.choices.clone();
        match (pen, path.len()) {
            (Pen::Outline, 3..) => Some(self.adding(NewFigure::Polygon(path))),
            (Pen::Outline, 2) if !self.sketch.figures.is_empty() => Some(Edit::AddPlate(path)),
            (Pen::Channel, 2..) => Some(Edit::Channel { path, width }),
            _ => None,
        }
    }
}
