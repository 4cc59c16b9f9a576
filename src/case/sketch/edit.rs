//! The edits of a sketch, and the way from an edit back to the text.

use super::typing::Field;
use super::{Selection, Sketch, contours};
use crate::case::parameters::literal;
use crate::case::spec::{Contour, Domain, Shape, Spec};
use crate::case::value::{Value, Vector};
use crate::case::write;
use crate::digits::rounded;
use crate::error::{Result, refuse};
use crate::geometry::{Circle, Point};
use glam::DMat3;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Edit {
    /// By this much.
    Move(Selection, Point),
    /// Turns or stretches a whole outline about a point.
    Map {
        figure: usize,
        about: Point,
        matrix: DMat3,
    },
    SetRadius {
        figure: usize,
        radius: f64,
    },
    /// Into an arc through a point, or straight again.
    Bend {
        figure: usize,
        side: usize,
        through: Option<Point>,
    },
    AddCorner {
        figure: usize,
        side: usize,
        at: Point,
    },
    /// A corner, or all of a figure.
    SetSmooth(Selection, bool),
    Delete(Selection),
    AddHole(NewFigure),
    ReplaceOuter(NewFigure),
    /// Replaces the outer figure, and lets fluid in at the path's start and out at its end.
    Channel {
        path: Vec<Point>,
        width: f64,
    },
    /// A side, or all of a figure.
    Name(Selection, String),
    Type(Selection, Field, String),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum NewFigure {
    Circle(Circle),
    Polygon(Vec<Point>),
}

pub(crate) struct Edited {
    pub sketch: Sketch,
    /// What a formula has held back, or which parameter has followed.
    pub remark: Option<String>,
}

/// An edit under way.
pub(super) struct Editor<'a> {
    pub old: &'a Sketch,
    pub spec: Spec,
    pub contours: Vec<Contour>,
    /// New numbers are multiples of this power of ten.
    pub grain: f64,
    pub remark: Option<String>,
}

impl Sketch {
    /// Computed numbers are rounded to `grain`, a power of ten.
    pub fn edited(&self, edit: &Edit, grain: f64) -> Result<Edited> {
        let before = contours(&self.spec)?;
        let mut editor = Editor {
            old: self,
            spec: self.spec.clone(),
            contours: before.clone(),
            grain,
            remark: None,
        };
        editor.apply(edit)?;
        editor.put_back(&before);
        editor.drop_lost_conditions();
        let text = write::text(&self.file, &self.text, &editor.spec)?;
        Ok(Edited {
            sketch: Self::new(&self.file, &text)?,
            remark: editor.remark,
        })
    }
}

impl Edit {
    /// What it acts on, if that is there already.
    fn subject(&self) -> Option<Selection> {
        use super::Part::{Side, Whole};
        match *self {
            Self::Move(selection, _)
            | Self::SetSmooth(selection, _)
            | Self::Delete(selection)
            | Self::Name(selection, _)
            | Self::Type(selection, ..) => Some(selection),
            Self::Map { figure, .. } | Self::SetRadius { figure, .. } => Some(Selection {
                figure,
                part: Whole,
            }),
            Self::Bend { figure, side, .. } | Self::AddCorner { figure, side, .. } => {
                Some(Selection {
                    figure,
                    part: Side(side),
                })
            }
            Self::AddHole(_) => Some(Selection {
                figure: 0,
                part: Whole,
            }),
            Self::ReplaceOuter(_) | Self::Channel { .. } => None,
        }
    }
}

impl Editor<'_> {
    fn apply(&mut self, edit: &Edit) -> Result<()> {
        if let Some(subject) = edit.subject() {
            if !self.old.has(subject) {
                refuse!("That part of the shape is gone");
            }
            // An outline may end by repeating its first point, which would be left behind.
            if let Contour::Outline(corners) = &mut self.contours[subject.figure] {
                let count = self.old.figures[subject.figure].sides.len();
                corners.content.truncate(count);
            }
        }
        match edit {
            Edit::Move(selection, by) => self.shift(*selection, *by),
            Edit::Map {
                figure,
                about,
                matrix,
            } => self.map(*figure, *about, *matrix),
            Edit::SetRadius { figure, radius } => self.set_radius(*figure, *radius),
            Edit::Bend {
                figure,
                side,
                through,
            } => self.bend(*figure, *side, *through),
            Edit::AddCorner { figure, side, at } => self.add_corner(*figure, *side, *at),
            Edit::SetSmooth(selection, smooth) => self.set_smooth(*selection, *smooth),
            Edit::Delete(selection) => self.delete(*selection),
            Edit::AddHole(figure) => self.add_hole(figure),
            Edit::ReplaceOuter(figure) => self.replace_outer(self.contour(figure, "wall")),
            Edit::Channel { path, width } => self.channel(path, *width),
            Edit::Name(selection, name) => self.name(*selection, name),
            Edit::Type(selection, field, text) => self.type_in(*selection, *field, text),
        }
    }

    /// A rectangle stays one until it is itself changed.
    fn put_back(&mut self, before: &[Contour]) {
        let [outer, holes @ ..] = &self.contours[..] else {
            return;
        };
        let shape = || Shape::Contour(outer.clone());
        let domain = self
            .spec
            .domain
            .get_or_insert_with(|| Domain::of(shape()).into());
        let domain = &mut domain.content;
        if before.first() != Some(outer) {
            domain.shape = shape();
        }
        // A hole keeps its place in the file, by which its comments follow it.
        if holes != before.get(1..).unwrap_or_default() {
            let mut placed = domain.holes.take().unwrap_or_default();
            if placed.len() > holes.len() {
                placed.retain(|hole| holes.contains(&hole.content));
            }
            placed.resize(holes.len(), outer.clone().into());
            for (placed, hole) in placed.iter_mut().zip(holes) {
                placed.content = hole.clone();
            }
            domain.holes = Some(placed).filter(|holes| !holes.is_empty());
        }
    }

    pub fn tidy(&self, value: f64) -> f64 {
        rounded((value / self.grain).round() * self.grain, 14)
    }

    pub fn number(&self, value: f64) -> Value {
        literal(self.tidy(value)).into()
    }

    pub fn vector(&self, point: Point) -> Vector {
        vec![self.number(point.x), self.number(point.y)].into()
    }
}
