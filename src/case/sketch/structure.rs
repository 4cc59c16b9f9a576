//! Adding and deleting corners and figures.

use super::channel::banks;
use super::editor::{Editor, NewFigure};
use super::naming::text;
use super::{Part, Role, Selection, SideKind, corners};
use crate::case::file::spec::{Circle, Condition, Contour, Corner, Course};
use crate::case::file::value::{Literal, Placed};
use crate::error::{Result, refuse};
use crate::files::text::fold;
use crate::geometry::Point;

impl Editor<'_> {
    fn corner(&self, at: Point, through: Option<Point>, name: &str) -> Placed<Corner> {
        let course = Course::From {
            at: self.vector(at),
            through: through.map(|point| self.vector(point)),
        };
        let boundary = Some(text(name));
        Corner {
            course,
            smooth: None,
            boundary,
        }
        .into()
    }

    pub fn contour(&self, figure: &NewFigure, name: &str) -> Contour {
        match figure {
            NewFigure::Circle(circle) => Contour::Circle(Box::new(Circle {
                centre: self.vector(circle.centre),
                radius: self.number(circle.radius),
                boundary: Some(text(name)),
            })),
            NewFigure::Polygon(points) => {
                let corners = points.iter().map(|&at| self.corner(at, None, name));
                Contour::Outline(corners.collect::<Vec<_>>().into())
            }
        }
    }

    /// `word` is what its name is made of.
    pub fn add(&mut self, figure: &NewFigure, role: Role, word: &str) -> Result<()> {
        let name = self.old.free_name(word);
        self.contours.push(self.contour(figure, &name));
        self.roles.push(role);
        Ok(())
    }

    pub fn set_role(&mut self, figure: usize, role: &Role) -> Result<()> {
        let drawn = &self.old.figures[figure];
        let whole = Selection {
            figure,
            part: Part::Whole,
        };
        match (&drawn.role, role) {
            (Role::Outer, _) | (_, Role::Outer) => refuse!("The outer figure stays the outer one"),
            (_, Role::Region(name)) if name.trim().is_empty() => refuse!("A region needs a name"),
            (Role::Plate, _) if drawn.sides.len() < 3 => {
                refuse!("A line encloses nothing. Add a corner first")
            }
            // A region takes its material along to a new name.
            (Role::Region(old), Role::Region(new)) => {
                let materials = &mut self.spec.materials;
                let table =
                    |name: &str| materials.iter().find(|table| fold(&table.0) == fold(name));
                if let (Some((_, material)), None) = (table(old), table(new)) {
                    materials.push((new.clone(), material.clone()));
                }
            }
            (_, Role::Region(_)) => self.name(whole, "")?,
            (_, Role::Hole) => {
                self.name(whole, drawn.name().unwrap_or(&self.old.free_name("body")))?
            }
            (_, Role::Plate) => {
                // A circle leaves its upright diameter, and an outline loses its last side.
                if let Some(circle) = drawn.circle {
                    let ends =
                        [-1.0, 1.0].map(|sign| circle.centre + sign * circle.radius * Point::Y);
                    self.contours[figure] = self.contour(&NewFigure::Polygon(ends.to_vec()), "");
                } else if drawn.sides[drawn.sides.len() - 1].kind == SideKind::Arc {
                    self.bend(figure, drawn.sides.len() - 1, None)?;
                }
                self.name(whole, drawn.name().unwrap_or(&self.old.free_name("plate")))?;
            }
        }
        self.roles[figure] = role.clone();
        Ok(())
    }

    pub fn replace_outer(&mut self, contour: Contour) -> Result<()> {
        match self.contours.first_mut() {
            Some(outer) => *outer = contour,
            None => {
                self.contours.push(contour);
                self.roles.push(Role::Outer);
            }
        }
        // The cells' size suited another shape.
        if let Some(domain) = &mut self.spec.domain {
            domain.content.size = None;
        }
        Ok(())
    }

    pub fn channel(&mut self, path: &[Point], width: f64) -> Result<()> {
        let Some(banks) = banks(path, width) else {
            refuse!("A channel needs two points or more, and cannot turn straight back");
        };
        let mut corners = Vec::new();
        for (bank, end) in banks.iter().zip(["outlet", "inlet"]) {
            for (i, &(at, through)) in bank.iter().enumerate() {
                let name = if i + 1 == bank.len() { end } else { "wall" };
                corners.push(self.corner(at, through, name));
            }
        }
        let mean_speed_one = Condition::Inflow(self.number(width));
        self.set_condition("inlet", mean_speed_one);
        self.set_condition("outlet", Condition::Pressure(self.number(0.0)));
        self.replace_outer(Contour::Outline(corners.into()))
    }

    pub fn add_corner(&mut self, figure: usize, index: usize, at: Point) -> Result<()> {
        let side = &self.old.figures[figure].sides[index];
        // Both parts of an arc stay on its circle.
        let nearest = |i: &usize, j: &usize| {
            side.line[*i]
                .distance(at)
                .total_cmp(&side.line[*j].distance(at))
        };
        let last = side.line.len() - 1;
        let (at, [first, second]) = match (side.kind, (2..last.saturating_sub(1)).min_by(nearest)) {
            (SideKind::Formulas, _) => refuse!("A curve in t cannot take a corner"),
            (SideKind::Arc, Some(i)) => (
                side.line[i],
                [i / 2, (i + last) / 2].map(|i| Some(side.line[i])),
            ),
            _ => (at, [None, None]),
        };
        let mut new = self.corner(at, second, "");
        new.content.smooth = (side.kind == SideKind::Spline).then(|| Literal::Truth(true).into());
        if first.is_some() {
            self.bend(figure, index, None)?;
            self.bend(figure, index, first)?;
        }
        let corners = corners(&mut self.contours[figure])?;
        new.content.boundary = corners[index].content.boundary.clone();
        corners.insert(index + 1, new);
        Ok(())
    }

    pub fn set_smooth(
        &mut self,
        Selection { figure, part }: Selection,
        smooth: bool,
    ) -> Result<()> {
        for (i, corner) in corners(&mut self.contours[figure])?.iter_mut().enumerate() {
            if part == Part::Whole || part == Part::Corner(i) {
                corner.content.smooth = smooth.then(|| Literal::Truth(true).into());
            }
        }
        Ok(())
    }

    pub fn delete(&mut self, Selection { figure, part }: Selection) -> Result<()> {
        let sides = &self.old.figures[figure].sides;
        match part {
            Part::Corner(_) if self.roles[figure] == Role::Plate && sides.len() <= 2 => {
                refuse!("A plate needs two ends")
            }
            Part::Corner(_) if self.roles[figure] != Role::Plate && sides.len() <= 3 => {
                refuse!("An outline needs three corners")
            }
            Part::Corner(i) => {
                let before = (i + sides.len() - 1) % sides.len();
                if [before, i]
                    .iter()
                    .any(|&side| sides[side].kind == SideKind::Formulas)
                {
                    refuse!("This corner is the end of a curve in t");
                }
                // A corner inside a periodic side takes its image along.
                let is_inside = sides[before].name == sides[i].name;
                let gone = if is_inside {
                    self.old.with_images(figure, vec![i])
                } else {
                    vec![i]
                };
                let mut numbers = 0..;
                corners(&mut self.contours[figure])?
                    .retain(|_| numbers.next().is_some_and(|number| !gone.contains(&number)));
            }
            _ if figure == 0 => refuse!(
                "The outer figure stays. Delete a corner, or draw another outline around it"
            ),
            _ => {
                self.contours.remove(figure);
                self.roles.remove(figure);
            }
        }
        Ok(())
    }
}
