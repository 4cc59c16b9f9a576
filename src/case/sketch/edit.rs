//! The edits of a sketch, and the way from an edit back to the text.

use super::editor::{Editor, NewFigure};
use super::typing::Field;
use super::{Role, Selection, Sketch, contours, roles};
use crate::case::file::spec::Contour;
use crate::case::file::write;
use crate::error::{Result, refuse};
use crate::geometry::Point;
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
    /// Joins a side to the one opposite.
    MakePeriodic(Selection),
    AddHole(NewFigure),
    AddPlate(Vec<Point>),
    /// Makes a figure a hole, a plate or a region. It also renames a region.
    SetRole(usize, Role),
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

pub(crate) struct Edited {
    pub sketch: Sketch,
    /// What a formula has held back, or which parameter has followed.
    pub remark: Option<String>,
    /// The figure that was added, or that has a new role.
    pub newest: Option<usize>,
}

impl Sketch {
    /// Computed numbers are rounded to `grain`, a power of ten.
    pub fn edited(&self, edit: &Edit, grain: f64) -> Result<Edited> {
        let before = contours(&self.spec)?;
        let mut editor = Editor {
            old: self,
            spec: self.spec.clone(),
            contours: before.clone(),
            roles: roles(&self.spec),
            grain,
            remark: None,
        };
        editor.apply(edit)?;
        editor.put_back(&before);
        editor.drop_lost_conditions();
        let text = write::text(&self.file, &self.text, &editor.spec)?;
        let newest = match *edit {
            Edit::AddHole(_) | Edit::AddPlate(_) => Some(editor.contours.len() - 1),
            Edit::SetRole(figure, _) => Some(figure),
            _ => None,
        };
        Ok(Edited {
            newest: newest.map(|figure| editor.sorted_place(figure)),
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
            | Self::MakePeriodic(selection)
            | Self::Name(selection, _)
            | Self::Type(selection, ..) => Some(selection),
            Self::SetRole(figure, _)
            | Self::Map { figure, .. }
            | Self::SetRadius { figure, .. } => Some(Selection {
                figure,
                part: Whole,
            }),
            Self::Bend { figure, side, .. } | Self::AddCorner { figure, side, .. } => {
                Some(Selection {
                    figure,
                    part: Side(side),
                })
            }
            Self::AddHole(_) | Self::AddPlate(_) => Some(Selection {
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
            } => self.bend_both(*figure, *side, *through),
            Edit::AddCorner { figure, side, at } => self.add_corners(*figure, *side, *at),
            Edit::SetSmooth(selection, smooth) => self.set_smooth(*selection, *smooth),
            Edit::MakePeriodic(selection) => self.make_periodic(*selection),
            Edit::Delete(selection) => self.delete(*selection),
            Edit::AddHole(figure) => self.add(figure, Role::Hole, "body"),
            Edit::AddPlate(points) => {
                self.add(&NewFigure::Polygon(points.clone()), Role::Plate, "plate")
            }
            Edit::SetRole(figure, role) => self.set_role(*figure, role),
            Edit::ReplaceOuter(figure) => self.replace_outer(self.contour(figure, "wall")),
            Edit::Channel { path, width } => self.channel(path, *width),
            Edit::Name(selection, name) => self.name(*selection, name),
            Edit::Type(selection, field, text) => self.type_in(*selection, *field, text),
        }
    }
}
