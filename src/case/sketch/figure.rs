//! An outline or a circle, with its formulas worked out, as lines to draw and to point at.

use crate::case::file::spec::{Contour, Course};
use crate::geometry::{Circle, Point, nearest_on_segment};
use crate::mesh::generate::outline::{Bend, Outline, Role, Side};

/// Segments that are drawn for an arc, and for each span of a curve.
const FOR_ARC: usize = 96;
const FOR_SPAN: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub circle: Option<Circle>,
    /// A plate's last side has no length, so that each corner has the side that starts there.
    pub sides: Vec<DrawnSide>,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SideKind {
    Straight,
    Arc,
    Spline,
    Formulas,
}

#[derive(Clone, Debug)]
pub(crate) struct DrawnSide {
    pub kind: SideKind,
    pub from: Point,
    pub middle: Point,
    pub to: Point,
    /// From its start to its end.
    pub line: Vec<Point>,
    /// Whether the outline has no corner at its start.
    pub smooth: bool,
    pub name: Option<String>,
}

impl DrawnSide {
    fn new(side: &Side, kind: SideKind, smooth: bool) -> Self {
        let mut line = side.points(match side.bend {
            Bend::Straight => 1,
            Bend::Arc(..) => FOR_ARC,
            Bend::Curve(_) => FOR_SPAN,
        });
        line.push(side.to);
        Self {
            kind,
            from: side.from,
            middle: side.at(0.5),
            to: side.to,
            line,
            smooth,
            name: side.name.clone(),
        }
    }

    pub fn nearest(&self, point: Point) -> Point {
        let feet = self
            .line
            .windows(2)
            .map(|ends| nearest_on_segment(point, ends[0], ends[1]));
        feet.min_by(|a, b| a.distance(point).total_cmp(&b.distance(point)))
            .unwrap_or(self.from)
    }
}

impl Figure {
    pub(super) fn new(contour: &Contour, outline: &Outline) -> Self {
        let Contour::Outline(corners) = contour else {
            return Self::of_halves(&outline.sides[0], &outline.sides[1], outline.role.clone());
        };
        let mut sides = Vec::new();
        for (side, corner) in outline.sides.iter().zip(&corners.content) {
            let kind = match (&corner.content.course, &side.bend) {
                (Course::Curve(_), _) => SideKind::Formulas,
                (_, Bend::Straight) => SideKind::Straight,
                (_, Bend::Arc(..)) => SideKind::Arc,
                (_, Bend::Curve(_)) => SideKind::Spline,
            };
            let flag = corner.content.smooth.as_ref();
            let smooth = flag.is_some_and(|flag| flag.truth().unwrap_or(false));
            sides.push(DrawnSide::new(side, kind, smooth));
        }
        if let Some(last) = sides
            .last()
            .filter(|_| outline.role == Role::Plate && sides.len() < corners.content.len())
        {
            let end = last.to;
            sides.push(DrawnSide {
                kind: SideKind::Straight,
                from: end,
                middle: end,
                line: vec![end],
                smooth: false,
                ..last.clone()
            });
        }
        Self {
            circle: None,
            sides,
            role: outline.role.clone(),
        }
    }

    fn of_halves(upper: &Side, lower: &Side, role: Role) -> Self {
        let mut side = DrawnSide::new(upper, SideKind::Arc, true);
        side.line.pop();
        side.line
            .extend(DrawnSide::new(lower, SideKind::Arc, true).line);
        side.to = side.from;
        let circle = match upper.bend {
            Bend::Arc(circle, _) => Some(circle),
            _ => None,
        };
        Self {
            circle,
            sides: vec![side],
            role,
        }
    }

    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.sides.iter().flat_map(|side| side.line.iter().copied())
    }

    pub fn segments(&self) -> impl Iterator<Item = [Point; 2]> {
        let pairs = self.sides.iter().flat_map(|side| side.line.windows(2));
        pairs.map(|ends| [ends[0], ends[1]])
    }

    pub fn encloses(&self, p: Point) -> bool {
        let crosses = |[a, b]: &[Point; 2]| {
            (a.y > p.y) != (b.y > p.y) && p.x < a.x + (p.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        self.role != Role::Plate && self.segments().filter(crosses).count() % 2 == 1
    }

    /// The name of all its sides, if they have the same.
    pub fn name(&self) -> Option<&str> {
        let name = self.sides.first()?.name.as_deref();
        name.filter(|_| self.sides.iter().all(|side| side.name.as_deref() == name))
    }
}
