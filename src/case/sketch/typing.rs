//! The numbers and formulas of a selection, as texts to type in.

use super::editor::Editor;
use super::moving::{Anchor, anchor};
use super::{Part, Selection, Sketch, contours};
use crate::case::editing::draft::{text_of, value_of};
use crate::case::file::spec::{Contour, Course};
use crate::case::file::value::Value;
use crate::error::{Result, refuse};

/// With the axis, 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Field {
    At(usize),
    Through(usize),
    Curve(usize),
    Centre(usize),
    Radius,
}

impl Field {
    const ALL: [Self; 9] = [
        Self::At(0),
        Self::At(1),
        Self::Through(0),
        Self::Through(1),
        Self::Curve(0),
        Self::Curve(1),
        Self::Centre(0),
        Self::Centre(1),
        Self::Radius,
    ];

    pub fn label(self) -> &'static str {
        match self {
            Self::At(axis) => ["x", "y"][axis],
            Self::Through(axis) => ["Through x", "Through y"][axis],
            Self::Curve(axis) => ["x(t)", "y(t)"][axis],
            Self::Centre(axis) => ["Centre x", "Centre y"][axis],
            Self::Radius => "Radius",
        }
    }

    fn within(self, contour: &mut Contour, part: Part) -> Option<&mut Value> {
        let (vector, axis) = match (self, contour, part) {
            (Self::Radius, Contour::Circle(circle), _) => return Some(&mut circle.radius),
            (Self::Centre(axis), contour, _) => (anchor(contour, Anchor::Centre)?, axis),
            (_, Contour::Circle(_), _) => return None,
            (Self::At(axis), contour, Part::Corner(i)) => (anchor(contour, Anchor::At(i))?, axis),
            (Self::Through(axis), contour, Part::Side(i)) => {
                (anchor(contour, Anchor::Through(i))?, axis)
            }
            (Self::Curve(axis), Contour::Outline(corners), Part::Side(i)) => {
                match &mut corners.content[i].content.course {
                    Course::Curve(formulas) => (formulas, axis),
                    Course::From { .. } => return None,
                }
            }
            _ => return None,
        };
        vector.content.get_mut(axis)
    }
}

impl Sketch {
    /// As the file spells them.
    pub fn fields(&self, selection: Selection) -> Vec<(Field, String)> {
        let mut contours = contours(&self.spec).unwrap_or_default();
        let Some(contour) = contours
            .get_mut(selection.figure)
            .filter(|_| self.has(selection))
        else {
            return Vec::new();
        };
        let spelled = |field: Field| Some((field, text_of(field.within(contour, selection.part)?)));
        Field::ALL.into_iter().filter_map(spelled).collect()
    }
}

impl Editor<'_> {
    pub fn type_in(&mut self, selection: Selection, field: Field, text: &str) -> Result<()> {
        match field.within(&mut self.contours[selection.figure], selection.part) {
            Some(value) => value.content = value_of(text).content,
            None => refuse!("This part has no {}", field.label()),
        }
        Ok(())
    }
}
