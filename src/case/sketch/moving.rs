//! Moving points. A formula is never replaced: a parameter follows the pointer, and any other formula holds still.

use super::editor::Editor;
use super::{Part, Selection, SideKind, corners};
use crate::case::building::definitions::definitions;
use crate::case::file::spec::{Contour, Course};
use crate::case::file::value::{Value, Vector};
use crate::case::parameters::{Assignment, plain_number};
use crate::error::{Result, refuse};
use crate::geometry::Point;
use glam::DMat3;

/// A point that a figure's text gives.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Centre,
    At(usize),
    Through(usize),
}

/// None for the start of a curve, and for a side that is no arc.
pub(super) fn anchor(contour: &mut Contour, anchor: Anchor) -> Option<&mut Vector> {
    match (contour, anchor) {
        (Contour::Circle(circle), _) => Some(&mut circle.centre),
        (Contour::Outline(corners), Anchor::At(i) | Anchor::Through(i)) => {
            match (&mut corners.content[i].content.course, anchor) {
                (Course::From { at, .. }, Anchor::At(_)) => Some(at),
                (Course::From { through, .. }, _) => through.as_mut(),
                (Course::Curve(_), _) => None,
            }
        }
        (Contour::Outline(_), Anchor::Centre) | (Contour::Rectangle(..), _) => None,
    }
}

impl Editor<'_> {
    pub fn shift(&mut self, Selection { figure, part }: Selection, by: Point) -> Result<()> {
        let sides = &self.old.figures[figure].sides;
        let count = sides.len();
        let moved: Vec<usize> = match part {
            Part::Corner(i) => vec![i],
            Part::Side(i) => vec![i, (i + 1) % count],
            Part::Whole => (0..count).collect(),
        };
        let moved = self.old.with_images(figure, moved);
        let anchors = self.anchors(figure, &moved)?;
        let mut done = Point::ZERO;
        for axis in 0..2 {
            let step = Point::AXES[axis] * by[axis];
            if self.carry(figure, &anchors, |point| point + step)? {
                done += step;
            }
        }
        // An arc with one end moved keeps its angle.
        for (i, side) in sides.iter().enumerate() {
            let [start, end] = [i, (i + 1) % count].map(|corner| moved.contains(&corner));
            if side.kind == SideKind::Arc && start != end {
                let (fixed, free) = if start {
                    (side.to, side.from)
                } else {
                    (side.from, side.to)
                };
                let matrix = similarity(free - fixed, free + done - fixed);
                self.carry(figure, &[Anchor::Through(i)], |p| {
                    fixed + matrix * (p - fixed)
                })?;
            }
        }
        Ok(())
    }

    pub fn map(&mut self, figure: usize, about: Point, matrix: DMat3) -> Result<()> {
        let all: Vec<usize> = (0..self.old.figures[figure].sides.len()).collect();
        let anchors = self.anchors(figure, &all)?;
        self.carry(figure, &anchors, |point| about + matrix * (point - about))?;
        Ok(())
    }

    pub fn set_radius(&mut self, figure: usize, radius: f64) -> Result<()> {
        let Contour::Circle(circle) = &self.contours[figure] else {
            refuse!("Only a circle has a radius");
        };
        let mut values = [(circle.radius.clone(), radius)];
        if self.replace(&mut values)?
            && let Contour::Circle(circle) = &mut self.contours[figure]
        {
            circle.radius = values[0].0.clone();
        }
        Ok(())
    }

    pub fn bend(&mut self, figure: usize, side: usize, to: Option<Point>) -> Result<()> {
        let new = to.map(|point| self.vector(point));
        let corner = &mut corners(&mut self.contours[figure])?[side].content;
        let Course::From { through, .. } = &mut corner.course else {
            refuse!("This side is given by formulas in t. Type in them to change it");
        };
        let mut coordinates = through.iter().flat_map(|through| &through.content);
        match (coordinates.any(|value| plain_number(value).is_none()), to) {
            (false, _) => *through = new,
            (true, Some(to)) => _ = self.carry(figure, &[Anchor::Through(side)], |_| to)?,
            (true, None) => refuse!("This arc is given by a formula. Type numbers to free it"),
        }
        Ok(())
    }

    /// These corners, and the arcs that lie between two of them.
    fn anchors(&self, figure: usize, moved: &[usize]) -> Result<Vec<Anchor>> {
        let figure = &self.old.figures[figure];
        if figure.circle.is_some() {
            return Ok(vec![Anchor::Centre]);
        }
        let mut anchors: Vec<Anchor> = moved.iter().map(|&i| Anchor::At(i)).collect();
        for (i, side) in figure.sides.iter().enumerate() {
            let ends = [i, (i + 1) % figure.sides.len()].map(|corner| moved.contains(&corner));
            match (side.kind, ends) {
                (_, [false, false]) => {}
                (SideKind::Formulas, _) => {
                    refuse!(
                        "A curve in t holds this in place. Click the curve, and type in its formulas"
                    )
                }
                (SideKind::Arc, [true, true]) => anchors.push(Anchor::Through(i)),
                _ => {}
            }
        }
        Ok(anchors)
    }

    /// Moves all of these points or none, and says which.
    fn carry(
        &mut self,
        figure: usize,
        anchors: &[Anchor],
        map: impl Fn(Point) -> Point,
    ) -> Result<bool> {
        let mut scope = definitions(&self.spec)?.0;
        let mut places = Vec::new();
        let mut values = Vec::new();
        for &which in anchors {
            let Some(vector) = anchor(&mut self.contours[figure], which) else {
                continue;
            };
            let coordinates = vector.components(2)?;
            let old = Point::new(
                coordinates[0].constant(&mut scope)?,
                coordinates[1].constant(&mut scope)?,
                0.0,
            );
            let new = map(old);
            for axis in (0..2).filter(|&axis| (new - old)[axis].abs() >= self.grain / 2.0) {
                places.push((which, axis));
                values.push((coordinates[axis].clone(), new[axis]));
            }
        }
        if !self.replace(&mut values)? {
            return Ok(false);
        }
        for ((which, axis), (value, _)) in places.into_iter().zip(values) {
            if let Some(vector) = anchor(&mut self.contours[figure], which) {
                vector.content[axis] = value;
            }
        }
        Ok(true)
    }

    /// Gives each value its new number, if all can take theirs.
    fn replace(&mut self, values: &mut [(Value, f64)]) -> Result<bool> {
        let mut assignments: Vec<Assignment> = Vec::new();
        for (value, new) in values.iter_mut() {
            if plain_number(value).is_some() {
                value.content = self.number(*new).content;
                continue;
            }
            let formula = value.text()?;
            let agrees = |wanted: &Assignment| {
                let mut others = assignments.iter();
                others.all(|other| other.name != wanted.name || other == wanted)
            };
            let Some(assignment) = self.assignment(&formula, *new).filter(agrees) else {
                self.remark = Some(format!(
                    "The formula {formula} holds this in place. Move a slider, or type a number over it"
                ));
                return Ok(false);
            };
            assignments.push(assignment);
        }
        for assignment in &assignments {
            self.spec.assign(assignment)?;
            self.remark = Some(format!("The parameter follows: {assignment}"));
        }
        Ok(true)
    }

    /// What gives a formula this value, if it is a parameter or a parameter's negative.
    fn assignment(&self, formula: &str, value: f64) -> Option<Assignment> {
        let (name, value) = match formula.trim().strip_prefix('-') {
            Some(name) => (name.trim(), -value),
            None => (formula.trim(), value),
        };
        let parameter = self
            .spec
            .parameters()
            .into_iter()
            .find(|known| known.name == name)?;
        Some(Assignment {
            name: parameter.name,
            value: self.tidy(value),
        })
    }
}

/// Turns and scales one vector of the plane into another.
fn similarity(from: Point, to: Point) -> DMat3 {
    let angle = from.cross(to).z.atan2(from.dot(to));
    DMat3::from_rotation_z(angle) * (to.length() / from.length())
}
